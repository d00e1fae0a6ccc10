//! What every format offers for a whole file.

use formats::layout::Markdown;
use formats::{Limits, Mode, Reader, Records, Result};

use super::dialect::Fit;
use super::event::Step;
use super::records::{TaggedRecord, TracerRecord};
use super::{Dialect, Events};
use crate::{Likelihood, Warning};

/// Whether `bytes` start a trace. [`Dialect::HEAD_LEN`] of them are enough.
///
/// ```
/// use formats_schemas::{Likelihood, dumpalloc};
///
/// assert_eq!(dumpalloc::recognise(b"PROC"), Likelihood::Certain);
/// ```
pub fn recognise(bytes: &[u8]) -> Likelihood {
    match Dialect::best_fit(bytes).1 {
        Fit::Whole => Likelihood::Certain,
        Fit::Cut | Fit::Damaged => Likelihood::Possible,
        Fit::No => Likelihood::No,
    }
}

/// Reads every field of a trace.
///
/// # Errors
/// At the first damage.
pub fn walk(reader: &mut Reader<'_, impl Mode>) -> Result<()> {
    let dialect = Dialect::detect(reader.peek(Dialect::HEAD_LEN)?)?;
    Records::<Step, _, _>::new(reader.clone(), dialect).try_for_each(|step| step.map(drop))
}

/// Reads all of a trace. Nothing that the tracer writes draws a warning.
///
/// # Errors
/// At the first damage.
pub fn check(bytes: &[u8], limits: Limits, _warn: impl FnMut(Warning)) -> Result<()> {
    Events::with_limits(bytes, limits)?.try_for_each(|event| event.map(drop))
}

/// The records of the three dialects, as tables.
pub fn layout() -> Markdown {
    Markdown::of::<TracerRecord>().and::<TaggedRecord>()
}
