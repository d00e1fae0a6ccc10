//! Telling whether an input is of a type, by watching the type read it.

use std::ops::ControlFlow;

use formats::inspect::{Fault, Field, Inspector, Selection, Visitor};
use formats::{ErrorKind, Likelihood, Limits, Reader};

use super::calls::ReadAll;

/// A signature lies among so many fields from the start.
const FIRST_FIELDS: usize = 16;
/// So many bytes of magic numbers and tags are no accident.
const CONVINCING: usize = 4;
const SUGGESTIVE: usize = 2;

/// How well `bytes` suit `read`. If the input `may_go_on` after them, their end is no damage.
pub fn by_reading(read: ReadAll, bytes: &[u8], may_go_on: bool, limits: Limits) -> Likelihood {
    let mut evidence = Evidence::default();
    let result = Inspector::showing(Selection::all(), &mut evidence)
        .read(Reader::new(bytes).with_limits(limits), read);
    let error = result.err().filter(|error| !may_go_on || error.needed().is_none());
    match evidence.damage.or(error.map(|error| error.kind())) {
        _ if bytes.is_empty() => Likelihood::No,
        None => Likelihood::Certain,
        // Formats of one family, such as RIFF's, differ in a later magic number or tag.
        Some(kind) if evidence.signature >= CONVINCING && !is_foreign(kind) => Likelihood::Certain,
        Some(_) if evidence.signature >= SUGGESTIVE => Likelihood::Possible,
        Some(_) => Likelihood::No,
    }
}

fn is_foreign(kind: ErrorKind) -> bool {
    matches!(kind, ErrorKind::Magic | ErrorKind::UnknownTag)
}

#[derive(Default)]
struct Evidence {
    fields: usize,
    /// How many bytes of the first fields are as the declaration says they must be.
    signature: usize,
    /// The first fault that the reader went past.
    damage: Option<ErrorKind>,
}

impl Visitor for Evidence {
    fn field(&mut self, field: &Field<'_>) -> ControlFlow<()> {
        self.fields += usize::from(!field.is_outline());
        // One byte is too often a known tag by chance.
        let is_known_tag =
            field.variant.is_some() && field.kept_as.is_none() && field.bytes.len() > 1;
        let is_early = self.fields <= FIRST_FIELDS && self.damage.is_none();
        if is_early && (field.part == Some("magic") || is_known_tag) {
            self.signature += field.bytes.len();
        }
        let is_settled = self.damage.is_some() || !is_early && self.signature >= CONVINCING;
        if is_settled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn fault(&mut self, fault: &Fault) {
        self.damage.get_or_insert(fault.kind());
    }
}
