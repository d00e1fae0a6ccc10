//! What an input holds: a raw map, or any number of captures in text.

use std::cell::Cell;
use std::num::NonZero;

use anyhow::{Result, anyhow, bail};
use clap::Args;
use formats::Error;
use formats_schemas::Likelihood;
use formats_schemas::cif::{self, Capture, Found, ImageMap};

use super::entry::Entry;
use formats_cli::input::Input;
use formats_cli::report::{self, Usage};
use formats_cli::text;

#[derive(Args)]
pub struct Selection {
    /// Of several backtraces or crash reports in one file, only this one, from 1
    #[arg(long, value_name = "N")]
    nth: Option<NonZero<usize>>,
}

pub struct Contents<'i> {
    input: &'i Input,
    /// Empty for a raw map.
    found: Vec<Found>,
    nth: Option<NonZero<usize>>,
    /// What all the entries so far have expanded to.
    held: Cell<u64>,
}

pub fn recognise(input: &Input) -> Likelihood {
    let has = |word: &str| mentions(input.bytes(), word);
    let likelihood = |found: &Found| match &found.capture {
        Ok(Capture::Compact(container)) if container.backtrace.is_none() => {
            container.image_map.as_deref().map_or(Likelihood::No, cif::recognise)
        }
        Ok(_) => Likelihood::Certain,
        Err(_) => Likelihood::No,
    };
    let in_text = match search(input) {
        Ok(None) => return cif::recognise(input.bytes()),
        Ok(Some(found)) => found.iter().map(likelihood).max(),
        Err(_) => Some(Likelihood::No),
    };
    match in_text {
        Some(Likelihood::No) if ["backtrace", "imageMap", "crashReport"].into_iter().any(has) => {
            Likelihood::Possible
        }
        known => known.unwrap_or(Likelihood::No),
    }
}

/// What the loaded `input` holds, if it is text.
fn search(input: &Input) -> formats::Result<Option<Vec<Found>>> {
    let bytes = input.bytes();
    let text = match text::decode(bytes) {
        // A raw map starts with its word size, 0 to 2, and the rest may well be ASCII.
        Ok(text) if text.starts_with(|first| first > '\x02') => text,
        // A log takes whatever bytes programs print.
        Err(_) if bytes.first() > Some(&2) && mentions(bytes, "architecture") => {
            input.limits().check_allocation(bytes.len() as u64, 0)?;
            String::from_utf8_lossy(bytes)
        }
        _ => return Ok(None),
    };
    cif::search(&text, input.limits()).map(Some)
}

fn mentions(bytes: &[u8], word: &str) -> bool {
    bytes.windows(word.len()).any(|window| window == word.as_bytes())
}

impl<'i> Contents<'i> {
    pub fn of(input: &'i mut Input, selection: &Selection) -> Result<Self> {
        let input = &*input.load()?;
        let found = input.parse(|_, _| match search(input)? {
            Some(found) if found.is_empty() => {
                Err(Error::invalid("no backtrace, crash report or image map is in the text", 0))
            }
            found => Ok(found.unwrap_or_default()),
        })?;
        // Base64 is ASCII, but a crash report spells its names out.
        let has_names = found.iter().any(|found| matches!(found.capture, Ok(Capture::Crash(_))));
        if let Some(Err(error)) = has_names.then(|| text::decode(input.bytes())) {
            report::warn(input.name(), format_args!("{error}; such bytes are shown as \u{fffd}"));
        }
        let count = found.len().max(1);
        if selection.nth.is_some_and(|nth| nth.get() > count) {
            bail!("{}: --nth goes up to {count} here", input.name());
        }
        Ok(Self { input, found, nth: selection.nth, held: Cell::new(0) })
    }

    pub fn input(&self) -> &Input {
        self.input
    }

    /// Runs `read` on each entry and `show` on its results. Damage to one does not hide the rest.
    pub fn each<'c, T>(
        &'c self,
        mut read: impl FnMut(Entry<'c>) -> Result<T>,
        show: impl FnOnce(Vec<T>) -> Result<()>,
    ) -> Result<()> {
        let (mut results, mut last_damage) = (Vec::new(), None);
        for entry in self.entries() {
            match entry.and_then(&mut read) {
                Ok(result) => results.push(result),
                Err(error) if report::is_limit(&error) => return Err(error),
                Err(error) => last_damage.replace(error).iter().for_each(report::error),
            }
        }
        if !results.is_empty() {
            show(results)?;
        }
        last_damage.map_or(Ok(()), Err)
    }

    /// The first entry with a map, and that map. The others must agree, as those of one run do.
    pub fn only_map(&self) -> Result<(Entry<'_>, ImageMap<'_>)> {
        let mut first = None;
        for entry in self.entries() {
            let entry = entry?;
            match (entry.image_map()?, &first) {
                (Some(map), None) => first = Some((entry, map)),
                (Some(map), Some((_, earlier))) if map != *earlier => {
                    let advice = "the image maps differ: choose one with --nth";
                    bail!(Usage::new(format!("{}: {advice}", self.input.name())));
                }
                _ => {}
            }
        }
        first.ok_or_else(|| self.no_map())
    }

    pub fn no_map(&self) -> anyhow::Error {
        anyhow!("{}: this backtrace has no image map", self.input.name())
    }

    fn entries(&self) -> impl Iterator<Item = Result<Entry<'_>>> {
        let raw = self.found.is_empty().then(|| Ok(Entry::raw(self.input, &self.held)));
        let numbered = (1..).zip(&self.found);
        let chosen = numbered.filter(|(number, _)| self.nth.is_none_or(|nth| nth.get() == *number));
        raw.into_iter().chain(chosen.map(|(number, found)| {
            let number = (self.found.len() > 1).then_some(number);
            Entry::found(self.input, &self.held, found, number)
        }))
    }
}
