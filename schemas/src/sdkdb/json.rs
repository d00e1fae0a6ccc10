//! A file as an editable document. Unlike [TAPI's JSON](super::tapi), it loses nothing.
//!
//! ```
//! use formats_schemas::sdkdb::Builder;
//! use formats_schemas::sdkdb::json::{Document, decode};
//!
//! let bytes = Builder::default().encode()?;
//! let text = serde_json::to_string(&decode(&bytes, Default::default())?)?;
//! assert_eq!(text, r#"{"options":0,"build_version":"","targets":[]}"#);
//! assert_eq!(serde_json::from_str::<Document>(&text)?.encode(Default::default())?, bytes);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use formats::{Limits, Result};
use hashbrown::HashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::read::view::offset_in;
use super::write::Contents;
use super::{Attributes, Flags, Library, LibraryRef, Options, Sdkdb, Text, Version};
use crate::json::{self, Lazy};

/// The document of the file in `bytes`. It decodes one library at a time as it is written.
///
/// # Errors
/// If the file is damaged.
pub fn decode(bytes: &[u8], limits: Limits) -> Result<impl Serialize + use<'_>> {
    let file = Sdkdb::with_limits(bytes, limits)?;
    Ok(Decoded { unused_strings: unused_strings(&file)?, file })
}

/// A file, as serde reads it.
#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct Document(Root<'static, Vec<TargetEntry<'static, Vec<Library<'static>>>>>);

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Root<'a, T> {
    #[serde(default)]
    options: u16,
    #[serde(default)]
    build_version: Text<'a>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    failed_projects: Vec<Text<'a>>,
    targets: T,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unused_strings: Vec<Text<'a>>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TargetEntry<'a, L> {
    triple: Text<'a>,
    libraries: L,
}

impl Document {
    /// The file, laid out as by release 1600, with everything in the document's order.
    ///
    /// # Errors
    /// If a value does not fit the format, or the result would not read back within `limits`.
    pub fn encode(&self, limits: Limits) -> Result<Vec<u8>> {
        let Root { options, build_version, failed_projects, targets, unused_strings } = &self.0;
        let options = Options::from_bits_retain(*options);
        let targets = targets.iter().map(|target| (&*target.triple, &*target.libraries)).collect();
        let contents =
            Contents { options, build_version, failed_projects, targets, unused_strings };
        let bytes = contents.encode(limits)?;
        super::check(&bytes, limits, drop).map(|()| bytes)
    }
}

struct Decoded<'a> {
    file: Sdkdb<'a>,
    unused_strings: Vec<Text<'a>>,
}

impl Serialize for Decoded<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let targets = || {
            self.file.targets().map(|target| TargetEntry {
                triple: target.triple(),
                libraries: Lazy(move || target.libraries().map(Unread)),
            })
        };
        let root = Root {
            options: self.file.options().bits(),
            build_version: self.file.build_version(),
            failed_projects: self.file.failed_projects().to_vec(),
            targets: Lazy(targets),
            unused_strings: self.unused_strings.clone(),
        };
        root.serialize(serializer)
    }
}

struct Unread<'f, 'a>(LibraryRef<'f, 'a>);

impl Serialize for Unread<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.read().map_err(ser::Error::custom)?.serialize(serializer)
    }
}

/// The strings that, with those in use, give the file's string table again.
///
/// The table does not say where an unused string ends, so it is cut only where a used one does. A
/// piece may then be several strings in a row, but it sorts where the last of them did.
fn unused_strings<'a>(file: &Sdkdb<'a>) -> Result<Vec<Text<'a>>> {
    let (table, budget) = (file.strings, file.budget());
    let mut longest_by_end = HashMap::<usize, usize>::from([(table.len(), 0)]);
    let mut mark = |string: &[u8]| {
        if let Some(start) = offset_in(table, string).filter(|_| !string.is_empty()) {
            let longest = longest_by_end.entry(start + string.len()).or_default();
            *longest = string.len().max(*longest);
        }
    };
    for target in file.targets() {
        for library in target.libraries() {
            library.read_within(&budget)?.each_string(|text| mark(text));
        }
        if let Some(paths) = &target.outline.table {
            let marked = paths.each_slot(table, &budget, |_, slot| {
                mark(slot.path);
                Ok(())
            });
            marked.map_err(|error| target.blame("table", error))?;
        }
    }
    let mut ends: Vec<(usize, usize)> = longest_by_end.into_iter().collect();
    ends.sort_unstable();
    let mut start = 0;
    let pieces = ends.into_iter().filter_map(|(end, longest)| {
        let piece = &table[core::mem::replace(&mut start, end)..end];
        (piece.len() > longest).then(|| piece.into())
    });
    Ok(pieces.collect())
}

impl Serialize for Text<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        json::Text(Cow::Borrowed(self)).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Text<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        json::Text::deserialize(deserializer).map(|text| Self(text.0))
    }
}

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(|_| {
            de::Error::invalid_value(de::Unexpected::Str(&text), &"a version up to 65535.255.255")
        })
    }
}

/// A set of flags is their names, as in `"READONLY | CLASS"`.
macro_rules! by_name {
    ($($flags:ty),*) => {$(
        impl Serialize for $flags {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut names = String::new();
                bitflags::parser::to_writer(self, &mut names).map_err(ser::Error::custom)?;
                serializer.serialize_str(&names)
            }
        }

        impl<'de> Deserialize<'de> for $flags {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let names = String::deserialize(deserializer)?;
                bitflags::parser::from_str(&names).map_err(de::Error::custom)
            }
        }
    )*};
}
by_name!(Flags, Attributes);
