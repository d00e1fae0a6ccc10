//! A stored field as it is written: itself, or a copy with the writer's changes.

#![allow(missing_docs, reason = "public only to derived code")]

use core::ops::Deref;

use super::{Corrections, Heard, Sink, Writer};
use crate::Result;

/// What the derive found that a type can do.
pub struct Abilities<T> {
    pub clone: Option<fn(&T) -> T>,
    pub amend: Option<fn(&mut T, &T, Corrections<'_>)>,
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

    /// Becomes what was just written. If it cannot, it is refused where `is_stale` says that matters.
    #[inline(always)]
    pub fn hear(
        &mut self,
        name: &'static str,
        heard: Option<Heard>,
        is_stale: fn(&T, Corrections<'_>) -> bool,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let (Some(heard), Some(amend)) = (heard, self.abilities.amend) else { return Ok(()) };
        let amended = writer.hear(heard, |corrections| match self.abilities.clone {
            Some(clone) => {
                let mut copy = clone(self);
                amend(&mut copy, self, corrections);
                Ok(copy)
            }
            None => Err(is_stale(self, corrections)),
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

    /// The same when expressions have seen it already, so that it is too late to change.
    #[inline(always)]
    pub fn hear_late(
        &mut self,
        name: &'static str,
        heard: Option<Heard>,
        is_stale: fn(&T, Corrections<'_>) -> bool,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let clone = self.abilities.clone.take();
        self.hear(name, heard, is_stale, writer)?;
        self.abilities.clone = clone;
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
