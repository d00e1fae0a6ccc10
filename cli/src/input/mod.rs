//! A file or standard input, gzipped or not, as a stream or as one slice.

mod cut;
mod gzip;
mod indentation;

use std::cell::OnceCell;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use formats::inspect::{Inspector, Visitor, Watched};
use formats::{Decode, Error, Limits, Reader};
use memmap2::Mmap;

use crate::origin::Origin;
use crate::output;
use crate::report::{Culprit, Damage};
use crate::source::{self, Source};
use cut::Cut;
use gzip::Gunzip;

pub use crate::source::{Progress, end_input_on_signal, was_interrupted};

/// A file or standard input that a command reads.
///
/// Take its first bytes with [`head`](Self::head), and then either [`load`](Self::load) and
/// [`parse`](Self::parse) it or take it as a [`stream`](Self::stream).
pub struct Input {
    name: String,
    limits: Limits,
    /// What has been read so far.
    start: Vec<u8>,
    rest: Box<dyn Read + Send>,
    /// A large plain file, to be mapped if all of it is wanted at once.
    mappable: Option<Arc<File>>,
    map: Option<Mmap>,
    progress: Progress,
    origin: OnceCell<Origin>,
}

const WORTH_MAPPING: u64 = 1 << 20;

impl Input {
    /// Opens `path`, which is standard input if it is `-`.
    pub fn open(path: &Path, limits: Limits) -> Result<Self> {
        let (name, file) = match path == Path::new("-") {
            true => ("standard input".to_owned(), source::duplicate(io::stdin())),
            false => (path.display().to_string(), File::open(path)),
        };
        let file = file.with_context(|| name.clone())?;
        output::protect_open(&file).with_context(|| name.clone())?;
        Self::from_file(name, file, limits)
    }

    /// Opens an input again, from its first byte.
    pub(crate) fn reopen(origin: &Origin, limits: Limits) -> Result<Self> {
        match origin {
            Origin::File(file) => {
                let mut file = file.try_clone()?;
                file.rewind()?;
                Self::from_file(String::new(), file, limits)
            }
            Origin::Start(bytes) => {
                Ok(Self::new(String::new(), Box::new(Cursor::new(bytes.clone())), limits))
            }
        }
    }

    /// A part of this input that had to be unwrapped, called `part` in reports.
    pub fn part(&self, part: &str, bytes: Vec<u8>) -> Self {
        Self {
            start: bytes,
            ..Self::new(format!("{} ({part})", self.name), Box::new(io::empty()), self.limits)
        }
    }

    fn from_file(name: String, mut file: File, limits: Limits) -> Result<Self> {
        // Another program may have taken the start of a redirected standard input.
        let is_at_start = file.stream_position().is_ok_and(|position| position == 0);
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file() && is_at_start);
        let copy = metadata.as_ref().and_then(|_| file.try_clone().ok()).map(Arc::new);
        let is_large = metadata.is_some_and(|metadata| metadata.len() >= WORTH_MAPPING);
        let source = Source::new(file);
        let mut input = Self {
            mappable: copy.clone().filter(|_| is_large),
            origin: copy.map_or_else(OnceCell::new, |file| Origin::File(file).into()),
            progress: source.progress(),
            ..Self::new(name, Box::new(source), limits)
        };
        if input.head(gzip::SIGNATURE.len())?.starts_with(gzip::SIGNATURE) {
            input.rest = Box::new(Gunzip::new(input.stream()));
            input.start.clear();
        }
        Ok(input)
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
            origin: OnceCell::new(),
        }
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The limits to read it within.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// How much of it has been read.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// The first `len` bytes or more, unless the input ends or fails sooner.
    pub fn head(&mut self, len: usize) -> Result<&[u8]> {
        if self.map.is_none() {
            match self.read_more(len.saturating_sub(self.start.len())) {
                Err(error) if self.start.is_empty() => return Err(self.damage(error)),
                // Whoever reads on meets the failure again, in its place.
                _ => {}
            }
        }
        Ok(self.bytes())
    }

    /// Makes all of the input available from [`bytes`](Self::bytes).
    pub fn load(&mut self) -> Result<&mut Self> {
        self.read_all(|_| {}).map_err(|error| self.damage(error))?;
        Ok(self)
    }

    /// [`load`](Self::load) for JSON, which loses its indentation if it would not fit otherwise.
    pub fn load_json(&mut self) -> Result<&mut Self> {
        let mut done = 0;
        let make_room = |json: &mut Vec<u8>| {
            indentation::remove(json, done);
            done = json.len();
        };
        self.read_all(make_room).map_err(|error| self.damage(error))?;
        self.start.shrink_to_fit();
        Ok(self)
    }

    /// Makes a failure of the stream, such as a cut in gzip, look like its end. The result keeps it.
    pub(crate) fn end_at_failure(&mut self) -> Cut {
        let (cut, rest) =
            (Cut::default(), std::mem::replace(&mut self.rest, Box::new(io::empty())));
        self.rest = Box::new(cut.watch(rest, self.start.len() as u64));
        cut
    }

    fn read_all(&mut self, mut make_room: impl FnMut(&mut Vec<u8>)) -> formats::Result<()> {
        const STEP: usize = 1 << 20;
        if let Some(file) = self.mappable.take() {
            // SAFETY: the map is only read, as plain bytes of which any value is valid, and every
            // parser checks them as it goes. Another process that shortens the file meanwhile can
            // end this one with SIGBUS, which is the accepted price of not copying it.
            #[allow(unsafe_code)]
            let map = unsafe { Mmap::map(&*file) };
            self.map = map.ok();
        }
        while self.map.is_none() && self.read_more(STEP)? > 0 {
            if self.start.len() as u64 > self.limits.allocation {
                make_room(&mut self.start);
            }
            let len = self.start.len() as u64;
            self.limits.check_allocation(len, len.min(self.limits.allocation))?;
        }
        Ok(())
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

    /// Reads a `T` that takes the whole of the loaded input, and may borrow from it.
    pub fn decode<'i, T: Decode<'i>>(&'i self) -> Result<T> {
        self.parse(|bytes, limits| {
            let mut reader = Reader::new(bytes).with_limits(limits);
            let value = reader.read()?;
            reader.finish().map(|()| value)
        })
    }

    /// Shows `inspector` what `walk` reads of the loaded input, and then what it leaves unread.
    pub fn inspect<'i, 'w, T>(
        &'i self,
        inspector: &'w Inspector<impl Visitor>,
        walk: impl FnOnce(&mut Watched<'i, 'w>) -> formats::Result<T>,
    ) -> Result<T> {
        self.parse(|bytes, limits| inspector.read(Reader::new(bytes).with_limits(limits), walk))
    }

    /// Takes the input as a stream from its first byte, which holds nothing in memory.
    pub fn stream(&mut self) -> impl Read + Send + use<> {
        (self.mappable, self.map) = (None, None);
        Cursor::new(self.start.clone())
            .chain(std::mem::replace(&mut self.rest, Box::new(io::empty())))
    }

    /// A report of `error`, with the bytes at its place if they have been read.
    pub fn damage(&self, error: Error) -> anyhow::Error {
        self.damage_in(&self.name, 0, self.bytes(), error)
    }

    /// A report of `error` in something taken out of this input, which is called `name` and has
    /// `bytes` from `base` on.
    pub fn damage_in(&self, name: &str, base: u64, bytes: &[u8], error: Error) -> anyhow::Error {
        Damage::new(name, error, base, bytes).with_origin(self.origin()).into()
    }

    /// The context for any other error in reading this input.
    pub fn culprit(&self) -> Culprit {
        Culprit { name: self.name.clone(), origin: self.origin() }
    }

    fn origin(&self) -> Origin {
        self.origin.get_or_init(|| Origin::start_of(self.bytes())).clone()
    }

    fn read_more(&mut self, most: usize) -> formats::Result<usize> {
        self.rest.by_ref().take(most as u64).read_to_end(&mut self.start).map_err(|error| {
            self.rest = Box::new(Failed(error.kind(), error.to_string()));
            Error::io(error, self.start.len() as u64)
        })
    }
}

/// What is left of a stream that has failed.
struct Failed(io::ErrorKind, String);

impl Read for Failed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::new(self.0, self.1.clone()))
    }
}

/// Opens `path` and reads all of it.
pub fn load(path: &Path, limits: Limits) -> Result<Input> {
    let mut input = Input::open(path, limits)?;
    input.load()?;
    Ok(input)
}
