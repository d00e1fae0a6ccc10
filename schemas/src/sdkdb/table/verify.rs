//! Whether a table finds the libraries that are there.

use alloc::format;
use alloc::vec::Vec;

use formats::{Error, ErrorKind, Result};
use hashbrown::{HashMap, HashSet};

use super::{Table, hash, keys};
use crate::Warning;
use crate::sdkdb::bitstream::Budget;
use crate::sdkdb::{Library, Text};

/// What the table of a target should hold, gathered from its libraries.
#[derive(Default)]
pub(in crate::sdkdb) struct Expected {
    /// The libraries that each path may lead to, in order. Releases differ in their aliases.
    positions: HashMap<Vec<u8>, Vec<u64>>,
    install_names: Vec<(Vec<u8>, u64)>,
    libraries: HashSet<u64>,
}

impl Expected {
    pub(in crate::sdkdb) fn add(&mut self, library: &Library<'_>, position: u64) {
        self.libraries.insert(position);
        for key in keys(library) {
            self.positions.entry_ref(&*key.path).or_default().push(position);
        }
        if !library.install_name().is_empty() {
            self.install_names.push((library.install_name().to_vec(), position));
        }
    }
}

impl<'a> Table<'a> {
    pub(in crate::sdkdb) fn verify(
        &self,
        expected: &Expected,
        strings: &'a [u8],
        budget: &Budget,
        warn: &mut dyn FnMut(Warning),
    ) -> Result<()> {
        let has_our_hash = self.has_our_hash(strings, budget)?;
        let mut paths = HashSet::new();
        self.each_slot(strings, budget, |bucket, slot| {
            let refuse = |why| Err(Error::invalid(why, slot.offset).with_found(slot.path));
            if (slot.hash == hash(slot.path)) != has_our_hash {
                return refuse("the hashes do not all fit their paths");
            }
            if self.bucket_of(slot.hash) != bucket {
                return refuse("a path is in the wrong bucket");
            }
            if !paths.insert(slot.path) {
                return refuse("a path is listed twice");
            }
            if !expected.libraries.contains(&slot.position) {
                return refuse("a path leads to no API block of its target");
            }
            match expected.positions.get(slot.path) {
                Some(positions) if positions.binary_search(&slot.position).is_ok() => {}
                Some(_) => return refuse("a path leads to another library"),
                None => {
                    let message = format!("`{}` is not a known alias", Text::from(slot.path));
                    warn(Warning::new(message).at(slot.offset));
                }
            }
            Ok(())
        })?;
        if paths.len() != self.header.entry_count as usize {
            return Err(Error::new(ErrorKind::Mismatch, self.header_offset + 4)
                .with_expected(paths.len())
                .with_found(self.header.entry_count)
                .within("entry_count"));
        }
        let mut missing =
            expected.install_names.iter().filter(|(name, _)| !paths.contains(&**name));
        if let Some((_, position)) = missing.next() {
            return Err(Error::invalid("a library is not in the table", position / 8));
        }
        if !has_our_hash {
            let message = "the library table uses an unknown hash, so lookups search all of it";
            warn(Warning::new(message).at(self.header_offset));
        }
        Ok(())
    }
}
