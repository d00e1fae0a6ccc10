//! The header that lets a squeezed module be listed without expanding it.

use alloc::vec;
use alloc::vec::Vec;
use core::ffi::CStr;

use formats::{Decode, Encode, Error, Result};

use crate::squeeze::locate::{MODULE_HEADER_LEN, SQUEEZED_BIT};
use crate::squeeze::records::{ModuleExtension, ModuleHeader, ModuleLabel};

/// The releases of modsqz that write differently.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(feature = "json"), allow(dead_code, reason = "only documents ask for old releases"))]
pub(crate) enum Modsqz {
    /// A header of 11 words.
    V3_00,
    /// Ranks words in a larger hash table.
    V3_05,
    /// A header of 13 words if the module has flags, and otherwise 7.
    #[default]
    V3_10,
}

/// Checks that `image` starts as a module does that the kernel could use as it is.
pub(super) fn require_unsqueezed(image: &[u8]) -> Result<ModuleHeader> {
    let (header, _) = ModuleHeader::decode_prefix(image)
        .map_err(|error| error.with_message("too short for a module"))?;
    if header.initialisation & SQUEEZED_BIT != 0 {
        return Err(Error::invalid("not a module, or one that is squeezed already", 4));
    }
    Ok(header)
}

/// All that comes before the stream, in a file that has `rest_len` bytes after that.
pub(super) fn header(image: &[u8], release: Modsqz, rest_len: usize) -> Result<Vec<u8>> {
    let own = require_unsqueezed(image)?;
    let title = string(image, own.title, 16).map_err(|error| error.within("title"))?;
    let help = string(image, own.help, 20).map_err(|error| error.within("help"))?;
    let label = ModuleLabel { title, help }.encode()?;
    let (extension, flags) = match (release, flags(image)) {
        (Modsqz::V3_10, None) => (Vec::new(), &[][..]),
        (Modsqz::V3_10, Some(flags)) => {
            let at = MODULE_HEADER_LEN + size_of::<ModuleExtension>() + label.len();
            (ModuleExtension { flags: at as u32, ..Default::default() }.encode()?, flags)
        }
        (Modsqz::V3_00 | Modsqz::V3_05, _) => (vec![0; 16], &[][..]),
    };
    let after_header = [&extension[..], &label, flags, &[0; 4]].concat();
    let file_len = i32::try_from(MODULE_HEADER_LEN + after_header.len() + rest_len)
        .map_err(|_| Error::invalid("the module is too large", 0))?;
    let title_at = MODULE_HEADER_LEN + extension.len();
    let header = ModuleHeader {
        initialisation: file_len as u32 | SQUEEZED_BIT,
        title: title_at as u32,
        help: (title_at + (title.len() + 1).next_multiple_of(4)) as u32,
        ..Default::default()
    };
    Ok([header.encode()?, after_header].concat())
}

/// The string at offset `at`, which the word at `pointer_at` holds. Offset 0 means none.
fn string(image: &[u8], at: u32, pointer_at: u64) -> Result<&[u8]> {
    if at == 0 {
        return Ok(&[]);
    }
    let text = image.get(at as usize..).and_then(|rest| CStr::from_bytes_until_nul(rest).ok());
    text.map(CStr::to_bytes).ok_or_else(|| {
        Error::invalid("not a module: the offset leads to no string", pointer_at).with_found(at)
    })
}

/// The module's flag words. Nothing says whether the header goes on that far, so this guesses as
/// modsqz does.
fn flags(image: &[u8]) -> Option<&[u8]> {
    let (extension, _) = ModuleExtension::decode_prefix(&image[MODULE_HEADER_LEN..]).ok()?;
    let ModuleExtension { swi_chunk, swi_handler, swi_names, swi_decoder, messages, flags } =
        extension;
    let offsets = [swi_handler, swi_names, swi_decoder, messages, flags];
    let is_sensible = flags != 0
        && swi_chunk & 0xff02_003f == 0
        && offsets.iter().all(|offset| *offset as usize <= image.len())
        && (swi_handler | swi_decoder | flags).is_multiple_of(4);
    let words = is_sensible.then(|| image[flags as usize..].as_chunks::<4>().0)?;
    let last = words.iter().position(|word| i32::from_le_bytes(*word) >= 0)?;
    Some(words[..=last].as_flattened())
}
