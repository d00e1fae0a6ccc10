use std::io::Cursor;

use formats::{Decode, Encode};
use formats_examples::mp4::Movie;
use mp4::{Mp4Config, Mp4Reader, Mp4Sample, Mp4Writer, TtxtConfig};

use crate::{edit, through_json};

const SAMPLES: [&[u8]; 3] = [b"first", b"second", b"third"];

fn movie() -> Vec<u8> {
    let major_brand = "isom".parse().unwrap();
    let config =
        Mp4Config { major_brand, minor_version: 0, compatible_brands: vec![], timescale: 1000 };
    let mut writer = Mp4Writer::write_start(Cursor::new(Vec::new()), &config).unwrap();
    writer.add_track(&TtxtConfig {}.into()).unwrap();
    for (start_time, bytes) in (0..).step_by(1000).zip(SAMPLES.map(Into::into)) {
        let sample =
            Mp4Sample { start_time, duration: 1000, rendering_offset: 0, is_sync: true, bytes };
        writer.write_sample(1, &sample).unwrap();
    }
    writer.write_end().unwrap();
    writer.into_writer().into_inner()
}

/// The handler name of a movie whose samples must be right.
fn name(bytes: &[u8]) -> String {
    let mut reader = Mp4Reader::read_header(Cursor::new(bytes), bytes.len() as u64).unwrap();
    assert_eq!([1, 2, 3].map(|id| reader.read_sample(1, id).unwrap().unwrap().bytes), SAMPLES);
    reader.moov.traks[0].mdia.hdlr.name.clone()
}

#[test]
fn chunk_offsets_follow_the_media() {
    let last = movie();
    let mut movie = Movie::decode(&last).unwrap();
    movie.boxes[1..].rotate_right(1);
    let first = movie.encode().unwrap();
    let place = |kind: &[u8]| first.windows(4).position(|window| window == kind);
    assert!(place(b"moov") < place(b"mdat"));

    for original in [&last, &first] {
        assert_eq!(through_json(original), *original);
        assert_eq!(name(&edit("mp4", "rename-track", original, &["Subtitles"])), "Subtitles");
    }
}
