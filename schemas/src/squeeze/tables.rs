//! The two tables of common words, and their codings.

use alloc::vec::Vec;

use formats::{Datum, Error, ErrorKind, Mode, Reader, Result, Sink, Writer};

use super::records::{MAX_ENTRIES, OriginalTableCode, TableCode, Trailer, Version, Width};

/// The most entries that one code stands for.
pub(super) const LONGEST_RUN: u8 = 9;
/// The largest steps that fit codes of one, two and three bytes.
pub(super) const STEP_LIMITS: [u32; 3] = [81, 20_991, 5_373_951];
const LONG_MASK: u32 = 0xff_ffff;

/// How tables are spelled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableCoding {
    /// [`TableCode`]s, as every version after 0.20 has them.
    #[default]
    Current,
    /// As version 0.20 reads them: the same, but whole numbers have four bytes in both tables.
    Wide,
    /// [`OriginalTableCode`]s, from before version 0.15. No real file of that age was available, so
    /// this follows the published description alone.
    Original,
}

impl TableCoding {
    /// The coding of a file that is signed with `version`.
    pub fn of(version: Version) -> Self {
        match version.0 {
            ..15 => Self::Original,
            15..=20 => Self::Wide,
            _ => Self::Current,
        }
    }

    fn longs_width(self) -> Width {
        if self == Self::Wide { Width::Four } else { Width::Three }
    }

    /// What the first step of each table is added to.
    fn origin(self) -> u32 {
        if self == Self::Original { 0 } else { u32::MAX }
    }
}

/// The common words of an image, which the stream refers to by index.
///
/// ```
/// use formats_schemas::squeeze::{TableCoding, Tables};
///
/// let tables = Tables::new(vec![1, 2, 3, 0x100], vec![])?;
/// assert_eq!(tables.encode(TableCoding::Current)?, [0x0c, 0x02, 0x5c, 0xfd]);
///
/// let mut image = [0; 8];
/// tables.expand(&[3, 0x90], &mut image)?;
/// assert_eq!(image, [0, 0, 0, 0, 0, 1, 0, 0]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tables {
    pub(super) shorts: Vec<u32>,
    pub(super) longs: Vec<u32>,
}

impl Tables {
    /// Tables with these entries, which take the fewest bytes in rising order.
    ///
    /// # Errors
    /// If a table has more than [`MAX_ENTRIES`], or a long has more than 24 bits.
    pub fn new(shorts: Vec<u32>, longs: Vec<u32>) -> Result<Self> {
        let out_of_range = || Error::new(ErrorKind::OutOfRange, 0);
        let most = shorts.len().max(longs.len());
        if most > MAX_ENTRIES as usize {
            return Err(out_of_range()
                .with_expected(Datum::AtMost(MAX_ENTRIES.into()))
                .with_found(most));
        }
        match longs.iter().find(|long| **long > LONG_MASK) {
            Some(long) => Err(out_of_range().with_expected(Datum::Width(24)).with_found(*long)),
            None => Ok(Self { shorts, longs }),
        }
    }

    /// Whole words.
    pub fn shorts(&self) -> &[u32] {
        &self.shorts
    }

    /// The top 24 bits of words.
    pub fn longs(&self) -> &[u32] {
        &self.longs
    }

    /// Fills `image`, whose length is a multiple of 8, from the whole of `stream`.
    ///
    /// # Errors
    /// If an index is outside its table, or the stream stands for more or less than `image`.
    pub fn expand(&self, stream: &[u8], image: &mut [u8]) -> Result<()> {
        super::stream::expand(stream, 0, self, image)
    }

    /// The codes of both tables, without padding.
    ///
    /// # Errors
    /// None that tables made by this crate can meet.
    pub fn encode(&self, coding: TableCoding) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(2 * (self.shorts.len() + self.longs.len()));
        Writer::run(&mut bytes, |writer| {
            write_table(writer, &self.shorts, Width::Four, coding)?;
            write_table(writer, &self.longs, coding.longs_width(), coding)
        })?;
        Ok(bytes)
    }

    pub(super) fn read(
        reader: &mut Reader<'_, impl Mode>,
        trailer: &Trailer,
        coding: TableCoding,
    ) -> Result<Self> {
        let shorts = reader
            .within("shorts", |reader| read_table(reader, trailer.shorts, Width::Four, coding))?;
        let mut longs = reader.within("longs", |reader| {
            read_table(reader, trailer.longs, coding.longs_width(), coding)
        })?;
        longs.iter_mut().for_each(|long| *long &= LONG_MASK);
        Ok(Self { shorts, longs })
    }
}

fn read_table(
    reader: &mut Reader<'_, impl Mode>,
    count: u32,
    width: Width,
    coding: TableCoding,
) -> Result<Vec<u32>> {
    let count = count as usize;
    let (mut entries, mut entry) = (Vec::with_capacity(count), coding.origin());
    while entries.len() < count {
        let (offset, index) = (reader.offset(), entries.len());
        let (step, times) = reader.within(index, |reader| match coding {
            TableCoding::Original => reader.read_with(width).map(OriginalTableCode::steps),
            TableCoding::Current | TableCoding::Wide => {
                reader.read_with(width).map(TableCode::steps)
            }
        })?;
        if usize::from(times) > count - index {
            return Err(Error::invalid("a run passes the end of the table", offset)
                .with_expected(Datum::AtMost((count - index) as u64))
                .with_found(times)
                .within(index));
        }
        for _ in 0..times {
            entry = entry.wrapping_add(step);
            entries.push(entry);
        }
    }
    Ok(entries)
}

fn write_table(
    writer: &mut Writer<'_, impl Sink>,
    entries: &[u32],
    width: Width,
    coding: TableCoding,
) -> Result<()> {
    let mut previous = coding.origin();
    let mut steps = entries
        .iter()
        .map(|entry| entry.wrapping_sub(core::mem::replace(&mut previous, *entry)))
        .peekable();
    while let Some(step) = steps.next() {
        if coding == TableCoding::Original {
            writer.write_with(&OriginalTableCode::adding(step, width), width)?;
        } else if step == 1 {
            let more = (1..LONGEST_RUN).take_while(|_| steps.next_if_eq(&1).is_some()).count();
            writer.write_with(&TableCode::Run(1 + more as u8), width)?;
        } else {
            writer.write_with(&TableCode::adding(step, width), width)?;
        }
    }
    Ok(())
}

impl Width {
    fn wrap(self, step: u32) -> u32 {
        if self == Self::Three { step & LONG_MASK } else { step }
    }
}

impl TableCode {
    fn adding(step: u32, width: Width) -> Self {
        let [low, middle, high, _] = step.to_le_bytes();
        match STEP_LIMITS.iter().position(|limit| step <= *limit) {
            Some(0) => Self::Small(10 + low),
            Some(1) => Self::Medium(92 + middle, low),
            Some(_) => Self::Large(174 + high, step as u16),
            None => Self::Whole(width.wrap(step)),
        }
    }

    /// What it adds, and how many times.
    #[inline]
    fn steps(self) -> (u32, u8) {
        match self {
            Self::Whole(step) => (step, 1),
            Self::Run(times) => (1, times),
            Self::Small(tag) => (u32::from(tag - 10), 1),
            Self::Medium(tag, low) => (u32::from(tag - 92) << 8 | u32::from(low), 1),
            Self::Large(tag, low) => (u32::from(tag - 174) << 16 | u32::from(low), 1),
        }
    }
}

impl OriginalTableCode {
    fn adding(step: u32, width: Width) -> Self {
        let [low, middle, ..] = step.to_le_bytes();
        match step {
            ..=125 => Self::Small(low),
            126..=0x80ff => Self::Medium(126 + middle, low),
            _ => Self::Whole(width.wrap(step)),
        }
    }

    fn steps(self) -> (u32, u8) {
        match self {
            Self::Small(tag) => (tag.into(), 1),
            Self::Medium(tag, low) => (u32::from(tag - 126) << 8 | u32::from(low), 1),
            Self::Whole(step) => (step, 1),
        }
    }
}
