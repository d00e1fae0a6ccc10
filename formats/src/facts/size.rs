//! Sizes known at compile time.

/// How much of the wire a type takes, as far as its declaration tells.
///
/// ```
/// use formats::{Decode, Size};
///
/// #[derive(Decode)]
/// #[format(big)]
/// struct Point(i16, i16);
///
/// assert_eq!(Point::SIZE.bytes(), Some(4));
/// assert_eq!(String::SIZE, Size::Variable);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// Always this many bits.
    Bits(u64),
    /// It depends on the value, the context or the position.
    Variable,
}

impl Size {
    /// The size in bytes, if it is fixed and whole.
    pub const fn bytes(self) -> Option<usize> {
        match self {
            Self::Bits(bits) if bits % 8 == 0 => Some((bits / 8) as usize),
            _ => None,
        }
    }

    /// The size of `parts` one after another.
    pub const fn sum(mut parts: &[Self]) -> Self {
        let mut total = 0;
        while let [first, rest @ ..] = parts {
            let Self::Bits(bits) = first else { return Self::Variable };
            total = bits.saturating_add(total);
            parts = rest;
        }
        Self::Bits(total)
    }

    /// The size that all of `choices` share.
    pub const fn common(choices: &[Self]) -> Self {
        let [Self::Bits(first), ..] = choices else { return Self::Variable };
        let mut index = 1;
        while index < choices.len() {
            if !matches!(choices[index], Self::Bits(bits) if bits == *first) {
                return Self::Variable;
            }
            index += 1;
        }
        Self::Bits(*first)
    }

    /// The size of `count` such values.
    pub const fn times(self, count: usize) -> Self {
        match self {
            Self::Bits(bits) => Self::Bits(bits.saturating_mul(count as u64)),
            Self::Variable => Self::Variable,
        }
    }
}
