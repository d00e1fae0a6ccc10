//! Folded stacks: `outer;inner weight` on each line.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use std::io::{self, Write};

use super::Profile;

impl Profile {
    /// Writes folded stacks, as flame graph tools read them. Stacks through the same functions are
    /// one line, and `;` in a name becomes `:`.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_folded(&self, mut out: impl Write) -> io::Result<()> {
        let (names, name_of) = self.distinct(|location| foldable(&location.function));
        let mut lines = BTreeMap::<Vec<usize>, u64>::new();
        for sample in self.samples() {
            let weight = lines
                .entry(sample.path.iter().rev().map(|location| name_of[*location]).collect())
                .or_default();
            *weight = weight.saturating_add(sample.weight);
        }
        let mut text = Vec::new();
        for (line, weight) in lines {
            text.clear();
            for name in line {
                text.extend_from_slice(names[name].as_bytes());
                text.push(b';');
            }
            text.pop();
            writeln!(text, " {weight}")?;
            out.write_all(&text)?;
        }
        Ok(())
    }
}

/// A name that no reader takes for a separator, a comment or a second weight.
fn foldable(name: &str) -> String {
    let name = name.trim().replace(';', ":");
    match name.rsplit_once(' ') {
        _ if name.is_empty() => "[unnamed]".into(),
        Some((_, last))
            if name.starts_with("# ")
                || last.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') =>
        {
            name.replace(' ', "_")
        }
        _ if name == "#" => "[#]".into(),
        _ => name,
    }
}
