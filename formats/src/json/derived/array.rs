//! Numbered fields, as an array.

use core::fmt;
use core::marker::PhantomData;

use serde_core::de::{Deserializer, Error as _, IgnoredAny, SeqAccess, Visitor};
use serde_core::ser::{SerializeSeq, Serializer};

use super::{Entries, Fields, Key, Manner, Members, Offers, Shape, Way};
use crate::json::output::Writing;
use crate::json::{Input, Json, Output, Parser};

pub struct Array;

impl Shape for Array {
    fn write<'a, T: Fields<'a, VARIANT>, const VARIANT: usize, S: Serializer>(
        value: &T,
        Output { serializer, writing, manner }: Output<'_, S>,
    ) -> Result<S::Ok, S::Error> {
        let mut members =
            ToArray { array: serializer.serialize_seq(None)?, len: 0, writing, manner };
        value.write_fields(&mut members)?;
        members.array.end()
    }

    fn read<'a, 'de, T: Fields<'a, VARIANT>, const VARIANT: usize, D: Deserializer<'de>>(
        Input { deserializer, parser, manner }: Input<'a, '_, D>,
        slot: &mut Option<T>,
    ) -> Result<(), D::Error> {
        deserializer.deserialize_seq(Expected::<T, VARIANT>(parser, manner, slot))
    }
}

struct ToArray<'w, A> {
    array: A,
    len: usize,
    writing: &'w Writing,
    manner: Manner,
}

impl<A: SerializeSeq> Members for ToArray<'_, A> {
    type Error = A::Error;

    fn manner(&mut self) -> &mut Manner {
        &mut self.manner
    }

    fn put<'a, T, W: Way<T, Shown: Json<'a>>>(
        &mut self,
        mut key: Key<T, W>,
        value: &T,
    ) -> Result<(), A::Error> {
        if key.is_computed() {
            return Ok(());
        }
        let Self { array, len, writing, .. } = self;
        let write = |shown: &_| array.serialize_element(&writing.show(shown, key.manner));
        let written = key.way.show(value, write).unwrap_or_else(|why| Err(writing.refuse(why)));
        *len += 1;
        writing.progress.within(*len - 1, written)
    }
}

struct Expected<'a, 'p, T, const VARIANT: usize>(&'p Parser<'a>, Manner, &'p mut Option<T>);

impl<'a, 'de, T: Fields<'a, VARIANT>, const VARIANT: usize> Visitor<'de>
    for Expected<'a, '_, T, VARIANT>
{
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, array: A) -> Result<(), A::Error> {
        let Self(parser, manner, slot) = self;
        let mut entries = FromArray { array, len: 0, parser, manner, input: PhantomData };
        T::read_fields(&mut entries, &mut |_| Ok(()), slot)
    }
}

struct FromArray<'a, 'p, 'de, A> {
    array: A,
    /// How many items have been read.
    len: usize,
    parser: &'p Parser<'a>,
    manner: Manner,
    input: PhantomData<&'de ()>,
}

impl<'a, 'de, A: SeqAccess<'de>> Entries<'a> for FromArray<'a, '_, 'de, A> {
    type Error = A::Error;

    fn manner(&mut self) -> &mut Manner {
        &mut self.manner
    }

    fn each(&mut self, offer_all: Offers<'_, Self, A::Error>) -> Result<(), A::Error> {
        offer_all(self)?;
        match self.array.next_element::<IgnoredAny>()? {
            Some(_) => {
                Err(A::Error::custom(format_args!("expected {} items, found more", self.len)))
            }
            None => Ok(()),
        }
    }

    fn offer<T, W: Way<T, Shown: Json<'a>>>(
        &mut self,
        key: &mut Key<T, W>,
    ) -> Result<(), A::Error> {
        if key.is_computed() {
            return Ok(());
        }
        let shown = self.array.next_element_seed(self.parser.expect(key.manner));
        let shown = shown.and_then(|shown| shown.ok_or_else(|| A::Error::custom("missing item")));
        self.len += 1;
        self.parser.progress.within(self.len - 1, shown.and_then(|shown| key.set(shown)))
    }
}
