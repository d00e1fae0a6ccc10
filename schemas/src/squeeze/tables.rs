//! The two tables of common words, and their codings.

use alloc::vec;
use alloc::vec::Vec;

use formats::{Datum, Decode, Encode, Error, ErrorKind, Mode, Reader, Result, Sink, Writer};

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
}

/// The common words of an image, which the stream refers to by index.
///
/// ```
/// use formats_schemas::squeeze::{TableCoding, Tables};
///
/// let tables = Tables::new(vec![1, 2, 3, 0x100], vec![])?;
/// assert_eq!(tables.encode(TableCoding::Current), [0x0c, 0x02, 0x5c, 0xfd]);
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
    pub fn encode(&self, coding: TableCoding) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(2 * (self.shorts.len() + self.longs.len()));
        Writer::run(&mut bytes, |writer| {
            let tables = [(&self.shorts, Width::Four), (&self.longs, coding.longs_width())];
            tables.into_iter().try_for_each(|(table, width)| match coding {
                TableCoding::Original => write_table::<OriginalTableCode>(writer, table, width),
                TableCoding::Current | TableCoding::Wide => {
                    write_table::<TableCode>(writer, table, width)
                }
            })
        })
        .expect("every step has a code, and a vector is never full");
        bytes
    }

    pub(super) fn read(
        reader: &mut Reader<'_, impl Mode>,
        trailer: &Trailer,
        coding: TableCoding,
    ) -> Result<Self> {
        let mut table = |name, count, width| {
            reader.within(name, |reader| match coding {
                TableCoding::Original => read_table::<OriginalTableCode>(reader, count, width),
                TableCoding::Current | TableCoding::Wide => {
                    read_table::<TableCode>(reader, count, width)
                }
            })
        };
        let shorts = table("shorts", trailer.shorts, Width::Four)?;
        let mut longs = table("longs", trailer.longs, coding.longs_width())?;
        longs.iter_mut().for_each(|long| *long &= LONG_MASK);
        Ok(Self { shorts, longs })
    }
}

fn read_table<C: Code>(
    reader: &mut Reader<'_, impl Mode>,
    count: u32,
    width: Width,
) -> Result<Vec<u32>> {
    let mut entries = vec![0; count as usize];
    // A reader of its own can live in registers.
    let mut local = reader.clone();
    let (mut index, mut entry) = (0, C::ORIGIN);
    while index < entries.len() {
        let (mark, room) = (local.mark(), &mut entries[index..]);
        let step = local.within(
            index,
            #[inline(always)]
            // Moving a code would reload it whole just after it was stored in parts, which stalls.
            |reader| match C::read(reader, &mut { width }) {
                Ok(ref code) => Ok(code.step()),
                Err(error) => Err(error),
            },
        )?;
        match step {
            Step::By(distance) => {
                entry = entry.wrapping_add(distance);
                room[0] = entry;
                index += 1;
            }
            Step::Run(len) if len <= room.len() => {
                for place in &mut room[..len] {
                    entry = entry.wrapping_add(1);
                    *place = entry;
                }
                index += len;
            }
            Step::Run(len) => {
                return Err(Error::invalid("a run passes the end of the table", mark.offset())
                    .with_expected(Datum::AtMost(room.len() as u64))
                    .with_found(len)
                    .within(index));
            }
        }
    }
    *reader = local;
    Ok(entries)
}

fn write_table<C: Code>(
    writer: &mut Writer<'_, impl Sink>,
    entries: &[u32],
    width: Width,
) -> Result<()> {
    let mut previous = C::ORIGIN;
    let mut distances = entries
        .iter()
        .map(|entry| entry.wrapping_sub(core::mem::replace(&mut previous, *entry)))
        .peekable();
    while let Some(distance) = distances.next() {
        let code = match C::RUN.filter(|_| distance == 1) {
            Some(run) => {
                let more = (1..LONGEST_RUN).take_while(|_| distances.next_if_eq(&1).is_some());
                run(1 + more.count() as u8)
            }
            None => C::adding(distance, width),
        };
        writer.write_with(&code, width)?;
    }
    Ok(())
}

/// A table code of either age.
trait Code: for<'a> Decode<'a, Width> + Encode<Width> {
    /// What the first step of a table starts from.
    const ORIGIN: u32;
    /// The code for a run, if there is one.
    const RUN: Option<fn(u8) -> Self>;

    fn adding(step: u32, width: Width) -> Self;
    fn step(&self) -> Step;
}

enum Step {
    By(u32),
    Run(usize),
}

impl Width {
    fn wrap(self, step: u32) -> u32 {
        if self == Self::Three { step & LONG_MASK } else { step }
    }
}

impl Code for TableCode {
    const ORIGIN: u32 = u32::MAX;
    const RUN: Option<fn(u8) -> Self> = Some(Self::Run);

    fn adding(step: u32, width: Width) -> Self {
        let [low, middle, high, _] = step.to_le_bytes();
        match STEP_LIMITS.iter().position(|limit| step <= *limit) {
            Some(0) => Self::Small(10 + low),
            Some(1) => Self::Medium(92 + middle, low),
            Some(_) => Self::Large(174 + high, step as u16),
            None => Self::Whole(width.wrap(step)),
        }
    }

    #[inline(always)]
    fn step(&self) -> Step {
        match *self {
            Self::Whole(step) => Step::By(step),
            Self::Run(times) => Step::Run(times.into()),
            Self::Small(tag) => Step::By(u32::from(tag - 10)),
            Self::Medium(tag, low) => Step::By(u32::from(tag - 92) << 8 | u32::from(low)),
            Self::Large(tag, low) => Step::By(u32::from(tag - 174) << 16 | u32::from(low)),
        }
    }
}

impl Code for OriginalTableCode {
    const ORIGIN: u32 = 0;
    const RUN: Option<fn(u8) -> Self> = None;

    fn adding(step: u32, width: Width) -> Self {
        let [low, middle, ..] = step.to_le_bytes();
        match step {
            ..=125 => Self::Small(low),
            126..=0x80ff => Self::Medium(126 + middle, low),
            _ => Self::Whole(width.wrap(step)),
        }
    }

    #[inline(always)]
    fn step(&self) -> Step {
        match *self {
            Self::Small(tag) => Step::By(tag.into()),
            Self::Medium(tag, low) => Step::By(u32::from(tag - 126) << 8 | u32::from(low)),
            Self::Whole(step) => Step::By(step),
        }
    }
}
