use core::fmt;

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
    /// Innermost first. Most paths fit here, so that an error is one allocation.
    inner: [Segment; INLINE],
    #[cfg(feature = "alloc")]
    outer: alloc::vec::Vec<Segment>,
    len: usize,
}

const INLINE: usize = 6;

impl Path {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self {
            inner: [Segment::Index(0); INLINE],
            #[cfg(feature = "alloc")]
            outer: alloc::vec::Vec::new(),
            len: 0,
        }
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn enclose(&mut self, segment: Segment) {
        #[cold]
        #[inline(never)]
        fn spill(outer: &mut alloc::vec::Vec<Segment>, segment: Segment) {
            outer.push(segment);
        }
        self.len += 1;
        match self.inner.get_mut(self.len - 1) {
            Some(free) => *free = segment,
            None => spill(&mut self.outer, segment),
        }
    }

    #[cfg(not(feature = "alloc"))]
    #[inline(always)]
    pub(crate) fn enclose(&mut self, segment: Segment) {
        // With constant places, a path that nobody reads is never stored.
        let [first, second, third, fourth, fifth, sixth] = &mut self.inner;
        match self.len {
            0 => *first = segment,
            1 => *second = segment,
            2 => *third = segment,
            3 => *fourth = segment,
            4 => *fifth = segment,
            5 => *sixth = segment,
            _ => {}
        }
        self.len = self.len.wrapping_add(1);
    }

    /// The steps, outermost first.
    pub fn segments(&self) -> impl DoubleEndedIterator<Item = Segment> + ExactSizeIterator {
        #[cfg(feature = "alloc")]
        let outer = self.outer.as_slice();
        #[cfg(not(feature = "alloc"))]
        let outer: &[Segment] = &[];
        let step =
            move |index: usize| *self.inner.get(index).unwrap_or_else(|| &outer[index - INLINE]);
        (0..self.len.min(INLINE) + outer.len()).rev().map(step)
    }

    /// Whether the fault lies in the outermost value itself.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A path that ran into the depth limit would fill the screen.
        const SHOWN_AT_EACH_END: usize = 12;
        let hidden = SHOWN_AT_EACH_END..self.segments().len().saturating_sub(SHOWN_AT_EACH_END);
        if self.segments().len() < self.len {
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
