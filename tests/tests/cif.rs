//! Image maps and backtraces.

use fastrand::Rng;
use formats::{Decode, Encode, ErrorKind, Limit, assert_bytes};
use formats_schemas::cif::{Backtrace, Frame, Frameworks, Image, ImageMap, WordSize};
use formats_tests::cif::{generate, plain};
use formats_tests::sample;

/// A map of one image at address 0 with these path opcodes.
fn with_path(ops: &[u8]) -> Vec<u8> {
    [b"\x02\x00\x01\x00\x00\x01\x00", ops].concat()
}

fn map_of<'a>(
    word_size: WordSize,
    images: impl IntoIterator<Item = (&'a str, u64, u64)>,
) -> ImageMap<'a> {
    let mut map = ImageMap::new("", word_size);
    images.into_iter().for_each(|(path, base, end_of_text)| {
        map.push(Image { path, build_id: &[], base, end_of_text })
    });
    map
}

#[test]
fn real_maps_are_written_back_byte_for_byte() {
    for name in ["swift-server", "windows-64", "page-example"] {
        let bytes = sample(&format!("cif/{name}.cif"));
        assert_bytes(&ImageMap::decode(&bytes).unwrap(), &bytes);
    }
}

#[test]
fn the_prefix_table_agrees_with_its_plain_twin() {
    let rng = &mut Rng::with_seed(1);
    for round in 0..300 {
        let (twin, frameworks) =
            (generate::awkward(rng), [Frameworks::Flat, Frameworks::Versioned][round % 2]);
        assert_bytes(&twin.view(frameworks), &plain::encode(&twin, frameworks));
    }
}

#[test]
fn addresses_take_the_widths_that_swift_gives_them() {
    let map = map_of(
        WordSize::Bits32,
        [
            ("", 0x7fff_0000, 0x8001_0000),
            ("", 0x8002_0000, 0x8002_0000),
            ("", 0xffff_e000, 0xffff_e080),
        ],
    );
    let images = [
        &b"\x1c\x7f\xff\0\0\xff\0\x02\0\0\0\0"[..],
        b"\x18\x80\x02\0\0\0\0\0",
        b"\x09\xe0\0\0\x80\0\0",
    ];
    assert_bytes(&map, &[&b"\x01\0\x03"[..], &images.concat()].concat());
    assert_eq!(
        map.warnings()[0].message,
        "images[1]: no text, which makes newer Swift refuse the whole map"
    );
}

#[test]
fn codes_past_319_are_written_in_full_and_cut_ones_draw_a_warning() {
    let paths: Vec<String> = (0..300).chain([299]).map(|index| format!("/{index:03}/x")).collect();
    let map = map_of(WordSize::Bits64, paths.iter().map(|path| (path.as_str(), 0, 1)));
    let mut bytes = map.encode().unwrap();
    assert!(
        bytes.ends_with(b"\xc1\x01\x0b\x02/x\0")
            && ImageMap::decode(&bytes).unwrap().warnings().is_empty()
    );
    let code = bytes.len() - 7;
    bytes.splice(code..code + 2, [0xc0]);
    assert_eq!(ImageMap::decode(&bytes).unwrap().warnings()[0].offset, Some(code as u64));
}

#[test]
fn a_doubling_path_meets_the_limit() {
    let doubling: Vec<u8> = (0..32).flat_map(|code| [1, b'/', 0xa0 + code]).collect();
    let error =
        ImageMap::decode(&with_path(&[b"\x01a", &doubling[..], b"\0"].concat())).unwrap_err();
    assert_eq!(
        (error.kind(), error.path().to_string().as_str()),
        (ErrorKind::Limit(Limit::Expansion), "images[0].path")
    );
}

#[test]
fn many_long_paths_meet_the_limit() {
    let long = [[&[63][..], &[b'a'; 63]].concat().repeat(1000), b"\x01/\0".to_vec()].concat();
    let bytes =
        [&b"\x02\0\x8f\x51\0\0\x01\0"[..], &long, &b"\0\0\x01\0\xa0\0".repeat(2000)].concat();
    assert_eq!(ImageMap::decode(&bytes).unwrap_err().kind(), ErrorKind::Limit(Limit::Expansion));
}

#[test]
fn a_path_of_separators_stays_linear() {
    let path = "/".repeat(100_000);
    let map = map_of(WordSize::Bits64, [(path.as_str(), 0, 1); 2]);
    assert_eq!(ImageMap::decode(&map.encode().unwrap()).unwrap(), map);
}

#[test]
fn damage_is_an_error_at_its_place() {
    let cases: [(&[u8], &str); 8] = [
        (b"\x06\0\0", "info.version: wrong constant at offset 0"),
        (b"\x03\0\0", "info.word_size: unknown tag at offset 0"),
        (b"\x02\0\xff\xff\xff\xff\xff\x7f", "image_count: the number does not fit at offset 2"),
        (b"\x02\0\xbf\xff\x7f", "images[0].header.relative: the input ends early"),
        (
            b"\x02\0\x01\0\x05\xff\0\0",
            "images[0].text_size: the text ends below the base at offset 5",
        ),
        (&with_path(b"\x8c\0"), "images[0].path: undefined prefix code at offset 7"),
        (
            &with_path(&[&[0xff][..], &[0xff; 64], &[0]].concat()),
            "images[0].path: undefined prefix code at offset 7",
        ),
        (
            &with_path(b"\x01\xc3\0"),
            "images[0].path: the text is not valid in its encoding at offset 7",
        ),
    ];
    for (bytes, message) in cases {
        let error = ImageMap::decode(bytes).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
    assert_eq!(
        ImageMap::decode(&with_path(b"\x01\xc3\x01\xa9\0")).unwrap().images().next().unwrap().path,
        "é"
    );
}

#[test]
fn lookup_copes_with_unsorted_and_overlapping_images() {
    let map = map_of(
        WordSize::Bits64,
        [("inner", 20, 30), ("far", 90, 95), ("outer", 10, 50), ("empty", 40, 40)],
    );
    let owners = [9, 10, 20, 29, 30, 40, 50, 94]
        .map(|address| map.index().lookup(address).map_or("", |image| image.path));
    assert_eq!(owners, ["", "outer", "inner", "inner", "outer", "outer", "", "far"]);
}

#[test]
fn backtraces_take_the_forms_that_swift_gives_them() {
    let mut backtrace = Backtrace::new(WordSize::Bits32);
    backtrace.extend([
        Frame::ProgramCounter(0x7fff_fff0),
        Frame::ReturnAddress(0x8000_0010),
        Frame::AsyncResumePoint(0x10),
    ]);
    backtrace.extend(
        [Frame::Omitted(31)].into_iter().chain([Frame::Omitted(32); 10]).chain([Frame::Truncated]),
    );
    assert_bytes(&backtrace, b"\x01\x13\x7f\xff\xff\xf0\x20\x20\x38\x10\x5e\x60\x20\x88\x09\x01");
}

#[test]
fn repeats_stay_runs_and_impossible_ones_are_errors() {
    let bytes = [&b"\x02\x20\x01"[..], &b"\x8a\x10\0\0".repeat(10_000)].concat();
    assert_eq!(Backtrace::decode(&bytes).unwrap().runs()[0].count, 1 + (10_000 << 20));
    for bad in [
        &b"\x02\x80"[..],
        b"\x02\x20\x01\x88\0",
        b"\x02\x20\x01\x8a\x10\0\x02",
        b"\x02\x68\x01\0\0\0\0\0\0\0\0",
        b"\x02\x90",
        b"\x02\x21\0",
    ] {
        assert!(Backtrace::decode(bad).is_err(), "{bad:?}");
    }
}
