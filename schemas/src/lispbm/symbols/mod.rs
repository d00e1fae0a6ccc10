//! The names of symbols.

pub(super) mod builtin;

use alloc::collections::BTreeMap;
use alloc::format;

use formats::{Error, ErrorKind, Result};

use super::value::unsigned;
use super::{Atom, SymbolId};

/// Names by id. Those of the built-in symbols are always known.
///
/// The names of a firmware's extensions are not in its images, so they come from a list:
///
/// ```
/// use formats_schemas::lispbm::{SymbolId, Symbols};
///
/// let symbols = Symbols::from_tsv("id\tname\n0x10000\tset-rpm\n")?;
/// assert_eq!(symbols.name(SymbolId(0x10000)), Some(&b"set-rpm"[..]));
/// assert_eq!(symbols.name(SymbolId(0)), Some(&b"nil"[..]));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Symbols<'a> {
    names: BTreeMap<SymbolId, &'a [u8]>,
}

impl<'a> Symbols<'a> {
    /// Reads lines of an id (decimal, or hexadecimal after `0x`), a tab and a name.
    ///
    /// A heading can put the columns `id` and `name` anywhere. Other columns, blank lines and lines
    /// that start with `#` are passed over.
    ///
    /// # Errors
    /// At the first other line, at an id that has two names, or at one such as `10005` that only
    /// makes sense after `0x`.
    pub fn from_tsv(text: &'a str) -> Result<Self> {
        let mut symbols = Self::default();
        let (mut id_column, mut name_column) = (0, 1);
        for (number, line) in (1..).zip(text.lines().flat_map(|line| line.split('\r'))) {
            let cells = || line.split('\t').map(unquoted);
            let column = |heading| cells().position(|cell| cell.eq_ignore_ascii_case(heading));
            if cells().all(str::is_empty) || line.trim_start().starts_with('#') {
                continue;
            }
            if let Some(columns) = column("id").zip(column("name")) {
                (id_column, name_column) = columns;
                continue;
            }
            let refuse = |why: &str| {
                let offset = line.as_ptr().addr() - text.as_ptr().addr();
                Error::new(ErrorKind::Invalid, offset as u64)
                    .with_cause(format!("line {number} {why}"))
            };
            let id = cells().nth(id_column);
            if id.is_some_and(lacks_0x) {
                return Err(refuse("has an id that seems hexadecimal: write 0x before it"));
            }
            let id = id.and_then(unsigned);
            let name =
                cells().nth(name_column).filter(|name| !name.is_empty() && !name.starts_with('"'));
            let (id, name) =
                id.zip(name).ok_or_else(|| refuse("is not an id, a tab and a name"))?;
            if symbols
                .insert(SymbolId(id), name.as_bytes())
                .is_some_and(|old| old != name.as_bytes())
            {
                return Err(refuse("gives a second name to an id"));
            }
        }
        Ok(symbols)
    }

    /// Names `id`, and returns the name that was given to it before.
    pub fn insert(&mut self, id: SymbolId, name: &'a [u8]) -> Option<&'a [u8]> {
        self.names.insert(id, name)
    }

    /// The name of `id`.
    pub fn name(&self, id: SymbolId) -> Option<&'a [u8]> {
        builtin::name(id).map(str::as_bytes).or_else(|| self.names.get(&id).copied())
    }

    /// The symbols that are not built in, by rising id.
    pub fn iter(&self) -> impl Iterator<Item = (SymbolId, &'a [u8])> {
        self.names.iter().map(|(id, name)| (*id, *name))
    }

    /// `atom`, by its name if it is a symbol whose name is known.
    pub(super) fn resolve(&self, atom: Atom<'a>) -> Atom<'a> {
        match atom {
            Atom::SymbolId(id) => self.name(id).map_or(atom, |name| Atom::Symbol(name.into())),
            other => other,
        }
    }
}

/// Whether `id` can be one of the firmware's in hexadecimal, but not in decimal.
fn lacks_0x(id: &str) -> bool {
    let is_firmware = |id: u64| id >= SymbolId::FIRST_EXTENSION.0;
    u64::from_str_radix(id, 16).is_ok_and(is_firmware) && !id.parse().is_ok_and(is_firmware)
}

/// A cell without the spaces and quotes that spreadsheets put around it.
fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell)
}
