//! Stacks merged by the place that asked for the memory.

use std::collections::HashMap;

use clap::ValueEnum;
use formats_schemas::dumpalloc::{Frame, Heap, Location, Names, Weighted};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Grouping {
    /// Each distinct stack apart
    Stack,
    /// The line that allocated, whoever called it
    Site,
    /// The function that allocated
    Function,
}

pub struct Site {
    pub location: Location,
    pub stacks: Vec<Weighted>,
}

/// Merges `stacks` by their innermost call that is outside the allocators and `wrappers`.
pub fn merge(
    heap: &Heap,
    names: &Names,
    stacks: &[Weighted],
    grouping: Grouping,
    wrappers: &[String],
) -> Vec<Site> {
    let is_caller = |location: &Location| {
        !is_allocator(location) && !wrappers.iter().any(|text| location.function.contains(text))
    };
    let (mut sites, mut by_key) = (Vec::new(), HashMap::new());
    let mut index_of = |location: Location| {
        let location = grouping.reduce(location);
        *by_key.entry(location.clone()).or_insert_with(|| {
            sites.push(Site { location, stacks: Vec::new() });
            sites.len() - 1
        })
    };
    let mut by_frame = HashMap::<Frame, Option<usize>>::new();
    let mut site_of = |stack| {
        let caller = heap.frames(stack).find_map(|frame| {
            *by_frame.entry(frame).or_insert_with(|| {
                names.locations(frame).into_iter().find(is_caller).map(&mut index_of)
            })
        });
        caller.unwrap_or_else(|| {
            let innermost = heap.frames(stack).next().map(|frame| names.locations(frame).remove(0));
            index_of(innermost.unwrap_or_else(no_stack))
        })
    };
    let indices: Vec<_> = stacks.iter().map(|(stack, _)| site_of(*stack)).collect();
    indices.into_iter().zip(stacks).for_each(|(index, stack)| sites[index].stacks.push(*stack));
    sites
}

/// Whether `location` only passes a request on. Every C++ stack would otherwise be one site.
fn is_allocator(Location { function, file, object, .. }: &Location) -> bool {
    const FUNCTIONS: [&str; 7] =
        ["malloc", "calloc", "realloc", "reallocarray", "strdup", "strndup", "operator new"];
    const LIBRARIES: [&str; 4] = ["libstdc++.", "libc++.", "libc++abi.", "libdumpalloc."];
    let name = function.trim_start_matches("__GI").trim_start_matches('_');
    let library = object.as_deref().and_then(|path| path.rsplit('/').next()).unwrap_or_default();
    name.split(['(', '[']).next().is_some_and(|name| FUNCTIONS.contains(&name))
        || LIBRARIES.iter().any(|start| library.starts_with(start))
        || file.as_ref().is_some_and(|file| file.contains("/include/c++/"))
}

fn no_stack() -> Location {
    let mut location = Location::default();
    location.function = "[no stack]".into();
    location
}

impl Grouping {
    /// `location` without what tells the calls of one site apart.
    fn reduce(self, mut location: Location) -> Location {
        location.inlined = false;
        if self == Self::Function || location.line.is_some() {
            location.address = None;
        }
        if self == Self::Function {
            location.line = None;
        }
        location
    }
}
