//! The tables that Acorn's tools choose: the commonest words, whatever their entries cost.

use alloc::vec::Vec;
use core::cmp::Reverse;

use hashbrown::HashMap;

use super::census::{Census, Tally};
use crate::squeeze::Tables;
use crate::squeeze::records::MAX_ENTRIES;

/// The size of the tool's hash table, whose order decides between words that are equally common.
#[derive(Clone, Copy)]
pub(super) enum Buckets {
    Few = 8192,
    Many = 32768,
}

pub(super) fn choose(census: &Census, buckets: Buckets) -> Tables {
    let rank = |(id, &Tally { value, count }): (usize, &Tally)| {
        let bucket = value.wrapping_add(value >> 11).wrapping_add(value >> 22) % buckets as u32;
        (u64::from(!count) << 32 | u64::from(bucket), Reverse(id as u32))
    };
    let mut words: Vec<_> = census.tallies.iter().enumerate().skip(1).map(rank).collect();
    let (common, rare) = split_best(&mut words);
    let tally = |(_, Reverse(id)): &(u64, Reverse<u32>)| census.tallies[*id as usize];

    let mut totals = HashMap::<u32, u32>::with_capacity(rare.len());
    for Tally { value, count } in rare.iter().map(tally) {
        *totals.entry(value >> 8).or_default() += count;
    }
    let rank = |(top, total): (u32, u32)| {
        let bucket = (top + (top >> 9) + (top >> 12)) % 4096;
        (u64::from(!total) << 32 | u64::from(!bucket), top)
    };
    let mut tops: Vec<_> = totals.into_iter().map(rank).collect();

    let mut shorts: Vec<u32> = common.iter().map(|word| tally(word).value).collect();
    let mut longs: Vec<u32> = split_best(&mut tops).0.iter().map(|(_, top)| *top).collect();
    shorts.sort_unstable();
    longs.sort_unstable();
    Tables { shorts, longs }
}

/// A table's worth of the least `ranks`, and the others, each in no order.
fn split_best<T: Ord>(ranks: &mut [T]) -> (&[T], &[T]) {
    let len = ranks.len().min(MAX_ENTRIES as usize);
    if len < ranks.len() {
        ranks.select_nth_unstable(len);
    }
    ranks.split_at(len)
}
