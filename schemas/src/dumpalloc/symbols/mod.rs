//! Functions, files and lines from the traced program's own binaries.

mod binary;
mod dwarf;
mod files;
mod instructions;
mod root;

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::io;
use std::path::PathBuf;

use hashbrown::HashSet;

use super::profile::Resolved;
use super::{Cost, Frame, Heap, Names};
use crate::Warning;
use binary::Binary;
use files::Files;

/// Where the traced program's binaries are.
///
/// ```
/// let mut binaries = formats_schemas::dumpalloc::Binaries::default();
/// binaries.root = Some("device/rootfs".into());
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Binaries {
    /// A copy of the device's file system. No path or link in it leads out of it.
    pub root: Option<PathBuf>,
    /// The executable, for when the trace does not name it or it is stripped in `root`.
    pub executable: Option<PathBuf>,
}

impl<'h> Names<'h> {
    /// Names from debug information or else symbol tables, demangled and with inlined callers.
    ///
    /// Debug information that was moved to other files is followed. A binary draws one warning if it
    /// is missing, lacks any of that, or seems not to be the one that ran. A frame with no name is
    /// `path+0xoffset`.
    pub fn with_symbols(
        heap: &'h Heap,
        binaries: &Binaries,
        mut warn: impl FnMut(Warning),
    ) -> Self {
        let mut names = Self::new(heap);
        let frames = heap.weights(Cost::Calls).flat_map(|(stack, _)| heap.frames(stack));
        let addresses: HashSet<u64> = frames
            .filter_map(
                |frame| if let Frame::Native(address) = frame { Some(address) } else { None },
            )
            .collect();
        // By path, so that a file is read once however many times it was loaded.
        let mut by_file = BTreeMap::<_, (usize, Vec<(u64, u64)>)>::new();
        for (address, (index, offset)) in addresses
            .into_iter()
            .filter_map(|address| Some((address, names.objects.find(address)?)))
        {
            let object = names.objects.get(index);
            by_file
                .entry((!object.is_executable, object.path))
                .or_insert((index, Vec::new()))
                .1
                .push((address, offset));
        }
        for (index, addresses) in by_file.into_values() {
            let object = names.objects.get(index);
            let budget = heap.limits().allocation;
            let Some(files) = Files::locate(binaries, object.path, object.is_executable, budget)
            else {
                continue;
            };
            let name = &object.name;
            match files.and_then(|files| resolve(&files, object.base.is_some(), &addresses)) {
                Ok((resolved, doubt)) => {
                    doubt
                        .into_iter()
                        .for_each(|doubt| warn(Warning::new(format!("{name}: {doubt}"))));
                    names
                        .resolved
                        .extend(addresses.iter().map(|(address, _)| *address).zip(resolved));
                }
                Err(error) => warn(Warning::new(format!("no symbols for {name}: {error}"))),
            }
        }
        names
    }
}

/// What is at each address, which comes with its offset in the binary, and any reason to doubt that.
fn resolve(
    files: &Files,
    has_base: bool,
    addresses: &[(u64, u64)],
) -> io::Result<(Vec<Resolved>, Option<String>)> {
    let mut binary = Binary::open(files)?;
    if !has_base && binary.is_relocatable() {
        let why = "it is position-independent, and the trace has no load addresses";
        return Err(io::Error::other(why));
    }
    let offsets = addresses.iter().map(|(_, offset)| *offset);
    let resolved: Vec<_> = offsets.clone().map(|offset| binary.resolve(offset)).collect();
    let inside = resolved.iter().filter_map(|resolved| match resolved {
        Resolved::Calls(calls) => Some(calls),
        Resolved::Outside => None,
    });
    let count = inside.clone().count();
    if count == 0 {
        return Err(io::Error::other("every address is outside its code, so it is the wrong file"));
    }

    // The frames around a signal handler follow no call either, but they are few.
    let misfits = offsets.filter(|offset| binary.contradicts(*offset)).count();
    let nameless = inside.filter(|calls| calls.iter().any(|call| call.function.is_empty())).count();
    let doubt = match binary.gap() {
        _ if misfits * 3 > count => Some(format!(
            "{misfits} of {count} return addresses follow no call, so it seems to be another \
             build, and its names wrong"
        )),
        Some(gap) if nameless > 0 => {
            Some(format!("{gap}, so {nameless} of {count} addresses have no name"))
        }
        Some(gap) => Some(format!("{gap}, so lines and inlined calls may be missing")),
        None => None,
    };
    Ok((resolved, doubt))
}
