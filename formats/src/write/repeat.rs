//! Finding that a value has been written already.
//!
//! A value is known by its bytes, with each repeatable value inside it in its short form. Its second
//! writing has just those bytes, so nothing is written twice to find that out.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::Range;

use super::{Sink, State, Writer};
use crate::Result;
use crate::codec::WriteField;
use crate::error::misuse;

#[derive(Default)]
pub(super) struct Repeats {
    /// For each open origin, by its depth, the short form of each value.
    known: Vec<(u32, BTreeMap<Key, Vec<u8>>)>,
    /// The repeatable values inside those that are being written: their offsets and short forms.
    inner: Vec<(Range<u64>, Vec<u8>)>,
    /// How many are being written.
    open: u32,
}

/// The bytes of a value, and where the short forms are in them.
type Key = (Vec<u8>, Vec<usize>);

impl Repeats {
    pub(super) fn forget(&mut self, depth: u32) {
        self.known.retain(|(own, _)| *own < depth);
    }

    fn known(&mut self, depth: u32) -> &mut BTreeMap<Key, Vec<u8>> {
        if self.known.last().is_none_or(|(own, _)| *own != depth) {
            self.known.push((depth, BTreeMap::new()));
        }
        let last = self.known.len() - 1;
        &mut self.known[last].1
    }

    /// `bytes`, which start at `offset`, with the inner values from `first` on in their short forms.
    fn shortened(&mut self, bytes: &[u8], offset: u64, first: usize) -> Key {
        let (mut short, mut places, mut next) = (Vec::new(), Vec::new(), 0);
        for (place, form) in self.inner.drain(first..) {
            let [start, end] =
                [place.start, place.end].map(|end| end.wrapping_sub(offset) as usize);
            if let Some(between) = bytes.get(next..start).filter(|_| end <= bytes.len()) {
                short.extend(between.iter().chain(&form));
                places.push(short.len());
                next = end;
            }
        }
        short.extend(&bytes[next..]);
        (short, places)
    }
}

impl<S: Sink> Writer<'_, S> {
    /// The bytes to write for `value`, and whether they are its short form. `shorten` gives that form
    /// for a value at some position, if there is one.
    pub(crate) fn repeatable<T: ?Sized>(
        &mut self,
        codec: &mut impl WriteField<T>,
        value: &T,
        shorten: impl FnOnce(u64) -> Option<Vec<u8>>,
    ) -> Result<(Vec<u8>, bool)> {
        self.require_boundary()?;
        self.require_forward()?;
        let (position, offset, depth) = (self.position(), self.here(), self.state.origin.depth);
        let repeats = &mut self.await_origin().repeats;
        let first = repeats.inner.len();
        repeats.open += 1;
        let mut bytes = self.whole(codec, value)?;
        let repeats = &mut self.plan.notes().repeats;
        repeats.open -= 1;
        let key = repeats.shortened(&bytes, offset, first);
        let earlier = repeats.known(depth).get(&key).cloned();
        let is_short = earlier.is_some();
        let form = earlier.or_else(|| shorten(position).filter(|form| form.len() < key.0.len()));
        if let Some(form) = form {
            match is_short {
                true => bytes.clone_from(&form),
                false => drop(repeats.known(depth).insert(key, form.clone())),
            }
            if repeats.open > 0 {
                repeats.inner.push((offset..offset.wrapping_add(bytes.len() as u64), form));
            }
        }
        Ok((bytes, is_short))
    }

    /// The bytes that `value` would have here, which must be all there is to it.
    fn whole<T: ?Sized>(&mut self, codec: &mut impl WriteField<T>, value: &T) -> Result<Vec<u8>> {
        let (mut bytes, mark, bias) = (Vec::new(), self.plan.mark(), self.here());
        let state = State { bias, sealed_at: None, elastic: false, ..self.state.clone() };
        let mut aside = Writer { sink: &mut bytes, plan: self.plan.lend(), state };
        codec.write(value, &mut aside)?;
        aside.flush_partial()?;
        let is_whole = !aside.is_sealed() && aside.state.tail == self.state.tail;
        self.state.learn(&aside.state);
        if !is_whole || self.plan.mark() != mark {
            let why = "a value that may be repeated cannot hold offsets, or depend on what follows";
            return Err(misuse::error(why, bias));
        }
        Ok(bytes)
    }
}
