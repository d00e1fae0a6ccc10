//! Making an image from bindings, or adding a save to one.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec;
use alloc::vec::Vec;
use core::mem::replace;

use formats::{Error, Result};

use super::constants::{Constants, foreign_pointer};
use super::flash::{Flash, padded_text};
use super::names::Names;
use super::sharing;
use crate::lispbm::records::{Address, ERASED, Field, Label, Text, Word};
use crate::lispbm::value::{Step, Visit, in_binding};
use crate::lispbm::{
    Atom, Graph, Image, Node, NodeId, Release, Storage, SymbolId, Symbols, WordSize,
};

/// Makes an image that boots, or appends a save to one.
///
/// A node that several bindings reach is one object after the boot too, and a flat value may
/// contain itself. What a constant binding reaches is constant for all of them.
///
/// ```
/// use formats_schemas::lispbm::{Atom, Builder, Image, Storage, WordSize};
///
/// let mut builder = Builder::new(WordSize::Bits32, 0x0808_0000, 1024).with_version("1.0");
/// let rpm = builder.graph_mut().add(Atom::I(3000));
/// builder.bind("rpm", rpm, Storage::Flat);
/// let first = builder.build()?;
///
/// let mut builder = Builder::appending_to(&Image::read(&first)?)?;
/// let rpm = builder.graph_mut().parse("(3000 4500)")?;
/// builder.bind("rpm", rpm, Storage::Flat);
/// let second = builder.build()?;
/// assert!(first.iter().zip(&second).all(|(old, new)| old == new || *old == 0xff));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder<'a> {
    size: WordSize,
    base: Option<u64>,
    len: usize,
    release: Option<Release>,
    version: Option<&'a str>,
    symbols: Symbols<'a>,
    graph: Graph<'a>,
    bindings: Vec<(&'a str, NodeId, Storage)>,
    earlier: Option<Earlier<'a>>,
}

/// What the image that is appended to holds.
#[derive(Clone, Debug)]
struct Earlier<'a> {
    heap: &'a [u8],
    log: &'a [u8],
    heap_index: u32,
    /// The highest id, and the offset of the last entry.
    symbols: Option<(SymbolId, usize)>,
    constants: Constants,
}

/// A binding whose symbols and constants are written.
struct Saved<'a> {
    name: Atom<'a>,
    key: Word,
    value: NodeId,
}

impl<'a> Builder<'a> {
    /// A builder of an image of `len` bytes that boots at `base_address`, for the latest release.
    pub fn new(size: WordSize, base_address: u64, len: usize) -> Self {
        Self {
            size,
            base: Some(base_address),
            len,
            release: Some(Release::default()),
            version: None,
            symbols: Symbols::default(),
            graph: Graph::default(),
            bindings: Vec::new(),
            earlier: None,
        }
    }

    /// A builder that adds a save to `image`, and changes only words that are erased.
    ///
    /// It starts with the image's graph, so the image's values can be bound again or built upon.
    /// Constants are then referred to, and flat values are copied.
    ///
    /// # Errors
    /// If the end of the image's fields cannot be found, or the file is not just the image.
    pub fn appending_to(image: &Image<'a>) -> Result<Self> {
        image.require_whole()?;
        let (log, bytes) = (&image.log, image.log.memory.bytes);
        let symbols = log.chain().map(|(_, offset, entry)| (entry.id, offset));
        let earlier = Earlier {
            heap: &bytes[..log.heap_end()],
            log: &bytes[log.start()..],
            heap_index: log.heap_index().unwrap_or(0),
            symbols: symbols.reduce(|(highest, _), (id, offset)| (highest.max(id), offset)),
            constants: image.constants.iter().copied().collect(),
        };
        Ok(Self {
            base: image.base_address(),
            release: image.release(),
            symbols: image.symbols().clone(),
            graph: image.graph().clone(),
            earlier: Some(earlier),
            ..Self::new(image.word_size(), 0, bytes.len())
        })
    }

    /// Sets the version string. VESC firmware erases an image whose string is not its own.
    #[must_use]
    pub fn with_version(self, version: &'a str) -> Self {
        Self { version: Some(version), ..self }
    }

    /// Sets the release that is to boot the image.
    #[must_use]
    pub fn with_release(self, release: Release) -> Self {
        Self { release: Some(release), ..self }
    }

    /// Adds the ids of the firmware's extensions. Any other new name becomes a new symbol.
    #[must_use]
    pub fn with_symbols(mut self, symbols: &Symbols<'a>) -> Self {
        for (id, name) in symbols.iter().filter(|(id, _)| *id < SymbolId::FIRST_RUNTIME) {
            self.symbols.insert(id, name);
        }
        self
    }

    /// The values.
    pub fn graph(&self) -> &Graph<'a> {
        &self.graph
    }

    /// The values, to add to.
    pub fn graph_mut(&mut self) -> &mut Graph<'a> {
        &mut self.graph
    }

    /// Binds `name` to a value of this builder's graph, in place of any value that it had.
    pub fn bind(&mut self, name: &'a str, value: NodeId, storage: Storage) -> &mut Self {
        self.bindings.push((name, value, storage));
        self
    }

    /// The image.
    ///
    /// # Errors
    /// If a value cannot be stored as asked, or the image is too small. The error's cause is then
    /// [`DoesNotFit`](super::DoesNotFit).
    pub fn build(&self) -> Result<Vec<u8>> {
        let (mut flash, mut names, mut constants) = self.start()?;
        let mut saved = self.define(&mut flash, &mut names, &mut constants)?;
        // The order of the interpreter's hash table: by bucket, and the newest first in each.
        saved.reverse();
        saved.sort_by_key(|binding| binding.key.symbol(self.size).map(|id| id.0 % 32));

        let mut labels = self.share(&saved, &constants, &mut flash)?;
        for Saved { name, key, value } in saved {
            let written = if constants.has_word(&self.graph, value, self.size) {
                let value = constants.word(&self.graph, value, &mut names, self.size);
                value.and_then(|value| flash.field(&Field::ConstantBinding { key, value }))
            } else {
                let data = self.flatten(value, &constants, &mut labels, &mut names);
                data.and_then(|data| {
                    flash.field(&Field::FlatBinding { key, gap: ERASED, data: &data })
                })
            };
            written.map_err(|error| in_binding(error, &name))?;
        }
        flash.index_heap()?;
        // An erased word ends the fields.
        flash.finish(4)
    }

    fn start(&self) -> Result<(Flash, Names<'a>, Constants)> {
        let mut flash = Flash::new(self.size, self.base, self.len, self.release)?;
        let mut names = Names::new(self.release);
        let Address(last_word) = flash.address(self.len.saturating_sub(4))?;
        if !last_word.is_multiple_of(4) {
            return Err(Error::invalid("the base address is not that of a word", 0));
        }
        self.symbols.iter().for_each(|(id, name)| names.declare(id, Some(name)));
        if let Some(earlier) = &self.earlier {
            flash.resume(earlier.log);
            (flash.heap, flash.heap_index) = (earlier.heap.to_vec(), earlier.heap_index);
        }
        if let Some(version) = self.version {
            if self.earlier.as_ref().is_some_and(|earlier| earlier.log.len() > 4) {
                return Err(Error::invalid("a version can only be an image's first field", 0));
            }
            flash.field(&Field::Version(Text { padded: &padded_text(version.as_bytes())? }))?;
        }
        match self.earlier.as_ref().and_then(|earlier| earlier.symbols) {
            Some((highest, last)) => {
                names.declare(highest, None);
                flash.last_symbol = flash.address(last)?;
            }
            None => names.start(),
        }
        names.flush(&mut flash)?;
        let constants = self.earlier.as_ref().map(|earlier| earlier.constants.clone());
        Ok((flash, names, constants.unwrap_or_default()))
    }

    /// Writes each binding's symbols and constants, as running its definition would.
    fn define(
        &self,
        flash: &mut Flash,
        names: &mut Names<'a>,
        constants: &mut Constants,
    ) -> Result<Vec<Saved<'a>>> {
        let mut bound = BTreeSet::new();
        let latest: Vec<_> =
            self.bindings.iter().rev().filter(|(name, ..)| bound.insert(*name)).collect();
        let mut seen = vec![false; self.graph.len()];
        let define = |&(name, value, storage): &(&'a str, NodeId, Storage)| {
            let name = Atom::symbol(name);
            let mut write = || {
                let (key, mut has_pointer) = (names.key(name.clone(), self.size)?, false);
                self.graph.search(value, |id| {
                    if let Node::Atom(atom) = &self.graph[id] {
                        has_pointer |= matches!(names.intern(atom.borrowed()), Atom::Constant(_));
                    }
                    constants.pointer(id).is_none() && !replace(&mut seen[id.index()], true)
                });
                if has_pointer {
                    return Err(foreign_pointer());
                }
                names.flush(flash)?;
                if storage == Storage::Constant {
                    constants.store(&self.graph, value, names, flash)?;
                }
                Ok(key)
            };
            let key = write().map_err(|error| in_binding(error, &name))?;
            Ok(Saved { name, key, value })
        };
        latest.into_iter().rev().map(define).collect()
    }

    /// Writes the sharing table, and returns each shared node's label and whether it is defined.
    fn share(
        &self,
        saved: &[Saved<'_>],
        constants: &Constants,
        flash: &mut Flash,
    ) -> Result<BTreeMap<NodeId, (Label, bool)>> {
        let (mut meetings, mut shared) = (vec![0_u8; self.graph.len()], Vec::new());
        for binding in saved {
            self.graph.search(binding.value, |id| {
                if constants.has_word(&self.graph, id, self.size) {
                    return false;
                }
                let count = &mut meetings[id.index()];
                *count = count.saturating_add(1);
                shared.extend((*count == 2).then_some(id));
                *count == 1
            });
        }
        let rows = sharing::rows(shared.len(), self.size);
        match self.release {
            Some(Release::V0_32) if shared.is_empty() => {}
            Some(Release::V0_32) => {
                return Err(Error::invalid("release 0.32 cannot share a flat value", 0));
            }
            _ => flash.field(&Field::Sharing { rows: rows.iter().rev().copied().collect() })?,
        }
        Ok(shared.into_iter().zip(rows).map(|(id, row)| (id, (row.label, false))).collect())
    }

    fn flatten(
        &self,
        value: NodeId,
        constants: &Constants,
        labels: &mut BTreeMap<NodeId, (Label, bool)>,
        names: &mut Names<'a>,
    ) -> Result<Vec<u8>> {
        let visit = |id| match (constants.pointer(id), labels.get_mut(&id)) {
            (Some(pointer), _) => Visit::Replace(Step::Atom(Atom::Constant(pointer))),
            (None, Some((label, true))) => Visit::Replace(Step::Ref(*label)),
            (None, Some((label, defined))) => {
                *defined = true;
                Visit::Define(*label)
            }
            (None, None) => Visit::Enter,
        };
        let mut data = Vec::new();
        self.graph
            .steps(value, visit)
            .try_for_each(|step| names.write_step(step, &mut data, self.size))?;
        data.resize(data.len().next_multiple_of(4), 0);
        Ok(data)
    }
}
