//! The JSON of `decode` and `encode`: a format's document, under its name and version.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use formats::Json;
use formats::json::{Arena, Parser};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::input::Input;
use crate::report::{self, Advised};
use crate::{json, output, text};

#[derive(Serialize, Deserialize, Json)]
struct Envelope<T> {
    format: String,
    version: u32,
    content: T,
}

/// Where `decode` writes a document.
pub struct Printer {
    format: &'static str,
    version: u32,
    output: PathBuf,
}

impl Printer {
    pub(crate) fn new(format: &'static str, version: u32, output: PathBuf) -> Self {
        Self { format, version, output }
    }

    /// Writes `content`, with a line for each item of its outermost `levels` arrays and objects.
    pub fn print(self, content: impl Serialize, levels: usize) -> Result<()> {
        let envelope = Envelope { format: self.format.into(), version: self.version, content };
        output::save_text(&self.output, |out| json::write(out, &envelope, levels + 1))
    }
}

#[derive(Deserialize)]
struct Heading {
    format: Option<String>,
    version: Option<u32>,
}

impl Heading {
    /// Loads `input` only if the heading does not come first, as `decode` writes it.
    fn of(input: &mut Input) -> Result<Self> {
        let head = String::from_utf8_lossy(input.head(256)?);
        let first = head.trim_start_matches('\u{feff}').split_once("\"content\"");
        match first.map(|(keys, _)| serde_json::from_str(&format!("{keys}\"content\": null}}"))) {
            Some(Ok(heading @ Self { format: Some(_), version: Some(_) })) => Ok(heading),
            _ => json::parse(input.load_json()?),
        }
    }
}

/// The format and the version that the document in `input` names.
pub(crate) fn heading(input: &mut Input, program: &str) -> Result<(String, u32)> {
    let Heading { format, version } = Heading::of(input)?;
    format.zip(version).ok_or_else(|| {
        anyhow!("not JSON from `{program} decode`, which has a `format` and a `version`")
            .context(input.culprit())
    })
}

/// [`content`] for a type that derives [`Json`](macro@Json), and keeps what it borrows in `arena`.
pub fn declared_content<'a, T: Json<'a>>(input: &Input, arena: &'a Arena) -> Result<T> {
    let text = input.parse(|bytes, _| text::decode(bytes))?;
    let parsed = Parser::new(arena).with_limits(input.limits()).parse::<Envelope<T>>(&text);
    parsed.map(|envelope| envelope.content).map_err(|error| {
        let advice = error.limit().and_then(report::advice_on);
        let error = anyhow!("{}: {error}", input.name());
        advice.into_iter().fold(error, |error, advice| Advised { error, advice }.into())
    })
}

/// The document in the loaded `input`.
pub fn content<T: DeserializeOwned>(input: &Input) -> Result<T> {
    json::parse_all(input).map(|envelope: Envelope<T>| envelope.content)
}
