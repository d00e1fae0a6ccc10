//! Finding a library by its path.

use alloc::collections::{BTreeSet, VecDeque};
use alloc::vec::Vec;

use formats::{Error, Result};

use super::load::Loader;
use crate::sdkdb::bitstream::Budget;
use crate::sdkdb::value::triple::Triple;
use crate::sdkdb::{Library, LibraryRef, Sdkdb, Target, Text};

/// A library with all that it re-exports.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded<'f, 'a> {
    /// The library that was asked for, then the others, nearest first and each once.
    pub libraries: Vec<(Target<'f, 'a>, Library<'a>)>,
    /// The re-exported paths that lead nowhere.
    pub missing: Vec<Text<'a>>,
}

impl<'a> Sdkdb<'a> {
    /// The targets that `triple` names, whatever version of the system it gives.
    ///
    /// `x86_64` and `x86_64h` stand in for each other if only one is there. Only a file of release
    /// 1300, which stores versions, can have several.
    pub fn targets_for(&self, triple: &str) -> Vec<Target<'_, 'a>> {
        match Triple::parse(triple.as_bytes()) {
            Some(wanted) => self.matching(wanted),
            None => self.targets().filter(|target| target.triple() == triple).collect(),
        }
    }

    /// Finds the library at `path` through the file's hash table.
    ///
    /// A Mac Catalyst target falls back on macOS; [`LibraryRef::target`] tells which answered.
    ///
    /// # Errors
    /// If the table is damaged.
    pub fn lookup(
        &self,
        triple: &str,
        path: impl AsRef<[u8]>,
    ) -> Result<Option<LibraryRef<'_, 'a>>> {
        find(&self.search_order(triple), path.as_ref(), &self.budget())
    }

    /// Decodes the library at `path` and those that it re-exports, however indirectly.
    ///
    /// # Errors
    /// If the table or one of the libraries is damaged, or together they pass a limit.
    pub fn load(&self, triple: &str, path: impl AsRef<[u8]>) -> Result<Option<Loaded<'_, 'a>>> {
        let (targets, budget) = (self.search_order(triple), self.budget());
        let Some(first) = find(&targets, path.as_ref(), &budget)? else { return Ok(None) };
        let mut loader = self.loader(&budget);
        let mut loaded = Loaded { libraries: Vec::new(), missing: Vec::new() };
        let (mut paths, mut positions) = (BTreeSet::new(), BTreeSet::new());
        let mut waiting = VecDeque::from([first]);
        while let Some(next) = waiting.pop_front() {
            if !positions.insert(next.block().position()) {
                continue;
            }
            let library = next.load(&mut loader, Loader::library)?;
            let reexports = library.binary.iter().flat_map(|binary| &binary.reexports);
            for path in reexports.filter(|path| paths.insert(Text::clone(path))) {
                match find(&targets, path, &budget)? {
                    Some(found) => waiting.push_back(found),
                    None => loaded.missing.push(path.clone()),
                }
            }
            loaded.libraries.push((next.target(), library));
        }
        Ok(Some(loaded))
    }

    fn search_order(&self, triple: &str) -> Vec<Target<'_, 'a>> {
        let fallback = Triple::parse(triple.as_bytes()).and_then(Triple::fallback);
        let mut targets = self.targets_for(triple);
        targets.extend(fallback.into_iter().flat_map(|macos| self.matching(macos)));
        targets
    }

    fn matching(&self, wanted: Triple<'_>) -> Vec<Target<'_, 'a>> {
        let those = |fits: &dyn Fn(Triple<'_>) -> bool| -> Vec<_> {
            let fits = |target: &Target| Triple::parse(target.outline.triple).is_some_and(fits);
            self.targets().filter(fits).collect()
        };
        let exact = those(&|triple| triple == wanted);
        if exact.is_empty() { those(&|triple| triple.is_like(wanted)) } else { exact }
    }
}

pub(in crate::sdkdb) fn find<'f, 'a>(
    targets: &[Target<'f, 'a>],
    path: &[u8],
    budget: &Budget,
) -> Result<Option<LibraryRef<'f, 'a>>> {
    for target in targets {
        budget.spend(size_of::<Target>() as u64, 0)?;
        let Some(table) = &target.outline.table else { continue };
        let blame = |error| target.blame("table", error);
        if let Some(slot) = table.find(path, target.file.strings, budget).map_err(blame)? {
            let astray =
                || Error::invalid("a path leads to no API block of its target", slot.offset);
            return target.library_at(slot.position).map(Some).ok_or_else(|| blame(astray()));
        }
    }
    Ok(None)
}
