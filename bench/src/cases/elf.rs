//! Opening a large ELF file and finding its last section by name.

use std::hint::black_box;

use formats::Decode;
use formats_examples::elf::Elf;
use object::read::elf::{FileHeader, SectionHeader};
use object::{Architecture, BinaryFormat, Endianness, Object, ObjectSection, SectionKind};

use crate::race::{Outcome, Race};

const LEN: usize = 64 << 20;

fn file(sections: usize) -> (Vec<u8>, String) {
    let mut file =
        object::write::Object::new(BinaryFormat::Elf, Architecture::X86_64, Endianness::Little);
    let name = |index: usize| format!(".text.function{index}");
    for index in 0..sections {
        let section = file.add_section(Vec::new(), name(index).into(), SectionKind::Text);
        file.set_section_data(section, vec![0x90; LEN / sections], 16);
    }
    (file.write().expect("a valid object"), name(sections - 1))
}

fn race(sections: usize) -> Outcome {
    let (bytes, name) = file(sections);
    // One search is too short for the clock.
    let often = |find: for<'f> fn(&'f [u8], &str) -> Option<&'f [u8]>| {
        let (bytes, name) = (&bytes, &name);
        move || {
            let once = |_| find(black_box(bytes), black_box(name)).expect("a section").len();
            (0..50_000 / sections).map(once).sum::<usize>()
        }
    };
    let ours =
        often(|bytes, name| Elf::decode(bytes).ok()?.find_section(name).ok()??.1.data?.get().ok());
    let unified =
        often(|bytes, name| object::File::parse(bytes).ok()?.section_by_name(name)?.data().ok());
    let raw = often(|bytes, name| {
        let header = object::elf::FileHeader64::<Endianness>::parse(bytes).ok()?;
        let order = header.endian().ok()?;
        let (_, section) =
            header.sections(order, bytes).ok()?.section_by_name(order, name.as_bytes())?;
        section.data(order, bytes).ok()
    });
    Race::new(50_000 * 64, ours).against("object", unified).against("object-raw", raw).run()
}

/// As many sections as a program has.
pub fn find() -> Outcome {
    race(40)
}

/// As many as an object with one for each function.
pub fn find_among_many() -> Outcome {
    race(5000)
}
