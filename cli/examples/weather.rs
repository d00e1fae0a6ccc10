//! A tool for a weather station's readings and logs, with one command of its own.

use std::path::PathBuf;
use std::process::ExitCode;

use formats::{Decode, Describe, Encode, Json};
use formats_cli::{Inputs, Result, Tool, clap, declared, output};

#[derive(Decode, Encode, Describe, Json)]
#[format(big, magic = b"WX")]
struct Reading<'a> {
    /// Where it was taken.
    #[format(len_prefix = u8)]
    station: &'a str,
    #[format(count_prefix = u8)]
    temperatures: Vec<i16>,
    #[format(pointer = u8, terminator = 0)]
    remark: &'a str,
}

#[derive(Decode, Encode, Describe, Json)]
#[format(big, tag_type = [u8; 4], len_prefix = u16)]
enum Entry<'a> {
    #[format(tag = b"BOOT")]
    Restart {
        #[format(pad = 1)]
        seconds: u32,
    },
    #[format(tag = b"NOTE")]
    Note(#[format(rest)] &'a str),
    #[format(tag = b"RAIN")]
    Rain {
        millimetres: u8,
        #[format(checksum(|bytes| !bytes[0], over = millimetres))]
        check: u8,
    },
}

#[derive(clap::Subcommand)]
enum Edit {
    /// Give a reading another station
    Rename {
        file: PathBuf,
        station: String,
        #[arg(short, long)]
        output: PathBuf,
    },
}

fn edit(Edit::Rename { file, station, output }: Edit, inputs: &Inputs) -> Result<()> {
    let input = inputs.load(&file)?;
    let reading = Reading { station: &station, ..input.decode()? };
    output::save(&output, &reading.encode()?)
}

fn main() -> ExitCode {
    Tool::new("weather")
        .format(declared!("reading", Reading))
        .format(declared!("log", [Entry]))
        .commands(edit)
        .run()
}
