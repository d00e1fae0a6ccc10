//! Asking a field's type what it is, so that its spelling does not matter.
//!
//! Each question is an inherent method whose bounds hold only for some types, and a trait's method of
//! the same name for the rest. An inherent method wins if it applies.

use core::marker::PhantomData;

use super::Facts;
use crate::codec::items::{AllItems, Items};
use crate::codec::list::List;
use crate::codec::offset::{Nullable, Pointer};
use crate::codec::optional::{IfAnyLeft, When, WhenOr, is_same};
use crate::codec::region::Delimited;
use crate::codec::terminator::Terminator;
use crate::codec::{ReadField, WriteField};
use crate::error::misuse;
use crate::formula::Number;
use crate::read::Part;
use crate::traits::integer::{Integer, Sealed};
use crate::write::{Amend, Amender, Guessable, Slot};
use crate::{Encode, Result, Sink, Writer};

/// A type, as a value.
pub struct Of<T: ?Sized>(PhantomData<fn(&T)>);

impl<T: ?Sized> Of<T> {
    pub const TYPE: Self = Self(PhantomData);

    #[inline(always)]
    pub fn value(_: &T) -> Self {
        Self::TYPE
    }

    /// The type that `find` would give, which is never called.
    #[inline(always)]
    pub fn found<'t>(_find: impl FnOnce() -> &'t T) -> Self
    where
        T: 't,
    {
        Self::TYPE
    }

    #[inline(always)]
    pub fn item(self) -> Of<T::Item>
    where
        T: List,
    {
        Of::TYPE
    }
}

impl<T: ?Sized> Copy for Of<T> {}

impl<T: ?Sized> Clone for Of<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Of<Option<T>> {
    #[inline(always)]
    pub fn may_be_absent(self) -> bool {
        true
    }

    #[inline(always)]
    pub fn contents(self) -> Of<T> {
        Of::TYPE
    }

    #[inline(always)]
    pub fn held(self, value: &Option<T>) -> Option<&T> {
        value.as_ref()
    }

    /// Whether `value` must be present, if it matters.
    #[inline(always)]
    pub fn presence(self, value: &Option<T>) -> Option<bool> {
        Some(value.is_some())
    }

    #[inline(always)]
    pub fn when<B, C>(self, condition: B, inner: C) -> When<B, C> {
        When(condition, inner)
    }

    #[inline(always)]
    pub fn unless_null<B, C>(self, condition: B, inner: C) -> When<B, C> {
        When(condition, inner)
    }

    #[inline(always)]
    pub fn nullable<P, C>(self, pointer: Pointer<P, C>) -> Nullable<P, C> {
        Nullable(pointer)
    }

    #[inline(always)]
    pub fn if_any_left<C>(self, inner: C) -> IfAnyLeft<C> {
        IfAnyLeft(inner)
    }
}

impl<T: Encode> Of<T> {
    #[inline(always)]
    pub fn writes(self) -> Facts {
        T::WRITES
    }

    #[inline(always)]
    pub fn members(self) -> &'static [Part] {
        T::MEMBERS
    }

    /// `amender` for a type parameter, of which only this is known.
    #[inline(always)]
    pub fn own_amender(self) -> Option<Amender<T>> {
        T::AMEND
    }
}

impl<T, C> Of<crate::Lazy<'_, T, C>> {
    pub const IS_LAZY: bool = true;
}

impl<T: Default> Of<T> {
    #[inline(always)]
    pub fn default_value(self) -> Option<T> {
        Some(T::default())
    }
}

impl<T: List> Of<T> {
    /// That it is a list, and its length if the type says that.
    pub const REPEATS: Option<Option<usize>> = Some(T::LEN);

    /// The codec of a number's width, which on a list is that of its items.
    #[inline(always)]
    pub fn numbers<C>(self, fill: Option<u8>, codec: C) -> AllItems<C> {
        AllItems(fill, codec)
    }

    #[inline(always)]
    pub fn terminated<E, C>(self, extent: E, codec: C) -> Items<E, C> {
        Items(extent, codec)
    }

    /// The entries of a table, of which another expression has found the type.
    #[inline(always)]
    pub fn entries(self, table: &mut T, _: Of<T::Item>) -> &mut [T::Item] {
        table.entries()
    }

    /// `numbers` for any codec, unless that can take the list as a whole.
    #[inline(always)]
    pub fn with<'a, C>(self, fill: Option<u8>, codec: C) -> OnList<'a, T, C> {
        OnList(AllItems(fill, codec), PhantomData)
    }
}

impl<T: Clone> Of<T> {
    #[inline(always)]
    pub fn cloner(self) -> Option<fn(&T) -> T> {
        Some(T::clone)
    }
}

impl<T: Amend> Of<T> {
    #[inline(always)]
    pub fn amender(self) -> Option<Amender<T>> {
        Some(T::amend)
    }

    /// Tells whoever listens where `written` differs from `stored`.
    #[inline(always)]
    pub fn note(self, written: &T, stored: &T, writer: &mut Writer<'_, impl Sink>) {
        writer.note(written, stored);
    }
}

impl<T: Guessable> Of<T> {
    #[inline(always)]
    pub fn guessable(self) -> Option<fn(&mut T) -> &mut dyn Guessable> {
        Some(|value| value)
    }

    #[inline(always)]
    pub fn given_tag(self, given: crate::read::Given) -> Option<T> {
        crate::lazy::unpack(given)
    }

    /// Replaces `value` with a guess.
    #[inline(always)]
    pub fn guess(self, value: &mut T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.guess(value)
    }

    /// A guess with nothing to go on.
    #[inline(always)]
    pub fn guess_anew(self, writer: &mut Writer<'_, impl Sink>) -> Result<T> {
        let mut value = T::blank();
        writer.guess(&mut value).map(|()| value)
    }

    #[inline(always)]
    pub fn settle(
        self,
        slot: &mut Slot,
        truth: &T,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()>
    where
        T: Clone,
    {
        writer.settle(slot.next_guess(), &mut truth.clone())
    }

    /// What stands in for a checksum whose bytes are not known.
    #[inline(always)]
    pub fn stand_in(self) -> Option<T> {
        Some(T::blank())
    }
}

impl<T: Number> Of<T> {
    #[inline(always)]
    pub fn castable(self, value: &T) -> T::Integer {
        value.integer()
    }

    /// The integer that a relation can change.
    #[inline(always)]
    pub fn unknown(self, value: &T) -> Option<T::Integer> {
        Some(value.integer())
    }

    #[inline(always)]
    pub fn assign(self, value: &mut T, integer: T::Integer) {
        *value.integer_mut() = integer;
    }

    /// Makes an offset zero, or if its target is `present` anything else.
    #[inline(always)]
    pub fn nullify(self, value: &mut T, present: bool) {
        if (value.integer().raw() != 0) != present {
            *value.integer_mut() = Sealed::truncate(present.into());
        }
    }

    /// `note` for a copy of what is stored at `address`.
    #[inline(always)]
    pub fn note_at(
        self,
        written: &T,
        stored: &T,
        address: *const T,
        writer: &mut Writer<'_, impl Sink>,
    ) {
        if written.integer().raw() != stored.integer().raw() {
            writer.note_number(address.addr(), written.integer().raw());
        }
    }
}

impl<T: PartialEq> Of<T> {
    #[inline(always)]
    pub fn differ(self, one: &T, other: &T) -> bool {
        !is_same(one, other)
    }
}

macro_rules! shared {
    ($([$($parameters:tt)*] $pointer:ty;)*) => {$(
        impl<$($parameters)*> Of<$pointer> {
            /// The owner of the members of a value, if they can be changed.
            #[inline(always)]
            pub fn unshared<P>(self, _: &mut P) -> Option<&mut T> {
                None
            }
        }
    )*};
}
shared!(['a, T] &'a T;);
#[cfg(feature = "alloc")]
shared!([T] alloc::rc::Rc<T>; ['a, T: Clone] alloc::borrow::Cow<'a, T>;);
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
shared!([T] alloc::sync::Arc<T>;);

/// The answers for all other types.
pub trait OfAny<T>: Sized {
    const REPEATS: Option<Option<usize>> = None;
    const IS_LAZY: bool = false;

    #[inline(always)]
    fn writes(self) -> Facts {
        Facts::NESTED
    }

    #[inline(always)]
    fn members(self) -> &'static [Part] {
        &[]
    }

    #[inline(always)]
    fn own_amender(self) -> Option<Amender<T>> {
        None
    }

    #[inline(always)]
    fn default_value(self) -> Option<T> {
        None
    }

    #[inline(always)]
    fn nullify(self, _: &mut T, _: bool) {}

    #[inline(always)]
    fn unshared(self, value: &mut T) -> Option<&mut T> {
        Some(value)
    }

    #[inline(always)]
    fn set_flags<F>(self, _: &mut T, _: F, _: bool, _: bool) {}

    #[inline(always)]
    fn note_flags(self, _: &T, _: &T, _: &mut Writer<'_, impl Sink>) {}

    #[inline(always)]
    fn note_at(self, _: &T, _: &T, _: *const T, writer: &mut Writer<'_, impl Sink>) {
        writer.note_recomputed();
    }

    #[inline(always)]
    fn may_be_absent(self) -> bool {
        false
    }

    #[inline(always)]
    fn contents(self) -> Of<T> {
        Of::TYPE
    }

    #[inline(always)]
    fn held(self, value: &T) -> Option<&T> {
        Some(value)
    }

    #[inline(always)]
    fn presence(self, value: &T) -> Option<bool>
    where
        T: Default + PartialEq,
    {
        presence_beside(value, &T::default())
    }

    #[inline(always)]
    fn when<C>(self, condition: bool, inner: C) -> WhenOr<T, C>
    where
        T: Default,
    {
        WhenOr((!condition).then(T::default), inner)
    }

    #[inline(always)]
    fn unless_null<B, C>(self, _: B, inner: C) -> C {
        inner
    }

    #[inline(always)]
    fn nullable<P>(self, pointer: P) -> P {
        pointer
    }

    #[inline(always)]
    fn if_any_left<C>(self, inner: C) -> C {
        inner
    }

    #[inline(always)]
    fn numbers<C>(self, _: Option<u8>, codec: C) -> C {
        codec
    }

    #[inline(always)]
    fn terminated<K, C>(self, extent: Terminator<K>, codec: C) -> Delimited<K, C> {
        Delimited(extent, codec)
    }

    #[inline(always)]
    fn entries<E>(self, _: &mut T, _: Of<E>) -> &mut [E] {
        &mut []
    }

    #[inline(always)]
    fn with<C>(self, _: Option<u8>, codec: C) -> OnOne<T, C> {
        OnOne(codec, Of::TYPE)
    }

    #[inline(always)]
    fn cloner(self) -> Option<fn(&T) -> T> {
        None
    }

    #[inline(always)]
    fn amender(self) -> Option<Amender<T>> {
        None
    }

    #[inline(always)]
    fn note(self, _: &T, _: &T, writer: &mut Writer<'_, impl Sink>) {
        writer.note_recomputed();
    }

    #[inline(always)]
    fn guessable(self) -> Option<fn(&mut T) -> &mut dyn Guessable> {
        None
    }

    #[inline(always)]
    fn given_tag(self, _: crate::read::Given) -> Option<T> {
        None
    }

    /// What cannot be guessed stays as it is, and is then only checked.
    #[inline(always)]
    fn guess(self, _: &mut T, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }

    fn guess_anew(self, writer: &mut Writer<'_, impl Sink>) -> Result<T> {
        let why = "this field is needed before it is known, so it must be an integer or an array of bytes";
        Err(misuse::error(why, writer.here()))
    }

    #[inline(always)]
    fn settle(self, _: &mut Slot, _: &T, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn stand_in(self) -> Option<T> {
        None
    }

    #[inline(always)]
    fn castable(self, value: &T) -> T
    where
        T: Copy,
    {
        *value
    }

    #[inline(always)]
    fn unknown(self, _: &T) -> Option<u8> {
        None
    }

    #[inline(always)]
    fn assign(self, _: &mut T, _: u8) {}

    #[inline(always)]
    fn differ(self, _: &T, _: &T) -> bool {
        false
    }
}

impl<T> OfAny<T> for Of<T> {}

/// A value other than its default must be present. The default may be either.
#[inline(always)]
pub fn presence_beside<T: PartialEq>(value: &T, default: &T) -> Option<bool> {
    (!is_same(value, default)).then_some(true)
}

/// A codec on a type that is no list. An adapter may give its own codec other answers.
pub struct OnOne<T, C>(pub(crate) C, Of<T>);

/// A codec on a list.
pub struct OnList<'a, T, C>(AllItems<C>, PhantomData<fn(&'a T)>);

impl<'a, T, C: ReadField<'a, T>> OnList<'a, T, C> {
    #[inline(always)]
    pub fn reading(self) -> C {
        self.0.1
    }
}

impl<T, C: WriteField<T>> OnList<'_, T, C> {
    #[inline(always)]
    pub fn writing(self) -> C {
        self.0.1
    }
}

pub trait Applied {
    type Codec;

    fn reading(self) -> Self::Codec;
    fn writing(self) -> Self::Codec;
}

macro_rules! applied {
    ($($on:ty => $codec:ty;)*) => {$(
        impl<T, C> Applied for $on {
            type Codec = $codec;

            #[inline(always)]
            fn reading(self) -> $codec {
                self.0
            }

            #[inline(always)]
            fn writing(self) -> $codec {
                self.0
            }
        }
    )*};
}
applied! {
    OnOne<T, C> => C;
    OnList<'_, T, C> => AllItems<C>;
}

/// What `value` or `checksum` gave, on its way to being a `T`.
pub struct Given<T, U>(pub Of<T>, pub U);

impl<T> Given<T, T> {
    #[inline(always)]
    pub fn fit(self) -> Option<T> {
        Some(self.1)
    }
}

pub trait Fit<T> {
    fn fit(self) -> Option<T>;
}

impl<T: Integer, U: Number> Fit<T> for Given<T, U> {
    #[inline(always)]
    fn fit(self) -> Option<T> {
        self.1.amount().get()
    }
}

impl<T> Fit<Option<T>> for Given<Option<T>, T> {
    #[inline(always)]
    fn fit(self) -> Option<Option<T>> {
        Some(Some(self.1))
    }
}
