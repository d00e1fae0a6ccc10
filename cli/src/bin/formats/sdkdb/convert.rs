//! `formats sdkdb export` and `import`

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use formats::{ErrorKind, Limits};
use formats_schemas::Likelihood;
use formats_schemas::sdkdb::{self, Builder, Options, Sdkdb, tapi};

use super::targets;
use formats_cli::input::{self, Input};
use formats_cli::{output, report, text};

#[derive(Args)]
pub struct Export {
    /// The SDKDB, or - for standard input
    file: PathBuf,
    /// Only this target, such as arm64-apple-macos
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Only the library at this path
    #[arg(long, value_name = "PATH")]
    library: Option<String>,
}

#[derive(Args)]
pub struct Import {
    /// The JSON, or - for standard input
    json: PathBuf,
    /// Where to write the bitcode, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The sum of: 1 public items only, 2 no Objective-C, 4 keep lines and columns, 8 keep UUIDs,
    /// 16 no bundles, 32 no enums and typedefs
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u16).range(..64))]
    options: u16,
    /// The build of the SDK, such as 24A335
    #[arg(long, value_name = "S", default_value = "", hide_default_value = true)]
    build_version: String,
}

pub fn export(arguments: &Export, limits: Limits) -> Result<()> {
    let input = input::load(&arguments.file, limits)?;
    let file = input.parse(Sdkdb::with_limits)?;
    let mut export = tapi::Export::new(&file);
    if let Some(triple) = &arguments.target {
        targets::require(&input, &file, triple)?;
        export = export.target(triple);
    }
    if let Some(path) = &arguments.library {
        export = export.library(path);
    }
    if io::stdout().is_terminal() {
        export = export.escaping(text::is_control);
    }
    output::print(|out| match (export.write(out), &arguments.library) {
        (Ok(0), Some(path)) => bail!("{}: there is no library {path}", input.name()),
        (Ok(_), _) => Ok(()),
        (Err(error), _) if error.kind() == ErrorKind::Io => Err(error.into()),
        (Err(error), _) => Err(input.damage(error)),
    })
}

pub fn import(arguments: &Import, limits: Limits) -> Result<()> {
    let mut input = Input::open(&arguments.json, limits)?;
    let name = input.name().to_owned();
    if sdkdb::recognise(input.head(4)?) == Likelihood::Certain {
        bail!("{name}: this is bitcode already; `formats sdkdb export` prints it as JSON");
    }
    let mut builder = parse(input, Options::from_bits_retain(arguments.options))?;
    builder.build_version = arguments.build_version.clone().into();
    output::save(&arguments.output, &builder.encode_within(limits).context(name)?)
}

/// Takes `input`, so that its memory is free before the file is laid out.
fn parse(mut input: Input, options: Options) -> Result<Builder<'static>> {
    let input = &*input.load_json()?;
    let json = input.parse(|bytes, _| text::decode(bytes))?;
    tapi::import_with(&json, options, |warning| report::warn(input.name(), warning))
        .with_context(|| input.culprit())
}
