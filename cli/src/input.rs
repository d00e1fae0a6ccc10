//! A file or standard input, gzipped or not, as a stream or as one slice.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result};
use flate2::read::MultiGzDecoder;
use formats::{Error, Limits};
use memmap2::Mmap;

use crate::report::Damage;
use crate::source::{Progress, Source};

pub struct Input {
    name: String,
    limits: Limits,
    /// What has been read so far.
    start: Vec<u8>,
    rest: Box<dyn Read + Send>,
    /// A large plain file, to be mapped if all of it is wanted at once.
    mappable: Option<File>,
    map: Option<Mmap>,
    progress: Progress,
}

const GZIP: &[u8] = &[0x1f, 0x8b, 0x08];
const WORTH_MAPPING: u64 = 1 << 20;

impl Input {
    /// Opens `path`, which is standard input if it is `-`.
    pub fn open(path: &Path, limits: Limits) -> Result<Self> {
        let mut input = if path == Path::new("-") {
            Self::from_source("standard input".to_owned(), Source::stdin()?, limits)
        } else {
            let name = path.display().to_string();
            let file = File::open(path).with_context(|| name.clone())?;
            let large = file
                .metadata()
                .is_ok_and(|metadata| metadata.is_file() && metadata.len() >= WORTH_MAPPING);
            Self {
                mappable: large.then(|| file.try_clone().ok()).flatten(),
                ..Self::from_source(name, Source::new(file), limits)
            }
        };
        if input.head(GZIP.len())?.starts_with(GZIP) {
            input.rest = Box::new(MultiGzDecoder::new(input.stream()));
            input.start.clear();
        }
        Ok(input)
    }

    /// A part of this input that had to be unwrapped, called `part` in reports.
    pub fn part(&self, part: &str, bytes: Vec<u8>) -> Self {
        Self {
            start: bytes,
            ..Self::new(format!("{} ({part})", self.name), Box::new(io::empty()), self.limits)
        }
    }

    fn from_source(name: String, source: Source, limits: Limits) -> Self {
        Self { progress: source.progress(), ..Self::new(name, Box::new(source), limits) }
    }

    fn new(name: String, rest: Box<dyn Read + Send>, limits: Limits) -> Self {
        Self {
            name,
            limits,
            start: Vec::new(),
            rest,
            mappable: None,
            map: None,
            progress: Progress::none(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// The first `len` bytes or more, unless the input is shorter.
    pub fn head(&mut self, len: usize) -> Result<&[u8]> {
        if self.map.is_none() {
            self.read_more(len.saturating_sub(self.start.len()))?;
        }
        Ok(self.bytes())
    }

    /// Makes all of the input available from [`bytes`](Self::bytes).
    pub fn load(&mut self) -> Result<&mut Self> {
        const STEP: usize = 1 << 20;
        if let Some(file) = self.mappable.take() {
            // SAFETY: the map is only read, as plain bytes of which any value is valid, and every
            // parser checks them as it goes. Another process that shortens the file meanwhile can
            // end this one with SIGBUS, which is the accepted price of not copying it.
            #[allow(unsafe_code)]
            let map = unsafe { Mmap::map(&file) };
            self.map = map.ok();
        }
        while self.map.is_none() && self.read_more(STEP)? > 0 {
            let len = self.start.len() as u64;
            self.limits
                .check_allocation(len, len.min(self.limits.allocation))
                .map_err(|error| self.damage(error))?;
        }
        Ok(self)
    }

    /// What has been read: all of the input after [`load`](Self::load).
    pub fn bytes(&self) -> &[u8] {
        self.map.as_deref().unwrap_or(&self.start)
    }

    /// Runs `read` on the loaded input, and turns its error into a report.
    pub fn parse<'i, T>(
        &'i self,
        read: impl FnOnce(&'i [u8], Limits) -> formats::Result<T>,
    ) -> Result<T> {
        read(self.bytes(), self.limits).map_err(|error| self.damage(error))
    }

    /// Takes the input as a stream from its first byte, which holds nothing in memory.
    pub fn stream(&mut self) -> impl Read + Send + use<> {
        (self.mappable, self.map) = (None, None);
        Cursor::new(self.start.clone())
            .chain(std::mem::replace(&mut self.rest, Box::new(io::empty())))
    }

    /// A report of `error`, with the bytes at its place if they have been read.
    pub fn damage(&self, error: Error) -> anyhow::Error {
        Damage::new(&self.name, error, 0, self.bytes()).into()
    }

    fn read_more(&mut self, most: usize) -> Result<usize> {
        let read = self.rest.by_ref().take(most as u64).read_to_end(&mut self.start);
        read.map_err(|error| self.damage(Error::io(error, self.start.len() as u64)))
    }
}

/// Opens `path` and reads all of it.
pub fn load(path: &Path, limits: Limits) -> Result<Input> {
    let mut input = Input::open(path, limits)?;
    input.load()?;
    Ok(input)
}
