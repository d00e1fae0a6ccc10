//! Fields that appear as another type.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Debug;
use core::marker::PhantomData;

use crate::codec::convert::Outcome;
use crate::facts::probe::Of;
use crate::json::Json;

/// How a `T` becomes what is shown of it, and back. An error is a message.
pub trait Way<T> {
    type Shown;

    fn show<R>(&mut self, value: &T, show: impl FnOnce(&Self::Shown) -> R) -> Result<R, String>;
    fn take(&mut self, shown: Self::Shown) -> Result<T, String>;
}

/// As itself.
pub struct Own;

impl<T> Way<T> for Own {
    type Shown = T;

    fn show<R>(&mut self, value: &T, show: impl FnOnce(&T) -> R) -> Result<R, String> {
        Ok(show(value))
    }

    fn take(&mut self, shown: T) -> Result<T, String> {
        Ok(shown)
    }
}

/// As a `W`, by the functions of a `via`.
pub struct Converted<W, Read, Write>(Read, Write, PhantomData<W>);

pub fn converted<T, W, A, B, Read: FnMut(W) -> A, Write: FnMut(&T) -> B>(
    _: (Of<T>, Of<W>),
    read: Read,
    write: Write,
) -> Converted<W, Read, Write> {
    Converted(read, write, PhantomData)
}

impl<W, Read, Write> Converted<W, Read, Write> {
    fn make<T, B: Outcome<W>>(&mut self, value: &T) -> Result<W, String>
    where
        Write: FnMut(&T) -> B,
    {
        (self.1)(value).into_result(0).map_err(message)
    }
}

impl<T, W, A: Outcome<T>, B: Outcome<W>, Read: FnMut(W) -> A, Write: FnMut(&T) -> B> Way<T>
    for Converted<W, Read, Write>
{
    type Shown = W;

    fn show<R>(&mut self, value: &T, show: impl FnOnce(&W) -> R) -> Result<R, String> {
        Ok(show(&self.make(value)?))
    }

    fn take(&mut self, shown: W) -> Result<T, String> {
        (self.0)(shown).into_result(0).map_err(message)
    }
}

/// The words of a failed conversion, which lies at no offset.
fn message(error: crate::Error) -> String {
    error.to_string().trim_end_matches(" at offset 0").into()
}

/// What a `via` with no `read` does.
pub fn shown_into<W, T: TryFrom<W, Error: Debug>>(shown: W) -> Result<T, String> {
    T::try_from(shown).map_err(|error| alloc::format!("{error:?}"))
}

/// What a `via` with no `write` does.
pub fn into_shown<T: Clone + TryInto<W, Error: Debug>, W>(value: &T) -> Result<W, String> {
    value.clone().try_into().map_err(|error| alloc::format!("{error:?}"))
}

/// A conversion of what an `Option` or a `Vec` holds.
pub struct Each<C>(pub C);

macro_rules! each {
    ($($holder:ident: $gather:ident;)*) => {$(
        impl<T, W, A: Outcome<T>, B: Outcome<W>, Read: FnMut(W) -> A, Write: FnMut(&T) -> B> Way<$holder<T>>
            for Each<Converted<W, Read, Write>>
        {
            type Shown = $holder<W>;

            fn show<R>(&mut self, held: &$holder<T>, show: impl FnOnce(&$holder<W>) -> R) -> Result<R, String> {
                Ok(show(&$gather(held.iter().map(|value| self.0.make(value)))?))
            }

            fn take(&mut self, shown: $holder<W>) -> Result<$holder<T>, String> {
                $gather(shown.into_iter().map(|shown| self.0.take(shown)))
            }
        }
    )*};
}
each! {
    Option: first;
    Vec: all;
}

fn first<T>(mut results: impl Iterator<Item = Result<T, String>>) -> Result<Option<T>, String> {
    results.next().transpose()
}

fn all<T>(results: impl Iterator<Item = Result<T, String>>) -> Result<Vec<T>, String> {
    results.collect()
}

/// A `T` as itself if it has a form, and otherwise in the way `W`. The inherent method wins if it applies.
pub struct OwnOr<T, W>(pub Of<T>, pub W);

impl<'a, T: Json<'a>, W> OwnOr<T, W> {
    pub const NULLABLE: bool = T::NULLABLE;

    pub fn way(self) -> Own {
        Own
    }
}

pub trait OrElse<W> {
    const NULLABLE: bool = false;

    fn way(self) -> W;
}

impl<T, W> OrElse<W> for OwnOr<T, W> {
    fn way(self) -> W {
        self.1
    }
}
