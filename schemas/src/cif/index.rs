//! From an address to its image.

use alloc::vec::Vec;

use super::Image;

/// Finds the image that owns an address, in logarithmic time. [`ImageMap::index`] makes one.
///
/// Where images overlap, the one with the highest base wins, and then the first in the map.
///
/// [`ImageMap::index`]: super::ImageMap::index
#[derive(Clone, Debug)]
pub struct AddressIndex<'m> {
    /// Each address at which the owner changes, in order, with the owner from there on.
    boundaries: Vec<(u64, Option<Image<'m>>)>,
}

impl<'m> AddressIndex<'m> {
    pub(super) fn new(images: impl DoubleEndedIterator<Item = Image<'m>>) -> Self {
        let mut images: Vec<Image> =
            images.rev().filter(|image| image.base < image.end_of_text).collect();
        images.sort_by_key(|image| image.base);
        let (mut boundaries, mut open) = (Vec::new(), Vec::<Image>::new());
        for next in images.into_iter().map(Some).chain([None]) {
            while let Some(ended) =
                open.pop_if(|top| next.is_none_or(|next| top.end_of_text <= next.base))
            {
                while open.pop_if(|under| under.end_of_text <= ended.end_of_text).is_some() {}
                boundaries.push((ended.end_of_text, open.last().copied()));
            }
            boundaries.extend(next.map(|image| (image.base, next)));
            open.extend(next);
        }
        Self { boundaries }
    }

    /// The image whose text holds `address`.
    pub fn lookup(&self, address: u64) -> Option<Image<'m>> {
        self.boundaries[..self.boundaries.partition_point(|(start, _)| *start <= address)].last()?.1
    }
}
