//! From steps to a graph.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use formats::{Error, Limits, Result};

use super::{Graph, Node, NodeId, Step};
use crate::lispbm::records::Label;

/// Puts values together one after another. A label holds for all that follow it.
#[derive(Default)]
pub(crate) struct Assembler {
    labels: BTreeMap<Label, NodeId>,
    /// The labels of the current value. Those from `named` on wait for their node.
    defined: Vec<Label>,
    named: usize,
    /// The nodes that lack children, and the place of each one's next.
    open: Vec<(NodeId, u32)>,
    root: Option<NodeId>,
}

impl Assembler {
    /// Adds `step`, which was read at `offset`.
    pub(crate) fn push<'a>(
        &mut self,
        graph: &mut Graph<'a>,
        step: Step<'a>,
        limits: Limits,
        offset: u64,
    ) -> Result<()> {
        const BYTES_PER_LABEL: usize = 48;
        let own = (self.labels.len() + self.defined.len()) * BYTES_PER_LABEL;
        let items = if let Step::Array(len) = step { u64::from(len) * 4 } else { 0 };
        limits.check_allocation(graph.footprint() + own as u64 + items, offset)?;
        let node = match step {
            Step::Atom(atom) => Node::Atom(atom),
            Step::Cons => Node::Cons([NodeId::PENDING; 2]),
            Step::Array(len) => Node::Array(vec![NodeId::PENDING; len as usize]),
            Step::Shared(label) => {
                self.defined.push(label);
                return Ok(());
            }
            Step::Ref(label) => {
                let unknown = || Error::invalid("no sound value has this label", offset);
                let id = *self.labels.get(&label).ok_or_else(|| unknown().with_found(label.0))?;
                self.attach(graph, id);
                return Ok(());
            }
        };
        let id = graph.add(node);
        self.attach(graph, id);
        if !graph[id].children().is_empty() {
            self.open.push((id, 0));
        }
        Ok(())
    }

    /// Adds a value that is already in the graph.
    pub(crate) fn attach(&mut self, graph: &mut Graph<'_>, id: NodeId) {
        self.labels.extend(self.defined[self.named..].iter().map(|label| (*label, id)));
        self.named = self.defined.len();
        let Some((parent, place)) = self.open.pop() else {
            self.root = Some(id);
            return;
        };
        graph.set_child(parent, place as usize, id);
        if place as usize + 1 < graph[parent].children().len() {
            self.open.push((parent, place + 1));
        }
    }

    /// Ends the current value. If `steps` failed, its labels go too, since they name half a value.
    pub(crate) fn finish(&mut self, steps: Result<()>) -> Result<NodeId> {
        if steps.is_err() {
            for label in &self.defined {
                self.labels.remove(label);
            }
        }
        self.defined.clear();
        self.open.clear();
        self.named = 0;
        let root = self.root.take();
        steps.and_then(|()| root.ok_or_else(|| Error::invalid("there is no value", 0)))
    }
}
