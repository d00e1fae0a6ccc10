//! One raw map, backtrace or crash report of an input.

use std::cell::Cell;
use std::fmt;

use anyhow::{Result, anyhow};
use formats::inspect::{Inspector, Visitor, Watched};
use formats::{Decode, Error, Limits, Reader};
use formats_schemas::Likelihood;
use formats_schemas::cif::{self, Backtrace, Capture, CrashReport, Found, ImageMap};
use serde::Serialize;

use formats_cli::input::Input;
use formats_cli::report;

pub struct Entry<'c> {
    input: &'c Input,
    /// Only where the input holds several.
    pub place: Option<Place>,
    /// `None` for a raw map.
    capture: Option<&'c Capture>,
    held: &'c Cell<u64>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Place {
    nth: usize,
    line: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}, line {}", self.nth, self.line)
    }
}

impl<'c> Entry<'c> {
    pub fn raw(input: &'c Input, held: &'c Cell<u64>) -> Self {
        Self { input, place: None, capture: None, held }
    }

    pub fn found(
        input: &'c Input,
        held: &'c Cell<u64>,
        found: &'c Found,
        nth: Option<usize>,
    ) -> Result<Self> {
        let place = nth.map(|nth| Place { nth, line: found.line });
        let entry = Self { place, ..Self::raw(input, held) };
        match &found.capture {
            Ok(capture) => Ok(Self { capture: Some(capture), ..entry }),
            // Its offset counts characters or digits, so the input's bytes there would mislead.
            Err(error) => Err(anyhow!("{error}").context(input.culprit().called(entry.name()))),
        }
    }

    pub fn name(&self) -> String {
        let name = self.input.name();
        self.place.map_or_else(|| name.to_owned(), |place| format!("{name} ({place})"))
    }

    pub fn architecture(&self) -> Option<&'c str> {
        match self.capture? {
            Capture::Compact(container) => container.architecture.as_deref(),
            Capture::Crash(report) => report.architecture.as_deref(),
        }
    }

    pub fn crash_report(&self) -> Option<&'c CrashReport> {
        match self.capture? {
            Capture::Crash(report) => Some(report),
            Capture::Compact(_) => None,
        }
    }

    pub fn backtrace_part(&self) -> Option<Part<'c>> {
        let Capture::Compact(container) = self.capture? else { return None };
        Some(self.part(" (backtrace)", container.backtrace.as_ref()?))
    }

    pub fn map_part(&self) -> Option<Part<'c>> {
        match self.capture {
            None => Some(self.part("", self.input.bytes())),
            Some(Capture::Compact(it)) => Some(self.part(" (image map)", it.image_map.as_ref()?)),
            Some(Capture::Crash(_)) => None,
        }
    }

    pub fn backtrace(&self) -> Result<Option<Backtrace>> {
        self.backtrace_part().map(|part| part.read_leniently(|_| true)).transpose()
    }

    pub fn image_map(&self) -> Result<Option<ImageMap<'c>>> {
        let Some(part) = self.map_part() else {
            return Ok(self.crash_report().and_then(CrashReport::image_map));
        };
        // Many files start with zeros or small numbers, which pass for a map with no platform.
        let map = part.read_leniently(|map: &ImageMap| {
            let has_platform = !map.platform.is_empty() && !map.platform.contains(char::is_control);
            has_platform && map.images().len() > 0 || cif::recognise(part.bytes) != Likelihood::No
        })?;
        self.count(&map)?;
        for warning in map.warnings().iter().filter(|warning| warning.offset.is_some()) {
            report::warn(&part.name, warning);
        }
        Ok(Some(map))
    }

    /// Counts what `map` expands to towards the limits, which all entries share.
    pub fn count(&self, map: &ImageMap) -> Result<()> {
        self.hold(map.images().map(|image| image.path.len()).sum())
    }

    pub fn hold(&self, bytes: usize) -> Result<()> {
        let held = self.held.get() + bytes as u64;
        self.held.set(held);
        self.input.parse(|whole, limits| {
            limits.check_allocation(held, 0).and(limits.check_expansion(held, whole.len(), 0))
        })
    }

    fn part(&self, suffix: &str, bytes: &'c [u8]) -> Part<'c> {
        Part { name: self.name() + suffix, bytes, input: self.input }
    }
}

/// The bytes of a map or a backtrace, out of any JSON or base64.
pub struct Part<'c> {
    pub name: String,
    bytes: &'c [u8],
    input: &'c Input,
}

impl<'c> Part<'c> {
    pub fn parse<T>(&self, read: impl FnOnce(&'c [u8], Limits) -> formats::Result<T>) -> Result<T> {
        read(self.bytes, self.input.limits())
            .map_err(|error| self.input.damage_in(&self.name, 0, self.bytes, error))
    }

    /// Shows `inspector` what `walk` reads.
    pub fn inspect<'i, T>(
        &self,
        inspector: &'i Inspector<impl Visitor>,
        walk: impl FnOnce(&mut Watched<'c, 'i>) -> formats::Result<T>,
    ) -> Result<T> {
        if self.name != self.input.name() {
            inspector.begin(&self.name);
        }
        self.parse(|bytes, limits| inspector.read(Reader::new(bytes).with_limits(limits), walk))
    }

    /// Reads a value. Like Swift it passes over what follows a convincing one, but it says so.
    fn read_leniently<T: Decode<'c>>(&self, is_convincing: impl FnOnce(&T) -> bool) -> Result<T> {
        self.parse(|bytes, limits| {
            let mut reader = Reader::new(bytes).with_limits(limits);
            let value = reader.read()?;
            match reader.finish() {
                Ok(()) => {}
                Err(left_over) if is_convincing(&value) => report::warn(&self.name, left_over),
                Err(_) => return Err(Error::invalid("no image map starts", 0)),
            }
            Ok(value)
        })
    }
}
