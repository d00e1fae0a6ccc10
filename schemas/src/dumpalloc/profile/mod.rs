//! Weighted stacks whose frames have names, and the files that other viewers read.

mod callgrind;
mod folded;
mod objects;
mod pprof;

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use hashbrown::HashMap;

pub(super) use objects::{Objects, Resolved};

use super::{Cost, Frame, Heap, Unit, Weighted};

/// A place in the code. A return address is several if calls were inlined there.
///
/// Its text is safe to print: control codes are escaped, and it is cut at 1,024 characters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The function; without a symbol, `path+0xoffset` or just the address.
    pub function: String,
    /// The source file.
    pub file: Option<String>,
    /// The line in it.
    pub line: Option<u32>,
    /// The executable or library.
    pub object: Option<Arc<str>>,
    /// The return address, as the trace has it.
    pub address: Option<u64>,
    /// Whether the function was inlined into the next location's.
    pub inlined: bool,
}

/// A stack of a [`Profile`].
#[derive(Clone, Copy, Debug)]
pub struct Sample<'p> {
    /// Its cost.
    pub weight: u64,
    path: &'p [usize],
    locations: &'p [Location],
}

impl<'p> Sample<'p> {
    /// Its locations, innermost first. A stack with no frames has one that says so.
    pub fn locations(self) -> impl DoubleEndedIterator<Item = &'p Location> + ExactSizeIterator {
        self.path.iter().map(|index| &self.locations[*index])
    }
}

/// Stacks weighed by one cost, heaviest first.
///
/// ```
/// use formats_schemas::dumpalloc::{Cost, Events, HeapBuilder, Names, Profile};
///
/// let trace = std::fs::read("../samples/dumpalloc/leaks.dump")?;
/// let events = Events::new(&trace)?;
/// let mut builder = HeapBuilder::new(events.dialect(), Default::default());
/// for event in events {
///     builder.add(&event?)?;
/// }
/// let heap = builder.finish()?;
/// let names = Names::new(&heap); // or `Names::with_symbols`
/// let profile = Profile::new(&names, Cost::Leaked, heap.weights(Cost::Leaked));
/// let innermost = profile.samples().next().unwrap().locations().next().unwrap();
/// assert!(innermost.function.starts_with("/opt/demo/heap/bin/leaks+0x"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Profile {
    cost: Cost,
    unit: Unit,
    process: Option<(u32, String)>,
    executable: Option<Arc<str>>,
    locations: Vec<Location>,
    /// Each sample's weight, and its part of `paths`.
    samples: Vec<(u64, Range<usize>)>,
    paths: Vec<usize>,
}

/// Gives names to the frames of a [`Heap`].
#[derive(Debug)]
pub struct Names<'h> {
    pub(super) heap: &'h Heap,
    pub(super) objects: Objects<'h>,
    pub(super) resolved: HashMap<u64, Resolved>,
}

impl<'h> Names<'h> {
    /// Names from the trace alone: a native frame is `path+0xoffset`.
    pub fn new(heap: &'h Heap) -> Self {
        Self { heap, objects: Objects::new(heap), resolved: HashMap::new() }
    }

    /// The calls that `frame` stands for, innermost first. There is at least one.
    pub fn locations(&self, frame: Frame<'_>) -> Vec<Location> {
        let only = match frame {
            Frame::Native(address) => {
                return self.objects.locations(address, self.resolved.get(&address));
            }
            Frame::Unknown(tag) => {
                Location { function: format!("[{} frame]", printable(&tag)), ..Location::default() }
            }
            Frame::Script(frame) => Location {
                function: if frame.function.is_empty() {
                    "[unnamed]".into()
                } else {
                    printable(frame.function)
                },
                file: Some(printable(frame.file)).filter(|file| !file.is_empty()),
                line: Some(frame.line).filter(|line| *line > 0),
                object: Some("[script]".into()),
                ..Location::default()
            },
        };
        [only].into()
    }
}

impl Profile {
    /// The profile of `stacks`, which are weighed by `cost`.
    pub fn new(names: &Names<'_>, cost: Cost, stacks: impl IntoIterator<Item = Weighted>) -> Self {
        let mut stacks: Vec<Weighted> = stacks.into_iter().collect();
        stacks.sort_by_key(|(_, weight)| core::cmp::Reverse(*weight));
        let (mut locations, mut samples, mut paths, mut known) =
            (Vec::new(), Vec::new(), Vec::new(), HashMap::new());
        for (stack, weight) in stacks {
            let (start, mut frames) = (paths.len(), names.heap.frames(stack));
            for frame in [frames.next()].into_iter().chain(frames.map(Some)) {
                let span = known.entry(frame).or_insert_with(|| {
                    let first = locations.len();
                    match frame {
                        Some(frame) => locations.extend(names.locations(frame)),
                        None => locations.push(Location {
                            function: "[no stack]".into(),
                            ..Location::default()
                        }),
                    }
                    first..locations.len()
                });
                paths.extend(span.clone());
            }
            samples.push((weight, start..paths.len()));
        }
        let process = names.heap.process().map(|(pid, command)| (pid, printable(command)));
        let executable = names.objects.executable().map(|object| object.name.clone());
        Self { cost, unit: names.heap.unit(cost), process, executable, locations, samples, paths }
    }

    /// The stacks, heaviest first.
    pub fn samples(&self) -> impl ExactSizeIterator<Item = Sample<'_>> {
        self.samples.iter().map(|(weight, path)| Sample {
            weight: *weight,
            path: &self.paths[path.clone()],
            locations: &self.locations,
        })
    }

    /// The sum of the weights.
    pub fn total(&self) -> u64 {
        self.samples.iter().fold(0, |total, (weight, _)| total.saturating_add(*weight))
    }

    /// Leaves the folder out of each `path+0xoffset`, for a viewer with little room, unless two
    /// objects have the same file name.
    pub fn shorten_paths(&mut self) {
        fn file_name(path: &str) -> &str {
            path.rsplit('/').next().unwrap_or(path)
        }

        let objects: BTreeSet<_> = self.locations.iter().flat_map(|at| at.object.clone()).collect();
        let mut bearers = HashMap::<_, usize>::new();
        objects.iter().for_each(|object| *bearers.entry(file_name(object)).or_default() += 1);
        for Location { function, object, .. } in &mut self.locations {
            if let Some(object) = object
                && function.strip_prefix(&**object).is_some_and(|rest| rest.starts_with("+0x"))
                && bearers[file_name(object)] == 1
            {
                function.drain(..object.len() - file_name(object).len());
            }
        }
    }

    /// The locations' distinct values of `key`, and for each location the index of its own.
    fn distinct<'p, K: Eq + core::hash::Hash + Clone>(
        &'p self,
        key: impl Fn(&'p Location) -> K,
    ) -> (Vec<K>, Vec<usize>) {
        let (mut keys, mut known) = (Vec::new(), HashMap::new());
        let index = |location| {
            *known.entry(key(location)).or_insert_with_key(|key: &K| {
                keys.push(key.clone());
                keys.len() - 1
            })
        };
        let indices = self.locations.iter().map(index).collect();
        (keys, indices)
    }
}

impl Cost {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Leaked => "leaked",
            Self::Peak => "peak",
            Self::Allocated => "allocated",
            Self::Calls => "calls",
            Self::Temporary => "temporary",
        }
    }
}

impl Unit {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bytes => "bytes",
            Self::Blocks => "blocks",
            Self::Calls => "calls",
        }
    }
}

/// A name on one line, with nothing that a terminal acts on or that XML forbids. Its length is bounded
/// because every stack through it repeats it.
pub(super) fn printable(bytes: &[u8]) -> String {
    const LONGEST: usize = 1024;
    let (whole, mut text) =
        (String::from_utf8_lossy(&bytes[..bytes.len().min(5 * LONGEST)]), String::new());
    let mut characters = whole.chars();
    for character in characters.by_ref().take(LONGEST) {
        match character {
            '\\' | '"' | '\'' => text.push(character),
            // After another character, an accent counts as printable.
            _ => text.extend(["a", &character.to_string()].concat().escape_debug().skip(1)),
        }
    }
    text + if characters.next().is_some() { "..." } else { "" }
}
