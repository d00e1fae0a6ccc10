//! What derived code calls. None of it is public API.
//!
//! A derived type lists its [`Key`]s, to [`Members`] on the way out and to [`Entries`] on the way in.
//! Its [`Shape`] says whether those make an object, an array or one value.
//!
//! A value that is read goes into a slot. To return it would copy it into each of serde's frames, and
//! a debug build would then run out of stack at a depth that the reader allows.

#![allow(missing_docs, clippy::missing_errors_doc, reason = "public only to derived code")]

mod array;
mod key;
mod object;
mod property;
mod single;
mod variants;
mod way;

pub use core::result::Result;

pub use serde_core::de::{Error as Failure, MapAccess};

pub use super::manner::{Computed, Manner, Style};
pub use array::Array;
pub use key::Key;
pub use object::Object;
pub use property::Unchecked;
pub use single::Single;
pub use variants::{Choice, Name, Variants, read_enum, write_lent, write_unit, write_variant};
pub use way::{Each, OrElse, Own, OwnOr, Way, converted, into_shown, shown_into};

pub use super::{Deserializer, Input, Json, Output, Serializer};

/// A function that offers each of a type's keys to the entries `E`.
pub type Offers<'f, E, Error> = &'f mut dyn FnMut(&mut E) -> Result<(), Error>;

/// The fields of a struct, or of the variant with that number.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a struct that derives `Json`")]
pub trait Fields<'a, const VARIANT: usize>: Sized {
    type Shape: Shape;

    fn write_fields<M: Members>(&self, members: &mut M) -> Result<(), M::Error>;

    /// Each entry is also shown to `outer`, the type into which this one is flattened.
    fn read_fields<E: Entries<'a>>(
        entries: &mut E,
        outer: Offers<'_, E, E::Error>,
        slot: &mut Option<Self>,
    ) -> Result<(), E::Error>;
}

/// A struct whose keys can stand among those of another.
pub trait Flat<'a>: Fields<'a, 0, Shape = Object> {}

impl<'a, T: Fields<'a, 0, Shape = Object>> Flat<'a> for T {}

pub trait Shape {
    fn write<'a, T: Fields<'a, VARIANT>, const VARIANT: usize, S: Serializer>(
        value: &T,
        out: Output<'_, S>,
    ) -> Result<S::Ok, S::Error>;

    fn read<'a, 'de, T: Fields<'a, VARIANT>, const VARIANT: usize, D: Deserializer<'de>>(
        input: Input<'a, '_, D>,
        slot: &mut Option<T>,
    ) -> Result<(), D::Error>;
}

/// Where fields are written.
pub trait Members {
    type Error;

    fn manner(&mut self) -> &mut Manner;

    fn put<'a, T, W: Way<T, Shown: Json<'a>>>(
        &mut self,
        key: Key<T, W>,
        value: &T,
    ) -> Result<(), Self::Error>;

    fn put_flat<'a, T: Flat<'a>>(&mut self, manner: Manner, value: &T) -> Result<(), Self::Error>
    where
        Self: Sized,
    {
        *self.manner() = manner;
        value.write_fields(self)
    }
}

/// Where fields are read from.
pub trait Entries<'a>: Sized {
    type Error: serde_core::de::Error;

    fn manner(&mut self) -> &mut Manner;

    /// Calls `offer_all`, which offers every key, until all the entries have been taken.
    fn each(&mut self, offer_all: Offers<'_, Self, Self::Error>) -> Result<(), Self::Error>;

    /// Reads the entry at hand into `key`, if it is that key's.
    fn offer<T, W: Way<T, Shown: Json<'a>>>(
        &mut self,
        key: &mut Key<T, W>,
    ) -> Result<(), Self::Error>;

    /// `each`, but with the keys of a `T` as well.
    fn each_and_flat<T: Flat<'a>>(
        &mut self,
        manner: Manner,
        offer_all: Offers<'_, Self, Self::Error>,
    ) -> Result<T, Self::Error> {
        *self.manner() = manner;
        filled(|slot| T::read_fields(self, offer_all, slot))
    }

    fn take<T, W>(&mut self, key: Key<T, W>) -> Result<T, Self::Error> {
        key.finish()
    }

    /// The error for a `skip` field whose expression would have panicked.
    fn fault(&self, name: &str) -> Self::Error {
        serde_core::de::Error::custom(format_args!("`{name}` cannot be computed from these values"))
    }
}

pub fn write_struct<'a, T: Fields<'a, 0>, S: Serializer>(
    value: &T,
    out: Output<'_, S>,
) -> Result<S::Ok, S::Error> {
    T::Shape::write::<T, 0, S>(value, out)
}

pub fn read_struct<'a, 'de, T: Fields<'a, 0>, D: Deserializer<'de>>(
    input: Input<'a, '_, D>,
) -> Result<T, D::Error> {
    filled(|slot| T::Shape::read::<T, 0, D>(input, slot))
}

/// What `read` puts in a slot.
#[inline]
fn filled<T, E: Failure>(read: impl FnOnce(&mut Option<T>) -> Result<(), E>) -> Result<T, E> {
    let mut slot = None;
    read(&mut slot)?;
    slot.ok_or_else(|| E::custom("the deserializer gave no value"))
}

/// Runs `work` in a frame of its own, so that its temporaries do not lie under what is nested.
#[inline]
pub fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}
