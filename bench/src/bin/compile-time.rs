//! Builds a program that reads and writes 100 structs, in each framework: the time of `cargo check`,
//! and the time and the size of a release build.
//!
//! Dependencies are built first and not timed. With one job, the time that passes is processor time.
//! `--tsv` prints as the benchmark does.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

const ROUNDS: usize = 3;
const STRUCTS: usize = 100;

struct Framework {
    name: &'static str,
    dependency: &'static str,
    derive: &'static str,
    /// The attribute of a list whose count is the field before it.
    counted: &'static str,
    /// The body of a function from `bytes` to those of the `T` that they hold.
    round_trip: &'static str,
}

const FRAMEWORKS: [Framework; 3] = [
    Framework {
        name: "ours",
        dependency: "formats-rs = { path = '../../../formats' }",
        derive: "#[derive(formats::Decode, formats::Encode)] #[format(little)]",
        counted: "#[format(count = count)]",
        round_trip: "formats::Encode::encode(&<T as formats::Decode>::decode(bytes).ok()?).ok()",
    },
    Framework {
        name: "binrw",
        dependency: "binrw = '0.15'",
        derive: "#[derive(binrw::BinRead, binrw::BinWrite)] #[brw(little)]",
        counted: "#[br(count = count)]",
        round_trip: "use std::io::Cursor; let mut out = Cursor::new(Vec::new()); \
            let value = <T as binrw::BinRead>::read(&mut Cursor::new(bytes)).ok()?; \
            binrw::BinWrite::write(&value, &mut out).ok()?; Some(out.into_inner())",
    },
    Framework {
        name: "deku",
        dependency: "deku = '0.20'",
        derive: "#[derive(deku::DekuRead, deku::DekuWrite)] #[deku(endian = \"little\")]",
        counted: "#[deku(count = \"count\")]",
        round_trip: "deku::DekuContainerWrite::to_bytes(&T::try_from(bytes).ok()?).ok()",
    },
];

impl Framework {
    /// Structs of ten numbers, no two alike. In every other one, the last two are a count and its list.
    fn source(&self) -> String {
        const TYPES: [&str; 6] = ["u8", "u16", "u32", "u64", "i16", "i32"];
        let mut random = fastrand::Rng::with_seed(1);
        let records = (0..STRUCTS).map(|index| {
            let mut fields: Vec<String> = (0..10)
                .map(|field| format!("field{field}: {}", TYPES[random.usize(..TYPES.len())]))
                .collect();
            if index % 2 == 1 {
                let list = format!("{} items: Vec<u32>", self.counted);
                fields.splice(8.., ["count: u16".to_owned(), list]);
            }
            let (derive, fields, body) = (self.derive, fields.join(", "), self.round_trip);
            format!(
                "{derive} struct Record{index} {{ {fields} }}\n\
                 fn trip{index}(bytes: &[u8]) -> Option<Vec<u8>> {{ type T = Record{index}; {body} }}\n"
            )
        });
        let trips: String = (0..STRUCTS).map(|index| format!("trip{index}, ")).collect();
        let main = format!(
            "fn main() {{ for trip in std::hint::black_box([{trips}]) {{ trip(&[0; 64]); }} }}\n"
        );
        records.chain([main]).collect()
    }

    /// Rewrites the program's source, and returns the seconds that cargo takes over it.
    fn seconds(&self, workspace: &Path, command: &[&str]) -> Result<f64, Box<dyn Error>> {
        fs::write(workspace.join(self.name).join("main.rs"), self.source())?;
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo
            .args(command)
            .args(["--quiet", "--jobs=1", "--target-dir=target", "--package"])
            .arg(format!("with-{}", self.name))
            .current_dir(workspace)
            .env("CARGO_INCREMENTAL", "0");
        let start = Instant::now();
        match cargo.status()?.success() {
            true => Ok(start.elapsed().as_secs_f64()),
            false => Err(format!("the build with {} failed", self.name).into()),
        }
    }

    fn kilobytes(&self, workspace: &Path) -> Result<f64, Box<dyn Error>> {
        let program = format!("target/release/with-{}{}", self.name, env::consts::EXE_SUFFIX);
        Ok(fs::metadata(workspace.join(program))?.len() as f64 / 1000.0)
    }
}

fn make_workspace(root: &Path, workspace: &Path) -> std::io::Result<()> {
    for Framework { name, dependency, .. } in FRAMEWORKS {
        fs::create_dir_all(workspace.join(name))?;
        let manifest = format!(
            "[package]\nname = 'with-{name}'\nedition = '2024'\n\
             [[bin]]\nname = 'with-{name}'\npath = 'main.rs'\n[dependencies]\n{dependency}\n"
        );
        fs::write(workspace.join(name).join("Cargo.toml"), manifest)?;
        fs::write(workspace.join(name).join("main.rs"), "")?;
    }
    let members = FRAMEWORKS.map(|framework| framework.name);
    let manifest = format!(
        "[workspace]\nresolver = '3'\nmembers = {members:?}\n[profile.release]\nstrip = true\n"
    );
    fs::write(workspace.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), workspace.join("Cargo.lock")).map(drop)
}

fn print(case: &str, unit: &str, costs: [f64; FRAMEWORKS.len()]) {
    for (theirs, Framework { name, .. }) in costs.iter().zip(FRAMEWORKS).skip(1) {
        let (ours, ratio) = (costs[0], theirs / costs[0]);
        match env::args().any(|word| word == "--tsv") {
            true => println!("{case}\t{name}\t{ratio:.3}"),
            false => {
                println!("{case}: ours {ours:.2} {unit}, {name} {theirs:.2}: ratio {ratio:.2}")
            }
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let workspace = root.join("target/compile-time");
    make_workspace(&root, &workspace)?;
    let commands = [("compile-time", &["check"][..]), ("release-time", &["build", "--release"])];
    for (case, command) in commands {
        // The first round builds the dependencies, and is never the best.
        let mut best = [f64::MAX; FRAMEWORKS.len()];
        for _ in 0..=ROUNDS {
            for (best, framework) in best.iter_mut().zip(FRAMEWORKS) {
                *best = framework.seconds(&workspace, command)?.min(*best);
            }
        }
        print(case, "s", best);
    }
    let mut sizes = [0.0; FRAMEWORKS.len()];
    for (size, framework) in sizes.iter_mut().zip(FRAMEWORKS) {
        *size = framework.kilobytes(&workspace)?;
    }
    print("release-size", "kB", sizes);
    Ok(())
}
