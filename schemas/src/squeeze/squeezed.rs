//! A squeezed file of any kind.

use alloc::vec;
use alloc::vec::Vec;

use formats::{Datum, Decode, Error, ErrorKind, Limits, Mode, Reader, Result};

use super::locate::{MODULE_HEADER_LEN, Places, SQUEEZED_BIT, TRAILER_TO_CODE};
use super::records::{
    AifHeader, Branch, DataHeader, ModuleHeader, ModuleLabel, Signature, Stub, Trailer, Version,
};
use super::{Addresses, Kind, TableCoding, Tables, stream, stub};

/// The byte of a module that holds the top of its finalisation offset, and the bit that packing sets.
pub(super) const FINALISATION_TOP: usize = 11;
pub(super) const TOP_BIT: u8 = 0x80;

/// A squeezed file. Reading one checks all but its stream, which [`unpack`](Self::unpack) checks.
///
/// No code from the file is ever run. A file that is cut short within its stub still unpacks;
/// [`require_whole`](Self::require_whole) tells.
///
/// ```
/// use formats::Decode;
/// use formats_schemas::squeeze::{Packer, Squeezed, Target};
///
/// let bytes = Packer::default().pack(b"twelve bytes", Target::default())?;
/// let file = Squeezed::decode(&bytes)?;
/// let mut buffer = [0xff; 64];
/// assert_eq!(file.unpack_into(&mut buffer)?, b"twelve bytes\0\0\0\0");
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Squeezed<'a> {
    pub(super) bytes: &'a [u8],
    /// The offset of `bytes` in the reader's input.
    base: u64,
    limits: Limits,
    pub(super) places: Places,
    pub(super) header: Header<'a>,
    stream: &'a [u8],
    tables: Tables,
    pub(super) padding: &'a [u8],
    stub: Option<Stub<'a>>,
    pub(super) signature: Option<Signature<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Header<'a> {
    Plain,
    Aif(AifHeader<'a>),
    Data(DataHeader),
    Module(ModuleHeader, Option<ModuleLabel<'a>>),
}

/// How closely to read the stream.
#[derive(Clone, Copy)]
pub(super) enum Detail {
    Bytes,
    Pairs,
}

impl<'a> Decode<'a> for Squeezed<'a> {
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        Self::read_parts(reader, None, Detail::Bytes)
    }
}

impl<'a> Squeezed<'a> {
    /// Reads `bytes` within `limits`.
    ///
    /// # Errors
    /// If they are not a squeezed file, or are damaged outside the stream.
    pub fn with_limits(bytes: &'a [u8], limits: Limits) -> Result<Self> {
        Reader::new(bytes).with_limits(limits).read()
    }

    /// Reads `bytes` with tables in `coding`, whatever their signature implies.
    ///
    /// # Errors
    /// As for [`with_limits`](Self::with_limits).
    pub fn with_coding(bytes: &'a [u8], limits: Limits, coding: TableCoding) -> Result<Self> {
        Self::read_parts(&mut Reader::new(bytes).with_limits(limits), Some(coding), Detail::Bytes)
    }

    pub(super) fn read_parts(
        reader: &mut Reader<'a, impl Mode>,
        coding: Option<TableCoding>,
        detail: Detail,
    ) -> Result<Self> {
        let (base, bytes) = (reader.offset(), reader.unwatched().rest()?);
        let places = Places::find(bytes).map_err(|error| {
            let offset = base + error.offset();
            error.with_offset(offset)
        })?;
        let Places { kind, stream_at, trailer_at, trailer } = places;
        let signature_at =
            (kind != Kind::Module).then(|| find_signature(bytes, trailer_at + TRAILER_TO_CODE));
        let signed = signature_at.flatten().and_then(|at| Signature::decode(&bytes[at..]).ok());
        let coding = coding.or(signed.map(|signature| TableCoding::of(signature.version)));

        let header = reader.within("header", |reader| {
            reader.region(stream_at, |reader| Header::read(reader, &places))
        })?;
        let stream = reader.peek(trailer.stream_len as usize)?;
        reader.within("stream", |reader| match detail {
            Detail::Bytes => reader.bytes(stream.len()).map(drop),
            Detail::Pairs => reader.region(stream.len(), |reader| {
                stream::walk(reader, trailer.decoded_len as usize / 8, None)
            }),
        })?;
        let (tables, padding) = reader.region(trailer.tables_len as usize, |reader| {
            let tables = Tables::read(reader, &trailer, coding.unwrap_or_default())?;
            Ok((tables, spare(reader, "padding", 3)?))
        })?;
        reader.limits().check_expansion(
            trailer.decoded_len.into(),
            bytes.len(),
            reader.offset(),
        )?;
        reader.within("trailer", Reader::read::<Trailer>)?;

        let stub = signature_at.map(|at| {
            let len = at.unwrap_or(bytes.len()) - (reader.offset() - base) as usize;
            reader.within("stub", |reader| reader.region(len, Reader::read))
        });
        let stub = stub.transpose()?;
        let signature = signed.map(|_| reader.within("signature", Reader::read)).transpose()?;
        spare(reader, "appended", usize::MAX)?;
        let limits = reader.limits();
        Ok(Self { bytes, base, limits, places, header, stream, tables, padding, stub, signature })
    }

    /// Its container.
    pub fn kind(&self) -> Kind {
        self.places.kind
    }

    /// The version in its signature. Modules have none.
    pub fn version(&self) -> Option<Version> {
        self.signature.map(|signature| signature.version)
    }

    /// The sizes of its parts.
    pub fn trailer(&self) -> Trailer {
        self.places.trailer
    }

    /// The coded words.
    pub fn stream(&self) -> &'a [u8] {
        self.stream
    }

    /// What the stream refers to.
    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// The code that expands it. Modules have none.
    pub fn stub(&self) -> Option<Stub<'a>> {
        self.stub
    }

    /// A module's title and help.
    pub fn label(&self) -> Option<ModuleLabel<'a>> {
        match self.header {
            Header::Module(_, label) => label,
            _ => None,
        }
    }

    /// The addresses that a data file had.
    pub fn addresses(&self) -> Option<Addresses> {
        match self.header {
            Header::Data(DataHeader { load, exec, .. }) => Some(Addresses { load, exec }),
            _ => None,
        }
    }

    /// A program's exec address less its load address, unless the end of its stub is missing.
    pub fn entry_offset(&self) -> Option<i32> {
        let jump = stub::read_jump(self.signature.and(self.stub)?.code);
        match self.kind() {
            Kind::Plain => Some(jump),
            Kind::Aif => Some(jump.wrapping_sub(stub::AIF_JUMP)),
            Kind::Data | Kind::Module => None,
        }
    }

    /// The length of the image. For all but data it includes up to 7 zeros that packing added.
    pub fn unpacked_len(&self) -> usize {
        match self.header {
            Header::Data(header) => header.len as usize,
            _ => self.buffer_len(),
        }
    }

    /// The room that [`unpack_into`](Self::unpack_into) needs.
    pub fn buffer_len(&self) -> usize {
        (self.trailer().decoded_len as usize).saturating_add(self.kind().kept_len())
    }

    /// The image.
    ///
    /// # Errors
    /// If the stream is damaged, or the image is larger than the allocation limit.
    pub fn unpack(&self) -> Result<Vec<u8>> {
        let len = self.buffer_len();
        self.limits.check_allocation(len as u64, self.offset(self.places.trailer_at))?;
        let mut image = vec![0; len];
        self.unpack_into(&mut image)?;
        image.truncate(self.unpacked_len());
        Ok(image)
    }

    /// Puts the image at the start of `buffer`, and returns that part.
    ///
    /// # Errors
    /// If the stream is damaged, or `buffer` is shorter than [`buffer_len`](Self::buffer_len).
    pub fn unpack_into<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b mut [u8]> {
        let (wanted, room) = (self.buffer_len(), buffer.len());
        let image = buffer.get_mut(..wanted).ok_or_else(|| {
            Error::new(ErrorKind::BufferFull, self.base).with_expected(wanted).with_found(room)
        })?;
        let (kept, decoded) = image.split_at_mut(self.kind().kept_len());
        stream::expand(self.stream, self.offset(self.places.stream_at), &self.tables, decoded)?;
        match self.header {
            Header::Aif(header) => {
                kept[..4].copy_from_slice(&stub::no_op(self.version()).to_le_bytes());
                kept[4..].copy_from_slice(header.kept);
            }
            Header::Module(..) => decoded[FINALISATION_TOP] &= !TOP_BIT,
            Header::Plain | Header::Data(_) => {}
        }
        Ok(&mut image[..self.unpacked_len()])
    }

    /// Checks that the file ends as it should.
    ///
    /// # Errors
    /// If the signature is missing or incomplete, which is the only sign of a cut within the stub.
    pub fn require_whole(&self) -> Result<()> {
        let (needed, message) = match self.end() {
            Some(end) if end <= self.bytes.len() => return Ok(()),
            Some(end) => (end - self.bytes.len(), "the file ends within its signature"),
            None => (1, "there is no signature, so the file may be cut short"),
        };
        let error = Error::new(ErrorKind::Incomplete { needed }, self.offset(self.bytes.len()));
        Err(error.with_message(message))
    }

    /// Whether the stub, if there is one, is told to move enough of a sound stream.
    pub(super) fn expands_in_place(&self) -> bool {
        let count = self.trailer().decoded_len as usize / 8;
        self.stub
            .is_none_or(|stub| stream::expands_in_place(self.stream, count, stub.moved as usize))
    }

    /// Where the file should end, if that is known.
    pub(super) fn end(&self) -> Option<usize> {
        if let Header::Module(header, _) = self.header {
            return Some((header.initialisation & !SQUEEZED_BIT) as usize);
        }
        let rest = self.signature?.rest;
        let line = rest.split_inclusive(|byte| *byte == b'\n').next().unwrap_or_default();
        Some(stub::padded_len(self.kind(), self.bytes.len() - rest.len() + line.len()))
    }

    pub(super) fn offset(&self, index: usize) -> u64 {
        self.base + index as u64
    }
}

impl<'a> Header<'a> {
    /// Reads all that comes before the stream.
    fn read(reader: &mut Reader<'a, impl Mode>, places: &Places) -> Result<Self> {
        let (start, decoded_len) = (reader.offset(), places.trailer.decoded_len);
        match places.kind {
            Kind::Plain => reader.read::<Branch>().map(|_| Self::Plain),
            Kind::Aif => reader.read().map(Self::Aif),
            Kind::Data => {
                let header: DataHeader = reader.read()?;
                if header.len.checked_next_multiple_of(8) != Some(decoded_len) {
                    return Err(Error::new(ErrorKind::Mismatch, start + 16)
                        .with_message("the length does not round up to the decoded size")
                        .with_expected(decoded_len)
                        .with_found(header.len)
                        .within("len"));
                }
                Ok(Self::Data(header))
            }
            Kind::Module if decoded_len as usize <= FINALISATION_TOP => {
                Err(Error::invalid("too small for a module", start + places.trailer_at as u64))
            }
            Kind::Module => {
                let header: ModuleHeader = reader.read()?;
                // The kernel needs none of the rest, so a module without it is still sound.
                let extension_len = (header.title as usize).checked_sub(MODULE_HEADER_LEN);
                let label = extension_len.filter(|len| {
                    let mut ahead = reader.unwatched();
                    ahead.bytes(*len).and_then(|_| ahead.read::<ModuleLabel>()).is_ok()
                });
                let label = label.map(|len| {
                    reader.region(len, |reader| spare(reader, "extension", len))?;
                    reader.within("label", Reader::read)
                });
                let label = label.transpose()?;
                spare(reader, "flags", usize::MAX)?;
                Ok(Self::Module(header, label))
            }
        }
    }
}

/// Reads the rest of a region, if there is any, as a field of at most `most` bytes.
fn spare<'a>(
    reader: &mut Reader<'a, impl Mode>,
    name: &'static str,
    most: usize,
) -> Result<&'a [u8]> {
    if reader.at_end()? {
        return Ok(&[]);
    }
    reader.within(name, |reader| match (reader.offset(), reader.rest()?) {
        (_, bytes) if bytes.len() <= most => Ok(bytes),
        (offset, bytes) => Err(Error::new(ErrorKind::Trailing, offset)
            .with_expected(Datum::AtMost(most as u64))
            .with_found(bytes.len())),
    })
}

fn find_signature(bytes: &[u8], from: usize) -> Option<usize> {
    let is_signature = |text: &[u8]| text.starts_with(b"rcc ") && Signature::decode(text).is_ok();
    (from..bytes.len()).step_by(4).find(|at| is_signature(&bytes[*at..]))
}
