//! What every format offers for a whole file.

use formats::layout::Markdown;
use formats::{Limits, Mode, Reader, Result};

use super::locate::{self, Places, Start, TRAILER_LEN};
use super::records::{
    AifHeader, Branch, DataHeader, ModuleExtension, ModuleHeader, ModuleLabel, OriginalTableCode,
    Pair, Signature, Stub, TableCode, Trailer,
};
use super::squeezed::Detail;
use super::{Kind, Squeezed};
use crate::{Likelihood, Warning};

/// Whether `bytes` are a squeezed file. Eight of them are enough for [`Likelihood::No`].
///
/// ```
/// use formats_schemas::{Likelihood, squeeze};
///
/// assert_eq!(squeeze::recognise(b"\x10\0\0\xea\0\0\0\0"), Likelihood::Possible);
/// assert_eq!(squeeze::recognise(b"SQSH\0\0\0\0"), Likelihood::No);
/// ```
pub fn recognise(bytes: &[u8]) -> Likelihood {
    match Start::of(bytes) {
        Err(_) => Likelihood::No,
        Ok(Start::Module { .. }) if locate::starts_module(bytes) => Likelihood::Certain,
        Ok(_) if Places::find(bytes).is_ok() => Likelihood::Certain,
        Ok(_) => Likelihood::Possible,
    }
}

/// Reads every field of a squeezed file, with the stream's pairs from the last to the first.
///
/// # Errors
/// At the first damage.
pub fn walk(reader: &mut Reader<'_, impl Mode>) -> Result<()> {
    let bytes = reader.unwatched().rest()?;
    if Places::find(bytes).is_err() {
        // Without a trailer, only the words that should lead to it have a known meaning.
        reader.clone().within("header", |reader| match Start::of(bytes) {
            Ok(Start::Module { .. }) => reader.read::<ModuleHeader>().map(drop),
            _ => reader.read::<Branch>().map(drop),
        })?;
    }
    let file = Squeezed::read_parts(reader, None, Detail::Pairs)?;
    file.unpack()?;
    file.require_whole()
}

/// Reads all of a squeezed file, and passes its quirks to `warn`.
///
/// # Errors
/// At the first damage.
pub fn check(bytes: &[u8], limits: Limits, mut warn: impl FnMut(Warning)) -> Result<()> {
    let file = Squeezed::with_limits(bytes, limits)?;
    file.unpack()?;
    file.require_whole()?;
    let mut warn_if = |is_odd: bool, message: &str, at: usize| {
        is_odd.then(|| warn(Warning::new(message).at(file.offset(at))));
    };
    let (trailer_at, end) = (file.places.trailer_at, file.end().unwrap_or(bytes.len()));
    warn_if(
        file.kind() == Kind::Module && file.label().is_none(),
        "the module's title and help are not where its header says",
        16,
    );
    warn_if(
        file.padding.iter().any(|byte| *byte != 0),
        "the padding after the tables is not zero",
        trailer_at - file.padding.len(),
    );
    warn_if(
        !file.expands_in_place(),
        "the stub is told to move the wrong part of the stream, so the program will not run",
        trailer_at + TRAILER_LEN,
    );
    warn_if(end < bytes.len(), "other data is appended", end);
    Ok(())
}

/// The records of all four containers, as tables.
pub fn layout() -> Markdown {
    Markdown::of::<Branch>()
        .and::<AifHeader>()
        .and::<DataHeader>()
        .and::<ModuleHeader>()
        .and::<ModuleExtension>()
        .and::<ModuleLabel>()
        .and::<Pair>()
        .and::<TableCode>()
        .and::<OriginalTableCode>()
        .and::<Trailer>()
        .and::<Stub>()
        .and::<Signature>()
}
