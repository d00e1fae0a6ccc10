//! The keys that an import has no use for, which are often misspelt ones.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use serde_ignored::Path;

use crate::Warning;

/// TAPI's own keys for what bitcode does not store, each with the key that it may be under.
const NOT_STORED: [(&str, Option<&str>); 3] = [
    ("allowableClients", Some("binaryInfo")),
    ("categories", Some("interfaces")),
    ("unconditionallyDeprecated", None),
];

const MOST_NAMED: usize = 32;

#[derive(Default)]
pub(super) struct Strays {
    named: Vec<Stray>,
    others: u64,
}

struct Stray {
    key: String,
    first_in: String,
    count: u64,
}

impl Strays {
    pub(super) fn note(&mut self, path: &Path<'_>) {
        let Path::Map { parent, key } = path else { return };
        let is_here = |under: Option<&str>| under.is_none() || under == last_key(parent);
        if NOT_STORED.iter().any(|(known, under)| known == key && is_here(*under)) {
            return;
        }
        if let Some(stray) = self.named.iter_mut().find(|stray| stray.key == *key) {
            stray.count += 1;
        } else if self.named.len() < MOST_NAMED {
            self.named.push(Stray { key: key.clone(), first_in: spelt(parent), count: 1 });
        } else {
            self.others += 1;
        }
    }

    pub(super) fn warnings(self) -> impl Iterator<Item = Warning> {
        let named = self.named.into_iter().map(|Stray { key, first_in, count }| {
            let place = if first_in.is_empty() { first_in } else { first_in + ": " };
            let times = if count > 1 { format!(" ({count} times in all)") } else { String::new() };
            format!("{place}the unknown key `{key}` is ignored{times}")
        });
        let others = self.others;
        let rest = (others > 0).then(|| format!("{others} more unknown keys are ignored"));
        named.chain(rest).map(Warning::new)
    }
}

fn last_key<'p>(path: &'p Path<'_>) -> Option<&'p str> {
    match path {
        Path::Root => None,
        Path::Map { key, .. } => Some(key),
        Path::Seq { parent, .. }
        | Path::Some { parent }
        | Path::NewtypeStruct { parent }
        | Path::NewtypeVariant { parent } => last_key(parent),
    }
}

/// `path` as errors spell one: `a[0].b`.
fn spelt(path: &Path<'_>) -> String {
    match path {
        Path::Root => String::new(),
        Path::Map { parent: Path::Root, key } => key.clone(),
        Path::Map { parent, key } => format!("{}.{key}", spelt(parent)),
        Path::Seq { parent, index } => format!("{}[{index}]", spelt(parent)),
        Path::Some { parent }
        | Path::NewtypeStruct { parent }
        | Path::NewtypeVariant { parent } => spelt(parent),
    }
}
