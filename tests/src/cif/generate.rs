//! Maps like real ones, and maps that try every corner of the path coding.

use fastrand::Rng;

use super::plain::{Image, Map};

/// A map like a macOS application's: five in six images are frameworks, and 600 images define about
/// 120 prefixes.
pub fn macos(rng: &mut Rng, images: usize) -> Map {
    let umbrellas: Vec<String> = (0..24).map(|_| name(rng)).collect();
    let mut base = 0x1_8000_0000;
    let images = (0..images).map(|_| {
        let (name, umbrella) = (name(rng), &umbrellas[rng.usize(..umbrellas.len())]);
        let path = match rng.u32(..100) {
            0..48 => format!("/System/Library/PrivateFrameworks/{name}.framework/Versions/A/{name}"),
            48..76 => format!("/System/Library/Frameworks/{name}.framework/Versions/A/{name}"),
            76..86 => format!("/System/Library/Frameworks/{umbrella}.framework/Versions/A/Frameworks/{name}.framework/Versions/A/{name}"),
            86..92 => format!("/usr/lib/lib{name}.dylib"),
            92..95 => format!("/usr/lib/swift/libswift{name}.dylib"),
            95..98 => format!("/usr/lib/system/libsystem_{}.dylib", name.to_lowercase()),
            _ => format!("/System/Library/Extensions/{name}.bundle/Contents/MacOS/{name}"),
        };
        let (start, size) = (base, rng.u64(0x1000..0x2000) << rng.u32(..10));
        base += size.next_multiple_of(0x1000);
        Image { path, build_id: (0..16).map(|_| rng.u8(..)).collect(), base: start, end: start + size }
    });
    Map { platform: "macOS 15.2 (24C101)".into(), bits: 64, images: images.collect() }
}

fn name(rng: &mut Rng) -> String {
    const WORDS: [&str; 20] = [
        "Core",
        "Audio",
        "Media",
        "Kit",
        "Services",
        "UI",
        "Data",
        "Network",
        "Photo",
        "Text",
        "Support",
        "Cloud",
        "Sync",
        "Graphics",
        "Account",
        "Search",
        "IO",
        "Metal",
        "Link",
        "Foundation",
    ];
    (0..rng.u32(2..4)).map(|_| WORDS[rng.usize(..WORDS.len())]).collect()
}

/// A map of any word size whose paths share prefixes, nearly are frameworks, and cross chunks.
pub fn awkward(rng: &mut Rng) -> Map {
    const PIECES: [&str; 14] = [
        "/",
        "\\",
        "/usr/lib",
        "/lib",
        "a",
        "ab",
        "é",
        "64",
        "C:\\Program Files",
        "/opt",
        ".framework",
        "/Versions/",
        "\u{1}",
        "x.so",
    ];
    let bits = 16 << rng.u32(..3);
    let images = (0..rng.usize(..90)).map(|_| {
        let mut path: String =
            (0..rng.usize(..9)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
        let (name, version) = (
            "N".repeat([0, 1, 5, 63, 64, 65][rng.usize(..6)]),
            ["A", "\u{1}", "/", "AB"][rng.usize(..4)],
        );
        path += &match rng.u32(..6) {
            0 => format!("/{name}.framework/Versions/{version}/{name}"),
            1 => format!("/{name}.framework/{name}"),
            2 => format!("/{}/{name}", rng.u32(..500)),
            _ => String::new(),
        };
        let [one, other] =
            [(); 2].map(|()| (rng.i64(..) >> rng.u32(..64)) as u64 & u64::MAX >> (64 - bits));
        Image {
            path,
            build_id: vec![7; [0, 20, 64, 128][rng.usize(..4)]],
            base: one.min(other),
            end: one.max(other),
        }
    });
    Map { platform: "Linux (generated)".into(), bits, images: images.collect() }
}
