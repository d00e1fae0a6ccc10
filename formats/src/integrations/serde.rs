//! serde: the field types that cannot derive it.

use serde::{Serialize, Serializer};

use crate::read::Trail;
use crate::{Decode, Lazy, Seq};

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

/// It is the value that it holds, and one that cannot be read is an error.
impl<'a, T: Serialize + Decode<'a, C>, C: Clone> Serialize for Lazy<'a, T, C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let walk = Walk::join();
        let value = walk.step(|trail| self.load(trail)).map_err(serde::ser::Error::custom)?;
        value.serialize(serializer)
    }
}

#[cfg(feature = "alloc")]
impl<'de, T: serde::Deserialize<'de>, C> serde::Deserialize<'de> for Lazy<'_, T, C> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(Self::from)
    }
}

/// Makes all that lies under one `Lazy` keep to one budget, for which serde has no argument.
struct Walk {
    #[cfg(feature = "std")]
    is_outermost: bool,
}

#[cfg(feature = "std")]
std::thread_local! {
    static TRAIL: core::cell::Cell<Option<Trail>> = const { core::cell::Cell::new(None) };
}

#[cfg(feature = "std")]
impl Walk {
    fn join() -> Self {
        Self { is_outermost: TRAIL.get().is_none() }
    }

    fn step<T>(&self, load: impl FnOnce(&mut Trail) -> T) -> T {
        let mut trail = TRAIL.get().unwrap_or_default();
        let loaded = load(&mut trail);
        TRAIL.set(Some(trail));
        loaded
    }
}

#[cfg(feature = "std")]
impl Drop for Walk {
    fn drop(&mut self) {
        if self.is_outermost {
            TRAIL.set(None);
        }
    }
}

/// With nowhere to keep a budget, each value has its own.
#[cfg(not(feature = "std"))]
impl Walk {
    fn join() -> Self {
        Self {}
    }

    fn step<T>(&self, load: impl FnOnce(&mut Trail) -> T) -> T {
        load(&mut Trail::default())
    }
}
