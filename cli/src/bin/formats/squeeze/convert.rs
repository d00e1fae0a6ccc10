//! `formats squeeze unpack` and `pack`

use anyhow::{Result, bail};
use clap::Args;
use formats::{Decode, Limits};
use formats_schemas::squeeze::records::ModuleHeader;
use formats_schemas::squeeze::{Addresses, FileType, Kind, Packer, TableChoice, Target};

use super::names::{self, Files};
use crate::arguments;
use formats_cli::{input, report};

#[derive(Args)]
pub struct Pack {
    #[command(flatten)]
    files: Files,
    /// The load address [default: from the name, or else 8000]
    #[arg(long, value_name = "HEX", value_parser = address)]
    load: Option<u32>,
    /// The exec address [default: the load address]
    #[arg(long, value_name = "HEX", value_parser = address)]
    exec: Option<u32>,
    /// The file is a relocatable module, whatever its name
    #[arg(long, conflicts_with_all = ["load", "exec"])]
    module: bool,
    /// Choose the tables as Acorn's tools do, and not for the smallest result
    #[arg(long)]
    classic: bool,
    /// Write the result even if it is no smaller
    #[arg(long)]
    force: bool,
}

fn address(text: &str) -> Result<u32, String> {
    u32::try_from(arguments::hexadecimal(text)?).map_err(|_| "an address has 32 bits".to_owned())
}

pub fn unpack(files: &Files, limits: Limits) -> Result<()> {
    let input = input::load(&files.file, limits)?;
    let file = super::read(&input)?;
    let image = file.unpack().map_err(|error| input.damage(error))?;
    let named = names::addresses(&files.file);
    let addresses = match (file.kind(), file.entry_offset()) {
        (Kind::Module, _) => FileType::MODULE.into(),
        (Kind::Data, _) => file.addresses().unwrap_or(FileType::SQUEEZED_DATA.into()),
        (_, None | Some(0)) => named.unwrap_or(FileType::ABSOLUTE.into()),
        (_, Some(offset)) => {
            let load = in_memory(named).load;
            Addresses { load, exec: load.wrapping_add_signed(offset) }
        }
    };
    names::save(files, addresses, &image)
}

pub fn pack(arguments: &Pack, limits: Limits) -> Result<()> {
    let input = input::load(&arguments.files.file, limits)?;
    let (image, addresses) = (input.bytes(), arguments.addresses());
    let target = Target::from(addresses);
    let mut packer = Packer::default();
    packer.limits = limits;
    packer.tables = if arguments.classic { TableChoice::Classic } else { TableChoice::Smallest };
    let packed = packer.pack(image, target).map_err(|error| input.damage(error))?;
    if packed.len() >= image.len() && !arguments.force {
        bail!(
            "{}: its {} bytes would become {}, so nothing was written (--force writes it anyway)",
            input.name(),
            image.len(),
            packed.len()
        );
    }
    let header = ModuleHeader::decode_prefix(image).ok().filter(|_| target == Target::Module);
    if header.is_some_and(|(header, _)| header.finalisation >> 31 != 0) {
        report::warn(input.name(), "unpacking will clear bit 31 of the finalisation offset");
    }
    let packed_addresses = match target {
        Target::Data(_) => FileType::SQUEEZED_DATA.into(),
        _ if addresses.file_type().is_some() => addresses,
        _ if addresses.load == Addresses::APPLICATION.load => FileType::ABSOLUTE.into(),
        // The stub starts at the first word, and goes on to the exec address by itself.
        _ => Addresses { exec: addresses.load, ..addresses },
    };
    names::save(&arguments.files, packed_addresses, &packed)
}

impl Pack {
    fn addresses(&self) -> Addresses {
        let named = names::addresses(&self.files.file);
        match (self.load, self.exec) {
            _ if self.module => FileType::MODULE.into(),
            (Some(load), exec) => Addresses { load, exec: exec.unwrap_or(load) },
            (None, Some(exec)) => Addresses { exec, ..in_memory(named) },
            (None, None) => named.unwrap_or(FileType::ABSOLUTE.into()),
        }
    }
}

/// Where a program with these addresses, if it has any, loads and starts.
fn in_memory(addresses: Option<Addresses>) -> Addresses {
    addresses.filter(|addresses| addresses.file_type().is_none()).unwrap_or(Addresses::APPLICATION)
}
