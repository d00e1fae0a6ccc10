//! MP4 and QuickTime: boxes in boxes, with offsets into other boxes that follow when those move.

use anyhow::{Context, Result};
use formats::{Decode, Describe, Encode, Json};

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(big, msb_first)]
pub struct Movie<'a> {
    #[format(rest, assert = !boxes.is_empty())]
    pub boxes: Vec<TopLevel<'a>>,
}

#[derive(Debug, Decode, Encode, Describe, Json)]
pub struct TopLevel<'a> {
    /// Where it was. Offsets into it keep their distance from this.
    #[format(anchor)]
    pub start: u64,
    pub atom: Atom<'a>,
}

/// A box, by how it states its size.
#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(tag_type = u32)]
pub enum Atom<'a> {
    #[format(tag = 0)]
    ToTheEnd(Body<'a>),
    #[format(tag = 1, wire(kind: [u8; 4]), wire(size: u64))]
    Large(#[format(tag = kind, len = size - 16)] Body<'a>),
    #[format(tag = 8.., wire(size: u32), wire(kind: [u8; 4]))]
    Small(#[format(tag = kind, len = size - 8)] Body<'a>),
}

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(tag_type = [u8; 4])]
pub enum Body<'a> {
    #[format(tag = b"ftyp")]
    FileType {
        #[format(json(text))]
        brand: [u8; 4],
        version: u32,
        #[format(rest, json(text))]
        compatible: Vec<[u8; 4]>,
    },
    #[format(tag = b"moov" | b"trak" | b"mdia" | b"minf" | b"stbl" | b"moof" | b"traf" | b"mfra")]
    Container {
        #[format(json(text))]
        kind: [u8; 4],
        #[format(rest)]
        boxes: Vec<Atom<'a>>,
    },
    #[format(tag = b"hdlr")]
    Handler {
        full: Full,
        /// Zeros, except in QuickTime.
        component: [u8; 4],
        #[format(json(text))]
        media: [u8; 4],
        reserved: [u8; 12],
        /// It ends with a NUL, or in QuickTime starts with its length.
        #[format(rest, json(text))]
        name: Vec<u8>,
    },
    #[format(tag = b"stco")]
    Chunks {
        full: Full,
        #[format(count_prefix = u32, reference)]
        offsets: Vec<u32>,
    },
    #[format(tag = b"co64")]
    FarChunks {
        full: Full,
        #[format(count_prefix = u32, reference)]
        offsets: Vec<u64>,
    },
    #[format(tag = b"tfhd")]
    FragmentHeader {
        full: Full,
        track: u32,
        #[format(when = full.flags & 1 != 0, reference)]
        base_offset: Option<u64>,
        #[format(rest)]
        defaults: &'a [u8],
    },
    #[format(tag = b"tfra")]
    FragmentIndex {
        full: Full,
        track: u32,
        /// One less than the bytes in each of an entry's three numbers.
        #[format(pad_bits = 26, bits = 2)]
        widths: [u8; 3],
        #[format(count_prefix = u32, context = (4 << full.version.min(1), widths))]
        entries: Vec<IndexEntry>,
    },
    #[format(other)]
    Other {
        #[format(json(text))]
        kind: [u8; 4],
        #[format(rest)]
        data: &'a [u8],
    },
}

/// How most boxes with fields start.
#[derive(Clone, Copy, Debug, Decode, Encode, Describe, Json)]
pub struct Full {
    pub version: u8,
    #[format(bytes = 3)]
    pub flags: u32,
}

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(context(wide: u8, widths: [u8; 3]))]
pub struct IndexEntry {
    #[format(bytes = wide)]
    pub time: u64,
    #[format(bytes = wide, reference)]
    pub fragment_offset: u64,
    /// Which track fragment, which run and which sample.
    #[format(each(bytes = widths[index] + 1))]
    pub numbers: [u32; 3],
}

impl<'a> Atom<'a> {
    pub fn body_mut(&mut self) -> &mut Body<'a> {
        let (Self::ToTheEnd(body) | Self::Large(body) | Self::Small(body)) = self;
        body
    }

    /// The boxes inside it, if it is a container of this `kind`.
    fn inside(&mut self, wanted: &[u8; 4]) -> &mut [Self] {
        match self.body_mut() {
            Body::Container { kind, boxes } if kind == wanted => boxes,
            _ => &mut [],
        }
    }
}

impl Movie<'_> {
    /// Sets the handler name of the first track.
    pub fn rename_track(&mut self, new: &str) -> Result<()> {
        let tracks = self.boxes.iter_mut().flat_map(|top| top.atom.inside(b"moov"));
        let media =
            tracks.flat_map(|atom| atom.inside(b"trak")).flat_map(|atom| atom.inside(b"mdia"));
        let mut handlers = media.filter_map(|atom| match atom.body_mut() {
            Body::Handler { component, name, .. } => Some((*component, name)),
            _ => None,
        });
        let (component, name) = handlers.next().context("the movie has no track")?;
        *name = if component == *b"mhlr" {
            let len = u8::try_from(new.len()).context("a QuickTime name has at most 255 bytes")?;
            [&[len], new.as_bytes()].concat()
        } else {
            [new.as_bytes(), b"\0"].concat()
        };
        Ok(())
    }
}
