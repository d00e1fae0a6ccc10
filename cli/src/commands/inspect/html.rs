//! A dump as a page, which is written once all has been read.

use std::io::Write;

use anyhow::{Error, Result};
use formats::inspect::{Fault, Field, Page, Visitor};

use super::listing::Listing;
use crate::report::Damage;

pub struct Html<'o> {
    page: Page,
    /// The name of the latest of several inputs.
    input: Option<String>,
    out: &'o mut dyn Write,
}

impl<'o> Html<'o> {
    pub fn new(page: Page, out: &'o mut dyn Write) -> Self {
        Self { page, input: None, out }
    }
}

impl Listing for Html<'_> {
    fn field(&mut self, field: &Field<'_>) -> Result<()> {
        let _ = self.page.field(field);
        Ok(())
    }

    fn fault(&mut self, fault: &Fault) -> Result<()> {
        self.page.fault(fault);
        Ok(())
    }

    fn input(&mut self, name: &str) {
        self.input = Some(name.to_owned());
        self.page.input(name);
    }

    fn bytes(&mut self, offset: u64, bytes: &[u8]) {
        self.page.bytes(offset, bytes);
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    fn finish(&mut self, error: Option<&Error>) -> Result<()> {
        if let Some(error) = error {
            let is_here = |it: &&Damage| self.input.as_ref().is_none_or(|name| *name == it.name);
            match error.downcast_ref().filter(is_here) {
                Some(Damage { fault, .. }) => self.page.fail(fault),
                None => self.page.note(&format!("Error: {error:#}")),
            }
        }
        Ok(write!(self.out, "{}", self.page)?)
    }
}
