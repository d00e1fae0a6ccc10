//! Errors and warnings, on standard error.

use std::fmt::{self, Display, Write as _};
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use formats::{ErrorKind, Limit};

use crate::origin::Origin;
use crate::text::Printable;

/// A fault in a file, with the bytes around it.
#[derive(Debug)]
pub struct Damage {
    name: String,
    error: formats::Error,
    /// The offset of `excerpt`.
    start: u64,
    excerpt: Vec<u8>,
    origin: Option<Origin>,
}

const ROW: u64 = 16;

impl Damage {
    /// `error` in the input called `name`, of which `bytes` are the part from `base` on.
    pub fn new(name: &str, error: formats::Error, base: u64, bytes: &[u8]) -> Self {
        let start = error.offset().saturating_sub(ROW / 4).max(base);
        let known = bytes
            .get((start - base) as usize..)
            .filter(|_| error.offset() >= base)
            .unwrap_or_default();
        Self {
            name: name.to_owned(),
            error,
            start,
            excerpt: known.iter().copied().take(ROW as usize).collect(),
            origin: None,
        }
    }

    pub fn with_origin(self, origin: Origin) -> Self {
        // A stream that fails says nothing against its content.
        Self { origin: Some(origin).filter(|_| self.error.kind() != ErrorKind::Io), ..self }
    }

    /// The lines under the message.
    fn details(&self) -> Result<String, fmt::Error> {
        let mut lines = String::new();
        if !self.excerpt.is_empty() {
            let bytes: Vec<String> =
                self.excerpt.iter().map(|byte| format!("{byte:02x}")).collect();
            let text: String = self
                .excerpt
                .iter()
                .map(|byte| if (b' '..=b'~').contains(byte) { char::from(*byte) } else { '.' })
                .collect();
            writeln!(lines, "{:>10} | {:<47} | {text}", self.start, bytes.join(" "))?;
            writeln!(
                lines,
                "{:>10} | {:>2$}",
                "",
                "^^",
                (self.error.offset() - self.start) as usize * 3 + 2
            )?;
        }
        let flag = match self.error.kind() {
            ErrorKind::Limit(Limit::Depth) => "--max-depth",
            ErrorKind::Limit(Limit::Allocation) => "--max-allocation",
            ErrorKind::Limit(Limit::Expansion) => "--max-expansion",
            _ => return Ok(lines),
        };
        writeln!(lines, "If you trust the file, raise the limit with {flag}.")?;
        Ok(lines)
    }
}

impl Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.error)
    }
}

impl std::error::Error for Damage {}

/// The input that an error is about. It prints as its name.
#[derive(Debug)]
pub struct Culprit {
    pub name: String,
    pub origin: Origin,
}

impl Display for Culprit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// The input that could not be read, if that is what `error` says.
pub fn origin_of(error: &anyhow::Error) -> Option<&Origin> {
    let damaged = error.downcast_ref::<Damage>().and_then(|damage| damage.origin.as_ref());
    damaged.or_else(|| error.downcast_ref::<Culprit>().map(|culprit| &culprit.origin))
}

/// An error, with a line of advice to print under it.
#[derive(Debug)]
pub struct Advised {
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
pub fn conclude(result: anyhow::Result<()>) -> ExitCode {
    match result {
        Err(failure) if !is_closed_pipe(&failure) => {
            error(&failure);
            ExitCode::from(if failure.is::<Usage>() { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}

pub fn is_limit(error: &anyhow::Error) -> bool {
    error.downcast_ref().is_some_and(|it: &Damage| matches!(it.error.kind(), ErrorKind::Limit(_)))
}

pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let kind = |cause: &(dyn std::error::Error + 'static)| {
        let json = || cause.downcast_ref::<serde_json::Error>()?.io_error_kind();
        let codec = || Some(cause.downcast_ref::<formats::Error>()?.cause::<io::Error>()?.kind());
        cause.downcast_ref().map(io::Error::kind).or_else(json).or_else(codec)
    };
    error.chain().any(|cause| kind(cause) == Some(io::ErrorKind::BrokenPipe))
}

fn say(level: &str, colour: &str, message: &str, details: &str) {
    let coloured = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let level = if coloured { format!("\x1b[{colour}m{level}\x1b[0m") } else { level.to_owned() };
    // There is nowhere left to report a failure of standard error.
    let _ =
        io::stderr().write_all(format!("{level}: {}\n{details}", Printable(message)).as_bytes());
}
