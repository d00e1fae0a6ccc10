//! How much code a type's codec is, so that the runtime can tell whether to inline it.

use proc_macro2::TokenStream;
use syn::Type;

use crate::model::Container;
use crate::model::codec::{Layer, Leaf};
use crate::model::types::{self, ListType};

/// A loop around items whose own weight cannot be asked for, since they may be this very type.
const LIST: usize = 16;

/// Code for the constant `WEIGHT` of `the_trait`.
pub fn weight(container: &Container, the_trait: TokenStream) -> TokenStream {
    let (mut own, mut nested) = (container.bodies().len(), Vec::new());
    for codec in
        container.bodies().iter().flat_map(|body| &body.fields).filter_map(|field| field.codec())
    {
        let ty = &codec.leaf_type;
        let is_list = |layer: &Layer| matches!(layer, Layer::List { ty, .. } if !matches!(ListType::of(ty), Some(ListType::ByteString)));
        let is_declared = matches!(codec.leaf, Leaf::Plain { .. } | Leaf::Untagged { .. })
            && types::integer(ty).is_none()
            && !matches!(ty, Type::Infer(_));
        match (codec.layers.iter().any(is_list), is_declared) {
            (true, _) => own += LIST,
            (false, true) => {
                nested.push(code!(+ __p::inlined_weight(<#ty as __formats::#the_trait>::WEIGHT)))
            }
            (false, false) => own += 1,
        }
    }
    code!(#own #(#nested)*)
}
