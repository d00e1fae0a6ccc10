//! Telling which items of an edited value's lists were which in the original.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec;
use alloc::vec::Vec;

use super::tree::{Id, Tree};
use crate::write::Part;

#[derive(Clone, Copy)]
pub(super) struct Outline {
    /// Of its bytes and those of its targets, wherever they lie.
    pub(super) hash: u64,
    /// What it was in the original, unless it is new.
    pub(super) was: Option<Part>,
}

/// Sets what each item of `new` was in `old`.
pub(super) fn compare(old: &Tree<Outline>, new: &mut Tree<Outline>) {
    let mut pairs: Vec<(Id, Id)> = old.root().zip(new.root()).into_iter().collect();
    while let Some((before, after)) = pairs.pop() {
        if old[before].hash == new[after].hash {
            continue;
        }
        let is_item = |(_, part): &(Id, Part)| matches!(part, Part::Item(_));
        let old_items: Vec<_> = old.children(before).filter(is_item).collect();
        let (new_items, others): (Vec<_>, Vec<_>) = new.children(after).partition(is_item);
        let hashes = |tree: &Tree<Outline>, items: &[(Id, Part)]| -> Vec<u64> {
            items.iter().map(|(id, _)| tree[*id].hash).collect()
        };
        let twins = align(&hashes(old, &old_items), &hashes(new, &new_items));
        for ((id, _), twin) in new_items.into_iter().zip(twins) {
            let twin = twin.map(|index| old_items[index]);
            new[id].was = twin.map(|(_, part)| part);
            pairs.extend(twin.map(|(twin, _)| (twin, id)));
        }
        pairs.extend(
            others.into_iter().filter_map(|(id, part)| Some((old.child(before, part)?, id))),
        );
    }
}

/// For each of `new`, its index in `old`. Those that are not there follow on from their neighbours.
fn align(old: &[u64], new: &[u64]) -> Vec<Option<usize>> {
    let (mut twins, mut is_taken) = (vec![None; new.len()], vec![false; old.len()]);
    let is_same = |(before, after): &(usize, usize)| old[*before] == new[*after];
    let from_start = || (0..old.len()).zip(0..new.len());
    let from_end = (0..old.len()).rev().zip((0..new.len()).rev());
    let mut pair = |before: usize, after: usize| {
        if !is_taken[before] && twins[after].is_none() {
            (is_taken[before], twins[after]) = (true, Some(before));
        }
    };
    let ends = from_start().take_while(is_same).chain(from_end.take_while(is_same));
    ends.chain(from_start().filter(is_same)).for_each(|(before, after)| pair(before, after));

    let mut free = BTreeMap::<u64, VecDeque<usize>>::new();
    for index in (0..old.len()).filter(|index| !is_taken[*index]) {
        free.entry(old[index]).or_default().push_back(index);
    }
    for (twin, hash) in twins.iter_mut().zip(new).filter(|(twin, _)| twin.is_none()) {
        *twin = free.get_mut(hash).and_then(VecDeque::pop_front);
        twin.iter().for_each(|index| is_taken[*index] = true);
    }

    let mut next = 0;
    for twin in &mut twins {
        if twin.is_none() && is_taken.get(next) == Some(&false) {
            (*twin, is_taken[next]) = (Some(next), true);
        }
        next = twin.map_or(next, |index| index + 1);
    }
    twins
}

#[test]
fn items_are_found_after_an_insertion_a_removal_a_move_and_an_edit() {
    let old = [1, 2, 3, 4];
    assert_eq!(align(&old, &[9, 1, 2, 3, 4]), [None, Some(0), Some(1), Some(2), Some(3)]);
    assert_eq!(align(&old, &[1, 3, 4]), [Some(0), Some(2), Some(3)]);
    assert_eq!(align(&old, &[4, 1, 2, 3]), [Some(3), Some(0), Some(1), Some(2)]);
    assert_eq!(align(&old, &[8, 2, 9, 9, 4]), [Some(0), Some(1), Some(2), None, Some(3)]);
}
