//! Writes random declarations that ought to work, as a test module for each seed.
//!
//! The seeds start at `DECLARATIONS_SEED`, and there are `DECLARATIONS_COUNT` of them.

mod body;
mod enums;
mod fields;
mod print;
mod sources;
mod spelling;
mod structs;
mod tables;
mod values;

use std::path::PathBuf;
use std::{env, fs, io};

use fastrand::Rng;

use body::Body;
use print::Declaration;
use spelling::Spelling;

/// Makes the declarations of one case. Its choices depend on the seed alone, not on the spelling.
struct Generator {
    rng: Rng,
    spelling: Spelling,
    declarations: Vec<Declaration>,
    names: usize,
}

impl Generator {
    fn new(seed: u64, spelling: Spelling) -> Self {
        Self { rng: Rng::with_seed(seed), spelling, declarations: Vec::new(), names: 0 }
    }

    /// A name that nothing else in the case has.
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.u32(..choices.len() as u32) as usize]
    }
}

/// The source of a case: its declarations, their twins in other words, and its tests.
fn case(seed: u64) -> String {
    let mut plain = Generator::new(seed, Spelling::plain());
    let mut twin = Generator::new(seed, Spelling::disguised(seed));
    let root = plain.root();
    twin.root();
    print::case(&root, &plain.declarations, &twin.declarations, &twin.spelling)
}

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} must be a number"));
    env::var(name).map_or(default, parse)
}

fn main() -> io::Result<()> {
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let (first, count) = (setting("DECLARATIONS_SEED", 0), setting("DECLARATIONS_COUNT", 16));
    let mut batch = String::new();
    for seed in (first..).take(count as usize) {
        let path = folder.join(format!("seed_{seed}.rs"));
        fs::write(&path, case(seed))?;
        batch += &format!("#[path = {path:?}]\nmod seed_{seed};\n");
    }
    fs::write(folder.join("batch.rs"), batch)
}
