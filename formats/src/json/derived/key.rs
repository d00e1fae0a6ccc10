//! One field: how it appears, whether it does, and its value once that is read.

use serde_core::de;

use super::{Computed, Manner, Own, Style, Way};
use crate::json::Json;

pub struct Key<T, W = Own> {
    pub(super) name: &'static str,
    pub(super) manner: Manner,
    pub(super) way: W,
    state: State<T>,
}

enum State<T> {
    Required,
    /// It is left out if it has this value, by this comparison.
    Optional(T, fn(&T, &T) -> bool),
    /// It is always left out, and this stands in for it.
    Computed(T),
    Read(T),
}

impl<T> Key<T> {
    /// A field of a value that appears in the `outer` manner.
    #[inline]
    pub fn new(name: &'static str, outer: Manner) -> Self {
        let manner = Manner { whole: outer.whole, ..Manner::default() };
        Self { name, manner, way: Own, state: State::Required }
    }

    #[inline]
    pub fn styled(mut self, style: Style) -> Self {
        self.manner.style = style;
        self
    }

    #[inline]
    pub fn optional(self) -> Self
    where
        T: Default + PartialEq,
    {
        Self { state: State::Optional(T::default(), T::eq), ..self }
    }

    /// Leaves nothing out of the value, if `whole`.
    #[inline]
    pub fn whole(mut self, whole: bool) -> Self {
        self.manner.whole |= whole;
        self
    }

    /// Leaves the field out, if there is a `blank` to stand in for it.
    #[inline]
    pub fn computed(self, blank: Option<T>) -> Self {
        match blank {
            Some(blank) if !self.manner.whole => Self { state: State::Computed(blank), ..self },
            _ => self,
        }
    }

    /// Leaves out these parts of the value.
    pub fn computed_within(mut self, parts: &'static [Computed]) -> Self {
        self.manner.computed = parts;
        self
    }

    /// Leaves out what the type around this one computes of its field `member`.
    #[inline]
    pub fn computed_outside<'a>(self, member: &str, outer: Manner) -> Self
    where
        T: Json<'a>,
    {
        outer.computed.iter().fold(self, |key, computed| match *computed {
            Computed::Field(name, widest) if name == member => key.computed(T::blank(widest)),
            Computed::Within(name, parts) if name == member => key.computed_within(parts),
            _ => key,
        })
    }

    pub fn via<W>(self, way: W) -> Key<T, W> {
        Key { name: self.name, manner: self.manner, way, state: self.state }
    }

    pub fn manner(&self) -> Manner {
        self.manner
    }
}

impl<T, W> Key<T, W> {
    pub(super) fn is_computed(&self) -> bool {
        matches!(self.state, State::Computed(_))
    }

    pub(super) fn is_read(&self) -> bool {
        matches!(self.state, State::Read(_))
    }

    #[inline]
    pub(super) fn is_left_out(&self, value: &T) -> bool {
        match &self.state {
            State::Optional(usual, is_same) => is_same(usual, value),
            _ => self.is_computed(),
        }
    }

    #[inline]
    pub(super) fn set<E: de::Error>(&mut self, shown: W::Shown) -> Result<(), E>
    where
        W: Way<T>,
    {
        self.state = State::Read(self.way.take(shown).map_err(E::custom)?);
        Ok(())
    }

    #[inline]
    pub(super) fn finish<E: de::Error>(self) -> Result<T, E> {
        match self.state {
            State::Required => Err(E::custom(format_args!("missing key `{}`", self.name))),
            State::Optional(value, _) | State::Computed(value) | State::Read(value) => Ok(value),
        }
    }
}
