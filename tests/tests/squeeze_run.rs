//! Packed programs, run in an ARM emulator.

use fastrand::Rng;
use formats::{Decode, Limits};
use formats_schemas::squeeze::json::{self, Document};
use formats_schemas::squeeze::{Packer, Squeezed, TableCoding, Target};
use formats_tests::squeeze::machine::{Machine, Stop};
use formats_tests::squeeze::{bytes_of, classic, generate, padded, sample, with_word, word_at};

const BASE: u32 = 0x8000;
const LEAVE: u32 = 0xe1a0_f008;

/// The memory that Acorn's stubs take, which xpand allows for.
fn allowance(bytes: &[u8]) -> usize {
    let file = Squeezed::decode(bytes).unwrap();
    let (trailer, stub) = (file.trailer(), file.stub().unwrap());
    let signature_at = stub.code.as_ptr_range().end.addr() - bytes.as_ptr().addr();
    let tables = 4 * (trailer.shorts + trailer.longs) as usize;
    signature_at.max(file.buffer_len() + 4) + tables + stub.moved as usize + 320
}

/// Checks that `file` turns itself into `image` within its allowance, and enters it at `entry`.
#[track_caller]
fn assert_expands(file: &[u8], base: u32, image: &[u8], entry: i32) {
    let mut machine = Machine::load(file, base, allowance(file));
    let link = machine.register(14);
    assert_eq!(machine.run(), Stop::Entered(base.wrapping_add_signed(entry)));
    assert!(machine.memory().starts_with(&padded(image)), "another image");
    assert_eq!(machine.register(14), if file[3] == 0xeb { base + 4 } else { link });
}

fn printed_by(file: &[u8], base: u32) -> String {
    let mut machine = Machine::load(file, base, 128 << 10);
    assert!(matches!(machine.run(), Stop::Entered(_)));
    assert_eq!(machine.run(), Stop::Exited);
    machine.printed.trim().to_owned()
}

#[test]
fn real_programs_print_their_sums() {
    let aif = Packer::default().pack(&sample("aif_small.orig"), Target::default()).unwrap();
    assert_eq!(printed_by(&aif, BASE), "sum 01669d90");
    let target = Target::Program { entry_offset: 0x40 };
    let plain = Packer::default().pack(&sample("plain_exec_v500.orig"), target).unwrap();
    assert_eq!(printed_by(&plain, 0x9000), "sum 6033bd71");
}

#[test]
fn an_aif_image_is_entered_through_its_header_at_any_address() {
    let image = sample("aif_small.orig");
    let file = classic().pack(&with_word(&image, 0, 0xfb00_0000), Target::default()).unwrap();
    for base in [BASE, 0x1_2344, 0x7fff_f004, 0xc000_0008] {
        assert_expands(&file, base, &image, 4);
    }
}

#[test]
fn every_entry_offset_is_reached_and_read_back() {
    let image = sample("table_codes.orig");
    for entry_offset in [0, 4, 0x1234, 0x10_0000, 0x1234_5678, -0x104, i32::MIN] {
        let file = classic().pack(&image, Target::Program { entry_offset }).unwrap();
        assert_expands(&file, BASE, &image, entry_offset);
        assert_eq!(Squeezed::decode(&file).unwrap().entry_offset(), Some(entry_offset));
    }
}

#[test]
fn an_incompressible_start_of_any_length_is_moved_away() {
    let rng = &mut Rng::with_seed(3);
    for (noise, zeros) in [(40_000, 60_000), (40_000, 0), (12, 0)] {
        let image = [generate::noise(rng, noise), vec![0; zeros]].concat();
        assert_expands(
            &Packer::default().pack(&image, Target::default()).unwrap(),
            BASE,
            &image,
            0,
        );
    }
}

#[test]
fn generated_images_expand_in_both_codings() {
    let rng = &mut Rng::with_seed(4);
    for round in 0..40 {
        let mut packer = if round % 4 < 2 { classic() } else { Packer::default() };
        packer.coding = [TableCoding::Current, TableCoding::Original][round % 2];
        let image = generate::mixture(rng);
        assert_expands(&packer.pack(&image, Target::default()).unwrap(), BASE, &image, 0);
    }
}

#[test]
fn a_program_without_room_says_so_and_changes_nothing() {
    let image = sample("aif_small.orig");
    let file = classic().pack(&image, Target::default()).unwrap();
    let mut outcomes = Vec::new();
    // The machine has no memory past its limit, so the check cannot be too lenient.
    for room in (allowance(&file) - 128..allowance(&file)).step_by(4).chain([file.len() + 1]) {
        let mut machine = Machine::load(&file, BASE, room);
        match machine.run() {
            Stop::Failed(message) => {
                assert_eq!(message, "Not enough memory");
                assert!(machine.memory().starts_with(&file));
            }
            _ => assert!(machine.memory().starts_with(&image)),
        }
        outcomes.push(machine.memory().starts_with(&image));
    }
    outcomes.dedup();
    assert_eq!(outcomes, [false, true, false]);

    let mut above = Machine::load(&file, 0x20_0000, 64 << 10);
    above.limit = 0x1_0000;
    assert_eq!(above.run(), Stop::Entered(0x20_0004));
}

/// xpand loads a file anywhere, makes the last word jump through the word below the image, and
/// takes out the jump to the entry point.
#[test]
fn the_stub_survives_what_xpand_does_to_it() {
    let program = sample("aif_small.orig");
    for (image, entry_offset) in
        [(&program[..], 0), (&program[128..], 0), (&program[128..], 0x1234)]
    {
        let mut file = classic().pack(image, Target::Program { entry_offset }).unwrap();
        assert_eq!(file.len() % 16, 15);
        let text = file.trim_ascii_end();
        let last = text.len() - 12;
        assert!(text.ends_with(b"rcc 9.00") && word_at(&file, last) == Some(LEAVE));

        let target = 8 + 4 * (word_at(&file, 0).unwrap() & 0xff_ffff) as usize;
        let moves_to_r0 = |at: &usize| word_at(&file, *at).unwrap() >> 12 == 0xe3a00;
        let start = (0..=target).rev().step_by(4).find(moves_to_r0).unwrap();
        let is_aif = word_at(&file, 16) == Some(0xef00_0011);
        assert_eq!(start + if is_aif { 0 } else { 12 }, target);
        assert_eq!(
            word_at(&file, start - 24),
            Some(Squeezed::decode(&file).unwrap().trailer().decoded_len)
        );

        let mut at = last - 4;
        assert_eq!(word_at(&file, at) == Some(0xe248_807c), is_aif);
        while matches!(word_at(&file, at).unwrap() >> 12, 0xe2888 | 0xe2488) {
            file = with_word(&file, at, if is_aif { 0xe248_8080 } else { 0xe1a0_0000 });
            at -= 4;
        }
        let mut machine = Machine::load(&file, 0x2_0004, allowance(&file));
        assert_eq!(machine.run(), Stop::Entered(0x2_0004));
        assert!(machine.memory().starts_with(image));
    }
}

#[test]
fn the_words_that_unsqueezeaif_patches_never_run() {
    let image = sample("aif_small.orig");
    let mut file = classic().pack(&image, Target::default()).unwrap();
    let copy_loop = bytes_of([0xe8b5_000f, 0xe8a7_000f, 0xe155_0006, 0xbaff_fffb, 0xe1a0_f004]);
    let target = 8 + 4 * (word_at(&file, 0).unwrap() & 0xff_ffff) as usize;
    let decoy = (target..).step_by(4).find(|at| file[*at..].starts_with(&copy_loop[..4])).unwrap();
    assert!(
        file[decoy..].starts_with(&copy_loop) && file[decoy + 36..].starts_with(&copy_loop[..16])
    );
    file[decoy..][..20].fill(0xff);
    file[decoy + 36..][..16].fill(0xff);
    assert_expands(&file, BASE, &image, 4);
}

#[test]
fn an_edited_document_still_runs_with_its_old_stub() {
    let image = sample("aif_small.orig");
    let file = Packer::default().pack(&image, Target::default()).unwrap();
    let mut document = serde_json::to_value(json::decode(&file, Limits::DEFAULT).unwrap()).unwrap();
    document["image"].as_array_mut().unwrap().push("01020304 05060708".into());
    let edited =
        serde_json::from_value::<Document>(document).unwrap().encode(Default::default()).unwrap();
    assert_expands(&edited, BASE, &[&image[..], &[1, 2, 3, 4, 5, 6, 7, 8]].concat(), 4);
    assert_eq!(printed_by(&edited, BASE), "sum 01669d90");
}
