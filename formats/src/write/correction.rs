//! Telling an enclosing type which stored fields were written as something else.
//!
//! An expression must see what the reader will see. If it looks into a value whose own writer
//! recomputes a field, the enclosing writer **listens** while that value is written, and then amends
//! a copy. A field is known by its address.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, vec::Vec};

use super::pass::too_many;
use super::{Sink, Writer};
use crate::codec::Spelled;
use crate::traits::integer::Integer;
use crate::write::stack::Stack;
use crate::{ErrorKind, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Listening {
    No,
    /// Only for whether anything may have been recomputed.
    #[cfg(feature = "alloc")]
    Whether,
    What,
}

pub struct Log {
    /// The address of a stored integer, and what was written for it.
    entries: Stack<(usize, u128), 8>,
    pub(super) any: bool,
    gap: bool,
    overflowed: bool,
}

impl Default for Log {
    fn default() -> Self {
        Self { entries: Stack::new((0, 0)), any: false, gap: false, overflowed: false }
    }
}

/// The corrections to one value, by address.
#[derive(Clone, Copy)]
pub struct Corrections<'c>(&'c [(usize, u128)]);

impl Corrections<'_> {
    /// Whether any lies inside `stored`.
    pub fn touch<T>(self, stored: *const T) -> bool {
        let start = stored.addr();
        let first = self.0.partition_point(|entry| entry.0 < start);
        self.0.get(first).is_some_and(|entry| entry.0 - start < size_of::<T>())
    }
}

/// Which stored values may read back as something else.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, PartialEq)]
pub enum Recomputed {
    Nothing,
    /// Those that a relation computes.
    Fields,
    /// Those, and the bytes of a `Gap`.
    Gaps,
}

/// Where listening began.
pub struct Heard {
    before: Listening,
    first: usize,
}

pub type Amender<T> = fn(&mut T, &T, Corrections<'_>);

/// A type that holds integers which its writer may recompute.
pub trait Amend {
    /// Makes this copy of `stored` what was written for that.
    fn amend(&mut self, stored: &Self, corrections: Corrections<'_>);

    /// Notes where this, which was written, differs from `stored`.
    fn note(&self, _stored: &Self, log: &mut Log) {
        log.any = true;
    }
}

pub fn amend_integer<T: Integer>(value: &mut T, stored: &T, corrections: Corrections<'_>) {
    let address = (&raw const *stored).addr();
    if let Ok(found) = corrections.0.binary_search_by_key(&address, |entry| entry.0) {
        *value = T::truncate(corrections.0[found].1);
    }
}

pub fn note_integer<T: Integer>(value: &T, stored: &T, log: &mut Log) {
    if value.raw() != stored.raw() {
        log.any = true;
        log.overflowed |= log.entries.push(((&raw const *stored).addr(), value.raw())).is_err();
    }
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Amend for $integer {
            fn amend(&mut self, stored: &Self, corrections: Corrections<'_>) {
                amend_integer(self, stored, corrections);
            }

            fn note(&self, stored: &Self, log: &mut Log) {
                note_integer(self, stored, log);
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize bool);

impl<T: Amend> Amend for Spelled<T> {
    fn amend(&mut self, stored: &Self, corrections: Corrections<'_>) {
        self.value.amend(&stored.value, corrections);
    }

    fn note(&self, stored: &Self, log: &mut Log) {
        self.value.note(&stored.value, log);
    }
}

macro_rules! containers {
    ($([$($generics:tt)*] $container:ty;)*) => {$(
        impl<T: Amend, $($generics)*> Amend for $container {
            fn amend(&mut self, stored: &Self, corrections: Corrections<'_>) {
                self.iter_mut().zip(stored.iter()).for_each(|(copy, stored)| copy.amend(stored, corrections));
            }

            fn note(&self, stored: &Self, log: &mut Log) {
                self.iter().zip(stored.iter()).for_each(|(written, stored)| written.note(stored, log));
            }
        }
    )*};
}
containers! {
    [] [T];
    [const N: usize] [T; N];
    [] Option<T>;
}
#[cfg(feature = "alloc")]
containers! {
    [] Vec<T>;
}

#[cfg(feature = "alloc")]
impl<T: Amend + ?Sized> Amend for Box<T> {
    fn amend(&mut self, stored: &Self, corrections: Corrections<'_>) {
        T::amend(self, stored, corrections);
    }
}

macro_rules! shared {
    ($(#[$condition:meta] $pointer:ty;)*) => {$(
        #[$condition]
        impl<T: Amend + Clone> Amend for $pointer {
            fn amend(&mut self, stored: &Self, corrections: Corrections<'_>) {
                Self::make_mut(self).amend(stored, corrections);
            }
        }
    )*};
}
shared! {
    #[cfg(feature = "alloc")] alloc::rc::Rc<T>;
    #[cfg(all(feature = "alloc", target_has_atomic = "ptr"))] alloc::sync::Arc<T>;
}

macro_rules! tuple {
    ($($index:tt $item:ident)*) => {
        impl<$($item: Amend),*> Amend for ($($item,)*) {
            fn amend(&mut self, stored: &Self, corrections: Corrections<'_>) {
                $(self.$index.amend(&stored.$index, corrections);)*
            }
        }
    };
}
crate::for_each_tuple!(tuple);

impl<S: Sink> Writer<'_, S> {
    #[inline(always)]
    pub(crate) fn listen(&mut self) -> Heard {
        let first = self.plan.existing().map_or(0, |notes| notes.log.entries.len());
        Heard { before: core::mem::replace(&mut self.state.listening, Listening::What), first }
    }

    /// Stops listening, and gives the corrections since `heard` to `apply` if there are any.
    #[inline(always)]
    pub(crate) fn hear<T>(
        &mut self,
        heard: Heard,
        apply: impl FnOnce(Corrections<'_>) -> T,
    ) -> Result<Option<T>> {
        self.state.listening = heard.before;
        if self
            .plan
            .existing()
            .is_none_or(|notes| notes.log.entries.len() == heard.first && !notes.log.overflowed)
        {
            return Ok(None);
        }
        let log = &mut self.plan.notes().log;
        if log.overflowed {
            return Err(too_many(self.here()));
        }
        let entries = &mut log.entries.items_mut()[heard.first..];
        entries.sort_unstable_by_key(|entry| entry.0);
        let applied = apply(Corrections(entries));
        if heard.before != Listening::What {
            log.entries.truncate(heard.first);
        }
        Ok(Some(applied))
    }

    #[inline(always)]
    pub(crate) fn listening(&self) -> Listening {
        self.state.listening
    }

    /// Whether anyone wants to know what is recomputed.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_heard(&self) -> bool {
        self.state.listening != Listening::No
    }

    #[inline(always)]
    pub(crate) fn note<T: Amend + ?Sized>(&mut self, written: &T, stored: &T) {
        let log = &mut self.plan.notes().log;
        let (len, overflowed) = (log.entries.len(), log.overflowed);
        written.note(stored, log);
        if self.state.listening != Listening::What {
            log.entries.truncate(len);
            log.overflowed = overflowed;
        }
    }

    pub(crate) fn note_number(&mut self, address: usize, written: u128) {
        let log = &mut self.plan.notes().log;
        log.any = true;
        log.overflowed |= self.state.listening == Listening::What
            && log.entries.push((address, written)).is_err();
    }

    /// Notes that a stored value was perhaps not written as it stands.
    #[doc(hidden)]
    #[inline(always)]
    pub fn note_recomputed(&mut self) {
        if self.is_heard() {
            self.plan.notes().log.any = true;
        }
    }

    /// Notes that a stored gap was cut or filled to fit.
    pub(crate) fn note_regapped(&mut self) {
        self.note_recomputed();
        if self.is_heard() {
            self.plan.notes().log.gap = true;
        }
    }

    /// Runs `write`, and returns which stored values it may have recomputed.
    #[cfg(feature = "alloc")]
    pub(crate) fn recomputes(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Recomputed> {
        self.state.listening = Listening::Whether;
        write(self)?;
        Ok(match self.plan.existing().map(|notes| &notes.log) {
            Some(Log { gap: true, .. }) => Recomputed::Gaps,
            Some(Log { any: true, .. }) => Recomputed::Fields,
            _ => Recomputed::Nothing,
        })
    }

    /// Refuses a value of which an expression has seen a field that was then recomputed.
    #[doc(hidden)]
    #[inline(always)]
    pub fn refuse_stale(&mut self) -> Result<()> {
        let why = "an expression uses a stored field that is out of date: update it";
        self.object(self.error(ErrorKind::Mismatch).with_message(why))
    }

    /// Tells whoever listens if a `stored` number is `written` as another.
    pub(crate) fn note_moved<T: crate::Integer>(&mut self, written: T, stored: &T) {
        if self.is_heard() && written.raw() != stored.raw() {
            self.note_number((&raw const *stored).addr(), written.raw());
        }
    }
}
