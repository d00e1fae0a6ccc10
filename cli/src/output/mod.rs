//! Where results go.
//!
//! A file is replaced only once its new content is whole, and never if it is an input of the run.

mod draft;
mod identity;
mod protection;
mod target;

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Context, Result};

pub(crate) use protection::protect_open;
pub use protection::{protect, release};

use crate::report::Usage;
use draft::Draft;
use target::Target;

/// Runs `write` on buffered standard output.
pub fn print(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    let result = write(&mut out);
    out.flush()?;
    result
}

/// Replaces the file at `path` with `bytes`, all at once. `-` is standard output.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    save_with(path, None, |out| Ok(out.write_all(bytes)?))
}

/// [`save`] for text that `write` writes, which may also go to a terminal.
pub fn save_text(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    if path == Path::new("-") { print(write) } else { save_with(path, None, write) }
}

/// [`save`] for what `write` writes, giving the file this time of modification.
pub fn save_with(
    path: &Path,
    modified: Option<SystemTime>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if path != Path::new("-") {
        return save_to_file(path, modified, write)
            .with_context(|| format!("cannot write {}", path.display()));
    }
    if io::stdout().is_terminal() {
        return Err(Usage::new(
            "binary output does not go to a terminal: redirect it, or name a file with -o",
        )
        .into());
    }
    print(write)
}

fn save_to_file(
    path: &Path,
    modified: Option<SystemTime>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        anyhow::Ok(out.flush()?)
    };
    protection::refuse(path)?;
    match Target::of(path)? {
        Target::Stream(stream) => fill(&stream),
        Target::File { path, replaces } => {
            let draft = Draft::new(path, replaces)?;
            fill(draft.file())?;
            Ok(draft.publish(modified)?)
        }
    }
}
