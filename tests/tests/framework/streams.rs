//! Records from input that arrives in pieces.

use std::io::{self, Read};

use formats::stream::{Feed, Stream};
use formats::{Decode, Encode, ErrorKind, Limit, Limits};

#[derive(Clone, Debug, PartialEq, Decode, Encode)]
#[format(big, magic = b"R!")]
struct Record {
    #[format(terminator = 0)]
    values: Vec<u16>,
    #[format(marker = b"++", terminator = b"\r\n")]
    note: Option<String>,
}

fn records() -> Vec<Record> {
    (0..40)
        .map(|index| Record {
            values: (1..index).collect(),
            note: (index % 3 == 0).then(|| "a\rb".repeat(index.into())),
        })
        .collect()
}

#[test]
fn pieces_of_any_size_give_the_same_records() {
    let bytes = records().encode().unwrap();
    for size in [1, 2, 7, 64, 10_000] {
        let (mut feed, mut found) = (Feed::new(), Vec::new());
        for piece in bytes.chunks(size).map(Some).chain([None]) {
            match piece {
                Some(piece) => feed.push(piece).unwrap(),
                None => feed.close(),
            }
            let mut batch = feed.batch();
            found.extend(std::iter::from_fn(|| batch.read::<Record>().unwrap()));
        }
        assert_eq!(found, records());
    }
}

#[test]
fn a_cut_gives_the_whole_records_and_then_an_error_at_its_place_in_the_stream() {
    let bytes = records().encode().unwrap();
    let mut stream = Stream::new(&bytes[..bytes.len() - 1]);
    assert_eq!(
        (0..39).map(|_| stream.read::<Record>().unwrap().unwrap()).collect::<Vec<_>>(),
        records()[..39]
    );
    let (kind, offset, path) = crate::fault(stream.read::<Record>());
    assert_eq!(
        (kind, offset, path.as_str()),
        (ErrorKind::Incomplete { needed: 1 }, bytes.len() as u64 - 2 - 39 * 3, "[39].note")
    );
}

#[test]
fn a_record_without_end_meets_the_allocation_limit() {
    let mut limits = Limits::DEFAULT;
    limits.allocation = 1 << 20;
    let mut stream = Stream::new(b"R!\0\0++".chain(io::repeat(b'x'))).with_limits(limits);
    assert_eq!(crate::fault(stream.read::<Record>()).0, ErrorKind::Limit(Limit::Allocation));
}

#[test]
fn a_failed_attempt_does_not_change_the_context() {
    #[derive(Clone)]
    struct Seen(u32);

    struct Counted;

    impl<'a> Decode<'a, Seen> for Counted {
        fn read(
            reader: &mut formats::Reader<'a, impl formats::Mode>,
            seen: &mut Seen,
        ) -> formats::Result<Self> {
            seen.0 += 1;
            reader.bytes(2).map(|_| Self)
        }
    }

    let (mut feed, mut seen) = (Feed::new(), Seen(0));
    for _ in 0..6 {
        feed.push(&[0]).unwrap();
        feed.batch().read_with::<Counted, _>(&mut seen).unwrap();
    }
    assert_eq!(seen.0, 3);
}
