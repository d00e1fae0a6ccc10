//! Writes each target's seeds where cargo-fuzz looks for its corpus.

use std::path::Path;
use std::{fs, io};

macro_rules! seed {
    ($($target:ident)*) => {
        [$((stringify!($target), formats_fuzz::$target::seeds())),*]
    };
}

fn main() -> io::Result<()> {
    for (target, seeds) in formats_fuzz::for_each_target!(seed) {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
        fs::create_dir_all(&folder)?;
        for (index, seed) in seeds.iter().enumerate() {
            fs::write(folder.join(format!("seed-{index}")), seed)?;
        }
        println!("{}: {} seeds", folder.display(), seeds.len());
    }
    Ok(())
}
