//! What a dump shows, and how a part of it is chosen.

use std::net::{Ipv4Addr, Ipv6Addr};

use formats::inspect::{Field, Inspector, Selection, Style, inspect};
use formats::stream::Feed;
use formats::{Decode, Reader};

/// The lines of a dump, from the path on.
fn tails(dump: &str) -> Vec<&str> {
    dump.lines().skip(1).map(|line| &line[45..]).collect()
}

struct Opaque;

#[derive(Debug)]
#[expect(dead_code, reason = "only printed")]
struct Day(u8, u8);

#[derive(Decode)]
#[format(big)]
#[expect(dead_code, reason = "only inspected")]
struct Converted {
    #[format(via([u8; 2], read = |text| u8::from_str_radix(str::from_utf8(&text).ok()?, 8).ok()))]
    mode: u8,
    #[format(via = u8)]
    widened: u32,
    #[format(via(u8, read = |_| Opaque))]
    opaque: Opaque,
    #[format(via((u8, u8), read = |(month, day)| Day(month, day)))]
    day: Day,
    #[format(via(u8, read = |code| format!("{}[2J", char::from(code))))]
    code: String,
    four: Ipv4Addr,
    six: Ipv6Addr,
    atom: Atom,
}

#[derive(Decode)]
#[format(tag_type = u8)]
#[expect(dead_code, reason = "only inspected")]
enum Atom {
    #[format(other)]
    Small(#[format(wire(size: u8), len = size - 1)] Vec<u8>),
}

#[test]
fn values_are_shown_as_people_write_them() {
    let six = Ipv6Addr::LOCALHOST.octets();
    let bytes = [b"17\x05\x06\x0c\x18\x1b\xc0\0\x02\x01", &six[..], b"\x02x"].concat();
    let expected = [
        r#"mode = 15 ("17")"#,
        "widened = 5",
        "opaque = 6",
        "day.0 = 12",
        "day.1 = 24",
        "day = Day(12, 24)",
        r"code = \u{1b}[2J (27)",
        "four = 192.0.2.1 (0xc0000201)",
        "six = ::1 (1)",
        "atom (tag) = Small (size = 2)",
        r#"atom.Small.0 = "x""#,
    ];
    assert_eq!(tails(&inspect::<Converted>(&bytes).to_string()), expected);
}

#[derive(Decode)]
#[expect(dead_code, reason = "only inspected")]
struct Table {
    #[format(count_prefix = u8)]
    rows: Vec<(u8, u8)>,
    #[format(pointer = u8)]
    far: (u8, u8),
}

const TABLE: &[u8] = b"\x02\x0a\x0b\x14\x15\x08--\x1e\x1f!";

fn chosen(selection: Selection, bytes: &[u8]) -> Vec<String> {
    let mut lines = Vec::new();
    let mut note = |field: &Field| {
        if !field.is_outline() {
            lines.push(format!(
                "{}+{} {}",
                field.bits.start / 8,
                field.bytes.len(),
                &field.to_string()[45..]
            ));
        }
    };
    let _ =
        Inspector::showing(selection, &mut note).read(Reader::new(bytes), Reader::read::<Table>);
    lines
}

#[test]
fn bytes_that_nothing_reads_have_rows() {
    let inspection = inspect::<Table>(TABLE);
    let unread: Vec<_> = inspection.unread().map(|field| field.bytes).collect();
    assert_eq!(unread, [&b"--"[..], b"!"]);
    assert!(inspection.to_string().ends_with("(unread) = \"!\"\n"));
    assert_eq!(inspection.fields().count(), 8);
    assert_eq!(inspect::<Table>(&TABLE[..9]).unread().count(), 0);
}

#[test]
fn a_part_is_chosen_by_path_or_offset() {
    let path = |text: &str| text.parse().unwrap();
    let paths = Selection::all().path(path("rows[*].1")).path(path("far.0"));
    assert_eq!(
        chosen(paths, TABLE),
        ["2+1 rows[0].1 = 11", "4+1 rows[1].1 = 21", "8+1 far.0 = 30"]
    );
    assert!(chosen(Selection::all().path(path("row")), TABLE).is_empty());
    assert_eq!(chosen(Selection::all().at(3), TABLE), ["3+1 rows[1].0 = 20"]);
    assert_eq!(chosen(Selection::all().at(7), TABLE), ["6+2 (unread) = \"--\""]);
}

#[test]
fn deep_fields_are_folded_even_behind_an_offset_or_before_damage() {
    let shallow = || Selection::all().depth(1);
    let expected = [
        "0+1 rows (count) = 2",
        "0+5 rows = {4 fields}",
        "5+1 far (offset) = 8",
        "8+2 far = {2 fields}",
    ];
    assert_eq!(chosen(shallow(), TABLE)[..4], expected);
    assert_eq!(chosen(shallow(), &TABLE[..4])[1], "1+3 rows = {3 fields}");
}

#[test]
fn colour_adds_only_codes() {
    let inspection = inspect::<Table>(TABLE);
    let field = inspection.get("far.0").unwrap();
    let line = Style::default().coloured(true).line(&field).to_string();
    assert!(line.ends_with("= \x1b[36m30\x1b[0m"), "{line:?}");
    let plain =
        ["\x1b[2m", "\x1b[36m", "\x1b[0m"].iter().fold(line, |it, code| it.replace(code, ""));
    assert_eq!(plain, field.to_string());
}

#[test]
fn a_stream_shows_each_field_once() {
    let mut seen = Vec::new();
    let inspector =
        Inspector::new(|field| seen.push(format!("{}@{}", field.path, field.bits.start / 8)));
    let mut feed = Feed::new();
    for byte in 0..3 {
        feed.push(&[byte]).unwrap();
        while feed.batch().inspect_with::<(u8, u8), _>(&mut (), &inspector).unwrap().is_some() {}
    }
    feed.close();
    assert!(feed.batch().inspect_with::<(u8, u8), _>(&mut (), &inspector).is_err());
    drop(inspector);
    assert_eq!(seen, ["[0].0@0", "[0].1@1", "[0]@0", "[1].0@2"]);
}

#[derive(Decode)]
#[expect(dead_code, reason = "only inspected")]
struct Checked {
    data: u8,
    #[format(checksum(|bytes| bytes[0], over = data))]
    check: u8,
    tail: u8,
}

#[test]
fn a_lenient_stream_waits_for_the_rest_of_a_damaged_record() {
    let mut tails = Vec::new();
    let inspector = Inspector::new(|field| {
        tails.extend(field.path.ends_with("tail").then(|| field.path.to_owned()));
    });
    let mut feed = Feed::new();
    for byte in [1, 9, 0, 2, 2, 0] {
        feed.push(&[byte]).unwrap();
        feed.batch().inspect_lenient_with::<Checked, _>(&mut (), &inspector).unwrap();
    }
    drop(inspector);
    assert_eq!(tails, ["[0].tail", "[1].tail"]);
}
