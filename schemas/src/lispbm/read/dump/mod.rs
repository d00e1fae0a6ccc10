//! Finding an image in a dump of flash.

mod absence;
mod start;

use core::ops::Range;

use formats::Result;

use super::log::Log;
use super::{Image, Options};
use crate::Likelihood;
use crate::lispbm::recognise;
use crate::lispbm::records::{Field, Fields};
use absence::Absence;

/// Bytes that hold an image and maybe more: a device's whole flash, or one partition.
///
/// ```
/// use formats_schemas::lispbm::Dump;
///
/// let image = std::fs::read("../samples/lispbm/tiny-v38-32.lbm")?;
/// let flash = [&[0x5a; 64][..], &image, &[0xff; 128]].concat();
/// let dump = Dump::find(&flash, &Default::default())?;
/// assert_eq!(dump.range(), 64..64 + image.len());
/// assert_eq!(dump.read()?.bindings().len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dump<'a> {
    bytes: &'a [u8],
    range: Range<usize>,
    options: Options<'a>,
    other_images: usize,
}

impl<'a> Dump<'a> {
    /// Whether `bytes` hold an image. Erased flash and Lisp source are possible, so that
    /// [`find`](Self::find) gets to say what they are.
    pub fn recognise(bytes: &[u8]) -> Likelihood {
        match recognise(bytes) {
            Likelihood::No if chains(bytes).next().is_some() => Likelihood::Certain,
            Likelihood::No if Absence::of(bytes).is_some() => Likelihood::Possible,
            known => known,
        }
    }

    /// Finds the last image in `bytes`, or the first above the base address if `options` has one.
    ///
    /// # Errors
    /// If there is none, saying so if the flash is erased or holds only source. Or if a limit is passed.
    pub fn find(bytes: &'a [u8], options: &Options<'a>) -> Result<Self> {
        let is_wanted = |chain: &Chain| {
            options.base_address.is_some_and(|base| chain.addresses().contains(&base))
        };
        let last = || match Fields::new(bytes) {
            Ok(_) => Some(bytes.len()),
            Err(_) => chains(bytes).last().map(|chain| chain.end),
        };
        let end = chains(bytes).find(is_wanted).map(|chain| chain.end).or_else(last);
        // If nothing explains the lack of a marker, reading reports it.
        let unexplained = || Absence::of(bytes).map_or(Ok(bytes.len()), |why| Err(why.error()));
        let end = end.map_or_else(unexplained, Ok)?;

        let mut options = options.clone();
        let (mut log, _) = Log::read(&bytes[..end], options.base_address, options.limits)?;
        if options.base_address.is_none() {
            options.base_address = start::base_address(&log, bytes, &options);
            (log, _) = Log::read(&bytes[..end], options.base_address, options.limits)?;
        }
        log.add_firmware_names(bytes, &mut options.symbols);
        let range = usize::try_from(log.memory.heap_start).unwrap_or(0)..end;
        let other_images =
            chains(bytes).filter(|chain| !(range.start + 1..=end).contains(&chain.end)).count();
        Ok(Self { bytes, range, options, other_images })
    }

    /// Where the image lies.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The options to read it with: those given, with its base address and with the names that the
    /// firmware around it holds.
    pub fn options(&self) -> &Options<'a> {
        &self.options
    }

    /// How many more images the dump holds.
    pub fn other_images(&self) -> usize {
        self.other_images
    }

    /// Reads the image. The offsets of its faults count from the start of the dump.
    ///
    /// # Errors
    /// As for [`Image::read`].
    pub fn read(&self) -> Result<Image<'a>> {
        Image::read_with(&self.bytes[..self.range.end], &self.options)
    }
}

/// A marker with the start of a chain of symbols below it. The marker alone could be any data.
#[derive(Clone, Copy)]
struct Chain {
    /// The offset after the marker.
    end: usize,
    /// The address that the chain gives the dump's first byte.
    address: u64,
}

impl Chain {
    /// The chain under the marker that ends `bytes`.
    fn ending(bytes: &[u8]) -> Option<Self> {
        /// A version, and two symbols with their names.
        const PREAMBLE: usize = 5;
        let mut fields = Fields::new(bytes).ok()?;
        let mut first = None;
        for _ in 0..PREAMBLE {
            let field = fields.next()?.ok()?;
            match (field.symbol(), first) {
                (None, _) if matches!(field, Field::Version(_) | Field::Name(_)) => {}
                (Some(entry), None) if entry.next.0 == 0 => first = Some(fields.offset() as u64),
                (Some(entry), Some(first)) => {
                    let address = entry.next.0.checked_sub(first)?;
                    return address.is_multiple_of(4).then_some(Self { end: bytes.len(), address });
                }
                _ => break,
            }
        }
        None
    }

    /// The addresses from the start of the dump to the marker.
    fn addresses(self) -> Range<u64> {
        self.address..self.address.saturating_add(self.end as u64)
    }
}

fn chains(bytes: &[u8]) -> impl Iterator<Item = Chain> {
    let words = (4..).step_by(4).zip(bytes.as_chunks::<4>().0);
    // Both markers end like this.
    let markers = words.filter(|(_, word)| word.ends_with(&[0xef, 0xbe]));
    markers.filter_map(|(end, _)| Chain::ending(&bytes[..end]))
}
