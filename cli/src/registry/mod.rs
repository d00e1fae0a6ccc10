//! The formats that the command knows.

mod cif;
mod dumpalloc;
mod format;
mod lispbm;
mod sdkdb;
mod squeeze;

use anyhow::{Result, bail};
use formats_schemas::Likelihood;

pub use format::{Format, Registration, Visit};

use crate::input::Input;

/// Every format. Those that can be recognised from their first bytes come first.
pub const FORMATS: &[Registration] = &[
    Registration::of::<sdkdb::SdkDatabase>(),
    Registration::of::<dumpalloc::Dumpalloc>(),
    Registration::of::<lispbm::LispBm>(),
    Registration::of::<squeeze::Squeeze>(),
    Registration::of::<cif::Cif>(),
    Registration::of::<lispbm::Flat>(),
];

pub fn named(name: &str) -> Option<&'static Registration> {
    FORMATS.iter().find(|format| format.name == name)
}

/// The format of `input`, from its content.
pub fn recognise(input: &mut Input) -> Result<&'static Registration> {
    let mut possible = None;
    for format in FORMATS {
        match (format.recognise)(input)? {
            Likelihood::Certain => return Ok(format),
            Likelihood::Possible => possible = possible.or(Some(format)),
            Likelihood::No => {}
        }
    }
    match possible {
        Some(format) => Ok(format),
        None if input.bytes().is_empty() => {
            bail!("{}: the input is empty at offset 0", input.name())
        }
        None => Err(input
            .damage(formats::Error::invalid("no known format (name one with --format) starts", 0))),
    }
}
