//! One stream of events over the three dialects.

use core::time::Duration;

use formats::{Decode, Error, Limits, Mode, Reader, Records, Result, Seq};

use super::Dialect;
use super::records::{Clock, ScriptFrame, TaggedFrame, TaggedRecord, TracerRecord};

/// Something that the traced process did.
///
/// A time is since the machine started, or in the tagged dialect since 1970. What a dialect does not
/// record is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Tracing began.
    #[non_exhaustive]
    Process {
        /// When.
        time: Option<Duration>,
        /// The process ID.
        pid: u32,
        /// The program's name as it was typed.
        command: &'a [u8],
    },
    /// An executable or library was loaded.
    #[non_exhaustive]
    Object {
        /// When it was noticed, which may be after its first frames.
        time: Option<Duration>,
        /// What is added to its own addresses.
        base: Option<u64>,
        /// Its path.
        path: &'a [u8],
    },
    /// A block was allocated.
    #[non_exhaustive]
    Allocation {
        /// When.
        time: Option<Duration>,
        /// The block, or 0 if the call failed.
        address: u64,
        /// The low 32 bits of the size asked for.
        size: Option<u32>,
        /// Who asked.
        stack: Stack<'a>,
    },
    /// A block was freed. It may be one whose allocation was not traced.
    #[non_exhaustive]
    Free {
        /// When.
        time: Option<Duration>,
        /// The block.
        address: u64,
    },
}

/// The calls that led to an allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stack<'a>(Frames<'a>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Frames<'a> {
    /// The return addresses as they are in the trace, which keeps an event small.
    Tracer {
        native: &'a [[u8; 8]],
        script: Seq<'a, ScriptFrame<'a>>,
    },
    Tagged(OpenStack<'a>),
}

/// The records after `ALOC`. Whatever ends the stack must be whole, or the allocation is incomplete.
#[derive(Clone, Debug, PartialEq, Eq, Decode)]
struct OpenStack<'a> {
    #[format(stop_before = |record| frame_of(record).is_none() && !matches!(record, TaggedRecord::Unknown { .. }))]
    stack: Seq<'a, TaggedRecord<'a>>,
}

/// A call in a [`Stack`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Frame<'a> {
    /// A return address. Those of a 32-bit process are sign-extended.
    Native(u64),
    /// A call in an interpreted language.
    Script(ScriptFrame<'a>),
    /// A frame of the tagged dialect with this unknown type.
    Unknown([u8; 4]),
}

fn frame_of<'a>(record: &TaggedRecord<'a>) -> Option<Frame<'a>> {
    let TaggedRecord::Frame { frame, .. } = *record else { return None };
    match frame {
        TaggedFrame::Native(address) => Some(Frame::Native(address)),
        TaggedFrame::Script(frame) => Some(Frame::Script(frame)),
        TaggedFrame::Unknown(tag) => Some(Frame::Unknown(tag)),
        TaggedFrame::End => None,
    }
}

impl Event<'_> {
    /// When it happened, if that is recorded.
    #[inline]
    pub fn time(&self) -> Option<Duration> {
        let (Self::Process { time, .. }
        | Self::Object { time, .. }
        | Self::Allocation { time, .. }
        | Self::Free { time, .. }) = self;
        *time
    }
}

impl<'a> Stack<'a> {
    /// The frames as little-endian words, if they are all the tracer's return addresses.
    #[cfg(feature = "std")]
    #[inline]
    pub(super) fn as_addresses(&self) -> Option<&'a [u8]> {
        match &self.0 {
            Frames::Tracer { native, script } if script.is_empty() => Some(native.as_flattened()),
            _ => None,
        }
    }

    /// The frames, innermost first. The tracer's script frames come after all its native ones.
    pub fn frames(&self) -> impl Iterator<Item = Frame<'a>> {
        let (native, script, tagged) = match &self.0 {
            Frames::Tracer { native, script } => (*native, Some(script), None),
            Frames::Tagged(open) => (&[][..], None, Some(&open.stack)),
        };
        let native = native.iter().map(|address| Frame::Native(u64::from_le_bytes(*address)));
        let script = script.into_iter().flatten().map(Frame::Script);
        native
            .chain(script)
            .chain(tagged.into_iter().flatten().filter_map(|record| frame_of(&record)))
    }

    /// The number of frames.
    #[inline]
    pub fn depth(&self) -> usize {
        match &self.0 {
            Frames::Tracer { native, script } => native.len() + script.len(),
            Frames::Tagged(_) => self.frames().count(),
        }
    }
}

/// The next event, or `None` for a record that means nothing by itself.
pub(super) struct Step<'a>(pub(super) Option<Event<'a>>);

impl<'a> Decode<'a, Dialect> for Step<'a> {
    #[inline(always)]
    fn read(reader: &mut Reader<'a, impl Mode>, dialect: &mut Dialect) -> Result<Self> {
        match dialect.clock() {
            Some(clock) => tracer_event(reader, clock).map(|event| Self(Some(event))),
            None => tagged_event(reader).map(Self),
        }
    }
}

#[inline(always)]
fn tracer_event<'a>(reader: &mut Reader<'a, impl Mode>, clock: Clock) -> Result<Event<'a>> {
    let (offset, seconds) = (reader.offset(), |time: Option<u64>| time.map(Duration::from_secs));
    Ok(match reader.read_with(clock)? {
        // A run of zeros, which `exec` in a child leaves, would read as headers.
        TracerRecord::Header { .. } if offset != 0 => {
            return Err(Error::invalid("zeros or a second header", offset));
        }
        TracerRecord::Header { time, pid, command } => {
            Event::Process { time: seconds(time), pid, command }
        }
        TracerRecord::Object { time, base, path } => {
            Event::Object { time: seconds(time), base: Some(base), path }
        }
        TracerRecord::Free { time, address } => Event::Free { time: seconds(time), address },
        TracerRecord::Allocation { time, address, size, stack } => Event::Allocation {
            time: seconds(time),
            address,
            size: Some(size),
            stack: Stack(Frames::Tracer {
                native: stack.native.as_bytes().unwrap_or_default().as_chunks().0,
                script: stack.script.unwrap_or_default(),
            }),
        },
    })
}

#[inline(always)]
fn tagged_event<'a>(reader: &mut Reader<'a, impl Mode>) -> Result<Option<Event<'a>>> {
    Ok(Some(match reader.read()? {
        TaggedRecord::Process { pid, name, .. } => {
            Event::Process { time: None, pid, command: name }
        }
        TaggedRecord::Object { path, .. } => Event::Object { time: None, base: None, path },
        TaggedRecord::Free { address, .. } => Event::Free { time: None, address },
        TaggedRecord::Allocation { address, seconds, nanoseconds, .. } => {
            let time =
                u64::try_from(seconds).ok().map(|seconds| Duration::new(seconds, nanoseconds));
            let stack = reader.within(
                "Allocation",
                #[inline(always)]
                |reader| reader.read(),
            )?;
            Event::Allocation { time, address, size: None, stack: Stack(Frames::Tagged(stack)) }
        }
        TaggedRecord::Frame { .. } | TaggedRecord::Unknown { .. } => return Ok(None),
    }))
}

/// The events of a trace in memory. A cut or damaged trace yields all that is whole, then an error.
///
/// See the [module](super) for an example.
#[derive(Debug)]
pub struct Events<'a> {
    steps: Records<'a, Step<'a>, Dialect>,
    dialect: Dialect,
}

impl<'a> Events<'a> {
    /// The events in `bytes`, with the default limits.
    ///
    /// # Errors
    /// If `bytes` are not a trace.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        Self::with_limits(bytes, Limits::DEFAULT)
    }

    /// The events in `bytes`.
    ///
    /// # Errors
    /// If `bytes` are not a trace.
    pub fn with_limits(bytes: &'a [u8], limits: Limits) -> Result<Self> {
        let dialect = Dialect::detect(bytes)?;
        Ok(Self { steps: Records::new(Reader::new(bytes).with_limits(limits), dialect), dialect })
    }

    /// The trace's dialect.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }
}

impl<'a> Iterator for Events<'a> {
    type Item = Result<Event<'a>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.steps.find_map(|step| step.map(|step| step.0).transpose())
    }
}
