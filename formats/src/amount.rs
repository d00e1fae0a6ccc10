//! Arithmetic for the formulas of lengths, counts and offsets, which must not overflow on any input.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use crate::integer::Integer;
use crate::{Datum, Error, ErrorKind, Result};

/// An exact number, or nothing once a step has overflowed or divided by zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amount(Option<i128>);

macro_rules! operations {
    ($($name:ident($left:ident, $right:ident) => $result:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            let (Some($left), Some($right)) = (self.0, other.0) else { return Self(None) };
            Self($result)
        }
    )*};
}

impl Amount {
    pub const NONE: Self = Self(None);

    #[inline(always)]
    pub const fn new(number: i128) -> Self {
        Self(Some(number))
    }

    operations! {
        plus(a, b) => a.checked_add(b);
        minus(a, b) => a.checked_sub(b);
        times(a, b) => a.checked_mul(b);
        over(a, b) => a.checked_div(b);
        over_rounding_up(a, b) => a.checked_add(b).and_then(|sum| sum.checked_sub(1)?.checked_div(b));
        modulo(a, b) => a.checked_rem(b);
        and(a, b) => Some(a & b);
        or(a, b) => Some(a | b);
        without(a, b) => Some(a & !b);
    }

    #[inline(always)]
    pub fn is_at_least(self, other: Self) -> bool {
        self.0.zip(other.0).is_some_and(|(own, other)| own >= other)
    }

    /// Two to the power of `self`, which turns a shift into a product.
    #[inline(always)]
    pub fn power_of_two(self) -> Self {
        Self(self.0.filter(|exponent| (0..127).contains(exponent)).map(|exponent| 1 << exponent))
    }

    /// The least exponent whose power of two is no smaller than `self`.
    #[inline(always)]
    pub fn exponent(self) -> Self {
        Self(self.get::<u64>().map(|number| (64 - number.saturating_sub(1).leading_zeros()).into()))
    }

    #[inline(always)]
    pub(crate) fn get<T: TryFrom<i128>>(self) -> Option<T> {
        self.0?.try_into().ok()
    }

    /// The amount as a length, count or offset; `offset` places the error.
    #[inline(always)]
    pub(crate) fn size(self, offset: u64) -> Result<usize> {
        match self.get() {
            Some(size) => Ok(size),
            None => Err(self.impossible(offset)),
        }
    }

    #[cold]
    pub(crate) fn impossible(self, offset: u64) -> Error {
        Error::new(ErrorKind::OutOfRange, offset)
            .with_message("impossible length, count, width or offset")
            .with_found(self)
    }
}

impl From<Amount> for Datum {
    fn from(amount: Amount) -> Self {
        amount.0.map_or(Self::Words("an overflow"), Self::from)
    }
}

/// A field that a formula can read, and that the writer can solve it for.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an integer, so it cannot be a length, count, width or offset",
    note = "name the integer inside it (`size.0`), or call a function that returns one",
    note = "a formula needs no quotes"
)]
pub trait Number {
    fn amount(&self) -> Amount;

    /// Takes the value `amount`, or returns `false` if it does not fit.
    fn assign(&mut self, amount: Amount) -> bool;
}

impl<T: Integer> Number for T {
    #[inline(always)]
    fn amount(&self) -> Amount {
        let number = self.raw() as i128;
        Amount((T::SIGNED || number >= 0).then_some(number))
    }

    #[inline(always)]
    fn assign(&mut self, amount: Amount) -> bool {
        let number = amount.0.filter(|number| T::SIGNED || *number >= 0);
        number.and_then(|number| T::from_raw(number as u128)).map(|value| *self = value).is_some()
    }
}
