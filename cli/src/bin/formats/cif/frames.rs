//! `formats cif frames`

use std::io::{self, Write};
use std::iter::repeat_n;

use anyhow::{Result, bail};
use formats_schemas::cif::{CrashFrame, Frame, Run, WordSize};
use serde::{Serialize, Serializer};

use super::contents::Contents;
use super::entry::{Entry, Place};
use super::location::{Location, Locator};
use crate::table::Table;
use formats_cli::text::Printable;
use formats_cli::{json, output};

/// A frame, with the keys of Swift's crash reports.
#[derive(Serialize)]
struct Row<'c> {
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<u64>,
    #[serde(flatten)]
    location: Option<Location>,
    #[serde(skip_serializing_if = "Option::is_none")]
    image_name: Option<&'c str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    symbol: Option<&'c str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    #[serde(skip)]
    repeats: u64,
}

impl<'c> Row<'c> {
    fn new(Run { frame, count: repeats }: Run, locator: Option<&Locator>) -> Self {
        let (kind, count) = match frame {
            Frame::ProgramCounter(_) => ("programCounter", None),
            Frame::ReturnAddress(_) => ("returnAddress", None),
            Frame::AsyncResumePoint(_) => ("asyncResumePoint", None),
            Frame::Omitted(count) => ("omittedFrames", Some(count)),
            Frame::Truncated => ("truncated", None),
            _ => ("unknown", None),
        };
        Self {
            kind,
            address: frame.address().map(|address| format!("{address:#x}")),
            count,
            location: frame.lookup_address().and_then(|address| locator?.locate(address)),
            image_name: None,
            symbol: None,
            source: None,
            repeats,
        }
    }

    fn reported(reported: &'c CrashFrame, locator: Option<&Locator>) -> Self {
        Self {
            image_name: reported.image_name.as_deref(),
            symbol: reported.symbol.as_deref(),
            source: reported.source.as_ref().map(ToString::to_string),
            ..Self::new(Run { frame: reported.frame, count: 1 }, locator)
        }
    }

    /// A long path can make the listing far larger than the file.
    fn weight(&self) -> usize {
        let names = self.location.as_ref().map_or(0, |it| it.image.len() + it.build_id.len());
        names.div_ceil(4).max(16)
    }
}

/// A backtrace, or one thread of a crash report.
#[derive(Serialize)]
struct Stack<'c> {
    #[serde(flatten)]
    place: Option<Place>,
    architecture: Option<&'c str>,
    word_size: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    thread: Option<Thread<'c>>,
    #[serde(serialize_with = "one_by_one")]
    frames: Vec<Row<'c>>,
}

#[derive(Serialize)]
struct Thread<'c> {
    index: usize,
    name: Option<&'c str>,
    crashed: bool,
    /// What went wrong, in the thread that crashed.
    description: Option<&'c str>,
}

fn one_by_one<S: Serializer>(rows: &[Row], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rows.iter().flat_map(|row| repeat_n(row, row.repeats as usize)))
}

pub fn list(contents: &Contents, as_json: bool) -> Result<()> {
    contents.each(stacks_of, |stacks| {
        let stacks: Vec<Stack> = stacks.into_iter().flatten().collect();
        if as_json {
            return print_json(&stacks, contents);
        }
        output::print(|out| {
            for (index, stack) in stacks.iter().enumerate() {
                write!(out, "{}", if index > 0 { "\n" } else { "" })?;
                stack.print(out)?;
            }
            Ok(())
        })
    })
}

fn stacks_of(entry: Entry<'_>) -> Result<Vec<Stack<'_>>> {
    let (backtrace, map) = (entry.backtrace()?, entry.image_map()?);
    let locator = map.as_ref().map(Locator::new);
    let locator = locator.as_ref();
    match (backtrace, entry.crash_report()) {
        (Some(backtrace), _) => {
            let rows = backtrace.runs().iter().map(|run| Row::new(*run, locator));
            Ok(vec![Stack::new(&entry, backtrace.word_size, rows)?])
        }
        (None, Some(report)) if report.threads.is_empty() => {
            bail!("{}: this crash report has no threads", entry.name())
        }
        (None, Some(report)) => (report.threads.iter().enumerate())
            .map(|(index, thread)| {
                let rows = thread.frames.iter().map(|frame| Row::reported(frame, locator));
                let (name, crashed) = (thread.name.as_deref(), thread.crashed);
                let description = report.description.as_deref().filter(|_| crashed);
                // Each thread repeats what the report says once.
                let repeated = description.into_iter().chain(entry.architecture());
                entry.hold(size_of::<Stack>() + repeated.map(str::len).sum::<usize>())?;
                let thread = Some(Thread { index, name, crashed, description });
                Ok(Stack { thread, ..Stack::new(&entry, report.word_size(), rows)? })
            })
            .collect(),
        (None, None) => bail!(
            "{}: this is an image map without a backtrace; `formats cif list` shows it",
            entry.name()
        ),
    }
}

fn print_json(stacks: &[Stack], contents: &Contents) -> Result<()> {
    #[derive(Serialize)]
    struct Listing<'l> {
        #[serde(flatten)]
        foremost: Option<&'l Stack<'l>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        backtraces: Option<&'l [Stack<'l>]>,
    }

    let rows = stacks.iter().flat_map(|stack| &stack.frames);
    let weights = rows.map(|row| row.repeats.saturating_mul(row.weight() as u64));
    let weight = weights.fold(0, u64::saturating_add);
    contents.input().parse(|bytes, limits| limits.check_expansion(weight, bytes.len(), 0))?;

    let has_failed = |stack: &&Stack| stack.thread.as_ref().is_none_or(|thread| thread.crashed);
    let foremost = stacks.iter().find(has_failed).or(stacks.first());
    let backtraces = (stacks.len() > 1).then_some(stacks);
    json::print(&Listing { foremost, backtraces }, 2)
}

impl<'c> Stack<'c> {
    fn new(
        entry: &Entry<'c>,
        word_size: WordSize,
        rows: impl Iterator<Item = Row<'c>>,
    ) -> Result<Self> {
        Ok(Self {
            place: entry.place,
            architecture: entry.architecture(),
            word_size: word_size.bits(),
            thread: None,
            frames: rows
                .map(|row| entry.hold(row.weight()).map(|()| row))
                .collect::<Result<_>>()?,
        })
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        let place = self.place.map(|place| place.to_string());
        let heading = place.into_iter().chain(self.thread.as_ref().map(Thread::heading));
        if let Some(heading) = heading.reduce(|place, thread| format!("{place}, {thread}")) {
            writeln!(out, "{}", Printable(&heading))?;
        }
        self.table().print(out)
    }

    fn table(&self) -> Table<7> {
        let addr2line = Location::heading(self.frames.iter().flat_map(|row| &row.location));
        let symbol = if self.frames.iter().any(|row| row.symbol.is_some()) { "symbol" } else { "" };
        let mut table =
            Table::new([">frame", "kind", ">address", ">offset", addr2line, "image", symbol]);
        let mut number = 0_u64;
        for row in &self.frames {
            let frames = row.count.unwrap_or(1).saturating_mul(row.repeats);
            let numbers = match frames {
                ..=1 => number.to_string(),
                _ => format!("{number}-{}", number.saturating_add(frames - 1)),
            };
            let location = row.location.as_ref();
            let image = location.map(|it| &*it.image).or(row.image_name);
            let source = row.source.as_ref().map(|source| format!(" at {source}"));
            table.push([
                numbers,
                row.kind.to_owned(),
                row.address.clone().unwrap_or_default(),
                location.map(|it| it.offset.clone()).unwrap_or_default(),
                location.map(|it| it.cell_under(addr2line)).unwrap_or_default(),
                image.unwrap_or_default().to_owned(),
                row.symbol.unwrap_or_default().to_owned() + &source.unwrap_or_default(),
            ]);
            number = number.saturating_add(frames);
        }
        table
    }
}

impl Thread<'_> {
    fn heading(&self) -> String {
        let name = self.name.map(|name| format!(" \"{name}\"")).unwrap_or_default();
        let fate = if self.crashed { " crashed" } else { "" };
        let cause = self.description.map(|cause| format!(": {cause}")).unwrap_or_default();
        format!("thread {}{name}{fate}{cause}", self.index)
    }
}
