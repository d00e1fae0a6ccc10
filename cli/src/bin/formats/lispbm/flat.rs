//! Bare flat values, and `formats lispbm flat`.

use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::Args;
use formats::inspect::{Inspector, Visitor};
use formats::layout::Markdown;
use formats::{Limits, Reader};
use formats_schemas::Likelihood;
use formats_schemas::lispbm::{self, Allowance, Symbols, WordSize, flat};
use serde::Serialize;

use formats_cli::document::{self, Printer};
use formats_cli::input::Input;
use formats_cli::text::Printable;
use formats_cli::{Format, Inputs};
use formats_cli::{json, output, report, text};

pub struct Flat;

#[derive(Args)]
pub struct Width {
    /// The word size of the interpreter that wrote a flat value [default: inferred]
    #[arg(long, value_name = "32|64", value_parser = word_size)]
    word_size: Option<WordSize>,
}

fn word_size(text: &str) -> Result<WordSize, &'static str> {
    text.parse().ok().and_then(WordSize::from_bits).ok_or("write 32 or 64")
}

impl Width {
    /// Runs `read` on the loaded `input` with the word size.
    fn parse<'i, T>(
        &self,
        input: &'i Input,
        read: impl FnOnce(&'i [u8], WordSize, Limits) -> formats::Result<T>,
    ) -> Result<T> {
        input.parse(|bytes, limits| {
            read(bytes, self.word_size.map_or_else(|| flat::word_size(bytes), Ok)?, limits)
        })
    }
}

impl Format for Flat {
    type Options = Width;
    type EncodeOptions = ();

    fn name(&self) -> &'static str {
        "lispbm-flat"
    }

    fn recognise(&self, input: &mut Input) -> Result<Likelihood> {
        Ok(flat::recognise(printed(input.load()?).as_deref().unwrap_or(input.bytes())))
    }

    fn inspect(
        &self,
        input: &mut Input,
        width: &Width,
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()> {
        width.parse(load(input)?, |bytes, size, limits| {
            inspector
                .read(Reader::new(bytes).with_limits(limits), |reader| flat::walk(reader, size))
        })
    }

    fn check(&self, input: &mut Input, width: &Width) -> Result<()> {
        let input = load(input)?;
        width.parse(input, |bytes, size, limits| {
            flat::check(bytes, size, limits, |warning| report::warn(input.name(), warning))
        })
    }

    fn decode(&self, input: &mut Input, width: &Width, printer: Printer) -> Result<()> {
        printer.print(width.parse(load(input)?, lispbm::json::flat::decode)?, 1)
    }

    fn encode(&self, input: &mut Input, (): &(), target: &Path) -> Result<()> {
        let document: lispbm::json::flat::Document = document::content(input.load()?)?;
        let warn = |warning| report::warn("the value written", warning);
        let bytes =
            document.encode_with(input.limits(), warn).with_context(|| input.name().to_owned())?;
        output::save(target, &bytes)
    }

    fn layout(&self) -> Markdown {
        flat::layout()
    }
}

/// Loads `input`, and puts the bytes in its place if it is their printed form.
pub fn load(input: &mut Input) -> Result<&Input> {
    if let Some(bytes) = printed(input.load()?) {
        *input = input.part("as bytes", bytes);
    }
    Ok(input)
}

/// Many files start with a short value by chance, and what follows one is only a quirk.
pub fn refuse_other_formats(input: &mut Input, inputs: &Inputs<'_>) -> Result<()> {
    if Flat.recognise(input)? == Likelihood::No
        && let Some(format) = inputs.identify(input)?
    {
        bail!("{}: this is in the {format} format, and no flat value", input.name());
    }
    Ok(())
}

fn printed(input: &Input) -> Option<Vec<u8>> {
    flat::from_printed(&text::decode(input.bytes()).ok()?)
}

pub fn print<'i>(
    input: &'i Input,
    width: &Width,
    symbols: &Symbols<'i>,
    as_json: bool,
) -> Result<()> {
    #[derive(Serialize)]
    struct Answer {
        word_size: u32,
        value: String,
    }

    let (size, value) = width.parse(input, |bytes, size, limits| {
        Ok((size, flat::read(bytes, size, symbols, limits)?))
    })?;
    value.warning.iter().for_each(|warning| report::warn(input.name(), warning));
    let mut allowance = Allowance::new(input.limits(), input.bytes().len());
    let printed = allowance.spend(|most| value.graph.printer().print(value.root, most));
    if printed.cut {
        super::warn_of_cut(input, "the value is");
    }
    if as_json {
        return json::print(&Answer { word_size: size.bits(), value: printed.text }, 1);
    }
    output::print(|out| Ok(writeln!(out, "{}", Printable(&printed.text))?))
}
