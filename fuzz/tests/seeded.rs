//! Each target on its seeds, on mutations of them, on random bytes and on its past findings.

use formats::fuzz::{Arena, Source, seeded};

fn exercise(name: &str, property: fn(&[u8]), seeds: &[Vec<u8>]) {
    let findings = formats_fuzz::files_in(
        &std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("findings"),
        |file| file.starts_with(name),
    );
    seeds.iter().chain(&findings).for_each(|input| property(input));
    let mut turns = seeds.iter().cycle();
    seeded(|entropy| {
        property(entropy);
        let mut mutant = turns.next().expect("a target has seeds").clone();
        Source::new(&Arena::new(), entropy).mutate(&mut mutant);
        property(&mutant);
    });
}

macro_rules! tests {
    ($($target:ident)*) => {$(
        #[test]
        fn $target() {
            exercise(stringify!($target), formats_fuzz::$target::property, &formats_fuzz::$target::seeds());
        }
    )*};
}
formats_fuzz::for_each_target!(tests);
