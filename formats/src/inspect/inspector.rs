//! Turning what a reader tells into fields.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::RefCell;

use super::inspection::Stored;
use super::{Field, Observer, Span, Value};
use crate::{Mode, Reader, Segment};

/// Calls a function with each field that a reader reads.
///
/// A field made of others comes after them, as a [`Value::Group`].
///
/// ```
/// use formats::{Reader, inspect::Inspector};
///
/// let mut paths = Vec::new();
/// let inspector = Inspector::new(|field| paths.push(field.path.to_owned()));
/// inspector.watch(Reader::new(&[1, 2])).read::<(u8, u8)>()?;
/// drop(inspector);
/// assert_eq!(paths, ["0", "1"]);
/// # Ok::<(), formats::Error>(())
/// ```
pub struct Inspector<F: FnMut(&Field<'_>)>(RefCell<Tracker<F>>);

struct Tracker<F> {
    visit: F,
    path: String,
    open: Vec<Open>,
    part: Option<&'static str>,
    muted: u32,
    /// A tag, held back until its variant is known.
    tag: Option<Stored>,
    /// Fields that may yet be taken back, and where each such stretch starts.
    held: Vec<Stored>,
    holds: Vec<Hold>,
}

struct Hold {
    first: usize,
    /// Whether the enclosing field had contents before.
    had_contents: bool,
}

/// A field that is being read.
struct Open {
    parent_path_len: usize,
    has_value: bool,
    has_contents: bool,
}

impl<F: FnMut(&Field<'_>)> Inspector<F> {
    /// An inspector that calls `visit`.
    pub fn new(visit: F) -> Self {
        Self(RefCell::new(Tracker {
            visit,
            path: String::new(),
            open: Vec::new(),
            part: None,
            muted: 0,
            tag: None,
            held: Vec::new(),
            holds: Vec::new(),
        }))
    }

    /// `reader`, reporting to this inspector.
    pub fn watch<'a, 'i>(&'i self, reader: Reader<'a>) -> Reader<'a, impl Mode + 'i + use<'i, F>> {
        reader.watched_by(self)
    }

    fn unless_muted(&self, update: impl FnOnce(&mut Tracker<F>)) {
        let tracker = &mut *self.0.borrow_mut();
        if tracker.muted == 0 {
            update(tracker);
        }
    }
}

impl<F: FnMut(&Field<'_>)> Tracker<F> {
    fn release_tag(&mut self, variant: Option<&'static str>) -> bool {
        let Some(tag) = self.tag.take() else { return false };
        let field = Field { variant, ..tag.field() };
        if self.holds.is_empty() {
            (self.visit)(&field)
        } else {
            self.held.push(Stored::new(&field))
        }
        true
    }

    fn emit(
        &mut self,
        part: Option<&'static str>,
        variant: Option<&'static str>,
        span: Span<'_>,
        value: Value<'_>,
    ) {
        self.release_tag(None);
        let Span { bits, bytes, bit_order } = span;
        let field = Field { path: &self.path, part, variant, bits, bytes, value, bit_order };
        if part == Some("tag") {
            self.tag = Some(Stored::new(&field));
        } else if self.holds.is_empty() {
            (self.visit)(&field);
        } else {
            self.held.push(Stored::new(&field));
        }
        if let Some(open) = self.open.last_mut() {
            open.has_contents = true;
            open.has_value |= part.is_none();
        }
    }
}

impl<F: FnMut(&Field<'_>)> Observer for Inspector<F> {
    fn enter(&self, segment: Segment) {
        self.unless_muted(|tracker| {
            let parent_path_len = tracker.path.len();
            tracker.open.push(Open { parent_path_len, has_value: false, has_contents: false });
            // Writing to a string cannot fail.
            let _ = segment.print(&mut tracker.path, parent_path_len == 0);
        });
    }

    fn leave(&self, span: Option<Span<'_>>) {
        self.unless_muted(|tracker| {
            let Some(&Open { parent_path_len, has_value, has_contents }) = tracker.open.last()
            else {
                return;
            };
            if let Some(span) = span.filter(|span| !has_value && !span.bits.is_empty()) {
                let value = if has_contents { Value::Group } else { Value::Bytes(span.bytes) };
                tracker.emit(None, None, span, value);
            }
            let reported = tracker.open.pop().is_some_and(|open| open.has_contents);
            tracker.path.truncate(parent_path_len);
            if let Some(parent) = tracker.open.last_mut() {
                parent.has_contents |= reported;
            }
        });
    }

    fn part(&self, part: Option<&'static str>) {
        self.unless_muted(|tracker| tracker.part = part);
    }

    fn value(&self, part: Option<&'static str>, span: Span<'_>, value: Value<'_>) {
        self.unless_muted(|tracker| tracker.emit(part.or(tracker.part), None, span, value));
    }

    fn variant(&self, name: &'static str, span: Span<'_>) {
        self.unless_muted(|tracker| {
            if !tracker.release_tag(Some(name)) {
                tracker.emit(Some("variant"), Some(name), span, Value::Text(name));
            }
        });
    }

    fn hold(&self) {
        self.unless_muted(|tracker| {
            tracker.release_tag(None);
            let had_contents = tracker.open.last().is_some_and(|open| open.has_contents);
            tracker.holds.push(Hold { first: tracker.held.len(), had_contents });
        });
    }

    fn release(&self, wanted: bool) {
        self.unless_muted(|tracker| {
            tracker.release_tag(None);
            let Some(Hold { first, had_contents }) = tracker.holds.pop() else { return };
            if !wanted {
                tracker.held.truncate(first);
                tracker
                    .open
                    .last_mut()
                    .into_iter()
                    .for_each(|open| open.has_contents = had_contents);
            }
            if tracker.holds.is_empty() {
                tracker.held.drain(..).for_each(|held| (tracker.visit)(&held.field()));
            }
        });
    }

    fn mute(&self) {
        self.0.borrow_mut().muted += 1;
    }

    fn unmute(&self) {
        self.0.borrow_mut().muted -= 1;
    }
}

impl<F: FnMut(&Field<'_>)> Drop for Inspector<F> {
    fn drop(&mut self) {
        self.0.get_mut().release_tag(None);
    }
}

impl<F: FnMut(&Field<'_>)> core::fmt::Debug for Inspector<F> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Inspector").finish_non_exhaustive()
    }
}
