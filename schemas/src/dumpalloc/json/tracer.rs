//! The records of the timed and untimed dialects.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::ScriptEntry;
use crate::dumpalloc::records::{TracerRecord, TracerStack};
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

impl TracerEntry<'_> {
    pub(super) fn record(&self) -> TracerRecord<'_> {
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
