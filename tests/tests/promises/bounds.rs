//! No input makes a reader panic, overflow its stack or work without limit.

use std::ffi::CString;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use formats::inspect::inspect;
use formats::{Decode, Encode, ErrorKind, Limit, Limits, Reader, Seq, assert_bytes};

use crate::refusal;

const TOO_DEEP: ErrorKind = ErrorKind::Limit(Limit::Depth);
const TOO_MUCH_WORK: ErrorKind = ErrorKind::Limit(Limit::Expansion);

/// Runs `test` on as much stack as a thread has by default, whatever `RUST_MIN_STACK` says.
fn on_two_mebibytes(test: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

/// Adds `work` to `total`, as an assertion that holds.
fn tally(total: &AtomicUsize, work: usize) -> bool {
    total.fetch_add(work, Relaxed);
    true
}

/// An MP4 box.
#[derive(Debug, PartialEq, Decode, Encode)]
#[format(big, tag_type = u32)]
enum Atom<'a> {
    #[format(tag = 0)]
    ToEnd(#[format(wire(kind: [u8; 4]), tag = kind, rest)] Content<'a>),
    #[format(tag = 1)]
    Large(#[format(wire(kind: [u8; 4]), wire(size: u64), tag = kind, len = size - 16)] Content<'a>),
    #[format(other)]
    Small(#[format(wire(size: u32), wire(kind: [u8; 4]), tag = kind, len = size - 8)] Content<'a>),
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(tag_type = [u8; 4])]
enum Content<'a> {
    #[format(tag = b"ftyp")]
    Brands([u8; 4], u32, #[format(rest)] Vec<[u8; 4]>),
    #[format(tag = b"moov" | b"trak" | b"mdia" | b"minf" | b"stbl" | b"moof" | b"traf")]
    Container([u8; 4], #[format(rest)] Vec<Atom<'a>>),
    #[format(tag = b"mvhd")]
    Movie {
        version: u8,
        #[format(bytes = 3)]
        flags: u32,
        #[format(bytes = if version == 1 { 8 } else { 4 })]
        times: [u64; 2],
        scale: u32,
        #[format(bytes = if version == 1 { 8 } else { 4 })]
        duration: u64,
        #[format(rest)]
        more: &'a [u8],
    },
    #[format(tag = b"stco")]
    Offsets(u32, #[format(count_prefix = u32)] Vec<u32>),
    #[format(other)]
    Unknown([u8; 4], #[format(rest)] &'a [u8]),
}

fn nested_boxes(depth: u32) -> Vec<u8> {
    (1..=depth).rev().flat_map(|level| [(level * 8).to_be_bytes(), *b"moov"].concat()).collect()
}

#[test]
fn forty_nested_boxes_are_read_written_and_dumped() {
    on_two_mebibytes(|| {
        let bytes = nested_boxes(40);
        assert_eq!(Vec::<Atom>::decode(&bytes).unwrap().encode().unwrap(), bytes);
        assert!(inspect::<Vec<Atom>>(&bytes).error().is_none());
    });
}

#[test]
fn thousands_of_nested_boxes_are_too_deep() {
    on_two_mebibytes(|| {
        let bytes = nested_boxes(5000);
        assert_eq!(refusal(Vec::<Atom>::decode(&bytes)), TOO_DEEP);
        assert_eq!(inspect::<Vec<Atom>>(&bytes).error().unwrap().kind(), TOO_DEEP);
    });
}

#[test]
fn levels_that_are_large_meet_the_depth_limit_before_the_stack_ends() {
    #[derive(Debug, PartialEq, Decode)]
    struct Page<const N: usize>([u8; N], #[format(marker = 1_u8)] Option<Box<Page<N>>>);

    on_two_mebibytes(|| {
        assert_eq!(refusal(Page::<512>::decode(&vec![1; 513 * 200])), TOO_DEEP);
        assert_eq!(refusal(Page::<4096>::decode(&vec![1; 4097 * 200])), TOO_DEEP);
    });
}

#[test]
fn levels_of_many_variants_meet_the_depth_limit_before_the_stack_ends() {
    #[derive(Debug, PartialEq, Decode)]
    #[format(big, tag_type = u8)]
    enum Nbt {
        End,
        Byte(i8),
        Short(i16),
        Int(i32),
        Long(i64),
        Float(f32),
        Double(f64),
        Bytes(#[format(count_prefix = u32)] Vec<u8>),
        Text(#[format(len_prefix = u16)] String),
        List(#[format(count_prefix = u32)] Vec<Nbt>),
        Compound(#[format(len_prefix = u32)] Vec<(CString, Nbt)>),
        Ints(#[format(count_prefix = u32)] Vec<i32>),
        Longs(#[format(count_prefix = u32)] Vec<i64>),
    }

    on_two_mebibytes(|| assert_eq!(refusal(Nbt::decode(&[9, 0, 0, 0, 1].repeat(200))), TOO_DEEP));
}

#[test]
fn a_large_boxed_array_does_not_overflow_the_stack() {
    #[derive(Decode, Encode)]
    struct Bank(Box<[u8; 1 << 18]>);

    on_two_mebibytes(|| {
        let bytes = vec![1; 1 << 18];
        assert!(Bank::decode(&bytes).unwrap().0[..] == bytes);
    });
}

#[test]
fn items_that_a_seq_has_dropped_do_not_count_as_allocated() {
    #[derive(Clone, Debug, PartialEq, Decode)]
    struct Line(#[format(terminator = 0)] String);

    let (mut limits, bytes) = (Limits::DEFAULT, b"nine long\0".repeat(200));
    limits.allocation = 1000;
    assert_eq!(Reader::new(&bytes).with_limits(limits).read::<Seq<Line>>().unwrap().len(), 200);
}

#[test]
fn looking_ahead_counts_as_expansion() {
    static NODES: AtomicUsize = AtomicUsize::new(0);

    /// Each level is read once to see that it is no attribute, and again as the child.
    #[derive(Clone, Debug, PartialEq, Decode)]
    struct Node<'a> {
        #[format(assert = tally(&NODES, 1))]
        kind: u8,
        #[format(when = kind != 0, stop_before = |node| node.kind != 2)]
        attributes: Option<Seq<'a, Node<'a>>>,
        #[format(when = kind != 0, count = 1)]
        child: Option<Seq<'a, Node<'a>>>,
    }

    let (mut limits, bytes) = (Limits::DEFAULT, [&[1; 20][..], &[0]].concat());
    limits.expansion = 1;
    assert_eq!(refusal(Reader::new(&bytes).with_limits(limits).read::<Node>()), TOO_MUCH_WORK);
    assert!(NODES.load(Relaxed) < 300_000, "{NODES:?} nodes were read");
}

#[test]
fn a_target_that_is_read_backward_counts_as_expansion() {
    static SCANNED: AtomicUsize = AtomicUsize::new(0);

    #[derive(Debug, PartialEq, Decode)]
    struct Footer<'a>(#[format(backward, rest, assert = tally(&SCANNED, _0.len()))] &'a str);

    #[derive(Debug, PartialEq, Decode)]
    #[format(big)]
    struct Footers<'a>(#[format(count_prefix = u16, each(pointer = u8))] Vec<Footer<'a>>);

    let bytes = [&[0x7f, 0x7f][..], &[0; 0x7f7f]].concat();
    assert_eq!(Footers::decode(&bytes).err().map(|error| error.kind()), Some(TOO_MUCH_WORK));
    assert!(SCANNED.load(Relaxed) <= 65 << 20, "{SCANNED:?} bytes were scanned");
}

#[test]
fn a_dump_numbers_the_items_before_a_stop_as_the_reader_does() {
    #[derive(Debug, PartialEq, Decode)]
    #[format(big)]
    struct Widening(
        #[format(stop_before = |item| *item == 0, each(bytes = index + 1))] Vec<u32>,
        [u8; 3],
    );

    let bytes = [1, 0, 2, 0, 0, 0];
    assert_eq!(Widening::decode(&bytes).unwrap(), Widening(vec![1, 2], [0; 3]));
    assert!(inspect::<Widening>(&bytes).error().is_none());
}

#[test]
fn a_dump_of_nested_stops_is_linear_in_their_depth() {
    static NODES: AtomicUsize = AtomicUsize::new(0);

    #[derive(Debug, PartialEq, Decode)]
    struct Node {
        #[format(assert = tally(&NODES, 1))]
        opener: u8,
        #[format(when = opener == b'(', stop_before = |node| node.opener == b')')]
        #[format(after(magic = b")"))]
        children: Option<Vec<Node>>,
    }

    let bytes = [[b'('; 40], [b')'; 40]].concat();
    Node::decode(&bytes).unwrap();
    let plain = NODES.swap(0, Relaxed);
    assert!(inspect::<Node>(&bytes).error().is_none());
    assert_eq!((plain, NODES.load(Relaxed)), (80, 80));
}

#[test]
fn an_index_past_the_end_is_an_error_in_any_attribute() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(context(size: u8))]
    struct Part(#[format(len = size)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Sizes(#[format(count_prefix = u8)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct InContext(
        #[format(count_prefix = u8)] Vec<u8>,
        #[format(count_prefix = u8, each(context = _0[index]))] Vec<Part>,
    );

    #[derive(Debug, PartialEq, Decode)]
    struct InCondition(
        #[format(count_prefix = u8)] Vec<bool>,
        #[format(count_prefix = u8, each(when = _0[index]))] Vec<Option<u8>>,
    );

    #[derive(Debug, PartialEq, Decode)]
    struct InMember(Sizes, #[format(count_prefix = u8, each(len = _0.0[index]))] Vec<Vec<u8>>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct ByField([u8; 2], u8, #[format(len = _0[_1 as usize])] Vec<u8>);

    assert_eq!(refusal(InContext::decode(&[0, 1])), ErrorKind::OutOfRange);
    assert_eq!(refusal(InContext::decode(&[1, 1, 2, 7, 8])), ErrorKind::OutOfRange);
    assert_eq!(refusal(InCondition::decode(&[0, 1])), ErrorKind::OutOfRange);
    assert_eq!(refusal(InMember::decode(&[0, 1])), ErrorKind::OutOfRange);
    assert_eq!(refusal(ByField::decode(&[1, 1, 2, 7])), ErrorKind::OutOfRange);
}

#[test]
fn a_table_may_have_one_more_offset_than_there_are_items() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(wire(n: u8), wire(posts: Vec<u8>, count = n + 1))]
    struct Fence<'a>(
        #[format(count = n, each(at = posts[index], len = posts[index + 1] - posts[index]))]
        Vec<&'a str>,
    );

    assert_bytes(&Fence(vec!["a", "bc"]), b"\x02\x04\x05\x07abc");
}

#[test]
fn a_value_too_large_for_its_field_is_an_error() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(little)]
    struct Measured(#[format(wire(size: u16, value = _0.len()), rest)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Successor(#[format(after(wire(next: u8, value = _0 + 1)))] u8);

    assert_bytes(&Measured(vec![7]), &[1, 0, 7]);
    assert_eq!(refusal(Measured(vec![7; 65540]).encode()), ErrorKind::OutOfRange);
    assert_eq!(refusal(Successor::decode(&[255, 0])), ErrorKind::Mismatch);
}
