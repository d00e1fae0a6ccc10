use formats::{Decode, Encode};
use formats_examples::zip::Archive;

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
    assert_eq!(crate::through_json(&bytes), bytes);

    // Every offset after these edits moves.
    archive.entries.remove(0);
    archive.entries[0].file.name = b"folder/renamed.txt";
    for edited in [archive.encode()?, archive.encode_over(&bytes)?] {
        let mut edited = zip::ZipArchive::new(Cursor::new(edited))?;
        assert_eq!(edited.len(), 2);
        assert_eq!(read_to_string(edited.by_name("folder/renamed.txt")?)?, "second");
        assert_eq!(read_to_string(edited.by_name("c.txt")?)?, "third");
    }
    Ok(())
}
