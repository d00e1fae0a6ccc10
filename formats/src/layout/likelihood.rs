//! Telling a format from its content.

/// How sure it is that some bytes are in a format.
///
/// ```
/// use formats::Likelihood;
///
/// assert!(Likelihood::Certain > Likelihood::Possible);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likelihood {
    /// They are not.
    No,
    /// They may be, perhaps damaged. Try the other formats first.
    Possible,
    /// They have its signature, or read whole.
    Certain,
}
