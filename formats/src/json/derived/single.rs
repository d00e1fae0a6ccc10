//! The only field of a tuple struct or variant, which stands for the whole.

use core::marker::PhantomData;

use serde_core::de::{self, DeserializeSeed, Deserializer};
use serde_core::ser::{self, Serialize, Serializer};

use super::{Entries, Fields, Key, Manner, Members, Offers, Shape, Way};
use crate::json::output::Writing;
use crate::json::{Input, Json, Output, Parser};

pub struct Single;

const ONE_FIELD: &str = "this type must have exactly one field";

impl Shape for Single {
    fn write<'a, T: Fields<'a, VARIANT>, const VARIANT: usize, S: Serializer>(
        value: &T,
        Output { serializer, writing, manner }: Output<'_, S>,
    ) -> Result<S::Ok, S::Error> {
        let mut member = ToValue { serializer: Some(serializer), written: None, writing, manner };
        value.write_fields(&mut member)?;
        member.written.ok_or_else(|| ser::Error::custom(ONE_FIELD))
    }

    fn read<'a, 'de, T: Fields<'a, VARIANT>, const VARIANT: usize, D: Deserializer<'de>>(
        Input { deserializer, parser, manner }: Input<'a, '_, D>,
        slot: &mut Option<T>,
    ) -> Result<(), D::Error> {
        let mut entry =
            FromValue { deserializer: Some(deserializer), parser, manner, input: PhantomData };
        T::read_fields(&mut entry, &mut |_| Ok(()), slot)
    }
}

struct ToValue<'w, S: Serializer> {
    serializer: Option<S>,
    written: Option<S::Ok>,
    writing: &'w Writing,
    manner: Manner,
}

impl<S: Serializer> Members for ToValue<'_, S> {
    type Error = S::Error;

    fn manner(&mut self) -> &mut Manner {
        &mut self.manner
    }

    fn put<'a, T, W: Way<T, Shown: Json<'a>>>(
        &mut self,
        mut key: Key<T, W>,
        value: &T,
    ) -> Result<(), S::Error> {
        let serializer = self.serializer.take().ok_or_else(|| ser::Error::custom(ONE_FIELD))?;
        let write = |shown: &_| self.writing.show(shown, key.manner).serialize(serializer);
        self.written = Some(key.way.show(value, write).map_err(|why| self.writing.refuse(why))??);
        Ok(())
    }
}

struct FromValue<'a, 'p, 'de, D> {
    deserializer: Option<D>,
    parser: &'p Parser<'a>,
    manner: Manner,
    input: PhantomData<&'de ()>,
}

impl<'a, 'de, D: Deserializer<'de>> Entries<'a> for FromValue<'a, '_, 'de, D> {
    type Error = D::Error;

    fn manner(&mut self) -> &mut Manner {
        &mut self.manner
    }

    fn each(&mut self, offer_all: Offers<'_, Self, D::Error>) -> Result<(), D::Error> {
        offer_all(self)
    }

    fn offer<T, W: Way<T, Shown: Json<'a>>>(
        &mut self,
        key: &mut Key<T, W>,
    ) -> Result<(), D::Error> {
        let deserializer = self.deserializer.take().ok_or_else(|| de::Error::custom(ONE_FIELD))?;
        key.set(self.parser.expect(key.manner).deserialize(deserializer)?)
    }
}
