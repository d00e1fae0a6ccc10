//! Fields whose place and form the macro can see, so that several can be read or written as one.

use syn::{Expr, Lit, Type};

use super::codec::{Codec, Layer, Leaf, Step};
use super::types;

/// The most bytes in one run, which may have to be copied.
const LONGEST: u64 = 512;
/// The widest bit field that one load holds wherever it starts.
const WIDEST: u64 = 56;

/// A number of fixed width, or what stands before one.
#[derive(Clone)]
pub struct Part {
    pub kind: Kind,
    pub bits: u64,
}

#[derive(Clone)]
pub enum Kind {
    /// As its type has it, or with `bytes` or `bits`.
    Integer {
        signed: bool,
        width: Width,
    },
    Float,
    Array,
    Flag,
    Padding,
    Magic(Box<Expr>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    Own,
    Bytes,
    Bits,
}

impl Part {
    pub fn wants_byte_order(&self) -> bool {
        let is_number = match &self.kind {
            Kind::Integer { width, .. } => *width != Width::Bits,
            Kind::Magic(constant) => matches!(types::literal(constant), Some(Lit::Int(_))),
            kind => matches!(kind, Kind::Float),
        };
        is_number && self.bits > 8
    }

    /// Whether it goes by the bit order, and so may lie anywhere in a byte.
    pub fn is_packed(&self) -> bool {
        match self.kind {
            Kind::Integer { width, .. } => width == Width::Bits,
            Kind::Padding => !self.bits.is_multiple_of(8),
            Kind::Flag => true,
            Kind::Float | Kind::Array | Kind::Magic(_) => false,
        }
    }

    /// Whether it holds the field's value.
    pub fn is_value(&self) -> bool {
        !matches!(self.kind, Kind::Padding | Kind::Magic(_))
    }
}

/// The parts of a field whose every value is written as them, and read from any such bits but for
/// its constants.
pub fn parts(codec: &Codec) -> Option<Vec<Part>> {
    let mut parts = Vec::new();
    for layer in &codec.layers {
        let Layer::Before(step) = layer else { return None };
        parts.push(of_step(step)?);
    }
    let is_unit =
        matches!(types::bare(&codec.leaf_type), Type::Tuple(unit) if unit.elems.is_empty());
    if !(is_unit && matches!(codec.leaf, Leaf::Plain { context: None })) {
        parts.push(of_leaf(codec)?);
    }
    Some(parts).filter(|parts| !parts.is_empty())
}

/// Whether the field can be written as zeros and patched.
pub fn is_patchable(codec: &Codec) -> bool {
    parts(codec).as_deref().and_then(<[Part]>::split_last).is_some_and(|(value, lead)| {
        value.is_value()
            && !matches!(value.kind, Kind::Float)
            && (value.is_packed() || bits(lead).is_multiple_of(8))
    })
}

/// Whether they can be a run by themselves, wherever they start.
pub fn is_a_run(parts: &[Part]) -> bool {
    !parts.iter().any(Part::is_packed) && bits(parts) <= 8 * LONGEST
}

pub fn bits(parts: &[Part]) -> u64 {
    parts.iter().map(|part| part.bits).sum()
}

fn of_step(step: &Step) -> Option<Part> {
    let bits = super::size::of_step(step).filter(|bits| (1..=8 * 64).contains(bits))?;
    match step {
        Step::Magic(constant) => Some(Part { kind: Kind::Magic(Box::new(constant.clone())), bits }),
        Step::Pad { fill, .. } if types::integer_literal(fill) == Some(0) => {
            Some(Part { kind: Kind::Padding, bits })
        }
        _ => None,
    }
}

fn of_leaf(codec: &Codec) -> Option<Part> {
    let ty = &codec.leaf_type;
    let integer =
        |bits, width| Part { kind: Kind::Integer { signed: types::is_signed(ty), width }, bits };
    match (&codec.leaf, types::integer(ty), types::bare(ty)) {
        (Leaf::Plain { context: None }, Some(bits), _) => Some(integer(bits, Width::Own)),
        (Leaf::Plain { context: None }, None, Type::Array(array))
            if types::is_named(&array.elem, "u8") =>
        {
            let len = types::integer_literal(&array.len).filter(|len| (1..=64).contains(len))?;
            Some(Part { kind: Kind::Array, bits: 8 * len as u64 })
        }
        (Leaf::Plain { context: None }, ..) => {
            let bits =
                [32, 64].into_iter().find(|bits| types::is_named(ty, &format!("f{bits}")))?;
            Some(Part { kind: Kind::Float, bits })
        }
        (Leaf::Bytes(len), Some(most), _) => len
            .literal()
            .map(|len| len.saturating_mul(8))
            .filter(|bits| (8..=most.min(64)).contains(bits))
            .map(|bits| integer(bits, Width::Bytes)),
        (Leaf::Bits(width), Some(most), _) => width
            .literal()
            .filter(|bits| (1..=most.min(WIDEST)).contains(bits))
            .map(|bits| integer(bits, Width::Bits)),
        (Leaf::Bits(width), ..) if types::is_named(ty, "bool") && width.literal() == Some(1) => {
            Some(Part { kind: Kind::Flag, bits: 1 })
        }
        _ => None,
    }
}

/// How many of `fields` make a run, if they start at a byte boundary: as many as end at one, with
/// nothing but bit fields inside a byte.
pub fn longest<'p>(fields: impl IntoIterator<Item = &'p [Part]>) -> usize {
    let (mut bits, mut len) = (0, 0);
    for (index, parts) in fields.into_iter().enumerate() {
        for part in parts {
            let is_placed = bits % 8 == 0 || part.is_packed() || matches!(part.kind, Kind::Padding);
            bits += part.bits;
            if !is_placed || bits > 8 * LONGEST {
                return len;
            }
        }
        if bits % 8 == 0 {
            len = index + 1;
        }
    }
    len
}

/// Splits fields that follow one another into runs, and fields that go alone. The first starts
/// `phase` bits into a byte.
pub fn split(fields: &[&[Part]], mut phase: u64) -> Vec<(std::ops::Range<usize>, bool)> {
    let (mut groups, mut next) = (Vec::new(), 0);
    while next < fields.len() {
        let len = match phase.is_multiple_of(8) {
            true => longest(fields[next..].iter().copied()),
            false => usize::from(is_a_run(fields[next])),
        };
        groups.push((next..next + len.max(1), len > 0));
        phase += fields[next..next + len.max(1)]
            .iter()
            .flat_map(|parts| *parts)
            .map(|part| part.bits)
            .sum::<u64>();
        next += len.max(1);
    }
    groups
}
