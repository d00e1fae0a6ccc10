//! Saying what an input seems to be, once it has failed to read.

mod foreign;

use anyhow::Error;
use formats::Likelihood;

use crate::format::AnyFormat;
use crate::input::Input;
use crate::inputs::Inputs;
use crate::report::{self, Advised};

/// Adds to `error` what its input seems to be, unless that is the format it was `read_as`.
pub fn explain(error: Error, read_as: Option<&dyn AnyFormat>, inputs: &Inputs<'_>) -> Error {
    let input = report::origin_of(&error).and_then(|it| Input::reopen(it, inputs.limits()).ok());
    match input.and_then(|mut input| diagnose(&mut input, read_as, inputs)) {
        Some(advice) => Advised { error, advice }.into(),
        None => error,
    }
}

/// Tries the evidence from the strongest to the weakest.
fn diagnose(
    input: &mut Input,
    read_as: Option<&dyn AnyFormat>,
    inputs: &Inputs<'_>,
) -> Option<String> {
    let head = input.head(foreign::HEAD_LEN).ok()?.to_vec();
    if head.is_empty() {
        return Some("It is empty.".to_owned());
    }
    let own_fit = read_as.and_then(|format| format.recognise(input).ok()).unwrap_or(Likelihood::No);
    if own_fit == Likelihood::Certain {
        return None;
    }
    if let Some(kind) = foreign::by_signature(&head) {
        return Some(format!("It seems to be {kind}."));
    }
    if foreign::is_document(&head) {
        let program = inputs.program();
        return Some(format!(
            "It seems to be a document from `{program} decode`, which `{program} encode` makes a file again."
        ));
    }
    match (inputs.best_fit(input).unwrap_or(None), foreign::by_text(&head)) {
        (Some((format, Likelihood::Certain)), _) => {
            Some(point_to(format.name(), "seems to be", inputs))
        }
        _ if own_fit == Likelihood::Possible => None,
        (_, Some(kind)) => Some(format!("It seems to be {kind}.")),
        (Some((format, Likelihood::Possible)), None) => {
            Some(point_to(format.name(), "may be", inputs))
        }
        _ => None,
    }
}

fn point_to(format: &str, verb: &str, inputs: &Inputs<'_>) -> String {
    let command = if inputs.root.find_subcommand(format).is_some() { format } else { "inspect" };
    format!("It {verb} in the {format} format: see `{} {command} --help`.", inputs.program())
}
