//! What every format offers for a whole file.

use formats::inspect::Value;
use formats::layout::Markdown;
use formats::{ByteOrder, Decode, Limits, Mode, Reader, Result};

use super::read::Part;
use super::records::{ArrayHeader, Cell, Field, Fields, Token, Word};
use super::{Image, Options, Symbols, WordSize, flat};
use crate::{Likelihood, Warning};

/// Whether `bytes` are an image. The signature is at the end, so this takes all of them.
///
/// ```
/// use formats_schemas::{Likelihood, lispbm};
///
/// assert_eq!(lispbm::recognise(b"\xff\xff\xff\xff\x01\x20\xef\xbe"), Likelihood::Certain);
/// ```
pub fn recognise(bytes: &[u8]) -> Likelihood {
    match Fields::new(bytes).map(|mut fields| fields.next()) {
        Ok(None | Some(Ok(_))) => Likelihood::Certain,
        _ if WordSize::decode_prefix(bytes).is_ok() => Likelihood::Possible,
        _ => Likelihood::No,
    }
}

/// Reads every field of an image, each binding's tokens, and the constants that they reach.
///
/// # Errors
/// With the first damage, after all that can be read in spite of it.
pub fn walk(reader: &mut Reader<'_, impl Mode>) -> Result<()> {
    walk_with(reader, &Options { limits: reader.limits(), ..Options::default() })
}

/// [`walk`] with overrides.
///
/// # Errors
/// As for `walk`.
pub fn walk_with(reader: &mut Reader<'_, impl Mode>, options: &Options<'_>) -> Result<()> {
    let image = Image::read_with(reader.remainder(), options);
    let heap_start = image.as_ref().map_or(0, Image::heap_start);
    let mut fields = Fields::from_reader(reader.clone())?.with_heap_at(heap_start);
    let size = fields.word_size();
    let from = |offset: usize| {
        let mut reader = reader.clone();
        reader.bytes(offset).map(|_| reader)
    };

    // Faults come from the image, which knows their bindings. This loop only shows what is there.
    for index in 0_usize.. {
        let Some(Ok(field)) = fields.next() else { break };
        let symbols = image.as_ref().ok().map(Image::symbols);
        from(fields.offset())?.within("fields", |reader| {
            reader.within(index, |reader| explain(reader, &field, size, symbols))
        })?;
    }

    let image = image?;
    for (index, (range, part)) in image.heap_parts().into_iter().enumerate() {
        from(range.start)?.with_byte_order(ByteOrder::Little).region(range.len(), |reader| {
            reader.within("heap", |reader| reader.within(index, |reader| show(reader, part, size)))
        })?;
    }
    image.into_faults().into_iter().next().map_or(Ok(()), Err)
}

/// Shows what the bytes of `field` mean. `reader` stands at the lowest of them.
fn explain(
    reader: &mut Reader<'_, impl Mode>,
    field: &Field<'_>,
    size: WordSize,
    symbols: Option<&Symbols<'_>>,
) -> Result<()> {
    /// One name can be that of any number of bindings.
    const LONGEST_NAME: usize = 80;
    let before_key = match *field {
        Field::Version(text) | Field::Name(text) => {
            return reader.within("text", |reader| reader.bytes(text.text().len()).map(drop));
        }
        Field::FlatBinding { data, .. } => {
            reader.region(data.len(), |reader| {
                flat::show(reader, size);
                reader.rest()
            })?;
            4
        }
        Field::ConstantBinding { .. } => size.bytes(),
        _ => return Ok(()),
    };
    let name = field.key().and_then(|key| symbols?.name(key.symbol(size)?));
    let Some(name) = name else { return Ok(()) };
    reader.bytes(before_key)?;
    reader.within("name", |reader| {
        let key = reader.mark();
        reader.bytes(size.bytes())?;
        reader.report(key, Value::Bytes(&name[..name.len().min(LONGEST_NAME)]));
        Ok(())
    })
}

fn show(reader: &mut Reader<'_, impl Mode>, part: Part, size: WordSize) -> Result<()> {
    match part {
        Part::Cell => reader.within("cell", |reader| reader.read_with::<Cell, _>(size).map(drop)),
        Part::Header => {
            reader.within("header", |reader| reader.read_with::<ArrayHeader, _>(size).map(drop))
        }
        Part::Bytes => reader.within("bytes", |reader| reader.rest().map(drop)),
        Part::Name => reader.within("name", |reader| reader.rest().map(drop)),
        Part::Items => reader.within("items", |reader| {
            (0..reader.remainder().len() / size.bytes()).try_for_each(|index| {
                reader.within(index, |reader| reader.read_with::<Word, _>(size).map(drop))
            })
        }),
    }
}

/// Reads all of an image, and passes its quirks to `warn`. [`Image::faults`] lists all the damage.
///
/// # Errors
/// At the first damage, which includes the broken values that the interpreter saves silently.
pub fn check(bytes: &[u8], limits: Limits, warn: impl FnMut(Warning)) -> Result<()> {
    let image = Image::read_with(bytes, &Options { limits, ..Options::default() })?;
    image.warnings().iter().cloned().for_each(warn);
    image.into_faults().into_iter().next().map_or(Ok(()), Err)
}

/// The records of images, as tables.
pub fn layout() -> Markdown {
    Markdown::of::<WordSize>().and::<Field>().and::<Cell>().and::<ArrayHeader>().and::<Token>()
}
