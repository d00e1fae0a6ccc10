//! The outline of a file: its targets, and where their libraries lie.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::fmt;

use formats::{Error, ErrorKind, Limits, Result};

use super::load::Loader;
use super::magic::read_magic;
use crate::sdkdb::bitstream::{BLOCK_INFO, Block, Budget, Entry, Stream};
use crate::sdkdb::records::blocks::{API, CONTROL, IDENTIFIER, LIBRARY_TABLE, SCHEMA, SDKDB};
use crate::sdkdb::records::{ControlRecord, IdentifierRecord, Metadata, TableRecord, TargetRecord};
use crate::sdkdb::table::Table;
use crate::sdkdb::{Library, Options, Text};

/// An open file. Opening reads its outline; a library is decoded only when it is asked for.
///
/// ```
/// use formats_schemas::sdkdb::{Builder, Sdkdb};
///
/// let mut builder = Builder::default();
/// builder.add_target("arm64-apple-ios17.0");
/// let bytes = builder.encode()?;
/// let file = Sdkdb::open(&bytes)?;
/// assert_eq!(file.targets().next().unwrap().triple(), "arm64-apple-ios");
/// # Ok::<(), formats::Error>(())
/// ```
pub struct Sdkdb<'a> {
    pub(in crate::sdkdb) stream: Stream<'a>,
    pub(in crate::sdkdb) strings: &'a [u8],
    metadata: Metadata<'a>,
    failed_projects: Vec<Text<'a>>,
    targets: Vec<Outline<'a>>,
}

pub(in crate::sdkdb) struct Outline<'a> {
    pub(in crate::sdkdb) triple: &'a [u8],
    pub(in crate::sdkdb) libraries: Vec<Block>,
    pub(in crate::sdkdb) table: Option<Table<'a>>,
}

/// The libraries of one architecture and system.
#[derive(Clone, Copy)]
pub struct Target<'f, 'a> {
    pub(in crate::sdkdb) file: &'f Sdkdb<'a>,
    pub(in crate::sdkdb) outline: &'f Outline<'a>,
    index: usize,
}

/// A library that has not been decoded.
#[derive(Clone, Copy, Debug)]
pub struct LibraryRef<'f, 'a> {
    target: Target<'f, 'a>,
    index: usize,
}

impl<'a> Sdkdb<'a> {
    /// Reads the outline of the file in `bytes`.
    ///
    /// # Errors
    /// If the outline is damaged or the file is cut, even between blocks.
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        Self::with_limits(bytes, Limits::DEFAULT)
    }

    /// [`open`](Self::open) with other limits.
    ///
    /// # Errors
    /// As `open`.
    pub fn with_limits(bytes: &'a [u8], limits: Limits) -> Result<Self> {
        let mut stream = Stream::new(bytes, &SCHEMA, limits);
        let (mut reader, budget) = (stream.reader_at(0)?, stream.budget());
        let mut parts = Parts::default();
        read_magic(&mut reader)?;
        while let Some(block) = stream.next_block(&mut reader)? {
            let (name, read) = match block.id() {
                // Libraries are read later, and must not find other abbreviations then.
                BLOCK_INFO if !parts.targets.is_empty() => {
                    return Err(Error::invalid("BLOCKINFO follows a target", block.offset()));
                }
                BLOCK_INFO => ("BLOCKINFO", stream.read_block_info(&mut reader, &block, &budget)),
                CONTROL => ("CONTROL", parts.control(&stream, &block, &budget)),
                IDENTIFIER => ("IDENTIFIER", parts.identifier(&stream, &block, &budget)),
                SDKDB => ("SDKDB", parts.target(&stream, &block, &budget)),
                LIBRARY_TABLE => ("LIBRARY_TABLE", parts.table(&stream, &block, &budget, bytes)),
                _ => ("", Ok(())),
            };
            read.map_err(|error| error.within(name))?;
            block.skip(&mut reader)?;
        }
        parts.assemble(stream, bytes.len() as u64)
    }

    /// What the writer kept and left out.
    pub fn options(&self) -> Options {
        self.metadata.options
    }

    /// The build of the SDK.
    pub fn build_version(&self) -> Text<'a> {
        self.metadata.build_version.bytes.into()
    }

    /// The projects that could not be scanned.
    pub fn failed_projects(&self) -> &[Text<'a>] {
        &self.failed_projects
    }

    /// The targets, in the order of the file.
    pub fn targets(&self) -> impl ExactSizeIterator<Item = Target<'_, 'a>> + Clone {
        self.targets.iter().enumerate().map(|(index, outline)| Target {
            file: self,
            outline,
            index,
        })
    }

    /// An unspent expansion budget, for [`LibraryRef::read_within`].
    pub fn budget(&self) -> Budget {
        self.stream.budget()
    }

    pub(in crate::sdkdb) fn loader<'l>(&'l self, budget: &'l Budget) -> Loader<'l, 'a> {
        Loader::new(&self.stream, self.strings, budget)
    }
}

impl<'f, 'a> Target<'f, 'a> {
    /// The triple, as it is stored.
    pub fn triple(self) -> Text<'a> {
        self.outline.triple.into()
    }

    /// The libraries, in the order of the file.
    pub fn libraries(self) -> impl ExactSizeIterator<Item = LibraryRef<'f, 'a>> + Clone {
        (0..self.outline.libraries.len()).map(move |index| LibraryRef { target: self, index })
    }

    pub(in crate::sdkdb) fn library_at(self, position: u64) -> Option<LibraryRef<'f, 'a>> {
        let index = self.outline.libraries.binary_search_by_key(&position, Block::position).ok()?;
        Some(LibraryRef { target: self, index })
    }

    /// Puts this target's `field` on the path of `error`.
    pub(in crate::sdkdb) fn blame(self, field: &'static str, error: Error) -> Error {
        error.within(field).within(self.index).within("targets")
    }
}

impl<'f, 'a> LibraryRef<'f, 'a> {
    /// The target that it belongs to.
    pub fn target(self) -> Target<'f, 'a> {
        self.target
    }

    /// Decodes it.
    ///
    /// # Errors
    /// If its block is damaged, or passes a limit.
    pub fn read(self) -> Result<Library<'a>> {
        self.read_within(&self.target.file.budget())
    }

    /// Decodes it as one of many that together may not pass the expansion limit.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_within(self, budget: &Budget) -> Result<Library<'a>> {
        self.load(&mut self.target.file.loader(budget), Loader::library)
    }

    pub(in crate::sdkdb) fn load<'l, T>(
        self,
        loader: &mut Loader<'l, 'a>,
        load: impl FnOnce(&mut Loader<'l, 'a>, &Block) -> Result<T>,
    ) -> Result<T> {
        load(loader, self.block())
            .map_err(|error| self.target.blame("libraries", error.within(self.index)))
    }

    pub(in crate::sdkdb) fn block(self) -> &'f Block {
        &self.target.outline.libraries[self.index]
    }
}

impl fmt::Debug for Sdkdb<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.targets()).finish()
    }
}

impl fmt::Debug for Target<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Target").field(&self.triple()).finish()
    }
}

/// Whether a file with no library can have strings: only those of bundles that were left out.
pub(in crate::sdkdb) fn may_have_only_strings(options: Options, targets: usize) -> bool {
    options.contains(Options::NO_BUNDLES) && targets > 0
}

/// The top-level blocks that have been read.
#[derive(Default)]
struct Parts<'a> {
    metadata: Option<Metadata<'a>>,
    failed_projects: Vec<Text<'a>>,
    strings: Option<&'a [u8]>,
    targets: Vec<Outline<'a>>,

    triples: BTreeSet<&'a [u8]>,
    tables: BTreeMap<&'a [u8], (Table<'a>, u64)>,
}

impl<'a> Parts<'a> {
    fn control(&mut self, stream: &Stream<'a>, block: &Block, budget: &Budget) -> Result<()> {
        stream.read(block, budget, |entry| match entry {
            Entry::Record(ControlRecord::Metadata(metadata), offset) => {
                if (metadata.major, metadata.minor) != (1, 0) {
                    return Err(Error::invalid("the format's version is not 1.0", offset));
                }
                set_once(&mut self.metadata, *metadata, offset)
            }
            Entry::Record(ControlRecord::ProjectWithError(name), offset) => {
                self.failed_projects.push(name.bytes.into());
                let held = size_of_val(self.failed_projects.as_slice());
                stream.limits().check_allocation(held as u64, offset)
            }
            _ => Ok(()),
        })
    }

    fn identifier(&mut self, stream: &Stream<'a>, block: &Block, budget: &Budget) -> Result<()> {
        stream.read(block, budget, |entry| match entry {
            Entry::Record(IdentifierRecord::StringTable { strings, .. }, offset) => {
                set_once(&mut self.strings, strings.bytes, offset)
            }
            _ => Ok(()),
        })
    }

    fn target(&mut self, stream: &Stream<'a>, block: &Block, budget: &Budget) -> Result<()> {
        let (mut triple, mut libraries) = (None, Vec::new());
        stream.read(block, budget, |entry| match entry {
            Entry::Record(TargetRecord::TargetTriple(text), offset) => {
                set_once(&mut triple, text.bytes, offset)
            }
            Entry::Block(library) if library.id() == API => {
                libraries.push(*library);
                triple.map(drop).ok_or_else(|| no_triple(block))
            }
            _ => Ok(()),
        })?;
        let triple = triple.ok_or_else(|| no_triple(block))?;
        self.targets.push(Outline { triple, libraries, table: None });
        match self.triples.replace(triple) {
            None => Ok(()),
            Some(_) => Err(Error::invalid("a second block for one target", block.offset())),
        }
    }

    fn table(
        &mut self,
        stream: &Stream<'a>,
        block: &Block,
        budget: &Budget,
        file: &'a [u8],
    ) -> Result<()> {
        let (mut triple, mut found) = (None, None);
        stream.read(block, budget, |entry| match entry {
            Entry::Record(TableRecord::TargetTriple(text), offset) => {
                set_once(&mut triple, text.bytes, offset)
            }
            Entry::Record(TableRecord::LookupTable { header, table }, offset) => {
                let base = offset_in(file, table.bytes).map_or(offset, |base| base as u64);
                set_once(&mut found, Table::new(table.bytes, base, *header)?, offset)
            }
            Entry::Block(inner) => Err(Error::invalid("no block belongs here", inner.offset())),
            Entry::Raw(..) => Ok(()),
        })?;
        let table = found.ok_or_else(|| Error::invalid("the table is missing", block.offset()))?;
        match self.tables.insert(triple.ok_or_else(|| no_triple(block))?, (table, block.offset())) {
            None => Ok(()),
            Some(_) => Err(Error::invalid("a second table for one target", block.offset())),
        }
    }

    /// A file that is cut between blocks is a valid bitstream, so this looks for what is missing.
    fn assemble(mut self, stream: Stream<'a>, end: u64) -> Result<Sdkdb<'a>> {
        let cut = |what| Error::new(ErrorKind::Incomplete { needed: 4 }, end).with_message(what);
        let metadata = self.metadata.ok_or_else(|| cut("the file ends without its metadata"))?;
        let strings = self.strings.ok_or_else(|| cut("the file ends without a string table"))?;
        for target in &mut self.targets {
            target.table = self.tables.remove(target.triple).map(|(table, _)| table);
        }
        if let Some((_, offset)) = self.tables.values().next() {
            return Err(Error::invalid("a library table belongs to no target", *offset));
        }
        let mut filled = self.targets.iter().filter(|target| !target.libraries.is_empty());
        if filled.clone().next().is_none()
            && !strings.is_empty()
            && !may_have_only_strings(metadata.options, self.targets.len())
        {
            return Err(cut("the file ends without the libraries that its strings belong to"));
        }
        if filled.any(|target| target.table.is_none()) {
            return Err(cut("the file ends without the library table of a target"));
        }
        let Self { failed_projects, targets, .. } = self;
        Ok(Sdkdb { stream, strings, metadata, failed_projects, targets })
    }
}

/// Where `part` starts, if it is a slice of `whole`.
pub(in crate::sdkdb) fn offset_in(whole: &[u8], part: &[u8]) -> Option<usize> {
    let offset = part.as_ptr().addr().checked_sub(whole.as_ptr().addr())?;
    (offset < whole.len()).then_some(offset)
}

fn set_once<T>(slot: &mut Option<T>, value: T, offset: u64) -> Result<()> {
    slot.replace(value).map_or(Ok(()), |_| Err(Error::invalid("the record is repeated", offset)))
}

fn no_triple(block: &Block) -> Error {
    Error::invalid("the block does not start with its target", block.offset())
}
