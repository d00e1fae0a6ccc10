//! What the forms of a dump have in common.

use std::ops::ControlFlow;

use anyhow::{Error, Result};
use formats::inspect::{Fault, Field, Visitor};

use crate::report::Faults;

/// One form of a dump: a [`Visitor`] that can fail to write.
pub trait Listing {
    fn field(&mut self, field: &Field<'_>) -> Result<()>;
    fn fault(&mut self, fault: &Fault) -> Result<()>;
    fn input(&mut self, _name: &str) {}
    fn bytes(&mut self, _offset: u64, _bytes: &[u8]) {}
    /// Passes on what has been written, since no more may come for a while.
    fn flush(&mut self) -> Result<()>;
    /// Ends the dump, which `error` cut short.
    fn finish(&mut self, error: Option<&Error>) -> Result<()>;
}

/// Feeds a listing until it cannot be written, and counts.
pub struct Tally<'o> {
    listing: Box<dyn Listing + 'o>,
    written: Result<()>,
    is_empty: bool,
    pub faults: Faults,
}

impl<'o> Tally<'o> {
    pub fn new(listing: Box<dyn Listing + 'o>) -> Self {
        Self { listing, written: Ok(()), is_empty: true, faults: Faults::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    pub fn finish(&mut self, error: Option<&Error>) -> Result<()> {
        self.write(|listing| listing.finish(error));
        std::mem::replace(&mut self.written, Ok(()))
    }

    fn write(&mut self, write: impl FnOnce(&mut dyn Listing) -> Result<()>) {
        if self.written.is_ok() {
            self.written = write(self.listing.as_mut());
        }
    }
}

impl Visitor for Tally<'_> {
    fn field(&mut self, field: &Field<'_>) -> ControlFlow<()> {
        self.is_empty &= field.is_outline();
        self.write(|listing| listing.field(field));
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn fault(&mut self, fault: &Fault) {
        self.faults.add(fault);
        self.write(|listing| listing.fault(fault));
    }

    fn input(&mut self, name: &str) {
        self.listing.input(name);
    }

    fn bytes(&mut self, offset: u64, bytes: &[u8]) {
        self.listing.bytes(offset, bytes);
    }

    fn pause(&mut self) {
        self.write(|listing| listing.flush());
    }
}
