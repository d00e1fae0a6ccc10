//! What must hold of any layout.

use alloc::vec::Vec;
use core::fmt::Debug;

use super::{Arena, Generate, Source};
use crate::inspect::Inspector;
use crate::{Error, ErrorKind, Limits, Reader, Result, Writer};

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
    let (_, written): (T, _) = writable(source, &context)?;
    Ok((T::decode_with(written.bytes, context)?, written.bytes))
}

/// Checks the standard properties of `T`. [`properties!`](crate::properties) is the short way to call this.
///
/// `data` is read as it is, and also makes a valid value whose bytes are read whole and then damaged.
///
/// - Reading does not panic, and its errors lie within the input.
/// - What is written reads back equal.
/// - What was read can be written, and reads the same again.
/// - The stated length is the written length, in a `Vec` and in a slice.
/// - A dump agrees with the reader, and its ranges lie within the input.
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
    // An unlucky seed is no fault, so only a failure from a fixed one counts.
    let (value, written): (T, _) = writable(source, &context)
        .or_else(|_| writable(&mut Source::new(arena, &[]), &context))
        .unwrap_or_else(|error| {
            panic!(
                "no valid value was found; give the hard field `generate = |source| ...`: {error}"
            )
        });
    check_output(&value, &written, source, &context);
    check_input::<T, C>(written.bytes, source, &context);
    let mut damaged = Vec::from(written.bytes);
    source.mutate(&mut damaged);
    let damaged = source.keep(damaged);
    check_input::<T, C>(damaged, source, &context);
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
    /// The writer replaced a stored offset, checksum or the like, so the value reads back different.
    recomputed: bool,
}

fn write<'a, T: Generate<'a, C>, C: Clone>(
    value: &T,
    source: &mut Source<'a>,
    context: &C,
) -> Result<Written<'a>> {
    let (mut bytes, mut recomputed) = (Vec::new(), false);
    Writer::run(&mut bytes, |writer| {
        writer.write_with(value, context.clone())?;
        recomputed = writer.has_recomputed();
        Ok(())
    })?;
    Ok(Written { bytes: source.keep(bytes), recomputed })
}

fn writable<'a, T: Generate<'a, C>, C: Clone>(
    source: &mut Source<'a>,
    context: &C,
) -> Result<(T, Written<'a>)> {
    let mut refusal = Error::invalid("the assertions or conversions refuse every value tried", 0);
    for round in 0..256 {
        // Each further part is one more chance to be refused, so values shrink as tries fail.
        (source.fuel, source.patience) = (512 >> (round % 64 / 7), 1024);
        let Some(value) = T::generate(source, &mut context.clone()) else { continue };
        match write(&value, source, context) {
            Ok(written) => return Ok((value, written)),
            Err(error) => refusal = error,
        }
    }
    Err(refusal)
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
    #[allow(clippy::eq_op, reason = "a value that holds a NaN equals nothing")]
    if written.recomputed || value != value {
        let rewritten = write(&again, source, context).map(|written| written.bytes);
        assert_eq!(
            rewritten.ok(),
            Some(bytes),
            "{value:?} reads back as {again:?}, which is written differently"
        );
    } else {
        assert_eq!(&again, value, "the value reads back different from {bytes:02x?}");
    }
    assert_eq!(
        value.encoded_len_with(context.clone()).ok(),
        Some(bytes.len()),
        "the stated length of {value:?} is wrong"
    );
    let mut slice = alloc::vec![0; bytes.len()];
    let filled = value.encode_to_slice_with(&mut slice, context.clone());
    assert_eq!(
        (filled.ok(), slice.as_slice()),
        (Some(bytes.len()), bytes),
        "{value:?} is written differently to a slice"
    );
}

fn check_input<'a, T: Generate<'a, C> + PartialEq + Debug, C: Clone>(
    bytes: &'a [u8],
    source: &mut Source<'a>,
    context: &C,
) {
    // Items of no width run until this limit, which by default takes too long for a fuzzer.
    let start = Reader::new(bytes).with_limits(Limits { expansion: 4, ..Limits::DEFAULT });
    let mut reader = start.clone();
    let read = reader.read_with::<T, C>(context.clone());
    let inspector = Inspector::new(|field| {
        assert!(
            field.bits.start <= field.bits.end && field.bits.end <= bytes.len() as u64 * 8,
            "{field:?} lies outside {bytes:02x?}"
        );
    });
    let watched = inspector.watch(start).read_with::<T, C>(context.clone());
    let outcome =
        |result: &Result<T>| result.as_ref().err().map(|error| (error.kind(), error.offset()));
    // Looking ahead for a dump spends a little more of the limits.
    if !matches!(outcome(&watched), Some((ErrorKind::Limit(_), _))) {
        assert_eq!(outcome(&watched), outcome(&read), "a dump of {bytes:02x?} ends differently");
    }
    let value = match read {
        Ok(value) => value,
        Err(error) => {
            return assert!(
                error.offset() <= bytes.len() as u64,
                "`{error}` lies outside {bytes:02x?}"
            );
        }
    };
    match write(&value, source, context) {
        Ok(written) => check_output(&value, &written, source, context),
        // Targets that overlapped in the input may not fit their offsets once each has its own place.
        Err(error) if error.kind() == ErrorKind::OutOfRange && reader.has_followed_offset() => {}
        Err(error) => panic!("{bytes:02x?} reads as {value:?}, which cannot be written: {error}"),
    }
}
