//! Callgrind's profile format.

use alloc::collections::BTreeMap;
use alloc::vec;
use std::io::{self, Write};

use hashbrown::HashMap;

use super::Profile;
use crate::dumpalloc::Unit;

impl Profile {
    /// Writes a profile for KCachegrind and `callgrind_annotate`. A function that recurses counts
    /// once for each stack in inclusive totals.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_callgrind(&self, mut out: impl Write) -> io::Result<()> {
        let (functions, function_of) = self.distinct(|location| {
            [location.object.as_deref(), location.file.as_deref(), Some(&location.function)]
                .map(|name| name.unwrap_or("???"))
        });
        // By function, line and callee: the number of stacks and their cost.
        let mut costs = BTreeMap::<(usize, u32, Option<usize>), (u64, u64)>::new();
        let mut last_sample = vec![usize::MAX; functions.len()];
        for (index, sample) in self.samples().enumerate() {
            let mut outermost_first = sample.path.iter().rev().peekable();
            while let Some(&location) = outermost_first.next() {
                let (function, callee) =
                    (function_of[location], outermost_first.peek().map(|next| function_of[**next]));
                last_sample[function] = index;
                let cost = costs
                    .entry((function, self.locations[location].line.unwrap_or(0), callee))
                    .or_default();
                let counted = callee.is_some_and(|callee| last_sample[callee] == index);
                *cost =
                    (cost.0 + 1, cost.1.saturating_add(if counted { 0 } else { sample.weight }));
            }
        }
        writeln!(out, "# callgrind format\nversion: 1\ncreator: formats")?;
        if let Some((pid, command)) = &self.process {
            writeln!(out, "pid: {pid}\ncmd: {command}")?;
        }
        let event = match self.unit {
            Unit::Bytes => "Bytes",
            Unit::Blocks => "Blocks",
            Unit::Calls => "Calls",
        };
        writeln!(
            out,
            "desc: Cost: {}\npositions: line\nevents: {event}\nsummary: {}",
            self.cost.name(),
            self.total()
        )?;
        let (mut names, mut current) = (Numbered::default(), None);
        for ((function, line, callee), (stacks, cost)) in costs {
            if current.replace(function) != Some(function) {
                writeln!(out)?;
                names.write(&mut out, ["ob", "fl", "fn"], functions[function])?;
            }
            if let Some(callee) = callee {
                names.write(&mut out, ["cob", "cfi", "cfn"], functions[callee])?;
                writeln!(out, "calls={stacks} 0")?;
            }
            writeln!(out, "{line} {cost}")?;
        }
        Ok(())
    }
}

/// Objects, files and functions are each named once and then numbered, which also keeps a name that
/// starts with a bracket from being read as a number.
#[derive(Default)]
struct Numbered<'p>([HashMap<&'p str, usize>; 3]);

impl<'p> Numbered<'p> {
    fn write(
        &mut self,
        out: &mut impl Write,
        keys: [&str; 3],
        names: [&'p str; 3],
    ) -> io::Result<()> {
        for ((key, name), numbers) in keys.into_iter().zip(names).zip(&mut self.0) {
            let next = numbers.len() + 1;
            match *numbers.entry(name).or_insert(next) {
                known if known < next => writeln!(out, "{key}=({known})")?,
                _ => writeln!(
                    out,
                    "{key}=({next}) {}",
                    if name.trim().is_empty() { "???" } else { name }
                )?,
            }
        }
        Ok(())
    }
}
