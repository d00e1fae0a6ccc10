//! pprof's profile, a Protocol Buffers message. A field's key is its number times 8, plus 2 if a
//! length follows.

use alloc::vec::Vec;
use std::io::{self, Write};

use formats::Encode;
use formats::codec::Leb128;
use hashbrown::HashMap;

use super::Profile;
use crate::dumpalloc::Unit;

/// A field of the profile. Text is an index into the strings.
#[derive(Encode)]
#[format(tag_type = u8, len_prefix = Leb128)]
enum Entry<'a> {
    #[format(tag = 0x0a)]
    SampleType {
        #[format(magic = 0x08_u8, with = Leb128)]
        name: usize,
        #[format(magic = 0x10_u8, with = Leb128)]
        unit: usize,
    },
    #[format(tag = 0x12)]
    Sample {
        #[format(magic = 0x0a_u8, len_prefix = Leb128, each(with = Leb128))]
        locations: Vec<usize>,
        #[format(magic = 0x10_u8, with = Leb128)]
        weight: u64,
    },
    /// It ends by saying that its functions are known, so that no viewer looks for the file.
    #[format(tag = 0x1a, after(magic = b"\x38\x01"))]
    Mapping {
        #[format(magic = 0x08_u8, with = Leb128)]
        id: usize,
        #[format(magic = 0x28_u8, with = Leb128)]
        file: usize,
    },
    #[format(tag = 0x22)]
    Location {
        #[format(magic = 0x08_u8, with = Leb128)]
        id: usize,
        #[format(magic = 0x10_u8, with = Leb128)]
        mapping: usize,
        #[format(magic = 0x18_u8, with = Leb128)]
        address: u64,
        #[format(rest, each(magic = 0x22_u8, len_prefix = Leb128))]
        lines: Vec<Line>,
    },
    #[format(tag = 0x2a)]
    Function {
        #[format(magic = 0x08_u8, with = Leb128)]
        id: usize,
        #[format(magic = 0x10_u8, with = Leb128)]
        name: usize,
        #[format(magic = 0x20_u8, with = Leb128)]
        file: usize,
    },
    #[format(tag = 0x32)]
    String(#[format(rest)] &'a str),
}

#[derive(Encode)]
struct Line {
    #[format(magic = 0x08_u8, with = Leb128)]
    function: usize,
    #[format(magic = 0x10_u8, with = Leb128)]
    line: u32,
}

impl Profile {
    /// Writes a profile for pprof. Gzip it to make the usual file.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_pprof(&self, mut out: impl Write) -> io::Result<()> {
        let mut put = |entry: Entry| entry.encode_to_io(&mut out).map_err(io::Error::from);
        let (mut strings, mut known) = (Vec::from([""]), HashMap::<_, _>::from([("", 0)]));
        let mut text = |text| {
            *known.entry(text).or_insert_with(|| {
                strings.push(text);
                strings.len() - 1
            })
        };
        put(Entry::SampleType {
            name: text(self.cost.name()),
            unit: text(if self.unit == Unit::Bytes { "bytes" } else { "count" }),
        })?;
        let (objects, object_of) =
            self.distinct(|location| location.object.as_deref().unwrap_or_default());
        let (functions, function_of) = self.distinct(|location| {
            (location.function.as_str(), location.file.as_deref().unwrap_or_default())
        });
        // pprof takes the first mapping for the program, even if no sample lies in it.
        let command = self.process.as_ref().map(|(_, command)| command.as_str());
        let program = self.executable.as_deref().or(command).unwrap_or_default();
        let mut mappings: Vec<_> = (1..).zip(objects).collect();
        if mappings.iter().all(|(_, object)| *object != program) {
            mappings.push((mappings.len() + 1, program));
        }
        mappings.sort_by_key(|(_, object)| *object != program);
        for (id, object) in mappings {
            put(Entry::Mapping { id, file: text(object) })?;
        }
        (1..).zip(functions).try_for_each(|(id, (name, file))| {
            put(Entry::Function { id, name: text(name), file: text(file) })
        })?;
        // pprof's location is an address with all the calls inlined at it. Its ID here is that of the last.
        let mut lines = Vec::new();
        for (index, location) in self.locations.iter().enumerate() {
            lines.push(Line { function: function_of[index] + 1, line: location.line.unwrap_or(0) });
            if !location.inlined {
                let (address, lines) = (location.address.unwrap_or(0), core::mem::take(&mut lines));
                put(Entry::Location {
                    id: index + 1,
                    mapping: object_of[index] + 1,
                    address,
                    lines,
                })?;
            }
        }
        for sample in self.samples() {
            let locations = sample
                .path
                .iter()
                .filter(|index| !self.locations[**index].inlined)
                .map(|index| index + 1)
                .collect();
            put(Entry::Sample { locations, weight: sample.weight.min(i64::MAX as u64) })?;
        }
        strings.into_iter().try_for_each(|string| put(Entry::String(string)))
    }
}
