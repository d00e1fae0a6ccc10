//! `--symbols`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use formats_schemas::lispbm::Symbols;

use formats_cli::input::{self, Input};
use formats_cli::{report, text};

#[derive(Args)]
pub struct NameList {
    /// Names for the firmware's symbols: lines of an id, a tab and a name
    #[arg(long, value_name = "TSV")]
    symbols: Option<PathBuf>,
}

impl NameList {
    /// Runs `work` with the names that go with `subject`.
    pub fn with<T>(&self, subject: &Input, work: impl FnOnce(Symbols) -> Result<T>) -> Result<T> {
        let Some(path) = &self.symbols else { return work(Symbols::default()) };
        let list = input::load(path, subject.limits())?;
        if path == Path::new("-") && subject.name().starts_with(list.name()) {
            bail!(report::Usage::new("only one input can be standard input"));
        }
        let text = list.parse(|bytes, _| text::decode(bytes))?;
        work(Symbols::from_tsv(&text).with_context(|| list.name().to_owned())?)
    }
}
