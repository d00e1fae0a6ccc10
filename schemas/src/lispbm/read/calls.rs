//! The names that an image's functions use and nothing defines.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::Image;
use crate::lispbm::{Atom, Node, NodeId, SymbolId};

/// What a node is to the evaluator.
#[derive(Clone, Copy)]
enum Role {
    Data,
    Expression,
    Expressions,
    /// The head of a call.
    Callee,
    /// An argument of what may be a macro, which could bind it.
    Operand,
    Operands,
    /// Every symbol in it is bound.
    Pattern,
    /// Parameters, a body, and for a closure its environment.
    Function,
    Body,
    /// A pattern and expressions.
    Clause,
    Clauses,
    /// Clauses, and then expressions.
    Let,
    /// An expression, and then clauses.
    Match,
    /// Lists of expressions.
    Conditions,
}

impl Role {
    /// The roles of the head and the tail of a cons in this role. `head` is the symbol there.
    fn of_parts(self, head: Option<&[u8]>, is_known: impl Fn(&[u8]) -> bool) -> [Self; 2] {
        use Role::*;
        match (self, head) {
            (Data | Expression | Callee | Operand, Some(b"closure" | b"lambda" | b"macro")) => {
                [Data, Function]
            }
            (Data, _) => [Data, Data],
            (Expression | Callee | Operand, head) => match head {
                Some(b"quote") => [Data, Data],
                Some(b"let" | b"loop") => [Data, Let],
                Some(b"match" | b"recv-to") => [Data, Match],
                Some(b"recv") => [Data, Clauses],
                Some(b"var" | b"define") => [Data, Clause],
                Some(b"cond") => [Data, Conditions],
                Some(name) if !is_known(name) => [Callee, Operands],
                _ => [Callee, Expressions],
            },
            (Expressions, _) => [Expression, Expressions],
            (Operands, _) => [Operand, Operands],
            (Pattern, _) => [Pattern, Pattern],
            (Function, _) => [Pattern, Body],
            (Body, _) => [Expression, Pattern],
            (Clause, _) => [Pattern, Expressions],
            (Clauses, _) => [Clause, Clauses],
            (Let, _) => [Clauses, Expressions],
            (Match, _) => [Expression, Clauses],
            (Conditions, _) => [Expressions, Conditions],
        }
    }
}

impl<'a> Image<'a> {
    /// The program's own symbols that its functions call or evaluate, and that nothing binds.
    ///
    /// An extension that was written by name, with no [`Symbols`](crate::lispbm::Symbols) to give its
    /// id, shows up here. So does a function that the firmware loads on demand, which is harmless.
    /// Scopes are not told apart: a name that is local anywhere counts as bound everywhere.
    ///
    /// ```
    /// use formats_schemas::lispbm::{Builder, Image, Storage, WordSize};
    ///
    /// let mut builder = Builder::new(WordSize::Bits32, 0x0808_0000, 1024);
    /// let main = builder.graph_mut().parse("(closure (n) (set-rpm (* n 100)) nil)")?;
    /// let bytes = builder.bind("main", main, Storage::Flat).build()?;
    /// assert_eq!(Image::read(&bytes)?.unbound_names(), [b"set-rpm"]);
    /// # Ok::<(), formats::Error>(())
    /// ```
    pub fn unbound_names(&self) -> Vec<&'a [u8]> {
        let graph = self.graph();
        let symbol = |id: NodeId| match &graph[id] {
            Node::Atom(Atom::Symbol(name)) => Some(&**name),
            _ => None,
        };
        let own = || self.symbols().iter().filter(|(id, _)| *id >= SymbolId::FIRST_RUNTIME);
        let own_names: BTreeSet<_> = own().map(|(_, name)| name).collect();

        let mut bound: BTreeSet<_> = self.bindings().iter().filter_map(|each| each.name).collect();
        let [mut called, mut evaluated, mut operands] = [const { BTreeSet::new() }; 3];
        let values = self.bindings().iter().filter_map(|binding| binding.value);
        let mut waiting: Vec<_> = values.map(|value| (value, Role::Data)).collect();
        // For each node, a bit for each role in which it has been met.
        let mut met = alloc::vec![0_u16; graph.len()];
        while let Some((id, role)) = waiting.pop() {
            let (roles, bit) = (&mut met[id.index()], 1 << role as u16);
            if core::mem::replace(roles, *roles | bit) & bit != 0 {
                continue;
            }
            match (&graph[id], role) {
                (Node::Cons(parts), _) => {
                    let roles = role.of_parts(symbol(parts[0]), |name| !own_names.contains(name));
                    waiting.extend(parts.iter().copied().zip(roles));
                }
                (Node::Array(items), _) => {
                    waiting.extend(items.iter().map(|item| (*item, Role::Data)));
                }
                (_, Role::Callee) => called.extend(symbol(id)),
                (_, Role::Expression) => evaluated.extend(symbol(id)),
                (_, Role::Operand) => operands.extend(symbol(id)),
                (_, Role::Pattern) => bound.extend(symbol(id)),
                _ => {}
            }
        }
        let is_used =
            |name| called.contains(name) || (evaluated.contains(name) && !operands.contains(name));
        own().map(|(_, name)| name).filter(|name| is_used(*name) && !bound.contains(name)).collect()
    }
}
