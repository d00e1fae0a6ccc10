//! A RISC OS file's addresses in its name, and its time.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use formats_schemas::squeeze::{Addresses, FileType};

use formats_cli::output;
use formats_cli::report::{self, Usage};

#[derive(Args)]
pub struct Files {
    /// The file, or - for standard input; a suffix such as ,ff8 ,ffa or ,9000-9040 is understood
    pub file: PathBuf,
    /// The file to write, a folder in which to write it with its suffix, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
}

/// What the suffix of the name says.
pub fn addresses(path: &Path) -> Option<Addresses> {
    Addresses::split_name(&path.file_name()?.to_string_lossy()).map(|(_, addresses)| addresses)
}

/// Writes the output with the input's time, and warns if its name does not say `wanted`.
pub fn save(files: &Files, wanted: Addresses, bytes: &[u8]) -> Result<()> {
    let source = Some(files.file.as_path()).filter(|path| *path != Path::new("-"));
    let mut target = files.output.clone();
    if target.is_dir() {
        let name = source.and_then(Path::file_name).ok_or_else(|| {
            Usage::new("standard input has no name to use in a folder: name a file with -o")
        })?;
        let mut stem = name.to_owned();
        if let Some((text, _)) = name.to_str().and_then(Addresses::split_name) {
            stem = text.into();
        }
        stem.push(wanted.suffix());
        target.push(stem);
    }
    let modified = source.and_then(|path| fs::metadata(path).and_then(|it| it.modified()).ok());
    // Packing and unpacking undo each other, so either may work in place.
    output::release();
    output::save_with(&target, modified, |out| Ok(out.write_all(bytes)?))?;

    let is_right = match addresses(&target) {
        Some(named) => meaning(named) == meaning(wanted),
        None => wanted.file_type().is_some(),
    };
    if !is_right {
        let advice = format!("RISC OS needs its name to end in {}", wanted.suffix());
        report::warn(&target.display().to_string(), advice);
    }
    Ok(())
}

fn meaning(addresses: Addresses) -> String {
    let is_absolute = addresses == Addresses::APPLICATION;
    if is_absolute { FileType::ABSOLUTE.into() } else { addresses }.suffix()
}
