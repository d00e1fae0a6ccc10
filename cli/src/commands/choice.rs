//! `--format`

use anyhow::Result;
use clap::Args;

use crate::diagnosis;
use crate::format::AnyFormat;
use crate::input::Input;
use crate::inputs::Inputs;

#[derive(Args)]
#[group(skip)]
pub struct Choice {
    /// Read it as this format, whatever it looks like
    #[arg(long)]
    format: Option<String>,
}

impl Choice {
    /// Runs `read` on `input` with its format. A failure says what else the input seems to be.
    pub fn read(
        &self,
        inputs: &Inputs<'_>,
        input: &mut Input,
        read: impl FnOnce(&mut Input, &dyn AnyFormat) -> Result<()>,
    ) -> Result<()> {
        let format = match &self.format {
            Some(name) => inputs.named(name),
            None => inputs.recognise(input),
        };
        let format = format.map_err(|error| diagnosis::explain(error, None, inputs))?;
        read(input, format).map_err(|error| diagnosis::explain(error, Some(format), inputs))
    }
}
