//! Looking addresses up in one ELF file.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;
use std::io;

use object::{Architecture, File, Object, ObjectKind, ObjectSegment, ObjectSymbol, SymbolKind};

use super::dwarf::DebugInfo;
use super::files::Files;
use super::instructions::ends_with_call;
use crate::dumpalloc::Location;
use crate::dumpalloc::profile::{Resolved, printable};

pub(super) struct Binary<'f> {
    file: File<'f>,
    /// The addresses of each executable segment, and as much of it as the file holds.
    code: Vec<(Range<u64>, &'f [u8])>,
    /// The DWARF, or why there is none.
    debug: Result<DebugInfo<'f>, String>,
    /// The best table first.
    symbols: [Functions<'f>; 3],
}

type Functions<'f> = Vec<(Range<u64>, &'f [u8])>;

impl<'f> Binary<'f> {
    pub(super) fn open(files: &'f Files) -> io::Result<Self> {
        let file = files.binary()?;
        let detached = (!file.has_debug_symbols()).then(|| files.detached(&file)).flatten();
        let described = match &detached {
            Some(Ok(detached)) => detached,
            _ => &file,
        };
        let debug = match &detached {
            Some(Err(why)) => Err(why.clone()),
            _ if described.has_debug_symbols() => DebugInfo::load(files, described),
            _ if described.symbol_table().is_some() => Err("it has no debug information".into()),
            _ => Err("it is stripped".into()),
        };
        let symbols = [
            functions(described, described.symbols()),
            functions(&file, file.symbols()),
            functions(&file, file.dynamic_symbols()),
        ];
        let executable = file.segments().filter(|segment| segment.permissions().executable());
        let code = executable
            .map(|segment| {
                let addresses = segment.address()..segment.address().saturating_add(segment.size());
                (addresses, segment.data().unwrap_or_default())
            })
            .collect();
        Ok(Self { file, code, debug, symbols })
    }

    pub(super) fn is_relocatable(&self) -> bool {
        self.file.kind() != ObjectKind::Executable
    }

    /// What is at this return address.
    pub(super) fn resolve(&mut self, address: u64) -> Resolved {
        let call = self.call_before(address);
        if !self.code.iter().any(|(addresses, _)| addresses.contains(&call)) {
            return Resolved::Outside;
        }
        let mut calls = self.debug.as_mut().map(|debug| debug.calls(call)).unwrap_or_default();
        let mut outermost = Location { inlined: false, ..calls.pop().unwrap_or_default() };
        if outermost.function.is_empty() {
            outermost.function =
                self.symbols.iter().find_map(|table| symbol_at(table, call)).unwrap_or_default();
        }
        calls.push(outermost);
        Resolved::Calls(calls)
    }

    /// Whether the file has code before this return address, and that is no call.
    pub(super) fn contradicts(&self, address: u64) -> bool {
        let (call, processor) = (self.call_before(address), self.file.architecture());
        let before = self.code.iter().find_map(|(addresses, code)| {
            code.get(..=usize::try_from(call.checked_sub(addresses.start)?).ok()?)
        });
        // An odd address is in a compressed instruction set.
        let is_compressed = has_mode_bit(processor) && call.is_multiple_of(2);
        before.is_some_and(|code| {
            !is_compressed && !ends_with_call(code, processor, self.file.is_little_endian())
        })
    }

    /// What debug information the addresses so far have had to do without.
    pub(super) fn gap(&self) -> Option<&str> {
        self.debug.as_ref().map_or_else(Some, |debug| debug.gap.as_ref()).map(String::as_str)
    }

    /// The last byte of the call that returns to `address`.
    fn call_before(&self, address: u64) -> u64 {
        if self.file.is_64() { address } else { address & 0xffff_ffff }.wrapping_sub(1)
    }
}

/// Whether the lowest bit of an address marks Thumb or MIPS16 code.
fn has_mode_bit(processor: Architecture) -> bool {
    matches!(processor, Architecture::Arm | Architecture::Mips)
}

/// The functions among `symbols`, by address.
fn functions<'b>(file: &File<'b>, symbols: impl Iterator<Item: ObjectSymbol<'b>>) -> Functions<'b> {
    let mode_bit = u64::from(has_mode_bit(file.architecture()));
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
