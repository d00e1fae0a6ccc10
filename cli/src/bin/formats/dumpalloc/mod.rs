//! dumpalloc's heap traces.

mod encode;
mod export;
mod read;
mod sites;
mod stacks;
mod summary;
mod timeline;
mod top;
mod words;

use std::io::Read;
use std::num::NonZero;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Subcommand;
use formats::inspect::{Inspector, Visitor};
use formats::layout::Markdown;
use formats_schemas::Likelihood;
use formats_schemas::dumpalloc::{self, Axis, Dialect, EventStream};

use formats_cli::document::Printer;
use formats_cli::input::Input;
use formats_cli::report::Damage;
use formats_cli::{Format, Inputs};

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
    /// Show the heaviest stacks, call sites or functions
    #[command(
        after_help = "Examples:\n  formats dumpalloc top trace.dump --root rootfs\n  formats dumpalloc top trace.dump --root rootfs --by site --function parse_\n  nc -l 4000 | formats dumpalloc top - --cost peak    Ctrl-C gives the report"
    )]
    Top(top::Arguments),
    /// Write the stacks for another viewer
    #[command(
        after_help = "Examples:\n  formats dumpalloc export trace.dump --to flamegraph --root rootfs -o leaks.svg\n  formats dumpalloc export trace.dump --to callgrind --slice 60 -o callgrind.out"
    )]
    Export {
        #[command(flatten)]
        selection: stacks::Selection,
        /// The kind of file to write
        #[arg(long)]
        to: export::Viewer,
        /// Where to write it; with --slice, each file's name gets _FROM-TO before its extension
        #[arg(short, long, value_name = "OUT", default_value = "-")]
        output: PathBuf,
    },
    /// Show live blocks and bytes over time
    #[command(after_help = "Example:\n  formats dumpalloc timeline trace.dump --interval 10")]
    Timeline {
        /// The trace, or - for standard input
        file: PathBuf,
        /// The seconds or events in each row [default: enough to fit a screen]
        #[arg(long, value_name = "N", alias = "sample-interval-secs")]
        interval: Option<NonZero<u64>>,
        /// Count allocations and frees in place of seconds, which are too coarse for a short run
        #[arg(long)]
        events: bool,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

impl Format for Dumpalloc {
    type Options = ();
    type EncodeOptions = ();

    fn name(&self) -> &'static str {
        "dumpalloc"
    }

    fn recognise(&self, input: &mut Input) -> Result<Likelihood> {
        Ok(dumpalloc::recognise(input.head(Dialect::HEAD_LEN)?))
    }

    fn inspect(
        &self,
        input: &mut Input,
        (): &(),
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()> {
        with_events(input, |events| events.inspect(inspector))
    }

    fn check(&self, input: &mut Input, (): &()) -> Result<()> {
        with_events(input, |events| events.for_each(|_| Ok(ControlFlow::Continue(()))))
    }

    fn decode(&self, input: &mut Input, (): &(), printer: Printer) -> Result<()> {
        printer.print(input.load()?.parse(dumpalloc::json::decode)?, 2)
    }

    fn encode(&self, input: &mut Input, (): &(), target: &Path) -> Result<()> {
        encode::run(input, target)
    }

    fn layout(&self) -> Markdown {
        dumpalloc::layout()
    }
}

pub fn run(command: Commands, inputs: &Inputs<'_>) -> Result<()> {
    let limits = inputs.limits();
    match command {
        Commands::Summary { file, json } => summary::run(&file, json, limits),
        Commands::Top(arguments) => top::run(&arguments, limits),
        Commands::Export { selection, to, output } => export::run(&selection, to, &output, limits),
        Commands::Timeline { file, interval, events, json } => timeline::run(
            &file,
            if events { Axis::Events } else { Axis::Seconds },
            interval,
            json,
            limits,
        ),
    }
}

/// Runs `read` on the trace in `input`, as a stream.
fn with_events(
    input: &mut Input,
    read: impl FnOnce(&mut EventStream<&mut dyn Read>) -> formats::Result<()>,
) -> Result<()> {
    input.head(Dialect::HEAD_LEN)?;
    let stream: &mut dyn Read = &mut input.stream();
    let mut events =
        EventStream::new(stream, input.limits()).map_err(|error| input.damage(error))?;
    read(&mut events).map_err(|error| damage(input, &mut events, error))
}

/// A report of `error`, with the bytes that the stream holds at its place.
fn damage(
    input: &Input,
    events: &mut EventStream<impl Read>,
    error: formats::Error,
) -> anyhow::Error {
    let (offset, bytes) = events.unread();
    Damage::new(input.name(), error, offset, bytes).into()
}
