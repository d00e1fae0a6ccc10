//! Looking addresses up in one ELF file.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::convert::Infallible;
use core::ops::Range;
use std::io;

use addr2line::gimli::{DwarfSections, EndianSlice, RunTimeEndian, SectionId};
use object::{
    Architecture, Object, ObjectKind, ObjectSection, ObjectSegment, ObjectSymbol, SymbolKind,
};

use crate::dumpalloc::Location;
use crate::dumpalloc::profile::{Resolved, printable};

pub(super) struct Binary<'b>(object::File<'b>);

type Context<'s> = addr2line::Context<EndianSlice<'s, RunTimeEndian>>;

impl<'b> Binary<'b> {
    pub(super) fn parse(bytes: &'b [u8]) -> io::Result<Self> {
        object::File::parse(bytes)
            .map(Self)
            .map_err(|error| io::Error::other(format!("it is not an ELF file ({error})")))
    }

    pub(super) fn is_relocatable(&self) -> bool {
        self.0.kind() != ObjectKind::Executable
    }

    /// Where distributions keep the debug information of a stripped binary.
    pub(super) fn debug_path(&self) -> Option<String> {
        let (first, rest) =
            self.0.build_id().ok()??.split_first().filter(|_| !self.0.has_debug_symbols())?;
        Some(format!(
            "/usr/lib/debug/.build-id/{first:02x}/{}.debug",
            rest.iter().map(|byte| format!("{byte:02x}")).collect::<String>()
        ))
    }

    /// What is at each of these return addresses, by this file or its `detached` debug information.
    pub(super) fn resolve(
        &self,
        detached: Option<&Binary<'b>>,
        addresses: impl Iterator<Item = u64>,
    ) -> Vec<Resolved> {
        let debug = &detached.unwrap_or(self).0;
        let section = |id: SectionId| {
            Ok::<_, Infallible>(
                debug
                    .section_by_name(id.name())
                    .and_then(|section| section.uncompressed_data().ok())
                    .unwrap_or_default(),
            )
        };
        let Ok(sections) = DwarfSections::<Cow<[u8]>>::load(section);
        let endian =
            if debug.is_little_endian() { RunTimeEndian::Little } else { RunTimeEndian::Big };
        let context =
            Context::from_dwarf(sections.borrow(|section| EndianSlice::new(section, endian))).ok();
        let (code, symbols) = (
            self.code(),
            [functions(debug, debug.symbols()), functions(&self.0, self.0.dynamic_symbols())],
        );
        let resolve = |address: u64| {
            // The call is the instruction before the one returned to.
            let call = if self.0.is_64() { address } else { address & 0xffff_ffff }.wrapping_sub(1);
            if !code.iter().any(|segment| segment.contains(&call)) {
                return Resolved::Outside;
            }
            let mut calls =
                context.as_ref().map(|context| inlined_calls(context, call)).unwrap_or_default();
            let mut outermost = Location { inlined: false, ..calls.pop().unwrap_or_default() };
            if outermost.function.is_empty() {
                outermost.function =
                    symbols.iter().find_map(|table| symbol_at(table, call)).unwrap_or_default();
            }
            calls.push(outermost);
            Resolved::Calls(calls)
        };
        addresses.map(resolve).collect()
    }

    fn code(&self) -> Vec<Range<u64>> {
        let executable = self.0.segments().filter(|segment| segment.permissions().executable());
        executable
            .map(|segment| segment.address()..segment.address().saturating_add(segment.size()))
            .collect()
    }
}

fn inlined_calls(context: &Context<'_>, address: u64) -> Vec<Location> {
    let Ok(mut frames) = context.find_frames(address).skip_all_loads() else { return Vec::new() };
    let location = |frame: addr2line::Frame<_>| Location {
        function: frame
            .function
            .and_then(|name| Some(printable(name.demangle().ok()?.as_bytes())))
            .unwrap_or_default(),
        file: frame
            .location
            .as_ref()
            .and_then(|place| place.file)
            .map(|file| printable(file.as_bytes())),
        line: frame.location.and_then(|place| place.line),
        inlined: true,
        ..Location::default()
    };
    core::iter::from_fn(|| frames.next().ok()?).map(location).collect()
}

/// The functions among `symbols`, by address.
fn functions<'b>(
    file: &object::File<'b>,
    symbols: impl Iterator<Item: ObjectSymbol<'b>>,
) -> Vec<(Range<u64>, &'b [u8])> {
    // The lowest bit marks Thumb or MIPS16 code.
    let mode_bit = u64::from(matches!(file.architecture(), Architecture::Arm | Architecture::Mips));
    let defined =
        symbols.filter(|symbol| symbol.kind() == SymbolKind::Text && symbol.is_definition());
    let extent = |start: u64, size: u64| {
        start..if size == 0 { u64::MAX } else { start.saturating_add(size) }
    };
    let mut table: Vec<_> = defined
        .filter_map(|symbol| {
            Some((extent(symbol.address() & !mode_bit, symbol.size()), symbol.name_bytes().ok()?))
        })
        .collect();
    table.sort_by_key(|(extent, _)| extent.start);
    table
}

/// A symbol with no size reaches to the next. After one with a size, the code is some unnamed function's.
fn symbol_at(table: &[(Range<u64>, &[u8])], address: u64) -> Option<String> {
    let (_, name) = table[..table.partition_point(|(extent, _)| extent.start <= address)]
        .last()
        .filter(|(extent, _)| extent.contains(&address))?;
    Some(printable(addr2line::demangle_auto(String::from_utf8_lossy(name), None).as_bytes()))
}
