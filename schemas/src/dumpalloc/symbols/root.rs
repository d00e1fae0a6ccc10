//! Paths from a trace, kept inside a copy of the device's file system.

use alloc::vec::Vec;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

/// Like [`find`], but a bare name is looked for where a shell would have found it.
pub(super) fn find_program(root: &Path, path: &[u8]) -> io::Result<PathBuf> {
    const FOLDERS: [&[u8]; 5] =
        [b"/usr/local/bin/", b"/usr/bin/", b"/bin/", b"/usr/sbin/", b"/sbin/"];
    let mut folders = FOLDERS.iter().filter(|_| !path.contains(&b'/'));
    find(root, path).or_else(|error| {
        folders.find_map(|folder| find(root, &[folder, path].concat()).ok()).ok_or(error)
    })
}

/// Where `path` leads if `root` is `/`, for `..` and for links too.
pub(super) fn find(root: &Path, path: &[u8]) -> io::Result<PathBuf> {
    const MOST_LINKS: u32 = 40;
    let (mut inside, mut ahead, mut links) = (PathBuf::new(), steps(&from_bytes(path)), 0);
    while let Some(step) = ahead.pop() {
        let Some(name) = step else {
            inside.pop();
            continue;
        };
        let place = root.join(&inside).join(&name);
        if !fs::symlink_metadata(&place)?.is_symlink() {
            inside.push(name);
            continue;
        }
        links += 1;
        if links > MOST_LINKS {
            return Err(io::Error::other("its links go round in a circle"));
        }
        let target = fs::read_link(&place)?;
        if target.has_root() {
            inside.clear();
        }
        ahead.extend(steps(&target));
    }
    Ok(root.join(inside))
}

/// The names in `path`, last first, with `None` for `..`.
fn steps(path: &Path) -> Vec<Option<OsString>> {
    let step = |component| match component {
        Component::Normal(name) => Some(Some(name.to_os_string())),
        Component::ParentDir => Some(None),
        Component::Prefix(_) | Component::RootDir | Component::CurDir => None,
    };
    path.components().rev().filter_map(step).collect()
}

#[cfg(unix)]
pub(super) fn from_bytes(path: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path).into()
}

#[cfg(not(unix))]
pub(super) fn from_bytes(path: &[u8]) -> PathBuf {
    alloc::string::String::from_utf8_lossy(path).into_owned().into()
}
