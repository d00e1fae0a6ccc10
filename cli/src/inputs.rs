//! How a run of a tool opens files and tells their formats.

use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::Command;
use formats::{Likelihood, Limits};

use crate::format::AnyFormat;
use crate::input::{self, Input};

/// Opens the inputs of a command, within the limits that its command line sets.
pub struct Inputs<'t> {
    pub(crate) root: &'t Command,
    pub(crate) formats: &'t [Box<dyn AnyFormat>],
    pub(crate) limits: Limits,
}

impl<'t> Inputs<'t> {
    /// The limits in force.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Opens `path`, which is standard input if it is `-`. gzip is read as if plain.
    pub fn open(&self, path: &Path) -> Result<Input> {
        Input::open(path, self.limits)
    }

    /// Opens `path` and reads all of it.
    pub fn load(&self, path: &Path) -> Result<Input> {
        input::load(path, self.limits)
    }

    /// The name of the tool's format that `input` is certainly in, if there is one.
    pub fn identify(&self, input: &mut Input) -> Result<Option<&'static str>> {
        let certain = self.best_fit(input)?.filter(|(_, fit)| *fit == Likelihood::Certain);
        Ok(certain.map(|(format, _)| format.name()))
    }

    pub(crate) fn program(&self) -> &'t str {
        self.root.get_name()
    }

    pub(crate) fn named(&self, name: &str) -> Result<&'t dyn AnyFormat> {
        let format = self.formats.iter().find(|format| format.name() == name);
        format.map(Box::as_ref).with_context(|| format!("unknown format `{name}`"))
    }

    /// The format of `input`, from its content.
    pub(crate) fn recognise(&self, input: &mut Input) -> Result<&'t dyn AnyFormat> {
        // Its own error says more than that no format fits.
        if let [only] = self.formats {
            return Ok(only.as_ref());
        }
        match self.best_fit(input)? {
            Some((format, _)) => Ok(format),
            None if input.bytes().is_empty() => {
                bail!("{}: the input is empty at offset 0", input.name())
            }
            None => {
                let message = "no known format (name one with --format) starts";
                Err(input.damage(formats::Error::invalid(message, 0)))
            }
        }
    }

    /// Of equals, the first wins.
    pub(crate) fn best_fit(
        &self,
        input: &mut Input,
    ) -> Result<Option<(&'t dyn AnyFormat, Likelihood)>> {
        let mut possible = None;
        for format in self.formats {
            match format.recognise(input)? {
                Likelihood::No => {}
                fit @ Likelihood::Possible => possible = possible.or(Some((format.as_ref(), fit))),
                fit @ Likelihood::Certain => return Ok(Some((format.as_ref(), fit))),
            }
        }
        Ok(possible)
    }
}
