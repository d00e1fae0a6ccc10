//! Whoever is shown the fields.

use core::ops::ControlFlow;

use super::{Fault, Field};

/// What an [`Inspector`](super::Inspector) reports to. Any closure that takes a [`Field`] is one.
///
/// ```
/// use core::ops::ControlFlow;
/// use formats::Reader;
/// use formats::inspect::{Field, Inspector, Selection, Visitor};
///
/// struct First(String);
///
/// impl Visitor for First {
///     fn field(&mut self, field: &Field<'_>) -> ControlFlow<()> {
///         self.0.push_str(field.path);
///         ControlFlow::Break(())
///     }
/// }
///
/// let mut first = First(String::new());
/// let read = Inspector::showing(Selection::all(), &mut first)
///     .read(Reader::new(&[1, 2]), |reader| reader.read::<(u8, u8)>());
/// assert!(first.0 == "0" && read.is_err());
/// ```
pub trait Visitor {
    /// Takes a field. After a break it gets no more, and the reader fails at its next field.
    fn field(&mut self, field: &Field<'_>) -> ControlFlow<()>;

    /// Takes damage that the reader went past.
    fn fault(&mut self, _fault: &Fault) {}

    /// Hears that the offsets from here on count in another input, called `name`.
    fn input(&mut self, _name: &str) {}

    /// Hears that the next field may be a while, since a stream is about to wait for input.
    fn pause(&mut self) {}

    /// Takes the input from `offset` on once it has been read, unless only a part was selected.
    fn bytes(&mut self, _offset: u64, _bytes: &[u8]) {}
}

impl<F: FnMut(&Field<'_>)> Visitor for F {
    fn field(&mut self, field: &Field<'_>) -> ControlFlow<()> {
        self(field);
        ControlFlow::Continue(())
    }
}

impl Visitor for &mut dyn Visitor {
    fn field(&mut self, field: &Field<'_>) -> ControlFlow<()> {
        (**self).field(field)
    }

    fn fault(&mut self, fault: &Fault) {
        (**self).fault(fault);
    }

    fn input(&mut self, name: &str) {
        (**self).input(name);
    }

    fn pause(&mut self) {
        (**self).pause();
    }

    fn bytes(&mut self, offset: u64, bytes: &[u8]) {
        (**self).bytes(offset, bytes);
    }
}
