//! Packing: against Acorn's tools, against the plain twin, and where those tools fail.

use fastrand::Rng;
use formats::{Decode, ErrorKind, Limit};
use formats_schemas::squeeze::{Addresses, Kind, Packer, Squeezed, TableCoding, Tables, Target};
use formats_tests::squeeze::{
    bytes_of, classic, generate, padded, plain, sample, unpack, with_word, word_at,
};

const PLAIN: Target = Target::Program { entry_offset: 0x40 };

/// The stream, tables and trailer of a file that has a stub.
fn block(bytes: &[u8]) -> &[u8] {
    let file = Squeezed::decode(bytes).unwrap();
    let offset = |part: &[u8]| part.as_ptr().addr() - bytes.as_ptr().addr();
    &bytes[offset(file.stream())..offset(file.stub().unwrap().code)]
}

#[test]
fn classic_tables_give_the_real_block_and_the_default_a_smaller_one() {
    for (name, target) in [
        ("aif_small", Target::default()),
        ("plain_exec_v500", PLAIN),
        ("table_codes", Target::default()),
        ("data_header", Addresses { load: 0x1234_5678, exec: 0x9abc_def0 }.into()),
    ] {
        let (real, image) = (sample(&format!("{name}.sqz")), sample(&format!("{name}.orig")));
        assert_eq!(block(&classic().pack(&image, target).unwrap()), block(&real), "{name}");
        let smallest = Packer::default().pack(&image, target).unwrap();
        assert!(block(&smallest).len() + usize::from(name.contains("aif")) <= block(&real).len());
        assert_eq!(unpack(&smallest).unwrap(), image);
    }
}

#[test]
fn classic_modules_are_those_of_modsqz() {
    for real in ["module_short.sqz", "module_flags.sqz"].map(sample) {
        assert_eq!(classic().pack(&unpack(&real).unwrap(), Target::Module).unwrap(), real);
    }
}

#[test]
fn any_image_comes_back_and_the_default_is_never_larger() {
    let rng = &mut Rng::with_seed(2);
    for round in 0..40 {
        let image =
            if round == 0 { generate::program(rng, 60_000) } else { generate::mixture(rng) };
        let packed = classic().pack(&image, PLAIN).unwrap();
        assert!(packed[4..].starts_with(&plain::block(&image)));
        let buffer = &mut vec![0xee; image.len() + 8];
        assert_eq!(plain::unpack_into(&packed, buffer).unwrap(), padded(&image));
        let smallest = Packer::default().pack(&image, PLAIN).unwrap();
        assert!(smallest.len() <= packed.len());
        assert_eq!(plain::unpack_into(&smallest, buffer).unwrap(), padded(&image));
    }
}

#[test]
fn the_gaps_that_the_real_tool_drops_are_written() {
    for image in [sample("gap_bug.input"), vec![0xff; 64], bytes_of([1, 0x9000_0000])] {
        assert_eq!(unpack(&classic().pack(&image, PLAIN).unwrap()).unwrap(), image);
    }
}

#[test]
fn tables_have_the_documented_codes() {
    let codes = |shorts: &[u32], longs: &[u32], coding| {
        Tables::new(shorts.to_vec(), longs.to_vec()).unwrap().encode(coding)
    };
    assert_eq!(codes(&[u32::MAX], &[0xff_ffff], TableCoding::Current), [10, 0, 0, 0, 0]);
    assert_eq!(codes(&Vec::from_iter(0..19), &[], TableCoding::Current), [9, 9, 1]);
    assert_eq!(codes(&[], &[0x5f_ffff], TableCoding::Wide), [0, 0, 0, 0x60, 0]);
    assert_eq!(
        codes(
            &[125, 251, 251 + 0x80ff, 251 + 0x80ff + 0x8100],
            &[0x12_3456],
            TableCoding::Original
        ),
        [125, 126, 126, 254, 255, 255, 0, 0x81, 0, 0, 255, 0x56, 0x34, 0x12]
    );
    assert!(Tables::new(vec![0; 1793], vec![]).is_err());
    assert!(Tables::new(vec![], vec![1 << 24]).is_err());
}

#[test]
fn only_an_image_that_starts_at_a_no_op_is_aif() {
    let kind = |image: &[u8], target| {
        Squeezed::decode(&classic().pack(image, target).unwrap()).unwrap().kind()
    };
    let image = sample("aif_small.orig");
    assert_eq!(kind(&image, Target::default()), Kind::Aif);
    assert_eq!(kind(&image, PLAIN), Kind::Plain);
    assert_eq!(kind(&image[..128], Target::default()), Kind::Plain);
    let old = classic().pack(&with_word(&image, 0, 0xfb00_0000), Target::default()).unwrap();
    assert_eq!(unpack(&old).unwrap(), image);
}

#[test]
fn addresses_decide_the_target() {
    let target = |name| Addresses::split_name(name).map(|(_, addresses)| Target::from(addresses));
    assert_eq!(target("a,ff8"), Some(Target::default()));
    assert_eq!(target("a,b,FFA"), Some(Target::Module));
    assert_eq!(target("a,00009000-9040"), Some(PLAIN));
    assert_eq!(target("a,4000000-0"), Some(Target::Data(Addresses { load: 1 << 26, exec: 0 })));
    for name in ["a", "a,ff", "a,+f8", "a,-1", "a,000000001-1", "a,txt"] {
        assert_eq!(target(name), None, "{name}");
    }
}

#[test]
fn a_module_keeps_its_strings_or_is_refused() {
    let module = sample("module_short.orig");
    let helpless = classic().pack(&with_word(&module, 20, 0), Target::Module).unwrap();
    let label = Squeezed::decode(&helpless).unwrap().label().unwrap();
    assert!(module[word_at(&module, 16).unwrap() as usize..].starts_with(label.title));
    assert_eq!((label.title.is_empty(), label.help), (false, &b""[..]));

    let refusal = |image: &[u8]| classic().pack(image, Target::Module).unwrap_err().to_string();
    assert!(refusal(&with_word(&module, 16, 1 << 20)).contains("title: not a module"));
    assert!(refusal(&module[..9]).contains("too short"));
    assert!(refusal(&helpless).contains("squeezed already"));
}

#[test]
fn empty_images_and_the_allocation_limit_are_errors() {
    assert!(classic().pack(&[], PLAIN).unwrap_err().to_string().contains("nothing to pack"));
    let mut packer = classic();
    packer.limits.allocation = 1000;
    let error = packer.pack(&[1; 2000], PLAIN).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Allocation));
}

#[test]
fn a_branch_past_32_mib_is_one_backwards() {
    let file = classic().pack(&[1; 64], PLAIN).unwrap();
    let backwards = with_word(&file, 0, 0xea80_0000);
    assert!(unpack(&backwards).unwrap_err().to_string().contains("not squeezed"));
}
