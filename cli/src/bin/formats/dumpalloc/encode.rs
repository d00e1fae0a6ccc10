//! `formats encode` for a trace, whose document can be far larger than memory.

use std::cell::Cell;
use std::fmt;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use formats::ErrorKind;
use formats_schemas::dumpalloc::json::Encoder;
use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny, MapAccess, Visitor};

use formats_cli::input::Input;
use formats_cli::{output, text};

pub fn run(input: &mut Input, target: &Path) -> Result<()> {
    const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
    let head = input.head(4)?;
    // Only UTF-16 has a zero among the first bytes of JSON.
    if head.iter().take(4).any(|byte| *byte == 0) {
        let text = input.load()?.parse(|bytes, _| text::decode(bytes))?.into_owned();
        return transcribe(text.as_bytes(), input, target);
    }
    let mark = if head.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
    let mut text = input.stream();
    text.read_exact(&mut [0; BYTE_ORDER_MARK.len()][..mark])?;
    transcribe(text, input, target)
}

fn transcribe(text: impl Read, input: &Input, target: &Path) -> Result<()> {
    /// The encoder writes nothing until it has a good many records.
    const LEAST_BACKLOG: u64 = 4 << 20;
    let backlog =
        Backlog { bytes: Cell::new(0), most: input.limits().allocation.max(LEAST_BACKLOG) };
    let mut parser = serde_json::Deserializer::from_reader(BufReader::new(Metered(text, &backlog)));
    // Kept apart, so that it is not reported as a failure to write.
    let mut mistake = Ok(());
    let saved = output::save_with(target, None, |out| {
        let mut encoder = Encoder::new(Metered(out, &backlog), input.limits());
        let parsed = parser.deserialize_map(Envelope(&mut encoder)).and_then(|()| parser.end());
        mistake = match encoder.into_failure() {
            Some(error) if error.kind() == ErrorKind::Io => bail!(error),
            Some(error) => Err(anyhow!(error)),
            None => parsed.map_err(Into::into),
        };
        ensure!(mistake.is_ok());
        Ok(())
    });
    mistake.with_context(|| input.name().to_owned()).and(saved)
}

/// The text that has been read since anything was written, which is all that can be in memory.
struct Backlog {
    bytes: Cell<u64>,
    most: u64,
}

/// A reader that adds to a backlog, or a writer that clears it.
struct Metered<'b, T>(T, &'b Backlog);

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(reader, Backlog { bytes, most }) = self;
        if bytes.get() > *most {
            return Err(io::Error::other("one record passes the limit that --max-allocation sets"));
        }
        reader.read(buffer).inspect(|len| bytes.set(bytes.get() + *len as u64))
    }
}

impl<W: Write> Write for Metered<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.bytes.set(0);
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The document around the records. Its heading has been read already.
struct Envelope<'e, W>(&'e mut Encoder<W>);

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "snake_case")]
enum Key {
    Format,
    Version,
    Content,
}

impl<'de, W: Write> Visitor<'de> for Envelope<'_, W> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a document")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut unused = Some(self.0);
        while let Some(key) = map.next_key()? {
            match key {
                Key::Format | Key::Version => map.next_value::<IgnoredAny>().map(drop)?,
                Key::Content => {
                    let encoder =
                        unused.take().ok_or_else(|| de::Error::duplicate_field("content"));
                    map.next_value_seed(encoder?)?;
                }
            }
        }
        unused.map_or(Ok(()), |_| Err(de::Error::missing_field("content")))
    }
}
