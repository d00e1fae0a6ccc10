//! Functions, files and lines from the traced program's own binaries.

mod binary;
mod root;

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::vec::Vec;
use std::io;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;

use super::profile::Resolved;
use super::{Cost, Frame, Heap, Names};
use crate::Warning;
use binary::Binary;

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
    /// A binary that is missing or unreadable draws one warning, and its frames are `path+0xoffset`.
    /// Nothing in a trace can tell that a binary is of another version.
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
            let path = match (&binaries.executable, &binaries.root) {
                (Some(executable), _) if object.is_executable => Ok(executable.clone()),
                (_, Some(root)) => root::find_program(root, object.path),
                (_, None) => continue,
            };
            match path
                .and_then(|path| resolve(&path, binaries, heap, object.base.is_some(), &addresses))
            {
                Ok(resolved) => names.resolved.extend(resolved),
                Err(error) => {
                    warn(Warning::new(format!("no symbols for {}: {error}", object.name)))
                }
            }
        }
        names
    }
}

fn resolve(
    path: &Path,
    binaries: &Binaries,
    heap: &Heap,
    has_base: bool,
    addresses: &[(u64, u64)],
) -> io::Result<Vec<(u64, Resolved)>> {
    let read = |path: &Path| root::read(path, heap.limits().allocation);
    let bytes = read(path)?;
    let binary = Binary::parse(&bytes)?;
    if !has_base && binary.is_relocatable() {
        return Err(io::Error::other(
            "it is position-independent, and the trace has no load addresses",
        ));
    }
    let detached = binaries
        .root
        .as_deref()
        .zip(binary.debug_path())
        .and_then(|(root, path)| read(&root::find(root, path.as_bytes()).ok()?).ok());
    let detached = detached.as_deref().and_then(|bytes| Binary::parse(bytes).ok());
    let offsets = addresses.iter().map(|(_, offset)| *offset);
    Ok(addresses
        .iter()
        .map(|(address, _)| *address)
        .zip(binary.resolve(detached.as_ref(), offsets))
        .collect())
}
