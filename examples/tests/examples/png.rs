use formats::{Decode, Encode};
use formats_examples::png::{Body, Chunk, Png};

#[test]
fn the_png_crate_agrees() -> Result<(), Box<dyn std::error::Error>> {
    let (mut bytes, pixels) = (Vec::new(), [0, 80, 160, 240, 1, 2]);
    let mut writer = png::Encoder::new(&mut bytes, 3, 2).write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;

    let mut picture = Png::decode(&bytes)?;
    assert!(matches!(picture.chunks[0].body, Body::Header { width: 3, height: 2, .. }));
    assert_eq!(crate::through_json(&bytes), bytes);

    picture
        .chunks
        .insert(1, Chunk { body: Body::Text { keyword: "Title".into(), text: "Café".into() } });
    let mut edited = picture.encode()?;
    let mut options = png::DecodeOptions::default();
    options.set_skip_ancillary_crc_failures(false);
    let mut reader =
        png::Decoder::new_with_options(std::io::Cursor::new(&edited), options).read_info()?;
    let mut read = [0; 6];
    reader.next_frame(&mut read)?;
    assert_eq!((read, reader.info().uncompressed_latin1_text[0].text.as_str()), (pixels, "Café"));

    edited[42] ^= 1;
    let error = Png::decode(&edited).unwrap_err();
    assert_eq!(
        (error.kind(), error.path().to_string().as_str()),
        (formats::ErrorKind::Checksum, "chunks[1].crc")
    );
    Ok(())
}
