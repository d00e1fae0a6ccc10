use core::fmt;

use crate::read::bits::last_window;

/// What an [`Error`](crate::Error) expected or found.
///
/// ```
/// use formats::{Datum, Decode};
///
/// #[derive(Debug, Decode)]
/// #[format(magic = b"GIF")]
/// struct Signature;
///
/// let error = Signature::decode(b"PNG").unwrap_err();
/// assert_eq!(error.expected(), Some(Datum::from(b"GIF")));
/// assert_eq!(error.found(), Some(Datum::from(b"PNG")));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Datum {
    /// A number that is zero or more.
    Unsigned(u128),
    /// A number below zero.
    Negative(i128),
    /// Any number up to this one.
    AtMost(u64),
    /// Any number that fits this many bits.
    Width(u32),
    /// Bytes.
    Bytes(Excerpt),
    /// A description.
    Words(&'static str),
}

/// The first 16 bytes of a byte string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Excerpt {
    bytes: [u8; 16],
    len: usize,
}

impl Excerpt {
    /// The bytes kept.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.min(self.bytes.len())]
    }
}

impl From<&[u8]> for Datum {
    #[inline(always)]
    fn from(whole: &[u8]) -> Self {
        let (low, high) = whole.split_at(whole.len().min(8));
        let word = |bytes: &[u8]| {
            u128::from(
                bytes
                    .first_chunk()
                    .map_or_else(|| last_window(bytes), |word| u64::from_le_bytes(*word)),
            )
        };
        let bytes = (word(low) | word(high) << 64).to_le_bytes();
        Self::Bytes(Excerpt { bytes, len: whole.len() })
    }
}

impl<const N: usize> From<&[u8; N]> for Datum {
    fn from(bytes: &[u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl<const N: usize> From<[u8; N]> for Datum {
    fn from(bytes: [u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl From<&'static str> for Datum {
    fn from(words: &'static str) -> Self {
        Self::Words(words)
    }
}

impl From<bool> for Datum {
    fn from(flag: bool) -> Self {
        Self::Words(if flag { "true" } else { "false" })
    }
}

macro_rules! from_integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Datum {
            fn from(number: $integer) -> Self {
                u128::try_from(number).map_or(Self::Negative(number as i128), Self::Unsigned)
            }
        }
    )*};
}
from_integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsigned(number @ ..10) => write!(f, "{number}"),
            Self::Unsigned(number) => write!(f, "{number} = {number:#x}"),
            Self::Negative(number) => write!(f, "{number}"),
            Self::AtMost(most) => write!(f, "at most {most}"),
            Self::Width(bits) => write!(f, "at most {bits} bits"),
            Self::Bytes(excerpt) => {
                let more = if excerpt.len > excerpt.bytes.len() { "..." } else { "" };
                write!(f, "\"{}\"{more}", excerpt.bytes().escape_ascii())
            }
            Self::Words(words) => f.write_str(words),
        }
    }
}
