//! From a file as its owner has it to the image in it.

use anyhow::Result;
use clap::{Args, ValueEnum};
use formats_schemas::Likelihood;
use formats_schemas::lispbm::{Dump, Image, Options, Pointers};

use super::intel_hex;
use super::names::NameList;
use crate::arguments;
use formats_cli::input::Input;
use formats_cli::{report, text};

#[derive(Args)]
pub struct Overrides {
    #[command(flatten)]
    names: NameList,
    /// The address at which the image starts, in hexadecimal [default: inferred]
    #[arg(long, visible_alias = "base", value_name = "ADDRESS", value_parser = arguments::hexadecimal)]
    base_address: Option<u64>,
    /// What constant pointers count [default: inferred]
    #[arg(long, value_name = "UNIT")]
    pointers: Option<PointerUnit>,
}

#[derive(Clone, Copy, ValueEnum)]
enum PointerUnit {
    /// As from release 0.35
    Cells,
    /// As up to release 0.34
    #[value(alias = "words")]
    Natives,
}

impl Overrides {
    /// Finds the image in `input`, and runs `work` on the flash that holds it.
    pub fn with_dump(
        &self,
        input: &mut Input,
        work: impl FnOnce(&Input, &Dump) -> Result<()>,
    ) -> Result<()> {
        let unpacked = from_intel_hex(input.load()?).transpose()?;
        let flash = unpacked.as_ref().unwrap_or(input);
        self.names.with(flash, |symbols| {
            let mut options = Options::default();
            (options.symbols, options.limits) = (symbols, flash.limits());
            options.base_address = self.base_address;
            options.pointers = self.pointers.map(|unit| match unit {
                PointerUnit::Cells => Pointers::Cells,
                PointerUnit::Natives => Pointers::Natives,
            });
            let dump = flash.parse(|bytes, _| Dump::find(bytes, &options))?;
            if dump.other_images() > 0 {
                let (count, start) = (dump.other_images() + 1, dump.range().start);
                let choice = "--base-address picks another";
                let message =
                    format!("of {count} images, this is the one at offset {start}; {choice}");
                report::warn(flash.name(), message);
            }
            work(flash, &dump)
        })
    }

    /// Reads the image in `input`, runs `show` on it, and then reports all its damage.
    pub fn with_image(
        &self,
        input: &mut Input,
        show: impl FnOnce(&Input, &Image) -> Result<()>,
    ) -> Result<()> {
        self.with_dump(input, |flash, dump| {
            let image = dump.read().map_err(|error| flash.damage(error))?;
            show(flash, &image)?;
            warn_of_quirks(flash.name(), &image);
            let mut faults = image.into_faults();
            let last = faults.pop();
            faults.into_iter().for_each(|fault| report::error(&flash.damage(fault)));
            last.map_or(Ok(()), |fault| Err(flash.damage(fault)))
        })
    }
}

pub fn recognise(input: &mut Input) -> Result<Likelihood> {
    Ok(match from_intel_hex(input.load()?) {
        // No other format comes as Intel HEX, so reading it gives the best account of any fault.
        Some(Ok(flash)) => Dump::recognise(flash.bytes()).max(Likelihood::Possible),
        Some(Err(_)) => Likelihood::Possible,
        None => Dump::recognise(input.bytes()),
    })
}

/// The flash in the loaded `input`, if that is Intel HEX.
fn from_intel_hex(input: &Input) -> Option<Result<Input>> {
    // Spares a large binary the test for text.
    input.bytes().iter().take(16).find(|byte| **byte == b':')?;
    let text = text::decode(input.bytes()).ok().filter(|text| intel_hex::is_intel_hex(text))?;
    let region = input.parse(|_, limits| intel_hex::flash(&text, limits));
    Some(region.map(|region| input.part(&format!("from {:#x}", region.address), region.bytes)))
}

pub fn warn_of_quirks(name: &str, image: &Image) {
    image.warnings().iter().for_each(|warning| report::warn(name, warning));
    if image.pointers_are_a_guess() {
        report::warn(
            name,
            "the constants are read as release 0.35 and later read them, but they suit earlier \
             ones too, such as VESC 6.06's: say which with --pointers",
        );
    }
}
