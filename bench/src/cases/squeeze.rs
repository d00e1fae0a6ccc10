//! Whole programs of 8 to 512 KiB, as published ones are. Each has its own tables.

use std::hint::black_box;

use fastrand::Rng;
use formats::Decode;
use formats_schemas::squeeze::{Squeezed, Target};
use formats_tests::squeeze::{classic, generate, plain};

use crate::race::{Outcome, Race};

fn images() -> Vec<Vec<u8>> {
    let mut rng = Rng::with_seed(4);
    (0..21).map(|index| generate::program(&mut rng, 8192 << (index % 7))).collect()
}

fn pack_classic(image: &[u8]) -> Vec<u8> {
    classic().pack(image, Target::default()).expect("an image that can be packed")
}

type Unpack = for<'b> fn(&[u8], &'b mut [u8]) -> Option<&'b mut [u8]>;

/// Both find the trailer, read the tables, and decode into a buffer that they use again.
pub fn unpack() -> Outcome {
    let images = images();
    let files: Vec<_> = images.iter().map(|image| pack_classic(image)).collect();
    let runner = |unpack: Unpack| {
        let mut buffer = vec![0; 512 << 10];
        // Comparing whole images would take much of the time, so it is done only once.
        for (file, image) in files.iter().zip(&images) {
            assert!(unpack(file, &mut buffer).is_some_and(|unpacked| unpacked == image));
        }
        let files = &files;
        move || -> usize {
            let len =
                |file: &Vec<u8>| black_box(unpack(file, &mut buffer)).map(|image| image.len());
            black_box(files).iter().filter_map(len).sum()
        }
    };
    let ours: Unpack = |file, buffer| Squeezed::decode(file).ok()?.unpack_into(buffer).ok();
    Race::new(images.iter().map(Vec::len).sum(), runner(ours))
        .against("plain", runner(plain::unpack_into))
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
