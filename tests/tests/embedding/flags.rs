//! bitflags.

use formats::codec::Leb128;
use formats::inspect::inspect;
use formats::json::{self, Arena};
use formats::layout::Markdown;
use formats::{Decode, Describe, Encode, ErrorKind, Generate, Json, assert_bytes};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    struct Mode: u16 {
        const A = 1;
        const B = 2;
        const C = 4;
    }

    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Signed: i8 {
        const TOP = i8::MIN;
    }

    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Theirs: u8 {
        const A = 1;
    }
}
formats::flags!(Mode, Signed);

#[derive(Debug, PartialEq, Decode, Encode, Describe, Generate, Json)]
#[format(big, msb_first)]
struct Widths {
    whole: Mode,
    #[format(bits = 4)]
    nibbles: [Mode; 2],
    #[format(bytes = 1)]
    byte: Mode,
    #[format(with = Leb128)]
    short: Mode,
    signed: Signed,
    #[format(rest)]
    list: Vec<Mode>,
}

const WIDTHS: &[u8] = &[0x80, 3, 0x4a, 1, 0x80, 1, 0x81, 0, 2];

#[test]
fn any_width_keeps_unknown_bits() {
    let mode = Mode::from_bits_retain;
    let widths = Widths {
        whole: mode(0x8003),
        nibbles: [Mode::C, mode(10)],
        byte: Mode::A,
        short: mode(128),
        signed: Signed::from_bits_retain(-127),
        list: vec![Mode::B],
    };
    assert_bytes(&widths, WIDTHS);
    assert_eq!(
        Widths { byte: mode(256), ..widths }.encode().unwrap_err().kind(),
        ErrorKind::OutOfRange
    );
    assert!(Markdown::of::<Widths>().to_string().contains("nibbles"));
    formats::fuzz::seeded(formats::properties!(Widths));
}

#[test]
fn dumps_and_json_name_the_flags() {
    let dump = inspect::<Widths>(WIDTHS).to_string();
    assert!(dump.contains("A | B | 0x8000") && dump.contains("B | 0x8"), "{dump}");
    let text = json::to_string(&Widths::decode(WIDTHS).unwrap()).unwrap();
    assert!(text.starts_with(r#"{"whole":"A | B | 0x8000","nibbles":["C","B | 0x8"]"#), "{text}");
    let error = json::from_str::<Widths>(r#"{"whole": "A | D"}"#, &Arena::new()).unwrap_err();
    assert!(error.to_string().starts_with("whole: an unknown or empty flag in `A | D`"), "{error}");
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate)]
struct Header {
    #[format(bytes = 1)]
    mode: Mode,
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate)]
struct Message {
    header: Header,
    #[format(when = header.mode.contains(Mode::A))]
    a: Option<u8>,
    #[format(when = !header.mode.contains(Mode::B))]
    not_b: Option<u8>,
    #[format(wire(more: Mode, bytes = 1), when = more.intersects(Mode::A | Mode::C))]
    either: Option<u8>,
}

#[test]
fn the_writer_sets_and_clears_what_a_condition_names() {
    let message = |bits, a, not_b, either| Message {
        header: Header { mode: Mode::from_bits_retain(bits) },
        a,
        not_b,
        either,
    };
    assert_eq!(message(0x82, Some(7), Some(8), Some(9)).encode().unwrap(), [0x81, 7, 8, 5, 9]);
    assert_eq!(message(0x81, None, None, None).encode().unwrap(), [0x82, 0]);
    formats::fuzz::seeded(formats::properties!(Message));

    #[derive(Encode)]
    struct Outer {
        message: Message,
        #[format(wire(copy: u8, value = message.header.mode.bits() as u8))]
        end: (),
    }
    assert_eq!(
        Outer { message: message(0, Some(7), None, None), end: () }.encode().unwrap(),
        [3, 7, 0, 3]
    );
}

#[test]
fn flags_of_another_crate_are_set_too_and_other_types_are_only_checked() {
    type Name = String;
    const STAR: char = '*';

    #[derive(Debug, Decode, Encode)]
    struct Entry {
        #[format(via(u8, read = Theirs::from_bits_retain, write = Theirs::bits))]
        flags: Theirs,
        #[format(len_prefix = u8)]
        name: Name,
        #[format(when = flags.contains(Theirs::A))]
        id: Option<u8>,
        #[format(when = name.contains(STAR))]
        pattern: Option<u8>,
    }

    let entry = |pattern| Entry { flags: Theirs::empty(), name: "*".into(), id: Some(7), pattern };
    assert_eq!(entry(Some(8)).encode().unwrap(), b"\x01\x01*\x07\x08");
    assert_eq!(entry(None).encode().unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn flags_behind_a_shared_pointer_are_only_checked() {
    #[derive(Clone, Debug, Decode, Encode)]
    struct Header {
        mode: Mode,
    }

    #[derive(Debug, Decode, Encode)]
    #[format(big)]
    struct Entry {
        header: std::rc::Rc<Header>,
        #[format(when = header.mode.contains(Mode::A))]
        id: Option<u8>,
    }

    let entry = |id| Entry { header: Header { mode: Mode::A }.into(), id };
    assert_eq!(entry(Some(7)).encode().unwrap(), [0, 1, 7]);
    assert_eq!(entry(None).encode().unwrap_err().kind(), ErrorKind::Mismatch);
}
