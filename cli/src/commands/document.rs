//! The JSON of `decode` and `encode`: a format's document, under its name and version.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::input::Input;
use crate::registry::{self, Registration};
use crate::{json, output};

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: String,
    version: u32,
    content: T,
}

/// Where `decode` writes a document.
pub struct Printer {
    format: &'static Registration,
    output: PathBuf,
}

impl Printer {
    pub fn new(format: &'static Registration, output: PathBuf) -> Self {
        Self { format, output }
    }

    /// Writes `content`, with a line for each item of its outermost `levels` arrays and objects.
    pub fn print(self, content: impl Serialize, levels: usize) -> Result<()> {
        let envelope = Envelope {
            format: self.format.name.into(),
            version: self.format.document_version,
            content,
        };
        if self.output == Path::new("-") {
            return json::print(&envelope, levels + 1);
        }
        output::save_with(&self.output, None, |out| json::write(out, &envelope, levels + 1))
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

/// The format that the document in `input` names, which must be `wanted` if that is given.
pub fn format_of(
    input: &mut Input,
    wanted: Option<&Registration>,
) -> Result<&'static Registration> {
    let (heading, name) = (Heading::of(input)?, input.name());
    let Heading { format: Some(format), version: Some(version) } = heading else {
        let error = anyhow!("not JSON from `formats decode`, which has a `format` and a `version`");
        return Err(error.context(input.culprit()));
    };
    let format =
        registry::named(&format).with_context(|| format!("{name}: unknown format `{format}`"))?;
    if let Some(wanted) = wanted.filter(|wanted| wanted.name != format.name) {
        bail!("{name}: this is a {} document, not {}", format.name, wanted.name);
    }
    if !(1..=format.document_version).contains(&version) {
        bail!(
            "{name}: version {version} is not known to this release, whose latest is {}",
            format.document_version
        );
    }
    Ok(format)
}

/// The document in the loaded `input`.
pub fn content<T: DeserializeOwned>(input: &Input) -> Result<T> {
    json::parse_all(input).map(|envelope: Envelope<T>| envelope.content)
}
