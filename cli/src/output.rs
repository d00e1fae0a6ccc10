//! Where results go.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Context, Result};

use crate::report::Usage;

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

/// [`save`] for what `write` writes, giving the file this time of modification.
pub fn save_with(
    path: &Path,
    modified: Option<SystemTime>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if path != Path::new("-") {
        return replace(path, modified, write)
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

fn replace(
    path: &Path,
    modified: Option<SystemTime>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        anyhow::Ok(out.flush()?)
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe cannot be replaced.
        return fill(&File::options().write(true).open(path)?);
    }
    // Through a link, it is the target that changes.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder =
        target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made like any new file, so that it has the usual permissions and not a temporary file's.
    let draft = tempfile::Builder::new()
        .prefix(".formats-")
        .make_in(folder, |path| File::create_new(path))?;
    fill(draft.as_file())?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    if let Some(modified) = modified {
        draft.as_file().set_modified(modified)?;
    }
    draft.as_file().sync_all()?;
    draft.persist(target)?;
    Ok(())
}
