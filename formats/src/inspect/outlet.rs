//! The way to the visitor, on which fields can be held and taken back.

use alloc::vec::Vec;

use super::field::Stored;
use super::{Fault, Field, Visitor};

pub(super) struct Outlet<V> {
    pub(super) visitor: V,
    pub(super) has_stopped: bool,
    held: Vec<Held>,
    /// Where in `held` each stretch starts that may yet be taken back.
    holds: Vec<usize>,
}

enum Held {
    Field(Stored),
    Fault(Fault),
}

impl<V: Visitor> Outlet<V> {
    pub(super) fn new(visitor: V) -> Self {
        Self { visitor, has_stopped: false, held: Vec::new(), holds: Vec::new() }
    }

    pub(super) fn field(&mut self, field: &Field<'_>) {
        if !self.holds.is_empty() {
            self.held.push(Held::Field(Stored::new(field)));
        } else if !self.has_stopped {
            self.has_stopped = self.visitor.field(field).is_break();
        }
    }

    pub(super) fn fault(&mut self, fault: Fault) {
        if !self.holds.is_empty() {
            self.held.push(Held::Fault(fault));
        } else if !self.has_stopped {
            self.visitor.fault(&fault);
        }
    }

    pub(super) fn hold(&mut self) {
        self.holds.push(self.held.len());
    }

    pub(super) fn release(&mut self, wanted: bool) {
        if let Some(first) = self.holds.pop().filter(|_| !wanted) {
            self.held.truncate(first);
        }
        if self.holds.is_empty() {
            for held in core::mem::take(&mut self.held) {
                match held {
                    Held::Field(stored) => self.field(&stored.field()),
                    Held::Fault(fault) => self.fault(fault),
                }
            }
        }
    }
}
