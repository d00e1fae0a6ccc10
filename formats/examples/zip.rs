//! A ZIP directory, with its offsets: `cargo run --example zip -- archive.zip`
//!
//! It leaves out archive comments, ZIP64 and sizes that follow the data.

use formats::{Decode, Encode};

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(little)]
struct Archive<'a> {
    /// The last 22 bytes say where the directory is. The writer computes all of them.
    #[format(wire(end: End, backward, len = 22))]
    #[format(at = end.offset, len = end.size, count = end.count, section = 1)]
    entries: Vec<Entry<'a>>,
}

#[derive(Default, Decode, Encode)]
#[format(magic = b"PK\x05\x06", pad = 4, wire(count_on_this_disk: u16, value = count))]
#[format(after(wire(comment_len: u16, value = 0)))]
struct End {
    count: u16,
    size: u32,
    offset: u32,
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(magic = b"PK\x01\x02")]
struct Entry<'a> {
    made_by: u16,
    #[format(wire(info: Info, value = file.info))]
    #[format(wire(name_len: u16), wire(extra_len: u16), wire(comment_len: u16), pad = 2)]
    internal_attributes: u16,
    external_attributes: u32,
    #[format(pointer = u32)]
    file: File<'a>,
    #[format(wire(name: &'a [u8], len = name_len, value = file.name), len = extra_len)]
    extra: &'a [u8],
    #[format(len = comment_len)]
    comment: &'a [u8],
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(magic = b"PK\x03\x04")]
struct File<'a> {
    info: Info,
    #[format(wire(name_len: u16), wire(extra_len: u16), len = name_len)]
    name: &'a [u8],
    #[format(len = extra_len)]
    extra: &'a [u8],
    #[format(len = info.packed_size)]
    data: &'a [u8],
}

/// What a file and its entry both say.
#[derive(Clone, Copy, Debug, PartialEq, Decode, Encode)]
struct Info {
    version_needed: u16,
    flags: u16,
    method: u16,
    modified: u32,
    crc: u32,
    packed_size: u32,
    size: u32,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bytes = std::fs::read(std::env::args().nth(1).ok_or("name a ZIP file")?)?;
    for Entry { file, .. } in Archive::decode(&bytes)?.entries {
        println!("{:>10}  {}", file.info.size, file.name.escape_ascii());
    }
    Ok(())
}

#[test]
fn the_zip_crate_agrees() -> Result<(), Box<dyn std::error::Error>> {
    use std::io::{Cursor, Write, read_to_string};

    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [("a.txt", "first"), ("b.txt", "second"), ("c.txt", "third")] {
        writer.start_file(name, zip::write::SimpleFileOptions::default())?;
        writer.write_all(text.as_bytes())?;
    }
    let bytes = writer.finish()?.into_inner();

    let mut archive = Archive::decode(&bytes)?;
    assert_eq!(archive.entries[1].file.data, b"second");
    assert_eq!(archive.encode()?, bytes);

    // Every offset after these edits moves.
    archive.entries.remove(0);
    archive.entries[0].file.name = b"folder/renamed.txt";
    let mut edited = zip::ZipArchive::new(Cursor::new(archive.encode()?))?;
    assert_eq!(edited.len(), 2);
    assert_eq!(read_to_string(edited.by_name("folder/renamed.txt")?)?, "second");
    assert_eq!(read_to_string(edited.by_name("c.txt")?)?, "third");
    Ok(())
}
