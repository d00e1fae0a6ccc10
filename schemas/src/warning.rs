use alloc::string::String;
use core::fmt;

/// Something odd in a file that does not stop it from being read.
///
/// ```
/// let warning = formats_schemas::Warning::new("the padding is not zero").at(12);
/// assert_eq!(warning.to_string(), "the padding is not zero at offset 12");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What is odd. It may quote text from the file as it is.
    pub message: String,
    /// Where, if it has one place.
    pub offset: Option<u64>,
}

impl Warning {
    /// A warning with no place.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), offset: None }
    }

    /// Gives it a place.
    #[must_use]
    pub fn at(self, offset: u64) -> Self {
        Self { offset: Some(offset), ..self }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.offset.iter().try_for_each(|offset| write!(f, " at offset {offset}"))
    }
}
