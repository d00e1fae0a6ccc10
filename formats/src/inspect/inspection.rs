//! All the fields of one value.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::{Field, Inspector, Value};
use crate::{Decode, Error, Reader};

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
    let mut fields = Vec::new();
    let inspector = Inspector::new(|field| fields.push(Stored::new(field)));
    let error = {
        let mut reader = inspector.watch(Reader::new(bytes));
        reader.read_with::<T, C>(context).and_then(|_| reader.finish()).err()
    };
    drop(inspector);
    Inspection { fields, error }
}

/// What [`inspect`] found. It prints as an annotated dump, followed by the error if there is one.
#[derive(Debug)]
pub struct Inspection {
    fields: Vec<Stored>,
    error: Option<Error>,
}

impl Inspection {
    /// The fields that hold no others, in the order they were read.
    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.fields.iter().map(Stored::field).filter(|field| field.value != Value::Group)
    }

    /// The field at `path`, which may be made of others.
    pub fn get(&self, path: &str) -> Option<Field<'_>> {
        self.fields
            .iter()
            .map(Stored::field)
            .find(|field| field.path == path && field.part.is_none())
    }

    /// Why reading stopped early, if it did.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", Field::HEADING)?;
        self.fields().try_for_each(|field| writeln!(f, "{field}"))?;
        self.error.iter().try_for_each(|error| writeln!(f, "error: {error}"))
    }
}

/// A [`Field`] with its own copy of what that borrows.
#[derive(Debug)]
pub(super) struct Stored {
    plain: Field<'static>,
    path: String,
    bytes: Vec<u8>,
    value_bytes: Vec<u8>,
    value_text: String,
}

impl Stored {
    pub(super) fn new(field: &Field<'_>) -> Self {
        let (mut value_bytes, mut value_text) = (Vec::new(), String::new());
        let value = match field.value {
            Value::Unsigned(number) => Value::Unsigned(number),
            Value::Signed(number) => Value::Signed(number),
            Value::Float(number) => Value::Float(number),
            Value::Bool(flag) => Value::Bool(flag),
            Value::Group => Value::Group,
            Value::Bytes(bytes) => {
                value_bytes = bytes.into();
                Value::Bytes(&[])
            }
            Value::Text(text) => {
                value_text = text.into();
                Value::Text("")
            }
        };
        let Field { part, variant, bit_order, .. } = *field;
        let plain = Field {
            path: "",
            part,
            variant,
            bits: field.bits.clone(),
            bytes: &[],
            value,
            bit_order,
        };
        Self { plain, path: field.path.into(), bytes: field.bytes.into(), value_bytes, value_text }
    }

    pub(super) fn field(&self) -> Field<'_> {
        let value = match self.plain.value {
            Value::Bytes(_) => Value::Bytes(&self.value_bytes),
            Value::Text(_) => Value::Text(&self.value_text),
            plain => plain,
        };
        Field { path: &self.path, bytes: &self.bytes, value, ..self.plain.clone() }
    }
}
