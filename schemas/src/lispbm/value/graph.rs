//! Values as nodes that name one another.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Index;

use super::Atom;

/// A value in a [`Graph`]. Two places that hold the same id share one object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

/// One object of a [`Graph`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node<'a> {
    /// A value that holds no others.
    Atom(Atom<'a>),
    /// A head and a tail.
    Cons([NodeId; 2]),
    /// An array of values.
    Array(Vec<NodeId>),
}

/// Values that may share parts and contain themselves.
///
/// The nodes lie side by side, so no depth of nesting can exhaust the stack. An id belongs to the
/// graph that made it; given one from another graph, a method may panic.
///
/// ```
/// use formats_schemas::lispbm::{Atom, Graph, Node};
///
/// let mut graph = Graph::default();
/// let (one, ring) = (graph.add(Atom::I(1)), graph.reserve());
/// graph.fill(ring, Node::Cons([one, ring]));
/// assert_eq!(graph.printer().print(ring, 80).text, "#0=(1 . #0#)");
///
/// let longer = graph.parse("#0=(1 1 . #0#)")?;
/// assert!(graph.equal(ring, &graph, longer));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Graph<'a> {
    /// A node that is reserved and not yet filled is `None`.
    nodes: Vec<Option<Node<'a>>>,
    array_items: usize,
}

impl NodeId {
    /// Stands in for a child that is about to be read.
    pub(crate) const PENDING: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Node<'_> {
    /// The values that it holds.
    pub fn children(&self) -> &[NodeId] {
        match self {
            Self::Atom(_) => &[],
            Self::Cons(pair) => pair,
            Self::Array(items) => items,
        }
    }
}

impl<'a> From<Atom<'a>> for Node<'a> {
    fn from(atom: Atom<'a>) -> Self {
        Self::Atom(atom)
    }
}

impl<'a> Graph<'a> {
    /// Adds an object.
    pub fn add(&mut self, node: impl Into<Node<'a>>) -> NodeId {
        let id = self.reserve();
        self.fill(id, node);
        id
    }

    /// Adds a list of `items`.
    pub fn list(&mut self, items: &[NodeId]) -> NodeId {
        let nil = self.add(Atom::NIL);
        items.iter().rfold(nil, |tail, item| self.add(Node::Cons([*item, tail])))
    }

    /// An id for an object that will contain itself. It is `nil` until it is [filled](Self::fill).
    ///
    /// # Panics
    /// If the graph has 2³² nodes.
    pub fn reserve(&mut self) -> NodeId {
        let id = u32::try_from(self.nodes.len()).expect("a graph has fewer than 2^32 nodes");
        self.nodes.push(None);
        NodeId(id)
    }

    /// Gives a [reserved](Self::reserve) id its object.
    ///
    /// # Panics
    /// If it has one already.
    pub fn fill(&mut self, id: NodeId, node: impl Into<Node<'a>>) {
        let (slot, node) = (&mut self.nodes[id.index()], node.into());
        assert!(slot.is_none(), "only a reserved node can be filled");
        if let Node::Array(items) = &node {
            self.array_items += items.len();
        }
        *slot = Some(node);
    }

    /// Whether `value` and `other_value` of `other` unfold alike, however they share their parts.
    pub fn equal(&self, value: NodeId, other: &Graph<'_>, other_value: NodeId) -> bool {
        let mut classes = Classes::default();
        let mut pairs = vec![(value, other_value)];
        while let Some((left, right)) = pairs.pop() {
            let (a, b) = match (&self[left], &other[right]) {
                (Node::Atom(a), Node::Atom(b)) if a == b => continue,
                (Node::Cons(a), Node::Cons(b)) => (&a[..], &b[..]),
                (Node::Array(a), Node::Array(b)) if a.len() == b.len() => (&a[..], &b[..]),
                _ => return false,
            };
            if classes.join(left.index(), self.len() + right.index()) {
                pairs.extend(a.iter().copied().zip(b.iter().copied()).rev());
            }
        }
        true
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> {
        (0..).map(NodeId).take(self.len())
    }

    /// The memory that the nodes take.
    pub(crate) fn footprint(&self) -> u64 {
        (size_of_val(&self.nodes[..]) + self.array_items * size_of::<NodeId>()) as u64
    }

    pub(crate) fn set_child(&mut self, parent: NodeId, place: usize, child: NodeId) {
        match &mut self.nodes[parent.index()] {
            Some(Node::Cons(pair)) => pair[place] = child,
            Some(Node::Array(items)) => items[place] = child,
            _ => unreachable!("only a cons or an array has children"),
        }
    }
}

impl<'a> Index<NodeId> for Graph<'a> {
    type Output = Node<'a>;

    fn index(&self, id: NodeId) -> &Node<'a> {
        static NIL: Node<'static> = Node::Atom(Atom::NIL);
        self.nodes[id.index()].as_ref().unwrap_or(&NIL)
    }
}

/// Sets of nodes that are taken to be equal. Pairs alone would be quadratic on two cycles.
#[derive(Default)]
struct Classes {
    parents: BTreeMap<usize, usize>,
}

impl Classes {
    /// Puts `a` and `b` in one set, and tells whether they were in two.
    fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        a != b && self.parents.insert(a, b).is_none()
    }

    fn root(&mut self, mut member: usize) -> usize {
        while let Some(&parent) = self.parents.get(&member) {
            let grandparent = self.parents.get(&parent).copied().unwrap_or(parent);
            self.parents.insert(member, grandparent);
            member = grandparent;
        }
        member
    }
}
