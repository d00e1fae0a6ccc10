//! Other crates' types as fields of ours, and ours as fields of theirs, so that a project can move
//! one type at a time. Each crate's adapters are behind a feature of its name.

#[cfg(feature = "binrw")]
mod binrw;
#[cfg(feature = "deku")]
mod deku;
#[cfg(feature = "modular-bitfield")]
mod modular_bitfield;
#[cfg(any(feature = "binrw", feature = "deku"))]
mod ours;

#[cfg(feature = "binrw")]
pub use binrw::{Binrw, BinrwWith};
#[cfg(feature = "deku")]
pub use deku::{Deku, DekuWith};
#[cfg(feature = "modular-bitfield")]
pub use modular_bitfield::{Bitfield, Specified};
#[cfg(any(feature = "binrw", feature = "deku"))]
pub use ours::Ours;
