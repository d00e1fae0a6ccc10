//! Paths are joined in one buffer, and a prefix is a range of it.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use formats::inspect::Value;
use formats::{Datum, Error, ErrorKind, Limit, Mode, Reader, Result};

use super::{FIRST_DEFINED, FIRST_FAR, FIXED, FLAT, is_separator};
use crate::cif::Frameworks;
use crate::cif::number::from_big_endian;
use crate::cif::records::PathOp;

pub(in crate::cif) struct PathReader {
    text: Vec<u8>,
    /// By code. Those that are undefined are empty.
    prefixes: Vec<Range<usize>>,
    frameworks: Frameworks,
    doubtful_code: Option<u64>,
    has_wide_codes: bool,
    /// While this holds, no path needs checking as UTF-8.
    is_ascii: bool,
}

impl PathReader {
    pub(in crate::cif) fn new(images: usize) -> Self {
        const USUAL_PATH: usize = 80;
        let mut text = Vec::with_capacity(256 + images.min(1 << 14) * USUAL_PATH);
        let mut prefixes = Vec::with_capacity(256);
        for prefix in FIXED {
            prefixes.push(text.len()..text.len() + prefix.len());
            text.extend_from_slice(prefix.as_bytes());
        }
        prefixes.resize(FIRST_DEFINED, 0..0);
        Self {
            text,
            prefixes,
            frameworks: Frameworks::Versioned,
            doubtful_code: None,
            has_wide_codes: false,
            is_ascii: true,
        }
    }

    /// Reads a path, and returns where it is in the text.
    #[inline(always)]
    pub(in crate::cif) fn read(
        &mut self,
        reader: &mut Reader<'_, impl Mode>,
    ) -> Result<Range<usize>> {
        // By default 128 KiB, which holds the longest path that Windows allows.
        let longest = u64::from(reader.limits().expansion) * 512;
        let (mark, start, known_prefixes) = (reader.mark(), self.text.len(), self.prefixes.len());
        let mut first_str = None;
        for index in 0_usize.. {
            let offset = reader.offset();
            let op: PathOp = reader.within(
                index,
                #[inline(always)]
                |reader| reader.read(),
            )?;
            match op {
                PathOp::End => {}
                PathOp::Str(bytes) => self.append(bytes, *first_str.get_or_insert(self.text.len())),
                PathOp::Framework { version, name } => self.append_framework(version, name),
                PathOp::Expand(op) => self.expand(Some(usize::from(op & 0x3f)), offset)?,
                PathOp::ExpandFar(operand) => self.expand_far(operand, offset)?,
            }
            if (self.text.len() - start) as u64 > longest {
                let error = Error::new(ErrorKind::Limit(Limit::Expansion), offset);
                return Err(error
                    .with_message("the path is longer than the expansion limit allows")
                    .with_expected(Datum::AtMost(longest)));
            }
            if op.ends_path() {
                break;
            }
        }
        let path = &self.text[start..];
        reader.expand(path.len() as u64)?;
        reader.allocate(
            path.len() + (self.prefixes.len() - known_prefixes) * size_of::<Range<usize>>(),
        )?;
        if self.is_ascii && !reader.is_watched() {
            return Ok(start..self.text.len());
        }
        // A character may be split between steps, so only the whole can be checked.
        match str::from_utf8(path) {
            Ok(path) => reader.report(mark, Value::Text(path)),
            Err(error) => {
                return Err(Error::new(ErrorKind::Text, mark.offset())
                    .with_expected("UTF-8")
                    .with_found(&path[error.valid_up_to()..]));
            }
        }
        Ok(start..self.text.len())
    }

    pub(in crate::cif) fn frameworks(&self) -> Frameworks {
        self.frameworks
    }

    /// Where the first code is that may have lost its high byte to Swift's writer.
    pub(in crate::cif) fn doubtful_code(&self) -> Option<u64> {
        self.doubtful_code.filter(|_| !self.has_wide_codes)
    }

    pub(in crate::cif) fn into_text(self) -> String {
        String::from_utf8(self.text).unwrap_or_else(|_| unreachable!("each path has been checked"))
    }

    #[inline]
    fn append(&mut self, bytes: &[u8], first_str: usize) {
        self.is_ascii &= bytes.is_ascii();
        let separators = (self.text.len()..)
            .zip(bytes)
            .filter(|(place, byte)| is_separator(**byte) && *place > first_str);
        self.prefixes.extend(separators.map(|(place, _)| first_str..place));
        self.text.extend_from_slice(bytes);
    }

    #[inline]
    fn append_framework(&mut self, version: u8, name: &[u8]) {
        self.is_ascii &= name.is_ascii() & version.is_ascii();
        self.text.push(b'/');
        self.text.extend_from_slice(name);
        if version == FLAT {
            self.frameworks = Frameworks::Flat;
            self.text.extend_from_slice(b".framework/");
        } else {
            self.text.extend_from_slice(b".framework/Versions/");
            self.text.extend_from_slice(&[version, b'/']);
        }
        self.text.extend_from_slice(name);
    }

    #[inline]
    fn expand_far(&mut self, operand: &[u8], offset: u64) -> Result<()> {
        let code = from_big_endian(operand)
            .and_then(|number| usize::try_from(number).ok()?.checked_add(FIRST_FAR));
        self.has_wide_codes |= operand.len() > 1;
        if code.is_some_and(|code| code.saturating_add(256) < self.prefixes.len()) {
            self.doubtful_code.get_or_insert(offset);
        }
        self.expand(code, offset)
    }

    #[inline]
    fn expand(&mut self, code: Option<usize>, offset: u64) -> Result<()> {
        let Some(prefix) =
            code.and_then(|code| self.prefixes.get(code)).filter(|prefix| !prefix.is_empty())
        else {
            return Err(Error::invalid("undefined prefix code", offset)
                .with_found(code.map_or(Datum::Words("an overflow"), Datum::from)));
        };
        self.text.extend_from_within(prefix.clone());
        Ok(())
    }
}
