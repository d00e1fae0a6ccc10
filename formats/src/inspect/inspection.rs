//! All the fields of one value.

use alloc::vec::Vec;
use core::fmt;
use core::ops::ControlFlow;

use super::field::Stored;
use super::{Fault, Field, Inspector, Selection, Style, Value, Visitor, Watched};
use crate::{Decode, Error, Reader, Result};

/// Reads a `T` that takes the whole of `bytes`, and keeps its fields up to the end or the damage.
///
/// ```
/// use formats::inspect::{Value, inspect};
///
/// #[derive(formats::Decode)]
/// #[format(big, msb_first)]
/// struct Header<'a> {
///     #[format(bits = 4)]
///     version: u8,
///     #[format(bits = 12)]
///     id: u16,
///     #[format(len_prefix = u8)]
///     name: &'a str,
/// }
///
/// let inspection = inspect::<Header>(b"\x21\x00\x02ls");
/// let id = inspection.get("id").unwrap();
/// assert_eq!((id.bits, id.value), (4..16, Value::Unsigned(256)));
/// assert_eq!(inspection.to_string(), r#"  offset    bits  bytes                      field
///        0       4  0010....                   version = 2
///        0.4    12  ....0001 00000000          id = 256 (0x100)
///        2       8  02                         name (length) = 2
///        3      16  6c 73                      name = "ls"
/// "#);
/// ```
pub fn inspect<'a, T: Decode<'a>>(bytes: &'a [u8]) -> Inspection {
    inspect_with::<T, ()>(bytes, ())
}

/// [`inspect`] with a context.
pub fn inspect_with<'a, T: Decode<'a, C>, C>(bytes: &'a [u8], context: C) -> Inspection {
    let mut found = Found::default();
    let inspector = Inspector::showing(Selection::all(), &mut found);
    let read = inspector.read(Reader::new(bytes).lenient(), |reader| {
        reader.read_with::<T, C>(context).and_then(|_| reader.finish())
    });
    let first_fault = inspector.take_first_fault();
    drop(inspector);
    Inspection { found, first_fault, error: read.err() }
}

impl<'a> Reader<'a> {
    /// Runs `read` leniently, and lists the damage that it has gone past.
    pub(crate) fn listing_faults<T>(
        self,
        read: impl FnOnce(&mut Watched<'a, '_>) -> Result<T>,
    ) -> Result<(T, Vec<Fault>)> {
        let mut faults = Faults(Vec::new());
        let inspector = Inspector::showing(Selection::all().depth(0), &mut faults);
        let value = read(&mut self.lenient().watched_by(&inspector))?;
        drop(inspector);
        Ok((value, faults.0))
    }
}

struct Faults(Vec<Fault>);

impl Visitor for Faults {
    fn field(&mut self, _: &Field<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn fault(&mut self, fault: &Fault) {
        self.0.push(fault.clone());
    }
}

/// What [`inspect`] found. It prints as an annotated dump, followed by any faults and the error.
#[derive(Debug)]
pub struct Inspection {
    found: Found,
    first_fault: Option<Error>,
    error: Option<Error>,
}

#[derive(Debug, Default)]
struct Found {
    fields: Vec<Stored>,
    faults: Vec<Fault>,
}

impl Visitor for Found {
    fn field(&mut self, field: &Field<'_>) -> ControlFlow<()> {
        self.fields.push(Stored::new(field));
        ControlFlow::Continue(())
    }

    fn fault(&mut self, fault: &Fault) {
        self.faults.push(fault.clone());
    }
}

impl Inspection {
    /// The fields that hold no others, in the order they were read.
    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.all().filter(|field| field.value != Value::Group && !field.is_unread())
    }

    /// The field at `path`, which may be made of others.
    pub fn get(&self, path: &str) -> Option<Field<'_>> {
        self.all().find(|field| field.path == path && field.part.is_none())
    }

    /// The stretches of the input that no field took, if reading came to its end.
    pub fn unread(&self) -> impl Iterator<Item = Field<'_>> {
        self.all().filter(Field::is_unread)
    }

    /// The damage that reading went past.
    pub fn faults(&self) -> &[Fault] {
        &self.found.faults
    }

    /// The first damage, whether or not reading went on after it.
    pub fn error(&self) -> Option<&Error> {
        self.first_fault.as_ref().or(self.error.as_ref())
    }

    fn all(&self) -> impl Iterator<Item = Field<'_>> {
        self.found.fields.iter().map(Stored::field)
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", Field::HEADING)?;
        self.all().filter(|field| !field.is_outline()).try_for_each(|it| writeln!(f, "{it}"))?;
        self.faults().iter().try_for_each(|it| writeln!(f, "{}", Style::default().fault(it)))?;
        self.error.iter().try_for_each(|error| writeln!(f, "error: {error}"))
    }
}
