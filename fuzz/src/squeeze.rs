//! Squeezed files: the records, the view, the fast decoder against its plain twin, and the packer.

use fastrand::Rng;
use formats::{Reader, properties};
use formats_schemas::squeeze::records::{
    AifHeader, DataHeader, ModuleExtension, ModuleHeader, ModuleLabel, OriginalTableCode, Pair,
    Signature, Stub, TableCode, Trailer, Width,
};
use formats_schemas::squeeze::{self, Addresses, Packer, Squeezed, TableCoding, Target};
use formats_tests::squeeze::{classic, generate, padded, plain, sample, unpack};

use crate::{json, limits, one_of, range_checker, succeeds};

/// Checks `data` as a file, and as records, a stream or an image.
pub fn property(data: &[u8]) {
    file(data);
    one_of(&[record, stream, image], data);
}

/// Small files of each kind.
pub fn seeds() -> Vec<Vec<u8>> {
    let rng = &mut Rng::with_seed(1);
    let mut original = classic();
    original.coding = TableCoding::Original;
    let aif = &sample("aif_small.orig")[..400];
    let module = [&[0; 16][..], &[28, 0, 0, 0], &[0; 8], b"Title\0\0\0", &aif[128..]].concat();
    let packings = [
        (classic(), aif, Target::default()),
        (original, aif, Target::Program { entry_offset: -0x1234 }),
        (classic(), &aif[..99], Target::Data(Addresses { load: 1 << 30, exec: 0 })),
        (classic(), &module, Target::Module),
        (Packer::default(), &generate::program(rng, 2600), Target::default()),
    ];
    let packed =
        packings.map(|(packer, image, target)| packer.pack(image, target).expect("a seed"));
    packed.into_iter().chain([sample("gap_bug.bad")]).collect()
}

fn record(data: &[u8]) {
    let properties: [fn(&[u8]); 12] = [
        properties!(AifHeader),
        properties!(DataHeader),
        properties!(ModuleHeader),
        properties!(ModuleExtension),
        properties!(ModuleLabel),
        properties!(Pair),
        properties!(TableCode, Width::Three),
        properties!(TableCode, Width::Four),
        properties!(OriginalTableCode, Width::Three),
        properties!(Trailer),
        properties!(Stub),
        properties!(Signature),
    ];
    properties[usize::from(data.first().copied().unwrap_or(0)) % properties.len()](data);
}

fn file(data: &[u8]) {
    squeeze::recognise(data);
    let is_sound = succeeds(&squeeze::check(data, limits(), drop), data);
    let walked =
        squeeze::walk(&mut range_checker(data).watch(Reader::new(data).with_limits(limits())));
    assert_eq!(succeeds(&walked, data), is_sound);
    let Ok(file) = Squeezed::with_limits(data, limits()) else { return assert!(!is_sound) };
    let (tables, len) = (file.tables(), file.trailer().decoded_len as usize);
    let twin = plain::expand(file.stream(), tables.shorts(), tables.longs(), len);
    assert_eq!(file.unpack().is_ok(), twin.is_some());
    if is_sound {
        let document: squeeze::json::Document =
            json::through_text(squeeze::json::decode(data, limits()).expect("a document"));
        assert_eq!(document.encode(limits()).expect("the document is written"), data);
    }
}

/// A sound stream long enough for several windows, with a little of `data` written over it.
fn stream(data: &[u8]) {
    let Some((seed, damage)) = data.split_first_chunk() else { return };
    let rng = &mut Rng::with_seed(u64::from_le_bytes(*seed));
    let count = rng.usize(1..800);
    let (tables, mut stream) = generate::stream(rng, count);
    for [high, low, byte] in damage.as_chunks().0.iter().take(rng.usize(..3)) {
        let at = usize::from(u16::from_be_bytes([*high, *low])) % stream.len();
        stream[at] = *byte;
    }
    let mut image = vec![0xee; 8 * count];
    let is_sound = succeeds(&tables.expand(&stream, &mut image), &stream);
    let twin = plain::expand(&stream, tables.shorts(), tables.longs(), image.len());
    assert_eq!(is_sound.then_some(image), twin);
}

fn image(data: &[u8]) {
    // An entry offset keeps the image from being taken for AIF.
    let target = Target::Program { entry_offset: 4 };
    let Ok(packed) = classic().pack(data, target) else { return assert!(data.is_empty()) };
    assert!(packed[4..].starts_with(&plain::block(data)));
    let smallest = Packer::default().pack(data, target).expect("any tables will do");
    assert!(smallest.len() <= packed.len());
    assert_eq!(unpack(&smallest).expect("what was written reads"), padded(data));
    let module = classic().pack(data, Target::Module);
    if succeeds(&module, data) {
        module.iter().for_each(|module| file(module));
    }
}
