//! Whole programs of 8 to 512 KiB, as published ones are. Each has its own tables.

use std::hint::black_box;

use fastrand::Rng;
use formats_schemas::squeeze::Target;
use formats_tests::squeeze::{self, classic, generate, plain};

use crate::race::{Outcome, Race};

fn images() -> Vec<Vec<u8>> {
    let mut rng = Rng::with_seed(4);
    (0..21).map(|index| generate::program(&mut rng, 8192 << (index % 7))).collect()
}

fn pack_classic(image: &[u8]) -> Vec<u8> {
    classic().pack(image, Target::default()).expect("an image that can be packed")
}

pub fn unpack() -> Outcome {
    let images = images();
    let files: Vec<_> = images.iter().map(|image| pack_classic(image)).collect();
    let ours = |file: &[u8]| squeeze::unpack(file).ok();
    for (file, image) in files.iter().zip(&images) {
        assert!(ours(file).as_ref() == Some(image) && plain::unpack(file).as_ref() == Some(image));
    }
    // Each image is dropped at once, or the time would mostly be that of faulting in new pages.
    let each = |unpack: fn(&[u8]) -> Option<Vec<u8>>| -> usize {
        black_box(&files).iter().filter_map(|file| black_box(unpack(file))).map(|it| it.len()).sum()
    };
    Race::new(images.iter().map(Vec::len).sum(), || each(ours))
        .against("plain", || each(plain::unpack))
        .run()
}

/// Ours also adds the stub, and unpacks its result to verify it.
pub fn pack() -> Outcome {
    let images = images();
    let block = |image: &Vec<u8>| {
        let file = pack_classic(image);
        let trailer_at = plain::trailer_at(&file).expect("a branch");
        file[4..trailer_at + 20].to_vec()
    };
    Race::new(images.iter().map(Vec::len).sum(), || {
        black_box(&images).iter().map(block).collect::<Vec<_>>()
    })
    .against("plain", || black_box(&images).iter().map(|image| plain::block(image)).collect())
    .run()
}
