//! Making a file from libraries, as TAPI does.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::mem::take;

use formats::{Limits, Result};

use super::Contents;
use crate::sdkdb::table::{former_name, keys};
use crate::sdkdb::value::order::{as_string_map, counts, rank};
use crate::sdkdb::value::triple;
use crate::sdkdb::{FileType, Item, Library, Linkage, Members, Options, Text};

/// Gathers libraries, and writes the bytes that release 1600 of TAPI writes for them.
///
/// ```
/// use formats_schemas::sdkdb::{Binary, Builder, Library, Options, Sdkdb};
///
/// let mut builder = Builder::default();
/// builder.options = Options::PUBLIC_ONLY;
/// builder.build_version = "24A335".into();
/// let mut library = Library::default();
/// library.binary = Some(Binary::dylib("/usr/lib/libz.dylib"));
/// builder.push("arm64-apple-macos15", library);
/// assert_eq!(Sdkdb::open(&builder.encode()?)?.build_version(), "24A335");
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder<'a> {
    /// What to keep and leave out.
    pub options: Options,
    /// The build of the SDK.
    pub build_version: Text<'a>,
    /// The projects that could not be scanned.
    pub failed_projects: Vec<Text<'a>>,
    /// By stored triple. Each library has the triple that it came with, which breaks ties.
    targets: BTreeMap<Vec<u8>, Vec<(Text<'a>, Library<'a>)>>,
}

impl<'a> Builder<'a> {
    /// Adds a target, even if it gets no library. Triples that differ only in version are one.
    pub fn add_target(&mut self, triple: impl Into<Text<'a>>) {
        self.libraries(&triple.into());
    }

    /// Adds a library to the target `triple`.
    pub fn push(&mut self, triple: impl Into<Text<'a>>, library: Library<'a>) {
        let triple = triple.into();
        self.libraries(&triple).push((triple, library));
    }

    pub(in crate::sdkdb) fn libraries(
        &mut self,
        triple: &[u8],
    ) -> &mut Vec<(Text<'a>, Library<'a>)> {
        self.targets.entry(triple::canonical(triple)).or_default()
    }

    /// The file.
    ///
    /// # Errors
    /// If a value does not fit the format.
    pub fn encode(self) -> Result<Vec<u8>> {
        self.encode_within(Limits::DEFAULT)
    }

    /// The file, whose library tables grow with the square of the number of targets.
    ///
    /// # Errors
    /// If a value does not fit the format, or the tables pass [`Limits::allocation`].
    pub fn encode_within(self, limits: Limits) -> Result<Vec<u8>> {
        let mut filter = Filter { options: self.options, unused: Vec::new() };
        let mut targets = Vec::new();
        for (triple, mut libraries) in self.targets {
            libraries.sort_by(|(a_triple, a), (b_triple, b)| {
                rank(a, a_triple, counts(a)).cmp(&rank(b, b_triple, counts(b)))
            });
            let kept = libraries.into_iter().filter_map(|(_, library)| filter.library(library));
            targets.push((triple, kept.collect::<Vec<_>>()));
        }
        let contents = Contents {
            options: self.options,
            build_version: &self.build_version,
            failed_projects: &self.failed_projects,
            targets: targets.iter().map(|(triple, libraries)| (&**triple, &**libraries)).collect(),
            unused_strings: &filter.unused,
        };
        contents.encode(limits)
    }
}

/// Applies the options. TAPI gathers strings by looser rules, so some outlive their items.
struct Filter<'a> {
    options: Options,
    unused: Vec<Text<'a>>,
}

impl<'a> Filter<'a> {
    fn library(&mut self, mut library: Library<'a>) -> Option<Library<'a>> {
        let is_unwanted_bundle = self.options.contains(Options::NO_BUNDLES)
            && library.binary.as_ref().is_some_and(|binary| binary.file_type == FileType::BUNDLE);
        let is_left_out = library.is_empty() || is_unwanted_bundle;
        self.items(&mut library);
        if is_left_out {
            library.binary = None;
            library.each_string(|text| self.unused.push(text.clone()));
            self.unused.extend(keys(&library).map(|key| key.path.into_owned().into()));
            return None;
        }
        if let Some(binary) =
            library.binary.as_mut().filter(|_| !self.options.contains(Options::UUIDS))
        {
            binary.uuid = Text::EMPTY;
        }
        library.selectors = as_string_map(library.selectors, |selector| selector);
        Some(library)
    }

    fn items(&mut self, library: &mut Library<'a>) {
        if self.options.contains(Options::NO_OBJC) {
            (library.classes, library.categories, library.protocols) = Default::default();
        }
        if self.options.contains(Options::NO_ENUMS_AND_TYPEDEFS) {
            (library.enums, library.typedefs) = Default::default();
        }
        self.unused.extend(
            library.globals.iter().filter_map(former_name).map(|name| name.to_vec().into()),
        );
        library.globals.retain_mut(|global| self.keeps(&mut global.item));
        library.typedefs.retain_mut(|item| self.keeps(item));
        library
            .protocols
            .retain_mut(|each| self.keeps_container(&mut each.item, &mut each.members));
        library.classes.retain_mut(|class| {
            class.has_exception &= class.item.linkage != Linkage::Unknown;
            self.keeps_container(&mut class.item, &mut class.members)
                || self.leaves([&mut class.superclass])
        });
        library.categories.retain_mut(|each| {
            self.keeps_container(&mut each.item, &mut each.members)
                || self.leaves([&mut each.class])
        });
        library.enums.retain_mut(|each| {
            // The first constant that is left out takes all the later ones with it.
            let is_kept = self.keeps(&mut each.item);
            let mut is_open = is_kept;
            each.constants.retain_mut(|constant| {
                let passes = self.keeps(constant);
                is_open &= passes;
                is_open || passes && self.leaves([&mut constant.name, &mut constant.file])
            });
            is_kept || self.leaves([&mut each.usr])
        });
    }

    fn keeps_container(&mut self, item: &mut Item<'a>, members: &mut Members<'a>) -> bool {
        if !self.keeps(item) {
            return false;
        }
        members.methods.retain_mut(|method| self.keeps(&mut method.item));
        members.ivars.retain_mut(|ivar| self.keeps(&mut ivar.item));
        members.properties.retain_mut(|each| {
            self.keeps(&mut each.item) || self.leaves([&mut each.getter, &mut each.setter])
        });
        true
    }

    fn keeps(&self, item: &mut Item<'a>) -> bool {
        let is_located = self.options.contains(Options::LOCATIONS) && !item.file.is_empty();
        item.location = is_located.then(|| item.location.unwrap_or_default());
        item.is_public() || !self.options.contains(Options::PUBLIC_ONLY)
    }

    /// Saves the `strings` of an item that is not kept, and says that it is not.
    fn leaves<const N: usize>(&mut self, strings: [&mut Text<'a>; N]) -> bool {
        self.unused.extend(strings.map(take));
        false
    }
}
