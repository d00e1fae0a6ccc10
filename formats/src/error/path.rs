use core::fmt;

use crate::stack::Stack;

/// One step of a [`Path`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Segment {
    /// A field or a variant.
    Name(&'static str),
    /// An item of a list.
    Index(usize),
}

impl From<&'static str> for Segment {
    #[inline(always)]
    fn from(name: &'static str) -> Self {
        Self::Name(name)
    }
}

impl From<usize> for Segment {
    #[inline(always)]
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl Segment {
    pub(crate) fn print(self, out: &mut impl fmt::Write, first: bool) -> fmt::Result {
        match self {
            Self::Name(name) if first => out.write_str(name),
            Self::Name(name) => write!(out, ".{name}"),
            Self::Index(index) => write!(out, "[{index}]"),
        }
    }
}

/// The way from the outermost value to a field, which prints as `images[3].path`.
///
/// Without the `alloc` feature only the six innermost steps are kept.
#[derive(Clone)]
pub struct Path {
    innermost_first: Stack<Segment, 6>,
    shortened: bool,
}

impl Path {
    pub(crate) fn new() -> Self {
        Self { innermost_first: Stack::new(Segment::Index(0)), shortened: false }
    }

    pub(crate) fn enclose(&mut self, segment: Segment) {
        self.shortened |= self.innermost_first.extend([segment].into_iter()).is_err();
    }

    /// The steps, outermost first.
    pub fn segments(&self) -> impl DoubleEndedIterator<Item = Segment> + ExactSizeIterator {
        self.innermost_first.items().iter().rev().copied()
    }

    /// Whether the fault lies in the outermost value itself.
    pub fn is_empty(&self) -> bool {
        self.innermost_first.items().is_empty()
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A path that ran into the depth limit would fill the screen.
        const SHOWN_AT_EACH_END: usize = 12;
        let hidden = SHOWN_AT_EACH_END..self.segments().len().saturating_sub(SHOWN_AT_EACH_END);
        if self.shortened {
            f.write_str("...")?;
        }
        for (index, segment) in self.segments().enumerate() {
            if !hidden.contains(&index) {
                segment.print(f, index == 0 || (index == hidden.end && !hidden.is_empty()))?;
            } else if index == hidden.start {
                f.write_str("...")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
