//! The orders in which TAPI puts things.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use xxhash_rust::xxh3::xxh3_64;

use crate::sdkdb::{Binary, FileType, Library};

/// The numbers of a library's globals, classes, protocols and enums.
pub(in crate::sdkdb) type Counts = [usize; 4];

pub(in crate::sdkdb) fn counts(library: &Library<'_>) -> Counts {
    [library.globals.len(), library.classes.len(), library.protocols.len(), library.enums.len()]
}

/// What the libraries of a target are sorted by. `triple` is that which it was imported under.
pub(in crate::sdkdb) fn rank<'l>(
    library: &'l Library<'_>,
    triple: &'l [u8],
    counts: Counts,
) -> impl Ord + use<'l> {
    let binary = library.binary.as_ref().map(binary_rank);
    (binary.is_none(), binary, triple, Reverse(counts), &*library.project)
}

fn binary_rank<'l>(binary: &'l Binary<'_>) -> (bool, u8, [bool; 5], &'l [u8]) {
    let name = &*binary.install_name;
    let path = without_roots(name);
    let drawbacks = [
        !binary.two_level_namespace,
        name.is_empty(),
        name.starts_with(b"@"),
        !is_public_library(path),
        is_private_location(path),
    ];
    (binary.file_type == FileType::INVALID, binary.file_type.0, drawbacks, name)
}

const FRAMEWORKS: &[u8] = b"/System/Library/Frameworks/";

fn without_roots(path: &[u8]) -> &[u8] {
    ["/System/Cryptexes/OS", "/System/iOSSupport", "/System/DriverKit", "/Library/Apple"]
        .iter()
        .fold(path, |path, root| path.strip_prefix(root.as_bytes()).unwrap_or(path))
}

fn components(path: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    path.split(|byte| *byte == b'/')
}

fn is_public_library(path: &[u8]) -> bool {
    if let Some(rest) = path.strip_prefix(b"/usr/lib/") {
        return !rest.contains(&b'/') || rest.starts_with(b"swift/");
    }
    let Some(rest) = path.strip_prefix(FRAMEWORKS) else { return false };
    let (name, rest) = rest.split_at(rest.iter().take_while(|byte| **byte != b'.').count());
    rest.starts_with(b".framework/") && components(rest).next_back() == Some(name)
}

fn is_private_location(path: &[u8]) -> bool {
    path.starts_with(b"/usr/local/")
        || path.starts_with(b"/System/Library/PrivateFrameworks/")
        || path.starts_with(FRAMEWORKS) && components(path).any(|part| part == b"PrivateHeaders")
}

/// `items` in the order of the slots that LLVM's `StringMap` gives their keys, without repeats.
pub(in crate::sdkdb) fn as_string_map<T>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> &[u8],
) -> Vec<T> {
    let mut items: Vec<Option<T>> = items.into_iter().map(Some).collect();
    let keys: Vec<&[u8]> = items.iter().flatten().map(key).collect();
    // Whether the key was new.
    let insert = |slots: &mut [Option<usize>], index: usize| {
        let (mut slot, mut step) = (xxh3_64(keys[index]) as usize, 0);
        loop {
            slot = slot.wrapping_add(step) & (slots.len() - 1);
            match slots[slot] {
                Some(other) if keys[other] == keys[index] => return false,
                Some(_) => step += 1,
                None => return slots[slot].replace(index).is_none(),
            }
        }
    };
    let (mut slots, mut filled) = (vec![None; 16], 0);
    for index in 0..keys.len() {
        filled += usize::from(insert(&mut slots, index));
        if 4 * filled > 3 * slots.len() {
            let mut larger = vec![None; 2 * slots.len()];
            for index in slots.into_iter().flatten() {
                insert(&mut larger, index);
            }
            slots = larger;
        }
    }
    slots.into_iter().flatten().filter_map(|index| items[index].take()).collect()
}
