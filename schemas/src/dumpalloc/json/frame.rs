//! In a document, each kind of frame of the tagged dialect is a kind of record.

use formats::Json;

use crate::dumpalloc::records::{ScriptFrame, TaggedFrame};

#[derive(Json)]
pub(in crate::dumpalloc) enum FrameEntry<'a> {
    NativeFrame {
        #[format(json(hex))]
        address: u64,
        #[format(json(optional))]
        spare: &'a [u8],
    },
    ScriptFrame {
        #[format(json(flatten))]
        call: ScriptFrame<'a>,
        #[format(json(optional))]
        spare: &'a [u8],
    },
    EndOfStack {
        #[format(json(optional))]
        spare: &'a [u8],
    },
    UnknownFrame {
        #[format(json(text))]
        tag: [u8; 4],
        body: &'a [u8],
    },
}

impl<'a> From<(TaggedFrame<'a>, &'a [u8])> for FrameEntry<'a> {
    fn from((frame, spare): (TaggedFrame<'a>, &'a [u8])) -> Self {
        match frame {
            TaggedFrame::Native(address) => Self::NativeFrame { address, spare },
            TaggedFrame::Script(call) => Self::ScriptFrame { call, spare },
            TaggedFrame::End => Self::EndOfStack { spare },
            TaggedFrame::Unknown(tag) => Self::UnknownFrame { tag, body: spare },
        }
    }
}

impl<'a> From<FrameEntry<'a>> for (TaggedFrame<'a>, &'a [u8]) {
    fn from(entry: FrameEntry<'a>) -> Self {
        match entry {
            FrameEntry::NativeFrame { address, spare } => (TaggedFrame::Native(address), spare),
            FrameEntry::ScriptFrame { call, spare } => (TaggedFrame::Script(call), spare),
            FrameEntry::EndOfStack { spare } => (TaggedFrame::End, spare),
            FrameEntry::UnknownFrame { tag, body } => (TaggedFrame::Unknown(tag), body),
        }
    }
}
