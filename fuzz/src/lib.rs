//! Each property, once. A target is a module with a `property` of bytes and the `seeds` to start from.

pub mod cif;
pub mod dumpalloc;
pub mod framework;
pub mod json;
pub mod lispbm;
pub mod sdkdb;
pub mod squeeze;

use std::path::Path;

// cargo-bolero instruments every test here, so each must link its runtime.
#[cfg(feature = "bolero")]
use bolero as _;
use formats::inspect::{Field, Inspector};
use formats::{Error, Limits};

/// Calls a macro with the name of every target.
#[macro_export]
macro_rules! for_each_target {
    ($each:ident) => {
        $each! { framework cif dumpalloc lispbm sdkdb squeeze json }
    };
}

/// Limits low enough for thousands of inputs a second.
fn limits() -> Limits {
    let mut limits = Limits::DEFAULT;
    (limits.allocation, limits.expansion) = (16 << 20, 4);
    limits
}

/// Runs one of `properties`, chosen by the data itself.
fn one_of(properties: &[fn(&[u8])], data: &[u8]) {
    properties[(data.len() + usize::from(data.last().copied().unwrap_or(0))) % properties.len()](
        data,
    );
}

/// An inspector that checks that each field lies within `data`.
fn range_checker(data: &[u8]) -> Inspector<impl FnMut(&Field<'_>)> {
    Inspector::new(|field| {
        assert!(
            field.bits.start <= field.bits.end && field.bits.end <= data.len() as u64 * 8,
            "{field:?}"
        )
    })
}

/// Whether `result` is a success. An error must lie within `data`.
#[track_caller]
fn succeeds<T>(result: &Result<T, Error>, data: &[u8]) -> bool {
    result
        .as_ref()
        .inspect_err(|error| assert!(error.offset() <= data.len() as u64, "{error}"))
        .is_ok()
}

/// The files in a folder of `samples/` that have this extension.
fn samples(folder: &str, extension: &str) -> Vec<Vec<u8>> {
    files_in(&formats_tests::sample_path(folder), |name| name.ends_with(extension))
}

/// The contents of the files in `folder` whose names are `wanted`, in the order of their names.
///
/// # Panics
/// If they cannot be read.
pub fn files_in(folder: &Path, wanted: impl Fn(&str) -> bool) -> Vec<Vec<u8>> {
    let mut paths: Vec<_> =
        folder.read_dir().expect("a folder").map(|entry| entry.expect("an entry").path()).collect();
    paths.retain(|path| path.file_name().is_some_and(|name| wanted(&name.to_string_lossy())));
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).expect("a file")).collect()
}
