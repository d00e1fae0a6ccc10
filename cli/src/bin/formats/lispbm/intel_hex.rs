//! Flash as programmers save it: Intel HEX, which may leave out the rows that are erased.

use formats::{Error, ErrorKind, Limits, Result};
use formats_schemas::Likelihood;
use formats_schemas::lispbm::Dump;
use ihex::Record;

/// Bytes, and the address of the first.
pub struct Region {
    pub address: u64,
    pub bytes: Vec<u8>,
}

/// A wider gap lies between two memories, such as the flash and its option bytes.
const WIDEST_GAP: u64 = 16 << 20;

pub fn is_intel_hex(text: &str) -> bool {
    text.split_whitespace().next().is_some_and(|line| Record::from_record_string(line).is_ok())
}

/// The memory in `text` that holds an image, or else the first.
pub fn flash(text: &str, limits: Limits) -> Result<Region> {
    let runs = runs(text)?;
    let (mut first, mut total) = (None, 0);
    for memory in runs.chunk_by(|low, high| high.address - low.end() <= WIDEST_GAP) {
        let (start, end) = (start_of(memory), memory[memory.len() - 1].end());
        total += end - start;
        limits.check_allocation(total, 0)?;
        limits.check_expansion(total, text.len(), 0)?;
        let mut bytes = vec![0xff; (end - start) as usize];
        for run in memory {
            bytes[(run.address - start) as usize..][..run.bytes.len()].copy_from_slice(&run.bytes);
        }
        let region = Region { address: start, bytes };
        if Dump::recognise(&region.bytes) == Likelihood::Certain {
            return Ok(region);
        }
        first.get_or_insert(region);
    }
    first.ok_or_else(|| Error::invalid("the Intel HEX has no data, as for erased flash,", 0))
}

/// Where the memory that holds `runs` starts, as far as they show.
fn start_of(runs: &[Region]) -> u64 {
    const SECTOR: u64 = 128 << 10;
    const ERASED_ROW: &[u8] = &[0xff; 16];
    match runs {
        // Of an image with no constants, only the fields are left.
        [only] if !only.bytes.chunks(ERASED_ROW.len()).any(|row| row == ERASED_ROW) => {
            only.address / SECTOR * SECTOR
        }
        _ => runs[0].address / 4 * 4,
    }
}

/// The stretches of data, by rising address.
fn runs(text: &str) -> Result<Vec<Region>> {
    let (mut runs, mut base) = (Vec::<Region>::new(), 0);
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        let record = Record::from_record_string(line.trim()).map_err(|error| {
            let offset = line.as_ptr().addr() - text.as_ptr().addr();
            Error::new(ErrorKind::Invalid, offset as u64)
                .with_cause(format!("line {number} of the Intel HEX: {error}"))
        })?;
        match record {
            Record::Data { offset, value } => {
                let address = base + u64::from(offset);
                match runs.last_mut() {
                    Some(last) if last.end() == address => last.bytes.extend(value),
                    _ if value.is_empty() => {}
                    _ => runs.push(Region { address, bytes: value }),
                }
            }
            Record::ExtendedLinearAddress(high) => base = u64::from(high) << 16,
            Record::ExtendedSegmentAddress(segment) => base = u64::from(segment) << 4,
            // Files are often joined, so more may follow an end.
            Record::EndOfFile
            | Record::StartLinearAddress(_)
            | Record::StartSegmentAddress { .. } => {}
        }
    }
    runs.sort_by_key(|run| run.address);
    match runs.windows(2).find(|pair| pair[0].end() > pair[1].address) {
        Some(pair) => {
            Err(Error::invalid("the Intel HEX gives an address twice", 0)
                .with_found(pair[1].address))
        }
        None => Ok(runs),
    }
}

impl Region {
    fn end(&self) -> u64 {
        self.address + self.bytes.len() as u64
    }
}
