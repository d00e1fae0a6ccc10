//! Integers in groups of bits, each of which says whether another follows.

use super::width::{report_integer, too_wide};
use super::{ReadField, WriteField};
use crate::error::misuse;
use crate::facts::{Facts, Kind};
use crate::formula::Number;
use crate::traits::integer::{Integer, extend, fits, width_of};
use crate::{BitOrder, Mode, Reader, Result, Sink, Writer};

/// Seven bits to a byte, lowest group first, as in DWARF, WebAssembly and Protocol Buffers.
/// A signed type gets the signed form, in two's complement.
///
/// ```
/// use formats::{Decode, codec::Leb128};
///
/// #[derive(Debug, PartialEq, Decode)]
/// struct Pair(#[format(with = Leb128)] u32, #[format(with = Leb128)] i32);
///
/// assert_eq!(Pair::decode(&[0xac, 0x02, 0x7f])?, Pair(300, -1));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Leb128;

/// Seven bits to a byte, highest group first, as in MIDI and ASN.1.
///
/// ```
/// use formats::{Decode, codec::Base128};
///
/// #[derive(Decode)]
/// struct Delay(#[format(with = Base128)] u32);
///
/// assert_eq!(Delay::decode(&[0x82, 0x2c])?.0, 300);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Base128;

/// Bit fields of this width (2 to 32), lowest group first, as `vbr = n` declares and LLVM uses.
///
/// ```
/// use formats::{Decode, codec::Vbr};
///
/// #[derive(Decode)]
/// #[format(lsb_first)]
/// struct Operands(#[format(count_prefix = Vbr(4), vbr = 4)] Vec<u32>);
///
/// assert_eq!(Operands::decode(&[0x91, 0x01])?.0, [9]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Vbr(pub u32);

/// A signed integer as an unsigned one in the order 0, -1, 1, -2, written by another codec.
///
/// ```
/// use formats::{Decode, codec::{Leb128, ZigZag}};
///
/// #[derive(Decode)]
/// struct Delta(#[format(with = ZigZag(Leb128))] i32);
///
/// assert_eq!(Delta::decode(&[3])?.0, -2);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ZigZag<C>(pub C);

/// A variable-length integer that remembers how many groups it took, so that one with needless
/// groups is written back as it was. It can be a length or a count.
///
/// ```
/// use formats::{Decode, Encode, codec::{Leb128, Spelled}};
///
/// #[derive(Decode, Encode)]
/// struct Index(#[format(with = Leb128)] Spelled<u32>);
///
/// let index = Index::decode(&[0x81, 0x80, 0x00])?;
/// assert_eq!(index.0, Spelled { value: 1, groups: 3 });
/// assert_eq!(index.encode()?, [0x81, 0x80, 0x00]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "json", derive(crate::Json), format(crate = crate))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Spelled<T> {
    /// The number.
    pub value: T,
    /// How many groups to write. A value that needs more gets more.
    pub groups: u32,
}

impl<T: Integer> Number for Spelled<T> {
    type Integer = T;

    #[inline(always)]
    fn integer(&self) -> T {
        self.value
    }

    #[inline(always)]
    fn integer_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

pub(crate) trait Groups: Copy {
    const HIGHEST_FIRST: bool;
    const FACTS: Facts;

    /// The value bits in a group. The bit above them says that another group follows.
    fn payload(self) -> u32;
    fn read_group(self, reader: &mut Reader<'_, impl Mode>) -> Result<u64>;
    fn write_group(self, group: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()>;

    /// The fewest groups that hold `value`.
    #[inline(always)]
    fn needed<T: Integer>(self, value: T) -> u32 {
        width_of(value.raw(), T::SIGNED).div_ceil(self.payload()).max(1)
    }

    /// The value's bits and the number of groups.
    #[inline(always)]
    fn read_raw(self, signed: bool, reader: &mut Reader<'_, impl Mode>) -> Result<(u128, u32)> {
        read_groups(self, signed, reader)
    }
}

macro_rules! bytewise {
    ($($codec:ty: $highest_first:literal),*) => {$(
        impl Groups for $codec {
            const HIGHEST_FIRST: bool = $highest_first;
            const FACTS: Facts = Facts::bits(8).then(Facts::NOTHING.varying()).of_kind(Kind::Groups);

            #[inline(always)]
            fn payload(self) -> u32 {
                7
            }

            #[inline(always)]
            fn read_group(self, reader: &mut Reader<'_, impl Mode>) -> Result<u64> {
                reader.array().map(|[byte]| byte.into())
            }

            #[inline(always)]
            fn write_group(self, group: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                writer.array([group as u8])
            }
        }
    )*};
}
bytewise!(Leb128: false, Base128: true);

impl Vbr {
    #[inline(always)]
    fn checked_width(self, offset: u64) -> Result<u32> {
        match self.0 {
            2..=32 => Ok(self.0),
            _ => Err(misuse::error("a VBR chunk has 2 to 32 bits", offset)),
        }
    }

    /// Reads up to five chunks with no branch on their number, which real data makes unpredictable.
    #[inline(always)]
    fn read_short(self, reader: &mut Reader<'_, impl Mode>) -> Option<(u64, u32)> {
        const CHUNKS: u32 = 5;
        let width = Some(self.0).filter(|width| (2..=11).contains(width))?;
        let window = reader.peek_low_bits()?;
        let more = 1 << (width - 1);
        let last_chunks =
            !window & (0..CHUNKS).fold(0, |flags, chunk| flags | more << (chunk * width));
        if last_chunks == 0 {
            return None;
        }
        let own = window & (last_chunks ^ (last_chunks - 1));
        let value = (0..CHUNKS)
            .fold(0, |value, chunk| value | own >> chunk & (more - 1) << (chunk * (width - 1)));
        let len = last_chunks.trailing_zeros() + 1;
        reader.consume_bits(len, BitOrder::LsbFirst);
        Some((value, len / width))
    }
}

impl Groups for Vbr {
    const HIGHEST_FIRST: bool = false;
    const FACTS: Facts = Facts::NOTHING.varying();

    #[inline(always)]
    fn payload(self) -> u32 {
        self.0.clamp(2, 32) - 1
    }

    #[inline(always)]
    fn read_group(self, reader: &mut Reader<'_, impl Mode>) -> Result<u64> {
        reader.bits(self.checked_width(reader.offset())?)
    }

    #[inline(always)]
    fn write_group(self, group: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.wide_bits(group.into(), self.checked_width(writer.here())?)
    }

    #[inline(always)]
    fn read_raw(self, signed: bool, reader: &mut Reader<'_, impl Mode>) -> Result<(u128, u32)> {
        if let Some(operand) = reader.operand() {
            return Ok((operand?.into(), 0));
        }
        if !signed && let Some((value, groups)) = self.read_short(reader) {
            return Ok((value.into(), groups));
        }
        // On a copy, so that the rare case neither bloats the caller nor takes its reader's address.
        #[inline(never)]
        fn long(vbr: Vbr, signed: bool, mut reader: Reader<'_>) -> Result<(u128, u32)> {
            read_groups(vbr, signed, &mut reader)
        }
        let (raw, groups) = long(self, signed, reader.unwatched())?;
        reader.skip_bits(groups as usize * self.0 as usize)?;
        Ok((raw, groups))
    }
}

#[inline(always)]
fn read_groups<G: Groups>(
    codec: G,
    signed: bool,
    reader: &mut Reader<'_, impl Mode>,
) -> Result<(u128, u32)> {
    let (payload, offset) = (codec.payload(), reader.offset());
    let more = 1 << payload;
    let overflow = || too_wide(0, false, 128, offset).with_found("more");
    let (mut short, mut groups) = (0_u64, 0);
    while (groups + 1) * payload <= 64 {
        let group = codec.read_group(reader)?;
        let bits = group & (more - 1);
        short = if G::HIGHEST_FIRST {
            short << payload | bits
        } else {
            short | bits << (groups * payload)
        };
        groups += 1;
        if group & more == 0 {
            return Ok((extend(short.into(), groups * payload, signed), groups));
        }
    }
    let mut raw = extend(short.into(), groups * payload, signed && G::HIGHEST_FIRST);
    loop {
        let group = codec.read_group(reader)?;
        let (bits, shift) = (u128::from(group & (more - 1)), groups.saturating_mul(payload));
        if G::HIGHEST_FIRST {
            raw = Some(raw).filter(|raw| fits(*raw, 128 - payload, signed)).ok_or_else(overflow)?
                << payload
                | bits;
        } else {
            raw |= bits.checked_shl(shift).unwrap_or(0);
            if u128::from(group_at(raw, shift, payload, signed)) != bits {
                return Err(overflow());
            }
        }
        groups = groups.checked_add(1).ok_or_else(overflow)?;
        if group & more == 0 {
            let width = if G::HIGHEST_FIRST { 128 } else { groups.saturating_mul(payload) };
            return Ok((extend(raw, width, signed), groups));
        }
    }
}

/// The `payload` bits of `raw` from bit `shift` up, with the sign extended for ever.
#[inline(always)]
fn group_at(raw: u128, shift: u32, payload: u32, signed: bool) -> u64 {
    let shifted = if signed {
        ((raw as i128) >> shift.min(127)) as u128
    } else {
        raw.checked_shr(shift).unwrap_or(0)
    };
    shifted as u64 & ((1 << payload) - 1)
}

#[inline(always)]
fn write_groups<G: Groups, T: Integer>(
    codec: G,
    number: Spelled<T>,
    writer: &mut Writer<'_, impl Sink>,
) -> Result<()> {
    let (raw, payload) = (number.value.raw(), codec.payload());
    if !G::HIGHEST_FIRST && !T::SIGNED && T::WIDTH <= 64 && number.groups == 0 {
        let (mut left, more) = (raw as u64, 1 << payload);
        while left >= more {
            codec.write_group(left & (more - 1) | more, writer)?;
            left >>= payload;
        }
        return codec.write_group(left, writer);
    }
    let groups = codec.needed(number.value).max(number.groups);
    for index in 0..groups {
        let place = if G::HIGHEST_FIRST { groups - 1 - index } else { index };
        let more = u64::from(index + 1 < groups) << payload;
        codec.write_group(
            group_at(raw, place.saturating_mul(payload), payload, T::SIGNED) | more,
            writer,
        )?;
    }
    Ok(())
}

macro_rules! codecs {
    ($($codec:ty),*) => {$(
        impl<'a, T: Integer> ReadField<'a, Spelled<T>> for $codec {
            const FACTS: Facts = <Self as Groups>::FACTS;

            #[inline(always)]
            fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<Spelled<T>> {
                let mark = reader.mark();
                let (raw, groups) = self.read_raw(T::SIGNED, reader)?;
                Ok(Spelled { value: report_integer(raw, mark, reader)?, groups })
            }
        }

        impl<T: Integer> WriteField<Spelled<T>> for $codec {
            const FACTS: Facts = <Self as Groups>::FACTS;

            #[inline(always)]
            fn write(&mut self, number: &Spelled<T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                write_groups(*self, *number, writer)
            }
        }

        impl<'a, T: Integer> ReadField<'a, T> for $codec {
            const FACTS: Facts = <Self as Groups>::FACTS;

            #[inline(always)]
            fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                let Spelled { value, groups } = ReadField::<Spelled<T>>::read(self, reader)?;
                reader.note_overlong(|| groups > self.needed(value));
                Ok(value)
            }
        }

        impl<T: Integer> WriteField<T> for $codec {
            const FACTS: Facts = <Self as Groups>::FACTS;

            #[inline(always)]
            fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                write_groups(*self, Spelled { value: *value, groups: 0 }, writer)
            }
        }
    )*};
}
codecs!(Leb128, Base128, Vbr);

macro_rules! zigzag {
    ($($signed:ty: $unsigned:ty),*) => {$(
        impl<'a, C: ReadField<'a, $unsigned>> ReadField<'a, $signed> for ZigZag<C> {
            const FACTS: Facts = C::FACTS.then(Facts::NOTHING).checked();

            #[inline(always)]
            fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<$signed> {
                let mark = reader.mark();
                let folded = reader.muted(#[inline(always)] |reader| self.0.read(reader))?;
                report_integer(((folded >> 1) as $signed ^ -((folded & 1) as $signed)) as u128, mark, reader)
            }
        }

        impl<C: WriteField<$unsigned>> WriteField<$signed> for ZigZag<C> {
            const FACTS: Facts = C::FACTS.then(Facts::NOTHING).checked();

            #[inline(always)]
            fn write(&mut self, value: &$signed, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                self.0.write(&((value << 1 ^ value >> (<$signed>::BITS - 1)) as $unsigned), writer)
            }
        }
    )*};
}
zigzag!(i8: u8, i16: u16, i32: u32, i64: u64, i128: u128);
