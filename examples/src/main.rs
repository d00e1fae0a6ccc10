//! A command for the example formats, made as a user would make one.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use formats::{Decode, Encode, Likelihood, Reader};
use formats_cli::input::Input;
use formats_cli::{Inputs, Result, Tool, clap, declared, output, report};
use formats_examples::{dns::Name, elf::Elf, mp4::Movie, pcap::Capture, pcap::Magic, png::Png};
use formats_examples::{tiff::Tiff, ttf::Font, zip::Archive};

#[derive(clap::Args)]
struct Files {
    /// The file to edit
    file: PathBuf,
    /// Where to write the result
    #[arg(short, long)]
    output: PathBuf,
}

impl Files {
    /// Saves `value`, written over the `input` that it was read from.
    fn save<'a>(&self, value: &(impl Decode<'a> + Encode), input: &'a Input) -> Result<()> {
        let original = Reader::new(input.bytes()).with_limits(input.limits());
        let edited = value.encode_over_with(original, ());
        output::save(&self.output, &edited.with_context(|| input.name().to_owned())?)
    }
}

/// Edit ELF programs
#[derive(clap::Subcommand)]
enum ElfEdit {
    /// Replace a section that is not loaded
    SetSection {
        #[command(flatten)]
        files: Files,
        name: String,
        data_file: PathBuf,
    },
}

fn elf(ElfEdit::SetSection { files, name, data_file }: ElfEdit, inputs: &Inputs) -> Result<()> {
    // Taken as an input, the data would be unpacked if it happened to be gzipped.
    let data = std::fs::read(&data_file).with_context(|| data_file.display().to_string())?;
    let input = inputs.load(&files.file)?;
    let mut elf: Elf = input.decode()?;
    elf.set_section(&name, &data).with_context(|| input.name().to_owned())?;
    files.save(&elf, &input)
}

/// Edit TrueType fonts
#[derive(clap::Subcommand)]
enum FontEdit {
    /// Set the family name
    Rename {
        #[command(flatten)]
        files: Files,
        family: String,
    },
}

fn ttf(FontEdit::Rename { files, family }: FontEdit, inputs: &Inputs) -> Result<()> {
    let input = inputs.load(&files.file)?;
    // Many fonts have a wrong checksum, which the edit mends.
    let (mut font, faults) = input.parse(|bytes, _| Font::decode_lenient(bytes))?;
    if faults.iter().any(|fault| fault.kind() != formats::ErrorKind::Checksum) {
        input.decode::<Font>()?;
    }
    faults.iter().for_each(|fault| report::warn(input.name(), fault));
    font.rename(&family).with_context(|| input.name().to_owned())?;
    files.save(&font, &input)
}

/// Edit TIFF pictures
#[derive(clap::Subcommand)]
enum TiffEdit {
    /// Set the first page's description
    Describe {
        #[command(flatten)]
        files: Files,
        text: String,
    },
}

fn tiff(TiffEdit::Describe { files, text }: TiffEdit, inputs: &Inputs) -> Result<()> {
    let input = inputs.load(&files.file)?;
    let mut tiff: Tiff = input.decode()?;
    tiff.describe(&text).with_context(|| input.name().to_owned())?;
    files.save(&tiff, &input)
}

/// Edit MP4 movies
#[derive(clap::Subcommand)]
enum MovieEdit {
    /// Set the first track's handler name
    RenameTrack {
        #[command(flatten)]
        files: Files,
        name: String,
    },
}

fn mp4(MovieEdit::RenameTrack { files, name }: MovieEdit, inputs: &Inputs) -> Result<()> {
    let input = inputs.load(&files.file)?;
    let mut movie: Movie = input.decode()?;
    movie.rename_track(&name).with_context(|| input.name().to_owned())?;
    files.save(&movie, &input)
}

/// Edit packet captures
#[derive(clap::Subcommand)]
enum CaptureEdit {
    /// Rename a host in DNS messages over UDP
    RenameHost {
        #[command(flatten)]
        files: Files,
        old: String,
        new: String,
    },
}

fn pcap(CaptureEdit::RenameHost { files, old, new }: CaptureEdit, inputs: &Inputs) -> Result<()> {
    let input = inputs.load(&files.file)?;
    let mut capture: Capture = input.decode()?;
    if capture.rename_host(&Name::dotted(&old)?, &Name::dotted(&new)?) == 0 {
        report::warn(input.name(), "no message names that host");
    }
    files.save(&capture, &input)
}

/// A movie has no magic number, but it starts with one of a few boxes.
fn starts_a_movie(bytes: &[u8]) -> Likelihood {
    match bytes.get(4..8) {
        Some(b"ftyp" | b"styp" | b"moov" | b"mdat" | b"wide" | b"free") => Likelihood::Certain,
        _ => Likelihood::No,
    }
}

fn starts_a_capture(bytes: &[u8]) -> Likelihood {
    if Magic::decode_prefix(bytes).is_ok() { Likelihood::Certain } else { Likelihood::No }
}

fn main() -> ExitCode {
    Tool::new("formats-examples")
        .about("Inspect, check and edit ELF, TrueType, TIFF, MP4, pcap, PNG and ZIP files")
        .format(declared!("elf", Elf))
        .format(declared!("ttf", Font))
        .format(declared!("tiff", Tiff))
        .format(declared!("mp4", Movie).recognised_by(starts_a_movie))
        .format(declared!("pcap", Capture).recognised_by(starts_a_capture))
        .format(declared!("png", Png))
        .format(declared!("zip", Archive))
        .group("elf", elf)
        .group("ttf", ttf)
        .group("tiff", tiff)
        .group("mp4", mp4)
        .group("pcap", pcap)
        .run()
}
