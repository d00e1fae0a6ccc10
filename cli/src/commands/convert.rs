//! `decode` and `encode`

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::{ArgMatches, Args};

use super::choice::Choice;
use crate::diagnosis;
use crate::document::{self, Printer};
use crate::inputs::Inputs;

#[derive(Args)]
#[group(skip)]
pub struct Decode {
    /// The file, or - for standard input
    file: PathBuf,
    /// Where to write the JSON
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    choice: Choice,
}

#[derive(Args)]
#[group(skip)]
pub struct Encode {
    /// The JSON, or - for standard input
    json: PathBuf,
    /// Where to write the file, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Refuse JSON of any other format
    #[arg(long)]
    format: Option<String>,
}

impl Decode {
    pub fn run(self, flags: &ArgMatches, inputs: &Inputs<'_>) -> Result<()> {
        self.choice.read(inputs, &mut inputs.open(&self.file)?, |input, format| {
            let printer = Printer::new(format.name(), format.document_version(), self.output);
            format.decode(input, flags, printer)
        })
    }
}

impl Encode {
    pub fn run(self, flags: &ArgMatches, inputs: &Inputs<'_>) -> Result<()> {
        let mut input = inputs.open(&self.json)?;
        let (named, version) = document::heading(&mut input, inputs.program())
            .map_err(|error| diagnosis::explain(error, None, inputs))?;
        let name = input.name();
        let format = inputs.named(&named).with_context(|| name.to_owned())?;
        if let Some(wanted) = self.format.filter(|wanted| *wanted != named) {
            bail!("{name}: this is a {named} document, not {wanted}");
        }
        let latest = format.document_version();
        if !(1..=latest).contains(&version) {
            bail!(
                "{name}: version {version} is not known to this release, whose latest is {latest}"
            );
        }
        format.encode(&mut input, flags, &self.output)
    }
}
