//! Paths are spelled with the choices that Swift makes.

use formats::{Result, Sink, Writer};

use super::trie::Trie;
use super::{FIRST_DEFINED, FIRST_FAR, FIXED, FLAT, is_separator};
use crate::cif::Frameworks;
use crate::cif::number::shortest;
use crate::cif::records::PathOp;

const LONGEST_STR: usize = 63;
const LONGEST_FRAMEWORK: usize = 64;

pub(in crate::cif) struct PathWriter<'t> {
    prefixes: Trie<'t>,
    next_code: usize,
    frameworks: Frameworks,
}

impl<'t> PathWriter<'t> {
    pub(in crate::cif) fn new(frameworks: Frameworks) -> Self {
        let mut prefixes = Trie::new();
        for (code, prefix) in FIXED.iter().enumerate() {
            prefixes.insert(Trie::ROOT, prefix.as_bytes(), code);
        }
        Self { prefixes, next_code: FIRST_DEFINED, frameworks }
    }

    #[inline(always)]
    pub(in crate::cif) fn write(
        &mut self,
        mut rest: &'t [u8],
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        while let Some((code, len)) = self.prefixes.longest(rest) {
            match code.checked_sub(FIRST_FAR) {
                None => writer.write(&PathOp::Expand(0x80 | code as u8))?,
                Some(far) => {
                    writer.write(&PathOp::ExpandFar(shortest(&(far as u64).to_be_bytes())))?
                }
            }
            rest = &rest[len..];
        }
        if let Some(framework) = self.framework(rest) {
            return writer.write(&framework);
        }
        rest.chunks(LONGEST_STR).try_for_each(|chunk| writer.write(&PathOp::Str(chunk)))?;
        self.define(rest);
        writer.write(&PathOp::End)
    }

    /// The one step that spells all of `rest`, if there is one.
    #[inline]
    fn framework(&self, rest: &'t [u8]) -> Option<PathOp<'t>> {
        // The name stands twice, so the length of the whole gives the length of the name.
        let around = |middle_len: usize| {
            let names = rest.strip_prefix(b"/")?;
            let len = names.len().checked_sub(middle_len).filter(|twice| twice % 2 == 0)? / 2;
            let (name, middle, again) =
                (&names[..len], &names[len..len + middle_len], &names[len + middle_len..]);
            let fits = middle.starts_with(b".framework/") && (1..=LONGEST_FRAMEWORK).contains(&len);
            (fits
                && name == again
                && !name.iter().fold(false, |found, byte| found | is_separator(*byte)))
            .then_some((name, middle))
        };
        if let Some((name, middle)) = around(b".framework/Versions/A/".len())
            && let Some(&[version, b'/']) = middle.strip_prefix(b".framework/Versions/")
        {
            return (version != FLAT).then_some(PathOp::Framework { version, name });
        }
        let (name, _) =
            around(b".framework/".len()).filter(|_| self.frameworks == Frameworks::Flat)?;
        Some(PathOp::Framework { version: FLAT, name })
    }

    /// Defines the prefixes that a reader will find in `text`. Each extends the last.
    fn define(&mut self, text: &'t [u8]) {
        let (mut node, mut done) = (Trie::ROOT, 0);
        for place in (1..text.len()).filter(|place| is_separator(text[*place])) {
            (node, done) = (self.prefixes.insert(node, &text[done..place], self.next_code), place);
            self.next_code += 1;
        }
    }
}
