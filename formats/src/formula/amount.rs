//! Exact numbers, for formulas that must not overflow on any input.

use crate::traits::integer::{Integer, extend};
use crate::{Datum, Error, ErrorKind, Result};

/// Any value of any integer type, or the lack of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    Exact(i128),
    /// A `u128` with its top bit set. Other types never get here, so for them it folds away.
    Huge(u128),
    /// A step overflowed or divided by zero.
    Impossible,
}

use Amount::{Exact, Huge, Impossible};

macro_rules! operations {
    ($($name:ident: $exact:expr, $huge:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            if let (Exact(left), Exact(right)) = (self, other)
                && let Some(result) = $exact(left, right)
            {
                return Exact(result);
            }
            match (self, other) {
                (Impossible, _) | (_, Impossible) | (Exact(..0), _) | (_, Exact(..0)) => Impossible,
                _ => $huge(self.raw(), other.raw()).map_or(Impossible, Self::unsigned),
            }
        }
    )*};
}

macro_rules! bitwise {
    ($($name:ident: |$left:ident, $right:ident| $result:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            if self == Impossible || other == Impossible {
                return Impossible;
            }
            let raw = { let ($left, $right) = (self.raw(), other.raw()); $result };
            let negative = { let ($left, $right) = (self.is_negative(), other.is_negative()); $result };
            match (raw as i128, negative) {
                (number @ ..0, true) | (number @ 0.., false) => Exact(number),
                (..0, false) => Huge(raw),
                (0.., true) => Impossible,
            }
        }
    )*};
}

/// Dividing 128 bits is a call, which numbers of ordinary size need not pay for.
#[inline(always)]
fn narrowly(
    narrow: fn(u64, u64) -> Option<u64>,
    wide: fn(i128, i128) -> Option<i128>,
    left: i128,
    right: i128,
) -> Option<i128> {
    match (left.try_into(), right.try_into()) {
        (Ok(left), Ok(right)) => narrow(left, right).map(i128::from),
        _ => wide(left, right),
    }
}

impl Amount {
    pub const ZERO: Self = Exact(0);
    pub const ONE: Self = Exact(1);

    #[inline(always)]
    pub const fn unsigned(number: u128) -> Self {
        if number as i128 >= 0 { Exact(number as i128) } else { Huge(number) }
    }

    operations! {
        plus: i128::checked_add, u128::checked_add;
        minus: i128::checked_sub, u128::checked_sub;
        times: i128::checked_mul, u128::checked_mul;
        over: |a, b| narrowly(u64::checked_div, i128::checked_div, a, b), u128::checked_div;
        modulo: |a, b| narrowly(u64::checked_rem, i128::checked_rem, a, b), u128::checked_rem;
    }

    bitwise! {
        and: |a, b| a & b;
        or: |a, b| a | b;
        xor: |a, b| a ^ b;
        without: |a, b| a & !b;
    }

    #[inline(always)]
    pub fn shifted_up(self, bits: Self) -> Self {
        match bits {
            Exact(bits @ 0..128) => self.times(Self::unsigned(1 << bits)),
            _ => Impossible,
        }
    }

    #[inline(always)]
    pub fn shifted_down(self, bits: Self) -> Self {
        match (self, bits) {
            (Exact(number), Exact(bits @ 0..128)) => Exact(number >> bits),
            (Huge(number), Exact(bits @ 0..128)) => Self::unsigned(number >> bits),
            _ => Impossible,
        }
    }

    /// `self as T`
    #[inline(always)]
    pub fn cast<T: Integer>(self) -> Self {
        if self == Impossible { self } else { T::truncate(self.raw()).amount() }
    }

    #[inline(always)]
    pub(crate) fn is_negative(self) -> bool {
        matches!(self, Exact(..0))
    }

    /// The low 128 bits.
    #[inline(always)]
    pub(crate) fn raw(self) -> u128 {
        match self {
            Exact(number) => number as u128,
            Huge(number) => number,
            Impossible => 0,
        }
    }

    /// The amount as a `T`, if it fits.
    #[inline(always)]
    pub fn get<T: Integer>(self) -> Option<T> {
        let raw = self.raw();
        let same_sign = self.is_negative() == (T::SIGNED && (raw as i128) < 0);
        let fits = self != Impossible && same_sign && extend(raw, T::WIDTH, T::SIGNED) == raw;
        fits.then(|| T::truncate(raw))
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
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    pub(crate) fn impossible(self, offset: u64) -> Error {
        Error::new(ErrorKind::OutOfRange, offset)
            .with_message("impossible length, count, width or offset")
            .with_found(self)
    }
}

impl From<Amount> for Datum {
    #[inline]
    fn from(amount: Amount) -> Self {
        match amount {
            Exact(number) => number.into(),
            Huge(number) => number.into(),
            Impossible => Self::Words("an overflow"),
        }
    }
}

/// A field that a formula can read, and that the writer can solve it for.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an integer, so it cannot be a length, count, width or offset",
    note = "name the integer inside it (`size.0`), or call a function that returns one",
    note = "a formula needs no quotes"
)]
pub trait Number {
    type Integer: Integer;

    fn integer(&self) -> Self::Integer;
    fn integer_mut(&mut self) -> &mut Self::Integer;

    #[inline(always)]
    fn amount(&self) -> Amount {
        use crate::traits::integer::Sealed;
        let raw = self.integer().raw();
        if Self::Integer::SIGNED { Exact(raw as i128) } else { Amount::unsigned(raw) }
    }
}

impl<T: Integer> Number for T {
    type Integer = T;

    #[inline(always)]
    fn integer(&self) -> T {
        *self
    }

    #[inline(always)]
    fn integer_mut(&mut self) -> &mut T {
        self
    }
}
