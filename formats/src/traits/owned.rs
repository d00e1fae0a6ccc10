//! Values that no longer borrow.

use alloc::borrow::{Cow, ToOwned};
use alloc::{boxed::Box, vec::Vec};

use crate::{Decode, Seq};

/// A value that can copy what it borrows, to outlive its input.
///
/// Derive it for types that borrow through `Cow` and [`Seq`].
///
/// ```
/// use std::borrow::Cow;
/// use formats::{Decode, IntoOwned};
///
/// #[derive(Decode, IntoOwned)]
/// struct Name<'a>(#[format(len_prefix = u8)] Cow<'a, str>);
///
/// let input = b"\x02ls".to_vec();
/// let name: Name<'static> = Name::decode(&input)?.into_owned();
/// drop(input);
/// assert_eq!(name.0, "ls");
/// # Ok::<(), formats::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be made to own its data",
    note = "borrow with `Cow<'a, str>` or `Cow<'a, [u8]>` in place of a reference, and derive `IntoOwned` for your own types"
)]
pub trait IntoOwned {
    /// The same type with the lifetime `'static`.
    type Owned: 'static;

    /// Copies what the value borrows.
    fn into_owned(self) -> Self::Owned;
}

impl<T: ToOwned + ?Sized + 'static> IntoOwned for Cow<'_, T> {
    type Owned = Cow<'static, T>;

    fn into_owned(self) -> Cow<'static, T> {
        Cow::Owned(Cow::into_owned(self))
    }
}

impl<T: IntoOwned> IntoOwned for Option<T> {
    type Owned = Option<T::Owned>;

    fn into_owned(self) -> Self::Owned {
        self.map(T::into_owned)
    }
}

impl<T: IntoOwned> IntoOwned for Box<T> {
    type Owned = Box<T::Owned>;

    fn into_owned(self) -> Self::Owned {
        Box::new(T::into_owned(*self))
    }
}

impl<T: IntoOwned> IntoOwned for Vec<T> {
    type Owned = Vec<T::Owned>;

    fn into_owned(self) -> Self::Owned {
        self.into_iter().map(T::into_owned).collect()
    }
}

impl<T: IntoOwned, const N: usize> IntoOwned for [T; N] {
    type Owned = [T::Owned; N];

    fn into_owned(self) -> Self::Owned {
        self.map(T::into_owned)
    }
}

impl<'a, T: IntoOwned + Decode<'a, C> + Clone, C: Clone + 'static> IntoOwned for Seq<'a, T, C> {
    type Owned = Seq<'static, T::Owned, C>;

    fn into_owned(self) -> Self::Owned {
        self.iter().map(T::into_owned).collect()
    }
}

macro_rules! tuple {
    ($($index:tt $item:ident)*) => {
        impl<$($item: IntoOwned),*> IntoOwned for ($($item,)*) {
            type Owned = ($($item::Owned,)*);

            fn into_owned(self) -> Self::Owned {
                ($(self.$index.into_owned(),)*)
            }
        }
    };
}
crate::for_each_tuple!(tuple);

macro_rules! already_owned {
    ($($type:ty)*) => {$(
        impl IntoOwned for $type {
            type Owned = Self;

            fn into_owned(self) -> Self {
                self
            }
        }
    )*};
}
already_owned!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 bool char alloc::string::String);
