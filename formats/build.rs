//! Finds the manual. `manual` is a link that lets `cargo package` copy it into this crate, and a
//! checkout without symbolic links has a plain file there.

fn main() {
    let is_here = std::path::Path::new("manual").is_dir();
    // Relative to `src`.
    let folder = if is_here { "../manual" } else { "../../docs/manual" };
    println!("cargo::rustc-env=FORMATS_MANUAL={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}
