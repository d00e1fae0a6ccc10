//! Choosing among a file's targets.

use anyhow::{Result, bail};
use formats_schemas::sdkdb::{Sdkdb, Target};

use formats_cli::input::Input;
use formats_cli::report::Usage;

/// The targets that `triple` names. Without any it fails, with those that there are.
pub fn require<'f, 'a>(
    input: &Input,
    file: &'f Sdkdb<'a>,
    triple: &str,
) -> Result<Vec<Target<'f, 'a>>> {
    let targets = file.targets_for(triple);
    if targets.is_empty() {
        bail!("{}: there is no target {triple} (it has {})", input.name(), listed(file));
    }
    Ok(targets)
}

/// The targets that `triple` names, or all of them.
pub fn chosen<'f, 'a>(
    input: &Input,
    file: &'f Sdkdb<'a>,
    triple: Option<&str>,
) -> Result<Vec<Target<'f, 'a>>> {
    triple.map_or_else(|| Ok(file.targets().collect()), |triple| require(input, file, triple))
}

/// The triple of a file that has just one.
pub fn only(input: &Input, file: &Sdkdb) -> Result<String> {
    let name = input.name();
    let Some(first) = file.targets().next().map(|target| target.triple().to_string()) else {
        bail!("{name}: there are no targets");
    };
    if file.targets_for(&first).len() < file.targets().len() {
        bail!(Usage::new(format!("{name}: choose with --target among {}", listed(file))));
    }
    Ok(first)
}

fn listed(file: &Sdkdb) -> String {
    const MOST_LISTED: usize = 32;
    let triples = file.targets().take(MOST_LISTED).map(|target| target.triple().to_string());
    triples.reduce(|list, triple| list + ", " + &triple).unwrap_or_else(|| "none".to_owned())
}
