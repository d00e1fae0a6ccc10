//! Valid values from a declaration, and the properties that every layout should have.
//!
//! See the [manual](crate::manual::fuzzing).

pub(crate) mod agree;
pub(crate) mod assert;
mod codecs;
pub(crate) mod lists;
mod numerals;
mod paths;
mod properties;
mod source;
mod types;

#[doc(hidden)]
pub use agree::{Agree, Tolerance};
pub use properties::{check, check_file, generate, generate_with, seeded};
pub use source::{Arena, Source};

use crate::{Decode, Encode};

/// A type whose valid values can be made up, borrowing for `'a` from an [`Arena`].
///
/// Derive it with the same attributes as `Decode`. To get values, call [`generate`].
#[diagnostic::on_unimplemented(
    message = "values of `{Self}` cannot be generated with the context `{C}`",
    note = "derive `Generate` for it, or give the field `generate = |source| ...`"
)]
pub trait Generate<'a, C = ()>: Decode<'a, C> + Encode<C> {
    /// A value that the writer will very likely accept, or `None` to try again.
    fn generate(source: &mut Source<'a>, context: &mut C) -> Option<Self>;

    /// Whether two values are the same but for fields that the writer computes, if that can be told.
    #[doc(hidden)]
    fn agree(_: &Self, _: &Self, _: Tolerance) -> Option<bool> {
        None
    }
}

/// A codec that can make up a `T` that it can write.
///
/// ```
/// use formats::fuzz::{GenerateField, Source};
///
/// struct Percent;
///
/// impl<'a> GenerateField<'a, u8> for Percent {
///     fn generate(&mut self, source: &mut Source<'a>) -> Option<u8> {
///         Some(source.between(0..=100))
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "a `{T}` cannot be generated for these attributes",
    note = "implement `GenerateField` for the codec, or give the field `generate = |source| ...`"
)]
pub trait GenerateField<'a, T> {
    /// A value, or `None` to try again.
    fn generate(&mut self, source: &mut Source<'a>) -> Option<T>;

    /// The size of every value, if that is fixed.
    #[doc(hidden)]
    fn size(&self) -> crate::Size {
        crate::Size::Variable
    }

    /// Says which item of a list comes next, since one may be tried several times.
    #[doc(hidden)]
    fn seek(&mut self, _index: usize) {}

    /// The bytes of `value`, if a trial write can tell them.
    #[doc(hidden)]
    fn written(&mut self, _value: &T, _: crate::ByteOrder) -> Option<alloc::vec::Vec<u8>> {
        None
    }
}

/// The standard properties of a type, as a function of a fuzzer's bytes. See
/// [`fuzz::check`](crate::fuzz::check) for what they are.
///
/// The type may be followed by its context, and then by `files = ...`: real inputs, each of which must
/// read, to be checked whole and damaged as well.
///
/// ```
/// use formats::{Decode, Encode, Generate};
///
/// #[derive(Debug, PartialEq, Decode, Encode, Generate)]
/// #[format(magic = b"NAME")]
/// struct Name<'a>(#[format(terminator = 0)] &'a str);
///
/// formats::fuzz::seeded(formats::properties!(Name));
/// formats::fuzz::seeded(formats::properties!(Name, files = [b"NAMEls\0"]));
/// ```
#[macro_export]
macro_rules! properties {
    ($type:ty $(, files = $files:expr)? $(,)?) => {
        $crate::properties!($type, () $(, files = $files)?)
    };
    ($type:ty, $context:expr $(, files = $files:expr)? $(,)?) => {
        |bytes: &[u8]| {
            let arena = $crate::fuzz::Arena::new();
            $($crate::fuzz::check_file::<$type, _>(&arena, &$files[..], bytes, $context);)?
            $crate::__check_json!($type, &arena, bytes, $context);
            $crate::fuzz::check::<$type, _>(&arena, bytes, $context)
        }
    };
}

/// Checks the trip through JSON, if the type has a form there.
#[cfg(feature = "json")]
#[doc(hidden)]
#[macro_export]
macro_rules! __check_json {
    ($type:ty, $($arguments:tt)*) => {{
        #[allow(unused_imports)]
        use $crate::json::derived::Unchecked as _;
        $crate::__private::Of::<$type>::TYPE.check_json($($arguments)*)
    }};
}

#[cfg(not(feature = "json"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __check_json {
    ($($arguments:tt)*) => {};
}
