//! Writing a file as release 1600 lays it out.

mod builder;
mod library;
mod strings;

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use formats::{Error, Limits, Result};

pub use builder::Builder;
use strings::Strings;

use super::bitstream::{self, Blob, BlockWriter};
use super::read::view::may_have_only_strings;
use super::records::blocks::{self, API, CONTROL, IDENTIFIER, LIBRARY_TABLE, SDKDB};
use super::records::{ControlRecord, IdentifierRecord, MAGIC, Metadata, TableRecord, TargetRecord};
use super::table::{Paths, keys};
use super::value::order::as_string_map;
use super::{Library, Options, Text};

/// What to write, in order. Nothing is sorted or left out here.
pub(super) struct Contents<'c, 'a> {
    pub(super) options: Options,
    pub(super) build_version: &'c [u8],
    pub(super) failed_projects: &'c [Text<'a>],
    pub(super) targets: Vec<(&'c [u8], &'c [Library<'a>])>,
    /// Strings for the table that no record needs.
    pub(super) unused_strings: &'c [Text<'a>],
}

impl Contents<'_, '_> {
    pub(super) fn encode(&self, limits: Limits) -> Result<Vec<u8>> {
        let mut triples = BTreeSet::new();
        if let Some(index) = self.targets.iter().position(|(triple, _)| !triples.insert(triple)) {
            return Err(Error::invalid("the target is listed twice", 0)
                .within(index)
                .within("targets"));
        }
        let libraries = || self.targets.iter().flat_map(|(_, libraries)| *libraries);
        let paths: Vec<_> = libraries().flat_map(keys).collect();
        let strings = Strings::new(|add| {
            libraries().for_each(|library| library.each_string(|text| add(text)));
            paths.iter().for_each(|key| add(&key.path));
            // Otherwise the file would look as if it were cut.
            if libraries().next().is_some() || may_have_only_strings(self.options, triples.len()) {
                self.unused_strings.iter().for_each(|text| add(text));
            }
        });
        bitstream::write(MAGIC, |out| {
            out.block_info(blocks::from(CONTROL), blocks::from(SDKDB))?;
            block(out, CONTROL, |out| self.write_control(out))?;
            block(out, IDENTIFIER, |out| {
                let (position, strings) = (out.position() / 8, Blob { bytes: &strings.bytes });
                out.declare::<IdentifierRecord>()?;
                out.record(&IdentifierRecord::StringTable { position, strings })
            })?;
            let mut tables = Vec::new();
            for (index, (triple, libraries)) in self.targets.iter().enumerate() {
                let paths = write_target(out, triple, libraries, &strings)
                    .map_err(|error| error.within(index).within("targets"))?;
                tables.extend((!libraries.is_empty()).then_some((*triple, paths)));
            }
            write_tables(out, tables, &strings, limits)
        })
    }

    fn write_control(&self, out: &mut BlockWriter) -> Result<()> {
        let (options, build_version) = (self.options, Blob { bytes: self.build_version });
        out.declare::<ControlRecord>()?;
        out.record(&ControlRecord::Metadata(Metadata {
            major: 1,
            minor: 0,
            options,
            build_version,
        }))?;
        let mut projects = self.failed_projects.iter();
        projects.try_for_each(|bytes| out.record(&ControlRecord::ProjectWithError(Blob { bytes })))
    }
}

fn write_target<'l>(
    out: &mut BlockWriter,
    triple: &[u8],
    libraries: &'l [Library],
    strings: &Strings,
) -> Result<Paths<'l>> {
    let mut paths = Paths::default();
    block(out, SDKDB, |out| {
        out.record(&TargetRecord::TargetTriple(Blob { bytes: triple }))?;
        libraries.iter().enumerate().try_for_each(|(index, library)| {
            paths.add(library, out.position());
            block(out, API, |out| strings.write_library(out, library))
                .map_err(|error| error.within(index).within("libraries"))
        })
    })?;
    Ok(paths)
}

fn write_tables(
    out: &mut BlockWriter,
    tables: Vec<(&[u8], Paths)>,
    strings: &Strings,
    limits: Limits,
) -> Result<()> {
    // TAPI never empties its buffer, so each table repeats all before it.
    let (mut blob, mut repeated) = (Vec::new(), 0);
    for (triple, paths) in as_string_map(tables, |(triple, _)| triple) {
        let offset = out.position() / 8;
        repeated += blob.len() as u64;
        limits.check_allocation(repeated, offset).map_err(|error| error.within("LIBRARY_TABLE"))?;
        let header = paths.append_to(&mut blob, |path| strings.locate(path));
        let header = header.map_err(|error| error.with_offset(offset))?;
        block(out, LIBRARY_TABLE, |out| {
            out.record(&TableRecord::TargetTriple(Blob { bytes: triple }))?;
            out.record(&TableRecord::LookupTable { header, table: Blob { bytes: &blob } })
        })?;
    }
    Ok(())
}

fn block(
    out: &mut BlockWriter,
    id: u32,
    body: impl FnOnce(&mut BlockWriter) -> Result<()>,
) -> Result<()> {
    out.block(id, blocks::from(id)[0].width, body)
}
