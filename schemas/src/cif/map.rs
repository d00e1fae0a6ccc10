//! An image map as a user means it.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt;
use core::ops::Range;

use formats::{Decode, Encode, Error, Mode, Reader, Result, Sink, Writer};

use super::number::{extra_bytes, swift_count};
use super::paths::{PathReader, PathWriter};
use super::records::{ImageHead, ImageHeader, Info, MapHead};
use super::{AddressIndex, WordSize};
use crate::Warning;

/// A loaded executable or library.
///
/// ```
/// use formats_schemas::cif::Image;
///
/// let image = Image { path: "C:\\app.exe", build_id: &[], base: 0x1000, end_of_text: 0x2000 };
/// assert_eq!(image.name(), "app.exe");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Image<'a> {
    /// Its path; empty if that is not known.
    pub path: &'a str,
    /// Its build ID; empty if it has none.
    pub build_id: &'a [u8],
    /// The first address that it owns.
    pub base: u64,
    /// The first address after those that it owns.
    pub end_of_text: u64,
}

impl<'a> Image<'a> {
    /// The last component of the path.
    pub fn name(&self) -> &'a str {
        self.path.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// Its record, to be written at `offset` after an image whose base is `previous`.
    #[inline(always)]
    fn head(&self, word_size: WordSize, previous: u64, offset: u64) -> Result<ImageHead<'a>> {
        let base = word_size.checked(self.base, offset).map_err(|error| error.within("base"))?;
        let end = word_size
            .checked(self.end_of_text, offset)
            .map_err(|error| error.within("end_of_text"))?;
        if self.end_of_text < self.base {
            return Err(Error::invalid(END_BELOW_BASE, offset).within("end_of_text"));
        }
        let (distance, text_size) =
            (base.wrapping_sub(word_size.signed(previous)), end.wrapping_sub(base));
        let relative = extra_bytes(distance) < extra_bytes(base);
        let address = if relative { distance } else { base };
        let header = ImageHeader {
            relative,
            reserved: false,
            address_extra: extra_bytes(address),
            text_size_extra: extra_bytes(text_size),
        };
        Ok(ImageHead {
            header,
            address,
            text_size,
            build_id_len: swift_count(self.build_id.len()),
            build_id: self.build_id,
        })
    }
}

/// Which paths are written with the short form for frameworks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frameworks {
    /// Only `/N.framework/Versions/V/N`. Every release of Swift reads this.
    #[default]
    Versioned,
    /// Also `/N.framework/N`, which Swift 6.3 misreads.
    Flat,
}

/// The images of a process. Read one with `decode`, or build one and `encode` it to Swift's bytes.
///
/// Reading makes a few allocations for the whole map, and none for each image.
/// See the [module](super) for an example.
#[derive(Clone)]
pub struct ImageMap<'a> {
    /// The operating system.
    pub platform: &'a str,
    /// The width of addresses.
    pub word_size: WordSize,
    /// How frameworks are written. Reading sets this to what the file did.
    pub frameworks: Frameworks,
    entries: Vec<Entry<'a>>,
    paths: String,
    /// Where the first prefix code is that Swift may have cut short.
    doubtful_code: Option<u64>,
}

#[derive(Clone)]
struct Entry<'a> {
    path: Range<usize>,
    build_id: &'a [u8],
    base: u64,
    end_of_text: u64,
}

const END_BELOW_BASE: &str = "the text ends below the base";

impl<'a> ImageMap<'a> {
    /// A map with no images.
    pub fn new(platform: &'a str, word_size: WordSize) -> Self {
        Self {
            platform,
            word_size,
            frameworks: Frameworks::default(),
            entries: Vec::new(),
            paths: String::new(),
            doubtful_code: None,
        }
    }

    /// Adds an image after the others. Swift lists them by rising base.
    pub fn push(&mut self, image: Image<'a>) {
        let Image { path, build_id, base, end_of_text } = image;
        let start = self.paths.len();
        self.paths.push_str(path);
        self.entries.push(Entry { path: start..self.paths.len(), build_id, base, end_of_text });
    }

    /// The images, in the file's order.
    #[inline]
    pub fn images(&self) -> impl ExactSizeIterator<Item = Image<'_>> + DoubleEndedIterator + Clone {
        self.entries.iter().map(|entry| self.image(entry))
    }

    /// An index for finding the image that owns an address.
    pub fn index(&self) -> AddressIndex<'_> {
        AddressIndex::new(self.images())
    }

    /// Whether `image` is a Linux program that was linked to run at its base (it is not PIE), so that
    /// its debug information goes by addresses and not by offsets.
    ///
    /// No field says so. Such a base is round, and Swift counts it into the size of the text. A
    /// 64-bit process also has no other reason to start an image at a low power of two.
    ///
    /// ```
    /// use formats_schemas::cif::{Image, ImageMap, WordSize};
    ///
    /// let map = ImageMap::new("Linux (Debian)", WordSize::Bits64);
    /// let image = Image { path: "app", build_id: &[], base: 0x40_0000, end_of_text: 0x80_2000 };
    /// assert!(map.is_fixed(image));
    /// assert!(!map.is_fixed(Image { base: 0x5555_5555_4000, end_of_text: 0x5555_5555_6000, ..image }));
    /// ```
    pub fn is_fixed(&self, image: Image<'_>) -> bool {
        const LINKERS_ALIGNMENT: u64 = 0x8000;
        let Image { base, end_of_text, .. } = image;
        let counts_base = end_of_text.saturating_sub(base) >= base;
        let is_low = self.word_size == WordSize::Bits64 && base.is_power_of_two() && base < 1 << 32;
        self.platform.starts_with("Linux")
            && base.is_multiple_of(LINKERS_ALIGNMENT)
            && (counts_base || is_low)
    }

    /// What is doubtful in the map, or would trouble Swift's own reader.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = vec![];
        if let Some(offset) = self.doubtful_code {
            let message = "some paths may be wrong: Swift cuts prefix codes above 319 to one byte, as it may have";
            warnings.push(Warning::new(message).at(offset));
        }
        let mut empty =
            self.images().enumerate().filter(|(_, image)| image.base == image.end_of_text);
        if let Some((index, _)) = empty.next() {
            let others = Some(empty.count())
                .filter(|count| *count > 0)
                .map_or(String::new(), |count| format!(" (and {count} more)"));
            warnings.push(Warning::new(format!(
                "images[{index}]{others}: no text, which makes newer Swift refuse the whole map"
            )));
        }
        warnings
    }

    #[inline]
    fn image<'m>(&'m self, entry: &Entry<'m>) -> Image<'m> {
        let Entry { ref path, build_id, base, end_of_text } = *entry;
        Image { path: &self.paths[path.clone()], build_id, base, end_of_text }
    }
}

impl<'a> Decode<'a> for ImageMap<'a> {
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        const SMALLEST_IMAGE_BITS: u64 = 5 * 8;
        let MapHead { info: Info { word_size }, platform, image_count } = reader.read()?;
        let count = image_count.value as usize;
        let capacity = count.min((reader.bits_left() / SMALLEST_IMAGE_BITS) as usize);
        reader.allocate(capacity * size_of::<Entry>())?;
        let (mut entries, mut paths) = (Vec::with_capacity(capacity), PathReader::new(capacity));
        let mut base = 0;
        reader.within("images", |reader| {
            for index in 0..count {
                entries.push(reader.within(index, |reader| {
                    let offset = reader.offset();
                    let ImageHead { header, address, text_size, build_id, .. } = reader.read()?;
                    base = word_size.advance(if header.relative { base } else { 0 }, address);
                    let end_of_text = word_size.advance(base, text_size);
                    if end_of_text < base {
                        let offset = offset + 2 + u64::from(header.address_extra);
                        return Err(Error::invalid(END_BELOW_BASE, offset)
                            .with_found(text_size)
                            .within("text_size"));
                    }
                    let path = reader.within("path", |reader| paths.read(reader))?;
                    Ok(Entry { path, build_id, base, end_of_text })
                })?);
            }
            Ok(())
        })?;
        let (frameworks, doubtful_code) = (paths.frameworks(), paths.doubtful_code());
        Ok(Self {
            platform,
            word_size,
            frameworks,
            entries,
            paths: paths.into_text(),
            doubtful_code,
        })
    }
}

impl Encode for ImageMap<'_> {
    fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
        let (word_size, image_count) = (self.word_size, swift_count(self.entries.len()));
        writer.write(&MapHead {
            info: Info { word_size },
            platform: self.platform,
            image_count,
        })?;
        let (mut paths, mut previous) = (PathWriter::new(self.frameworks), 0);
        writer.within(
            "images",
            #[inline(always)]
            |writer| {
                for (index, image) in self.images().enumerate() {
                    writer.within(
                        index,
                        #[inline(always)]
                        |writer| {
                            writer.write(&image.head(word_size, previous, writer.offset())?)?;
                            paths.write(image.path.as_bytes(), writer)
                        },
                    )?;
                    previous = image.base;
                }
                Ok(())
            },
        )
    }
}

impl PartialEq for ImageMap<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.platform, self.word_size) == (other.platform, other.word_size)
            && self.images().eq(other.images())
    }
}

impl Eq for ImageMap<'_> {}

impl fmt::Debug for ImageMap<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ImageMap");
        fields.field("platform", &self.platform).field("word_size", &self.word_size);
        fields.field("images", &self.images().collect::<Vec<_>>()).finish_non_exhaustive()
    }
}
