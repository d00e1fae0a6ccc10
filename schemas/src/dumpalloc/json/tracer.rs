//! The records of the timed and untimed dialects.

use alloc::vec::Vec;

use formats::{Encode, Error, Result};
use serde::{Deserialize, Serialize};

use super::ScriptEntry;
use super::scribe::Entry;
use crate::dumpalloc::Dialect;
use crate::dumpalloc::records::{Clock, TracerRecord, TracerStack};
use crate::json::{Hex, Text, is_default};

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum TracerEntry<'a> {
    Header {
        #[serde(skip_serializing_if = "Option::is_none")]
        time: Option<u64>,
        pid: u32,
        command: Text<'a>,
    },
    Allocation {
        #[serde(skip_serializing_if = "Option::is_none")]
        time: Option<u64>,
        address: Hex,
        size: u32,
        frames: Vec<Hex>,
        #[serde(default, skip_serializing_if = "is_default")]
        null_frame: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        script: Option<Vec<ScriptEntry<'a>>>,
    },
    Free {
        #[serde(skip_serializing_if = "Option::is_none")]
        time: Option<u64>,
        address: Hex,
    },
    Object {
        #[serde(skip_serializing_if = "Option::is_none")]
        time: Option<u64>,
        base: Hex,
        path: Text<'a>,
    },
}

impl<'a> From<TracerRecord<'a>> for TracerEntry<'a> {
    fn from(record: TracerRecord<'a>) -> Self {
        match record {
            TracerRecord::Header { time, pid, command } => {
                Self::Header { time, pid, command: command.into() }
            }
            TracerRecord::Free { time, address } => Self::Free { time, address: Hex(address) },
            TracerRecord::Object { time, base, path } => {
                Self::Object { time, base: Hex(base), path: path.into() }
            }
            TracerRecord::Allocation { time, address, size, stack } => Self::Allocation {
                time,
                address: Hex(address),
                size,
                frames: stack.native.iter().map(Hex).collect(),
                null_frame: stack.null_frame,
                script: stack.script.map(|frames| frames.iter().map(ScriptEntry::from).collect()),
            },
        }
    }
}

impl Entry for TracerEntry<'_> {
    fn write(&self, out: &mut Vec<u8>, dialect: Dialect) -> Result<()> {
        let (Self::Header { time, .. }
        | Self::Allocation { time, .. }
        | Self::Free { time, .. }
        | Self::Object { time, .. }) = self;
        let refuse = |why| Err(Error::invalid(why, 0).within("time"));
        match (dialect == Dialect::Timed, time) {
            (true, Some(_)) => self.record().encode_into_with(out, Clock::Present),
            (false, None) => self.record().encode_into_with(out, Clock::Absent),
            (true, None) => refuse("every record of a timed trace needs one"),
            (false, Some(_)) => refuse("an untimed trace has no place for one"),
        }
    }
}

impl TracerEntry<'_> {
    fn record(&self) -> TracerRecord<'_> {
        match *self {
            Self::Header { time, pid, ref command } => TracerRecord::Header { time, pid, command },
            Self::Free { time, address } => TracerRecord::Free { time, address: address.0 },
            Self::Object { time, base, ref path } => {
                TracerRecord::Object { time, base: base.0, path }
            }
            Self::Allocation { time, address, size, ref frames, null_frame, ref script } => {
                let native = frames.iter().map(|frame| frame.0).collect();
                let script =
                    script.as_ref().map(|frames| frames.iter().map(ScriptEntry::record).collect());
                TracerRecord::Allocation {
                    time,
                    address: address.0,
                    size,
                    stack: TracerStack { native, null_frame, script },
                }
            }
        }
    }
}
