use formats::Decode;
use formats_examples::elf::Elf;
use object::{Architecture, BinaryFormat, Endianness, Object, ObjectSection, SectionKind};

use crate::{attempt, through_json};

fn object(order: Endianness) -> Vec<u8> {
    let mut object = object::write::Object::new(BinaryFormat::Elf, Architecture::PowerPc64, order);
    let sections = [(".text", SectionKind::Text), (".about", SectionKind::Other)];
    for (name, kind) in sections {
        let section = object.add_section(Vec::new(), name.into(), kind);
        object.set_section_data(section, name.as_bytes().to_vec(), 16);
    }
    let zeros = object.add_section(Vec::new(), ".bss".into(), SectionKind::UninitializedData);
    object.append_section_bss(zeros, 1 << 20, 8);
    object.write().unwrap()
}

/// The name, the offset and the contents of each section.
fn sections(file: &[u8]) -> Vec<(&str, Option<u64>, &[u8])> {
    let file = object::File::parse(file).unwrap();
    let offset = |section: &object::Section<'_, '_>| section.file_range().map(|range| range.0);
    file.sections().map(|it| (it.name().unwrap(), offset(&it), it.data().unwrap())).collect()
}

fn set_section(file: &[u8], name: &str, data: &[u8]) -> Result<Vec<u8>, String> {
    attempt(
        &["elf", "set-section", "in", name, "data", "-o", "out"],
        &[("in", file), ("data", data)],
    )
}

#[test]
fn only_the_section_that_has_grown_moves() {
    for original in [Endianness::Little, Endianness::Big].map(object) {
        let mut expected = sections(&original);
        assert_eq!(sections(&through_json(&original))[0], expected[0]);

        expected[1].2 = b"new";
        assert_eq!(sections(&set_section(&original, ".about", b"new").unwrap()), expected);

        expected[1] = (".about", Some(original.len().next_multiple_of(16) as u64), &[7; 99]);
        assert_eq!(sections(&set_section(&original, ".about", &[7; 99]).unwrap()), expected);
    }
}

#[test]
fn a_loaded_or_missing_section_is_refused() {
    let original = object(Endianness::Little);
    assert!(set_section(&original, ".text", b"").unwrap_err().contains("is loaded"));
    assert!(set_section(&original, ".none", b"").unwrap_err().contains("no section"));
}

#[test]
fn a_file_that_is_cut_still_opens() {
    let original = object(Endianness::Little);
    let elf = Elf::decode(&original[..100]).unwrap();
    assert_eq!(elf.machine, 21);
    assert!(elf.sections.get().is_err());
}

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn an_edited_program_still_runs() {
    use std::os::unix::fs::PermissionsExt;

    use formats::Encode;

    let (original, note) = (std::fs::read("/bin/sh").unwrap(), [b'x'; 3000]);
    let mut elf = Elf::decode(&original).unwrap();
    let names = elf.find_section(".shstrtab").unwrap().unwrap().1.data.unwrap().get().unwrap();
    let longer = [names, &note].concat();
    elf.set_section(".shstrtab", &longer).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("sh", elf.encode_over(&original)), ("ash", elf.encode())] {
        let program = folder.path().join(name);
        std::fs::write(&program, bytes.unwrap()).unwrap();
        std::fs::set_permissions(&program, std::fs::Permissions::from_mode(0o700)).unwrap();
        // A copy that another process makes cannot be held open by a child of another test.
        let script = format!("cp {name} copy && ./copy -c 'exit 7'");
        let mut shell = std::process::Command::new("/bin/sh");
        assert_eq!(
            shell.args(["-c", &script]).current_dir(&folder).status().unwrap().code(),
            Some(7)
        );
    }
}
