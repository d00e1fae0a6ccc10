//! Runs of numbers: their tables, and the loads and stores of their parts.

use std::ops::Range;

use proc_macro2::TokenStream;

use crate::model::body::Body;
use crate::model::field::Field;
use crate::model::run::{self, Kind, Part, Width};
use crate::model::size;

/// Fields that a reader takes in one step.
pub enum Group {
    Run(Run),
    Alone(usize),
}

pub struct Run {
    pub fields: Range<usize>,
    /// The parts of each.
    pub parts: Vec<Vec<Part>>,
}

/// The fields of `body` as a reader takes them. No run goes on after a field for which `pauses`
/// holds, once a byte is complete.
pub fn groups(body: &Body, pauses: impl Fn(usize) -> bool) -> Vec<Group> {
    // A wrong constant is reported as that, even if the input ends soon after it.
    let parts = |field: &Field| {
        field
            .codec()
            .and_then(run::parts)
            .filter(|parts| !parts.iter().any(|part| matches!(part.kind, Kind::Magic(_))))
    };
    let all: Vec<Option<Vec<Part>>> = body.fields.iter().map(parts).collect();
    let (mut groups, mut next, mut phase) = (Vec::new(), 0, 0);
    while next < body.fields.len() {
        let mut row: Vec<Vec<Part>> = all[next..].iter().map_while(Clone::clone).collect();
        let (mut bits, mut due) = (0, false);
        let pause = row.iter().enumerate().position(|(offset, parts)| {
            (bits, due) = (bits + run::bits(parts), due || pauses(next + offset));
            due && bits % 8 == 0
        });
        row.truncate(pause.map_or(usize::MAX, |last| last + 1));
        row.truncate(if phase == 0 { run::longest(row.iter().map(Vec::as_slice)) } else { 0 });
        let len = row.len().max(1);
        if row.is_empty() {
            phase = phase_after(phase, &body.fields[next]);
            groups.push(Group::Alone(next));
        } else {
            groups.push(Group::Run(Run { fields: next..next + len, parts: row }));
        }
        next += len;
    }
    groups
}

/// How far into a byte the next field is likely to start.
pub fn phase_after(phase: u64, field: &Field) -> u64 {
    field.codec().map_or(phase, |codec| {
        size::of_codec(codec).bits().map_or(0, |bits| (phase + bits % 8) % 8)
    })
}

impl Run {
    pub fn bits(&self) -> u64 {
        self.parts.iter().map(|parts| run::bits(parts)).sum()
    }

    pub fn facts(&self) -> TokenStream {
        let (bits, wants, weight) =
            (self.bits(), wants(self.parts.iter().flatten()), self.parts.len());
        code!(__p::Facts::bits(#bits).with(#wants).weighing(#weight))
    }

    /// Each field's index, its parts, and the bit that it starts at.
    pub fn members(&self) -> impl Iterator<Item = (usize, &[Part], u64)> {
        self.fields.clone().zip(&self.parts).scan(0, |next, (index, parts)| {
            let start = std::mem::replace(next, *next + run::bits(parts));
            Some((index, parts.as_slice(), start))
        })
    }
}

/// The orders that `parts` go by.
pub fn wants<'p>(parts: impl Iterator<Item = &'p Part> + Clone) -> TokenStream {
    match (parts.clone().any(Part::wants_byte_order), parts.clone().any(Part::is_packed)) {
        (true, true) => code!(__p::Traits::WANTS_BOTH_ORDERS),
        (true, false) => code!(__p::Traits::WANTS_BYTE_ORDER),
        (false, true) => code!(__p::Traits::WANTS_BIT_ORDER),
        (false, false) => code!(__p::Traits::NONE),
    }
}

/// The entry for `part` in a table.
pub fn entry(label: &str, part: &Part) -> TokenStream {
    let kind = match part.kind {
        Kind::Integer { signed: false, width: Width::Bits } => code!(Bits),
        Kind::Integer { signed: true, width: Width::Bits } => code!(SignedBits),
        Kind::Integer { signed: false, .. } => code!(Unsigned),
        Kind::Integer { signed: true, .. } => code!(Signed),
        Kind::Float => code!(Float),
        Kind::Array => code!(Array),
        Kind::Flag => code!(Flag),
        Kind::Padding | Kind::Magic(_) => code!(Padding),
    };
    let bits = part.bits as u16;
    code!(__p::Part(#label, __p::PartKind::#kind, #bits))
}

/// The value of a field whose `parts` start `at` this bit of `__run`.
pub fn load(parts: &[Part], at: u64) -> TokenStream {
    let Some((value, lead)) = parts.split_last().filter(|(value, _)| value.is_value()) else {
        return code!(());
    };
    let (at, bits, len) = (at + run::bits(lead), value.bits as u32, value.bits as usize / 8);
    match value.kind {
        Kind::Integer { width: Width::Bytes, .. } => code!(__run.bytes(#at, #len)),
        _ if value.is_packed() => code!(__run.bits(#at, #bits)),
        _ => code!(__run.load(#at)),
    }
}

/// Puts `part` of a field with this `value` into `__run`.
pub fn store(label: &str, part: &Part, at: u64, value: &TokenStream) -> TokenStream {
    let (bits, len) = (part.bits as u32, part.bits as usize / 8);
    match &part.kind {
        Kind::Padding => TokenStream::new(),
        Kind::Magic(constant) => code!(__run.plain(#at, #constant);),
        Kind::Float => code!(__run.plain(#at, #value.to_bits());),
        Kind::Integer { width: Width::Bytes, .. } => {
            code!(__run.integer(#label, #at, #value, #len)?;)
        }
        _ if part.is_packed() => code!(__run.bits(#label, #at, #value, #bits)?;),
        _ => code!(__run.plain(#at, #value);),
    }
}

/// Puts `value` where `part` was left blank.
pub fn patch(
    label: &str,
    part: &Part,
    spot: &proc_macro2::Ident,
    value: &TokenStream,
) -> TokenStream {
    let (bits, len) = (part.bits as u32, part.bits as usize / 8);
    match part.kind {
        Kind::Integer { width: Width::Bytes, .. } => {
            code!(__writer.patch_integer(#label, #spot, #value, #len)?;)
        }
        _ if part.is_packed() => code!(__writer.patch_bits(#label, #spot, #value, #bits)?;),
        _ => code!(__writer.patch_plain(#spot, #value)?;),
    }
}
