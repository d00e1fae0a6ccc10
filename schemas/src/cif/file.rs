//! What every format offers for a whole file.

use formats::layout::Markdown;
use formats::{Decode, Limits, Mode, Reader, Result};

use super::ImageMap;
use super::records::{BacktraceRecord, MapRecord};
use crate::{Likelihood, Warning};

/// Whether `bytes` are an image map. The format has no signature, so this reads all of it.
///
/// ```
/// use formats_schemas::{Likelihood, cif};
///
/// assert_eq!(cif::recognise(b"\x02\x05Linux\x00"), Likelihood::Certain);
/// ```
pub fn recognise(bytes: &[u8]) -> Likelihood {
    const PLATFORMS: [&str; 6] = ["Linux", "macOS ", "iOS ", "watchOS ", "tvOS ", "Windows "];
    let names_platform = bytes
        .get(2..)
        .is_some_and(|text| PLATFORMS.iter().any(|name| text.starts_with(name.as_bytes())));
    match MapRecord::decode(bytes) {
        Ok(_) => Likelihood::Certain,
        Err(_) if names_platform => Likelihood::Possible,
        Err(_) => Likelihood::No,
    }
}

/// Reads every field of an image map, and each whole path.
///
/// # Errors
/// At the first damage.
pub fn walk(reader: &mut Reader<'_, impl Mode>) -> Result<()> {
    reader.read::<ImageMap>()?;
    reader.finish()
}

/// Reads all of an image map, and passes its quirks to `warn`.
///
/// # Errors
/// At the first damage.
pub fn check(bytes: &[u8], limits: Limits, warn: impl FnMut(Warning)) -> Result<()> {
    read(bytes, limits).map(|map| map.warnings().into_iter().for_each(warn))
}

/// The records of image maps and backtraces, as tables.
pub fn layout() -> Markdown {
    Markdown::of::<MapRecord>().and::<BacktraceRecord>()
}

pub(super) fn read(bytes: &[u8], limits: Limits) -> Result<ImageMap<'_>> {
    let mut reader = Reader::new(bytes).with_limits(limits);
    let map = reader.read()?;
    reader.finish().map(|()| map)
}
