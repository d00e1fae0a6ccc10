//! What a reader fixes at compile time, so that it costs nothing at run time.

use core::cell::Cell;

use super::{Reader, Resume};
use crate::inspect::Observer;

/// The direction of a [`Reader`](crate::Reader) and whether it is being inspected.
///
/// This trait is sealed. Hand-written code takes `Reader<'a, impl Mode>` and so works in all modes.
pub trait Mode: Copy + Sealed {}

pub trait Sealed: Sized {
    const BACKWARD: bool;
    type Tap: Tap;

    fn tap(self) -> Self::Tap;

    /// The same reader, if it goes forward.
    fn as_forward<'r, 'a>(
        reader: &'r mut Reader<'a, Self>,
    ) -> Option<&'r mut Reader<'a, Forward<Self::Tap>>>;
}

/// The mode that takes each field from the start of what remains.
#[derive(Clone, Copy, Debug)]
pub struct Forward<T = ()>(pub(crate) T);

/// The mode that takes each field from the end of what remains.
#[derive(Clone, Copy, Debug)]
pub struct Backward<T = ()>(pub(crate) T);

macro_rules! modes {
    ($($mode:ident: $backward:literal, $as_forward:expr);*) => {$(
        impl<T: Tap> Mode for $mode<T> {}

        impl<T: Tap> Sealed for $mode<T> {
            const BACKWARD: bool = $backward;
            type Tap = T;

            #[inline(always)]
            fn tap(self) -> T {
                self.0
            }

            #[inline(always)]
            fn as_forward<'r, 'a>(reader: &'r mut Reader<'a, Self>) -> Option<&'r mut Reader<'a, Forward<T>>> {
                $as_forward(reader)
            }
        }
    )*};
}
modes!(Forward: false, Some; Backward: true, |_| None);

/// What is attached to a reader beside its input.
pub trait Tap: Copy {
    /// Whether it has a part in reading each field, so that none can be read in bulk.
    const ATTENTIVE: bool = false;

    #[inline(always)]
    fn resume(&self) -> Option<&Resume> {
        None
    }

    #[inline(always)]
    fn observer(&self) -> Option<&dyn Observer> {
        None
    }

    #[inline(always)]
    fn operands(&self) -> Option<&Operands<'_>> {
        None
    }
}

impl Tap for () {}

impl Tap for &Resume {
    #[inline(always)]
    fn resume(&self) -> Option<&Resume> {
        Some(self)
    }
}

impl Tap for &dyn Observer {
    const ATTENTIVE: bool = true;

    #[inline(always)]
    fn observer(&self) -> Option<&dyn Observer> {
        Some(*self)
    }
}

impl Tap for &Operands<'_> {
    const ATTENTIVE: bool = true;

    #[inline(always)]
    fn operands(&self) -> Option<&Operands<'_>> {
        Some(self)
    }
}

/// Numbers that stand in for a type's `bits` and `vbr` fields.
///
/// A self-describing container, such as the LLVM bitstream, can store a record in other widths than
/// the declared ones. Read its numbers by the container's own description, and let the derived
/// reader put them in their fields, with all its checks. Byte strings still come from the input,
/// and nothing is padded or aligned.
///
/// ```
/// use formats::{Decode, Operands, Reader};
///
/// #[derive(Debug, PartialEq, Decode)]
/// struct Place {
///     #[format(vbr = 6)]
///     line: u32,
///     #[format(bits = 1)]
///     exact: bool,
/// }
///
/// let operands = Operands::new(&[900, 1]);
/// let place: Place = Reader::new(&[]).with_operands(&operands).read()?;
/// assert_eq!(place, Place { line: 900, exact: true });
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Debug)]
pub struct Operands<'o> {
    numbers: &'o [u64],
    taken: Cell<usize>,
}

impl<'o> Operands<'o> {
    /// Supplies `numbers`, one to a field.
    pub fn new(numbers: &'o [u64]) -> Self {
        Self { numbers, taken: Cell::new(0) }
    }

    pub(crate) fn next(&self) -> Option<u64> {
        self.numbers.get(self.taken.replace(self.taken.get() + 1)).copied()
    }
}
