//! Reading LispBM images: what real ones hold, and every way in which a damaged one can mislead.

use formats::{ErrorKind, Limit, Limits};
use formats_schemas::lispbm::records::{ERASED, Field, Label, SharingRow, Word};
use formats_schemas::lispbm::{
    self, Allowance, Atom, Builder, Graph, Image, Node, Options, Pointers, Release, Storage,
    Symbols, WordSize, flat,
};
use formats_tests::lispbm::{BASE, image_of};
use formats_tests::sample;

const X: Word = Word(0x40_0000);
const Y: Word = Word(0x40_0010);

fn text(image: &Image, name: &str) -> String {
    image.graph().printer().print(image.get(name).unwrap(), 1000).text
}

fn cons(cell: u32) -> u32 {
    0x1400_0001 | cell << 2
}

fn constant(key: Word, value: u32) -> Field<'static> {
    Field::ConstantBinding { key, value: Word(value.into()) }
}

fn flat_binding(key: Word, data: &[u8]) -> Field<'_> {
    Field::FlatBinding { key, gap: ERASED, data }
}

fn table(label: u64) -> Field<'static> {
    Field::Sharing { rows: vec![SharingRow { label: Label(label), sized: 0, flattened: 0 }].into() }
}

#[track_caller]
fn assert_fault(bytes: &[u8], words: &str) {
    let error = lispbm::check(bytes, Limits::DEFAULT, drop).unwrap_err();
    assert!(error.to_string().contains(words) && error.offset() < bytes.len() as u64, "{error}");
}

#[test]
fn the_release_is_inferred() {
    for (name, release) in [
        ("const-v32-32", Release::V0_32),
        ("tiny-v33-32", Release::V0_33),
        ("tiny-v36-32", Release::V0_35),
        ("const-v36-64", Release::V0_35),
        ("tiny-v38-64", Release::V0_37),
    ] {
        assert_eq!(
            Image::read(&sample(&format!("lispbm/{name}.lbm"))).unwrap().release(),
            Some(release)
        );
    }
    let (bytes, mut options) = (sample("lispbm/tiny-v33-32.lbm"), Options::default());
    options.pointers = Some(Pointers::Cells);
    assert_eq!(Image::read_with(&bytes, &options).unwrap().get("c"), None);
}

#[test]
fn names_and_strings_borrow_from_the_input() {
    let bytes = sample("lispbm/const-v38-32.lbm");
    let image = Image::read(&bytes).unwrap();
    let Node::Atom(Atom::Bytes(string)) = &image.graph()[image.get("c-s4").unwrap()] else {
        panic!()
    };
    assert!(bytes.as_ptr_range().contains(&string.as_ptr()));
    assert!(bytes.as_ptr_range().contains(&image.bindings()[0].name.unwrap().as_ptr()));
}

#[test]
fn sharing_and_cycles_stay_a_graph() {
    let bytes = sample("lispbm/sharing-v33-32.lbm");
    let image = Image::read(&bytes).unwrap();
    assert_eq!(image.graph()[image.get("left").unwrap()].children()[1], image.get("base").unwrap());
    assert_eq!((image.faults().len(), image.warnings().len()), (0, 3));

    let bytes = sample("lispbm/cycles-v38-32.lbm");
    let image = Image::read(&bytes).unwrap();
    let texts = ["ring", "lasso", "knot", "self-array"].map(|name| text(&image, name));
    assert_eq!(texts, ["#0=(1 2 3 . #0#)", "(a . #0=(b c . #0#))", "#0=(#0# 1)", "#0=[|1 #0# 3|]"]);
}

#[test]
fn a_million_elements_or_levels_need_no_stack() {
    const MANY: usize = 1_000_000;
    let long = [b"\x01\x04\x07".repeat(MANY), b"\x03nil\0".to_vec()].concat();
    let read =
        |bytes| flat::read(bytes, WordSize::Bits32, &Symbols::default(), Limits::DEFAULT).unwrap();
    let value = read(&long);
    assert_eq!(value.graph.printer().print(value.root, usize::MAX).text.len(), 3 * MANY + 1);

    let deep = format!("{}1{}", "(".repeat(MANY / 20), ")".repeat(MANY / 20));
    for storage in [Storage::Flat, Storage::Constant] {
        let mut builder = Builder::new(WordSize::Bits32, BASE, 1 << 20);
        let value = builder.graph_mut().parse(&deep).unwrap();
        let bytes = builder.bind("deep", value, storage).build().unwrap();
        let image = Image::read(&bytes).unwrap();
        assert!(image.graph().equal(image.get("deep").unwrap(), builder.graph(), value));
        assert_eq!(
            image.graph().printer().print(image.get("deep").unwrap(), usize::MAX).text,
            deep
        );
    }
}

#[test]
fn exponential_sharing_is_compared_at_once_and_printed_in_part() {
    for storage in [Storage::Flat, Storage::Constant] {
        let mut builder = Builder::new(WordSize::Bits32, BASE, 8192);
        let graph = builder.graph_mut();
        let leaf = graph.add(Atom::I(1));
        let tree = (0..100).fold(leaf, |half, _| graph.add(Node::Cons([half; 2])));
        let bytes = builder.bind("tree", tree, storage).build().unwrap();
        let image = Image::read(&bytes).unwrap();
        assert!(image.graph().equal(image.get("tree").unwrap(), builder.graph(), tree));
        let printed = image.graph().printer().print(image.get("tree").unwrap(), 500);
        assert!(printed.cut && printed.text.len() == 503 && printed.text.ends_with("..."));
    }
}

#[test]
fn many_references_to_one_long_string_share_one_allowance() {
    let (mut graph, mut limits) = (Graph::default(), Limits::DEFAULT);
    limits.expansion = 1;
    let string = graph.add(Atom::string(&"a".repeat(1 << 20)));
    let (printer, mut allowance) = (graph.printer(), Allowance::new(limits, 0));
    let total: usize =
        (0..1000).map(|_| allowance.spend(|most| printer.print(string, most)).text.len()).sum();
    assert!(total as u64 <= limits.expanded(0) + 1000 * 103, "{total}");
}

#[test]
fn unequal_values_are_told_apart() {
    let texts = [
        "1",
        "1u",
        "0.0",
        "-0.0",
        "(1)",
        "(1 . 2)",
        "[|1|]",
        "[|1 1|]",
        "#0=(1 . #0#)",
        "#0=(1 1 2 . #0#)",
    ];
    let mut graph = Graph::default();
    let values = texts.map(|text| graph.parse(text).unwrap());
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (*a, *b))) {
        assert_eq!(graph.equal(a, &graph, b), a == b);
    }
}

#[test]
fn text_that_is_not_one_value_is_refused_at_its_place() {
    for (text, offset) in [
        ("", 0),
        ("(1", 2),
        ("1 2", 2),
        ("(. 1)", 1),
        ("(1 . 2 3)", 7),
        ("(1 .)", 4),
        ("[|1)", 3),
        ("(#1=)", 4),
        ("[256]", 0),
        ("\"a", 0),
        ("256b", 0),
        ("1e99f32", 0),
        ("'a", 0),
        ("(#1#)", 1),
        ("#1=#1#", 3),
    ] {
        assert_eq!(Graph::default().parse(text).unwrap_err().offset(), offset, "{text}");
    }
}

#[test]
fn the_corruptions_that_the_interpreter_saves_are_named() {
    for (name, damaged, sound, why) in [
        ("bug-empty-bytes-v38-32", "a", Some("b"), "ends early"),
        ("bug-array-ref-v38-32", "b", Some("a"), "written twice"),
        ("bug-64-sharing-v38-64", "a", None, "ends early"),
    ] {
        let bytes = sample(&format!("lispbm/{name}.lbm"));
        assert_fault(&bytes, why);
        assert_fault(&bytes, &format!("`{damaged}`"));
        let image = Image::read(&bytes).unwrap();
        assert!(image.get(damaged).is_none() && sound.is_none_or(|name| image.get(name).is_some()));
    }
}

#[test]
fn damaged_constants_are_faults() {
    let array = |len, data| vec![BASE as u32 + 8, 0x390, len, data];
    for (heap, pointer, why) in [
        (vec![0, cons(1), 0, cons(0)], cons(0), "contains itself"),
        (vec![], 0x1000_0001, "neither an immediate value nor a constant"),
        (vec![0, 0x1000_0001], cons(0), "neither an immediate value nor a constant"),
        (vec![], cons(0xff_ffff), "out of the file"),
        (vec![1, 0x320], 0x2c00_0001, "not of its pointer's type"),
        (array(0xffff_fffc, BASE as u32), 0xb400_0001, "out of the file"),
        (array(6, BASE as u32), 0xb400_0001, "not whole natives"),
    ] {
        let bytes = image_of(&heap, &[constant(X, pointer), constant(Y, 0x18)]);
        assert_fault(&bytes, why);
        assert_eq!(text(&Image::read(&bytes).unwrap(), "y"), "1");
    }
}

#[test]
fn overlapping_arrays_end_at_a_limit() {
    const ARRAYS: u32 = 1000;
    let mut heap = vec![0; 4000];
    for _ in 0..ARRAYS {
        heap.extend([BASE as u32 + heap.len() as u32 * 4 + 8, 0x390, 16_000, BASE as u32]);
    }
    let fields: Vec<_> =
        (0..ARRAYS).map(|array| constant(X, 0xb400_0001 | (2000 + 2 * array) << 2)).collect();
    let mut options = Options::default();
    options.limits.expansion = 1;
    let error = Image::read_with(&image_of(&heap, &fields), &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Expansion));
}

#[test]
fn counts_are_checked_against_what_is_left() {
    assert_fault(
        &image_of(&[], &[flat_binding(X, b"\x1f\xff\xff\xff\xff\x04\x01\0")]),
        "runs past its field",
    );
    assert_fault(
        &image_of(&[], &[flat_binding(X, b"\x0d\xff\xff\xff\xff\0\0\0")]),
        "runs past its field",
    );
    assert_fault(&image_of(&[], &[Field::HeapIndex(u32::MAX)]), "runs into the fields");
    for tag in [0x04, 0x08, 0x09, 0x10, 0x11] {
        let mut bytes = image_of(&[], &[Field::HeapIndex(u32::MAX)]);
        bytes[68] = tag;
        assert_fault(&bytes, "the input ends early");
    }
}

#[test]
fn a_label_holds_across_the_bindings_of_one_save() {
    let (define, refer) = (b"\x20\0\0\0\x09\x0d\0\0\0\x02a\0", b"\x21\0\0\0\x09\0\0\0");
    let overridden = [table(9), flat_binding(X, define), constant(X, 0), flat_binding(Y, refer)];
    assert_eq!(text(&Image::read(&image_of(&[], &overridden)).unwrap(), "y"), "\"a\"");

    let later_save = [table(9), flat_binding(X, define), table(9), flat_binding(Y, refer)];
    assert_fault(&image_of(&[], &later_save), "no sound value has this label");
    assert_fault(&image_of(&[], &[table(8), flat_binding(X, define)]), "sharing table");

    let half = [table(9), flat_binding(X, b"\x20\0\0\0\x09\x01\x04\x01"), flat_binding(Y, refer)];
    assert_eq!(Image::read(&image_of(&[], &half)).unwrap().faults().len(), 2);
}

#[test]
fn doubled_references_are_harmless_only_at_the_end() {
    let rows = [1, 2].map(|label| SharingRow { label: Label(label), sized: 0, flattened: 0 });
    let both = b"\x01\x20\0\0\0\x01\x1f\0\0\0\0\x20\0\0\0\x02\x1f\0\0\0\0\0\0\0";
    for (items, is_harmless) in
        [(&[1][..], true), (&[1, 1], true), (&[1, 2], false), (&[1, 2, 2], false)]
    {
        let mut array = vec![0x1f, 0, 0, 0, items.len() as u8];
        array.extend(items.iter().flat_map(|label| [0x21, 0, 0, 0, *label].repeat(2)));
        array.resize(array.len().next_multiple_of(4), 0);
        let table = Field::Sharing { rows: rows[..].into() };
        let bytes = image_of(&[], &[table, flat_binding(X, both), flat_binding(Y, &array)]);
        assert_eq!(Image::read(&bytes).unwrap().faults().is_empty(), is_harmless, "{items:?}");
    }
}

#[test]
fn only_three_zeros_may_follow_a_value_unremarked() {
    for (data, warnings) in
        [(&b"\x04\x01\0\0"[..], 0), (b"\x04\x01\0\x01", 1), (b"\x04\x01\0\0\0\0\0\0", 1)]
    {
        assert_eq!(
            Image::read(&image_of(&[], &[flat_binding(X, data)])).unwrap().warnings().len(),
            warnings
        );
    }
}

#[test]
fn one_broken_link_is_outvoted() {
    let mut bytes = sample("lispbm/tiny-v38-32.lbm");
    bytes[111 * 4] = 0xb4; // `y` now links to itself
    assert_fault(&bytes, "chain of symbols is broken");
    let image = Image::read(&bytes).unwrap();
    assert_eq!(
        (image.base_address(), text(&image, "c")),
        (Some(0xa000_0000), "(7 . \"ab\")".into())
    );
}

#[test]
fn an_unknown_or_erased_tag_is_reported_and_earlier_bindings_stay() {
    let mut bytes = sample("lispbm/tiny-v38-32.lbm");
    bytes[82 * 4] = 0x05;
    assert_fault(&bytes, "unknown tag");
    assert_eq!(text(&Image::read(&bytes).unwrap(), "n"), "42");
    bytes[82 * 4..83 * 4].fill(0xff);
    assert!(Image::read(&bytes).unwrap().warnings()[0].message.contains("hide later fields"));
}

#[test]
fn a_cut_at_either_end_is_noticed() {
    let bytes = sample("lispbm/tiny-v38-32.lbm");
    assert_fault(&bytes[..508], "no marker");
    assert_fault(&bytes[1..], "whole word");
    let image = Image::read(&bytes[8..]).unwrap();
    assert!(image.warnings()[0].message.contains("start of the file may be missing"));
}

#[test]
fn a_base_address_finds_the_image_in_a_larger_dump() {
    let dump = [vec![0x55; 64], sample("lispbm/tiny-v36-32.lbm")].concat();
    let mut options = Options::default();
    options.base_address = Some(0xa000_0000);
    let image = Image::read_with(&dump, &options).unwrap();
    assert_eq!((text(&image, "c"), image.usage().unwrap().size), ("(7 . \"ab\")".into(), 512));
    options.base_address = Some(0xb000_0000);
    assert!(Image::read_with(&dump, &options).is_err());
}

#[test]
fn small_integers_are_read_as_each_build_reads_them() {
    let read = |bytes: &'static [u8], size| {
        let value = flat::read(bytes, size, &Symbols::default(), Limits::DEFAULT).unwrap();
        value.graph.printer().print(value.root, 80).text
    };
    assert_eq!(read(b"\x0e\0\0\0\0\0\0\0\x05", WordSize::Bits32), "5i64");
    assert_eq!(read(b"\x05\x1f\xff\xff\xff", WordSize::Bits32), "-1");
    assert_eq!(read(b"\x05\x1f\xff\xff\xff", WordSize::Bits64), "536870911");
}

#[test]
fn symbol_lists_are_read_as_spreadsheets_save_them() {
    let plain = Symbols::from_tsv("0x10000\tset-rpm\n").unwrap();
    assert_eq!(
        Symbols::from_tsv("# mine\r\nName\tID\r\n\t\r\n\"set-rpm\"\t 65536\r\n").unwrap(),
        plain
    );
    assert!(Symbols::from_tsv("1\ta\r\n2,b").unwrap_err().to_string().contains("line 2"));
    assert!(Symbols::from_tsv("1\ta\n1\tb").is_err());
    assert!(Symbols::from_tsv("1\t\"a\tb\"").is_err());
}

#[test]
fn a_document_keeps_the_bytes_of_what_its_text_would_change() {
    let by_name = vec![flat_binding(Y, b"\x03ab\0")];
    // The pointer leads past the heap, to the zeros of the lowest field, which read as `(nil)`.
    let pointer = [&[0x10][..], &cons(8).to_be_bytes(), &[0; 3]].concat();
    let past_the_heap = vec![table(0), flat_binding(Y, &pointer), flat_binding(X, &[0; 8])];
    for fields in [by_name, past_the_heap] {
        let bytes = image_of(&[], &fields);
        assert!(Image::read(&bytes).unwrap().get("y").is_some());
        let text =
            serde_json::to_string(&lispbm::json::decode(&bytes, Limits::DEFAULT).unwrap()).unwrap();
        let document: lispbm::json::Document = serde_json::from_str(&text).unwrap();
        assert_eq!(document.encode(Limits::DEFAULT).unwrap(), bytes);
    }
}
