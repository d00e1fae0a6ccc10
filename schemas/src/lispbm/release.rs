//! What differs between releases, none of which an image states.

use super::WordSize;

/// What the index in a constant pointer counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "json",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Pointers {
    /// Cells of two natives, from release 0.35.
    Cells,
    /// Natives, up to release 0.34.
    Natives,
}

/// Releases of LispBM that write the same layout, named for the first that is supported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Release {
    /// 0.32, which has no sharing.
    #[cfg_attr(feature = "json", serde(rename = "0.32"))]
    V0_32,
    /// 0.33 and 0.34 (VESC 6.06).
    #[cfg_attr(feature = "json", serde(rename = "0.33", alias = "0.34"))]
    V0_33,
    /// 0.35 and 0.36 (VESC 7.00). Later releases boot these images too.
    #[cfg_attr(feature = "json", serde(rename = "0.35", alias = "0.36"))]
    V0_35,
    /// 0.37 and 0.38, which keep names among the fields.
    #[default]
    #[cfg_attr(feature = "json", serde(rename = "0.37", alias = "0.38"))]
    V0_37,
}

impl Pointers {
    /// The bytes in one step of the index.
    pub(super) fn stride(self, size: WordSize) -> u64 {
        size.bytes() as u64 * if self == Self::Cells { 2 } else { 1 }
    }
}

impl Release {
    /// How these releases count in constant pointers.
    pub fn pointers(self) -> Pointers {
        if self >= Self::V0_35 { Pointers::Cells } else { Pointers::Natives }
    }
}
