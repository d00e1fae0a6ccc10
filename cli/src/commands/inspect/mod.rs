//! `inspect`

mod html;
mod json;
mod listing;
mod text;

use std::io;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{ArgMatches, Args};
use formats::inspect::{Inspector, Page, Pattern, Selection, Style};

use super::choice::Choice;
use crate::format::AnyFormat;
use crate::input::Input;
use crate::inputs::Inputs;
use crate::output;
use crate::report;
use listing::{Listing, Tally};

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// The file, or - for standard input
    file: PathBuf,
    /// Only the field at this path and all inside it, with [*] for any index and * for any name;
    /// may be repeated
    #[arg(long = "path", value_name = "PATH")]
    paths: Vec<Pattern>,
    /// Only the fields that hold this byte; decimal, or hexadecimal with 0x
    #[arg(long, value_name = "OFFSET", value_parser = offset)]
    at: Option<u64>,
    /// Fields down to N steps of a path; deeper ones are folded into one row
    #[arg(long, value_name = "N")]
    depth: Option<NonZero<usize>>,
    /// Show offsets in hexadecimal
    #[arg(long)]
    hex: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print one web page, with the fields as a tree beside the bytes
    #[arg(long, conflicts_with = "json")]
    html: bool,
    /// Where to write the result
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    choice: Choice,
}

fn offset(text: &str) -> Result<u64, &'static str> {
    match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => text.parse(),
    }
    .map_err(|_| "write an offset such as 496 or 0x1f0")
}

impl Arguments {
    pub fn run(&self, flags: &ArgMatches, inputs: &Inputs<'_>) -> Result<()> {
        let mut input = inputs.open(&self.file)?;
        let cut = input.end_at_failure();
        // Whatever a cut leads to, the cut is the error to report.
        let blame_cut =
            |input: &Input, read| cut.take().map_or(read, |error| Err(input.damage(error)));
        let shown = self.choice.read(inputs, &mut input, |input, format| {
            let mut verdict = Ok(());
            output::save_text(&self.output, |out| {
                let mut tally = Tally::new(self.listing(input.name(), format, out)?);
                let read =
                    format.inspect(input, flags, &Inspector::showing(self.selection(), &mut tally));
                let read = blame_cut(input, read);
                tally.finish(read.as_ref().err())?;
                verdict = self.judge(input.name(), &tally, read);
                Ok(())
            })?;
            verdict
        });
        match shown {
            Err(error) if report::is_closed_pipe(&error) => Err(error),
            shown => blame_cut(&input, shown),
        }
    }

    fn selection(&self) -> Selection {
        let selection = self.paths.iter().cloned().fold(Selection::all(), Selection::path);
        let selection = self.at.into_iter().fold(selection, Selection::at);
        self.depth.into_iter().map(NonZero::get).fold(selection, Selection::depth)
    }

    fn listing<'o>(
        &self,
        name: &str,
        format: &dyn AnyFormat,
        out: &'o mut dyn io::Write,
    ) -> Result<Box<dyn Listing + 'o>> {
        if self.json {
            return Ok(Box::new(json::Rows::start(format.name(), out)?));
        }
        if self.html {
            let page = Page::new(&format!("{name} ({})", format.name()));
            let mut page = page.documented(format.layout()).hexadecimal(self.hex);
            if self.selection().is_partial() {
                page.note("This is only the part that was chosen with --path or --at.");
            }
            return Ok(Box::new(html::Html::new(page, out)));
        }
        let coloured = self.output == Path::new("-") && report::takes_colour(io::stdout());
        let style = Style::default().hexadecimal(self.hex).coloured(coloured);
        Ok(Box::new(text::Lines::start(style, out)?))
    }

    /// How the run ends, once all has been shown.
    fn judge(&self, name: &str, tally: &Tally<'_>, read: Result<()>) -> Result<()> {
        tally.faults.conclude(name, read)?;
        if tally.is_empty() && self.selection().is_partial() {
            bail!("{name}: no such field; `--depth 1` shows the outermost ones");
        }
        Ok(())
    }
}
