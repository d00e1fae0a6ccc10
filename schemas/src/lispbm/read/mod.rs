//! Reading an image.

mod bindings;
mod heap;
mod image;
mod log;
mod memory;
mod pointers;
mod usage;

pub use image::{Binding, Image, Options, Storage};
pub use usage::{BindingUsage, Usage};

#[cfg(feature = "json")]
pub(super) use heap::Heap;
pub(super) use heap::Part;
#[cfg(feature = "json")]
pub(super) use memory::Memory;
