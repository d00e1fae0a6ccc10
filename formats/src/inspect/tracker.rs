//! Turning what a reader tells into fields.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::{self, Display, Write};
use core::ops::Range;

use super::coverage::Coverage;
use super::field::{Stored, UNREAD};
use super::line::Escaped;
use super::outlet::Outlet;
use super::value::TEXT_SHOWN;
use super::{Fault, Field, Selection, Span, Value, Visitor};
use crate::{Error, Segment};

const TAG: Option<&str> = Some("tag");

pub(super) struct Tracker<V> {
    pub(super) part: Option<&'static str>,
    pub(super) muted: u32,
    pub(super) first_fault: Option<Error>,
    outlet: Outlet<V>,
    selection: Selection,
    path: String,
    segments: Vec<Segment>,
    /// The innermost field that is being read, and those around it.
    current: Open,
    outer: Vec<Open>,
    /// Lines of the current field whose variant or meaning may yet come.
    waiting: Vec<Stored>,
    /// Whether the last value was a tag, shown or not.
    follows_tag: bool,
    fold: Option<Fold>,
    /// What to go back to if a stretch is taken back.
    holds: Vec<(bool, Option<Fold>)>,
    /// Kept while a whole input is read.
    coverage: Option<Coverage>,
}

/// A field that is being read.
#[derive(Default)]
struct Open {
    parent_path_len: usize,
    is_selected: bool,
    has_value: bool,
    has_contents: bool,
    conversions: u32,
    meaning: Option<String>,
}

/// The fields so far that are too deep to show.
#[derive(Clone)]
struct Fold {
    count: u64,
    first_bit: u64,
    bits: Range<u64>,
}

impl<V: Visitor> Tracker<V> {
    pub(super) fn new(selection: Selection, visitor: V) -> Self {
        Self {
            part: None,
            muted: 0,
            first_fault: None,
            outlet: Outlet::new(visitor),
            path: String::new(),
            segments: Vec::new(),
            current: Open { is_selected: selection.names([].into_iter()), ..Open::default() },
            selection,
            outer: Vec::new(),
            waiting: Vec::new(),
            follows_tag: false,
            fold: None,
            holds: Vec::new(),
            coverage: None,
        }
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.outlet.has_stopped
    }

    pub(super) fn name_input(&mut self, name: &str) {
        self.flush();
        self.outlet.visitor.input(name);
    }

    pub(super) fn pause(&mut self) {
        self.outlet.visitor.pause();
    }

    pub(super) fn start_input(&mut self) {
        self.coverage = Some(Coverage::default());
    }

    /// Ends an input, of which the reader went past `span`.
    pub(super) fn end_input(&mut self, span: &Span<'_>, is_whole: bool) {
        self.flush();
        if let Some(mut coverage) = self.coverage.take().filter(|_| is_whole) {
            // A hand-written type need not report what it reads.
            if coverage.is_empty() {
                coverage.add(&span.bits);
            }
            for gap in coverage.gaps(span.base..span.base + span.input.len() as u64) {
                let gap = span.at(gap.start * 8..gap.end * 8);
                self.value(Some(UNREAD), &gap, Value::Bytes(gap.bytes()));
            }
        }
        if !self.selection.is_partial() {
            self.outlet.visitor.bytes(span.base, span.input);
        }
    }

    pub(super) fn enter(&mut self, segment: Segment) {
        self.flush();
        self.segments.push(segment);
        let is_selected =
            self.current.is_selected || self.selection.names(self.segments.iter().copied());
        let inner = Open { parent_path_len: self.path.len(), is_selected, ..Open::default() };
        // Writing to a string cannot fail.
        let _ = segment.print(&mut self.path, inner.parent_path_len == 0);
        self.outer.push(core::mem::replace(&mut self.current, inner));
    }

    pub(super) fn leave(&mut self, span: &Span<'_>, is_whole: bool) {
        self.flush();
        let is_own = is_whole && !span.bits.is_empty();
        let is_deepest_shown = self.selection.depth == Some(self.segments.len());
        if let Some(Fold { count, first_bit, bits }) = self.fold.take_if(|_| is_deepest_shown) {
            // What an offset leads to lies outside the field's own span.
            let is_inside = is_own && span.bits.contains(&first_bit);
            let span = if is_inside { span.clone() } else { span.at(bits) };
            let (field, meaning) =
                (Field::new(&self.path, &span, Value::Group), self.current.meaning.as_deref());
            self.outlet.field(&Field { folded: count, meaning, ..field });
        } else if is_own && !self.current.has_value {
            let value =
                if self.current.has_contents { Value::Group } else { Value::Bytes(span.bytes()) };
            self.value(None, span, value);
        }
        let Some(outer) = self.outer.pop() else { return };
        let inner = core::mem::replace(&mut self.current, outer);
        self.current.has_contents |= inner.has_contents;
        self.path.truncate(inner.parent_path_len);
        self.segments.pop();
    }

    pub(super) fn value(&mut self, part: Option<&'static str>, span: &Span<'_>, value: Value<'_>) {
        self.emit(part, None, span, value);
    }

    fn emit(
        &mut self,
        part: Option<&'static str>,
        variant: Option<&'static str>,
        span: &Span<'_>,
        value: Value<'_>,
    ) {
        let is_converting = self.current.conversions > 0;
        if !is_converting {
            self.flush();
        }
        self.follows_tag = part == TAG;
        self.current.has_contents = true;
        self.current.has_value |= part.is_none();
        let is_leaf = value != Value::Group;
        if let Some(coverage) = self.coverage.as_mut().filter(|_| is_leaf) {
            coverage.add(&span.bits);
        }
        if !self.current.is_selected || !self.selection.touches(&span.bits) {
            return;
        }
        if self.selection.depth.is_some_and(|depth| self.segments.len() > depth) {
            if is_leaf {
                self.add_to_fold(&span.bits);
            }
            return;
        }
        let meaning = self.current.meaning.as_deref().filter(|_| part.is_none());
        let field = Field { part, variant, meaning, ..Field::new(&self.path, span, value) };
        if is_converting || part == TAG {
            self.waiting.push(Stored::new(&field));
        } else {
            self.outlet.field(&field);
        }
    }

    fn add_to_fold(&mut self, bits: &Range<u64>) {
        let fold =
            self.fold.get_or_insert(Fold { count: 0, first_bit: bits.start, bits: bits.clone() });
        fold.count += 1;
        fold.bits = fold.bits.start.min(bits.start)..fold.bits.end.max(bits.end);
    }

    pub(super) fn flush(&mut self) {
        self.waiting.drain(..).for_each(|stored| self.outlet.field(&stored.field()));
    }

    fn waiting_tag(&mut self) -> Option<&mut Field<'static>> {
        self.waiting.last_mut().map(|last| &mut last.plain).filter(|last| last.part == TAG)
    }

    pub(super) fn keep_tag_as(&mut self, name: &'static str) {
        self.waiting_tag().into_iter().for_each(|tag| tag.kept_as = Some(name));
    }

    pub(super) fn variant(&mut self, name: &'static str, span: &Span<'_>) {
        if core::mem::take(&mut self.follows_tag) {
            self.waiting_tag().into_iter().for_each(|tag| tag.variant = Some(name));
        } else {
            self.emit(Some("variant"), Some(name), span, Value::Text(name));
        }
    }

    pub(super) fn start_conversion(&mut self) {
        if self.current.conversions == 0 {
            self.flush();
        }
        self.current.conversions += 1;
    }

    pub(super) fn end_conversion(&mut self, meaning: Option<&dyn Display>) {
        self.current.conversions = self.current.conversions.saturating_sub(1);
        let Some(meaning) = meaning.filter(|_| self.current.is_selected) else { return };
        let mut text = Short(String::new());
        let is_whole = write!(text, "{}", Escaped(meaning)).is_ok();
        match self.waiting.iter_mut().rfind(|line| line.plain.part == self.part) {
            Some(line) if says_the_same(line.field().value, &text.0, is_whole) => {
                line.meaning = None
            }
            Some(line) => line.meaning = Some(text.0 + if is_whole { "" } else { ".." }),
            // Of a whole struct or list, the start alone says less than its fields do.
            None if self.part.is_none() => self.current.meaning = is_whole.then_some(text.0),
            None => {}
        }
    }

    pub(super) fn fault(&mut self, error: &Error, span: &Span<'_>) {
        self.flush();
        let placed = || self.segments.iter().rev().copied().fold(error.duplicate(), Error::within);
        self.first_fault.get_or_insert_with(placed);
        self.outlet.fault(Fault::new(error).inside(&self.path).among(span.base, span.input));
    }

    pub(super) fn hold(&mut self) {
        self.flush();
        self.outlet.hold();
        self.holds.push((self.current.has_contents, self.fold.clone()));
    }

    pub(super) fn release(&mut self, wanted: bool) {
        self.flush();
        self.outlet.release(wanted);
        if let Some(before) = self.holds.pop().filter(|_| !wanted) {
            (self.current.has_contents, self.fold) = before;
        }
    }
}

/// Whether a conversion left `value` as it prints, or as far as that is known.
fn says_the_same(value: Value<'_>, meaning: &str, is_whole: bool) -> bool {
    let is_meant = |text: &[u8]| {
        let meaning = meaning.as_bytes();
        if is_whole { text == meaning } else { text.starts_with(meaning) }
    };
    match value {
        Value::Unsigned(number) => meaning.parse() == Ok(number),
        Value::Signed(number) => meaning.parse() == Ok(number),
        Value::Text(text) if is_meant(text.as_bytes()) => true,
        Value::Bytes(bytes) if is_meant(bytes) => true,
        _ => value.to_string() == meaning,
    }
}

/// Text that fails once it fills a line, so that printing a large value stops there.
struct Short(String);

impl Write for Short {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.0.len() + text.len() > TEXT_SHOWN {
            return Err(fmt::Error);
        }
        self.0.write_str(text)
    }
}
