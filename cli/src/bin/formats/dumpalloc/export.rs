//! `formats dumpalloc export`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::ValueEnum;
use flate2::{Compression, write::GzEncoder};
use formats::Limits;
use formats_schemas::dumpalloc::{Cost, Profile, Unit};
use inferno::flamegraph::{self, color::BasicPalette};

use super::stacks::{Part, Selection};
use super::words::{caption, headline};
use formats_cli::output;
use formats_cli::report::Usage;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Viewer {
    /// One line for each stack, for flame graph tools and speedscope
    Folded,
    /// An interactive SVG
    Flamegraph,
    /// For KCachegrind and callgrind_annotate
    Callgrind,
    /// For pprof, gzipped
    Pprof,
}

pub fn run(selection: &Selection, viewer: Viewer, target: &Path, limits: Limits) -> Result<()> {
    let to_stdout = target == Path::new("-");
    if selection.slice.is_some() && to_stdout {
        return Err(Usage::new("--slice writes a file for each slice: name them with -o").into());
    }
    let reading = selection.read(limits)?;
    let (names, unit) = (selection.names(&reading), reading.model.unit(selection.cost));
    let caption = caption(selection.cost, unit);
    for Part { seconds, stacks, .. } in selection.parts(&reading, &names)? {
        if stacks.is_empty() && viewer == Viewer::Flamegraph {
            bail!("{}: no {caption}, so there is nothing to draw", reading.name);
        }
        let mut profile = Profile::new(&names, selection.cost, stacks);
        if viewer == Viewer::Flamegraph {
            profile.shorten_paths();
        }
        let write = |out: &mut dyn Write| match viewer {
            Viewer::Folded => Ok(profile.write_folded(out)?),
            Viewer::Flamegraph => draw(&profile, selection.cost, unit, limits, out),
            Viewer::Callgrind => Ok(profile.write_callgrind(out)?),
            Viewer::Pprof => {
                let mut packed = io::BufWriter::new(GzEncoder::new(out, Compression::fast()));
                profile.write_pprof(&mut packed)?;
                Ok(packed.into_inner().map_err(io::IntoInnerError::into_error)?.try_finish()?)
            }
        };
        match seconds {
            Some(seconds) => output::save_with(
                &with_suffix(target, &format!("_{}-{}", seconds.start, seconds.end)),
                None,
                write,
            )?,
            None if to_stdout && viewer != Viewer::Pprof => output::print(write)?,
            None => output::save_with(target, None, write)?,
        }
    }
    Ok(())
}

/// `path` with `suffix` before its extension.
fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    name.extend(path.extension().into_iter().flat_map(|extension| [".".as_ref(), extension]));
    path.with_file_name(name)
}

fn draw(
    profile: &Profile,
    cost: Cost,
    unit: Unit,
    limits: Limits,
    out: &mut dyn Write,
) -> Result<()> {
    let names = profile
        .samples()
        .flat_map(|sample| sample.locations())
        .map(|location| location.function.len() as u64);
    if names.sum::<u64>() > limits.allocation {
        bail!(
            "the stacks as text pass the allocation limit: raise --max-allocation, or export them folded"
        );
    }
    let mut folded = Vec::new();
    profile.write_folded(&mut folded)?;
    let mut options = flamegraph::Options::default();
    (options.title, options.count_name) =
        (headline(profile.total(), None, cost, unit), unit.name().to_owned());
    (options.colors, options.deterministic) = (flamegraph::Palette::Basic(BasicPalette::Mem), true);
    Ok(flamegraph::from_lines(&mut options, String::from_utf8_lossy(&folded).lines(), out)?)
}
