//! Where an image starts. Its marker gives the end, but nothing states its size.

use core::ops::Range;

use crate::lispbm::read::health::is_erased;
use crate::lispbm::read::log::Log;
use crate::lispbm::{Options, Pointers, Symbols};

/// The flash of a VESC controller starts here.
pub(super) const CONTROLLER_FLASH: u64 = 0x0800_0000;
/// The offsets of its sector for the image.
pub(super) const CONTROLLER_SECTOR: Range<usize> = 0x8_0000..0xa_0000;
/// What comes before the script on a VESC: its length, a checksum and flags.
pub(super) const SCRIPT_HEADER: usize = 8;

/// The address of the image that ends with `log`, which was read from the start of `dump`.
///
/// Each clue gives a start, and the first from which the constants read soundly wins.
pub(super) fn base_address(log: &Log<'_>, dump: &[u8], options: &Options<'_>) -> Option<u64> {
    let address =
        log.memory.address.filter(|address| log.broken_links(*address).next().is_none())?;
    let ends_dump = log.memory.bytes.len() == dump.len();
    let clues = [
        after_script(log, dump),
        controller_sector(log, address, ends_dump),
        first_name(log),
        ends_dump.then_some(0),
        below_index(log),
        Some(after_erased_flash(log)),
    ];
    let mut starts = clues.into_iter().flatten().filter(|start| *start <= log.start());
    let first = starts.clone().next()?;
    let base = |start: usize| address + start as u64;
    Some(base(starts.find(|start| reads_soundly(log, base(*start), options)).unwrap_or(first)))
}

fn reads_soundly(log: &Log<'_>, base: u64, options: &Options<'_>) -> bool {
    let limits = options.limits;
    let Ok((log, _)) = Log::read(log.memory.bytes, Some(base), limits) else { return false };
    let Ok(names) = log.names(&mut Symbols::default(), limits) else { return false };
    let known = options.pointers.or_else(|| log.evident_pointers());
    [Pointers::Cells, Pointers::Natives]
        .into_iter()
        .filter(|pointers| known.is_none_or(|known| known == *pointers))
        .filter_map(|pointers| log.fit(pointers, &names, limits).ok())
        .any(|fit| fit.objections == 0 && (fit.cells == 0 || fit.blank_cells < fit.cells))
}

/// VESC Express gives the image what the script leaves of their partition.
fn after_script(log: &Log<'_>, partition: &[u8]) -> Option<usize> {
    let script = usize::try_from(u32::from_be_bytes(*partition.first_chunk()?)).ok()?;
    let start = script.checked_add(SCRIPT_HEADER + 32)? / 16 * 16;
    let end = start + partition.len().checked_sub(start)? / 64 * 64;
    (script > 0 && end == log.memory.bytes.len()).then_some(start)
}

fn controller_sector(log: &Log<'_>, address: u64, ends_dump: bool) -> Option<usize> {
    let offset = |in_flash: usize| {
        usize::try_from((CONTROLLER_FLASH + in_flash as u64).checked_sub(address)?).ok()
    };
    // A larger image could end where the sector does.
    let is_dump = address == CONTROLLER_FLASH || !ends_dump;
    offset(CONTROLLER_SECTOR.start)
        .filter(|_| is_dump && offset(CONTROLLER_SECTOR.end) == Some(log.memory.bytes.len()))
}

/// Up to release 0.36 the heap starts with the name of the first symbol.
fn first_name(log: &Log<'_>) -> Option<usize> {
    let (.., first) = log.chain().next()?;
    let offset = log.memory.offset_of(first.name).filter(|_| !log.has_name_fields())?;
    (log.memory.string(offset) == b"x" && offset.is_multiple_of(4)).then_some(offset)
}

/// After a save the heap is as long as its index says, and has none if it is empty.
fn below_index(log: &Log<'_>) -> Option<usize> {
    let natives = log.heap_index().or(log.has_save().then_some(0))?;
    let len = usize::try_from(natives).ok()?.checked_mul(log.memory.size.bytes())?;
    log.written_end().checked_sub(len)
}

/// The start of what is written below the free space. The heap's own holes are one native long.
fn after_erased_flash(log: &Log<'_>) -> usize {
    let words = log.memory.bytes[..log.written_end()].as_chunks::<4>().0;
    let gap = 4 * log.memory.size.bytes() / size_of::<u32>();
    let last_gap = words.windows(gap).rposition(|words| is_erased(words.as_flattened()));
    last_gap.map_or(0, |index| (index + gap) * 4)
}
