//! Telling the dialects apart.

use formats::{Decode, Error, Result};

use super::records::{Clock, TracerRecord};

/// The layout of a trace.
///
/// ```
/// use formats_schemas::dumpalloc::Dialect;
///
/// assert_eq!(Dialect::detect(b"PROC")?, Dialect::Tagged);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// What the tracer has written since 2014, with a time on each record.
    Timed,
    /// What the first tracer writes.
    Untimed,
    /// The FOURCC records of the published document, which have no sizes or load addresses.
    Tagged,
}

/// What the start of a trace says about one dialect.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    No,
    /// The header is whole, but no object follows it.
    Damaged,
    /// The header is cut, and possible as far as it goes.
    Cut,
    Whole,
}

const LONGEST_COMMAND: usize = 511;

impl Dialect {
    /// How many bytes [`detect`](Self::detect) looks at, at most.
    pub const HEAD_LEN: usize = 535;

    /// The dialect of the trace that starts with `head`. For a trace that is cut or damaged in its
    /// first records, the likeliest.
    ///
    /// # Errors
    /// If `head` is not the start of a trace.
    pub fn detect(head: &[u8]) -> Result<Self> {
        match Self::best_fit(head) {
            (_, Fit::No) => Err(Error::invalid("not a dumpalloc trace", 0).with_found(head)),
            (dialect, _) => Ok(dialect),
        }
    }

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Timed => "timed",
            Self::Untimed => "untimed",
            Self::Tagged => "tagged",
        }
    }

    /// The context of its [`TracerRecord`]s, unless it is the tagged dialect.
    pub fn clock(self) -> Option<Clock> {
        match self {
            Self::Timed => Some(Clock::Present),
            Self::Untimed => Some(Clock::Absent),
            Self::Tagged => None,
        }
    }

    pub(super) fn best_fit(head: &[u8]) -> (Self, Fit) {
        if [b"PROC", b"OBJE", b"ALOC", b"DALC"].iter().any(|tag| head.starts_with(*tag)) {
            return (Self::Tagged, Fit::Whole);
        }
        // A timed trace of process 3 also fits the untimed dialect, so a tie goes to the timed.
        let (timed, untimed) = (fit(head, Clock::Present), fit(head, Clock::Absent));
        if timed >= untimed { (Self::Timed, timed) } else { (Self::Untimed, untimed) }
    }
}

fn fit(head: &[u8], clock: Clock) -> Fit {
    const HEADER: &[u8] = &[0; 4];
    const OBJECT: [u8; 4] = [3, 0, 0, 0];
    let head = &head[..head.len().min(Dialect::HEAD_LEN)];
    match TracerRecord::decode_prefix_with(head, clock) {
        Ok((TracerRecord::Header { time, pid, command }, rest)) => {
            let possible = time.unwrap_or(0) <= u32::MAX.into()
                && pid != 0
                && command.len() <= LONGEST_COMMAND
                && !command.contains(&0);
            match rest.first_chunk() {
                _ if !possible => Fit::No,
                // The first twelve bytes of a timed trace are an untimed header with no command.
                None if command.is_empty() => Fit::Cut,
                None | Some(&OBJECT) => Fit::Whole,
                Some(_) if command.is_empty() => Fit::No,
                Some(_) => Fit::Damaged,
            }
        }
        Err(error)
            if head.starts_with(HEADER)
                && error.needed().is_some_and(|needed| {
                    head.len().saturating_add(needed) < Dialect::HEAD_LEN
                }) =>
        {
            Fit::Cut
        }
        _ => Fit::No,
    }
}
