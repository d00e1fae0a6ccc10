//! Aligned text for people.

use std::io::{self, Write};

use formats_cli::text::Printable;

/// Rows under headings. A heading that starts with `>` aligns its column to the right.
///
/// A column with no heading and no text is left out. Cells may hold text from a file: control codes
/// are escaped here.
pub struct Table<const N: usize> {
    to_the_right: [bool; N],
    rows: Vec<[String; N]>,
}

impl<const N: usize> Table<N> {
    /// A table with these headings, or with none if all are empty.
    pub fn new(headings: [&str; N]) -> Self {
        let first = headings.map(|heading| heading.trim_start_matches('>').to_owned());
        let rows = if first.iter().all(String::is_empty) { Vec::new() } else { vec![first] };
        Self { to_the_right: headings.map(|heading| heading.starts_with('>')), rows }
    }

    pub fn push(&mut self, row: [String; N]) {
        self.rows.push(row.map(|cell| Printable(&cell).to_string()));
    }

    pub fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        // One long cell must not widen every row.
        const WIDEST: usize = 64;
        let width = |column: usize| {
            self.rows
                .iter()
                .map(|row| row[column].chars().count())
                .filter(|width| *width <= WIDEST)
                .max()
        };
        let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
        let has_text: [bool; N] =
            std::array::from_fn(|column| self.rows.iter().any(|row| !row[column].is_empty()));
        for row in &self.rows {
            let used = row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            for (column, (cell, width)) in row.iter().zip(widths).take(used).enumerate() {
                let gap = if column == 0 { "" } else { "  " };
                match self.to_the_right[column] {
                    _ if !has_text[column] => {}
                    true => write!(out, "{gap}{cell:>width$}")?,
                    false if column + 1 == used => write!(out, "{gap}{cell}")?,
                    false => write!(out, "{gap}{cell:<width$}")?,
                }
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
