//! The values of an image's bindings, read in the order of the log.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use formats::{Decode, Error, ErrorKind, Limits, Reader, Result};

use super::heap::Heap;
use super::log::Entry;
use crate::lispbm::flat::is_padding;
use crate::lispbm::records::{Field, Label, Meaning, Token, Tokens};
use crate::lispbm::value::{Assembler, Step};
use crate::lispbm::write::bootable_labels;
use crate::lispbm::{Atom, Graph, NodeId, Symbols, WordSize};

pub(super) struct Values<'a, 's> {
    pub(super) graph: Graph<'a>,
    pub(super) heap: Heap<'a>,
    symbols: &'s Symbols<'a>,
    size: WordSize,
    limits: Limits,
    assembler: Assembler,
    /// The labels of the current save that the interpreter can find.
    labels: BTreeSet<Label>,
}

/// Something harmless about a value, and its offset.
pub(super) type Quirk = (&'static str, u64);

impl<'a, 's> Values<'a, 's> {
    pub(super) fn new(
        heap: Heap<'a>,
        symbols: &'s Symbols<'a>,
        size: WordSize,
        limits: Limits,
    ) -> Self {
        let (graph, assembler, labels) = Default::default();
        Self { graph, heap, symbols, size, limits, assembler, labels }
    }

    /// Takes in the next field, and gives its value if it is a binding.
    pub(super) fn read(
        &mut self,
        entry: &Entry<'a>,
        note: impl FnMut(Quirk),
    ) -> Option<Result<NodeId>> {
        let offset = entry.range.start as u64;
        match entry.field {
            Field::Sharing { ref rows } => {
                self.assembler = Assembler::default();
                let mut rows: Vec<_> = rows.iter().collect();
                rows.reverse();
                self.labels = bootable_labels(&rows, self.size);
                None
            }
            Field::ConstantBinding { value, .. } => {
                Some(self.heap.value(value, offset, &mut self.graph, self.symbols))
            }
            Field::FlatBinding { data, .. } => {
                let steps = self.flat(data, offset, note);
                Some(self.assembler.finish(steps))
            }
            _ => None,
        }
    }

    fn flat(&mut self, data: &'a [u8], start: u64, mut note: impl FnMut(Quirk)) -> Result<()> {
        let mut tokens = Tokens::from_reader(Reader::new(data).with_base(start), self.size);
        // The last token, how often it came in a row, and the first reference that came twice.
        let (mut last, mut run, mut doubled) = (Token::Cons, 0, None);
        while let (offset, rest, Some(token)) = (tokens.offset(), tokens.remainder(), tokens.next())
        {
            let token = token.map_err(|error| explained(error, rest))?;
            (last, run) = (token, if token == last { run + 1 } else { 1 });
            if run > 1 && matches!(token, Token::Ref(_)) {
                doubled.get_or_insert(offset);
            }
            self.step(Step::from_token(token, self.size), offset)?;
        }
        let spare = tokens.remainder();
        if is_padding(spare) {
            return Ok(());
        }
        // Two references in a row are ordinary. With tokens left over, they displaced the rest.
        let is_last = matches!(last, Token::Ref(_)) && only_repeats(spare, last, run, self.size);
        match doubled {
            _ if is_last => {
                note(("a reference is written twice, where it does no harm", tokens.offset()))
            }
            Some(offset) => {
                return Err(Error::invalid(
                    "a reference is written twice, so it boots as a wrong value",
                    offset,
                ));
            }
            None => note(("bytes follow the value", tokens.offset())),
        }
        Ok(())
    }

    fn step(&mut self, step: Step<'a>, offset: u64) -> Result<()> {
        match step {
            Step::Shared(label) if !self.labels.contains(&label) => Err(Error::invalid(
                "the interpreter will not find this label in the sharing table",
                offset,
            )
            .with_found(label.0)),
            Step::Atom(Atom::Constant(pointer)) => {
                if !matches!(pointer.meaning(self.size), Some(Meaning::Constant(..))) {
                    let error = Error::invalid("not a pointer into the constant heap", offset);
                    return Err(error.with_found(pointer.0));
                }
                let node = self.heap.value(pointer, offset, &mut self.graph, self.symbols)?;
                self.assembler.attach(&mut self.graph, node);
                Ok(())
            }
            step => {
                let step = step.map_atom(|atom| self.symbols.resolve(atom));
                self.assembler.push(&mut self.graph, step, self.limits, offset)
            }
        }
    }
}

/// Whether `spare` is just `token` again, up to `most` times.
fn only_repeats(mut spare: &[u8], token: Token<'_>, most: usize, size: WordSize) -> bool {
    for _ in 0..most {
        match Token::decode_prefix_with(spare, size) {
            Ok((next, rest)) if next == token => spare = rest,
            _ => break,
        }
    }
    is_padding(spare)
}

/// `error`, which came from the token at the start of `rest`, in words.
fn explained(error: Error, rest: &[u8]) -> Error {
    let message = match error.kind() {
        _ if is_padding(rest) => {
            "the value ends early, as when LispBM drops an empty byte array or a shared part"
        }
        ErrorKind::UnknownTag => "unknown tag",
        _ => "the value runs past its field",
    };
    error.with_message(message)
}
