//! The records of the tagged dialect, with each kind of frame as a kind of record.

use alloc::vec::Vec;

use formats::{Encode, Error, Result};
use serde::{Deserialize, Serialize};

use super::scribe::Entry;
use crate::dumpalloc::Dialect;
use crate::dumpalloc::records::{ScriptFrame, TaggedFrame, TaggedRecord};
use crate::json::{Hex, HexBytes, Text};

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum TaggedEntry<'a> {
    Process {
        pid: u32,
        name: Text<'a>,
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        spare: HexBytes<'a>,
    },
    Object {
        path: Text<'a>,
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        spare: HexBytes<'a>,
    },
    Allocation {
        address: Hex,
        seconds: i64,
        nanoseconds: u32,
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        spare: HexBytes<'a>,
    },
    NativeFrame {
        address: Hex,
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        spare: HexBytes<'a>,
    },
    ScriptFrame {
        function: Text<'a>,
        file: Text<'a>,
        line: u32,
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        spare: HexBytes<'a>,
    },
    EndOfStack {
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        spare: HexBytes<'a>,
    },
    UnknownFrame {
        tag: Text<'a>,
        body: HexBytes<'a>,
    },
    Free {
        address: Hex,
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        spare: HexBytes<'a>,
    },
    Unknown {
        tag: Text<'a>,
        body: HexBytes<'a>,
    },
}

impl<'a> From<TaggedRecord<'a>> for TaggedEntry<'a> {
    fn from(record: TaggedRecord<'a>) -> Self {
        let text = |tag: [u8; 4]| Text(tag.to_vec().into());
        match record {
            TaggedRecord::Process { pid, name, spare } => {
                Self::Process { pid, name: name.into(), spare: spare.into() }
            }
            TaggedRecord::Object { path, spare } => {
                Self::Object { path: path.into(), spare: spare.into() }
            }
            TaggedRecord::Allocation { address, seconds, nanoseconds, spare } => Self::Allocation {
                address: Hex(address),
                seconds,
                nanoseconds,
                spare: spare.into(),
            },
            TaggedRecord::Free { address, spare } => {
                Self::Free { address: Hex(address), spare: spare.into() }
            }
            TaggedRecord::Unknown { tag, body } => {
                Self::Unknown { tag: text(tag), body: body.into() }
            }
            TaggedRecord::Frame { frame, spare } => match frame {
                TaggedFrame::Native(address) => {
                    Self::NativeFrame { address: Hex(address), spare: spare.into() }
                }
                TaggedFrame::Script(ScriptFrame { function, file, line }) => Self::ScriptFrame {
                    function: function.into(),
                    file: file.into(),
                    line,
                    spare: spare.into(),
                },
                TaggedFrame::End => Self::EndOfStack { spare: spare.into() },
                TaggedFrame::Unknown(tag) => {
                    Self::UnknownFrame { tag: text(tag), body: spare.into() }
                }
            },
        }
    }
}

impl Entry for TaggedEntry<'_> {
    fn write(&self, out: &mut Vec<u8>, _: Dialect) -> Result<()> {
        self.record()?.encode_into(out)
    }
}

impl TaggedEntry<'_> {
    fn record(&self) -> Result<TaggedRecord<'_>> {
        let fourcc = |tag: &[u8]| {
            tag.try_into().map_err(|_| {
                Error::invalid("a tag has four bytes", 0).with_found(tag).within("tag")
            })
        };
        Ok(match self {
            Self::Process { pid, name, spare } => TaggedRecord::Process { pid: *pid, name, spare },
            Self::Object { path, spare } => TaggedRecord::Object { path, spare },
            Self::Allocation { address, seconds, nanoseconds, spare } => TaggedRecord::Allocation {
                address: address.0,
                seconds: *seconds,
                nanoseconds: *nanoseconds,
                spare,
            },
            Self::NativeFrame { address, spare } => {
                TaggedRecord::Frame { frame: TaggedFrame::Native(address.0), spare }
            }
            Self::ScriptFrame { function, file, line, spare } => TaggedRecord::Frame {
                frame: TaggedFrame::Script(ScriptFrame { function, file, line: *line }),
                spare,
            },
            Self::EndOfStack { spare } => TaggedRecord::Frame { frame: TaggedFrame::End, spare },
            Self::UnknownFrame { tag, body } => {
                TaggedRecord::Frame { frame: TaggedFrame::Unknown(fourcc(tag)?), spare: body }
            }
            Self::Free { address, spare } => TaggedRecord::Free { address: address.0, spare },
            Self::Unknown { tag, body } => TaggedRecord::Unknown { tag: fourcc(tag)?, body },
        })
    }
}
