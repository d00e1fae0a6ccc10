//! Telling whether two names or descriptors are one file.

use std::fs::File;
use std::path::Path;

/// What all the names of a regular file share. Unlike a handle, it keeps nothing open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Identity {
    volume: u64,
    number: u64,
}

impl Identity {
    pub fn at(path: &Path) -> Option<Self> {
        // Opening a pipe could wait for ever.
        Self::of(&path.is_file().then(|| File::open(path))?.ok()?)
    }

    #[cfg(unix)]
    pub fn of(file: &File) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file())?;
        Some(Self { volume: metadata.dev(), number: metadata.ino() })
    }

    #[cfg(windows)]
    pub fn of(file: &File) -> Option<Self> {
        let facts = winapi_util::file::information(file).ok()?;
        Some(Self { volume: facts.volume_serial_number(), number: facts.file_index() })
    }
}
