//! Lengths, counts, tags, flags and offsets, as the writer meets them.
//!
//! Where an earlier field says what such a thing is, the codec checks it. Where that field is yet to
//! be computed, the codec records what it finds, and derived code then solves for the field.

#![allow(missing_docs, reason = "public only to derived code")]

use core::cell::{Cell, RefCell};

use crate::error::within;
use crate::facts::Facts;
use crate::formula::guard::fault;
use crate::formula::term::{Goal, Term};
use crate::formula::{Amount, Number};
use crate::write::stack::Stack;
use crate::write::{Listening, Spot, Target, too_many};
use crate::{Error, ErrorKind, Result, Sink, Writer};

/// What a codec tells the `V` that it has written.
pub trait Stated<V> {
    fn confirm(&self, actual: V, writer: &mut Writer<'_, impl Sink>) -> Result<()>;

    /// The length to pad a value to, given what it uses.
    #[inline(always)]
    fn room(&self, used: u64) -> u64 {
        used
    }
}

impl Stated<u64> for Amount {
    #[inline(always)]
    fn confirm(&self, actual: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if *self == actual.amount() {
            Ok(())
        } else {
            writer.object(wrong_len(*self, actual, writer.here()))
        }
    }

    #[inline(always)]
    fn room(&self, used: u64) -> u64 {
        self.get().unwrap_or(used)
    }
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
fn wrong_len(stated: Amount, actual: u64, offset: u64) -> Error {
    let error = Error::new(ErrorKind::Mismatch, offset).with_expected(stated).with_found(actual);
    error.with_message("the length or offset is not the stated one")
}

/// Anything will do.
impl<V> Stated<V> for () {
    #[inline(always)]
    fn confirm(&self, _: V, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }
}

/// A record of one result, on which all the items of a list must agree.
pub struct One<V>(Cell<Option<V>>);

impl<V: Copy> One<V> {
    #[inline(always)]
    pub fn empty() -> Self {
        Self(Cell::new(None))
    }

    #[inline(always)]
    pub fn results(&self) -> impl Iterator<Item = (usize, V)> + use<V> {
        self.0.get().into_iter().map(|result| (0, result))
    }
}

impl<V: Copy + PartialEq> Stated<V> for &One<V> {
    #[inline(always)]
    fn confirm(&self, actual: V, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match self.0.get() {
            Some(first) if first != actual => {
                let why = "the items differ in what one field states for them all";
                writer.object(writer.error(ErrorKind::Mismatch).with_message(why))
            }
            _ => {
                self.0.set(Some(actual));
                Ok(())
            }
        }
    }
}

/// A record of the result for each item of a list.
pub struct Each<V>(RefCell<Stack<Option<(usize, V)>, 64>>);

impl<V: Copy> Each<V> {
    #[inline(always)]
    pub fn empty() -> Self {
        Self(RefCell::new(Stack::new(None)))
    }

    #[inline(always)]
    pub fn item(&self, index: usize) -> Item<'_, V> {
        Item(self, index)
    }

    #[inline(always)]
    pub fn results(&mut self) -> impl Iterator<Item = (usize, V)> {
        self.0.get_mut().items().iter().flatten().copied()
    }
}

pub struct Item<'e, V>(&'e Each<V>, usize);

impl<V: Copy> Stated<V> for Item<'_, V> {
    #[inline(always)]
    fn confirm(&self, actual: V, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        const SMALL_TABLE: usize = 32;
        let results = &mut *self.0.0.borrow_mut();
        let room = if results.len() == 0 { results.reserve(SMALL_TABLE) } else { Ok(()) };
        room.and_then(|()| results.push(Some((self.1, actual))))
            .map_err(|_| too_many(writer.here()))
    }
}

/// A record of a padded length, which is the least that its formula can give.
pub struct Rounded<R, T, N> {
    pub record: R,
    pub term: T,
    /// What the unknown holds, unless it lies past the end of its table.
    pub current: Option<N>,
    /// Whether that is kept if it is enough.
    pub keep: bool,
}

impl<R: Stated<u64>, T: Term, N: crate::Integer> Stated<u64> for Rounded<R, T, N> {
    #[inline(always)]
    fn confirm(&self, actual: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.record.confirm(actual, writer)
    }

    #[inline(always)]
    fn room(&self, used: u64) -> u64 {
        let Some(current) = self.current else { return used };
        let stated = self.term.value(current.amount());
        let least = match self.keep && Goal::AtLeast.is_met(stated, used.amount()) {
            true => stated,
            false => self
                .term
                .solve(current, used.amount(), Goal::AtLeast)
                .map_or(stated, |least| self.term.value(least.amount())),
        };
        least.get().unwrap_or(used)
    }
}

/// A field, or a part of one, that the writer computes.
#[derive(Clone, Copy)]
pub struct Source {
    pub name: &'static str,
    /// Whether the type stores it.
    pub stored: bool,
    /// Whether what it holds is kept if that will do.
    pub keep: bool,
}

/// The least value for an unknown that is now `current`, if `term` makes no length of that or the
/// guessing is to start `afresh`.
#[inline(always)]
pub fn first_guess<N: crate::Integer>(current: N, term: impl Term, afresh: bool) -> Option<N> {
    let least = term.solve(current, Amount::ZERO, Goal::AtLeast).ok();
    least.filter(|_| afresh || term.value(current.amount()).is_negative())
}

/// A number of fixed width that has been left as zeros.
pub type Blank = Option<(Spot, Facts)>;

impl<S: Sink> Writer<'_, S> {
    /// What `source`, now `current`, must become for `term` to be `wanted`, if it must change.
    #[doc(hidden)]
    #[inline(always)]
    pub fn solve<N: crate::Integer>(
        &mut self,
        source: Source,
        current: N,
        term: impl Term,
        wanted: u64,
    ) -> Result<Option<N>> {
        #[cold]
        #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
        fn unfit(name: &'static str, solution: Amount, offset: u64) -> Error {
            Error::new(ErrorKind::OutOfRange, offset).with_found(solution).within(name)
        }
        if source.stored && !self.computes()
            || source.keep && term.value(current.amount()) == wanted.amount()
        {
            return Ok(None);
        }
        match term.solve(current, wanted.amount(), Goal::Exactly) {
            Ok(solution) => Ok(Some(solution)),
            Err(solution) => {
                crate::error::misuse::unlikely();
                if self.checks() {
                    Err(unfit(source.name, solution, self.here()))
                } else {
                    Ok(None)
                }
            }
        }
    }

    /// Leaves `source` to the linker if `blank` says where it lies, and returns whether it did.
    #[doc(hidden)]
    #[inline(always)]
    pub fn link_source<N: crate::Integer>(
        &mut self,
        source: Source,
        _current: N,
        term: impl Term,
        blank: Blank,
        nonzero: bool,
        target: Target,
    ) -> bool {
        let wanted_now = source.stored && (!self.computes() || self.listening() == Listening::What);
        let line = term.line().filter(|_| !wanted_now && !term.rewraps::<N>());
        let (Some((spot, facts)), Some(line)) = (blank, line) else { return false };
        let linked = self.link(spot, facts, line, nonzero, target);
        if linked && source.stored {
            self.note_recomputed();
        }
        linked
    }

    /// What was `computed` for the field `name`. If that failed for a false value, `stand_in` will do.
    #[doc(hidden)]
    #[inline(always)]
    pub fn computed<T>(
        &mut self,
        name: &'static str,
        computed: Option<T>,
        stand_in: Option<T>,
    ) -> Result<T> {
        let Some(value) = computed else {
            let error = within(fault(self.here()), name);
            return match stand_in {
                Some(stand_in) => self.refuse(error).map(|()| stand_in),
                None => Err(error),
            };
        };
        Ok(value)
    }

    /// The first of two stand-ins for a field that is not known yet.
    #[doc(hidden)]
    #[inline(always)]
    pub fn either<T>(&self, one: Option<T>, other: Option<T>) -> Result<T> {
        one.or(other).ok_or_else(|| {
            crate::error::misuse::error(
                "this field is needed before it is known, so it must have a default",
                self.here(),
            )
        })
    }

    /// Refuses an offset of zero for a target that is there.
    #[doc(hidden)]
    #[inline(always)]
    pub fn require_nonzero(&mut self, offset: Amount) -> Result<()> {
        if offset == Amount::ZERO {
            self.object(self.ambiguous("a target at offset 0 would read back as `None`"))?;
        }
        Ok(())
    }
}
