//! Reading a file.

pub(super) mod load;
pub(super) mod lookup;
pub(super) mod magic;
pub(super) mod view;

pub use lookup::Loaded;
pub use view::{LibraryRef, Sdkdb, Target};
