use core::fmt;

/// The kinds of [`Error`](crate::Error), for programs to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input ends early. More of it might mend this.
    Incomplete {
        /// A lower bound on the bytes missing.
        needed: usize,
    },
    /// A value runs past the length declared around it. More input would not help.
    Overrun {
        /// A lower bound on the bytes missing.
        needed: usize,
    },
    /// Bytes are left in the input, or inside a declared length.
    Trailing,
    /// A magic number or constant is wrong.
    Magic,
    /// No variant has this tag.
    UnknownTag,
    /// A length, count, flag or computed value disagrees with the data.
    Mismatch,
    /// A checksum is wrong.
    Checksum,
    /// An `assert` failed.
    Assertion,
    /// A number does not fit its field or its type.
    OutOfRange,
    /// Text is not valid in its encoding.
    Text,
    /// The value is not one that the format allows.
    Invalid,
    /// What would be written would read back as something else.
    Ambiguous,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit(Limit),
    /// The declaration cannot work here, for instance because it states no byte order.
    Declaration,
    /// The caller's buffer is full, or there is no memory for the output.
    BufferFull,
    /// The stream failed. The `std::io::Error` is the [cause](crate::Error::cause).
    Io,
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        f.write_str(match *self {
            Self::Incomplete { needed } => {
                return write!(
                    f,
                    "the input ends early: needs {needed} more byte{}",
                    plural(needed)
                );
            }
            Self::Overrun { needed } => {
                return write!(f, "overruns its region by {needed} byte{}", plural(needed));
            }
            Self::Trailing => "bytes are left over",
            Self::Magic => "wrong constant",
            Self::UnknownTag => "unknown tag",
            Self::Mismatch => "a declared relation does not hold",
            Self::Checksum => "wrong checksum",
            Self::Assertion => "assertion failed",
            Self::OutOfRange => "the number does not fit",
            Self::Text => "the text is not valid in its encoding",
            Self::Invalid => "invalid value",
            Self::Ambiguous => "the value would not read back",
            Self::Limit(Limit::Depth) => "nested deeper than the depth limit",
            Self::Limit(Limit::Allocation) => "needs more memory than the allocation limit",
            Self::Limit(Limit::Expansion) => "stands for more data than the expansion limit",
            Self::Declaration => "the declaration cannot work here",
            Self::BufferFull => "the buffer is full",
            Self::Io => "input or output failed",
        })
    }
}

/// One of the [`Limits`](crate::Limits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::depth`](crate::Limits::depth).
    Depth,
    /// [`Limits::allocation`](crate::Limits::allocation).
    Allocation,
    /// [`Limits::expansion`](crate::Limits::expansion).
    Expansion,
}
