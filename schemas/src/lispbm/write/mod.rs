//! Writing an image.

mod builder;
mod constants;
mod flash;
mod names;
mod sharing;

pub use builder::Builder;
pub use flash::DoesNotFit;

pub(super) use sharing::bootable_labels;
#[cfg(feature = "json")]
pub(super) use {
    constants::Constants,
    flash::{Flash, padded_text},
    names::Names,
    sharing::rows,
};
