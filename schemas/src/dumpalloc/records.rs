//! The wire layout of the three dialects. Names and paths are bytes, which need not be UTF-8.
//!
//! ```
//! use formats::{Decode, Encode};
//! use formats_schemas::dumpalloc::records::{Clock, TracerRecord};
//!
//! let free = TracerRecord::Free { time: None, address: 0x10 };
//! let bytes = free.encode_with(Clock::Absent)?;
//! assert_eq!(bytes, b"\x02\0\0\0\x10\0\0\0\0\0\0\0");
//! assert_eq!(TracerRecord::decode_with(&bytes, Clock::Absent)?, free);
//! # Ok::<(), formats::Error>(())
//! ```

use formats::{Decode, Describe, Encode, Seq};

use super::null_frame::NullFrame;

/// Whether the tracer's records have times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// The timed dialect.
    Present,
    /// The untimed dialect.
    Absent,
}

/// A record of the timed or the untimed dialect. Times are seconds since the machine started.
#[derive(Clone, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(formats::Json))]
#[format(little, tag_type = u32, context(clock: Clock))]
pub enum TracerRecord<'a> {
    /// The first record, and only that.
    #[format(tag = 0)]
    Header {
        /// When tracing began.
        #[format(when = clock == Clock::Present, json(optional, number))]
        time: Option<u64>,
        /// The process ID.
        pid: u32,
        /// The program's name as it was typed.
        #[format(len_prefix = u32, json(text))]
        command: &'a [u8],
    },
    /// A block was allocated.
    #[format(tag = 1)]
    Allocation {
        /// When.
        #[format(when = clock == Clock::Present, json(optional, number))]
        time: Option<u64>,
        /// The block, or 0 if the call failed.
        #[format(json(hex))]
        address: u64,
        /// The low 32 bits of the size asked for.
        size: u32,
        /// Who asked.
        #[format(context = time, json(flatten))]
        stack: TracerStack<'a>,
    },
    /// A block was freed.
    #[format(tag = 2)]
    Free {
        /// When.
        #[format(when = clock == Clock::Present, json(optional, number))]
        time: Option<u64>,
        /// The block.
        #[format(json(hex))]
        address: u64,
    },
    /// An executable or library was loaded.
    #[format(tag = 3)]
    Object {
        /// When it was noticed.
        #[format(when = clock == Clock::Present, json(optional, number))]
        time: Option<u64>,
        /// What is added to its own addresses.
        #[format(json(hex))]
        base: u64,
        /// Its path; `??` or empty for some executables.
        #[format(len_prefix = u32, json(text))]
        path: &'a [u8],
    },
}

/// The stack of an allocation in the timed or the untimed dialect.
#[derive(Clone, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(formats::Json))]
#[format(little, context(time: Option<u64>), after(magic = 0_u64))]
pub struct TracerStack<'a> {
    /// Return addresses, innermost first.
    #[format(stop_before = |address| *address <= 1, json(hex, name = "frames"))]
    pub native: Seq<'a, u64>,
    /// Whether the unwinder's zero address follows. Only what comes next tells it from the end.
    #[format(with = NullFrame { time }, generate = |source| time.is_some() && source.flip())]
    #[format(json(optional))]
    pub null_frame: bool,
    /// The interpreter's frames, innermost first, if its add-on was loaded.
    #[format(marker = 1_u64, terminator = 0_u32, json(optional))]
    #[format(assert(script.is_none() || time.is_some(), "the untimed dialect has no script frames"))]
    pub script: Option<Seq<'a, ScriptFrame<'a>>>,
}

/// A call in an interpreted language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(formats::Json))]
#[format(little)]
pub struct ScriptFrame<'a> {
    /// The function's name.
    #[format(len_prefix = u32, json(text))]
    pub function: &'a [u8],
    /// Its source file, which may be empty.
    #[format(len_prefix = u32, json(text))]
    pub file: &'a [u8],
    /// A line in that file.
    pub line: u32,
}

/// A record of the tagged dialect. Each keeps the bytes after its known fields as `spare`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(formats::Json))]
#[format(little, tag_type = [u8; 4], len_prefix = u32)]
pub enum TaggedRecord<'a> {
    /// The traced process.
    #[format(tag = b"PROC")]
    Process {
        /// Its ID.
        pid: u32,
        /// Its name.
        #[format(len_prefix = u32, json(text))]
        name: &'a [u8],
        /// Bytes of no known meaning.
        #[format(rest, json(optional))]
        spare: &'a [u8],
    },
    /// An executable or library was loaded.
    #[format(tag = b"OBJE")]
    Object {
        /// Its path.
        #[format(len_prefix = u32, json(text))]
        path: &'a [u8],
        /// Bytes of no known meaning.
        #[format(rest, json(optional))]
        spare: &'a [u8],
    },
    /// A block was allocated. Its frames follow.
    #[format(tag = b"ALOC")]
    Allocation {
        /// The block, or 0 if the call failed.
        #[format(json(hex))]
        address: u64,
        /// When, in UNIX time.
        #[format(json(number))]
        seconds: i64,
        /// The fraction of that second.
        nanoseconds: u32,
        /// Bytes of no known meaning.
        #[format(rest, json(optional))]
        spare: &'a [u8],
    },
    /// A frame of the last allocation.
    #[format(tag = b"FRAM", json(flatten, via = super::json::FrameEntry<'a>))]
    Frame {
        /// The frame.
        frame: TaggedFrame<'a>,
        /// Bytes of no known meaning.
        #[format(rest)]
        spare: &'a [u8],
    },
    /// A block was freed.
    #[format(tag = b"DALC")]
    Free {
        /// The block.
        #[format(json(hex))]
        address: u64,
        /// Bytes of no known meaning.
        #[format(rest, json(optional))]
        spare: &'a [u8],
    },
    /// A record of another type.
    #[format(other)]
    Unknown {
        /// Its type.
        #[format(json(text))]
        tag: [u8; 4],
        /// Its payload.
        #[format(rest)]
        body: &'a [u8],
    },
}

/// A frame of the tagged dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(formats::Json))]
#[format(little, tag_type = [u8; 4])]
pub enum TaggedFrame<'a> {
    /// A return address.
    #[format(tag = b"NTVE")]
    Native(#[format(json(hex))] u64),
    /// A call in an interpreted language.
    #[format(tag = b"PCAL")]
    Script(ScriptFrame<'a>),
    /// The end of the stack.
    #[format(tag = b"TERM")]
    End,
    /// A frame of another type, whose payload is the record's spare bytes.
    #[format(other)]
    Unknown(#[format(json(text))] [u8; 4]),
}
