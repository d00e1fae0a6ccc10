//! The parts of a value, each inside another.

use alloc::vec::Vec;
use core::ops::Range;

use crate::write::Part as Key;

/// It is built from the leaves up, so the root comes last.
pub(super) struct Tree<T> {
    nodes: Vec<Node<T>>,
    /// The nodes whose parent has not ended yet.
    orphans: Vec<Node<T>>,
}

struct Node<T> {
    key: Key,
    /// In order of their keys.
    children: Range<usize>,
    data: T,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Id(usize);

/// Where the children of a node that is being built begin.
#[derive(Clone, Copy)]
pub(super) struct Begun(usize);

impl<T> Default for Tree<T> {
    fn default() -> Self {
        Self { nodes: Vec::new(), orphans: Vec::new() }
    }
}

impl<T> Tree<T> {
    pub(super) fn begin(&self) -> Begun {
        Begun(self.orphans.len())
    }

    /// The children so far of a node that is being built.
    pub(super) fn since(&self, begun: Begun) -> impl ExactSizeIterator<Item = &T> {
        self.orphans[begun.0..].iter().map(|node| &node.data)
    }

    pub(super) fn end(&mut self, begun: Begun, key: Key, data: T) {
        let first = self.nodes.len();
        self.nodes.extend(self.orphans.drain(begun.0..));
        self.nodes[first..].sort_by_key(|node| node.key);
        self.orphans.push(Node { key, children: first..self.nodes.len(), data });
    }

    /// Ends the root, which holds all else.
    pub(super) fn finish(mut self, data: T) -> Self {
        self.end(Begun(0), Key::Region, data);
        self.nodes.append(&mut self.orphans);
        self
    }

    pub(super) fn root(&self) -> Option<Id> {
        self.nodes.len().checked_sub(1).map(Id)
    }

    pub(super) fn children(&self, parent: Id) -> impl Iterator<Item = (Id, Key)> {
        self.nodes[parent.0].children.clone().map(|child| (Id(child), self.nodes[child].key))
    }

    pub(super) fn child(&self, parent: Id, key: Key) -> Option<Id> {
        let children = self.nodes[parent.0].children.clone();
        let found =
            children.start + self.nodes[children.clone()].partition_point(|node| node.key < key);
        (children.contains(&found) && self.nodes[found].key == key).then_some(Id(found))
    }
}

impl<T> core::ops::Index<Id> for Tree<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.nodes[id.0].data
    }
}

impl<T> core::ops::IndexMut<Id> for Tree<T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        &mut self.nodes[id.0].data
    }
}
