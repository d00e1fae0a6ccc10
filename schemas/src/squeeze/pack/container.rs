//! What goes round a block.

use alloc::vec::Vec;

use formats::{Decode, Encode, Error, ErrorKind, Result};

use super::block::Block;
use super::classic::Buckets;
use super::module::{self, Modsqz};
use crate::squeeze::locate::{AIF_HEADER_LEN, TRAILER_LEN, TRAILER_TO_CODE};
use crate::squeeze::records::{AifHeader, Branch, DataHeader, Opcode, Signature, Stub};
use crate::squeeze::stub::own::Loader;
use crate::squeeze::{Addresses, Kind, TableCoding, stub};

/// A container, and all that it needs beside the image.
pub(crate) enum Container {
    Plain(Loader),
    Aif(Loader),
    Data(Loader, Addresses),
    Module(Modsqz),
}

impl Container {
    /// Where Acorn's stub for data jumps to, though nothing can run it.
    pub(crate) const DATA_JUMP: i32 = -16;

    pub(super) fn kind(&self) -> Kind {
        match self {
            Self::Plain(_) => Kind::Plain,
            Self::Aif(_) => Kind::Aif,
            Self::Data(..) => Kind::Data,
            Self::Module(_) => Kind::Module,
        }
    }

    fn loader(&self) -> Option<&Loader> {
        match self {
            Self::Plain(loader) | Self::Aif(loader) | Self::Data(loader, _) => Some(loader),
            Self::Module(_) => None,
        }
    }

    pub(super) fn coding(&self) -> TableCoding {
        self.loader().map(|loader| TableCoding::of(loader.version)).unwrap_or_default()
    }

    pub(super) fn buckets(&self) -> Buckets {
        match self {
            Self::Module(Modsqz::V3_05 | Modsqz::V3_10) => Buckets::Many,
            _ => Buckets::Few,
        }
    }

    /// The file that holds `block`, which stands for `image`.
    pub(super) fn wrap(&self, image: &[u8], block: &Block) -> Result<Vec<u8>> {
        let code_at = self.kind().header_len() + block.bytes.len() + TRAILER_TO_CODE;
        let to_entry =
            |from, loader: &Loader| branch(Opcode::B, from, code_at + loader.preamble_len);
        let mut file = match self {
            Self::Plain(loader) => to_entry(0, loader)?.encode()?,
            Self::Aif(loader) => AifHeader {
                entry: branch(Opcode::Bl, 0, code_at)?,
                kept: Decode::decode(&image[4..AIF_HEADER_LEN])?,
                spare: to_entry(AIF_HEADER_LEN, loader)?,
            }
            .encode()?,
            &Self::Data(ref loader, Addresses { load, exec }) => {
                let (entry, spare) = (to_entry(0, loader)?, to_entry(20, loader)?);
                DataHeader { entry, load, exec, len: image.len() as u32, spare }.encode()?
            }
            Self::Module(release) => {
                module::header(image, *release, block.bytes.len() + TRAILER_LEN)?
            }
        };
        file.reserve(block.bytes.len() + 1024);
        file.extend(&block.bytes);
        block.trailer.encode_into(&mut file)?;
        if let Some(Loader { code, version, remark, .. }) = self.loader() {
            Stub { moved: block.moved, code }.encode_into(&mut file)?;
            Signature { version: *version, rest: remark }.encode_into(&mut file)?;
            file.push(b'\n');
            file.resize(stub::padded_len(self.kind(), file.len()), b' ');
        }
        Ok(file)
    }
}

fn branch(opcode: Opcode, from: usize, to: usize) -> Result<Branch> {
    let distance = (to - from) / 4 - 2;
    if distance >= 1 << 23 {
        return Err(Error::new(ErrorKind::OutOfRange, 0)
            .with_message("the packed image is larger than the 32 MiB that a branch can reach")
            .with_found(to));
    }
    Ok(Branch { distance: distance as i32, opcode })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_branch_reaches_32_mib() {
        let furthest = (32 << 20) + 4;
        assert_eq!(branch(Opcode::B, 0, furthest).unwrap().target(0), Some(furthest));
        assert!(branch(Opcode::B, 0, furthest + 4).is_err());
    }
}
