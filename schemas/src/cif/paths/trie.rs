//! A radix tree of prefixes, which finds the longest match in time that follows its length.

use alloc::vec;
use alloc::vec::Vec;
use core::num::NonZero;

pub(super) struct Trie<'t> {
    nodes: Vec<Node<'t>>,
    /// For each node with children, those by the first byte of their label, in halves of a byte.
    branches: Vec<[Link; 16]>,
}

/// An index into `nodes` or `branches`, whose first entries nothing points to.
type Link = Option<NonZero<u32>>;

#[derive(Clone, Copy)]
pub(super) struct NodeId(usize);

struct Node<'t> {
    /// The bytes between the parent and this node.
    label: &'t [u8],
    code: Option<usize>,
    children: Link,
}

impl<'t> Trie<'t> {
    pub(super) const ROOT: NodeId = NodeId(0);

    pub(super) fn new() -> Self {
        Self {
            nodes: vec![Node { label: &[], code: None, children: None }],
            branches: vec![[None; 16]],
        }
    }

    /// The code and length of the longest prefix of `text`.
    #[inline]
    pub(super) fn longest(&self, text: &[u8]) -> Option<(usize, usize)> {
        let (mut node, mut rest, mut found) = (Self::ROOT, text, None);
        while let Some(child) = rest.first().and_then(|byte| self.child(node, *byte)) {
            let Node { label, code, .. } = self.nodes[child.0];
            // The first byte chose the child, and near the root a label is often no more.
            if label.len() > 1 && !rest.starts_with(label) {
                break;
            }
            (node, rest) = (child, &rest[label.len()..]);
            found = code.map(|code| (code, text.len() - rest.len())).or(found);
        }
        found
    }

    /// Gives `code` to the prefix that is `node` followed by `rest`, and returns its node.
    pub(super) fn insert(&mut self, mut node: NodeId, mut rest: &'t [u8], code: usize) -> NodeId {
        while let Some(&byte) = rest.first() {
            node = match self.child(node, byte) {
                Some(child) => self.split(child, common_len(self.nodes[child.0].label, rest)),
                None => self.attach(node, Node { label: rest, code: None, children: None }),
            };
            rest = &rest[self.nodes[node.0].label.len()..];
        }
        self.nodes[node.0].code = Some(code);
        node
    }

    #[inline]
    fn child(&self, parent: NodeId, byte: u8) -> Option<NodeId> {
        let follow = |branch: NonZero<u32>, half: u8| {
            self.branches[branch.get() as usize][usize::from(half)]
        };
        let child = follow(follow(self.nodes[parent.0].children?, byte >> 4)?, byte & 15)?;
        Some(NodeId(child.get() as usize))
    }

    /// Cuts the label of `node` to `len` bytes, and moves the rest of it to a child.
    fn split(&mut self, node: NodeId, len: usize) -> NodeId {
        let (kept, moved) = self.nodes[node.0].label.split_at(len);
        if !moved.is_empty() {
            let old = core::mem::replace(
                &mut self.nodes[node.0],
                Node { label: kept, code: None, children: None },
            );
            self.attach(node, Node { label: moved, ..old });
        }
        node
    }

    fn attach(&mut self, parent: NodeId, child: Node<'t>) -> NodeId {
        let (byte, id) = (usize::from(child.label[0]), self.nodes.len());
        let high = self.branch_or_new(self.nodes[parent.0].children);
        self.nodes[parent.0].children = link(high);
        let low = self.branch_or_new(self.branches[high][byte >> 4]);
        self.branches[high][byte >> 4] = link(low);
        self.branches[low][byte & 15] = link(id);
        self.nodes.push(child);
        NodeId(id)
    }

    fn branch_or_new(&mut self, branch: Link) -> usize {
        if branch.is_none() {
            self.branches.push([None; 16]);
        }
        branch.map_or(self.branches.len() - 1, |branch| branch.get() as usize)
    }
}

/// An entry past what a link can name is lost, which costs a shorter match and nothing else.
fn link(index: usize) -> Link {
    NonZero::new(u32::try_from(index).ok()?)
}

#[inline]
fn common_len(one: &[u8], other: &[u8]) -> usize {
    one.iter().zip(other).take_while(|(a, b)| a == b).count()
}
