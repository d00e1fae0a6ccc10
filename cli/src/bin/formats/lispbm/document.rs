//! `decode` and `encode` for images.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result};
use formats_schemas::lispbm::json::{self, Document};
use formats_schemas::lispbm::{Dump, Image, Options, Release};

use super::image::warn_of_quirks;
use super::names::NameList;
use formats_cli::document::{self, Printer};
use formats_cli::input::Input;
use formats_cli::{output, report};

pub fn decode(flash: &Input, dump: &Dump, printer: Printer) -> Result<()> {
    let (name, range) = (flash.name(), dump.range());
    let image = dump.read().map_err(|error| flash.damage(error))?;
    // Before any error, since being full explains fields that are torn.
    warn_of_quirks(name, &image);
    let content =
        json::decode_with(&flash.bytes()[range.clone()], dump.options()).map_err(|error| {
            let offset = range.start as u64 + error.offset();
            flash.damage(error.with_offset(offset))
        })?;
    printer.print(content, 2)?;
    // A document keeps damaged fields as they are, which must not pass unmentioned.
    image.faults().iter().for_each(|fault| report::warn(name, fault));
    if range.len() < flash.bytes().len() {
        let place = format!("the {} bytes at offset {}", range.len(), range.start);
        report::warn(name, format_args!("the document is of the image alone, {place}"));
    }
    Ok(())
}

pub fn encode(input: &mut Input, names: &NameList, target: &Path) -> Result<()> {
    let mut document: Document = document::content(input.load()?)?;
    names.with(input, |symbols| {
        document.add_symbols(&symbols);
        Ok(())
    })?;
    let bytes = document.encode(input.limits()).with_context(|| input.name().to_owned())?;

    const WRITTEN: &str = "the image written";
    let mut options = Options::default();
    (options.limits, options.pointers) =
        (input.limits(), document.release().map(Release::pointers));
    match Image::read_with(&bytes, &options) {
        Ok(image) => {
            image.faults().iter().for_each(|fault| report::warn(WRITTEN, fault));
            warn_of_unknown_names(input.name(), &document, &image);
        }
        Err(error) => report::warn(WRITTEN, error),
    }
    output::save(target, &bytes)
}

/// Leaves out the names that the image had before, which the interpreter itself did not know.
fn warn_of_unknown_names(name: &str, document: &Document, image: &Image) {
    let old: HashSet<_> = document.declared_names().collect();
    for unknown in image.unbound_names().into_iter().filter(|name| !old.contains(name)) {
        report::warn(
            name,
            format_args!(
                "nothing binds the new symbol `{}`; if it is an extension, give its id with --symbols",
                String::from_utf8_lossy(unknown)
            ),
        );
    }
}
