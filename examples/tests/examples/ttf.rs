use ttf_parser::{RawFace, Tag, name};

use crate::{edit, through_json};

fn sum(bytes: &[u8]) -> u32 {
    let word =
        |word: &[u8]| (0..4).fold(0, |all, at| all << 8 | u32::from(*word.get(at).unwrap_or(&0)));
    bytes.chunks(4).map(word).fold(0, u32::wrapping_add)
}

fn numbers(numbers: &[u16]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

/// Its tables do not lie in the order of their tags, and the style shares the end of the family.
fn font() -> Vec<u8> {
    let records = [[1, 0, 0, 1, 3, 6], [3, 1, 0x409, 1, 6, 0], [3, 1, 0x409, 2, 4, 2]];
    let names =
        [&numbers(&[0, 3, 42])[..], &numbers(records.as_flattened()), b"\0O\0l\0dOld"].concat();
    let head = [numbers(&[1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 0, 1000]), vec![0; 34]].concat();
    let (mut records, mut tables) = (Vec::new(), Vec::new());
    for (tag, table) in [(b"head", head), (b"name", names), (b"glyf", vec![7; 9])] {
        let fields = [sum(&table), 60 + tables.len() as u32, table.len() as u32];
        records.push([tag, fields.map(u32::to_be_bytes).as_flattened()].concat());
        tables.extend(table);
        tables.resize(tables.len().next_multiple_of(4), 0);
    }
    records.sort();
    let mut font = [numbers(&[1, 0, 3, 32, 1, 16]), records.concat(), tables].concat();
    let adjustment = 0xb1b0_afba_u32.wrapping_sub(sum(&font));
    font[68..72].copy_from_slice(&adjustment.to_be_bytes());
    font
}

/// The names of a font whose checksums must be right.
fn names(font: &[u8]) -> Vec<String> {
    assert_eq!(sum(font), 0xb1b0_afba);
    let face = RawFace::parse(font, 0).unwrap();
    for record in face.table_records {
        let table = face.table(record.tag).unwrap();
        let adjustment =
            if record.tag == Tag::from_bytes(b"head") { sum(&table[8..12]) } else { 0 };
        assert_eq!((record.check_sum, record.offset % 4), (sum(table).wrapping_sub(adjustment), 0));
    }
    assert_eq!(face.table(Tag::from_bytes(b"glyf")), Some(&[7; 9][..]));
    let names = name::Table::parse(face.table(Tag::from_bytes(b"name")).unwrap()).unwrap().names;
    names
        .into_iter()
        .map(|it| it.to_string().unwrap_or(it.name.escape_ascii().to_string()))
        .collect()
}

#[test]
fn the_family_changes_and_all_checksums_follow() {
    let original = font();
    assert_eq!(names(&through_json(&original)), ["Old", "Old", "ld"]);
    assert_eq!(names(&edit("ttf", "rename", &original, &["New"])), ["New", "New", "ld"]);
    assert_eq!(
        names(&edit("ttf", "rename", &original, &["Café Sans"])),
        ["Caf\\x8e Sans", "Café Sans", "ld"]
    );
}

#[test]
fn an_edit_mends_a_wrong_checksum() {
    let mut original = font();
    original[16] ^= 1;
    assert_eq!(names(&edit("ttf", "rename", &original, &["New"])), ["New", "New", "ld"]);
}
