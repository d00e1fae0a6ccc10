//! A `Lazy` is the value that it holds, or else an object that keeps its bytes.

use alloc::string::String;
use core::fmt;
use core::marker::PhantomData;

use serde_core::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde_core::de::{
    self, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor,
};
use serde_core::ser::{SerializeMap, Serializer};

use super::manner::Manner;
use super::{Input, Json, Output, Parser};
use crate::{Decode, ErrorKind, Lazy};

/// The one key of that object, which no field can have.
const UNREADABLE: &str = "(unreadable)";

impl<'a, T: Json<'a> + Decode<'a, C>, C: Clone> Json<'a> for Lazy<'a, T, C> {
    const NULLABLE: bool = T::NULLABLE;

    fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
        let mut trail = out.writing.trail.get();
        let loaded = self.load(&mut trail);
        out.writing.trail.set(trail);
        let bytes = match (loaded, self.bare_bytes().filter(|_| !T::NULLABLE)) {
            (Ok(value), _) => return out.nested(|out| value.to_json(out)),
            (Err(error), Some(bytes)) if !matches!(error.kind(), ErrorKind::Limit(_)) => bytes,
            (Err(error), _) => return Err(out.error(error)),
        };
        let mut object = out.serializer.serialize_map(Some(1))?;
        object.serialize_entry(UNREADABLE, &out.writing.show(&bytes, Manner::default()))?;
        object.end()
    }

    fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
        input.nested(|input| match T::NULLABLE {
            true => T::from_json(input).map(Self::from),
            false => {
                input.deserializer.deserialize_any(Either(input.parser, input.manner, PhantomData))
            }
        })
    }
}

/// Looks at the first key of an object, and hands anything else on.
struct Either<'a, 'p, T, C>(&'p Parser<'a>, Manner, PhantomData<(T, C)>);

impl<'a, T: Json<'a> + 'a, C> Either<'a, '_, T, C> {
    fn value<'de, D: Deserializer<'de>>(self, from: D) -> Result<Lazy<'a, T, C>, D::Error> {
        self.0.expect::<T>(self.1).deserialize(from).map(Lazy::from)
    }
}

macro_rules! scalars {
    ($($visit:ident: $type:ty),*) => {$(
        fn $visit<E: de::Error>(self, scalar: $type) -> Result<Self::Value, E> {
            self.value(scalar.into_deserializer())
        }
    )*};
}

impl<'a, 'de, T: Json<'a> + 'a, C> Visitor<'de> for Either<'a, '_, T, C> {
    type Value = Lazy<'a, T, C>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_seq<A: SeqAccess<'de>>(self, array: A) -> Result<Self::Value, A::Error> {
        self.value(SeqAccessDeserializer::new(array))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        match object.next_key::<String>()? {
            Some(key) if key == UNREADABLE => {
                object.next_value_seed(self.0.expect(Manner::default())).map(Lazy::unreadable)
            }
            first => self.value(MapAccessDeserializer::new(Begun(Some(first), object))),
        }
    }
}

/// An object whose first key, or the lack of any, has been read.
struct Begun<A>(Option<Option<String>>, A);

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Begun<A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        match self.0.take() {
            Some(first) => first.map(|key| seed.deserialize(key.into_deserializer())).transpose(),
            None => self.1.next_key_seed(seed),
        }
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.1.next_value_seed(seed)
    }
}
