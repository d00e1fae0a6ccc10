//! A stored field as it is written: itself, or a copy with the writer's changes.

#![allow(missing_docs, reason = "public only to derived code")]

use core::ops::Deref;

use super::{Amender, Corrections, Heard, Sink, Writer};
use crate::Result;

/// What the derive found that a type can do.
pub struct Abilities<T> {
    pub clone: Option<fn(&T) -> T>,
    pub amend: Option<Amender<T>>,
}

impl<T> Abilities<T> {
    pub const NONE: Self = Self { clone: None, amend: None };
}

impl<T> Copy for Abilities<T> {}

impl<T> Clone for Abilities<T> {
    fn clone(&self) -> Self {
        *self
    }
}

/// Whether corrections are to certain members of a value.
pub type Touches<T> = fn(&T, Corrections<'_>) -> bool;

pub struct Working<'s, T> {
    stored: &'s T,
    copy: Option<T>,
    abilities: Abilities<T>,
}

impl<'s, T> Working<'s, T> {
    #[inline(always)]
    pub fn new(stored: &'s T, abilities: Abilities<T>) -> Self {
        Self { stored, copy: None, abilities }
    }

    /// The copy, made on first use. Without one, the relations that it was for are only checked.
    #[inline(always)]
    pub fn edit(&mut self) -> Option<&mut T> {
        if self.copy.is_none() {
            self.copy = self.abilities.clone.map(|clone| clone(self.stored));
        }
        self.copy.as_mut()
    }

    /// Starts to listen for what its own writer recomputes.
    #[inline(always)]
    pub fn listen(&self, writer: &mut Writer<'_, impl Sink>) -> Option<Heard> {
        self.abilities.amend.map(|_| writer.listen())
    }

    /// Becomes what was just written. It is refused if a correction is to what expressions have
    /// `seen` already, or if it cannot change and a correction is to what they will `see`.
    #[inline(always)]
    pub fn hear(
        &mut self,
        name: &'static str,
        heard: Option<Heard>,
        [seen, see]: [Touches<T>; 2],
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let (Some(heard), Some(amend)) = (heard, self.abilities.amend) else { return Ok(()) };
        let amended = writer.hear(heard, |corrections| match self.abilities.clone {
            _ if seen(self, corrections) => Err(true),
            Some(clone) => {
                let mut copy = clone(self);
                amend(&mut copy, self, corrections);
                Ok(copy)
            }
            None => Err(see(self, corrections)),
        })?;
        match amended {
            Some(Ok(copy)) => self.copy = Some(copy),
            Some(Err(true)) => {
                writer.refuse_stale().map_err(|error| crate::error::within(error, name))?
            }
            Some(Err(false)) | None => {}
        }
        Ok(())
    }
}

impl<T> Deref for Working<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.copy.as_ref().unwrap_or(self.stored)
    }
}
