//! Text, options, pointers, tuples and the other standard types.

use alloc::{borrow::Cow, boxed::Box, ffi::CString, rc::Rc, string::String, sync::Arc};
use core::ffi::CStr;
use core::fmt;
use core::marker::PhantomData;
use core::net::{Ipv4Addr, Ipv6Addr};

use serde_core::de::{self, Deserialize, Deserializer, Error as _, Visitor};
use serde_core::ser::{Error as _, Serializer};

use super::derived::{Array, Entries, Fields, Key, Members, Offers, read_struct, write_struct};
use super::error::Quoted;
use super::manner::{Manner, Style};
use super::{Input, Json, Output, Parser, bytes};

/// Types with the form that `write` gives, and that `read` takes.
macro_rules! forms {
    ($([$($generics:tt)*] $type:ty $({ $($more:tt)* })?, |$value:pat_param, $out:ident| $write:expr, |$input:ident| $read:expr;)*) => {$(
        impl<'a, $($generics)*> Json<'a> for $type {
            $($($more)*)?

            fn to_json<S: Serializer>(&self, $out: Output<'_, S>) -> Result<S::Ok, S::Error> {
                let $value = self;
                $write
            }

            fn from_json<'de, De: Deserializer<'de>>($input: Input<'a, '_, De>) -> Result<Self, De::Error> {
                $read
            }
        }
    )*};
}

macro_rules! strings {
    ($($string:ty),*) => {$(
        forms!([] $string, |text, out| write_text(text, out), |input| read_text(input).map(Self::from););
    )*};
}
strings!(String, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>);

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        forms! {
            [T: Json<'a>] $pointer { const NULLABLE: bool = T::NULLABLE; },
                |value, out| out.nested(|out| T::to_json(value, out)),
                |input| input.nested(T::from_json).map(Self::new);
        }
    )*};
}
pointers!(Box<T>, Rc<T>, Arc<T>);

macro_rules! parsed {
    ($($type:ty),*) => {$(
        forms! {
            [] $type, |value, out| out.serializer.collect_str(value), |input| {
                let text = read_text(input)?;
                text.parse().map_err(|why| De::Error::custom(format_args!("{why}: {}", Quoted(&text))))
            };
        }
    )*};
}
parsed!(char, Ipv4Addr, Ipv6Addr);

forms! {
    [] &'a str, |text, out| write_text(text, out), |input| {
        let parser = input.parser;
        str::from_utf8(parser.keep(read_text(input)?.into())).map_err(De::Error::custom)
    };
    [] CString, |text, out| text.as_c_str().to_json(out), |input| {
        let manner = Manner { style: Style::Text, ..input.manner };
        Self::new(bytes::read(Input { manner, ..input })?).map_err(De::Error::custom)
    };
    [] &'a CStr, |text, out| {
        let manner = Manner { style: Style::Text, ..out.manner };
        bytes::write(text.to_bytes(), Output { manner, ..out })
    }, |input| {
        let parser = input.parser;
        let bytes = parser.keep(CString::from_json(input)?.into_bytes_with_nul());
        CStr::from_bytes_with_nul(bytes).map_err(De::Error::custom)
    };
    [] (), |_, out| [false; 0].to_json(out), |input| <[bool; 0]>::from_json(input).map(drop);
    [T: ?Sized] PhantomData<T>, |_, out| ().to_json(out), |input| <()>::from_json(input).map(|()| Self);
    // Where the contents may be `null` themselves, an array of one tells them from `None`.
    [T: Json<'a>] Option<T> { const NULLABLE: bool = true; }, |option, out| match option {
        None => out.serializer.serialize_none(),
        Some(value) if T::NULLABLE => super::lists::write::<T, S>([value], out),
        Some(value) => value.to_json(out),
    }, |input| input.deserializer.deserialize_option(FromOption(input.parser, input.manner, PhantomData));
}

fn write_text<S: Serializer>(text: &str, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
    out.writing.progress.spend(text.len()).map_err(S::Error::custom)?;
    out.serializer.serialize_str(text)
}

fn read_text<'de, D: Deserializer<'de>>(input: Input<'_, '_, D>) -> Result<String, D::Error> {
    let text = String::deserialize(input.deserializer)?;
    input.parser.progress.spend(text.len()).map_err(D::Error::custom)?;
    Ok(text)
}

struct FromOption<'a, 'p, T>(&'p Parser<'a>, Manner, PhantomData<T>);

impl<'a, 'de, T: Json<'a>> Visitor<'de> for FromOption<'a, '_, T> {
    type Value = Option<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value or null")
    }

    fn visit_none<E: de::Error>(self) -> Result<Option<T>, E> {
        Ok(None)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Option<T>, D::Error> {
        let input = Input { deserializer, parser: self.0, manner: self.1 };
        match T::NULLABLE {
            true => <[T; 1]>::from_json(input).map(|[value]| Some(value)),
            false => T::from_json(input).map(Some),
        }
    }
}

macro_rules! tuple {
    ($($index:tt $item:ident)*) => {
        forms! {
            [$($item: Json<'a>),*] ($($item,)*), |tuple, out| write_struct(tuple, out), |input| read_struct(input);
        }

        impl<'a, $($item: Json<'a>),*> Fields<'a, 0> for ($($item,)*) {
            type Shape = Array;

            fn write_fields<M: Members>(&self, members: &mut M) -> Result<(), M::Error> {
                let outer = *members.manner();
                $(members.put(Key::new(stringify!($index), outer).styled(outer.style).computed_outside(stringify!($index), outer), &self.$index)?;)*
                Ok(())
            }

            fn read_fields<N: Entries<'a>>(
                entries: &mut N,
                _: Offers<'_, N, N::Error>,
                slot: &mut Option<Self>,
            ) -> Result<(), N::Error> {
                let outer = *entries.manner();
                let mut keys = ($(Key::<$item>::new(stringify!($index), outer).styled(outer.style).computed_outside(stringify!($index), outer),)*);
                entries.each(&mut |entries| {
                    $(entries.offer(&mut keys.$index)?;)*
                    Ok(())
                })?;
                *slot = Some(($(entries.take(keys.$index)?,)*));
                Ok(())
            }
        }
    };
}
crate::for_each_tuple!(tuple);
