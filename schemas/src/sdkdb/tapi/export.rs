//! Printing a file, one library at a time.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use std::io::Write;

use formats::{Error, Result};

use super::merge::merge_repeats;
use super::print::Printer;
use super::syntax::Json;
use super::{FAILED_PROJECTS, PUBLIC};
use crate::sdkdb::bitstream::Budget;
use crate::sdkdb::records::blocks::{ENUM, GLOBAL, OBJC_CLASS, OBJC_PROTOCOL};
use crate::sdkdb::value::order::{Counts, rank};
use crate::sdkdb::value::triple;
use crate::sdkdb::{Library, LibraryRef, Options, Sdkdb, Target};

/// Prints a file, or a part of it, as release 1600 of `tapi-sdkdb --api` does.
#[derive(Clone, Debug)]
#[must_use]
pub struct Export<'f, 'a> {
    file: &'f Sdkdb<'a>,
    targets: Vec<Target<'f, 'a>>,
    path: Option<&'f [u8]>,
    also_escape: Option<fn(char) -> bool>,
}

enum Member<'f, 'a> {
    Libraries(Vec<LibraryRef<'f, 'a>>),
    FailedProjects,
    Public,
}

impl<'f, 'a> Export<'f, 'a> {
    /// All of `file`.
    pub fn new(file: &'f Sdkdb<'a>) -> Self {
        Self { file, targets: file.targets().collect(), path: None, also_escape: None }
    }

    /// Only the target that `triple` [names](Sdkdb::targets_for).
    pub fn target(self, triple: &str) -> Self {
        Self { targets: self.file.targets_for(triple), ..self }
    }

    /// Only the libraries whose install name is `path`, or else the one that `path` leads to.
    pub fn library(self, path: &'f (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { path: Some(path.as_ref()), ..self }
    }

    /// Writes these characters as `\u` escapes too. The JSON means the same.
    pub fn escaping(self, characters: fn(char) -> bool) -> Self {
        Self { also_escape: Some(characters), ..self }
    }

    /// Writes the JSON to `out`, and returns how many libraries it has.
    ///
    /// # Errors
    /// If a library is damaged or passes a limit, or `out` fails. What came before stays written.
    pub fn write(&self, mut out: impl Write) -> Result<usize> {
        let (budget, printer) = (self.file.budget(), Printer(self.file.options()));
        let (mut json, mut printed) = (Json::new(&mut out, self.also_escape), 0);
        let flush = |json: &mut Json| json.flush().map_err(|error| Error::io(error, 0));
        json.open(b'{');
        for (key, member) in self.members()? {
            match member {
                Member::Public => json.flag(&key, true),
                Member::FailedProjects => {
                    json.strings(&key, self.file.failed_projects().iter().map(|name| &**name));
                }
                Member::Libraries(libraries) => {
                    json.key(&key).open(b'[');
                    for library in libraries {
                        let mut library = library.read_within(&budget)?;
                        if !library.is_empty() {
                            merge_repeats(&mut library);
                            json.element().object(|json| printer.library(json, &library));
                            printed += 1;
                            flush(&mut json)?;
                        }
                    }
                    json.close(b']');
                }
            }
        }
        json.close(b'}');
        json.raw("\n");
        flush(&mut json).map(|()| printed)
    }

    /// The members of the root object, in order.
    fn members(&self) -> Result<BTreeMap<String, Member<'f, 'a>>> {
        let budget = self.file.budget();
        let mut merged = BTreeMap::<String, Vec<Target>>::new();
        for target in &self.targets {
            let key = String::from_utf8_lossy(&triple::canonical(&target.triple())).into_owned();
            merged.entry(key).or_default().push(*target);
        }
        let mut members = BTreeMap::new();
        if self.file.options().contains(Options::PUBLIC_ONLY) {
            members.insert(PUBLIC.into(), Member::Public);
        }
        members.insert(FAILED_PROJECTS.into(), Member::FailedProjects);
        for (key, targets) in merged {
            members.insert(key, Member::Libraries(self.sorted(&targets, &budget)?));
        }
        Ok(members)
    }

    fn sorted(
        &self,
        targets: &[Target<'f, 'a>],
        budget: &Budget,
    ) -> Result<Vec<LibraryRef<'f, 'a>>> {
        let mut summaries = Vec::new();
        for library in targets.iter().flat_map(|target| target.libraries()) {
            let (summary, counts) = self.summarise(library, budget)?;
            if self.path.is_none_or(|path| **summary.install_name() == *path) {
                summaries.push((library, summary, counts));
            }
        }
        if let Some(path) = self.path.filter(|_| summaries.is_empty()) {
            return crate::sdkdb::read::lookup::find(targets, path, budget).map(Vec::from_iter);
        }
        summaries.sort_by(|(_, a, a_counts), (_, b, b_counts)| {
            rank(a, &[], *a_counts).cmp(&rank(b, &[], *b_counts))
        });
        Ok(summaries.into_iter().map(|(library, ..)| library).collect())
    }

    /// As much of a library as sorting needs. Its items are counted, not decoded.
    fn summarise(
        &self,
        library: LibraryRef<'f, 'a>,
        budget: &Budget,
    ) -> Result<(Library<'a>, Counts)> {
        let mut counts = Counts::default();
        let mut summary = library.load(&mut self.file.loader(budget), |loader, block| {
            loader.library_with(block, |_, _, item| {
                for (count, id) in counts.iter_mut().zip([GLOBAL, OBJC_CLASS, OBJC_PROTOCOL, ENUM])
                {
                    *count += usize::from(item.id() == id);
                }
                Ok(())
            })
        })?;
        summary.selectors = Vec::new();
        summary.binary.iter_mut().for_each(|binary| binary.reexports = Vec::new());
        Ok((summary, counts))
    }
}
