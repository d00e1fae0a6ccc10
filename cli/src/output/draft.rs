//! A file that has no name until it is whole, so that no failure or signal leaves it behind.

use std::fs::{File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::NamedTempFile;

use super::target::folder_of;
use crate::report;

pub struct Draft {
    file: File,
    path: PathBuf,
    replaces: Option<Metadata>,
}

impl Draft {
    pub fn new(path: PathBuf, replaces: Option<Metadata>) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(folder_of(&path))?, path, replaces })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Puts the file in its place, with the owner and permissions of the one that it replaces.
    pub fn publish(self, modified: Option<SystemTime>) -> io::Result<()> {
        self.file.sync_data()?;
        // Only a rename replaces a file at once, and that takes a passing name.
        without_signals(|| {
            let named = self.linked().or_else(|_| self.copied())?;
            if let Some(modified) = modified {
                named.as_file().set_modified(modified)?;
            }
            let published = named.persist(&self.path)?.metadata()?;
            if self.replaces.as_ref().is_some_and(|old| owner(old) != owner(&published)) {
                let name = self.path.display().to_string();
                report::warn(&name, "you may not give the new file the old one's owner or group");
            }
            Ok(())
        })
    }

    #[cfg(target_os = "linux")]
    fn linked(&self) -> io::Result<NamedTempFile> {
        use rustix::fs::{AtFlags, CWD, linkat};
        use std::os::fd::AsRawFd;

        self.inherit(&self.file)?;
        let descriptor = format!("/proc/self/fd/{}", self.file.as_raw_fd());
        self.under_passing_name(|name| {
            linkat(CWD, &descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?;
            self.file.try_clone()
        })
    }

    #[cfg(not(target_os = "linux"))]
    fn linked(&self) -> io::Result<NamedTempFile> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// For the systems that cannot give an open file a name.
    fn copied(&self) -> io::Result<NamedTempFile> {
        let mut options = File::options();
        #[cfg(unix)]
        if self.replaces.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        options.write(true).create_new(true);
        let mut named = self.under_passing_name(|name| options.open(name))?;
        (&self.file).rewind()?;
        io::copy(&mut &self.file, named.as_file_mut())?;
        self.inherit(named.as_file())?;
        named.as_file().sync_data()?;
        Ok(named)
    }

    fn under_passing_name(
        &self,
        make: impl FnMut(&Path) -> io::Result<File>,
    ) -> io::Result<NamedTempFile> {
        tempfile::Builder::new().prefix(".formats-").make_in(folder_of(&self.path), make)
    }

    #[cfg(unix)]
    fn inherit(&self, heir: &File) -> io::Result<()> {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        const SET_USER: u32 = 0o4000;
        const GROUP: u32 = 0o2070;

        let Some(old) = &self.replaces else { return Ok(()) };
        // What the old owner or group could do must not pass to others.
        let mut mode = old.mode();
        if fchown(heir, None, Some(old.gid())).is_err() {
            mode = mode & !GROUP | (mode & 0o7) << 3;
        }
        if fchown(heir, Some(old.uid()), None).is_err() {
            mode &= !SET_USER;
        }
        heir.set_permissions(PermissionsExt::from_mode(mode))
    }

    #[cfg(not(unix))]
    fn inherit(&self, heir: &File) -> io::Result<()> {
        self.replaces.iter().try_for_each(|old| heir.set_permissions(old.permissions()))
    }
}

#[cfg(unix)]
fn owner(file: &Metadata) -> impl PartialEq {
    use std::os::unix::fs::MetadataExt;
    (file.uid(), file.gid())
}

#[cfg(not(unix))]
fn owner(_: &Metadata) -> impl PartialEq {}

/// Runs `work` to its end. A signal that comes meanwhile takes effect afterwards.
#[cfg(unix)]
fn without_signals(work: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    use nix::sys::signal::{SigSet, SigmaskHow};
    let before = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let result = work();
    before.thread_set_mask()?;
    result
}

#[cfg(not(unix))]
fn without_signals(work: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    work()
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs::{self, Permissions};
    use std::io::Write;
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn a_copy_has_the_content_and_the_old_permissions() {
        let old = NamedTempFile::new().unwrap();
        old.as_file().set_permissions(Permissions::from_mode(0o640)).unwrap();
        let draft = Draft::new(old.path().into(), old.as_file().metadata().ok()).unwrap();
        draft.file().write_all(b"new").unwrap();
        let copy = draft.copied().unwrap();
        assert_eq!(fs::read(&copy).unwrap(), b"new");
        assert_eq!(fs::metadata(&copy).unwrap().permissions().mode() & 0o777, 0o640);
    }
}
