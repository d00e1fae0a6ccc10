//! LispBM: environments to build, and images put together field by field.

pub mod generate;

use std::collections::HashMap;

use formats::Encode;
use formats_schemas::lispbm::records::Field;
use formats_schemas::lispbm::{Atom, Builder, Graph, Image, Node, NodeId, Storage, WordSize};

/// The base address of every image made here.
pub const BASE: u64 = 0x0808_0000;

/// Values and the names that they are bound to.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    /// The values.
    pub graph: Graph<'static>,
    /// The bindings. No name comes twice.
    pub bindings: Vec<(String, NodeId, Storage)>,
}

impl Environment {
    /// A builder of an image of `len` bytes that holds it.
    pub fn builder(&self, size: WordSize, len: usize) -> Builder<'_> {
        let mut builder = Builder::new(size, BASE, len);
        *builder.graph_mut() = self.graph.clone();
        for (name, value, storage) in &self.bindings {
            builder.bind(name, *value, *storage);
        }
        builder
    }

    /// Checks that `image` has these values, and shares exactly the objects that they share.
    ///
    /// # Panics
    /// If it does not.
    #[track_caller]
    pub fn assert_is_in(&self, image: &Image<'_>) {
        assert!(image.faults().is_empty(), "{:?}", image.faults());
        let (mut forward, mut backward) = (HashMap::new(), HashMap::new());
        for (name, value, _) in &self.bindings {
            let mut pairs = vec![(*value, image.get(name).expect("the name is bound"))];
            while let Some((ours, theirs)) = pairs.pop() {
                let (want, got) = (&self.graph[ours], &image.graph()[theirs]);
                match want {
                    Node::Atom(_) => assert_eq!(got, want, "{name}"),
                    _ => assert_eq!(shape(got), shape(want), "{name}"),
                }
                if has_identity(want, image.word_size()) {
                    assert_eq!(*backward.entry(theirs).or_insert(ours), ours, "{name} shares more");
                    if let Some(before) = forward.insert(ours, theirs) {
                        assert_eq!(before, theirs, "{name} shares less");
                        continue;
                    }
                }
                pairs.extend(want.children().iter().copied().zip(got.children().iter().copied()));
            }
        }
    }
}

fn shape<'a>(node: &Node<'a>) -> (std::mem::Discriminant<Node<'a>>, usize) {
    (std::mem::discriminant(node), node.children().len())
}

fn has_identity(node: &Node<'_>, size: WordSize) -> bool {
    match node {
        Node::Atom(Atom::I32(_) | Atom::U32(_) | Atom::F32(_)) => size == WordSize::Bits32,
        Node::Atom(Atom::Symbol(_) | Atom::Byte(_) | Atom::I(_) | Atom::U(_)) => false,
        _ => true,
    }
}

/// A sound 32-bit image with this heap and the symbols `x` and `y`, followed by any `fields`.
///
/// # Panics
/// If a field cannot be written.
pub fn image_of(heap: &[u32], fields: &[Field<'_>]) -> Vec<u8> {
    /// The marker, and two names with their entries.
    const PREAMBLE: usize = 60;
    const SPARE: usize = 64;
    let size = WordSize::Bits32;
    let mut bytes: Vec<u8> = heap.iter().flat_map(|word| word.to_le_bytes()).collect();
    bytes.extend([0xff; SPARE]);
    for field in fields.iter().rev() {
        bytes.extend(field.encode_with(size).expect("a field"));
    }
    let empty = Builder::new(size, BASE, bytes.len() + PREAMBLE).build().expect("an empty image");
    bytes.extend(&empty[bytes.len()..]);
    bytes
}
