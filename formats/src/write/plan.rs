//! What a write keeps aside. Most layouts keep nothing, so this starts as one empty word.

#[cfg(feature = "alloc")]
use alloc::boxed::Box;

use super::correction::Log;
use super::foresight::Foresights;
use super::pass::Passes;
use super::tail::Tail;
#[cfg(feature = "alloc")]
use super::{
    chain::Successor, link::Linker, reference::References, repeat::Repeats, whole::Wholes,
};
use crate::write::stack::Full;

pub(super) struct Plan<'p> {
    store: &'p mut Store,
    /// Whether that holds anything. Kept here, it is a constant in a layout that needs no plan.
    pub(super) in_use: bool,
}

#[cfg(feature = "alloc")]
pub(super) type Store = Option<Box<Notes>>;
#[cfg(not(feature = "alloc"))]
pub(super) type Store = Option<Notes>;

#[derive(Default)]
pub(super) struct Notes {
    pub(super) passes: Passes,
    pub(super) tail: Tail,
    pub(super) foresights: Foresights,
    pub(super) log: Log,
    #[cfg(feature = "alloc")]
    pub(super) linker: Linker,
    #[cfg(feature = "alloc")]
    pub(super) references: References,
    #[cfg(feature = "alloc")]
    pub(super) repeats: Repeats,
    #[cfg(feature = "alloc")]
    pub(super) wholes: Wholes,
    #[cfg(feature = "alloc")]
    pub(super) successor: Option<Successor>,
    /// Whether anything is to happen when an origin ends.
    #[cfg(feature = "alloc")]
    pub(super) awaits_origin: bool,
    #[cfg(feature = "alloc")]
    pub(super) guide: Option<Box<super::over::Guide>>,
    pub(super) trail: crate::read::Trail,
    /// The most padding to write in one piece, if that is bounded.
    pub(super) most_fill: Option<usize>,
}

/// How much the plan held at some point, so that later entries can be told from earlier.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct PlanMark {
    pub(super) foresights: usize,
    pub(super) anchors: usize,
    pub(super) pieces: usize,
    pub(super) links: usize,
}

impl Notes {
    #[inline]
    pub(super) fn mark(&self) -> PlanMark {
        #[cfg(feature = "alloc")]
        let (pieces, links) = self.linker.mark();
        #[cfg(not(feature = "alloc"))]
        let (pieces, links) = (0, 0);
        PlanMark { foresights: self.foresights.len(), anchors: self.tail.anchors(), pieces, links }
    }
}

impl<'p> Plan<'p> {
    #[inline(always)]
    pub(super) fn new(store: &'p mut Store, in_use: bool) -> Self {
        Self { store, in_use }
    }

    /// The same plan, for another writer. Afterwards this must take over whether that is `in_use`.
    #[inline(always)]
    pub(super) fn lend(&mut self) -> Plan<'_> {
        Plan { store: &mut *self.store, in_use: self.in_use }
    }

    #[inline(always)]
    pub(super) fn existing(&self) -> Option<&Notes> {
        match &*self.store {
            _ if !self.in_use => None,
            Some(notes) => Some(notes),
            None => None,
        }
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        !self.in_use
    }

    #[inline(always)]
    pub(super) fn mark(&self) -> PlanMark {
        self.existing().map(Notes::mark).unwrap_or_default()
    }

    /// Refuses a run of padding that is longer than a test allows.
    #[inline(always)]
    pub(super) fn afford(&self, count: usize) -> Result<(), Full> {
        const ALWAYS: usize = 4096;
        let most = || self.existing().and_then(|notes| notes.most_fill);
        if count > ALWAYS && most().is_some_and(|most| count > most) { Err(Full) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn notes(&mut self) -> &mut Notes {
        #[cold]
        #[inline(never)]
        fn empty<N: Default>() -> N {
            N::default()
        }
        self.in_use = true;
        self.store.get_or_insert_with(empty)
    }
}
