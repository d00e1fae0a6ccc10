//! serde: the field types that cannot derive it.

use serde::{Serialize, Serializer};

use crate::{Decode, Seq};

impl<'a, T: Serialize + Decode<'a, C> + Clone, C: Clone> Serialize for Seq<'a, T, C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

#[cfg(feature = "alloc")]
impl<'de, T: serde::Deserialize<'de>, C> serde::Deserialize<'de> for Seq<'_, T, C> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        alloc::vec::Vec::deserialize(deserializer).map(Self::from)
    }
}
