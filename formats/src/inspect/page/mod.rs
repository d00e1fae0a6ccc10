//! A dump as one web page: a folding tree beside the bytes.

mod bytes;
mod docs;
mod html;
mod tree;

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::{Fault, Field, Inspector, Selection, Visitor};
use crate::layout::Markdown;
use crate::{Decode, Describe, Reader};
use bytes::Bytes;
use tree::Tree;

/// A dump that prints as one HTML file with no outside resources.
///
/// Choosing a field highlights its bytes and shows its documentation, and choosing a byte finds its
/// field. Damage is marked where it lies.
///
/// ```
/// use formats::{Decode, Describe, inspect::Page};
///
/// #[derive(Decode, Describe)]
/// struct Note<'a> {
///     /// What it says.
///     #[format(len_prefix = u8)]
///     text: &'a str,
/// }
///
/// let html = Page::of::<Note>("note.bin", b"\x02hi").to_string();
/// assert!(html.starts_with("<!DOCTYPE html>") && html.contains("What it says."));
/// ```
///
/// It is also a [`Visitor`], for a part of the fields, for other limits, or for a type that needs a
/// context or has no description:
///
/// ```
/// use formats::Reader;
/// use formats::inspect::{Fault, Inspector, Page, Selection};
///
/// let (bytes, mut page) = ([1, 2, 3], Page::new("pairs"));
/// let read = Inspector::showing(Selection::all(), &mut page)
///     .read(Reader::new(&bytes), Reader::read::<[(u8, u8); 2]>);
/// if let Err(error) = read {
///     page.fail(&Fault::new(&error));
/// }
/// assert!(page.to_string().contains("the input ends early"));
/// ```
#[derive(Debug)]
pub struct Page {
    title: String,
    layouts: Markdown,
    hexadecimal: bool,
    notes: Vec<String>,
    tree: Tree,
    bytes: Bytes,
    most_rows: usize,
    fields_left_out: u64,
    faults: u64,
    /// Inputs lie one after another in the page's offsets. These are where each starts.
    origins: Vec<u64>,
    end: u64,
}

/// How many faults are marked, apart from the one that ends the reading.
const MOST_FAULTS: u64 = 1000;

impl Page {
    /// The page of a `T` that takes the whole of `bytes`, which is read [leniently](Reader::lenient).
    pub fn of<'a, T: Decode<'a> + Describe>(title: &str, bytes: &'a [u8]) -> Self {
        let mut page = Self::new(title).documented(Markdown::of::<T>());
        let read = Inspector::showing(Selection::all(), &mut page)
            .read(Reader::new(bytes).lenient(), |reader| {
                reader.read::<T>().and_then(|_| reader.finish())
            });
        if let Err(error) = read {
            page.fail(&Fault::new(&error).among(0, bytes));
        }
        page
    }

    /// An empty page, with room for 500,000 rows and 4 MiB of input.
    pub fn new(title: &str) -> Self {
        Self {
            title: title.into(),
            layouts: Markdown::default(),
            hexadecimal: false,
            notes: Vec::new(),
            tree: Tree::default(),
            bytes: Bytes::new(4 << 20),
            most_rows: 500_000,
            fields_left_out: 0,
            faults: 0,
            origins: alloc::vec![0],
            end: 0,
        }
    }

    /// Takes the documentation of fields from `layouts`, the first of which is that of the whole.
    #[must_use]
    pub fn documented(self, layouts: Markdown) -> Self {
        Self { layouts, ..self }
    }

    /// Sets whether offsets are hexadecimal when the page opens.
    #[must_use]
    pub fn hexadecimal(self, hexadecimal: bool) -> Self {
        Self { hexadecimal, ..self }
    }

    /// Sets how many rows and how many bytes of input it holds. It says what it leaves out.
    #[must_use]
    pub fn with_room(mut self, rows: usize, bytes: usize) -> Self {
        (self.most_rows, self.bytes.room) = (rows, bytes);
        self
    }

    /// Adds a sentence to the top.
    pub fn note(&mut self, text: &str) {
        self.notes.push(text.into());
    }

    /// Marks the fault that ended the reading.
    pub fn fail(&mut self, fault: &Fault) {
        let (origin, (start, excerpt)) = (self.origin(), fault.excerpt());
        let offset = origin.saturating_add(fault.offset());
        self.bytes.keep(origin + start, excerpt);
        self.bytes.show_place(offset);
        self.end = self.end.max(offset).max(origin + start + excerpt.len() as u64);
        self.tree.add_fault(fault.path(), offset, fault.to_string());
    }

    fn origin(&self) -> u64 {
        self.origins.last().copied().unwrap_or(0)
    }

    /// The notes, with those on what there was no room for.
    fn all_notes(&self) -> impl Iterator<Item = String> {
        let (fields, faults) = (self.fields_left_out, self.faults.saturating_sub(MOST_FAULTS));
        let omissions = [
            (fields > 0).then(|| {
                format!("There is no room here for the last {fields} fields: choose a part by its path or offset.")
            }),
            (faults > 0).then(|| format!("There is no room here for the last {faults} faults.")),
            self.bytes.is_short().then(|| "There is no room here for all the bytes.".into()),
        ];
        self.notes.iter().cloned().chain(omissions.into_iter().flatten())
    }
}

impl Visitor for Page {
    fn field(&mut self, field: &Field<'_>) -> ControlFlow<()> {
        let origin = self.origin();
        self.end = self.end.max(origin + field.bits.end.div_ceil(8));
        if self.tree.rows.len() >= self.most_rows {
            self.fields_left_out += u64::from(!field.is_outline());
        } else {
            self.tree.add(field, origin);
            if !field.is_outline() {
                self.bytes.keep_field(origin + field.bits.start / 8, field.bytes);
            }
        }
        // Damage may yet come.
        ControlFlow::Continue(())
    }

    fn fault(&mut self, fault: &Fault) {
        self.faults += 1;
        if self.faults <= MOST_FAULTS {
            self.fail(fault);
        }
    }

    fn input(&mut self, name: &str) {
        if self.end > 0 {
            self.origins.push((self.end + 1).next_multiple_of(bytes::LINE as u64));
        }
        if self.tree.rows.len() < self.most_rows {
            self.tree.add_input(name);
        }
    }

    fn bytes(&mut self, offset: u64, bytes: &[u8]) {
        let start = self.origin() + offset;
        self.end = self.end.max(start + bytes.len() as u64);
        self.bytes.fill(start, bytes);
    }
}
