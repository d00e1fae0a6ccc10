//! Enums: a variant's name alone, or an object with that as its one key.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde_core::de::{
    self, Deserialize, DeserializeSeed, Deserializer, Error as _, MapAccess, Visitor,
};
use serde_core::ser::{Serialize, SerializeMap, Serializer};

use super::{Fields, Manner, Shape, Way, filled};
use crate::json::error::Quoted;
use crate::json::output::Writing;
use crate::json::{Input, Json, Output, Parser};

#[diagnostic::on_unimplemented(message = "`{Self}` is not an enum that derives `Json`")]
pub trait Variants<'a>: Sized {
    /// Puts in `slot` the variant without fields that is called `name`, if there is one.
    fn unit<E: de::Error>(name: &mut Name<'_>, slot: &mut Option<Self>) -> Result<(), E>;

    /// The same for a variant with fields.
    fn read_variant<'de, A: MapAccess<'de>>(
        choice: &mut Choice<'a, '_, 'de, A>,
        slot: &mut Option<Self>,
    ) -> Result<(), A::Error>;
}

/// A name from the input, which is compared with each known one in turn.
#[derive(Default)]
pub struct Name<'de> {
    text: Cow<'de, str>,
    is_taken: bool,
    /// Once it has proved unknown, those that it is compared with.
    known: Option<Vec<&'static str>>,
}

impl Name<'_> {
    /// Whether it is `name`, and nothing has claimed it yet.
    #[inline]
    pub fn is(&mut self, name: &'static str) -> bool {
        if let Some(known) = &mut self.known {
            known.push(name);
            return false;
        }
        let is_it = !self.is_taken && self.text == name;
        self.is_taken |= is_it;
        is_it
    }

    #[inline]
    pub(super) fn is_taken(&self) -> bool {
        self.is_taken
    }

    #[inline]
    pub(super) fn is_listing(&self) -> bool {
        self.known.is_some()
    }

    pub(super) fn start_listing(&mut self) {
        self.known = Some(Vec::new());
    }

    pub(super) fn unknown<E: de::Error>(&self, what: &str) -> E {
        const MOST_LISTED: usize = 24;
        let known = self.known.as_deref().unwrap_or_default();
        let listed: Vec<String> =
            known.iter().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
        let expected = match listed.join(", ") {
            _ if known.is_empty() => "none".into(),
            listed if known.len() > MOST_LISTED => format!("one of {listed}, ..."),
            listed if known.len() > 1 => format!("one of {listed}"),
            only => only,
        };
        E::custom(format_args!("unknown {what} {}, expected {expected}", Quoted(&self.text)))
    }

    /// [`Choice::lent`] for a variant without fields.
    pub fn lent<'a, T, W: Way<T, Shown: Variants<'a>>, E: de::Error>(
        &mut self,
        mut way: W,
        take: impl FnOnce(T),
    ) -> Result<(), E> {
        let mut shown = None;
        W::Shown::unit::<E>(self, &mut shown)?;
        shown.map_or(Ok(()), |shown| way.take(shown).map(take).map_err(E::custom))
    }
}

impl<'de> Deserialize<'de> for Name<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Text;

        impl<'de> Visitor<'de> for Text {
            type Value = Cow<'de, str>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a name")
            }

            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
                Ok(text.into())
            }

            fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
                Ok(String::from(text).into())
            }
        }

        deserializer.deserialize_str(Text).map(|text| Self { text, ..Self::default() })
    }
}

/// An object whose key has been read.
pub struct Choice<'a, 'p, 'de, A> {
    object: A,
    name: Name<'de>,
    parser: &'p Parser<'a>,
    manner: Manner,
}

impl<'a, 'de, A: MapAccess<'de>> Choice<'a, '_, 'de, A> {
    /// Puts that variant of a `T` in `slot`, if `name` is the key.
    pub fn variant<T: Fields<'a, VARIANT>, const VARIANT: usize>(
        &mut self,
        name: &'static str,
        slot: &mut Option<T>,
    ) -> Result<(), A::Error> {
        if !self.name.is(name) {
            return Ok(());
        }
        let read =
            self.object.next_value_seed(Payload::<T, VARIANT>(self.parser, self.manner, slot));
        self.parser.progress.within(name, read)
    }

    /// Hands over the chosen variant of an enum that stands for a variant of another.
    pub fn lent<T, W: Way<T, Shown: Variants<'a>>>(
        &mut self,
        mut way: W,
        take: impl FnOnce(T),
    ) -> Result<(), A::Error> {
        let mut shown = None;
        W::Shown::read_variant(self, &mut shown)?;
        shown.map_or(Ok(()), |shown| way.take(shown).map(take).map_err(A::Error::custom))
    }
}

struct Payload<'a, 'p, T, const VARIANT: usize>(&'p Parser<'a>, Manner, &'p mut Option<T>);

impl<'a, 'de, T: Fields<'a, VARIANT>, const VARIANT: usize> DeserializeSeed<'de>
    for Payload<'a, '_, T, VARIANT>
{
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        T::Shape::read::<T, VARIANT, D>(
            Input { deserializer, parser: self.0, manner: self.1 },
            self.2,
        )
    }
}

pub fn read_enum<'a, 'de, T: Variants<'a>, D: Deserializer<'de>>(
    Input { deserializer, parser, manner }: Input<'a, '_, D>,
) -> Result<T, D::Error> {
    filled(|slot| {
        deserializer.deserialize_any(Expected(parser, Manner { computed: &[], ..manner }, slot))
    })
}

struct Expected<'a, 'p, T>(&'p Parser<'a>, Manner, &'p mut Option<T>);

impl<'a, T: Variants<'a>> Expected<'a, '_, T> {
    /// The error for a `name` that is unknown, or is not in the form that its variant has.
    #[cold]
    fn refuse<E: de::Error>(self, mut name: Name<'_>) -> E {
        let (Self(parser, manner, slot), text) = (self, name.text.clone());
        let object = de::value::MapDeserializer::<_, E>::new(core::iter::empty::<((), ())>());
        name.start_listing();
        // Nothing is chosen while names are listed, so nothing can fail.
        let _ = T::unit::<E>(&mut name, slot);
        let units = name.known.as_ref().map_or(0, Vec::len);
        let mut choice = Choice { object, name, parser, manner };
        let _ = T::read_variant(&mut choice, slot);
        match choice.name.known.iter().flatten().position(|known| *known == text) {
            Some(index) if index < units => {
                E::custom(format_args!("write \"{text}\" alone: it has no fields"))
            }
            Some(_) => E::custom(format_args!("write {{\"{text}\": ...}}: it has fields")),
            None => choice.name.unknown("variant"),
        }
    }
}

impl<'a, 'de, T: Variants<'a>> Visitor<'de> for Expected<'a, '_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of a variant, or an object with that as its one key")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        let mut name = Name { text: text.into(), ..Name::default() };
        T::unit(&mut name, self.2)?;
        if name.is_taken { Ok(()) } else { Err(self.refuse(name)) }
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        let name = object.next_key()?.ok_or_else(|| A::Error::invalid_length(0, &self))?;
        let mut choice = Choice { object, name, parser: self.0, manner: self.1 };
        T::read_variant(&mut choice, self.2)?;
        if !choice.name.is_taken {
            return Err(self.refuse(choice.name));
        }
        choice.object.next_key::<Name>()?.map_or(Ok(()), |Name { text, .. }| {
            let (extra, variant) = (Quoted(&text), choice.name.text);
            Err(A::Error::custom(format_args!(
                "unknown key {extra} beside the variant `{variant}`"
            )))
        })
    }
}

pub fn write_unit<S: Serializer>(
    name: &'static str,
    out: Output<'_, S>,
) -> Result<S::Ok, S::Error> {
    out.serializer.serialize_str(name)
}

/// Writes the enum that stands for a variant, whose fields are `value`.
pub fn write_lent<'a, T, W: Way<T, Shown: Json<'a>>, S: Serializer>(
    mut way: W,
    value: &T,
    out: Output<'_, S>,
) -> Result<S::Ok, S::Error> {
    let writing = out.writing;
    way.show(value, |shown| shown.to_json(out)).unwrap_or_else(|why| Err(writing.refuse(why)))
}

pub fn write_variant<'a, T: Fields<'a, VARIANT>, const VARIANT: usize, S: Serializer>(
    name: &'static str,
    value: &T,
    Output { serializer, writing, manner }: Output<'_, S>,
) -> Result<S::Ok, S::Error> {
    struct Payload<'v, T, const VARIANT: usize>(&'v T, &'v Writing, Manner);

    impl<'a, T: Fields<'a, VARIANT>, const VARIANT: usize> Serialize for Payload<'_, T, VARIANT> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            T::Shape::write::<T, VARIANT, S>(
                self.0,
                Output { serializer, writing: self.1, manner: self.2 },
            )
        }
    }

    let mut object = serializer.serialize_map(Some(1))?;
    let payload = Payload::<T, VARIANT>(value, writing, Manner { computed: &[], ..manner });
    writing.progress.within(name, object.serialize_entry(name, &payload))?;
    object.end()
}
