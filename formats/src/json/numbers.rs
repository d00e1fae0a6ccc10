//! Numbers, as strings wherever a reader of JSON would change them.

use alloc::format;
use core::any::type_name;
use core::fmt;
use core::marker::PhantomData;
use core::num::NonZero;

use serde_core::de::{self, Deserialize, Deserializer, Visitor};
use serde_core::ser::Serializer;

use super::bytes::Byte;
use super::error::Quoted;
use super::manner::Style;
use super::{Input, Json, Output};
use crate::Integer;
use crate::formula::Number;

/// The greatest integer that a 64-bit float tells from the next.
const EXACT: u128 = (1 << 53) - 1;

fn write_integer<T: Integer, S: Serializer>(
    value: T,
    out: Output<'_, S>,
) -> Result<S::Ok, S::Error> {
    let (raw, serializer) = (value.raw(), out.serializer);
    let is_negative = T::SIGNED && (raw as i128) < 0;
    let (sign, magnitude) = if is_negative { ("-", raw.wrapping_neg()) } else { ("", raw) };
    let is_number = magnitude <= EXACT || out.manner.style == Style::Number && T::WIDTH <= 64;
    match out.manner.style {
        Style::Hex if T::WIDTH <= 64 && !is_negative => {
            serializer.collect_str(&format_args!("{:#x}", magnitude as u64))
        }
        Style::Hex => serializer.collect_str(&format_args!("{sign}{magnitude:#x}")),
        _ if !is_number => serializer.collect_str(&format_args!("{sign}{magnitude}")),
        _ if is_negative => serializer.serialize_i64(raw as i64),
        _ => serializer.serialize_u64(raw as u64),
    }
}

struct FromInteger<T>(Style, PhantomData<T>);

impl<T: Integer> FromInteger<T> {
    fn out_of_range<E: de::Error>(found: impl fmt::Display) -> E {
        E::custom(format_args!("{found} does not fit `{}`", type_name::<T>()))
    }
}

impl<T: Integer> Visitor<'_> for FromInteger<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Style::Hex => f.write_str("an integer such as \"0x1f\""),
            _ => f.write_str("an integer, in a string if it is large"),
        }
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<T, E> {
        number.amount().get().ok_or_else(|| Self::out_of_range(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        number.amount().get().ok_or_else(|| Self::out_of_range(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        let (is_negative, digits) =
            text.strip_prefix('-').map_or((false, text), |rest| (true, rest));
        let magnitude = match digits.strip_prefix("0x").or_else(|| digits.strip_prefix("0X")) {
            Some(digits) if digits.len() <= 16 => {
                u64::from_str_radix(digits, 16).ok().map(u128::from)
            }
            Some(digits) => u128::from_str_radix(digits, 16).ok(),
            // Among hexadecimal numbers, "10" is as likely to mean sixteen.
            None => digits.parse().ok().filter(|_| self.0 != Style::Hex),
        };
        let Some(magnitude) = magnitude else {
            let expected: &dyn de::Expected = &self;
            return Err(E::custom(format_args!("expected {expected}, found {}", Quoted(text))));
        };
        let raw = if is_negative { magnitude.wrapping_neg() } else { magnitude };
        let keeps_its_sign = magnitude == 0 || is_negative == (T::SIGNED && (raw as i128) < 0);
        T::from_raw(raw).filter(|_| keeps_its_sign).ok_or_else(|| Self::out_of_range(Quoted(text)))
    }
}

macro_rules! integers {
    ($($integer:ty: $bits:literal $({ $($more:tt)* })?),*) => {$(
        impl<'a> Json<'a> for $integer {
            $($($more)*)?

            fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
                write_integer(*self, out)
            }

            fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
                input.deserializer.deserialize_any(FromInteger(input.manner.style, PhantomData))
            }

            fn blank(widest: u32) -> Option<Self> {
                (widest >= $bits).then_some(0)
            }
        }

        impl<'a> Json<'a> for NonZero<$integer> {
            fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
                self.get().to_json(out)
            }

            fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
                Self::new(Json::from_json(input)?).ok_or_else(|| de::Error::custom("it cannot be zero"))
            }
        }
    )*};
}
// A document has the same keys on every machine, so `usize` counts as its widest.
integers!(u8: 8 { const BYTE: Option<Byte<u8>> = Some(Byte::PROOF); });
integers!(u16: 16, u32: 32, u64: 64, u128: 128, usize: 64);
integers!(i8: 8, i16: 16, i32: 32, i64: 64, i128: 128, isize: 64);

impl<'a> Json<'a> for bool {
    fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
        out.serializer.serialize_bool(*self)
    }

    fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
        Self::deserialize(input.deserializer)
    }

    fn blank(_: u32) -> Option<Self> {
        Some(false)
    }
}

/// The `f64` with the fewest digits that narrows to `number`: 0.1, not 0.10000000149011612.
fn shortest(number: f32) -> f64 {
    let short = format!("{number:e}").parse::<f64>().ok();
    short.filter(|short| *short as f32 == number).unwrap_or(number.into())
}

struct FromFloat<T>(PhantomData<T>);

macro_rules! floats {
    ($($float:ty: $bits:ty, $quiet:literal, $widen:expr;)*) => {$(
        impl<'a> Json<'a> for $float {
            fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
                match self.to_bits() {
                    _ if self.is_finite() => out.serializer.serialize_f64($widen(*self)),
                    bits if self.is_nan() && bits != $quiet => {
                        out.serializer.collect_str(&format_args!("NaN:{bits:#x}"))
                    }
                    _ => out.serializer.collect_str(self),
                }
            }

            fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
                input.deserializer.deserialize_any(FromFloat::<Self>(PhantomData))
            }
        }

        impl Visitor<'_> for FromFloat<$float> {
            type Value = $float;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, \"inf\", \"-inf\" or \"NaN\"")
            }

            fn visit_u64<E: de::Error>(self, number: u64) -> Result<$float, E> {
                Ok(number as $float)
            }

            fn visit_i64<E: de::Error>(self, number: i64) -> Result<$float, E> {
                Ok(number as $float)
            }

            fn visit_f64<E: de::Error>(self, number: f64) -> Result<$float, E> {
                let too_large = || E::custom(format_args!("{number:e} does not fit `{}`", stringify!($float)));
                Some(number as $float).filter(|narrow| narrow.is_finite()).ok_or_else(too_large)
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<$float, E> {
                let with_bits = |digits| <$bits>::from_str_radix(digits, 16).ok().map(<$float>::from_bits);
                let number = match text {
                    "inf" => Some(<$float>::INFINITY),
                    "-inf" => Some(<$float>::NEG_INFINITY),
                    "NaN" => Some(<$float>::from_bits($quiet)),
                    _ => text.strip_prefix("NaN:0x").and_then(with_bits).filter(|number| number.is_nan()),
                };
                let expected: &dyn de::Expected = &self;
                number.ok_or_else(|| E::custom(format_args!("expected {expected}, found {}", Quoted(text))))
            }
        }
    )*};
}
floats! {
    f32: u32, 0x7fc0_0000, shortest;
    f64: u64, 0x7ff8_0000_0000_0000, f64::from;
}
