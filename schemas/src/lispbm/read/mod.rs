//! Reading an image.

mod bindings;
mod calls;
mod dump;
mod health;
mod heap;
mod image;
mod log;
mod memory;
mod pointers;
mod usage;

pub use dump::Dump;
pub use image::{Binding, Image, Options, Storage};
pub use usage::{BindingUsage, Usage};

pub(super) use heap::Part;
#[cfg(feature = "json")]
pub(super) use heap::{Heap, unless_damaged};
#[cfg(feature = "json")]
pub(super) use memory::Memory;
