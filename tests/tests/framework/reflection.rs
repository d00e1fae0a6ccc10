//! Dumps and layout tables of a user's own types.

use formats::codec::Leb128;
use formats::inspect::{Value, inspect};
use formats::layout::Markdown;
use formats::{Decode, Describe};

/// A drawing.
///
/// Only the first paragraph is shown.
#[derive(Debug, PartialEq, Decode, Describe)]
#[format(big, magic = b"DR")]
struct Drawing<'a> {
    /// What is drawn.
    #[format(count_prefix = Leb128)]
    shapes: Vec<Shape>,
    #[format(pointer = u8, terminator = 0)]
    title: Option<&'a str>,
    #[format(backward)]
    revision: u16,
}

#[derive(Debug, PartialEq, Decode, Describe)]
#[format(tag_type = u8, bits = 4, lsb_first, len_prefix = u8)]
enum Never {}

#[derive(Debug, PartialEq, Decode, Describe)]
#[format(tag_type = u8, bits = 4, lsb_first, after(align = 1))]
enum Shape {
    /// Nothing | at all.
    #[format(tag = 0)]
    Empty,
    #[format(tag = 5)]
    Dot(#[format(bits = 4)] i8, [u8; 2]),
}

#[test]
fn a_dump_shows_every_bit() {
    let inspection = inspect::<Drawing>(b"DR\x02\xf5\x01\x02\x00\x08hi\0\x01\x00");
    let expected = r#"  offset    bits  bytes                      field
       0      16  44 52                      (magic) = "DR"
       2       8  02                         shapes (count) = 2
       3       4  ....0101                   shapes[0] (tag) = Dot
       3.4     4  1111....                   shapes[0].Dot.0 = -1
       4      16  01 02                      shapes[0].Dot.1 = 0102
       6       4  ....0000                   shapes[1] (tag) = Empty
       6.4     4  0000....                   shapes[1] (padding)
       7       8  08                         title (offset) = 8
       8      16  68 69                      title = "hi"
      10       8  00                         title (end) = 00
      11      16  01 00                      revision = 256 (0x100)
"#;
    assert_eq!(inspection.to_string(), expected);
    let group = inspection.get("shapes[0]").unwrap();
    assert_eq!((group.bits, group.value), (24..48, Value::Group));
}

#[test]
fn a_dump_of_damage_ends_with_the_error() {
    let dump = inspect::<Drawing>(b"DR\x01\x09").to_string();
    assert!(
        dump.ends_with(
            "shapes[0] (tag) = 9\nerror: shapes[0]: unknown tag at offset 3 (found 9)\n"
        ),
        "{dump}"
    );
    assert!(Never::decode(&[0]).is_err());
}

#[test]
fn a_layout_is_tables_for_every_type_inside() {
    let expected = r#"## Drawing

A drawing.

`big`

| Field | Encoding | Rules | Meaning |
|---|---|---|---|
| | | `magic = b"DR"` | |
| `shapes` | list of [Shape](#shape) | `count_prefix = Leb128` | What is drawn. |
| `title` | optional text | `pointer = u8`, `terminator = 0` | |
| `revision` | u16 | `backward` | |

## Shape

`lsb_first`, `after(align = 1)`

| Field | Encoding | Rules | Meaning |
|---|---|---|---|
| `tag` | 4 bits | | |

| Variant | Rules | Meaning |
|---|---|---|
| `Empty` | `tag = 0` | Nothing \| at all. |
| `Dot` | `tag = 5` | |

### Shape::Dot

| Field | Encoding | Rules | Meaning |
|---|---|---|---|
| `0` | 4 bits, signed | | |
| `1` | 2 bytes | | |
"#;
    assert_eq!(Markdown::of::<Drawing>().to_string(), expected);
}

const SIGNATURE: [u8; 2] = *b"PK";
const LENGTH_BITS: u32 = 13;
type Address = [u8; 16];

#[derive(Describe)]
#[format(big, msb_first, magic = SIGNATURE)]
#[expect(dead_code, reason = "only described")]
struct Packet {
    #[format(bits = 1)]
    urgent: bool,
    #[format(bits = 2)]
    unused: u8,
    #[format(bits = LENGTH_BITS)]
    length: u16,
    #[format(at = length)]
    elsewhere: u8,
    time: u64,
    source: Address,
    #[format(count_prefix = u8, assert = !hops.contains(&u8::MAX) && hops.iter().all(|hop| *hop>0))]
    hops: Vec<u8>,
    after: u8,
}

#[test]
fn a_fixed_header_is_drawn() {
    let expected = "```text
 0                   1                   2                   3
 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1
+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
|             magic             |U| N |         length          |
+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
|                             time                              |
+                                                               +
|                                                               |
+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
~                       source (16 bytes)                       ~
+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
|  hops count   |
+-+-+-+-+-+-+-+-+
 ...
U: urgent
N: unused
```
";
    let tables = Markdown::of::<Packet>().to_string();
    assert!(tables.contains(expected), "{tables}");
}

#[test]
fn expressions_are_printed_as_they_were_written() {
    let rules = Packet::SHAPE.layout().unwrap().fields[7].rules;
    assert_eq!(rules[1].argument, "!hops.contains(&u8::MAX) && hops.iter().all(|hop| *hop>0)");

    macro_rules! bounded {
        ($ty:ident) => {
            #[derive(Describe)]
            #[expect(dead_code, reason = "only described")]
            struct Bounded {
                #[format(assert = value < ($ty::MAX - 1))]
                value: $ty,
            }
        };
    }
    bounded!(u8);
    assert_eq!(
        Bounded::SHAPE.layout().unwrap().fields[0].rules[0].argument,
        "value < (u8::MAX - 1)"
    );
}
