//! A dump for people.

use std::io::Write;

use anyhow::{Error, Result};
use formats::inspect::{Fault, Field, Style};

use super::listing::Listing;

pub struct Lines<'o> {
    style: Style,
    out: &'o mut dyn Write,
}

impl<'o> Lines<'o> {
    pub fn start(style: Style, out: &'o mut dyn Write) -> Result<Self> {
        writeln!(out, "{}", Field::HEADING)?;
        Ok(Self { style, out })
    }
}

impl Listing for Lines<'_> {
    fn field(&mut self, field: &Field<'_>) -> Result<()> {
        if !field.is_outline() {
            writeln!(self.out, "{}", self.style.line(field))?;
        }
        Ok(())
    }

    fn fault(&mut self, fault: &Fault) -> Result<()> {
        Ok(writeln!(self.out, "{}", self.style.fault(fault))?)
    }

    fn flush(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }

    // The error goes to standard error.
    fn finish(&mut self, _: Option<&Error>) -> Result<()> {
        Ok(())
    }
}
