use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::encoder::{TiffEncoder, colortype::Gray8};
use tiff::tags::Tag;

use crate::{edit, through_json};

/// The description of the first page, and the pixels of each.
fn read(bytes: &[u8]) -> (Option<String>, Vec<Vec<u8>>) {
    let (mut decoder, mut pages) = (Decoder::new(Cursor::new(bytes)).unwrap(), Vec::new());
    let description = decoder.get_tag_ascii_string(Tag::ImageDescription).ok();
    loop {
        let DecodingResult::U8(pixels) = decoder.read_image().unwrap() else { panic!("not bytes") };
        pages.push(pixels);
        if !decoder.more_images() {
            return (description, pages);
        }
        decoder.next_image().unwrap();
    }
}

#[test]
fn every_page_of_a_long_chain_keeps_its_pixels() {
    let pages: Vec<Vec<u8>> = (0..200).map(|page| (page..page + 15).collect()).collect();
    let mut original = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut original).unwrap();
    for pixels in &pages {
        let mut page = encoder.new_image::<Gray8>(5, 3).unwrap();
        page.rows_per_strip(2).unwrap();
        page.write_data(pixels).unwrap();
    }
    let mut bytes = original.into_inner();
    assert_eq!(read(&through_json(&bytes)), (None, pages.clone()));

    for text in ["A first description", "ok", "Something that is longer than the first"] {
        let edited = edit("tiff", "describe", &bytes, &[text]);
        assert_eq!(read(&edited), (Some(text.into()), pages.clone()));
        assert!(edited.len() < bytes.len() + 300, "more has moved than one page");
        bytes = edited;
    }
}
