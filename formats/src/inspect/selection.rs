//! Choosing a part of a dump.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;
use core::str::FromStr;

use crate::Segment;

/// Which fields an [`Inspector`](super::Inspector) shows: those that pass every test set here.
///
/// ```
/// use formats::Reader;
/// use formats::inspect::{Field, Inspector, Selection};
///
/// let mut paths = Vec::new();
/// let mut note = |field: &Field| paths.push(field.path.to_owned());
/// Inspector::showing(Selection::all().path("[*].1".parse()?), &mut note)
///     .read(Reader::new(&[1, 2, 3, 4]), |reader| reader.read::<[(u8, u8); 2]>())?;
/// assert_eq!(paths, ["[0].1", "[1].1"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Selection {
    paths: Vec<Pattern>,
    offset: Option<u64>,
    pub(super) depth: Option<usize>,
}

impl Selection {
    /// Every field.
    pub fn all() -> Self {
        Self::default()
    }

    /// Only the fields at `pattern` or at one given before, and all inside them.
    #[must_use]
    pub fn path(mut self, pattern: Pattern) -> Self {
        self.paths.push(pattern);
        self
    }

    /// Only the fields that hold the byte at `offset`.
    #[must_use]
    pub fn at(self, offset: u64) -> Self {
        Self { offset: Some(offset), ..self }
    }

    /// Fields down to `steps` steps of a path, which is one at least. Deeper ones are
    /// [folded](super::Field::folded).
    #[must_use]
    pub fn depth(self, steps: usize) -> Self {
        Self { depth: Some(steps.max(1)), ..self }
    }

    /// Whether it leaves out some of the input, as opposed to folding it.
    pub fn is_partial(&self) -> bool {
        !self.paths.is_empty() || self.offset.is_some()
    }

    /// Whether the field at `path` is named, and with it all that it holds.
    pub(super) fn names(&self, path: impl ExactSizeIterator<Item = Segment> + Clone) -> bool {
        let fits = |Pattern(steps): &Pattern| {
            steps.len() == path.len() && steps.iter().zip(path.clone()).all(Step::fits)
        };
        self.paths.is_empty() || self.paths.iter().any(fits)
    }

    pub(super) fn touches(&self, bits: &Range<u64>) -> bool {
        let holds = |offset| (bits.start / 8..bits.end.div_ceil(8)).contains(&offset);
        self.offset.is_none_or(|offset| !bits.is_empty() && holds(offset))
    }
}

/// A path as a dump prints it, in which `[*]` stands for any index and `*` for any name.
///
/// ```
/// use formats::inspect::Pattern;
///
/// assert!("images[*].path".parse::<Pattern>().is_ok());
/// assert!("images[first]".parse::<Pattern>().is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern(Vec<Step>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Step {
    Name(String),
    AnyName,
    Index(usize),
    AnyIndex,
}

impl Step {
    fn parse(text: &str) -> Option<Self> {
        Some(match text.strip_prefix('[') {
            Some("*]") => Self::AnyIndex,
            Some(index) => Self::Index(index.strip_suffix(']')?.parse().ok()?),
            None if text == "*" => Self::AnyName,
            None if text.is_empty() || text.contains([']', '*']) => return None,
            None => Self::Name(text.into()),
        })
    }

    fn fits(pair: (&Self, Segment)) -> bool {
        match pair {
            (Self::Name(wanted), Segment::Name(name)) => wanted == name,
            (Self::Index(wanted), Segment::Index(index)) => *wanted == index,
            (Self::AnyName, Segment::Name(_)) | (Self::AnyIndex, Segment::Index(_)) => true,
            _ => false,
        }
    }
}

/// The steps of a printed path: names without their dots, and indices in their brackets.
pub(super) fn steps(mut path: &str) -> impl Iterator<Item = &str> {
    core::iter::from_fn(move || {
        let starts_step = |byte: u8| byte == b'.' || byte == b'[';
        let end = path.bytes().skip(1).position(starts_step).map_or(path.len(), |end| end + 1);
        let step;
        (step, path) = path.split_at(end);
        (!step.is_empty()).then(|| step.strip_prefix('.').unwrap_or(step))
    })
}

impl FromStr for Pattern {
    type Err = InvalidPattern;

    fn from_str(text: &str) -> Result<Self, InvalidPattern> {
        steps(text).map(Step::parse).collect::<Option<_>>().map(Self).ok_or(InvalidPattern)
    }
}

/// The error for text that is not a [`Pattern`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidPattern;

impl fmt::Display for InvalidPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("write a path such as images[3].path, with [*] for any index")
    }
}

impl core::error::Error for InvalidPattern {}
