//! `check`

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{ArgMatches, Args};

use super::choice::Choice;
use crate::inputs::Inputs;
use crate::text::Printable;
use crate::{output, report};

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// The files, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    choice: Choice,
}

impl Arguments {
    pub fn run(&self, flags: &ArgMatches, inputs: &Inputs<'_>) -> Result<()> {
        let check = |path: &Path| {
            self.choice.read(inputs, &mut inputs.open(path)?, |input, format| {
                format.check(input, flags)?;
                let name = Printable(input.name());
                output::print(|out| Ok(writeln!(out, "{name}: ok ({})", format.name())?))
            })
        };
        if let [only] = &self.files[..] {
            return check(only);
        }
        // A closed pipe must not hide damage in the files that remain.
        let failures = self.files.iter().filter_map(|path| check(path).err());
        match failures.filter(|error| !report::is_closed_pipe(error)).inspect(report::error).count()
        {
            0 => Ok(()),
            failed => bail!("{failed} of {} files failed", self.files.len()),
        }
    }
}
