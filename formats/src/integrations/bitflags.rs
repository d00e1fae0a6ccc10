//! bitflags. All but the macro is public only to the code that the macro writes.

#![allow(missing_docs, clippy::missing_errors_doc, reason = "public only to the macro")]

use core::fmt;

pub use bitflags::Flags;
use bitflags::parser::WriteHex;

use crate::facts::probe::Of;
use crate::inspect::meaning::Manner;
pub use crate::traits::integer::Sealed;
pub use crate::write::{Log, amend_integer, note_integer};
use crate::{Decode, Mode, Reader, Result, Sink, Writer};

/// Makes types from the `bitflags` crate into fields, which keep the bits that have no name.
///
/// Each must be `Copy`. It takes the bytes of its integer, or any width or codec that an integer can
/// have. Dumps and JSON name its flags, and `when = flags.contains(..)` sets them on writing.
///
/// ```
/// use formats::{Decode, Encode};
///
/// bitflags::bitflags! {
///     #[derive(Clone, Copy, Debug, Default, PartialEq)]
///     struct Options: u8 {
///         const NAMED = 1;
///     }
/// }
/// formats::flags!(Options);
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// struct Entry {
///     #[format(wire(options: Options), when = options.contains(Options::NAMED))]
///     name: Option<u8>,
/// }
///
/// formats::assert_bytes(&Entry { name: Some(7) }, &[1, 7]);
/// ```
#[macro_export]
macro_rules! flags {
    ($($flags:ty),+ $(,)?) => {$(
        const _: () = {
            use $crate::__private as __p;
            use $crate::integrations::bitflags::{self as __b, Flags as __Flags, Sealed as __Sealed};

            type __Bits = <$flags as __Flags>::Bits;

            impl $crate::Integer for $flags {}

            impl __Sealed for $flags {
                const WIDTH: u32 = <__Bits as __Sealed>::WIDTH;
                // Flags that are given fewer bits have no sign.
                const SIGNED: bool = false;

                #[inline(always)]
                fn raw(self) -> u128 {
                    __Sealed::raw(__Flags::bits(&self)) & (u128::MAX >> (128 - <Self as __Sealed>::WIDTH))
                }

                #[inline(always)]
                fn truncate(raw: u128) -> Self {
                    __Flags::from_bits_retain(__Sealed::truncate(raw))
                }

                #[inline(always)]
                fn value(self) -> $crate::inspect::Value<'static> {
                    $crate::inspect::Value::Unsigned(__Sealed::raw(self))
                }

                #[inline(always)]
                fn report(self, mark: $crate::Mark, reader: &mut $crate::Reader<'_, impl $crate::Mode>) {
                    __b::report(self, mark, reader);
                }
            }

            impl<'a> $crate::Decode<'a> for $flags {
                const SIZE: $crate::Size = <__Bits as $crate::Decode>::SIZE;
                const READS: __p::Facts = <__Bits as $crate::Decode>::READS;

                #[inline(always)]
                fn read(reader: &mut $crate::Reader<'a, impl $crate::Mode>, _: &mut ()) -> $crate::Result<Self> {
                    __b::read(reader)
                }

                #[inline(always)]
                fn load_plain(bytes: &'a [u8], order: __p::Order) -> Self {
                    __Flags::from_bits_retain(<__Bits as $crate::Decode>::load_plain(bytes, order))
                }
            }

            impl $crate::Encode for $flags {
                const WRITES: __p::Facts = <__Bits as $crate::Encode>::WRITES;

                #[inline(always)]
                fn write(&self, writer: &mut $crate::Writer<'_, impl $crate::Sink>, _: &mut ()) -> $crate::Result<()> {
                    writer.write(&__Flags::bits(self))
                }
            }

            impl __p::Amend for $flags {
                fn amend(&mut self, stored: &Self, corrections: __p::Corrections<'_>) {
                    __b::amend_integer(self, stored, corrections);
                }

                fn note(&self, stored: &Self, log: &mut __b::Log) {
                    __b::note_integer(self, stored, log);
                }
            }

            impl $crate::Describe for $flags {
                const SHAPE: $crate::layout::Shape = <__Bits as $crate::Describe>::SHAPE;
            }

            $crate::__generate_flags!($flags);
            $crate::__json_of_flags!($flags);
        };
    )+};
}

#[cfg(feature = "alloc")]
#[doc(hidden)]
#[macro_export]
macro_rules! __generate_flags {
    ($flags:ty) => {
        impl<'a> $crate::Generate<'a> for $flags {
            fn generate(source: &mut $crate::fuzz::Source<'a>, _: &mut ()) -> __p::Option<Self> {
                source.any().map(__Flags::from_bits_retain)
            }
        }
    };
}

#[cfg(not(feature = "alloc"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __generate_flags {
    ($flags:ty) => {};
}

#[cfg(feature = "json")]
#[doc(hidden)]
#[macro_export]
macro_rules! __json_of_flags {
    ($flags:ty) => {
        impl<'a> $crate::Json<'a> for $flags {
            fn to_json<S: $crate::json::Serializer>(
                &self,
                out: $crate::json::Output<'_, S>,
            ) -> ::core::result::Result<S::Ok, S::Error> {
                out.write(&__b::to_text(self))
            }

            fn from_json<'de, D: $crate::json::Deserializer<'de>>(
                input: $crate::json::Input<'a, '_, D>,
            ) -> ::core::result::Result<Self, D::Error> {
                input.try_map(__b::from_text)
            }
        }
    };
}

#[cfg(not(feature = "json"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __json_of_flags {
    ($flags:ty) => {};
}

/// Prints flags as `A | B | 0x80`.
struct ByName;

impl<T: Flags<Bits: WriteHex>> Manner<T> for ByName {
    const PRINT: Option<fn(&T, &mut fmt::Formatter<'_>) -> fmt::Result> = Some(|flags, f| {
        if flags.is_empty() { f.write_str("none") } else { bitflags::parser::to_writer(flags, f) }
    });
}

#[inline(always)]
pub fn report<T: Flags<Bits: WriteHex> + crate::Integer>(
    flags: T,
    mark: crate::Mark,
    reader: &mut Reader<'_, impl Mode>,
) {
    // It cannot fail.
    let _ = reader.converting::<T, ByName>(
        #[inline(always)]
        |reader| {
            reader.report(mark, flags.value());
            Ok(flags)
        },
    );
}

#[inline(always)]
pub fn read<'a, T: Flags<Bits: WriteHex + Decode<'a>>>(
    reader: &mut Reader<'a, impl Mode>,
) -> Result<T> {
    reader.converting::<T, ByName>(
        #[inline(always)]
        |reader| reader.read().map(T::from_bits_retain),
    )
}

#[cfg(feature = "json")]
pub fn to_text<T: Flags<Bits: WriteHex>>(flags: &T) -> alloc::string::String {
    let mut text = alloc::string::String::new();
    // A string takes whatever is written to it.
    let _ = bitflags::parser::to_writer(flags, &mut text);
    text
}

#[cfg(feature = "json")]
pub fn from_text<T: Flags<Bits: bitflags::parser::ParseHex>>(
    text: alloc::string::String,
) -> Result<T, alloc::string::String> {
    // The parser's own message would quote the text as it is.
    bitflags::parser::from_str(&text)
        .map_err(|_| alloc::format!("an unknown or empty flag in {}", crate::json::Quoted(&text)))
}

impl<T: Flags> Of<T> {
    /// Changes `value` as little as it takes for `contains`, or else `intersects`, to give `result`.
    #[inline(always)]
    pub fn set_flags(self, value: &mut T, flags: T, contains: bool, result: bool) {
        let same = T::from_bits_retain(flags.bits());
        if result != if contains { value.contains(same) } else { value.intersects(same) } {
            value.set(flags, result);
        }
    }

    #[inline(always)]
    pub fn note_flags(self, written: &T, stored: &T, writer: &mut Writer<'_, impl Sink>)
    where
        T::Bits: Sealed,
    {
        if written.bits() != stored.bits() {
            writer.note_number((&raw const *stored).addr(), written.bits().raw());
        }
    }
}
