//! Reading SDKDB files: real ones, re-encoded ones, and each known trap.

use fastrand::Rng;
use formats::inspect::Inspector;
use formats::{Error, ErrorKind, Limit, Limits, Reader};
use formats_schemas::sdkdb::bitstream::{self, Abbreviation, Encoding, Operand, RawRecord};
use formats_schemas::sdkdb::records::{MAGIC, TableEntry};
use formats_schemas::sdkdb::{self, Binary, Builder, Library, Options, Sdkdb, tapi};
use formats_tests::sdkdb::tree::{self, Node, Style};
use formats_tests::sdkdb::{generate, peer, typed};

const MACOS: &str = "arm64-apple-macos";
const DEMO: &str = "/usr/lib/libdemo.dylib";
const GLOBAL: &[u32] = &[10, 11, 12];

fn sample(name: &str) -> Vec<u8> {
    formats_tests::sample(&format!("sdkdb/{name}.sdkdb"))
}

fn export(bytes: &[u8]) -> String {
    let mut json = Vec::new();
    tapi::Export::new(&Sdkdb::open(bytes).unwrap()).write(&mut json).unwrap();
    String::from_utf8(json).unwrap()
}

fn check(bytes: &[u8]) -> Result<Vec<String>, Error> {
    let mut warnings = Vec::new();
    sdkdb::check(bytes, Limits::DEFAULT, |warning| warnings.push(warning.message))
        .map(|()| warnings)
}

#[track_caller]
fn refused(bytes: &[u8], words: &str) {
    let error = check(bytes).unwrap_err();
    assert!(error.to_string().contains(words) && error.offset() <= bytes.len() as u64, "{error}");
}

/// `minimal`, with the block at `path` changed.
fn altered(path: &[u32], change: impl FnOnce(&mut Vec<Node>)) -> Vec<u8> {
    let file = sample("minimal");
    let mut nodes = tree::read(&file);
    change(tree::block(&mut nodes, path));
    tree::write(&nodes, Style::Unabbreviated)
}

fn record(code: u32, operands: &[u64]) -> Node<'static> {
    Node::Record(RawRecord { code, operands: operands.into(), blob: None })
}

/// `file`, with each entry of its first table changed.
fn with_entries(file: &[u8], edit: impl FnMut(&mut TableEntry)) -> Vec<u8> {
    let mut nodes = tree::read(file);
    let Node::Record(table) = &tree::block(&mut nodes, &[19])[1] else { panic!() };
    let (mut file, start) =
        (file.to_vec(), table.blob.unwrap().as_ptr().addr() - file.as_ptr().addr());
    let blob = tree::edit_table(table, edit);
    file[start..start + blob.len()].copy_from_slice(&blob);
    file
}

/// A CONTROL block of width 3 that holds these fields, each a value and its width.
fn control(fields: &[(u64, u32)]) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &[0x21, 0x0c, 0, 0, 64, 0, 0, 0], &[0; 256]].concat();
    let bits =
        fields.iter().flat_map(|(value, width)| (0..*width).map(move |bit| value >> bit & 1));
    bits.enumerate().for_each(|(index, bit)| bytes[12 + index / 8] |= (bit as u8) << (index % 8));
    bytes
}

#[test]
fn exports_are_those_of_tapi() {
    for name in ["minimal", "public-only", "reexports", "quirks"] {
        let expected = formats_tests::sample(&format!("sdkdb/{name}.expected.json"));
        assert_eq!(export(&sample(name)).as_bytes(), expected, "{name}");
        assert_eq!(check(&sample(name)).unwrap(), [""; 0]);
    }
}

#[test]
fn llvm_bitcode_agrees_on_what_we_write() {
    for options in [0, 1, 12, 62] {
        let file = generate::file(&mut Rng::with_seed(1), 2, Options::from_bits_retain(options));
        let nodes = tree::read(&file);
        assert!(tree::outline(&nodes).len() > 100);
        assert_eq!(tree::outline(&nodes), peer::outline(&file));
        assert_eq!(typed::totals(&file), peer::totals(&file));
        for style in [Style::Unabbreviated, Style::Random(options.into())] {
            let again = tree::write(&nodes, style);
            assert_eq!(tree::outline(&tree::read(&again)), peer::outline(&again));
        }
    }
}

#[test]
fn other_abbreviations_and_none_mean_the_same() {
    for name in ["all-records", "reexports", "v1400-all-records"] {
        let file = sample(name);
        for style in [Style::Unabbreviated, Style::Random(1), Style::Random(2)] {
            let again = tree::write(&tree::read(&file), style);
            assert_eq!(export(&again), export(&file), "{name} {style:?}");
            assert_eq!(check(&again).unwrap(), [""; 0]);
            sdkdb::walk(&mut Inspector::new(|_| ()).watch(Reader::new(&again))).unwrap();
        }
    }
}

#[test]
fn the_operands_that_release_1400_lacks_read_as_zero() {
    let (old, new) = (export(&sample("v1400-all-records")), export(&sample("all-records")));
    for key in ["hasException", "accessControl"] {
        assert!(new.contains(key) && !old.contains(key));
    }
    let is_shared = |line: &&str| !line.contains("hasException") && !line.contains("access");
    assert!(old.lines().filter(is_shared).eq(new.lines().filter(is_shared)));
}

#[test]
fn every_cut_is_an_error() {
    let file = sample("reexports");
    for len in (0..file.len()).filter(|len| len % 4 == 0 || *len < 64) {
        let error = Sdkdb::open(&file[..len]).unwrap_err();
        assert!(error.needed().is_some() && error.offset() <= len as u64, "{len}: {error}");
    }
}

#[test]
fn block_lengths_must_be_true() {
    let file = sample("minimal");
    let Node::Block(.., position) = tree::block(&mut tree::read(&file), &[10, 11])[4] else {
        panic!()
    };
    let words = (position as usize + 17).next_multiple_of(32) / 8;
    for (length, complaint) in [(0, "does not end"), (2, "does not end"), (200, "overruns")] {
        let mut file = file.clone();
        file[words] = length;
        refused(&file, complaint);
    }
}

#[test]
fn impossible_widths_ids_and_counts() {
    refused(&[&MAGIC[..], &[0x21, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0]].concat(), "1 to 32 bits");
    refused(&control(&[(1, 3), (9, 8), (9, 4), (4, 4)]), "1 to 32 bits");
    refused(&control(&[(7, 3)]), "no abbreviation has this id");
    refused(&control(&[(2, 3), (1, 5), (0, 1), (2, 3), (1, 5)]), "impossible width");
    refused(&control(&[(2, 3), (0, 5)]), "out of place");
    refused(&control(&[(2, 3), (2, 5), (0, 1), (3, 3), (0, 1), (5, 3)]), "out of place");
    refused(&control(&[(3, 3), (9, 6), (0xff_ffff, 24), (1, 6)]), "more operands than");
    refused(&control(&[(3, 3), (9, 6), (1, 6), (u64::MAX, 60), (u64::MAX, 60)]), "does not fit");
    let blob = [(2, 3), (2, 5), (1, 1), (9, 8), (0, 1), (5, 3), (4, 3), (0xff_ffff, 24), (1, 6)];
    refused(&control(&blob), "ends early");
}

#[test]
fn operands_that_take_no_bits_are_counted() {
    let operands = vec![
        Operand::Literal(9),
        Operand::Encoded(Encoding::Array),
        Operand::Encoded(Encoding::Fixed(0)),
    ];
    let abbreviation = Abbreviation { operands };
    let zeros = RawRecord { code: 9, operands: vec![0; 1000], blob: None };
    let file = bitstream::write(MAGIC, |out| {
        out.block(8, 3, |out| {
            out.define(&abbreviation)?;
            (0..2000).try_for_each(|_| out.abbreviated(0, &abbreviation, &zeros))
        })
    });
    let mut limits = Limits::DEFAULT;
    limits.expansion = 1;
    let error = Sdkdb::with_limits(&file.unwrap(), limits).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Expansion));
}

#[test]
fn abbreviations_meet_the_allocation_limit() {
    let abbreviation = Abbreviation { operands: vec![Operand::Literal(9)] };
    let define =
        |out: &mut bitstream::BlockWriter| (0..2000).try_for_each(|_| out.define(&abbreviation));
    let file = bitstream::write(MAGIC, |out| out.block(8, 3, define)).unwrap();
    let mut limits = Limits::DEFAULT;
    limits.allocation = 10_000;
    assert_eq!(
        Sdkdb::with_limits(&file, limits).unwrap_err().kind(),
        ErrorKind::Limit(Limit::Allocation)
    );
}

#[test]
fn deep_nesting_meets_the_depth_limit() {
    let nest = (0..200).fold(Vec::new(), |inner, _| vec![Node::Block(12, inner, 0)]);
    let file = tree::write(&nest, Style::Unabbreviated);
    let mut limits = Limits::DEFAULT;
    limits.depth = 16;
    for result in [
        sdkdb::visit(&file, limits, drop),
        sdkdb::walk(&mut Reader::new(&file).with_limits(limits)),
    ] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Limit(Limit::Depth));
    }
}

#[test]
fn string_references_stay_in_the_table() {
    let named =
        |offset, len| altered(GLOBAL, |item| item[0] = record(1, &[offset, len, 3, 4, 0, 0]));
    assert!(export(&named(27, 0)).contains(r#""name": """#));
    for (offset, len) in [(27, 1), (28, 0), (u32::MAX.into(), 2), (u64::MAX, 2)] {
        refused(&named(offset, len), "globals[0]: a string lies outside");
    }
}

#[test]
fn many_references_to_one_long_string_meet_the_expansion_limit() {
    let (name, mut builder, mut library) =
        ("x".repeat(60_000), Builder::default(), Library::default());
    let mut binary = Binary::dylib(DEMO);
    binary.reexports = vec![name.as_str().into(); 40];
    library.binary = Some(binary);
    (0..40).for_each(|_| builder.push(MACOS, library.clone()));
    let bytes = builder.encode().unwrap();
    let export = tapi::Export::new(&Sdkdb::open(&bytes).unwrap()).write(std::io::sink()).err();
    for error in [check(&bytes).err(), sdkdb::json::decode(&bytes, Limits::DEFAULT).err(), export] {
        assert_eq!(error.unwrap().kind(), ErrorKind::Limit(Limit::Expansion));
    }
}

#[test]
fn records_must_be_whole_and_in_place() {
    refused(&altered(GLOBAL, |item| item[0] = record(1, &[0, 5, 3, 4, 0])), "too few operands");
    refused(&altered(GLOBAL, |item| item[0] = record(1, &[0, 5, 3, 4, 8, 0])), "flags");
    refused(&altered(GLOBAL, |item| item.insert(0, record(3, &[0, 1]))), "one INFO");
    refused(&altered(GLOBAL, |item| item.clear()), "one INFO");
    refused(&altered(&[10], |target| target.swap(0, 1)), "does not start with its target");
    refused(&altered(&[19], |table| table.push(Node::Block(40, vec![], 0))), "no block belongs");
    refused(&altered(&[8], |control| control[0] = record(1, &[1, 1, 0])), "not 1.0");
    refused(
        &altered(&[8], |control| control[0] = record(1, &[1, 0, 0, 65])),
        "not stored as a blob",
    );
}

#[test]
fn unknown_blocks_records_and_operands_are_passed_over() {
    let unknown = [record(77, &[1, 2]), Node::Block(99, vec![record(1, &[])], 0)];
    let longer = altered(GLOBAL, |item| item[0] = record(1, &[0, 5, 3, 4, 0, 0, 9]));
    let files = [&[8], &[10], &[10, 11][..], GLOBAL]
        .map(|path| altered(path, |block| block.extend(unknown.clone())));
    for file in files.iter().chain([&longer]) {
        assert_eq!(export(file), export(&sample("minimal")));
        sdkdb::walk(&mut Reader::new(file)).unwrap();
    }
}

#[test]
fn the_library_table_is_verified() {
    let file = sample("minimal");
    refused(&with_entries(&file, |entry| entry.position += 32), "no API block");
    refused(&with_entries(&file, |entry| entry.len = 99), "outside the string table");
    refused(&with_entries(&file, |entry| entry.len -= 1), "not in the table");
    let header = file.len() - 16;
    for (index, value, complaint) in [
        (0, 0, "power of two"),
        (0, 2, "past the end"),
        (4, 2, "entry_count"),
        (8, 200, "past the end"),
    ] {
        let mut file = file.clone();
        file[header + index] = value;
        refused(&file, complaint);
    }
    let many = generate::file(&mut Rng::with_seed(1), 3, Options::NO_OBJC);
    let mut first = None;
    refused(
        &with_entries(&many, |entry| entry.position = *first.get_or_insert(entry.position)),
        "another library",
    );
    let astray = with_entries(&file, |entry| entry.position = 0);
    assert!(Sdkdb::open(&astray).unwrap().lookup(MACOS, DEMO).is_err());
}

#[test]
fn a_table_with_another_hash_is_searched_whole() {
    let file = generate::file(&mut Rng::with_seed(1), 6, Options::NO_OBJC);
    let bytes = with_entries(&file, |entry| entry.hash ^= 1 << 40);
    assert!(check(&bytes).unwrap()[0].contains("unknown hash"));
    // With the buckets in reverse, our hash leads to the wrong one.
    let mut nodes = tree::read(&bytes);
    let Node::Record(table) = &tree::block(&mut nodes, &[19])[1] else { panic!() };
    let blob = table.blob.unwrap();
    let (start, mut turned) = (blob.as_ptr().addr() - bytes.as_ptr().addr(), bytes.clone());
    turned[start + table.operands[0] as usize + 8..start + blob.len()]
        .as_chunks_mut::<4>()
        .0
        .reverse();
    let file = Sdkdb::open(&turned).unwrap();
    for (target, path) in
        generate::TARGETS.iter().flat_map(|target| (0..7).map(move |path| (target, path)))
    {
        assert_eq!(file.lookup(target, generate::path(path)).unwrap().is_some(), path < 6);
    }
}

#[test]
fn reexports_are_followed_through_cycles() {
    let mut builder = Builder::default();
    for (name, reexports) in [("a", &["a", "b", "gone"][..]), ("b", &["c", "a"]), ("c", &["b"])] {
        let (mut library, mut binary) = (Library::default(), Binary::dylib(name));
        binary.reexports = reexports.iter().map(|path| (*path).into()).collect();
        library.binary = Some(binary);
        builder.push(MACOS, library);
    }
    let bytes = builder.encode().unwrap();
    let file = Sdkdb::open(&bytes).unwrap();
    let loaded = file.load("arm64-apple-ios14-macabi", "a").unwrap().unwrap();
    let names: Vec<_> =
        loaded.libraries.iter().map(|(_, each)| each.install_name().to_string()).collect();
    assert_eq!(names, ["a", "b", "c"]);
    assert_eq!(loaded.missing, ["gone"]);
    assert!(file.load("arm64-apple-ios", "a").unwrap().is_none());
}

#[test]
fn only_the_library_that_is_asked_for_is_decoded() {
    let file = generate::file(&mut Rng::with_seed(1), 2, Options::empty());
    let mut nodes = tree::read(&file);
    // The framework's path sorts before the one in /usr/lib.
    tree::block(&mut nodes, GLOBAL).clear();
    let bytes = tree::write(&nodes, Style::Unabbreviated);
    let file = Sdkdb::open(&bytes).unwrap();
    let read =
        |index| file.lookup(generate::TARGETS[0], generate::path(index)).unwrap().unwrap().read();
    let name = read(0).unwrap().globals.remove(0).item.name;
    assert!(bytes.as_ptr_range().contains(&name.as_ptr()));
    assert!(read(1).is_err());
}

#[test]
fn stray_file_names_of_release_1300_are_a_warning() {
    let file = sample("v1300-bad-filenames");
    assert!(check(&file).unwrap()[0].contains("file names outside the string table"));
    assert!(!export(&file).contains("\"file\""));
}

#[test]
fn export_holds_one_library_at_a_time() {
    let peak = |libraries| {
        let (mut builder, library) =
            (Builder::default(), generate::library(&mut Rng::with_seed(1), 0));
        (0..libraries).for_each(|_| builder.push(MACOS, library.clone()));
        let bytes = builder.encode().unwrap();
        let file = Sdkdb::open(&bytes).unwrap();
        let export =
            || assert_eq!(tapi::Export::new(&file).write(std::io::sink()).unwrap(), libraries);
        allocation_counter::measure(export).bytes_max
    };
    assert!(peak(20) < 2 * peak(1));
}
