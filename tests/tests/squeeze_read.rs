//! Reading squeezed files: real ones, each version's quirks, and damage.

use fastrand::Rng;
use formats::{Decode, Encode, ErrorKind, Limit, Limits};
use formats_schemas::Likelihood;
use formats_schemas::squeeze::records::{DATA_MAGIC, Trailer};
use formats_schemas::squeeze::{self, Addresses, Kind, Squeezed, TableCoding, Target};
use formats_tests::squeeze::{
    bytes_of, classic, generate, plain, sample, unpack, with_word, word_at,
};

/// A plain file with no preamble, from its parts.
fn assemble(
    stream: &[u8],
    tables: &[u8],
    [pairs, shorts, longs]: [u32; 3],
    version: &str,
) -> Vec<u8> {
    let mut file = [&[0; 4], stream, tables].concat();
    file.resize(file.len().next_multiple_of(4), 0);
    let (stream_len, tables_len) = (stream.len() as u32, (file.len() - 4 - stream.len()) as u32);
    let trailer = Trailer { decoded_len: pairs * 8, stream_len, tables_len, shorts, longs };
    trailer.encode_into(&mut file).unwrap();
    file.extend(stream_len.to_le_bytes());
    let branch = 0xea00_0000 + file.len() as u32 / 4 - 2;
    file.extend([&bytes_of([0xe1a0_f008])[..], b"rcc ", version.as_bytes(), b"\n"].concat());
    file.resize(file.len() | 15, b' ');
    with_word(&file, 0, branch)
}

fn warnings(file: &[u8]) -> Vec<String> {
    let mut warnings = Vec::new();
    squeeze::check(file, Limits::DEFAULT, |warning| warnings.push(warning.to_string())).unwrap();
    warnings
}

#[track_caller]
fn assert_refused(file: &[u8], words: &str) {
    let error = squeeze::check(file, Limits::DEFAULT, drop).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

fn signed(file: &[u8], signature: &str) -> Vec<u8> {
    let at = file.windows(4).rposition(|text| text == b"rcc ").unwrap();
    let mut file = [&file[..at], signature.as_bytes(), b"\n"].concat();
    file.resize(file.len() | 15, b' ');
    file
}

#[test]
fn real_files_unpack_and_draw_no_warning() {
    for (name, kind, version, entry_offset) in [
        ("aif_small", Kind::Aif, Some("5.13"), Some(0)),
        ("plain_exec_v500", Kind::Plain, Some("5.00"), Some(0x40)),
        ("table_codes", Kind::Plain, Some("5.13"), Some(0)),
        ("data_header", Kind::Data, Some("5.13"), None),
        ("module_short", Kind::Module, None, None),
    ] {
        let bytes = sample(&format!("{name}.sqz"));
        let file = Squeezed::decode(&bytes).unwrap();
        assert_eq!((file.kind(), file.entry_offset()), (kind, entry_offset));
        assert_eq!(file.version().map(|version| version.to_string()).as_deref(), version);
        assert_eq!(file.unpack().unwrap(), sample(&format!("{name}.orig")), "{name}");
        assert_eq!(squeeze::recognise(&bytes), Likelihood::Certain);
        assert_eq!(warnings(&bytes), [""; 0]);
    }
    let addresses = Squeezed::decode(&sample("data_header.sqz")).unwrap().addresses();
    assert_eq!(addresses, Some(Addresses { load: 0x1234_5678, exec: 0x9abc_def0 }));
}

#[test]
fn the_version_decides_the_first_word_of_an_aif_image() {
    for (signature, word) in [
        ("rcc 3.00", 0xfb00_0000),
        ("rcc 4.02", 0),
        ("rcc 4.50 (alpha release)", 0xfb00_0000),
        ("rcc 5.02", 0xfb00_0000),
        ("rcc 5.03", 0xe1a0_0000),
        ("rcc 7.77", 0xe1a0_0000),
    ] {
        let file = signed(&sample("aif_nop_v500.sqz"), signature);
        assert_eq!(word_at(&unpack(&file).unwrap(), 0), Some(word), "{signature}");
        assert_eq!(warnings(&file), [""; 0]);
    }
}

#[test]
fn an_aif_header_need_not_hold_the_exit_call() {
    let image = unpack(&with_word(&sample("aif_small.sqz"), 16, 0)).unwrap();
    assert_eq!(image, with_word(&sample("aif_small.orig"), 16, 0));
}

#[test]
fn the_version_decides_the_table_coding() {
    // Two longs, and a pair that uses both.
    let stream = [0xbb, 1, 0xaa, 0, 0x22];
    let image = bytes_of([0x6000_00aa, 0x6000_02bb]);
    for (version, tables) in [
        ("3.00", &[0, 1, 0, 0x60, 12][..]),
        ("0.20", &[0, 1, 0, 0x60, 0, 12]),
        ("0.14", &[255, 0, 0, 0x60, 2]),
    ] {
        assert_eq!(unpack(&assemble(&stream, tables, [1, 0, 2], version)).unwrap(), image);
    }
    let misleading = assemble(&stream, &[255, 0, 0, 0x60, 2], [1, 0, 2], "5.13");
    let file = Squeezed::with_coding(&misleading, Limits::DEFAULT, TableCoding::Original).unwrap();
    assert_eq!(file.unpack().unwrap(), image);
}

#[test]
fn codes_that_are_never_written_still_decode() {
    let file = assemble(&[1, 0, 0x99], &[10, 11], [1, 2, 0], "5.13");
    assert_eq!(unpack(&file).unwrap(), bytes_of([u32::MAX, 0]));
}

#[test]
fn a_plain_stream_may_start_like_a_data_header() {
    let stream = [&DATA_MAGIC.to_le_bytes()[..], &[0x10], &[0; 30]].concat();
    let file = assemble(&stream, &[], [31, 0, 0], "5.13");
    assert_eq!(Squeezed::decode(&file).unwrap().kind(), Kind::Plain);
}

#[test]
fn damaged_tables_and_streams_are_refused_at_their_place() {
    let refused = |stream: &[u8], tables: &[u8], counts, words| {
        assert_refused(&assemble(stream, tables, counts, "5.13"), words);
    };
    refused(
        &[1, 0x09],
        &[12],
        [1, 1, 0],
        "stream[0].first: the index is past the end of the shorts table at offset 4",
    );
    refused(
        &[7, 0, 0x20],
        &[12],
        [1, 1, 0],
        "stream[0].second: the index is past the end of the longs table at offset 5",
    );
    refused(&[0], &[3], [1, 2, 0], "shorts[0]: a run passes the end of the table at offset 5");
    refused(&[0, 0, 0x01], &[], [1, 0, 0], "overruns its region");
    refused(&[0, 0], &[], [1, 0, 0], "stream: bytes are left over at offset 4");
    refused(&[0], &[12; 7], [1, 1, 0], "padding: bytes are left over at offset 6");
    assert_refused(&sample("gap_bug.bad"), "overruns its region");
}

#[test]
fn sizes_are_checked_before_anything_is_allocated() {
    let (file, trailer_at) = (sample("table_codes.sqz"), 4652);
    assert_refused(
        &with_word(&file, trailer_at, !7),
        "cannot come from a stream of this size at offset 4656",
    );
    assert_refused(&with_word(&file, trailer_at, 12_265), "not a whole number of pairs");
    assert_refused(&with_word(&file, trailer_at + 8, u32::MAX), "do not fill the bytes");
    assert_refused(&with_word(&file, trailer_at + 12, 1793), "more than 1,792 entries");
    assert_refused(&with_word(&sample("data_header.sqz"), 16, 12_009), "does not round up");
    assert_refused(
        &with_word(&sample("module_short.sqz"), 4, u32::MAX - 3),
        "ends before its trailer",
    );

    let mut limits = Limits::DEFAULT;
    limits.allocation = 12_000;
    let error = Squeezed::with_limits(&file, limits).unwrap().unpack().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Allocation));
}

#[test]
fn every_cut_is_damage_but_one_in_the_stub_still_unpacks() {
    let file = sample("aif_small.sqz");
    for len in (0..4100).step_by(97).chain(4100..file.len()) {
        let error = squeeze::check(&file[..len], Limits::DEFAULT, drop).unwrap_err();
        assert!(error.offset() <= len as u64, "{len}: {error}");
        assert_eq!(unpack(&file[..len]).is_ok(), len >= 4164, "{len}");
    }
    let cut = &sample("aif_nop_v500.sqz")[..12_000];
    assert_eq!(word_at(&unpack(cut).unwrap(), 0), Some(0xe1a0_0000));
    assert_eq!(Squeezed::decode(cut).unwrap().entry_offset(), None);
}

#[test]
fn oddities_that_leave_the_image_whole_are_warnings() {
    let file = sample("aif_small.sqz");
    assert_eq!(warnings(&[&file[..], b"more"].concat()), ["other data is appended at offset 4927"]);
    assert!(warnings(&with_word(&file, 4160, 1))[0].contains("will not run"));
    assert!(warnings(&assemble(&[0], &[12, 9], [1, 1, 0], "5.13"))[0].contains("padding"));
    assert!(warnings(&with_word(&sample("module_short.sqz"), 16, 9999))[0].contains("title"));
}

#[test]
fn one_layer_is_unpacked_at_a_time() {
    let inner = sample("aif_small.sqz");
    let outer = classic().pack(&inner, Target::default()).unwrap();
    assert!(unpack(&outer).unwrap().starts_with(&inner));
}

#[test]
fn the_callers_buffer_must_hold_whole_pairs() {
    let bytes = sample("data_header.sqz");
    let file = Squeezed::decode(&bytes).unwrap();
    let mut buffer = vec![0xee; 12_008];
    assert_eq!(file.unpack_into(&mut buffer).unwrap(), sample("data_header.orig"));
    assert_eq!(file.unpack_into(&mut buffer[1..]).unwrap_err().kind(), ErrorKind::BufferFull);
}

#[test]
fn the_fast_decoder_agrees_with_its_twin_on_sound_and_damaged_streams() {
    let rng = &mut Rng::with_seed(1);
    let mut outcomes = [0; 2];
    for _ in 0..600 {
        let mut count = rng.usize(1..1200);
        let (tables, mut stream) = generate::stream(rng, count);
        let at = rng.usize(..stream.len());
        match rng.u32(..8) {
            0 | 1 => stream[at] = rng.u8(..),
            2 => drop(stream.drain(..at)),
            3 => stream.insert(at, 0),
            4 => count = rng.usize(..count + 2),
            _ => {}
        }
        let mut image = vec![0xee; 8 * count];
        let result = tables.expand(&stream, &mut image);
        assert!(result.as_ref().err().is_none_or(|error| !error.to_string().contains("damaged")));
        outcomes[usize::from(result.is_ok())] += 1;
        let twin = plain::expand(&stream, tables.shorts(), tables.longs(), 8 * count);
        assert_eq!(result.ok().map(|()| image), twin);
    }
    assert!(outcomes.iter().all(|count| *count > 150), "{outcomes:?}");
}

#[test]
fn windows_hold_the_shortest_and_the_longest_pairs() {
    let tables = squeeze::Tables::new(vec![0xa5a5_a5a5, 0xa5a5_a6a5], vec![]).unwrap();
    for pair in [&[0][..], &[1, 2, 3, 4, 5, 6, 7, 8, 0x11], &[1, 0, 0x99]] {
        let (stream, mut image) = (pair.repeat(3000), vec![0xee; 8 * 3000]);
        tables.expand(&stream, &mut image).unwrap();
        assert_eq!(plain::expand(&stream, tables.shorts(), &[], image.len()), Some(image));
    }
}
