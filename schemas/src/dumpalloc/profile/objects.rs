//! Which executable or library an address lies in.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Location, printable};
use crate::dumpalloc::Heap;

#[derive(Debug)]
pub(in crate::dumpalloc) struct Objects<'h>(Vec<Object<'h>>);

#[derive(Debug)]
pub(in crate::dumpalloc) struct Object<'h> {
    /// `None` in the tagged dialect, where only the executable is kept, in case it is not relocated.
    pub(in crate::dumpalloc) base: Option<u64>,
    #[cfg_attr(not(feature = "symbols"), expect(dead_code))]
    pub(in crate::dumpalloc) path: &'h [u8],
    pub(in crate::dumpalloc) is_executable: bool,
    pub(in crate::dumpalloc) name: Arc<str>,
}

/// What an object's file says of an address.
#[derive(Debug)]
#[cfg_attr(not(feature = "symbols"), expect(dead_code))]
pub(in crate::dumpalloc) enum Resolved {
    /// It is not in the file's code, so it is not in this object at all.
    Outside,
    /// The calls at it, innermost first. Their functions may be empty.
    Calls(Vec<Location>),
}

impl<'h> Objects<'h> {
    pub(super) fn new(heap: &'h Heap) -> Self {
        let command =
            heap.process().map(|(_, command)| command).filter(|command| !command.is_empty());
        let objects = heap.objects().filter_map(|object| {
            let is_executable = Some(object) == heap.executable();
            let path = command
                .filter(|_| is_executable && matches!(&*object.path, b"" | b"??"))
                .unwrap_or(&object.path);
            (is_executable || object.base.is_some()).then(|| Object {
                base: object.base,
                path,
                is_executable,
                name: printable(path).into(),
            })
        });
        Self(objects.collect())
    }

    /// The index of the object with the greatest base not above `address`, and the address within it.
    pub(in crate::dumpalloc) fn find(&self, address: u64) -> Option<(usize, u64)> {
        let index = self.0.partition_point(|object| object.base <= Some(address)).checked_sub(1)?;
        let offset = address - self.0[index].base.unwrap_or(0);
        // A 32-bit tracer sign-extends, which may have happened to the address and not to the base.
        Some((index, if address >> 32 == 0xffff_ffff { offset & 0xffff_ffff } else { offset }))
    }

    pub(in crate::dumpalloc) fn get(&self, index: usize) -> &Object<'h> {
        &self.0[index]
    }

    pub(super) fn executable(&self) -> Option<&Object<'h>> {
        self.0.iter().find(|object| object.is_executable)
    }

    pub(super) fn locations(&self, address: u64, resolved: Option<&Resolved>) -> Vec<Location> {
        let found = self.find(address).map(|(index, offset)| (self.get(index), offset));
        let ((object, offset), calls) = match (found, resolved) {
            (Some(found), Some(Resolved::Calls(calls))) => (found, calls.as_slice()),
            (Some(found), None) if found.0.base.is_some() => (found, &[Location::default()][..]),
            _ => {
                return [Location {
                    function: format!("{address:#x}"),
                    address: Some(address),
                    ..Location::default()
                }]
                .into();
            }
        };
        let complete = |call: &Location| Location {
            function: if call.function.is_empty() {
                format!("{}+{offset:#x}", object.name)
            } else {
                call.function.clone()
            },
            object: Some(object.name.clone()),
            address: Some(address),
            ..call.clone()
        };
        calls.iter().map(complete).collect()
    }
}
