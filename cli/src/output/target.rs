//! What the path after `-o` leads to.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::identity::Identity;
use crate::source::duplicate;

pub enum Target {
    /// A device, a pipe or a file that the shell holds open, none of which can be replaced.
    Stream(File),
    /// A regular file, past any links.
    File { path: PathBuf, replaces: Option<Metadata> },
}

impl Target {
    pub fn of(path: &Path) -> io::Result<Self> {
        if let Some(stream) = redirected_to(path)? {
            return Ok(Self::Stream(stream));
        }
        let replaces = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let path = follow_links(path)?;
        match &replaces {
            Some(old) if !old.is_file() || is_descriptor(&path) => {
                File::options().write(true).append(old.is_file()).open(path).map(Self::Stream)
            }
            // Renaming asks only the folder's permission, so the file's own is checked here.
            Some(old) if old.permissions().readonly() || !may_write(&path) => {
                Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"))
            }
            _ => Ok(Self::File { path, replaces }),
        }
    }
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The standard stream that goes to the file at `path`. Writing through it shares its position.
fn redirected_to(path: &Path) -> io::Result<Option<File>> {
    let Some(identity) = Identity::at(path) else { return Ok(None) };
    let streams = [duplicate(io::stdout())?, duplicate(io::stderr())?];
    Ok(streams.into_iter().find(|stream| Identity::of(stream) == Some(identity)))
}

/// Where the links from `path` end, whether or not a file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 64;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if !path.is_symlink() || is_descriptor(&path) {
            return Ok(path);
        }
        path = folder_of(&path).join(path.read_link()?);
    }
    Err(io::Error::other("too many levels of links"))
}

/// Whether `path` is such as `/dev/fd/3`.
fn is_descriptor(path: &Path) -> bool {
    folder_of(path).canonicalize().is_ok_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    })
}

#[cfg(unix)]
fn may_write(path: &Path) -> bool {
    rustix::fs::access(path, rustix::fs::Access::WRITE_OK) != Err(rustix::io::Errno::ACCESS)
}

#[cfg(not(unix))]
fn may_write(_: &Path) -> bool {
    true
}
