//! Natives, and what the bits of a tagged one mean.

use formats::{Decode, Describe, Encode};

/// The width of the interpreter. On the wire it is the marker, an image's last word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little, backward, tag_type = u32)]
pub enum WordSize {
    /// 32 bits, as on every VESC.
    #[format(tag = 0xbeef_2001)]
    Bits32,
    /// 64 bits.
    #[format(tag = 0xbeef_4001)]
    Bits64,
}

macro_rules! natives {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Decode, Encode, Describe)]
        #[cfg_attr(feature = "fuzz", derive(formats::Generate))]
        #[format(context(size: WordSize))]
        pub struct $name(
            #[format(bytes = size.bytes())]
            pub u64,
        );
    )*};
}
natives! {
    /// A tagged value: a small one itself, or a pointer.
    Word;
    /// A place in the memory of the device.
    Address;
    /// The number of a symbol.
    SymbolId;
    /// The name of a shared object within one save.
    Label;
}

/// What a [`Word`] stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Meaning {
    /// A symbol.
    Symbol(SymbolId),
    /// A byte.
    Byte(u8),
    /// A signed integer of 28 or 56 bits.
    I(i64),
    /// An unsigned integer of 28 or 56 bits.
    U(u64),
    /// A signed 32-bit integer, in a 64-bit word.
    I32(i32),
    /// An unsigned 32-bit integer, in a 64-bit word.
    U32(u32),
    /// A 32-bit float, in a 64-bit word.
    F32(f32),
    /// A pointer into the constant heap. The index counts cells, or natives before release 0.35.
    Constant(Object, u64),
}

/// What a cell of the constant heap holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Object {
    /// A pair.
    Cons,
    /// A signed 32-bit integer, in a 32-bit image.
    I32,
    /// An unsigned 32-bit integer, in a 32-bit image.
    U32,
    /// A 32-bit float, in a 32-bit image.
    F32,
    /// A signed 64-bit integer.
    I64,
    /// An unsigned 64-bit integer.
    U64,
    /// A 64-bit float.
    F64,
    /// A byte array or a string.
    Bytes,
    /// An array of values.
    Array,
}

/// An object, the top byte of a pointer to it, and the symbol in its cell's tail.
type Kind = (Object, u8, Option<u64>);

const KINDS_32: &[Kind] = &[
    (Object::Cons, 0x14, None),
    (Object::I32, 0x2c, Some(0x31)),
    (Object::U32, 0x3c, Some(0x32)),
    (Object::F32, 0x6c, Some(0x33)),
    (Object::I64, 0x4c, Some(0x34)),
    (Object::U64, 0x5c, Some(0x35)),
    (Object::F64, 0x7c, Some(0x36)),
    (Object::Bytes, 0x84, Some(0x30)),
    (Object::Array, 0xb4, Some(0x39)),
];

const KINDS_64: &[Kind] = &[
    (Object::Cons, 0x14, None),
    (Object::I64, 0x2c, Some(0x31)),
    (Object::U64, 0x3c, Some(0x32)),
    (Object::F64, 0x4c, Some(0x33)),
    (Object::Bytes, 0x54, Some(0x30)),
    (Object::Array, 0x94, Some(0x39)),
];

impl WordSize {
    /// The number of bytes in a native.
    #[inline]
    pub fn bytes(self) -> usize {
        match self {
            Self::Bits32 => 4,
            Self::Bits64 => 8,
        }
    }

    /// The number of bits in a native.
    pub fn bits(self) -> u32 {
        self.bytes() as u32 * 8
    }

    /// The word size with this many bits.
    pub fn from_bits(bits: u32) -> Option<Self> {
        [Self::Bits32, Self::Bits64].into_iter().find(|size| size.bits() == bits)
    }

    /// The largest number that a native holds.
    pub fn largest(self) -> u64 {
        u64::MAX >> (64 - self.bits())
    }

    /// How many low bits of an immediate value give its type.
    fn type_bits(self) -> u32 {
        self.bits() / 8
    }

    /// `number`, cut to the width of a small integer.
    pub(crate) fn small_signed(self, number: i64) -> i64 {
        let spare = 64 - self.bits() + self.type_bits();
        number << spare >> spare
    }

    /// `number`, cut to the width of a small integer.
    pub(crate) fn small_unsigned(self, number: u64) -> u64 {
        number & self.largest() >> self.type_bits()
    }

    fn index_mask(self) -> u64 {
        (1 << (self.bits() - 8)) - 1
    }

    fn kinds(self) -> impl Iterator<Item = Kind> {
        if self == Self::Bits32 { KINDS_32 } else { KINDS_64 }.iter().copied()
    }
}

impl Word {
    /// What the word stands for, unless it is no value or points into RAM.
    ///
    /// ```
    /// use formats_schemas::lispbm::records::{Meaning, Word, WordSize};
    ///
    /// assert_eq!(Word(0x2a8).meaning(WordSize::Bits32), Some(Meaning::I(42)));
    /// assert_eq!(Word::new(Meaning::I(42), WordSize::Bits64), Some(Word(0x2a14)));
    /// ```
    pub fn meaning(self, size: WordSize) -> Option<Meaning> {
        use WordSize::{Bits32, Bits64};
        if self.0 & 3 == 1 {
            let top = (self.0 >> (size.bits() - 8)) as u8 & 0xfc;
            let (object, ..) = size.kinds().find(|kind| kind.1 == top)?;
            return Some(Meaning::Constant(object, self.0 >> 2 & size.index_mask()));
        }
        let payload = self.0 >> size.type_bits();
        Some(match (size, self.0 & ((1 << size.type_bits()) - 1)) {
            (_, 0x00) => Meaning::Symbol(SymbolId(payload)),
            (_, 0x04) => Meaning::Byte(payload as u8),
            (Bits32, 0x08) | (Bits64, 0x14) => Meaning::I(size.small_signed(payload as i64)),
            (Bits32, 0x0c) | (Bits64, 0x18) => Meaning::U(payload),
            (Bits64, 0x08) => Meaning::I32(payload as i32),
            (Bits64, 0x0c) => Meaning::U32(payload as u32),
            (Bits64, 0x1c) => Meaning::F32(f32::from_bits(payload as u32)),
            _ => return None,
        })
    }

    /// The word that stands for `meaning`, if one of this size can.
    pub fn new(meaning: Meaning, size: WordSize) -> Option<Self> {
        let wide = size == WordSize::Bits64;
        let unsigned = |number| (size.small_unsigned(number) == number).then_some(number);
        let (low, payload) = match meaning {
            Meaning::Symbol(id) => (0x00, unsigned(id.0)?),
            Meaning::Byte(byte) => (0x04, byte.into()),
            Meaning::I(number) if size.small_signed(number) == number => {
                (if wide { 0x14 } else { 0x08 }, number as u64)
            }
            Meaning::U(number) => (if wide { 0x18 } else { 0x0c }, unsigned(number)?),
            Meaning::I32(number) if wide => (0x08, number as u64),
            Meaning::U32(number) if wide => (0x0c, number.into()),
            Meaning::F32(number) if wide => (0x1c, number.to_bits().into()),
            Meaning::Constant(object, index) if index <= size.index_mask() => {
                let (_, top, _) = size.kinds().find(|kind| kind.0 == object)?;
                return Some(Self(u64::from(top) << (size.bits() - 8) | index << 2 | 1));
            }
            _ => return None,
        };
        Some(Self(size.small_unsigned(payload) << size.type_bits() | low))
    }

    /// The symbol that the word stands for, if it is one.
    pub fn symbol(self, size: WordSize) -> Option<SymbolId> {
        match self.meaning(size)? {
            Meaning::Symbol(id) => Some(id),
            _ => None,
        }
    }
}

impl Object {
    /// What the tail of such a cell must be. A cons has no marker.
    pub fn marker(self, size: WordSize) -> Option<Word> {
        let (.., id) = size.kinds().find(|kind| kind.0 == self)?;
        Some(Word(id? << size.type_bits()))
    }
}

impl SymbolId {
    /// The first function of the firmware.
    pub const FIRST_EXTENSION: Self = Self(0x1_0000);
    /// The first symbol that a program makes.
    pub const FIRST_RUNTIME: Self = Self(0x4_0000);
}
