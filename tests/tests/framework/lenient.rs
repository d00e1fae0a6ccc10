//! Reading on in spite of damage.

use formats::inspect::{Fault, inspect};
use formats::{Decode, Encode, ErrorKind, Seq};

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(little, len_prefix = u8)]
struct Riff<'a> {
    #[format(rest)]
    chunks: Seq<'a, Chunk>,
}

#[derive(Clone, Debug, PartialEq, Decode, Encode)]
#[format(wire(check: u8, checksum(|bytes| bytes[0], over = id)), after(align = 2))]
struct Chunk {
    id: u8,
    #[format(len_prefix = u8)]
    samples: Vec<u16>,
}

fn places(faults: &[Fault]) -> Vec<(ErrorKind, u64, &str)> {
    faults.iter().map(|fault| (fault.kind(), fault.offset(), fault.path())).collect()
}

fn chunks(riff: &Riff<'_>) -> Vec<(u8, Vec<u16>)> {
    riff.chunks.iter().map(|chunk| (chunk.id, chunk.samples)).collect()
}

#[test]
fn a_wrong_checksum_is_reported_with_its_place() {
    let bytes = [7, 9, 1, 0, 2, 2, 0, 0];
    let (riff, faults) = Riff::decode_lenient(&bytes).unwrap();
    assert_eq!(chunks(&riff), [(1, vec![]), (2, vec![])]);
    assert_eq!(places(&faults), [(ErrorKind::Checksum, 1, "chunks[0].check")]);

    let strict = Riff::decode(&bytes).unwrap_err().to_string();
    assert_eq!(inspect::<Riff>(&bytes).error().unwrap().to_string(), strict);
    assert_eq!(riff.encode().unwrap(), [7, 1, 1, 0, 2, 2, 0, 0]);
    assert_eq!(riff.encode_over(&bytes).unwrap(), bytes);
}

#[test]
fn a_cut_region_gives_what_it_has() {
    let (riff, faults) = Riff::decode_lenient(&[9, 1, 1, 6, 5, 0, 6]).unwrap();
    assert_eq!(chunks(&riff), [(1, vec![5])]);
    let paths: Vec<_> = faults.iter().map(Fault::path).collect();
    assert_eq!(paths, ["", "chunks[0].samples", "chunks[0].samples[1]", "chunks[0]"]);
}

#[test]
fn the_last_padding_may_be_missing() {
    let (riff, faults) = Riff::decode_lenient(&[6, 1, 1, 0, 2, 2, 0]).unwrap();
    assert_eq!(chunks(&riff).len(), 2);
    assert_eq!(places(&faults), [(ErrorKind::Overrun { needed: 1 }, 7, "chunks[1]")]);
}

#[test]
fn other_damage_is_still_an_error() {
    let error = Riff::decode_lenient(&[5, 1, 1, 1, 5, 0]).unwrap_err();
    assert_eq!(error.path().to_string(), "chunks[0].samples[0]");
}

#[test]
fn a_cut_chain_gives_the_records_before_the_cut() {
    #[derive(Debug, Decode)]
    struct Book(#[format(chain = u8)] Vec<Page>);

    #[derive(Debug, PartialEq, Decode)]
    #[format(after(next = u8))]
    struct Page([u8; 2]);

    let (book, faults) = Book::decode_lenient(b"\x01ab\x04c").unwrap();
    assert_eq!((book.0, faults.len()), (vec![Page(*b"ab")], 1));
    assert!(Book::decode(b"\x01ab\x04c").is_err());
}
