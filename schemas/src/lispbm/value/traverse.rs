//! From a graph to steps.

use alloc::vec;
use alloc::vec::Vec;
use core::iter;

use super::{Graph, Node, NodeId, Step};
use crate::lispbm::records::Label;

/// What to do on meeting a node.
pub(crate) enum Visit {
    Enter,
    /// Enter it, and give it a label.
    Define(Label),
    /// Put this step in its place.
    Replace(Step<'static>),
}

impl Graph<'_> {
    /// The steps of `root`. They never end unless `visit` breaks every cycle.
    pub(crate) fn steps(
        &self,
        root: NodeId,
        mut visit: impl FnMut(NodeId) -> Visit,
    ) -> impl Iterator<Item = Step<'_>> {
        let mut siblings: Vec<&[NodeId]> = Vec::new();
        let (mut first, mut labelled) = (Some(root), None);
        iter::from_fn(move || {
            let id = match labelled.take() {
                Some(id) => id,
                None => {
                    let id = first.take().or_else(|| next_sibling(&mut siblings))?;
                    match visit(id) {
                        Visit::Enter => id,
                        Visit::Replace(step) => return Some(step),
                        Visit::Define(label) => {
                            labelled = Some(id);
                            return Some(Step::Shared(label));
                        }
                    }
                }
            };
            siblings.extend(Some(self[id].children()).filter(|children| !children.is_empty()));
            Some(match &self[id] {
                Node::Atom(atom) => Step::Atom(atom.borrowed()),
                Node::Cons(_) => Step::Cons,
                Node::Array(items) => Step::Array(items.len() as u32),
            })
        })
    }

    /// Meets `root` and what it holds in prefix order, going into a node only if `enter` says so.
    pub(crate) fn search(&self, root: NodeId, mut enter: impl FnMut(NodeId) -> bool) {
        let mut waiting = vec![root];
        while let Some(id) = waiting.pop() {
            if enter(id) {
                waiting.extend(self[id].children().iter().rev());
            }
        }
    }

    /// For each node, whether a cycle closes there. Every cycle has such a node.
    pub(crate) fn cycle_starts(&self) -> Vec<bool> {
        #[derive(Clone, Copy)]
        enum State {
            New,
            Open,
            Done,
        }

        let (mut starts, mut states) = (vec![false; self.len()], vec![State::New; self.len()]);
        let mut path: Vec<(NodeId, u32)> = Vec::new();
        for root in self.ids() {
            let mut met = Some(root);
            loop {
                if let Some(id) = met {
                    match states[id.index()] {
                        State::New => {
                            states[id.index()] = State::Open;
                            path.push((id, 0));
                        }
                        State::Open => starts[id.index()] = true,
                        State::Done => {}
                    }
                }
                let Some((parent, place)) = path.pop() else { break };
                met = self[parent].children().get(place as usize).copied();
                match met {
                    Some(_) => path.push((parent, place + 1)),
                    None => states[parent.index()] = State::Done,
                }
            }
        }
        starts
    }
}

fn next_sibling(siblings: &mut Vec<&[NodeId]>) -> Option<NodeId> {
    let (next, later) = siblings.pop()?.split_first()?;
    if !later.is_empty() {
        siblings.push(later);
    }
    Some(*next)
}
