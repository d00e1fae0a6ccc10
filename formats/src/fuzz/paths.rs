//! The other ways to read and write, each held against the plain one.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt::Debug;

use super::agree::Tolerance;
use super::agree::pairwise;
use super::{Generate, Source};
use crate::codec::ReadField;
use crate::codec::extent::Count;
use crate::codec::items::Items;
use crate::codec::optional::is_same;
use crate::codec::plain::Plain;
use crate::formula::Number;
use crate::inspect::Inspector;
use crate::lazy::seq::Place;
use crate::stream::Progress;
use crate::{Error, ErrorKind, Limits, Reader, Result};

/// Items of no width run until a limit, which by default takes too long for a fuzzer.
const LIMITS: Limits = Limits { expansion: 4, allocation: 16 << 20, ..Limits::DEFAULT };

pub(super) fn reader(bytes: &[u8]) -> Reader<'_> {
    Reader::new(bytes).with_limits(LIMITS)
}

fn is_limit<T>(result: &Result<T>) -> bool {
    result.as_ref().is_err_and(|error| matches!(error.kind(), ErrorKind::Limit(_)))
}

/// Checks that two ways of reading gave equal values, or errors of one kind at one place.
#[track_caller]
fn assert_alike<T: PartialEq + Debug>(
    way: &str,
    found: &Result<T>,
    plain: &Result<T>,
    bytes: &[u8],
) {
    let place =
        |error: &Error| (error.kind(), error.offset(), Vec::from_iter(error.path().segments()));
    let alike = match (found, plain) {
        // Each way spends the limits at its own rate.
        _ if is_limit(found) || is_limit(plain) => true,
        (Ok(found), Ok(plain)) => is_same(found, plain),
        (Err(found), Err(plain)) => place(found) == place(plain),
        _ => false,
    };
    assert!(alike, "{bytes:02x?} reads as {plain:?}, but {way} as {found:?}");
}

pub(super) fn check_dump<'a, T: Generate<'a, C> + PartialEq + Debug, C: Clone>(
    bytes: &'a [u8],
    plain: &Result<T>,
    context: &C,
) {
    let inspector = Inspector::new(|field| {
        let within = field.bits.start <= field.bits.end && field.bits.end <= bytes.len() as u64 * 8;
        assert!(within, "{field:?} lies outside {bytes:02x?}");
    });
    let watched = inspector.watch(reader(bytes)).read_with::<T, C>(context.clone());
    assert_alike("in a dump", &watched, plain, bytes);
}

/// Whether `bytes` hold a lazy value that cannot be read.
pub(super) fn hides_damage<'a, T: Generate<'a, C>, C: Clone>(bytes: &'a [u8], context: &C) -> bool {
    let read = reader(bytes).listing_faults(|reader| reader.read_with::<T, C>(context.clone()));
    !read.is_ok_and(|(_, faults)| faults.is_empty())
}

/// Writes the value of each of two inputs over each. Over its own, nothing may change.
pub(super) fn check_over<'a, T: Generate<'a, C> + PartialEq + Debug, C: Clone>(
    inputs: [&'a [u8]; 2],
    source: &mut Source<'a>,
    context: &C,
) {
    let read = |bytes| {
        let mut reader = reader(bytes);
        reader.read_with::<T, C>(context.clone()).and_then(|value| reader.finish().map(|()| value))
    };
    let plainly = |value: &T| value.encode_with(context.clone()).ok();
    let values = inputs.map(|bytes| Some((bytes, read(bytes).ok()?)));
    for (own, value) in values.iter().flatten() {
        for (original, _) in values.iter().flatten() {
            let Ok(written) = value.encode_over_with(reader(original), context.clone()) else {
                continue;
            };
            assert!(own != original || written == *own, "{own:02x?} over itself is {written:02x?}");
            let again = read(source.keep(written.clone()));
            let is_right = again.as_ref().is_ok_and(|again| {
                let agrees = T::agree(value, again, Tolerance { codecs: true });
                agrees.unwrap_or_else(|| plainly(again) == plainly(value))
            });
            assert!(
                is_right,
                "{value:?} over {original:02x?} is {written:02x?}, which reads as {again:?}"
            );
        }
    }
}

/// Whether `bytes` hold a number that would be written shorter.
pub(super) fn has_overlong<'a, T: Generate<'a, C>, C: Clone>(bytes: &'a [u8], context: &C) -> bool {
    let inspector = Inspector::new(|_| {});
    let mut reader = inspector.watch(reader(bytes));
    reader.read_with::<T, C>(context.clone()).is_ok() && reader.has_met_overlong()
}

/// Whether `bytes` have padding, whose contents are not written back.
pub(super) fn has_padding<'a, T: Generate<'a, C>, C: Clone>(bytes: &'a [u8], context: &C) -> bool {
    let found = core::cell::Cell::new(false);
    let inspector = Inspector::new(|field| found.set(found.get() || field.part == Some("padding")));
    inspector.watch(reader(bytes)).read_with::<T, C>(context.clone()).is_ok() && found.get()
}

/// Gives `bytes` to a feed in pieces. The record must come as soon as it is whole, and only once.
pub(super) fn check_feed<'a, T: Generate<'a, C> + PartialEq + Debug, C: Clone>(
    bytes: &'a [u8],
    source: &mut Source<'a>,
    context: &C,
) {
    let mut feed = Progress::default();
    feed.limits = LIMITS;
    let longest_piece = 1 + bytes.len() / source.between(2..=24);
    while !feed.closed {
        let arrived = bytes.len().min(feed.unread.end + source.between(1..=longest_piece));
        (feed.closed, feed.unread.end) = (feed.unread.end == bytes.len(), arrived);
        let mut plain = reader(&bytes[..arrived]);
        if !feed.closed {
            plain = plain.with_more_to_come();
        }
        let expected = match plain.record::<T, C>(0, &mut context.clone()) {
            _ if arrived == 0 => Ok(None),
            Err(error) if error.needed().is_some() && !feed.closed => Ok(None),
            read => read.map(Some),
        };
        let found = feed.read::<T, C>(bytes, &mut context.clone());
        assert_alike("from a feed", &found, &expected, &bytes[..arrived]);
        if let (Ok(Some(_)), Ok(Some(_))) = (&found, &expected) {
            assert_eq!(
                feed.unread.len(),
                plain.available().len(),
                "a feed takes too much or too little of {bytes:02x?}"
            );
            let whole = reader(bytes).record::<T, C>(0, &mut context.clone()).map(Some);
            assert_alike("from a feed before all of it has come", &found, &whole, bytes);
        }
        if !matches!(found, Ok(None)) {
            return;
        }
    }
}

/// Reads `bytes`, twice over, as a `Seq` and as a `Vec` of two items.
pub(super) fn check_seq<'a, T: Generate<'a, C> + PartialEq + Debug, C: Clone>(
    bytes: &'a [u8],
    source: &mut Source<'a>,
    context: &C,
) {
    let twice = source.keep(bytes.repeat(2));
    let (count, codec) = (|| Count(2.amount()), || Plain(context.clone()));
    let eager: Result<Vec<T>> = Items(count(), codec()).read(&mut reader(twice));
    let lazy = Place::read::<T>(&mut count(), &mut codec(), &mut reader(twice));
    if let (Ok(place), Ok(vec)) = (&lazy, &eager) {
        let last: Option<T> = place.items().nth(1);
        let alike = pairwise(last.iter(), vec[1..].iter(), |one, other| is_same(one, other));
        assert!(
            alike,
            "the second item of {twice:02x?} is {:?} in a `Vec`, but {last:?} in a `Seq`",
            vec[1]
        );
    }
    assert_alike("in a `Seq`", &lazy.map(|place| place.items().collect()), &eager, twice);
}

pub(super) fn check_slices<'a, T: Generate<'a, C> + Debug, C: Clone>(
    value: &T,
    bytes: &[u8],
    context: &C,
) {
    let stated = value.encoded_len_with(context.clone());
    assert_eq!(
        stated.as_ref().ok(),
        Some(&bytes.len()),
        "the stated length of {value:?} is wrong: {stated:?}"
    );
    let mut slice = vec![0xa5; bytes.len()];
    let filled = value.encode_to_slice_with(&mut slice, context.clone());
    assert_eq!(
        (filled.ok(), &slice[..]),
        (Some(bytes.len()), bytes),
        "{value:?} is written differently to a slice"
    );
    if let Some((_, short)) = slice.split_last_mut() {
        let refusal =
            value.encode_to_slice_with(short, context.clone()).map_err(|error| error.kind());
        assert_eq!(
            refusal,
            Err(ErrorKind::BufferFull),
            "{value:?} is written to a slice that is too short"
        );
    }
}
