//! Flat values on their own, as `flatten` makes them and firmware events carry them.
//!
//! ```
//! use formats_schemas::lispbm::{Graph, WordSize, flat};
//!
//! let mut graph = Graph::default();
//! let list = graph.parse("(7b)")?;
//! let bytes = flat::write(&graph, list, WordSize::Bits32, Default::default())?;
//! assert_eq!(bytes, b"\x01\x04\x07\x03nil\0");
//!
//! let value = flat::read(&bytes, WordSize::Bits32, &Default::default(), Default::default())?;
//! assert!(value.graph.equal(value.root, &graph, list));
//! # Ok::<(), formats::Error>(())
//! ```

use alloc::format;
use alloc::vec::Vec;

use formats::layout::Markdown;
use formats::{Error, Limits, Mode, Reader, Result};

use super::records::{Token, Tokens};
use super::value::{Assembler, Step, Visit};
use super::{Graph, NodeId, Symbols, WordSize};
use crate::{Likelihood, Warning};

/// A flat value that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Value<'a> {
    /// Its nodes.
    pub graph: Graph<'a>,
    /// The value itself.
    pub root: NodeId,
    /// Says so if it has labels, which the interpreter reads only in an image; or else if bytes
    /// follow it, which the interpreter passes over.
    pub warning: Option<Warning>,
}

/// Reads the value at the start of `bytes` as an interpreter of this word size does.
///
/// # Errors
/// If it is damaged, or passes a limit.
pub fn read<'a>(
    bytes: &'a [u8],
    size: WordSize,
    symbols: &Symbols<'a>,
    limits: Limits,
) -> Result<Value<'a>> {
    let (mut graph, mut assembler) = (Graph::default(), Assembler::default());
    let (mut tokens, mut first_label) = (Tokens::new(bytes, size), None);
    while let (offset, Some(token)) = (tokens.offset(), tokens.next()) {
        let step = Step::from_token(token?, size).map_atom(|atom| symbols.resolve(atom));
        if matches!(step, Step::Shared(_)) {
            first_label.get_or_insert(offset);
        }
        assembler.push(&mut graph, step, limits, offset)?;
    }
    let labelled = first_label.map(|offset| {
        Warning::new("only an image has the sharing table that a label needs: write a copy")
            .at(offset)
    });
    let followed = (!is_padding(tokens.remainder())).then(|| {
        let message = format!("{} bytes follow the value", tokens.remainder().len());
        Warning::new(message).at(tokens.offset())
    });
    Ok(Value { root: assembler.finish(Ok(()))?, graph, warning: labelled.or(followed) })
}

/// The bytes that `flatten` writes for `value`: symbols by name, and shared parts as copies.
///
/// # Errors
/// If the value contains itself, has a number too wide for `size`, or passes the allocation limit.
pub fn write(graph: &Graph<'_>, value: NodeId, size: WordSize, limits: Limits) -> Result<Vec<u8>> {
    let (cycle_starts, mut bytes) = (graph.cycle_starts(), Vec::new());
    let mut cyclic = false;
    let mut seen = alloc::vec![false; graph.len()];
    graph.search(value, |id| {
        cyclic |= cycle_starts[id.index()];
        !core::mem::replace(&mut seen[id.index()], true)
    });
    if cyclic {
        return Err(Error::invalid("only an image can hold a value that contains itself", 0));
    }
    for step in graph.steps(value, |_| Visit::Enter) {
        step.write(&mut bytes, size)?;
        limits.check_allocation(bytes.len() as u64, bytes.len() as u64)?;
    }
    Ok(bytes)
}

/// The bytes of a flat value that is given as the interpreter prints it, such as `[5 0 0 0 1]`.
///
/// ```
/// use formats_schemas::lispbm::flat;
///
/// assert_eq!(flat::from_printed("> [4 7]\n"), Some(vec![4, 7]));
/// ```
pub fn from_printed(text: &str) -> Option<Vec<u8>> {
    let array = text.trim_start_matches(['>', ' ', '\t', '\r', '\n']).trim_end();
    let items = array.strip_prefix('[')?.strip_suffix(']')?;
    items
        .split_whitespace()
        .map(|item| item.strip_suffix('b').unwrap_or(item).parse().ok())
        .collect()
}

/// The word size under which `bytes` read best. Most values read alike under both.
///
/// # Errors
/// If they are whole under both, as different tokens.
pub fn word_size(bytes: &[u8]) -> Result<WordSize> {
    let (narrow, wide) = (Trial::of(bytes, WordSize::Bits32), Trial::of(bytes, WordSize::Bits64));
    if narrow.whole && wide.whole && narrow.has_natives {
        return Err(Error::invalid("state the word size, since both fit the value", 0));
    }
    let rank = |trial: &Trial| (trial.whole, trial.len);
    let is_wide = rank(&wide) > rank(&narrow) || (rank(&wide) == rank(&narrow) && wide.has_56_bits);
    Ok(if is_wide { WordSize::Bits64 } else { WordSize::Bits32 })
}

/// Whether `bytes` are a flat value. It has no signature, so it is never more than possible.
///
/// ```
/// use formats_schemas::{Likelihood, lispbm::flat};
///
/// assert_eq!(flat::recognise(b"\x03nil\0"), Likelihood::Possible);
/// ```
pub fn recognise(bytes: &[u8]) -> Likelihood {
    /// So many sound tokens in a row are a value, even if it is cut or damaged later.
    const CONVINCING: usize = 8;
    let fits = |size| {
        let trial = Trial::of(bytes, size);
        trial.whole || trial.leaves >= CONVINCING
    };
    if fits(WordSize::Bits32) || fits(WordSize::Bits64) {
        Likelihood::Possible
    } else {
        Likelihood::No
    }
}

/// Reads every token of a flat value.
///
/// # Errors
/// At the first damage.
pub fn walk(reader: &mut Reader<'_, impl Mode>, size: WordSize) -> Result<()> {
    show(reader, size);
    check(reader.remainder(), size, reader.limits(), drop)
}

/// Reads the sound tokens for whoever watches `reader`, which stays where it is.
pub(super) fn show(reader: &mut Reader<'_, impl Mode>, size: WordSize) {
    let _always_ok = reader.within("tokens", |reader| {
        Tokens::from_reader(reader.clone(), size).for_each(drop);
        Ok(())
    });
}

/// Reads all of a flat value, and passes its quirks to `warn`.
///
/// # Errors
/// At the first damage.
pub fn check(
    bytes: &[u8],
    size: WordSize,
    limits: Limits,
    warn: impl FnMut(Warning),
) -> Result<()> {
    read(bytes, size, &Symbols::default(), limits)
        .map(|value| value.warning.into_iter().for_each(warn))
}

/// The tokens, as tables.
pub fn layout() -> Markdown {
    Markdown::of::<Token>()
}

/// Whether `spare` only fills a value up to a whole word.
pub(super) fn is_padding(spare: &[u8]) -> bool {
    matches!(spare, [] | [0] | [0, 0] | [0, 0, 0])
}

/// How some bytes fare under one word size.
#[derive(Default)]
struct Trial {
    whole: bool,
    /// How far the sound tokens go.
    len: u64,
    leaves: usize,
    has_natives: bool,
    has_56_bits: bool,
}

impl Trial {
    fn of(bytes: &[u8], size: WordSize) -> Self {
        let (mut trial, mut tokens) = (Self::default(), Tokens::new(bytes, size));
        while let Some(token) = tokens.next() {
            let Ok(token) = token else { return trial };
            trial.len = tokens.offset();
            trial.leaves += usize::from(token != Token::Cons);
            trial.has_56_bits |= matches!(token, Token::I56(_) | Token::U56(_));
            trial.has_natives |= matches!(
                token,
                Token::SymbolId(_) | Token::Constant(_) | Token::Shared(_) | Token::Ref(_)
            );
        }
        Self { whole: is_padding(tokens.remainder()), ..trial }
    }
}
