//! Saying what an input seems to be, once it has failed to read.

mod foreign;

use anyhow::Error;
use formats::Limits;
use formats_schemas::Likelihood;

use crate::input::Input;
use crate::registry::{FORMATS, Registration};
use crate::report::{self, Advised};

/// Adds to `error` what its input seems to be, unless that is the format it was `read_as`.
pub fn explain(error: Error, read_as: Option<&Registration>, limits: Limits) -> Error {
    let input = report::origin_of(&error).and_then(|origin| Input::reopen(origin, limits).ok());
    match input.and_then(|mut input| diagnose(&mut input, read_as)) {
        Some(advice) => Advised { error, advice }.into(),
        None => error,
    }
}

/// Tries the evidence from the strongest to the weakest.
fn diagnose(input: &mut Input, read_as: Option<&Registration>) -> Option<String> {
    let head = input.head(foreign::HEAD_LEN).ok()?.to_vec();
    if head.is_empty() {
        return Some("It is empty.".to_owned());
    }
    let mut fit = |format: &Registration| (format.recognise)(input).unwrap_or(Likelihood::No);
    let own_fit = read_as.map_or(Likelihood::No, &mut fit);
    if own_fit == Likelihood::Certain {
        return None;
    }
    if let Some(kind) = foreign::by_signature(&head) {
        return Some(format!("It seems to be {kind}."));
    }
    // Of equals, the first wins.
    let best = FORMATS.iter().rev().map(|format| (format, fit(format))).max_by_key(|(_, fit)| *fit);
    match (best, foreign::by_text(&head)) {
        (Some((format, Likelihood::Certain)), _) => Some(point_to(format, "seems to be")),
        _ if own_fit == Likelihood::Possible => None,
        (_, Some(kind)) => Some(format!("It seems to be {kind}.")),
        (Some((format, Likelihood::Possible)), None) => Some(point_to(format, "may be")),
        _ => None,
    }
}

fn point_to(format: &Registration, verb: &str) -> String {
    let has_commands = (format.add_commands)(clap::Command::default()).has_subcommands();
    let command = if has_commands { format.name } else { "inspect" };
    format!("It {verb} in the {} format: see `formats {command} --help`.", format.name)
}
