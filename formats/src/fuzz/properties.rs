//! What must hold of any layout.

use alloc::vec::Vec;
use core::fmt::Debug;

use super::paths::{
    check_dump, check_feed, check_over, check_seq, check_slices, has_overlong, has_padding,
    hides_damage, reader,
};
use super::{Arena, Generate, Source, Tolerance};
use crate::codec::optional::is_same;
use crate::write::Recomputed;
use crate::{Error, ErrorKind, Result, Segment, Writer};

/// A value that would take more padding than this in one place is passed over.
const MOST_PADDING: usize = 1 << 16;

/// A valid value and its bytes, made from a fuzzer's `entropy`.
///
/// ```
/// use formats::fuzz::{Arena, generate};
/// use formats::{Decode, Encode, Generate};
///
/// #[derive(Decode, Encode, Generate)]
/// #[format(magic = b"ID", msb_first)]
/// struct Id(#[format(bits = 3)] u8);
///
/// let arena = Arena::new();
/// let (id, bytes) = generate::<Id>(&arena, b"any bytes")?;
/// assert!(id.0 < 8 && bytes.starts_with(b"ID"));
/// # Ok::<(), formats::Error>(())
/// ```
///
/// # Errors
/// If many tries give no value that the writer accepts.
pub fn generate<'a, T: Generate<'a>>(arena: &'a Arena, entropy: &[u8]) -> Result<(T, &'a [u8])> {
    generate_with(arena, entropy, ())
}

/// [`generate`] with a context.
///
/// # Errors
/// As for `generate`.
pub fn generate_with<'a, T: Generate<'a, C>, C: Clone>(
    arena: &'a Arena,
    entropy: &[u8],
    context: C,
) -> Result<(T, &'a [u8])> {
    let source = &mut Source::new(arena, entropy);
    // Read back, so that stored offsets and checksums are the true ones.
    let (_, written): (T, _) = writable(source, &context, |_, _| {})?;
    Ok((T::decode_with(written.bytes, context)?, written.bytes))
}

/// Checks the standard properties of `T`. [`properties!`](crate::properties) is the short way to call this.
///
/// `data` is read as it is, and also makes a valid value whose bytes are read whole and then damaged.
///
/// - Reading does not panic, and its errors lie within the input.
/// - What is written reads back equal, but for the stored fields that the writer computes.
/// - What was read can be written, and reads the same again.
/// - The stated length is the written length, and a slice takes the value if it is that long.
/// - A dump, a [`Feed`](crate::stream::Feed) and a [`Seq`](crate::Seq) agree with the plain reader.
/// - No variant is refused by the writer whatever it holds.
///
/// For a type that derives `Json`, the macro also checks that a trip through JSON changes no bytes.
///
/// # Panics
/// If one of them does not hold, or no valid value can be made.
pub fn check<'a, T, C>(arena: &'a Arena, data: &[u8], context: C)
where
    T: Generate<'a, C> + PartialEq + Debug,
    C: Clone,
{
    let source = &mut Source::new(arena, data);
    let data = source.keep(data.into());
    check_input::<T, C>(data, source, &context);
    let mut suspect = None;
    let note = |_: &T, error: &Error| suspect = variant_in(error).or(suspect);
    // An unlucky seed is no fault, so only a failure from a fixed one counts.
    let made = writable(source, &context, note)
        .or_else(|_| writable(&mut Source::new(arena, &[]), &context, |_, _| {}));
    if let Some(variant) = suspect {
        check_variant::<T, C>(variant, arena, &context);
    }
    let (value, written): (T, _) = made.unwrap_or_else(|error| {
        panic!("no valid value was found; give the hard field `generate = |source| ...`: {error}")
    });
    check_output(&value, &written, source, &context);
    check_whole_and_damaged::<T, C>(written.bytes, source, &context);
}

/// Checks the standard properties of `T` on the one of `files` that `data` chooses, whole and damaged.
///
/// # Panics
/// If that file does not read, or a property does not hold.
pub fn check_file<'a, T, C>(arena: &'a Arena, files: &[impl AsRef<[u8]>], data: &[u8], context: C)
where
    T: Generate<'a, C> + PartialEq + Debug,
    C: Clone,
{
    let source = &mut Source::new(arena, data);
    let index = source.between(0..=files.len().checked_sub(1).expect("there are no files"));
    let file = source.keep(files[index].as_ref().into());
    if let Err(error) = T::decode_with(file, context.clone()) {
        panic!("file {index} does not read: {error}");
    }
    check_whole_and_damaged::<T, C>(file, source, &context);
}

/// Runs `property` on 300 inputs, the same ones each time, as a quick test with no fuzzer.
///
/// ```
/// formats::fuzz::seeded(|bytes| assert!(bytes.len() < 1000));
/// ```
pub fn seeded(mut property: impl FnMut(&[u8])) {
    for seed in 0..300_u32 {
        let arena = Arena::new();
        let mut source = Source::new(&arena, &[]);
        source.reseed(seed.into());
        let len = source.between(0..=96);
        property(source.bytes(len));
    }
}

struct Written<'a> {
    bytes: &'a [u8],
    recomputed: Recomputed,
}

fn write<'a, T: Generate<'a, C>, C: Clone>(
    value: &T,
    source: &mut Source<'a>,
    context: &C,
) -> Result<Written<'a>> {
    let (mut bytes, mut recomputed) = (Vec::new(), Recomputed::Nothing);
    Writer::run(&mut bytes, |writer| {
        writer.bound_padding(MOST_PADDING);
        recomputed = writer.recomputes(|writer| writer.write_with(value, context.clone()))?;
        Ok(())
    })?;
    Ok(Written { bytes: source.keep(bytes), recomputed })
}

/// A value that the writer accepts. Each that it refuses is shown to `refused`.
fn writable<'a, T: Generate<'a, C>, C: Clone>(
    source: &mut Source<'a>,
    context: &C,
    mut refused: impl FnMut(&T, &Error),
) -> Result<(T, Written<'a>)> {
    let mut refusal = Error::invalid("the assertions or conversions refuse every value tried", 0);
    for round in 0..256 {
        // Each further part is one more chance to be refused, so values shrink as tries fail.
        (source.fuel, source.patience) = (512 >> (round % 64 / 7), 1024);
        let Some(value) = T::generate(source, &mut context.clone()) else { continue };
        match write(&value, source, context) {
            Ok(written) => return Ok((value, written)),
            Err(error) => {
                refused(&value, &error);
                refusal = error;
            }
        }
    }
    Err(refusal)
}

/// The innermost variant on the way to the fault. Unlike a field's, its name starts with a capital.
fn variant_in(error: &Error) -> Option<&'static str> {
    error.path().segments().rev().find_map(|segment| match segment {
        Segment::Name(name) if name.starts_with(char::is_uppercase) => Some(name),
        _ => None,
    })
}

/// Checks that the writer accepts some value with `variant` in it, if it often refuses that.
fn check_variant<'a, T: Generate<'a, C>, C: Clone>(
    variant: &'static str,
    arena: &'a Arena,
    context: &C,
) {
    const TRIES: usize = 2048;
    const TOO_MANY_REFUSALS: usize = TRIES / 8;
    let (source, mut refusals) = (&mut Source::new(arena, &[]), Vec::new());
    source.wanted = Some(variant);
    for round in 0..TRIES {
        (source.fuel, source.patience) = (32 >> (round % 4), 256);
        let Some(value) = T::generate(source, &mut context.clone()) else { continue };
        match write(&value, source, context) {
            Ok(written) if holds_variant::<T, C>(variant, written.bytes, context) => return,
            Err(error) if variant_in(&error) == Some(variant) => refusals.push(error),
            _ => {}
        }
    }
    if let Some(error) = refusals.get(TOO_MANY_REFUSALS) {
        panic!("the writer refuses every `{variant}` that was tried: {error}");
    }
}

fn holds_variant<'a, T: Generate<'a, C>, C: Clone>(
    variant: &str,
    bytes: &'a [u8],
    context: &C,
) -> bool {
    let mut found = false;
    let inspector = crate::inspect::Inspector::new(|field| found |= field.variant == Some(variant));
    // Bytes that do not read are a fault of their own, which is reported elsewhere.
    let reads = inspector.watch(reader(bytes)).read_with::<T, C>(context.clone()).is_ok();
    drop(inspector);
    found || !reads
}

fn check_whole_and_damaged<'a, T: Generate<'a, C> + PartialEq + Debug, C: Clone>(
    bytes: &'a [u8],
    source: &mut Source<'a>,
    context: &C,
) {
    let mut damaged = Vec::from(bytes);
    source.mutate(&mut damaged);
    let inputs = [bytes, source.keep(damaged)];
    let mut are_written = true;
    for bytes in inputs {
        are_written &= check_input::<T, C>(bytes, source, context);
        check_feed::<T, C>(bytes, source, context);
        check_seq::<T, C>(bytes, source, context);
    }
    // This takes several times as long as all else.
    if are_written && source.between(0..=3_u8) == 0 {
        check_over::<T, C>(inputs, source, context);
    }
}

fn check_output<'a, T: Generate<'a, C> + PartialEq + Debug, C: Clone>(
    value: &T,
    written: &Written<'a>,
    source: &mut Source<'a>,
    context: &C,
) {
    let bytes = written.bytes;
    let again = T::decode_with(bytes, context.clone()).unwrap_or_else(|error| {
        panic!("{value:?} is written as {bytes:02x?}, which does not read: {error}")
    });
    if again != *value {
        let tolerance = Tolerance { codecs: written.recomputed == Recomputed::Gaps };
        let explained = written.recomputed != Recomputed::Nothing || is_same(value, &again);
        let agrees = explained && T::agree(value, &again, tolerance) != Some(false);
        assert!(agrees, "{value:?} is written as {bytes:02x?}, which reads back as {again:?}");
        let rewritten = write(&again, source, context).map(|written| written.bytes);
        assert_eq!(
            rewritten.ok(),
            Some(bytes),
            "{value:?} reads back as {again:?}, which is written differently"
        );
    }
    check_slices(value, bytes, context);
}

/// Returns whether the bytes read as a value that could be written.
fn check_input<'a, T: Generate<'a, C> + PartialEq + Debug, C: Clone>(
    bytes: &'a [u8],
    source: &mut Source<'a>,
    context: &C,
) -> bool {
    let mut reader = reader(bytes);
    let read = reader.read_with::<T, C>(context.clone());
    check_dump(bytes, &read, context);
    let value = match read {
        Ok(value) => value,
        Err(error) => {
            assert!(error.offset() <= bytes.len() as u64, "`{error}` lies outside {bytes:02x?}");
            return false;
        }
    };
    if hides_damage::<T, C>(bytes, context) {
        return false;
    }
    match write(&value, source, context).map_err(|error| (error.kind(), error)) {
        Ok(written) => {
            check_output(&value, &written, source, context);
            return true;
        }
        Err((ErrorKind::BufferFull, _)) => {}
        // Targets that overlapped in the input may not fit their offsets, or each other, once each has its own place.
        Err((ErrorKind::OutOfRange | ErrorKind::Ambiguous, _)) if reader.has_followed_offset() => {}
        // Once its numbers have shrunk, a value may no longer fill its room.
        Err((ErrorKind::Mismatch | ErrorKind::OutOfRange | ErrorKind::Ambiguous, _))
            if has_overlong::<T, C>(bytes, context) => {}
        // Without what was in its own padding, a last item may look like the padding of its list.
        Err((ErrorKind::Ambiguous, _)) if has_padding::<T, C>(bytes, context) => {}
        Err((_, error)) => {
            panic!("{bytes:02x?} reads as {value:?}, which cannot be written: {error}")
        }
    }
    false
}
