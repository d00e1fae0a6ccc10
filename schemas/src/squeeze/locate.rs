//! Telling the containers apart and finding the trailer, without looking at the stub.

use formats::{Decode, Error, ErrorKind, Reader, Result};

use super::records::{Branch, DATA_MAGIC, ModuleHeader, Opcode, Trailer};

pub(super) const TRAILER_LEN: usize = 20;
/// From the trailer to the stub's code.
pub(super) const TRAILER_TO_CODE: usize = TRAILER_LEN + 4;
pub(super) const AIF_HEADER_LEN: usize = 128;
pub(super) const MODULE_HEADER_LEN: usize = 28;
/// Set in two words of a module's header to say that it is squeezed.
pub(super) const SQUEEZED_BIT: u32 = 1 << 31;
/// How many bytes of the stub's preamble a plain image may skip, newest first.
pub(super) const PREAMBLE_LENS: [usize; 3] = [20, 12, 0];

/// What holds the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A program with no header.
    Plain,
    /// A program in the ARM Image Format, whose header stays as it is.
    Aif,
    /// A file that is not a program, with its addresses and exact length.
    Data,
    /// A relocatable module, which has no stub.
    Module,
}

impl Kind {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Aif => "aif",
            Self::Data => "data",
            Self::Module => "module",
        }
    }

    /// The bytes before the stream. A module has more, of any number.
    pub(super) fn header_len(self) -> usize {
        match self {
            Self::Plain => 4,
            Self::Aif => AIF_HEADER_LEN + 4,
            Self::Data => 24,
            Self::Module => MODULE_HEADER_LEN,
        }
    }

    /// The bytes of the image that are not in the stream.
    pub(super) fn kept_len(self) -> usize {
        if self == Self::Aif { AIF_HEADER_LEN } else { 0 }
    }
}

/// Where the parts of a file are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Places {
    pub(super) kind: Kind,
    pub(super) stream_at: usize,
    pub(super) trailer_at: usize,
    pub(super) trailer: Trailer,
}

/// What the first two words say.
#[derive(Clone, Copy)]
pub(super) enum Start {
    Module { len: usize },
    Aif { code_at: usize },
    PlainOrData { entry_at: usize, has_magic: bool },
}

impl Start {
    pub(super) fn of(bytes: &[u8]) -> Result<Self> {
        let [first, second]: [u32; 2] = little(bytes).read()?;
        if first == 0 && second & SQUEEZED_BIT != 0 {
            return Ok(Self::Module { len: (second & !SQUEEZED_BIT) as usize });
        }
        let (branch, _) = Branch::decode_prefix(bytes)?;
        match (branch.opcode, branch.target(0)) {
            (Opcode::Bl, Some(code_at)) => Ok(Self::Aif { code_at }),
            (Opcode::B, Some(entry_at)) => {
                Ok(Self::PlainOrData { entry_at, has_magic: second == DATA_MAGIC })
            }
            _ => Err(Error::new(ErrorKind::Magic, 0).with_message(
                "not squeezed: neither a branch forwards nor a squeezed module's header",
            )),
        }
    }
}

impl Places {
    pub(super) fn find(bytes: &[u8]) -> Result<Self> {
        match Start::of(bytes)? {
            Start::Module { len } => Self::at(bytes, Kind::Module, len.checked_sub(TRAILER_LEN)),
            Start::Aif { code_at } => {
                Self::at(bytes, Kind::Aif, code_at.checked_sub(TRAILER_TO_CODE))
            }
            Start::PlainOrData { entry_at, has_magic } => {
                // A plain stream can start with the magic number by chance.
                let kinds = [Kind::Data, Kind::Plain].into_iter().skip(usize::from(!has_magic));
                let places = PREAMBLE_LENS.map(|len| entry_at.checked_sub(len + TRAILER_TO_CODE));
                let candidates = kinds.flat_map(|kind| places.map(|place| (kind, place)));
                candidates
                    .clone()
                    .find_map(|(kind, at)| Self::at(bytes, kind, at).ok())
                    .map_or_else(
                        || {
                            // The fault to report is that of the place that looks most like a trailer.
                            let mut likely =
                                candidates.filter(|(kind, at)| resembles(bytes, *kind, *at));
                            let (kind, at) = likely.next().unwrap_or((Kind::Plain, places[0]));
                            Self::at(bytes, kind, at)
                        },
                        Ok,
                    )
            }
        }
    }

    fn at(bytes: &[u8], kind: Kind, trailer_at: Option<usize>) -> Result<Self> {
        let trailer_at =
            trailer_at.filter(|at| *at >= kind.header_len() && at.is_multiple_of(4)).ok_or_else(
                || Error::invalid("the header leads to no possible place for a trailer", 0),
            )?;
        let mut reader = little(bytes);
        reader.bytes(trailer_at).map_err(|error| {
            error.with_offset(bytes.len() as u64).with_message("the file ends before its trailer")
        })?;
        let trailer: Trailer = reader.within("trailer", Reader::read)?;
        let block_len = u64::from(trailer.stream_len) + u64::from(trailer.tables_len);
        let room = (trailer_at - kind.header_len()) as u64;
        let fits = if kind == Kind::Module { block_len <= room } else { block_len == room };
        if !fits {
            return Err(Error::new(ErrorKind::Mismatch, trailer_at as u64 + 4)
                .with_message("the stream and tables do not fill the bytes before the trailer")
                .with_expected(room)
                .with_found(block_len)
                .within("trailer"));
        }
        Ok(Self { kind, stream_at: trailer_at - block_len as usize, trailer_at, trailer })
    }
}

/// Whether the words at `at` have either the right sum of sizes or sensible values.
fn resembles(bytes: &[u8], kind: Kind, at: Option<usize>) -> bool {
    let Some((before, rest)) = at.and_then(|at| bytes.split_at_checked(at)) else { return false };
    let adds_up = little(rest).read().is_ok_and(|[_, stream, tables]: [u32; 3]| {
        kind.header_len() as u64 + u64::from(stream) + u64::from(tables) == before.len() as u64
    });
    adds_up || Trailer::decode_prefix(rest).is_ok_and(|(trailer, _)| trailer.decoded_len > 0)
}

/// Whether `bytes` start with a squeezed module's header, as modsqz writes it.
pub(super) fn starts_module(bytes: &[u8]) -> bool {
    ModuleHeader::decode_prefix(bytes).is_ok_and(|(header, _)| {
        let unused = header.start | header.finalisation | header.service | header.commands;
        unused == 0 && matches!(header.title, 28 | 44 | 52) && header.help > header.title
    })
}

pub(super) fn little(bytes: &[u8]) -> Reader<'_> {
    Reader::new(bytes).with_byte_order(formats::ByteOrder::Little)
}
