//! `formats cif list` and `formats cif lookup`

use anyhow::{Result, bail};
use formats_schemas::cif::json::Document;
use formats_schemas::cif::{Image, ImageMap};
use serde::Serialize;

use crate::table::Table;
use crate::text::Printable;
use crate::{json, output};

pub fn list(map: &ImageMap, as_json: bool) -> Result<()> {
    if as_json {
        return json::print(&Document::from(map), 2);
    }
    let mut table = Table::new([">base", ">end of text", "build ID", "path"]);
    for image in map.images() {
        table.push([
            format!("{:#x}", image.base),
            format!("{:#x}", image.end_of_text),
            hex::encode(image.build_id),
            image.path.to_owned(),
        ]);
    }
    output::print(|out| {
        writeln!(
            out,
            "{}, {}-bit, {} images\n",
            Printable(map.platform),
            map.word_size.bits(),
            map.images().len()
        )?;
        Ok(table.print(out)?)
    })
}

/// Where an address lies.
#[derive(Serialize)]
pub struct Location<'m> {
    pub image: &'m str,
    pub offset: String,
    pub build_id: String,
}

impl<'m> Location<'m> {
    pub fn new(image: Image<'m>, address: u64) -> Self {
        Self {
            image: image.path,
            offset: format!("{:#x}", address - image.base),
            build_id: hex::encode(image.build_id),
        }
    }
}

pub fn lookup(map: &ImageMap, addresses: &[u64], as_json: bool) -> Result<()> {
    #[derive(Serialize)]
    struct Answer<'m> {
        address: String,
        #[serde(flatten)]
        location: Option<Location<'m>>,
    }

    let index = map.index();
    let answer = |&address| Answer {
        address: format!("{address:#x}"),
        location: index.lookup(address).map(|image| Location::new(image, address)),
    };
    let answers: Vec<Answer> = addresses.iter().map(answer).collect();
    let missed = answers.iter().filter(|answer| answer.location.is_none()).count();
    if as_json {
        json::print(&answers, 1)?;
    } else {
        let mut table = Table::new([">address", ">offset", "build ID", "image"]);
        for Answer { address, location } in answers {
            table.push(match location {
                Some(Location { image, offset, build_id }) => {
                    [address, offset, build_id, image.to_owned()]
                }
                None => [address, String::new(), String::new(), "(in no image)".to_owned()],
            });
        }
        output::print(|out| Ok(table.print(out)?))?;
    }
    if missed > 0 {
        bail!("{missed} of {} addresses are in no image", addresses.len());
    }
    Ok(())
}
