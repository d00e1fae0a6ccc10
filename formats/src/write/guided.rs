//! What a writer tells its guide, when it writes over an original. For any other writer this is nothing.

#![allow(missing_docs, reason = "public only to derived code")]
#![cfg_attr(not(feature = "alloc"), allow(unused, reason = "a guide needs an allocator"))]

use super::run::WriteRun;
use super::{Sink, Writer};
use crate::codec::WriteField;
use crate::{Integer, Result, Segment};

/// A step from a part of a value to one inside it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    Name(&'static str),
    Item(usize),
    Region,
    Target,
    Padding(usize),
    /// The value of a `wire` field.
    Number(&'static str),
}

impl From<Segment> for Part {
    fn from(segment: Segment) -> Self {
        match segment {
            Segment::Name(name) => Self::Name(name),
            Segment::Index(index) => Self::Item(index),
        }
    }
}

/// Which other bytes for the same value a part may be given.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Spelling {
    Any,
    /// A field outside it has been told its length.
    OfThisLength,
    /// None, since a checksum has been told its bytes.
    AsWritten,
    /// None, nor for anything in it: it need not be the value that the original has.
    Computed,
}

/// How the bytes that are being written will come to lie.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Word {
    /// They are no part of a `word`.
    None,
    InOrder,
    Reversed,
}

impl Word {
    #[inline(always)]
    pub(super) fn of(is_reversed: bool) -> Self {
        if is_reversed { Self::Reversed } else { Self::InOrder }
    }
}

/// Bits of a run that nothing reads: the field that they belong to, whether they are its value, which
/// of its paddings they are otherwise, and where they start and end.
pub type Unread = ((&'static str, bool, usize), u64, u64);

impl<S: Sink> Writer<'_, S> {
    /// Runs `write` as a part.
    pub(crate) fn guided(
        &mut self,
        part: Part,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.enter_part(part);
        let written = write(self);
        self.leave_part().and(written)
    }

    #[inline(always)]
    pub(super) fn enter_part(&mut self, part: Part) {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            self.enter_guided(part);
        }
    }

    /// Returns the length that the part stands for, if that is not the length of its bytes.
    #[inline(always)]
    pub(super) fn leave_part(&mut self) -> Result<Option<usize>> {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            return self.leave_guided();
        }
        Ok(None)
    }

    #[inline(always)]
    pub(crate) fn restrict(&mut self, spelling: Spelling) {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            self.restrict_guided(spelling);
        }
    }

    /// Returns the `word` that was being written before.
    #[inline(always)]
    pub(super) fn enter_word(&mut self, word: Word) -> Word {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            return core::mem::replace(&mut self.guide().word, word);
        }
        word
    }

    /// What the original has for the number `name`, of which other fields own only some bits.
    #[doc(hidden)]
    #[inline(always)]
    pub fn recall<T: Integer>(&mut self, name: &'static str, blank: Option<T>) -> Option<T> {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            return blank.and(self.guide().number(name)).map(T::truncate);
        }
        None
    }

    /// Says that the current part depends on all else inside `depth` origins.
    #[inline(always)]
    pub(super) fn bind_to_origin(&mut self, depth: u32) {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            self.bind_guided(depth);
        }
    }

    /// Lets the target that was at `offset`, and cannot be read, stay there if this is that original.
    pub(crate) fn leave_as_it_was(&mut self, offset: u64, len: Option<usize>) -> bool {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            return self.leave_guided_unread(offset, len);
        }
        false
    }

    /// Says that something which is written as it was lacks this many bytes at the end of the original.
    pub(crate) fn keep_cut_off(&mut self, needed: usize) {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            self.guide().note_cut(needed);
        }
    }

    /// Whether the current region or output is to be laid out as the original's, even with no targets.
    #[inline(always)]
    pub(super) fn has_places_to_keep(&mut self) -> bool {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            return self.guide().awaits_layout();
        }
        false
    }

    /// Says that the current region has a length of its own, and `fill` where it holds nothing.
    #[inline(always)]
    pub(crate) fn offer_room(&mut self, fill: Option<u8>) {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            self.guide().offer_room(fill);
        }
    }

    /// [`fill`](Self::fill) for bytes that the reader passes over.
    #[inline(always)]
    pub(crate) fn padding(&mut self, fill: u8, count: usize) -> Result<()> {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } && count > 0 && self.at_boundary() && self.pad_guided(count)? {
            return Ok(());
        }
        self.fill(fill, count)
    }

    /// Whether only the contents matter, and not where they lie.
    #[inline(always)]
    pub(super) fn is_sketching(&mut self) -> bool {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } {
            return self.guide().is_sketching();
        }
        false
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn keep_unread<const N: usize>(&mut self, run: &mut WriteRun<N>, unread: &[Unread]) {
        #[cfg(feature = "alloc")]
        if const { S::IS_GUIDED } && self.at_boundary() {
            for (owner, start, end) in unread {
                self.fill_guided(&mut run.bytes, *owner, *start..*end);
            }
        }
    }

    /// Writes a field into its slot, with a guide although this sink has none.
    pub(super) fn guided_slot<T: ?Sized>(
        &mut self,
        name: &'static str,
        mut codec: impl WriteField<T>,
        value: &T,
    ) -> Result<()> {
        #[cfg(feature = "alloc")]
        if !name.is_empty() {
            let (sink, state) = (&mut super::over::Guided(&mut *self.sink), self.state.clone());
            let mut guided = Writer { sink, plan: self.plan.lend(), state };
            let written = guided.guided(Part::Name(name), |writer| {
                writer.restrict(Spelling::Computed);
                codec.write(value, writer)
            });
            self.state = guided.state;
            return written;
        }
        codec.write(value, self)
    }

    /// [`field`](Self::field) for one that the writer computes, or a part of which it does.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn computed_field<T: ?Sized>(
        &mut self,
        name: &'static str,
        mut codec: impl WriteField<T>,
        value: &T,
    ) -> Result<()> {
        self.within(
            name,
            #[inline(always)]
            |writer| {
                writer.restrict(Spelling::Computed);
                codec.write(value, writer)
            },
        )
    }
}
