//! What a file holds, apart from how it is stored.

mod library;
pub(super) mod order;
mod text;
pub(super) mod triple;

pub use library::{
    Binary, Category, Class, Enum, Global, Item, Ivar, Library, Members, Method, Property, Protocol,
};
pub use text::Text;
