//! What the codecs for bit fields and variable-length integers need of a number.

use crate::{Datum, Mark, Mode, Reader, Value};

/// A primitive integer or `bool`: what can be a bit field or a variable-length integer.
///
/// This trait is sealed. Other types get there with `via`, and those of bitflags with `flags!`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an integer or `bool`",
    note = "convert with `via = u8`, or give an enum its own width: `#[format(tag_type = u8, bits = 2)]`"
)]
pub trait Integer: Copy + Sealed {}

#[allow(missing_docs, reason = "public only to the macro `flags!`")]
pub trait Sealed: Sized {
    const WIDTH: u32;
    const SIGNED: bool;

    /// The value as 128 bits of two's complement.
    fn raw(self) -> u128;
    /// The value that the low bits of `raw` spell.
    fn truncate(raw: u128) -> Self;
    fn value(self) -> Value<'static>;

    /// Tells a dump of the value, which was read since `mark`.
    #[inline(always)]
    fn report(self, mark: Mark, reader: &mut Reader<'_, impl Mode>) {
        reader.report(mark, self.value());
    }

    /// The inverse of `raw`, if the value is in range.
    #[inline(always)]
    fn from_raw(raw: u128) -> Option<Self> {
        fits(raw, Self::WIDTH, Self::SIGNED).then(|| Self::truncate(raw))
    }

    fn datum(raw: u128) -> Datum {
        if Self::SIGNED { (raw as i128).into() } else { raw.into() }
    }
}

/// The low `width` bits of `raw`, extended to 128.
#[inline(always)]
pub(crate) fn extend(raw: u128, width: u32, signed: bool) -> u128 {
    match (width, signed) {
        (0, _) => 0,
        (1..=64, true) => (((raw as i64) << (64 - width)) >> (64 - width)) as u128,
        (1..=64, false) => u128::from(raw as u64 & (u64::MAX >> (64 - width))),
        (65..128, true) => (((raw as i128) << (128 - width)) >> (128 - width)) as u128,
        (65..128, false) => raw & (u128::MAX >> (128 - width)),
        _ => raw,
    }
}

#[inline(always)]
pub(crate) fn fits(raw: u128, width: u32, signed: bool) -> bool {
    extend(raw, width, signed) == raw
}

/// The fewest bits that hold `raw`.
#[inline(always)]
pub(crate) fn width_of(raw: u128, signed: bool) -> u32 {
    let magnitude = if signed && (raw as i128) < 0 { !raw } else { raw };
    128 - magnitude.leading_zeros() + u32::from(signed)
}

macro_rules! integers {
    ($signed:literal $variant:ident: $($integer:ty)*) => {$(
        impl Integer for $integer {}

        impl Sealed for $integer {
            const WIDTH: u32 = <$integer>::BITS;
            const SIGNED: bool = $signed;

            #[inline(always)]
            fn raw(self) -> u128 {
                self as u128
            }

            #[inline(always)]
            fn truncate(raw: u128) -> Self {
                raw as Self
            }

            #[inline(always)]
            fn value(self) -> Value<'static> {
                Value::$variant(self as _)
            }
        }
    )*};
}
integers!(false Unsigned: u8 u16 u32 u64 u128 usize);
integers!(true Signed: i8 i16 i32 i64 i128 isize);

impl Integer for bool {}

impl Sealed for bool {
    const WIDTH: u32 = 1;
    const SIGNED: bool = false;

    #[inline(always)]
    fn raw(self) -> u128 {
        self.into()
    }

    #[inline(always)]
    fn truncate(raw: u128) -> Self {
        raw & 1 == 1
    }

    #[inline(always)]
    fn value(self) -> Value<'static> {
        Value::Bool(self)
    }
}
