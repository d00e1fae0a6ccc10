//! PNG's chunks, with their lengths and CRCs: `cargo run --example png -- picture.png`

use crc::{CRC_32_ISO_HDLC, Crc};
use formats::{Decode, Encode};

const CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(big, magic = b"\x89PNG\r\n\x1a\n")]
struct Png<'a> {
    #[format(until = |chunk| chunk.body == Body::End)]
    chunks: Vec<Chunk<'a>>,
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(wire(len: u32), wire(kind: [u8; 4]))]
#[format(after(wire(crc: u32, checksum(|bytes| CRC.checksum(bytes), over = kind..=body))))]
struct Chunk<'a> {
    #[format(tag = kind, len = len)]
    body: Body<'a>,
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(tag_type = [u8; 4])]
enum Body<'a> {
    #[format(tag = b"IHDR")]
    Header {
        width: u32,
        height: u32,
        depth: u8,
        colour: u8,
        compression: u8,
        filter: u8,
        interlaced: bool,
    },
    #[format(tag = b"tEXt")]
    Text {
        #[format(text = formats::codec::Latin1, terminator = 0)]
        keyword: String,
        #[format(text = formats::codec::Latin1, rest)]
        text: String,
    },
    #[format(tag = b"IEND")]
    End,
    #[format(other)]
    Other {
        kind: [u8; 4],
        #[format(rest)]
        data: &'a [u8],
    },
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bytes = std::fs::read(std::env::args().nth(1).ok_or("name a PNG file")?)?;
    print!("{}", formats::inspect::inspect::<Png>(&bytes));
    Ok(())
}

#[test]
fn the_png_crate_agrees() -> Result<(), Box<dyn std::error::Error>> {
    let (mut bytes, pixels) = (Vec::new(), [0, 80, 160, 240, 1, 2]);
    let mut writer = png::Encoder::new(&mut bytes, 3, 2).write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;

    let mut picture = Png::decode(&bytes)?;
    assert!(matches!(picture.chunks[0].body, Body::Header { width: 3, height: 2, .. }));
    assert_eq!(picture.encode()?, bytes);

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
