//! The standard properties of layouts that between them use every attribute.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ffi::CString;
use std::num::NonZero;

use formats::codec::{Base128, Bits, Bytes, Gap, Latin1, Leb128, Spelled, Utf16, Vbr, ZigZag};
use formats::fuzz::{Arena, generate};
use formats::{ByteOrder, Decode, Describe, Encode, Generate, Seq};

/// Declares the layouts, and `property` and `seeds` over those marked `top`.
macro_rules! layouts {
    (top: $($top:ident),*; $($item:item)*) => {
        $(#[derive(Clone, Debug, PartialEq, Decode, Encode, Describe, Generate)] $item)*

        /// Checks one of the layouts with `data`.
        pub fn property(data: &[u8]) {
            if let Some((choice, data)) = data.split_first() {
                let properties: &[fn(&[u8])] = &[$(formats::properties!($top)),*];
                properties[usize::from(*choice) % properties.len()](data);
            }
        }

        /// A few valid inputs of each layout.
        pub fn seeds() -> Vec<Vec<u8>> {
            let makers: &[fn(u8) -> Vec<u8>] = &[$(|seed| generate::<$top>(&Arena::new(), &[seed]).expect("a value").1.to_vec()),*];
            (0..).zip(makers).flat_map(|(choice, make)| (0..4).map(move |seed| [vec![choice], make(seed)].concat())).collect()
        }
    };
}

fn sum(bytes: &[u8]) -> u16 {
    bytes.iter().fold(1, |sum: u16, byte| sum.wrapping_mul(31).wrapping_add((*byte).into()))
}

layouts! {
    top: Numbers, Varints, Texts, Lists, Relations, Options, Chunk, Tree, Archive, Trailer, Announced, Ramp, Marked, Tables;

    #[format(big, msb_first)]
    struct Numbers {
        #[format(bits = 3)]
        small: u8,
        off_boundary: (u16, f32, bool),
        #[format(bits = 70, pad_bits = 2)]
        wide: i128,
        #[format(bits = small + 1)]
        sized: i8,
        #[format(bytes = small, little)]
        odd: i64,
        #[format(align = 1, lsb_first, bits = 5, count_prefix = Bits(3), after(align(4, fill = 0xff)))]
        packed: Vec<u8>,
        plain: (NonZero<u16>, char, [i16; 2]),
    }

    #[format(lsb_first)]
    struct Varints {
        #[format(vbr = 5)]
        chunks: u64,
        #[format(vbr = 32)]
        huge: i128,
        #[format(with = Leb128)]
        low_first: u128,
        #[format(with = Leb128)]
        signed: i64,
        #[format(with = Base128)]
        high_first: Spelled<i128>,
        #[format(with = ZigZag(Vbr(3)))]
        folded: i32,
    }

    #[format(little)]
    struct Texts<'a> {
        #[format(len_prefix = Leb128)]
        prefixed: &'a str,
        #[format(terminator = b"aba")]
        overlapping: Cow<'a, [u8]>,
        #[format(len = 6, padded = b' ')]
        spaced: String,
        #[format(len = 4, terminator = 0, padded)]
        fixed: Cow<'a, str>,
        #[format(text = Utf16, terminator = 0)]
        wide: String,
        #[format(text = Utf16, len = 8, padded)]
        wide_fixed: String,
        #[format(text = Latin1, count_prefix = u8)]
        narrow: String,
        c: CString,
        #[format(with = Gap(4))]
        gap: &'a [u8],
        #[format(rest)]
        rest: &'a str,
    }

    #[format(big)]
    struct Lists<'a> {
        #[format(count_prefix = u8, each(len_prefix = Bytes(3)))]
        names: Vec<&'a str>,
        #[format(terminator = 0)]
        lazy: Seq<'a, u16>,
        #[format(until = |pair| pair.1)]
        pairs: Seq<'a, (u8, bool)>,
        #[format(stop_before = |byte| *byte >= 0xf0, after(magic = 0xff_u8))]
        low: &'a [u8],
        #[format(len_prefix = Leb128, each(len_prefix = Leb128))]
        nested: Vec<Vec<u16>>,
        #[format(count_prefix = u8)]
        map: BTreeMap<u8, i8>,
        #[format(count_prefix = u8)]
        nothings: Vec<()>,
    }

    struct Header {
        kind: u8,
        #[format(assert = size >= 4)]
        size: u8,
    }

    #[format(little)]
    struct Relations<'a> {
        #[format(wire(words: u8), wire(rows: u16))]
        header: Header,
        #[format(value = !header.kind)]
        complement: u8,
        #[format(count = rows)]
        keys: Vec<u8>,
        #[format(count = rows)]
        values: Seq<'a, u16>,
        #[format(len = words * 4, terminator = 0, padded)]
        name: &'a str,
        #[format(len = header.size - 4)]
        payload: Vec<u16>,
    }

    #[format(big)]
    struct Options {
        version: u8,
        flags: u8,
        #[format(when = flags & 1 != 0)]
        first: Option<u16>,
        #[format(when = flags & 6 == 0, len_prefix = u8)]
        second: Option<String>,
        #[format(when = version == 200, default = 7)]
        third: u8,
        #[format(marker = b"#!")]
        fourth: Option<u8>,
        #[format(rest)]
        last: Option<u16>,
    }

    #[format(big, wire(all: u16, checksum(sum, over = ..)), wire(len: u16), wire(kind: [u8; 2]))]
    struct Chunk<'a> {
        #[format(tag = kind, len = len)]
        body: Body<'a>,
        #[format(checksum(sum, over = kind..=body))]
        check: u16,
    }

    #[format(tag_type = [u8; 2])]
    enum Body<'a> {
        #[format(tag = b"NO")]
        Nothing,
        #[format(tag = b"hi" | b"HI")]
        Greeting([u8; 2], u32),
        #[format(other)]
        Unknown([u8; 2], #[format(rest)] &'a [u8]),
    }

    #[format(tag_type = u8, len_prefix = Leb128, padded)]
    enum Tree {
        #[format(tag = 0x10..0x20)]
        Leaf(#[format(wire(op: u8), len = op - 0x10)] Vec<u8>),
        #[format(tag = 1)]
        Not(Box<Tree>),
        #[format(tag = 2)]
        All(#[format(rest)] Vec<Tree>),
    }

    #[format(little)]
    struct Archive<'a> {
        #[format(count_prefix = u8)]
        files: Vec<File<'a>>,
        #[format(len_prefix = u16, origin)]
        index: Link,
    }

    struct File<'a> {
        #[format(pointer = Leb128, terminator = 0, section = 1, shared)]
        owner: &'a str,
        offset: u16,
        #[format(wire(size: u8), at = offset, len = size, align = 4)]
        data: Option<&'a [u8]>,
    }

    #[format(big, wire(n: u8), wire(offsets: Vec<u16>, count = n), wire(sizes: Vec<u8>, count = n))]
    struct Tables {
        #[format(count = n, each(at = offsets[index], len = sizes[index], padded))]
        parts: Vec<Option<Vec<u16>>>,
        #[format(wire(width: u8, assert = width < 9), count_prefix = u8, each(count = width))]
        rows: Vec<Vec<u8>>,
    }

    struct Link {
        id: u8,
        #[format(pointer = u8)]
        next: Option<Box<Link>>,
    }

    #[format(little)]
    struct Trailer<'a> {
        #[format(backward, count_prefix = u8)]
        tags: Vec<Tag<'a>>,
        #[format(rest)]
        front: &'a [u8],
    }

    #[format(magic = b"TG")]
    struct Tag<'a> {
        #[format(with = Leb128)]
        id: u32,
        #[format(terminator = b"\r\n")]
        name: &'a [u8],
        #[format(len_prefix = u16)]
        values: Vec<u16>,
        #[format(terminator = 0xffff)]
        more: Vec<u16>,
    }

    #[format(byte_order = if big { ByteOrder::Big } else { ByteOrder::Little })]
    struct Announced {
        big: bool,
        #[format(position)]
        here: u32,
        #[format(skip = u16::from(big))]
        derived: u16,
        #[format(via = u16)]
        value: u64,
    }

    enum Marked {
        #[format(marker = b"ab")]
        Long,
        #[format(marker = b'a')]
        Short(u8),
        Plain(#[format(wire(flag: bool, peek), when = flag)] Option<bool>, #[format(len_prefix = u8)] (u8, u8)),
    }

    struct Ramp {
        #[format(count_prefix = u8, context = &mut 0)]
        steps: Vec<Step>,
    }

    #[format(context(previous: &mut u16))]
    struct Step(
        #[format(via(
            u8,
            read = |delta| previous.checked_add(delta.into()).inspect(|sum| *previous = *sum),
            write = |value| u8::try_from(value.wrapping_sub(std::mem::replace(previous, *value))),
        ))]
        u16,
    );
}
