//! Errors and warnings, on standard error.

use std::fmt::{self, Display, Write as _};
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use formats::inspect::Fault;
use formats::{ErrorKind, Limit};

use crate::origin::Origin;
use crate::text::Printable;

/// A fault in a file, with the bytes around it.
#[derive(Debug)]
pub struct Damage {
    pub(crate) name: String,
    pub(crate) fault: Fault,
    origin: Option<Origin>,
}

const ROW: usize = 16;

impl Damage {
    /// `error` in the input called `name`, of which `bytes` are the part from `base` on.
    pub fn new(name: &str, error: formats::Error, base: u64, bytes: &[u8]) -> Self {
        Self::of_fault(name, &Fault::new(&error).among(base, bytes))
    }

    fn of_fault(name: &str, fault: &Fault) -> Self {
        Self { name: name.to_owned(), fault: fault.clone(), origin: None }
    }

    pub(crate) fn with_origin(self, origin: Origin) -> Self {
        // A stream that fails says nothing against its content.
        Self { origin: Some(origin).filter(|_| self.fault.kind() != ErrorKind::Io), ..self }
    }

    /// A row of bytes from just before the fault, and its offset.
    fn row(&self) -> Option<(u64, &[u8])> {
        let (base, bytes) = self.fault.excerpt();
        let skipped = self.fault.offset().checked_sub(base)?.saturating_sub(ROW as u64 / 4);
        let row = bytes.get(usize::try_from(skipped).ok()?..)?.chunks(ROW).next()?;
        Some((base + skipped, row))
    }

    /// The lines under the message.
    fn details(&self) -> Result<String, fmt::Error> {
        let mut lines = String::new();
        if let Some((start, row)) = self.row() {
            let bytes: Vec<String> = row.iter().map(|byte| format!("{byte:02x}")).collect();
            let text: String = row
                .iter()
                .map(|byte| if (b' '..=b'~').contains(byte) { char::from(*byte) } else { '.' })
                .collect();
            writeln!(lines, "{:>10} | {:<47} | {text}", start, bytes.join(" "))?;
            writeln!(
                lines,
                "{:>10} | {:>2$}",
                "",
                "^^",
                (self.fault.offset() - start) as usize * 3 + 2
            )?;
        }
        if let ErrorKind::Limit(limit) = self.fault.kind() {
            advice_on(limit).iter().try_for_each(|advice| writeln!(lines, "{advice}"))?;
        }
        Ok(lines)
    }
}

impl Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.fault)
    }
}

impl std::error::Error for Damage {}

/// How to raise `limit`.
pub(crate) fn advice_on(limit: Limit) -> Option<String> {
    let flag = match limit {
        Limit::Depth => "--max-depth",
        Limit::Allocation => "--max-allocation",
        Limit::Expansion => "--max-expansion",
        _ => return None,
    };
    Some(format!("If you trust the file, raise the limit with {flag}."))
}

/// The damage that a reader went past.
#[derive(Default)]
pub(crate) struct Faults {
    first: Vec<Fault>,
    count: usize,
}

impl Faults {
    pub fn add(&mut self, fault: &Fault) {
        const MOST_REPORTED: usize = 10;
        self.count += 1;
        self.first.extend((self.count <= MOST_REPORTED).then(|| fault.clone()));
    }

    /// Reports the first faults of the input called `name`, and fails if there are any or `read` did.
    pub fn conclude(&self, name: &str, read: anyhow::Result<()>) -> anyhow::Result<()> {
        let mut errors: Vec<anyhow::Error> =
            self.first.iter().map(|fault| Damage::of_fault(name, fault).into()).collect();
        let more = self.count - self.first.len();
        errors.extend((more > 0).then(|| anyhow::anyhow!("{name}: and {more} more")));
        errors.extend(read.err());
        let last = errors.pop();
        errors.iter().for_each(error);
        last.map_or(Ok(()), Err)
    }
}

/// The input that an error is about. It prints as its name.
#[derive(Debug)]
pub struct Culprit {
    pub(crate) name: String,
    pub(crate) origin: Origin,
}

impl Culprit {
    /// The same input under another name, such as that of a part of it.
    #[must_use]
    pub fn called(self, name: String) -> Self {
        Self { name, ..self }
    }
}

impl Display for Culprit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// The input that could not be read, if that is what `error` says.
pub(crate) fn origin_of(error: &anyhow::Error) -> Option<&Origin> {
    let damaged = error.downcast_ref::<Damage>().and_then(|damage| damage.origin.as_ref());
    damaged.or_else(|| error.downcast_ref::<Culprit>().map(|culprit| &culprit.origin))
}

/// An error, with a line of advice to print under it.
#[derive(Debug)]
pub(crate) struct Advised {
    pub error: anyhow::Error,
    pub advice: String,
}

impl Display for Advised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", self.error)
    }
}

impl std::error::Error for Advised {}

/// A mistake on the command line that only shows once the input is known.
#[derive(Debug)]
pub struct Usage(String);

impl Usage {
    /// An error that says `message`, and ends the run with status 2.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Warns about the input called `name`.
pub fn warn(name: &str, message: impl Display) {
    say("warning", "1;33", &format!("{name}: {message}"), "");
}

/// Prints `error`, for a command that goes on after it.
pub fn error(error: &anyhow::Error) {
    say("error", "1;31", &format!("{error:#}"), &details(error));
}

fn details(error: &anyhow::Error) -> String {
    if let Some(Advised { error, advice }) = error.downcast_ref() {
        return format!("{}{advice}\n", details(error));
    }
    error.downcast_ref::<Damage>().and_then(|damage| damage.details().ok()).unwrap_or_default()
}

/// Prints the error of a command that failed, and gives the exit status.
pub(crate) fn conclude(result: anyhow::Result<()>) -> ExitCode {
    match result {
        Err(failure) if !is_closed_pipe(&failure) => {
            error(&failure);
            ExitCode::from(if failure.is::<Usage>() { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Whether `error` is that an input passed a limit.
pub fn is_limit(error: &anyhow::Error) -> bool {
    error.downcast_ref().is_some_and(|it: &Damage| matches!(it.fault.kind(), ErrorKind::Limit(_)))
}

pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let kind = |cause: &(dyn std::error::Error + 'static)| {
        let json = || cause.downcast_ref::<serde_json::Error>()?.io_error_kind();
        let codec = || Some(cause.downcast_ref::<formats::Error>()?.cause::<io::Error>()?.kind());
        cause.downcast_ref().map(io::Error::kind).or_else(json).or_else(codec)
    };
    error.chain().any(|cause| kind(cause) == Some(io::ErrorKind::BrokenPipe))
}

/// Whether `stream` is a terminal whose user has not turned colour off.
pub(crate) fn takes_colour(stream: impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn say(level: &str, colour: &str, message: &str, details: &str) {
    let coloured = takes_colour(io::stderr());
    let level = if coloured { format!("\x1b[{colour}m{level}\x1b[0m") } else { level.to_owned() };
    // There is nowhere left to report a failure of standard error.
    let _ =
        io::stderr().write_all(format!("{level}: {}\n{details}", Printable(message)).as_bytes());
}
