//! Fields as the rows of a tree.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::Range;

use crate::inspect::selection::steps;
use crate::inspect::{Field, Value};

/// What a row stands for. The script knows these by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Group = 0,
    Number = 1,
    Text = 2,
    Name = 3,
    Folded = 4,
    Unread = 5,
    Fault = 6,
    Input = 7,
}

#[derive(Debug)]
pub(super) struct Row {
    pub(super) depth: usize,
    /// A step of a path, or a part in parentheses.
    pub(super) name: String,
    pub(super) kind: Kind,
    /// A group that failed, or that lies behind an offset, has none of its own.
    pub(super) bits: Option<Range<u64>>,
    pub(super) value: String,
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    /// Each before those inside it.
    pub(super) rows: Vec<Row>,
    /// The rows that the latest path leads through.
    open: Vec<usize>,
    /// The depth of the outermost fields, which is 1 under the row of an input.
    floor: usize,
}

impl Tree {
    pub(super) fn add_input(&mut self, name: &str) {
        (self.floor, self.open) = (0, Vec::new());
        self.push(name.into()).kind = Kind::Input;
        self.floor = 1;
    }

    pub(super) fn add_fault(&mut self, path: &str, offset: u64, message: String) {
        self.descend(path);
        let (start, row) = (offset.saturating_mul(8), self.push("(error)".into()));
        (row.kind, row.bits, row.value) =
            (Kind::Fault, Some(start..start.saturating_add(8)), message);
    }

    /// Adds `field`, of an input that starts at `origin`.
    pub(super) fn add(&mut self, field: &Field<'_>, origin: u64) {
        self.descend(field.path);
        let own = self.open.last().copied();
        if let (Some(own), Some(variant)) = (own, field.variant) {
            // So that a folded record says what it is.
            self.rows[own].value = variant.into();
        }
        let row = match (field.part, own) {
            (Some(part), _) => self.push(format!("({part})")),
            (None, Some(own)) if self.rows[own].kind == Kind::Group => &mut self.rows[own],
            (None, Some(_)) if field.is_outline() => return,
            (None, _) => self.push("(value)".into()),
        };
        row.bits = Some(origin * 8 + field.bits.start..origin * 8 + field.bits.end);
        if let Some(content) = field.content() {
            row.value = content.to_string();
        }
        row.kind = match field.value {
            _ if field.is_unread() => Kind::Unread,
            _ if field.folded > 0 => Kind::Folded,
            Value::Group => Kind::Group,
            _ if field.variant.is_some() || field.meaning.is_some() => Kind::Name,
            Value::Text(_) | Value::Bytes(_) => Kind::Text,
            _ => Kind::Number,
        };
    }

    /// Makes `open` lead to `path`, with new rows from where it parts from the latest.
    fn descend(&mut self, path: &str) {
        let mut depth = 0;
        for step in steps(path).filter(|step| !step.is_empty()) {
            if self.open.get(depth).is_none_or(|row| self.rows[*row].name != step) {
                self.open.truncate(depth);
                self.push(step.into());
                self.open.push(self.rows.len() - 1);
            }
            depth += 1;
        }
        self.open.truncate(depth);
    }

    fn push(&mut self, name: String) -> &mut Row {
        let (index, depth) = (self.rows.len(), self.floor + self.open.len());
        self.rows.push(Row { depth, name, kind: Kind::Group, bits: None, value: String::new() });
        &mut self.rows[index]
    }
}
