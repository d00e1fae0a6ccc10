//! heapless.

use formats::json::{self, Arena};
use formats::{Decode, Describe, Encode, ErrorKind, Generate, Json};
use heapless::{String, Vec};

#[derive(Clone, Debug, PartialEq, Decode, Encode, Describe, Generate, Json)]
struct Label(#[format(len_prefix = u8)] heapless::String<4>);

#[derive(Debug, PartialEq, Decode, Encode, Describe, Generate, Json)]
#[format(big, msb_first)]
struct Record {
    count: u8,
    #[format(count = count)]
    words: Vec<u16, 3>,
    #[format(len = 4, padded)]
    name: String<4>,
    #[format(terminator = 0)]
    bytes: heapless::Vec<u8, 2>,
    #[format(count_prefix = u8)]
    labels: heapless::Vec<Label, 2>,
    #[format(bits = 4)]
    nibble: u8,
    #[format(count_prefix = u8)]
    shifted: String<2>,
    #[format(rest, bits = 4)]
    nibbles: Vec<u8, 5>,
}

const RECORD: &[u8] = b"\x02\0\x01\0\x02ab\0\0xy\0\x01\x02hi\x70\x14\x19";

#[test]
fn lists_and_text_allocate_nothing() {
    let (mut out, mut len) = ([0; 32], 0);
    let counted = allocation_counter::measure(|| {
        let record = Record::decode(RECORD).unwrap();
        assert_eq!(
            (&record.words[..], &*record.name, &*record.labels[0].0),
            (&[1, 2][..], "ab", "hi")
        );
        assert_eq!((&*record.shifted, &record.nibbles[..]), ("A", &[9][..]));
        len = Record { count: 0, ..record }.encode_to_slice(&mut out).unwrap();
    });
    assert_eq!((&out[..len], counted.count_total), (RECORD, 0));
    formats::fuzz::seeded(formats::properties!(Record));
}

#[test]
fn too_many_items_is_an_error() {
    for (bytes, path, offset) in [
        (&b"\x04"[..], "words", 1),
        (b"\0namexyz\0", "bytes", 5),
        (b"\0name\0\x03", "labels", 6),
        (b"\0name\0\x01\x05hello", "labels[0].0", 8),
        (b"\0name\0\0\0\0\0\0\0", "nibbles", 8),
    ] {
        let error = Record::decode(bytes).unwrap_err();
        assert_eq!(
            (error.kind(), &*error.path().to_string(), error.offset()),
            (ErrorKind::OutOfRange, path, offset)
        );
    }
    assert!(json::from_str::<Label>(r#""hello""#, &Arena::new()).is_err());
    assert!(json::from_str::<Vec<u8, 1>>(r#""0102""#, &Arena::new()).is_err());
}

#[test]
fn a_table_on_the_wire_grows_only_as_far_as_it_can() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(wire(n: u8), wire(sizes: Vec<u8, 2>, count = n))]
    struct Pack(#[format(count = n, each(len = sizes[index]))] Vec<String<2>, 3>);

    let mut pack = Pack::decode(b"\x02\x01\x02abc").unwrap();
    assert_eq!(pack.encode().unwrap(), b"\x02\x01\x02abc");
    pack.0.push(String::new()).unwrap();
    assert!(pack.encode().is_err());
}
