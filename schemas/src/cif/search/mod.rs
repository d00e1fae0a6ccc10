//! Finding backtraces, maps and crash reports in logs, messages and other JSON.

mod bare;
mod object;
mod quoting;

use alloc::vec::Vec;

use formats::{Limits, Result};

use super::{Container, CrashReport};
use object::Probe;
use quoting::Quoting;

/// Something that Swift recorded.
#[derive(Clone, Debug)]
pub enum Capture {
    /// A backtrace, an image map or both, in their compact formats.
    Compact(Container),
    /// A crash report.
    Crash(CrashReport),
}

/// A result of [`search`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Found {
    /// The line on which it starts, from 1.
    pub line: usize,
    /// What is there, or why it cannot be read, as when a log has cut its line.
    pub capture: Result<Capture>,
}

/// Every backtrace, image map and crash report in `text`, in order.
///
/// They may be amid other text, in other JSON, or in strings to any depth. A map that is only
/// base64 is looked for if there is nothing else.
///
/// ```
/// use formats_schemas::cif::{Capture, search};
///
/// let log = r#"started
/// {"message": "failed: {\"architecture\":\"arm64\",\"backtrace\":\"AiBAAA\"}"}"#;
/// let [found] = &search(log, Default::default())?[..] else { panic!() };
/// assert_eq!(found.line, 2);
/// assert!(matches!(&found.capture, Ok(Capture::Compact(it)) if it.backtrace.is_some()));
/// # Ok::<(), formats::Error>(())
/// ```
///
/// # Errors
/// If the search passes one of the `limits`.
pub fn search(text: &str, limits: Limits) -> Result<Vec<Found>> {
    let mut search =
        Search { limits, len: text.len(), scanned: 0, held: 0, line: 1, found: Vec::new() };
    search.objects(text)?;
    if search.found.is_empty() {
        bare::maps(text).try_for_each(|found| {
            search.found.push(found);
            search.hold(size_of::<Found>())
        })?;
    }
    Ok(search.found)
}

/// Every object of Swift's has one of these keys.
const MARKS: [&str; 2] = ["architecture", "imageMap"];

struct Search {
    limits: Limits,
    len: usize,
    scanned: u64,
    held: u64,
    /// The line at which the text so far ends.
    line: usize,
    found: Vec<Found>,
}

impl Search {
    fn objects(&mut self, text: &str) -> Result<()> {
        // What precedes `done` has been searched, and no object that is left starts before `floor`.
        let (mut done, mut floor) = (0, 0);
        for mark in object::marks(text) {
            let Some(before) = text.get(floor..mark) else { continue };
            let Some(start) = object::open_brace(before).map(|brace| floor + brace) else {
                floor = mark;
                continue;
            };
            let Probe { len, capture } = Probe::at(&text[start..]);
            if let Some(capture) = capture {
                self.quoted_objects(&text[done..start])?;
                self.hold(size_of::<Found>() + len)?;
                self.found.push(Found { line: self.line, capture });
                (done, floor) = (start + len, start + len);
                self.pass(&text[start..done]);
            } else {
                self.scan_in_vain(len.max(mark - start))?;
            }
        }
        self.quoted_objects(&text[done..])
    }

    fn quoted_objects(&mut self, text: &str) -> Result<()> {
        let Some(quoting) = Quoting::of_marks(text) else {
            self.pass(text);
            return Ok(());
        };
        self.hold(text.len())?;
        self.objects(&quoting.peel(text))?;
        self.held -= text.len() as u64;
        Ok(())
    }

    fn pass(&mut self, text: &str) {
        self.line += line_ends(text);
    }

    /// Objects of other programs that lie within one another are each parsed whole.
    fn scan_in_vain(&mut self, bytes: usize) -> Result<()> {
        /// Parsing a byte takes about as long as copying this many.
        const WEIGHT: u64 = 16;
        self.scanned += WEIGHT * bytes as u64;
        self.limits.check_expansion(self.scanned, self.len, 0)
    }

    fn hold(&mut self, bytes: usize) -> Result<()> {
        self.held += bytes as u64;
        self.limits.check_allocation(self.held, 0)
    }
}

fn line_ends(text: &str) -> usize {
    text.bytes().filter(|byte| *byte == b'\n').count()
}
