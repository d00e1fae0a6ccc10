//! What a watched reader tells.

use core::fmt::Display;
use core::ops::Range;

use super::Value;
use crate::{BitOrder, Error, Segment};

pub trait Observer {
    fn enter(&self, segment: Segment);
    /// The field ends, after taking `span` or failing in it.
    fn leave(&self, span: Span<'_>, is_whole: bool);
    /// What follows is this part of the current field, or with `None` the field itself.
    fn part(&self, part: Option<&'static str>);
    fn value(&self, part: Option<&'static str>, span: Span<'_>, value: Value<'_>);
    /// The tag is also the value of this field of its variant.
    fn tag_kept_as(&self, name: &'static str);
    fn variant(&self, name: &'static str, span: Span<'_>);
    /// What follows, up to `converted`, stands for something else.
    fn converting(&self);
    fn converted(&self, meaning: Option<&dyn Display>);
    /// Reading goes on in spite of `error`, whose path starts at the current field.
    fn fault(&self, error: &Error, span: Span<'_>);
    fn mute(&self);
    fn unmute(&self);
    /// What follows may turn out to belong to the next field.
    fn hold(&self);
    fn release(&self, wanted: bool);
    /// Whether no more fields are wanted.
    fn has_stopped(&self) -> bool;
    fn event(&self, _: Event) {}
}

/// What only a map of the input needs. Places are indices in the input.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "only a map looks at the places"))]
pub enum Event {
    Region(usize),
    Target(usize),
    /// Of the last region or target.
    End(usize),
    Origin(usize),
    OuterOrigin,
    /// A number is in more groups than it needs.
    Overlong,
    /// The value of a `wire` field, of which other fields own only some bits.
    Number(&'static str, u128),
}

/// Some bits of an input.
#[derive(Clone)]
pub struct Span<'a> {
    pub bits: Range<u64>,
    pub input: &'a [u8],
    /// The offset of `input` in its stream.
    pub base: u64,
    pub bit_order: BitOrder,
}

impl<'a> Span<'a> {
    /// The bytes that hold the bits.
    pub fn bytes(&self) -> &'a [u8] {
        let index = |offset: u64| offset.saturating_sub(self.base) as usize;
        let touched = index(self.bits.start / 8)..index(self.bits.end.div_ceil(8));
        self.input.get(touched).filter(|_| !self.bits.is_empty()).unwrap_or_default()
    }

    /// Other bits of the same input.
    pub fn at(&self, bits: Range<u64>) -> Self {
        Self { bits, ..*self }
    }
}
