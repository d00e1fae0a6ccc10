//! Where an address lies, in the terms that a symbolicator takes.

use formats_schemas::cif::{AddressIndex, ImageMap};
use serde::Serialize;

pub struct Locator<'m> {
    map: &'m ImageMap<'m>,
    index: AddressIndex<'m>,
}

#[derive(Serialize)]
pub struct Location {
    pub image: String,
    pub offset: String,
    /// What addr2line takes: the offset, except in a program that is linked at a fixed address.
    file_address: String,
    pub build_id: String,
}

impl<'m> Locator<'m> {
    pub fn new(map: &'m ImageMap<'m>) -> Self {
        Self { map, index: map.index() }
    }

    pub fn locate(&self, address: u64) -> Option<Location> {
        let image = self.index.lookup(address)?;
        let offset = address - image.base;
        let file_address = if self.map.is_fixed(image) { address } else { offset };
        Some(Location {
            image: image.path.to_owned(),
            offset: format!("{offset:#x}"),
            file_address: format!("{file_address:#x}"),
            build_id: hex::encode(image.build_id),
        })
    }
}

impl Location {
    /// The heading of a column of file addresses, which is left out where it would repeat the offsets.
    pub fn heading<'l>(mut locations: impl Iterator<Item = &'l Self>) -> &'static str {
        if locations.any(|it| it.file_address != it.offset) { ">addr2line" } else { "" }
    }

    pub fn cell_under(&self, heading: &str) -> String {
        if heading.is_empty() { String::new() } else { self.file_address.clone() }
    }
}
