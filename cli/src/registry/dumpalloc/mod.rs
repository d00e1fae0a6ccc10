//! dumpalloc's heap traces.

mod summary;

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Subcommand;
use formats::inspect::Inspector;
use formats::layout::Markdown;
use formats::{Limits, Reader};
use formats_schemas::Likelihood;
use formats_schemas::dumpalloc::{self, Dialect, EventStream};

use super::{Format, Visit};
use crate::commands::document::Printer;
use crate::input::Input;
use crate::report::Damage;

pub struct Dumpalloc;

/// dumpalloc's heap traces
#[derive(Subcommand)]
pub enum Commands {
    /// Show the totals; a cut trace gives its totals and a warning
    #[command(after_help = "Example:\n  formats dumpalloc summary trace.dump.gz")]
    Summary {
        /// The trace, or - for standard input
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

impl Format for Dumpalloc {
    const NAME: &'static str = "dumpalloc";
    const DOCUMENT_VERSION: u32 = 1;

    type Options = ();
    type Commands = Commands;
    type Document = dumpalloc::json::Document;

    fn recognise(input: &mut Input) -> Result<Likelihood> {
        Ok(dumpalloc::recognise(input.head(Dialect::HEAD_LEN)?))
    }

    fn inspect(input: &mut Input, (): &(), inspector: &Inspector<Visit<'_>>) -> Result<()> {
        input.load()?.parse(|bytes, limits| {
            dumpalloc::walk(&mut inspector.watch(Reader::new(bytes).with_limits(limits)))
        })
    }

    fn check(input: &mut Input, (): &()) -> Result<()> {
        let mut events = EventStream::new(input.stream(), input.limits())
            .map_err(|error| input.damage(error))?;
        events.for_each(|_| Ok(ControlFlow::Continue(()))).map_err(|error| {
            let (offset, bytes) = events.unread();
            Damage::new(input.name(), error, offset, bytes).into()
        })
    }

    fn decode(input: &mut Input, (): &(), printer: Printer) -> Result<()> {
        printer.print(input.load()?.parse(dumpalloc::json::decode)?, 2)
    }

    fn encode(document: Self::Document, input: &Input) -> Result<Vec<u8>> {
        document.encode().with_context(|| input.name().to_owned())
    }

    fn layout() -> Markdown {
        dumpalloc::layout()
    }

    fn run(command: Commands, limits: Limits) -> Result<()> {
        match command {
            Commands::Summary { file, json } => {
                summary::run(&mut Input::open(&file, limits)?, json)
            }
        }
    }
}
