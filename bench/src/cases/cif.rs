//! Maps of 600 images. There are many, so that the branch predictor cannot learn them.

use std::hint::black_box;

use fastrand::Rng;
use formats::{Decode, Encode};
use formats_schemas::cif::{Frameworks, ImageMap};
use formats_tests::cif::{generate, plain};

use crate::race::{Outcome, Race};

fn maps() -> (Vec<plain::Map>, Vec<Vec<u8>>) {
    let mut rng = Rng::with_seed(2);
    let maps: Vec<_> = (0..64).map(|_| generate::macos(&mut rng, 600)).collect();
    let files = maps.iter().map(|map| plain::encode(map, Frameworks::Versioned)).collect();
    (maps, files)
}

fn weigh(path: &str, build_id: &[u8], base: u64, end: u64) -> u64 {
    path.len() as u64
        + u64::from(path.bytes().last().unwrap_or(0))
        + u64::from(build_id[0])
        + (base ^ end)
}

pub fn decode() -> Outcome {
    let (_, files) = maps();
    let ours = |file: &Vec<u8>| -> u64 {
        let map = ImageMap::decode(file).expect("a valid map");
        map.images()
            .map(|image| weigh(image.path, image.build_id, image.base, image.end_of_text))
            .sum()
    };
    let plain = |file: &Vec<u8>| -> u64 {
        let map = plain::decode(file).expect("a valid map");
        map.images
            .iter()
            .map(|image| weigh(&image.path, &image.build_id, image.base, image.end))
            .sum()
    };
    Race::new(files.iter().map(Vec::len).sum(), || black_box(&files).iter().map(ours).sum::<u64>())
        .against("plain", || black_box(&files).iter().map(plain).sum())
        .run()
}

pub fn encode() -> Outcome {
    let (maps, files) = maps();
    let views: Vec<ImageMap> = maps.iter().map(|map| map.view(Frameworks::Versioned)).collect();
    Race::new(files.iter().map(Vec::len).sum(), || {
        black_box(&views).iter().map(|map| map.encode().expect("a valid map")).collect::<Vec<_>>()
    })
    .against("plain", || {
        black_box(&maps).iter().map(|map| plain::encode(map, Frameworks::Versioned)).collect()
    })
    .run()
}
