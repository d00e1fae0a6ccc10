//! Tables chosen by what each entry really saves and costs.
//!
//! What a short saves depends on the longs, and the other way round, so the tables take turns. With
//! one of them fixed, the best other is a best path through its sorted candidates, on which each
//! step costs the bytes of its code. A table holds only so many entries, so each also pays a rent,
//! which rises until the path fits.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::block;
use super::census::{Census, Tally};
use crate::squeeze::records::{MAX_ENTRIES, Width};
use crate::squeeze::tables::{LONGEST_RUN, STEP_LIMITS};
use crate::squeeze::{TableCoding, Tables};

/// One byte, in the units of savings and rents.
const BYTE: i64 = 1 << 10;
const ROUNDS: usize = 3;
/// Only this many of the most promising values are weighed, which bounds the time.
const MOST_CANDIDATES: usize = 8 * MAX_ENTRIES as usize;

/// Tables that make a smaller block than `classic`, or else those.
pub(super) fn improve(classic: Tables, census: &Census, coding: TableCoding) -> Tables {
    let mut words = census.tallies[1..].to_vec();
    words.sort_unstable_by_key(|word| word.value);
    let mut best = (block::cost(census, &classic, coding), classic);
    // Taking turns finds only a nearby optimum, so start both from few longs and from many.
    let repeated = words.iter().filter(|word| word.count > 2).map(|word| word.value).collect();
    for mut shorts in [best.1.shorts.clone(), repeated] {
        for _ in 0..ROUNDS {
            let longs = choose_longs(&words, &shorts);
            shorts = choose_shorts(&words, &longs);
            let tables = Tables { shorts: shorts.clone(), longs };
            let cost = block::cost(census, &tables, coding);
            if cost < best.0 {
                best = (cost, tables);
            }
        }
    }
    best.1
}

#[derive(Clone, Copy)]
struct Candidate {
    value: u32,
    saving: i64,
}

impl Candidate {
    fn new(value: u32, bytes_saved: i64) -> Self {
        // Without this jitter, a rent would drive out all of many equal candidates or none.
        let jitter = i64::from(value.wrapping_mul(0x9e37_79b1) >> 26);
        Self { value, saving: bytes_saved * BYTE - jitter }
    }
}

fn choose_shorts(words: &[Tally], longs: &[u32]) -> Vec<u32> {
    let mut is_long = membership(longs);
    let candidate = |word: &Tally| {
        let saved_each = if is_long(word.value >> 8) { 1 } else { 3 };
        Candidate::new(word.value, saved_each * i64::from(word.count))
    };
    choose(words.iter().map(candidate).collect(), Width::Four)
}

fn choose_longs(words: &[Tally], shorts: &[u32]) -> Vec<u32> {
    let mut is_short = membership(shorts);
    let candidate = |group: &[Tally]| {
        let others = group.iter().filter(|word| !is_short(word.value));
        let count: i64 = others.map(|word| i64::from(word.count)).sum();
        (count > 0).then(|| Candidate::new(group[0].value >> 8, 2 * count))
    };
    let groups = words.chunk_by(|one, next| one.value >> 8 == next.value >> 8);
    choose(groups.filter_map(candidate).collect(), Width::Three)
}

/// Tells whether each of a rising series of values is in `sorted`.
fn membership(sorted: &[u32]) -> impl FnMut(u32) -> bool {
    let mut rest = sorted.iter().copied().peekable();
    move |value| {
        while rest.next_if(|member| *member < value).is_some() {}
        rest.peek() == Some(&value)
    }
}

/// The table that saves the most, from candidates in rising order.
fn choose(mut candidates: Vec<Candidate>, width: Width) -> Vec<u32> {
    if candidates.len() > MOST_CANDIDATES {
        candidates.select_nth_unstable_by_key(MOST_CANDIDATES, |one| Reverse(one.saving));
        candidates.truncate(MOST_CANDIDATES);
        candidates.sort_unstable_by_key(|one| one.value);
    }
    let fitting = |rent| {
        Some(best_path(&candidates, width, rent)).filter(|path| path.len() <= MAX_ENTRIES as usize)
    };
    let (mut least, mut rent) = (0, 0);
    let mut best = loop {
        match fitting(rent) {
            Some(path) => break path,
            None => (least, rent) = (rent + 1, (2 * rent).max(BYTE)),
        }
    };
    while least < rent && best.len() < MAX_ENTRIES as usize {
        let middle = least.midpoint(rent);
        match fitting(middle) {
            Some(path) => (best, rent) = (path, middle),
            None => least = middle + 1,
        }
    }
    best
}

/// The best table that ends with some entry.
#[derive(Clone, Copy)]
struct Ending {
    /// The entry, or -1 for the empty table.
    value: i64,
    profit: i64,
    /// The ending that this one extends.
    previous: usize,
    /// How many more entries its last code has room for, if that is a run.
    run_room: u8,
}

fn best_path(candidates: &[Candidate], width: Width, rent: i64) -> Vec<u32> {
    let mut endings = Vec::with_capacity(candidates.len() + 1);
    endings.push(Ending { value: -1, profit: 0, previous: 0, run_room: 0 });
    // For each size of code, the endings within its reach that no later one beats, best first.
    let mut within_reach = STEP_LIMITS.map(|_| VecDeque::from([0]));
    let mut best = 0;
    for candidate in candidates.iter().filter(|candidate| candidate.saving > rent) {
        let (value, last) = (i64::from(candidate.value), endings.len() - 1);
        let extend = |previous: usize, bytes: u8, run_room| {
            let profit =
                endings[previous].profit + candidate.saving - rent - i64::from(bytes) * BYTE;
            Ending { value, profit, previous, run_room }
        };
        let mut ending = extend(best, 1 + width.bytes(), 0);
        let mut consider = |other: Ending| {
            if other.profit >= ending.profit {
                ending = other;
            }
        };
        for ((queue, limit), bytes) in within_reach.iter_mut().zip(STEP_LIMITS).zip(1..) {
            while queue.front().is_some_and(|front| value - endings[*front].value > limit.into()) {
                queue.pop_front();
            }
            queue.front().into_iter().for_each(|front| consider(extend(*front, bytes, 0)));
        }
        if endings[last].value + 1 == value {
            consider(match endings[last].run_room {
                0 => extend(last, 1, LONGEST_RUN - 1),
                room => extend(last, 0, room - 1),
            });
        }

        for queue in &mut within_reach {
            while queue.back().is_some_and(|back| endings[*back].profit <= ending.profit) {
                queue.pop_back();
            }
            queue.push_back(last + 1);
        }
        if ending.profit > endings[best].profit {
            best = last + 1;
        }
        endings.push(ending);
    }
    let path = core::iter::successors(Some(best), |at| Some(endings[*at].previous));
    let mut table: Vec<u32> =
        path.take_while(|at| *at != 0).map(|at| endings[at].value as u32).collect();
    table.reverse();
    table
}
