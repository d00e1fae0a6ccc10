//! Which fields JSON leaves out, and that the bytes do not miss them.

use std::fmt::Debug;

use formats::codec::{Leb128, Spelled};
use formats::json::{self, Arena};
use formats::{Decode, Encode, Json};

/// Checks that `bytes` have the JSON `text`, and that this is written as they are.
#[track_caller]
fn assert_json<T: Decode<'static> + Encode + Json<'static> + Debug>(
    bytes: &'static [u8],
    text: &str,
) {
    assert_eq!(json::to_string(&T::decode(bytes).unwrap()).unwrap(), text);
    let again: T = json::from_str(text, Box::leak(Box::default())).unwrap();
    assert_eq!(again.encode().unwrap(), bytes);
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Json)]
#[repr(u8)]
enum Body {
    Ping = 1,
}

#[test]
fn what_the_writer_finds_alone_is_left_out() {
    #[derive(Debug, Decode, Encode, Json)]
    struct Record<'a> {
        #[format(value = 7)]
        version: u8,
        words: u8,
        count: u8,
        kind: u8,
        has_id: bool,
        offset: u8,
        #[format(len = words as usize * 2 - 2)]
        data: &'a [u8],
        #[format(count = count)]
        flags: Vec<bool>,
        #[format(tag = kind)]
        body: Body,
        #[format(when = has_id)]
        id: Option<u8>,
        #[format(at = offset)]
        target: Option<u8>,
        #[format(position)]
        here: u64,
        #[format(skip = data.len())]
        size: usize,
        #[format(skip)]
        cache: std::time::Duration,
        #[format(checksum(sum, over = data))]
        check: u8,
    }

    assert_json::<Record>(
        &[7, 2, 1, 1, 1, 11, 3, 4, 1, 9, 7, 5],
        r#"{"data":"0304","flags":[true],"body":"ping","id":9,"target":5}"#,
    );
    let error = json::from_str::<Record>(r#"{"count": 1}"#, &Arena::new()).unwrap_err().to_string();
    assert!(error.starts_with("the writer computes `count`: leave it out"), "{error}");
}

#[test]
fn what_can_reach_the_bytes_stays() {
    #[derive(Debug, Decode, Encode, Json)]
    #[format(big)]
    struct Record<'a> {
        word: u8,
        width: u8,
        height: u8,
        room: u8,
        unused: u8,
        wide: u16,
        #[format(with = Leb128)]
        spelt: Spelled<u8>,
        #[format(len = word & 15)]
        a: &'a [u8],
        #[format(len = width * height)]
        b: &'a [u8],
        #[format(len = room, padded)]
        c: &'a str,
        #[format(when = word & 0x80 != 0, len = unused)]
        d: Option<&'a [u8]>,
        #[format(len = wide as u8)]
        e: &'a [u8],
        #[format(len = spelt)]
        f: &'a [u8],
    }

    assert_json::<Record>(
        b"\x70\x05\0\x02\x09\x01\0\x80\0x\0",
        concat!(
            r#"{"word":112,"width":5,"height":0,"room":2,"unused":9,"wide":256,"#,
            r#""spelt":{"value":0,"groups":2},"a":"","b":"","c":"x","d":null,"e":"","f":""}"#
        ),
    );
}

#[test]
fn a_length_with_a_say_in_what_it_measures_stays() {
    #[derive(Debug, Decode, Encode, Json)]
    #[format(big)]
    struct Number {
        size: u8,
        #[format(len = size, bytes = size)]
        value: u32,
    }

    assert_json::<Number>(&[3, 0, 0, 1], r#"{"size":3,"value":1}"#);
}

#[derive(Clone, Debug, Decode, Encode, Json)]
struct Header {
    kind: u8,
    size: u8,
}

#[test]
fn a_header_loses_only_what_is_computed_where_it_stands() {
    #[derive(Debug, Decode, Encode, Json)]
    struct Fixed {
        size: u8,
    }

    #[derive(Debug, Decode, Encode, Json)]
    struct Packet<'a> {
        header: Header,
        other: Header,
        fixed: Fixed,
        #[format(len = header.size)]
        a: &'a str,
        #[format(len = fixed.size)]
        b: &'a str,
    }

    assert_json::<Packet>(
        b"\x09\x02\x08\x07\x01hi!",
        r#"{"header":{"kind":9},"other":{"kind":8,"size":7},"fixed":{"size":1},"a":"hi","b":"!"}"#,
    );
}

#[test]
fn a_table_loses_what_is_computed_for_every_entry() {
    #[derive(Debug, Decode, Encode, Json)]
    struct Pack<'a> {
        #[format(count_prefix = u8)]
        all: Vec<Header>,
        #[format(count_prefix = u8)]
        some: Vec<Header>,
        #[format(count = all.len(), each(len = all[index].size))]
        a: Vec<&'a str>,
        #[format(count_prefix = u8, each(len = some[index].size))]
        b: Vec<&'a str>,
    }

    assert_json::<Pack>(
        b"\x01\x09\x02\x01\x08\x07hi\0",
        r#"{"all":[{"kind":9}],"some":[{"kind":8,"size":7}],"a":["hi"],"b":[]}"#,
    );
}

#[test]
fn what_a_function_sees_as_it_is_stored_stays() {
    macro_rules! layout {
        ($($derive:ident)? => $text:literal) => {{
            #[derive(Debug, Decode, Encode, Json $(, $derive)?)]
            struct Label {
                size: u8,
                #[format(len = size)]
                text: String,
            }

            fn doubled(label: &Label) -> u8 {
                label.size * 2
            }

            #[derive(Debug, Decode, Encode, Json)]
            struct Name {
                first: Label,
                #[format(value = doubled(first))]
                twice: u8,
                #[format(until = |label| label.size == 0)]
                rest: Vec<Label>,
            }

            assert_json::<Name>(b"\x01a\x02\x01b\0", $text);
        }};
    }
    layout!(Clone => r#"{"first":{"text":"a"},"rest":[{"text":"b"},{"text":""}]}"#);
    layout!(=> r#"{"first":{"size":1,"text":"a"},"rest":[{"size":1,"text":"b"},{"size":0,"text":""}]}"#);
}

#[test]
fn a_skip_that_the_bytes_depend_on_stays() {
    #[derive(Debug, Decode, Encode, Json)]
    #[format(context(base: u8))]
    struct Inner {
        #[format(skip)]
        seen: u8,
        #[format(value = seen)]
        copy: u8,
        #[format(skip = base)]
        given: u8,
    }

    let inner = Inner { seen: 4, copy: 0, given: 1 };
    assert_eq!(json::to_string(&inner).unwrap(), r#"{"seen":4}"#);
    json::assert_round_trip(&inner, &Arena::new(), 1);
}
