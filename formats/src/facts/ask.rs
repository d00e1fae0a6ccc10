//! Asking a field's type for its facts. One that lacks its impl gets the cautious answer, so that
//! the mistake is reported only where the field is read or written.

use core::marker::PhantomData;

use super::probe::Of;
use super::{Facts, Measure};
use crate::facts::order::Order;
use crate::read::Run;
use crate::{Decode, Encode};

pub struct Reads<'a, T, C>(PhantomData<fn(&'a (), T, C)>);

impl<'a, T: Decode<'a, C>, C> Reads<'a, T, C> {
    pub const FACTS: Facts = T::READS;

    /// The plain value that `bytes` start with, which then start after it.
    #[inline(always)]
    pub fn load_next(bytes: &mut &'a [u8], order: Order) -> T {
        T::load_plain(Run::take(bytes, const { T::READS.least as usize / 8 }), order)
    }
}

pub struct Writes<T, C>(PhantomData<fn(&T, C)>);

impl<T> Of<T> {
    #[inline(always)]
    pub fn writer(self) -> Writes<T, ()> {
        Writes(PhantomData)
    }
}

impl<T: Encode<C>, C> Writes<T, C> {
    pub const FACTS: Facts = T::WRITES;

    #[inline(always)]
    pub fn measure(self, value: &T) -> Measure {
        T::measured_size(value)
    }
}

pub trait Unanswered<T>: Sized {
    const FACTS: Facts = Facts::NESTED;

    fn load_next(_: &mut &[u8], _: Order) -> T {
        unreachable!("only plain types are loaded")
    }

    fn measure(self, _: &T) -> Measure {
        Measure::UNKNOWN
    }
}

impl<T, C> Unanswered<T> for Reads<'_, T, C> {}

impl<T, C> Unanswered<T> for Writes<T, C> {}
