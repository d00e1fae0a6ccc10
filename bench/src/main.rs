//! Runs each case interleaved with its baselines, and prints how many times faster ours is.
//!
//! `formats-bench [--tsv] [CASE...]`

mod cases;
mod race;

use std::io::{self, Write};
use std::process::ExitCode;

use race::Outcome;

fn main() -> ExitCode {
    let (flags, names): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let known = |name: &String| cases::ALL.iter().any(|(case, _)| case == name);
    if flags.iter().any(|flag| flag != "--tsv") || !names.iter().all(known) {
        let cases: Vec<&str> = cases::ALL.iter().map(|(name, _)| *name).collect();
        eprintln!("usage: formats-bench [--tsv] [CASE...]\ncases: {}", cases.join(" "));
        return ExitCode::from(2);
    }
    match run(&names, !flags.is_empty()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn run(names: &[String], tsv: bool) -> io::Result<()> {
    let mut out = io::stdout();
    if !tsv {
        writeln!(
            out,
            "{:<16}{:>11}{:>11}  {:<17}{:>11}{:>10}",
            "case", "ours, ms", "MB/s", "baseline", "theirs, ms", "ratio"
        )?;
    }
    let mut against_hand = Vec::new();
    for (case, run) in cases::ALL
        .iter()
        .filter(|(case, _)| names.is_empty() || names.iter().any(|name| name == case))
    {
        let Outcome { bytes, ours, baselines } = run();
        for (baseline, theirs) in baselines {
            let (ratio, speed) =
                (theirs.div_duration_f64(ours), bytes as f64 / ours.as_secs_f64() / 1e6);
            against_hand.extend((baseline == "hand").then_some((ratio, case)));
            let [ours, theirs] = [ours, theirs].map(|time| time.as_secs_f64() * 1e3);
            match tsv {
                true => writeln!(out, "{case}\t{baseline}\t{ratio:.3}")?,
                false => writeln!(
                    out,
                    "{case:<16}{ours:>11.3}{speed:>11.0}  {baseline:<17}{theirs:>11.3}{ratio:>10.2}"
                )?,
            }
        }
    }
    let worst = against_hand.iter().min_by(|one, other| one.0.total_cmp(&other.0));
    if let Some((least, case)) = worst.filter(|_| !tsv) {
        let logarithms = against_hand.iter().map(|(ratio, _)| ratio.ln());
        let mean = (logarithms.sum::<f64>() / against_hand.len() as f64).exp();
        writeln!(out, "against `hand`: geometric mean {mean:.2}, worst {least:.2} ({case})")?;
    }
    Ok(())
}
