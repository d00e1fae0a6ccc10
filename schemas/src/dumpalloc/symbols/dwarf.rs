//! Functions, files and lines from DWARF, wherever its parts are kept.

use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use std::io;

use addr2line::gimli::{self, Dwarf, DwarfPackage, EndianSlice, RunTimeEndian, SectionId};
use addr2line::{Context, LookupContinuation, LookupResult, SplitDwarfLoad};
use object::{File, Object};

use super::files::Files;
use crate::dumpalloc::Location;
use crate::dumpalloc::profile::printable;

type Slice<'f> = EndianSlice<'f, RunTimeEndian>;

pub(super) struct DebugInfo<'f> {
    files: &'f Files,
    context: Context<Slice<'f>>,
    package: Option<DwarfPackage<Slice<'f>>>,
    /// The first part that could not be had.
    pub(super) gap: Option<String>,
}

impl<'f> DebugInfo<'f> {
    /// The DWARF in `file`, which is one of `files`.
    pub(super) fn load(files: &'f Files, file: &File<'f>) -> Result<Self, String> {
        let unreadable = |error| format!("its debug information cannot be read: {error}");
        let sections =
            |file| Dwarf::load(|id| slice(files, file, Some(id.name()))).map_err(unreadable);
        let (mut dwarf, mut gap) = (sections(file)?, None);
        match &files.supplement(file) {
            Some(Ok(supplement)) => dwarf.set_sup(sections(supplement)?),
            Some(Err(why)) => gap = Some(why.clone()),
            None => {}
        }
        let context = Context::from_dwarf(dwarf).map_err(io::Error::other).map_err(unreadable)?;
        let package = files.package().and_then(|package| {
            let section =
                |id: SectionId| slice(files, &package, id.dwo_name()).map_err(|_| gimli::Error::Io);
            DwarfPackage::load(section, slice(files, &package, None).ok()?).ok()
        });
        Ok(Self { files, context, package, gap })
    }

    /// The calls at `address`, innermost first, all marked as inlined.
    pub(super) fn calls(&mut self, address: u64) -> Vec<Location> {
        let mut lookup = self.context.find_frames(address);
        let frames = loop {
            match lookup {
                LookupResult::Output(frames) => break frames,
                LookupResult::Load { load, continuation } => {
                    let unit = self.split_unit(&load).map_err(|why| self.gap.get_or_insert(why));
                    lookup = continuation.resume(unit.ok().map(Arc::new));
                }
            }
        };
        let mut calls = Vec::new();
        let read = frames.and_then(|mut frames| {
            while let Some(frame) = frames.next()? {
                calls.push(location(frame));
            }
            Ok(())
        });
        if let Err(error) = read {
            self.gap.get_or_insert(format!("its debug information is damaged: {error}"));
        }
        calls
    }

    fn split_unit(&self, load: &SplitDwarfLoad<Slice<'f>>) -> Result<Dwarf<Slice<'f>>, String> {
        let packaged =
            self.package.as_ref().map(|package| package.find_cu(load.dwo_id, &load.parent));
        if let Some(Ok(Some(unit))) = packaged {
            return Ok(unit);
        }
        let [folder, path] =
            [load.comp_dir, load.path].map(|part| part.map_or(&[][..], |part| part.slice()));
        self.files.split_unit(folder, path, |file| {
            let mut dwarf = Dwarf::load(|id| slice(self.files, file, id.dwo_name())).ok()?;
            let mut headers = dwarf.units();
            let is_there = core::iter::from_fn(|| headers.next().ok()?).any(|header| {
                dwarf.unit(header).is_ok_and(|unit| unit.dwo_id == Some(load.dwo_id))
            });
            dwarf.make_dwo(&load.parent);
            is_there.then_some(dwarf)
        })
    }
}

fn slice<'f>(files: &'f Files, file: &File<'f>, section: Option<&str>) -> io::Result<Slice<'f>> {
    let endian = if file.is_little_endian() { RunTimeEndian::Little } else { RunTimeEndian::Big };
    Ok(EndianSlice::new(files.section(file, section)?, endian))
}

fn location(frame: addr2line::Frame<'_, Slice<'_>>) -> Location {
    let function =
        frame.function.and_then(|name| Some(printable(name.demangle().ok()?.as_bytes())));
    let file = frame.location.as_ref().and_then(|place| place.file);
    Location {
        function: function.unwrap_or_default(),
        file: file.map(|file| printable(file.as_bytes())),
        line: frame.location.and_then(|place| place.line),
        inlined: true,
        ..Location::default()
    }
}
