//! Watching a reader.

use core::cell::RefCell;
use core::fmt::{self, Display};

use super::tracker::Tracker;
use super::{Field, Observer, Selection, Span, Value, Visitor};
use crate::{Error, Forward, Mode, Reader, Result, Segment};

/// Calls a function, or any other [`Visitor`], with each field that a reader reads.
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
pub struct Inspector<V: Visitor>(RefCell<Tracker<V>>);

/// A reader that reports to an [`Inspector`].
pub type Watched<'a, 'i> = Reader<'a, Forward<&'i dyn Observer>>;

impl<F: FnMut(&Field<'_>)> Inspector<F> {
    /// An inspector that calls `visit`.
    pub fn new(visit: F) -> Self {
        Self(RefCell::new(Tracker::new(Selection::all(), visit)))
    }
}

impl<'v> Inspector<&'v mut dyn Visitor> {
    /// An inspector that shows `visitor` the fields in `selection`.
    pub fn showing(selection: Selection, visitor: &'v mut dyn Visitor) -> Self {
        Self(RefCell::new(Tracker::new(selection, visitor)))
    }
}

impl<V: Visitor> Inspector<V> {
    /// `reader`, reporting to this inspector.
    pub fn watch<'a, 'i>(&'i self, reader: Reader<'a>) -> Reader<'a, impl Mode + 'i + use<'i, V>> {
        reader.watched_by(self)
    }

    /// Watches `read` take the whole input of `reader`, and then reports the bytes that it left
    /// [unread](Field::is_unread).
    ///
    /// # Errors
    /// If `read` fails.
    pub fn read<'a, 'i, T>(
        &'i self,
        reader: Reader<'a>,
        read: impl FnOnce(&mut Watched<'a, 'i>) -> Result<T>,
    ) -> Result<T> {
        let (result, span) = self.follow(reader, read);
        self.0.borrow_mut().end_input(&span, result.is_ok());
        result
    }

    /// [`read`](Self::read) for a record of a stream, whose input ends where it does.
    pub(crate) fn read_start<'a, 'i, T>(
        &'i self,
        reader: Reader<'a>,
        read: impl FnOnce(&mut Watched<'a, 'i>) -> Result<T>,
    ) -> Result<T> {
        let (result, span) = self.follow(reader, read);
        let input = if result.is_ok() { span.bytes() } else { span.input };
        self.0.borrow_mut().end_input(&Span { input, ..span }, result.is_ok());
        result
    }

    /// The result of `read`, and what the reader went past.
    fn follow<'a, 'i, T>(
        &'i self,
        reader: Reader<'a>,
        read: impl FnOnce(&mut Watched<'a, 'i>) -> Result<T>,
    ) -> (Result<T>, Span<'a>) {
        self.0.borrow_mut().start_input();
        let mut reader = reader.watched_by(self);
        let start = reader.mark();
        (read(&mut reader), reader.span(start))
    }

    /// Says that what is read from now on is another input, called `name`, with offsets of its own.
    pub fn begin(&self, name: &str) {
        self.0.borrow_mut().name_input(name);
    }

    pub(crate) fn pause(&self) {
        self.0.borrow_mut().pause();
    }

    pub(super) fn take_first_fault(&self) -> Option<Error> {
        self.0.borrow_mut().first_fault.take()
    }

    fn unless_muted(&self, update: impl FnOnce(&mut Tracker<V>)) {
        let tracker = &mut *self.0.borrow_mut();
        if tracker.muted == 0 {
            update(tracker);
        }
    }
}

impl<V: Visitor> Observer for Inspector<V> {
    fn enter(&self, segment: Segment) {
        self.unless_muted(|tracker| tracker.enter(segment));
    }

    fn leave(&self, span: Span<'_>, is_whole: bool) {
        self.unless_muted(|tracker| tracker.leave(&span, is_whole));
    }

    fn part(&self, part: Option<&'static str>) {
        self.unless_muted(|tracker| tracker.part = part);
    }

    fn value(&self, part: Option<&'static str>, span: Span<'_>, value: Value<'_>) {
        self.unless_muted(|tracker| tracker.value(part.or(tracker.part), &span, value));
    }

    fn tag_kept_as(&self, name: &'static str) {
        self.unless_muted(|tracker| tracker.keep_tag_as(name));
    }

    fn variant(&self, name: &'static str, span: Span<'_>) {
        self.unless_muted(|tracker| tracker.variant(name, &span));
    }

    fn converting(&self) {
        self.unless_muted(Tracker::start_conversion);
    }

    fn converted(&self, meaning: Option<&dyn Display>) {
        self.unless_muted(|tracker| tracker.end_conversion(meaning));
    }

    fn fault(&self, error: &Error, span: Span<'_>) {
        self.unless_muted(|tracker| tracker.fault(error, &span));
    }

    fn hold(&self) {
        self.unless_muted(Tracker::hold);
    }

    fn release(&self, wanted: bool) {
        self.unless_muted(|tracker| tracker.release(wanted));
    }

    fn mute(&self) {
        self.0.borrow_mut().muted += 1;
    }

    fn unmute(&self) {
        self.0.borrow_mut().muted -= 1;
    }

    fn has_stopped(&self) -> bool {
        self.0.borrow().has_stopped()
    }
}

impl<V: Visitor> Drop for Inspector<V> {
    fn drop(&mut self) {
        self.0.get_mut().flush();
    }
}

impl<V: Visitor> fmt::Debug for Inspector<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inspector").finish_non_exhaustive()
    }
}
