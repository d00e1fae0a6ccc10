//! The files that this run reads, which its results must not destroy.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, bail};

use super::identity::Identity;
use crate::report::Usage;
use crate::source::duplicate;

fn protected() -> MutexGuard<'static, Vec<Identity>> {
    static PROTECTED: Mutex<Vec<Identity>> = Mutex::new(Vec::new());
    PROTECTED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps results out of `file`, by whatever name or link they would reach it.
pub fn protect_open(file: &File) -> Result<()> {
    let Some(identity) = Identity::of(file) else { return Ok(()) };
    if Identity::of(&duplicate(io::stdout())?) == Some(identity) {
        bail!(Usage::new("standard output goes to this input"));
    }
    protected().push(identity);
    Ok(())
}

/// Keeps results out of an input that is not opened as an [`Input`](crate::input::Input).
pub fn protect(path: &Path) {
    protected().extend(Identity::at(path));
}

/// Lets results replace the inputs so far, for a conversion that can be undone.
pub fn release() {
    protected().clear();
}

pub(super) fn refuse(path: &Path) -> Result<()> {
    if Identity::at(path).is_some_and(|identity| protected().contains(&identity)) {
        bail!(Usage::new("it is an input of this command: name another file with -o"));
    }
    Ok(())
}
