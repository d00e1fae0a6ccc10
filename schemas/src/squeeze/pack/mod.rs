//! Writing squeezed files.

mod block;
mod census;
mod classic;
mod container;
mod module;
mod smallest;

use alloc::vec::Vec;

use formats::{Error, Limits, Result};

pub(super) use container::Container;
pub(super) use module::Modsqz;

use super::locate::AIF_HEADER_LEN;
use super::squeezed::{FINALISATION_TOP, TOP_BIT};
use super::stub::own::Loader;
use super::stub::{AIF_JUMP, NO_OP, OLD_NO_OP};
use super::{Addresses, FileType, Squeezed, TableCoding};
use block::Block;
use census::Census;

/// Makes squeezed files.
///
/// ```
/// use formats_schemas::squeeze::{Packer, TableChoice, Target};
///
/// let image: Vec<u8> = (0..4000_u32).flat_map(|n| (n * n * 97).to_le_bytes()).collect();
/// let mut classic = Packer::default();
/// classic.tables = TableChoice::Classic;
/// let target = Target::default();
/// assert!(Packer::default().pack(&image, target)?.len() <= classic.pack(&image, target)?.len());
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packer {
    /// Which words go in the tables.
    pub tables: TableChoice,
    /// How the tables are spelled. The stub and the signature are chosen to match.
    pub coding: TableCoding,
    /// Bounds the memory for counting words.
    pub limits: Limits,
}

/// Which words go in the tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableChoice {
    /// Weighs what each entry saves against what it costs. It is never larger than `Classic`.
    #[default]
    Smallest,
    /// The commonest words, which gives the stream, tables and trailer of Acorn's tools.
    Classic,
}

/// What an image is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// A program. It counts as AIF if it starts at a first word that is a no-op.
    Program {
        /// Its exec address less its load address.
        entry_offset: i32,
    },
    /// A file that is not to be run, which keeps these addresses.
    Data(Addresses),
    /// A relocatable module.
    Module,
}

impl Default for Target {
    /// A program that starts at its first word.
    fn default() -> Self {
        Self::Program { entry_offset: 0 }
    }
}

impl From<Addresses> for Target {
    /// What a file with these addresses is taken for.
    fn from(addresses @ Addresses { load, exec }: Addresses) -> Self {
        match addresses.file_type() {
            Some(FileType::MODULE) => Self::Module,
            Some(_) => Self::default(),
            None if load >> 26 != 0 => Self::Data(addresses),
            None => Self::Program { entry_offset: exec.wrapping_sub(load) as i32 },
        }
    }
}

impl Packer {
    /// The squeezed form of `image`, even if that is larger. It has been unpacked and compared.
    ///
    /// # Errors
    /// If the image is empty or too large, or is not the module that `target` says it is.
    pub fn pack(&self, image: &[u8], target: Target) -> Result<Vec<u8>> {
        let loader = |jump| Loader::new(self.coding, jump);
        let is_aif = image.len() > AIF_HEADER_LEN
            && [NO_OP, OLD_NO_OP].iter().any(|word| image.starts_with(&word.to_le_bytes()));
        let container = match target {
            Target::Program { entry_offset: 0 } if is_aif => Container::Aif(loader(AIF_JUMP)?),
            Target::Program { entry_offset } => Container::Plain(loader(entry_offset)?),
            Target::Data(addresses) => Container::Data(loader(Container::DATA_JUMP)?, addresses),
            Target::Module if self.coding == TableCoding::Current => {
                Container::Module(Modsqz::default())
            }
            Target::Module => {
                return Err(Error::invalid("modules have only the current table coding", 0));
            }
        };
        self.pack_in(image, &container)
    }

    /// Packs `image` with the coding that `container` implies.
    pub(super) fn pack_in(&self, image: &[u8], container: &Container) -> Result<Vec<u8>> {
        let kept_len = container.kind().kept_len();
        if image.len() <= kept_len {
            return Err(Error::invalid("there is nothing to pack", image.len() as u64));
        }
        let mut body = image[kept_len..].to_vec();
        body.resize(body.len().next_multiple_of(8), 0);
        if let Container::Module(_) = container {
            module::require_unsqueezed(image)?;
            body[FINALISATION_TOP] |= TOP_BIT;
        }

        let census = Census::of(&body, self.limits)?;
        let mut tables = classic::choose(&census, container.buckets());
        if self.tables == TableChoice::Smallest {
            tables = smallest::improve(tables, &census, container.coding());
        }
        let file = container.wrap(image, &Block::new(&census, &tables, container.coding())?)?;
        if !unpacks_to(&file, image, container, &mut body)? {
            return Err(Error::invalid("the packed file would not unpack to the image", 0));
        }
        Ok(file)
    }
}

/// Whether `file` gives `image` back, but for the changes that the format itself makes.
fn unpacks_to(
    file: &[u8],
    image: &[u8],
    container: &Container,
    scratch: &mut Vec<u8>,
) -> Result<bool> {
    let file = Squeezed::with_limits(file, Limits::NONE)?;
    scratch.resize(file.buffer_len(), 0);
    let unpacked = file.unpack_into(scratch)?;
    let Some((unpacked, padding)) = unpacked.split_at_mut_checked(image.len()) else {
        return Ok(false);
    };
    match container {
        Container::Aif(_) => unpacked[..4].copy_from_slice(&image[..4]),
        Container::Module(_) => {
            unpacked[FINALISATION_TOP] |= image[FINALISATION_TOP] & TOP_BIT;
        }
        Container::Plain(_) | Container::Data(..) => {}
    }
    let is_same = unpacked == image && padding.iter().all(|byte| *byte == 0);
    Ok(is_same && file.kind() == container.kind() && file.expands_in_place())
}
