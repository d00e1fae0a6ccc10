//! Why there is no image where one was expected.

use formats::Error;

use super::start::{CONTROLLER_SECTOR, SCRIPT_HEADER};
use crate::lispbm::read::health::is_erased;

#[derive(Clone, Copy)]
pub(super) enum Absence {
    Erased,
    /// A controller's flash, in which the image's sector is erased.
    ErasedSector,
    Source,
    /// A VESC's script area, with nothing after the script.
    UploadedSource,
}

impl Absence {
    /// What `bytes`, which hold no image, are instead.
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        const CONTROLLER_FLASH_LEN: usize = 1 << 20;
        if !bytes.is_empty() && is_erased(bytes) {
            Some(Self::Erased)
        } else if is_source(bytes) {
            Some(Self::Source)
        } else if bytes.get(SCRIPT_HEADER..).is_some_and(is_uploaded_source) {
            Some(Self::UploadedSource)
        } else if bytes.len() == CONTROLLER_FLASH_LEN && is_erased(&bytes[CONTROLLER_SECTOR]) {
            Some(Self::ErasedSector)
        } else {
            None
        }
    }

    pub(super) fn error(self) -> Error {
        let (message, offset) = match self {
            Self::Erased => ("this is erased flash, with no image", 0),
            Self::ErasedSector => ("the sector for the image is erased", CONTROLLER_SECTOR.start),
            Self::Source => ("this is Lisp source, not the image that running it saves,", 0),
            Self::UploadedSource => ("no image follows the Lisp source", SCRIPT_HEADER),
        };
        Error::invalid(message, offset as u64)
    }
}

fn is_uploaded_source(bytes: &[u8]) -> bool {
    let len = bytes.iter().position(|byte| matches!(byte, 0 | 0xff));
    len.is_some_and(|len| is_source(&bytes[..len]))
}

/// Whether `bytes` are text that, comments aside, starts and ends as a program does.
fn is_source(bytes: &[u8]) -> bool {
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let lines = text.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii);
    let mut code = lines.filter(|line| !matches!(line, [] | [b';', ..]));
    let is_directive = |line: &[u8]| line.starts_with(b"@const-");
    let (Some(first), Some(last)) = (code.clone().next(), code.next_back()) else { return false };
    (first.starts_with(b"(") || is_directive(first))
        && (last.contains(&b')') || is_directive(last))
        && text.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}
