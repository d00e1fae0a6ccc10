//! Code from the model. It is mostly calls: the logic is in the runtime crate.

mod checks;
mod codec;
mod decode;
mod describe;
mod encode;
mod frame;
mod generate;
mod header;
mod into_owned;
mod scope;
mod select;
mod solve;
mod weight;

use proc_macro2::TokenStream;

pub use decode::decode;
pub use describe::describe;
pub use encode::encode;
pub use generate::generate;
pub use into_owned::into_owned;

/// Puts `items` where they can name the runtime, and nothing outside can see how.
pub fn enclose(krate: &syn::Type, items: TokenStream) -> TokenStream {
    code! {
        #[allow(unused, non_snake_case, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        const _: () = {
            use #krate as __formats;
            use __formats::__private::{self as __p, ViewOfAny as _};
            #items
        };
    }
}
