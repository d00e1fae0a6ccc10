//! Random environments.

use fastrand::Rng;
use formats_schemas::lispbm::{Atom, Graph, Node, NodeId, Storage};

use super::Environment;

/// A few bindings of every kind of value, with sharing everywhere and cycles in the flat ones.
pub fn tangled(rng: &mut Rng) -> Environment {
    let mut graph = Graph::default();
    // The first nodes point only at earlier ones, so that they can be constant.
    let mut nodes = vec![graph.add(Atom::NIL)];
    for _ in 0..rng.usize(..24) {
        let node = node(rng, &nodes);
        nodes.push(graph.add(node));
    }
    let acyclic = nodes.len();
    nodes.extend((0..rng.usize(..24)).map(|_| graph.reserve()));
    for id in &nodes[acyclic..] {
        graph.fill(*id, node(rng, &nodes));
    }
    let binding = |index| {
        let (storage, end) = if rng.u8(..3) == 0 {
            (Storage::Constant, acyclic)
        } else {
            (Storage::Flat, nodes.len())
        };
        (format!("binding-{index}"), nodes[rng.usize(..end)], storage)
    };
    let count = nodes.len().min(40);
    Environment { bindings: (0..count).map(binding).collect(), graph }
}

/// `count` bindings as a motor controller's script has them: functions, tables and settings.
pub fn program(rng: &mut Rng, count: usize) -> Environment {
    let mut environment = Environment::default();
    for index in 0..count {
        let graph = &mut environment.graph;
        let (value, storage) = match rng.u8(..10) {
            0..3 => (graph.add(atom(rng)), Storage::Flat),
            3..5 => {
                let items: Vec<_> = (0..rng.usize(2..40)).map(|_| graph.add(atom(rng))).collect();
                (graph.list(&items), Storage::Flat)
            }
            5 => (expression(rng, graph, 4), Storage::Constant),
            _ => (expression(rng, graph, 4), Storage::Flat),
        };
        environment.bindings.push((format!("setting-{index}"), value, storage));
    }
    environment
}

fn expression(rng: &mut Rng, graph: &mut Graph<'static>, depth: u32) -> NodeId {
    let mut items = vec![graph.add(symbol(rng))];
    for _ in 0..rng.usize(1..5) {
        items.push(match rng.u8(..10) {
            0..4 if depth > 0 => expression(rng, graph, depth - 1),
            0..8 => graph.add(symbol(rng)),
            _ => graph.add(atom(rng)),
        });
    }
    graph.list(&items)
}

fn node(rng: &mut Rng, nodes: &[NodeId]) -> Node<'static> {
    let (kind, len) = (rng.u8(..8), rng.usize(..4));
    let mut any = || nodes[rng.usize(..nodes.len())];
    match kind {
        0..4 => Node::Cons([any(), any()]),
        4 => Node::Array((0..len).map(|_| any()).collect()),
        _ => atom(rng).into(),
    }
}

fn symbol(rng: &mut Rng) -> Atom<'static> {
    const NAMES: [&str; 12] =
        ["if", "let", "+", "car", "closure", "nil", "apply", "x", "rpm", "duty", "two words", "12"];
    Atom::symbol(NAMES[rng.usize(..NAMES.len())])
}

fn atom(rng: &mut Rng) -> Atom<'static> {
    match rng.u8(..16) {
        0 => Atom::Byte(rng.u8(..)),
        1 => Atom::U(rng.u64(..1 << 28)),
        2 => Atom::I32(rng.i32(..)),
        3 => Atom::U32(rng.u32(..)),
        4 => Atom::I64(rng.i64(..)),
        5 => Atom::U64(rng.u64(..)),
        6 => Atom::F64(f64::from_bits(rng.u64(..))),
        7 | 8 => Atom::F32(f32::from_bits(rng.u32(..))),
        9 => Atom::Bytes((0..rng.usize(..12)).map(|_| rng.u8(..)).collect()),
        10 => Atom::string(&(0..rng.usize(..20)).map(|_| rng.char(' '..='~')).collect::<String>()),
        11 => symbol(rng),
        _ => Atom::I(rng.i64(-(1 << 27)..1 << 27)),
    }
}
