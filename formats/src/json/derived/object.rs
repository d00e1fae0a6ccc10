//! Named fields, as an object.

use core::fmt;

use serde_core::de::{Deserializer, Error as _, MapAccess, Visitor};
use serde_core::ser::{SerializeMap, Serializer};

use super::{Entries, Fields, Key, Manner, Members, Name, Offers, Shape, Way};
use crate::json::output::Writing;
use crate::json::{Input, Json, Output, Parser};

pub struct Object;

impl Shape for Object {
    fn write<'a, T: Fields<'a, VARIANT>, const VARIANT: usize, S: Serializer>(
        value: &T,
        Output { serializer, writing, manner }: Output<'_, S>,
    ) -> Result<S::Ok, S::Error> {
        let mut members = ToObject { object: serializer.serialize_map(None)?, writing, manner };
        value.write_fields(&mut members)?;
        members.object.end()
    }

    fn read<'a, 'de, T: Fields<'a, VARIANT>, const VARIANT: usize, D: Deserializer<'de>>(
        Input { deserializer, parser, manner }: Input<'a, '_, D>,
        slot: &mut Option<T>,
    ) -> Result<(), D::Error> {
        deserializer.deserialize_map(Expected::<T, VARIANT>(parser, manner, slot))
    }
}

struct ToObject<'w, M> {
    object: M,
    writing: &'w Writing,
    manner: Manner,
}

impl<M: SerializeMap> Members for ToObject<'_, M> {
    type Error = M::Error;

    fn manner(&mut self) -> &mut Manner {
        &mut self.manner
    }

    #[inline]
    fn put<'a, T, W: Way<T, Shown: Json<'a>>>(
        &mut self,
        mut key: Key<T, W>,
        value: &T,
    ) -> Result<(), M::Error> {
        if key.is_left_out(value) {
            return Ok(());
        }
        let Self { object, writing, .. } = self;
        let write = |shown: &_| object.serialize_entry(key.name, &writing.show(shown, key.manner));
        let written = key.way.show(value, write).unwrap_or_else(|why| Err(writing.refuse(why)));
        writing.progress.within(key.name, written)
    }
}

struct Expected<'a, 'p, T, const VARIANT: usize>(&'p Parser<'a>, Manner, &'p mut Option<T>);

impl<'a, 'de, T: Fields<'a, VARIANT>, const VARIANT: usize> Visitor<'de>
    for Expected<'a, '_, T, VARIANT>
{
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, object: A) -> Result<(), A::Error> {
        let Self(parser, manner, slot) = self;
        T::read_fields(
            &mut FromObject { object, parser, manner, key: Name::default() },
            &mut |_| Ok(()),
            slot,
        )
    }
}

struct FromObject<'a, 'p, 'de, A> {
    object: A,
    parser: &'p Parser<'a>,
    manner: Manner,
    /// That of the entry at hand.
    key: Name<'de>,
}

impl<'a, 'de, A: MapAccess<'de>> Entries<'a> for FromObject<'a, '_, 'de, A> {
    type Error = A::Error;

    fn manner(&mut self) -> &mut Manner {
        &mut self.manner
    }

    fn each(&mut self, offer_all: Offers<'_, Self, A::Error>) -> Result<(), A::Error> {
        while let Some(key) = self.object.next_key()? {
            self.key = key;
            offer_all(self)?;
            if !self.key.is_taken() {
                self.key.start_listing();
                offer_all(self)?;
                return Err(self.key.unknown("key"));
            }
        }
        Ok(())
    }

    #[inline]
    fn offer<T, W: Way<T, Shown: Json<'a>>>(
        &mut self,
        key: &mut Key<T, W>,
    ) -> Result<(), A::Error> {
        let name = key.name;
        if key.is_computed() && self.key.is_listing() || !self.key.is(name) {
            Ok(())
        } else if key.is_computed() {
            Err(A::Error::custom(format_args!("the writer computes `{name}`: leave it out")))
        } else if key.is_read() {
            Err(A::Error::custom(format_args!("duplicate key `{name}`")))
        } else {
            let shown = self.object.next_value_seed(self.parser.expect(key.manner));
            self.parser.progress.within(name, shown.and_then(|shown| key.set(shown)))
        }
    }
}
