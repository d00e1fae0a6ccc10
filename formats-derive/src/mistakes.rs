//! Mistakes are collected, so that one compilation shows them all.

use std::cell::RefCell;
use std::fmt::Display;

use quote::ToTokens;

#[derive(Default)]
pub struct Mistakes(RefCell<Option<syn::Error>>);

impl Mistakes {
    pub fn add(&self, error: syn::Error) {
        match &mut *self.0.borrow_mut() {
            Some(all) => all.combine(error),
            none => *none = Some(error),
        }
    }

    pub fn at(&self, tokens: impl ToTokens, message: impl Display) {
        self.add(syn::Error::new_spanned(tokens, message));
    }

    pub fn count(&self) -> usize {
        self.0.borrow().iter().flatten().count()
    }

    pub fn or<T>(self, value: T) -> syn::Result<T> {
        self.0.into_inner().map_or(Ok(value), Err)
    }
}
