//! Times `cargo check` of 100 ten-field structs with a reader and a writer, in each framework.
//!
//! Dependencies are built first and not timed. `--tsv` prints as the benchmark does.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

const ROUNDS: usize = 7;

/// A framework's name, its dependency and the attributes of each struct.
const FRAMEWORKS: [(&str, &str, &str); 3] = [
    (
        "ours",
        "formats-rs = { path = '../../../formats' }",
        "#[derive(formats::Decode, formats::Encode)] #[format(little)]",
    ),
    ("binrw", "binrw = '0.15'", "#[derive(binrw::BinRead, binrw::BinWrite)] #[brw(little)]"),
    (
        "deku",
        "deku = '0.20'",
        "#[derive(deku::DekuRead, deku::DekuWrite)] #[deku(endian = \"little\")]",
    ),
];

fn source(attributes: &str) -> Result<String, std::fmt::Error> {
    let mut source = String::new();
    for index in 0..100 {
        writeln!(source, "{attributes}\npub struct Record{index} {{")?;
        for field in 0..10 {
            writeln!(
                source,
                "    pub field{field}: {},",
                ["u8", "u16", "u32", "u64", "i16", "i32"][(index + field) % 6]
            )?;
        }
        source.push_str("}\n");
    }
    Ok(source)
}

/// Rewrites the crate's source, and times its check.
fn check(workspace: &Path, name: &str, attributes: &str) -> Result<Duration, Box<dyn Error>> {
    fs::write(workspace.join(name).join("lib.rs"), source(attributes)?)?;
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo
        .args(["check", "--quiet", "--package", &format!("with-{name}")])
        .current_dir(workspace)
        .env("CARGO_INCREMENTAL", "0");
    let start = Instant::now();
    if cargo.status()?.success() {
        Ok(start.elapsed())
    } else {
        Err(format!("the check with {name} failed").into())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let workspace = root.join("target/compile-time");
    for (name, dependency, _) in FRAMEWORKS {
        fs::create_dir_all(workspace.join(name))?;
        let manifest = format!(
            "[package]\nname = 'with-{name}'\nedition = '2024'\n[lib]\npath = 'lib.rs'\n[dependencies]\n{dependency}\n"
        );
        fs::write(workspace.join(name).join("Cargo.toml"), manifest)?;
        fs::write(workspace.join(name).join("lib.rs"), "")?;
    }
    fs::write(
        workspace.join("Cargo.toml"),
        format!("[workspace]\nresolver = '3'\nmembers = {:?}\n", FRAMEWORKS.map(|(name, ..)| name)),
    )?;
    fs::copy(root.join("Cargo.lock"), workspace.join("Cargo.lock"))?;

    // The first round builds the dependencies, and is never the best.
    let mut best = [Duration::MAX; FRAMEWORKS.len()];
    for _ in 0..=ROUNDS {
        for (best, (name, _, attributes)) in best.iter_mut().zip(FRAMEWORKS) {
            *best = check(&workspace, name, attributes)?.min(*best);
        }
    }
    for (theirs, (name, ..)) in best.iter().zip(FRAMEWORKS).skip(1) {
        let ratio = theirs.div_duration_f64(best[0]);
        match env::args().any(|word| word == "--tsv") {
            true => println!("compile-time\t{name}\t{ratio:.3}"),
            false => println!("ours {:.2?}, {name} {theirs:.2?}: ratio {ratio:.2}", best[0]),
        }
    }
    Ok(())
}
