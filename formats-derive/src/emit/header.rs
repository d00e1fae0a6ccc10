//! The first line of an impl: generics, inferred bounds and the context's type.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Generics, Lifetime, Type, TypePath, parse_quote};

use super::facts::Facts;
use super::scope::Side;
use crate::model::codec::{Codec, Layer, Leaf, Prefix};
use crate::model::place::Place;
use crate::model::{Container, types};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Derive {
    Decode,
    Encode,
    Describe,
    Generate,
}

pub struct Header<'c> {
    container: &'c Container,
    derive: Derive,
    generics: Generics,
    /// The lifetime of the input.
    pub input: Lifetime,
    /// The type of the context.
    pub context: TokenStream,
}

impl<'c> Header<'c> {
    pub fn new(container: &'c Container, derive: Derive) -> Self {
        let mut header = Self::unbounded(container, derive);
        header.add_bounds(derive);
        header
    }

    /// With the lifetimes that `derive` has, and nothing asked of the type parameters.
    pub fn unbounded(container: &'c Container, derive: Derive) -> Self {
        let mut generics = container.generics.clone();
        let declared: Vec<Lifetime> =
            generics.lifetimes().map(|param| param.lifetime.clone()).collect();
        let input = declared
            .first()
            .cloned()
            .unwrap_or_else(|| Lifetime::new("'__input", Span::mixed_site()));
        let context = match container.context.as_slice() {
            [only] => only.ty.to_token_stream(),
            params => {
                let types = params.iter().map(|param| &param.ty);
                code!((#(#types),*))
            }
        };
        if !matches!(derive, Derive::Encode | Derive::Describe) {
            if declared.is_empty() {
                generics.params.insert(0, parse_quote!(#input));
            }
            // All that a value borrows comes from one input.
            for other in declared.iter().skip(1) {
                generics.make_where_clause().predicates.extend::<[syn::WherePredicate; 2]>([
                    parse_quote!(#other: #input),
                    parse_quote!(#input: #other),
                ]);
            }
        }
        Self { container, derive, generics, input, context }
    }

    /// `impl<...> Trait for Type<...> where ...`
    pub fn implement(&self, the_trait: TokenStream) -> TokenStream {
        let (params, _, bounds) = self.generics.split_for_impl();
        let (name, (_, arguments, _)) =
            (&self.container.name, self.container.generics.split_for_impl());
        code!(#[automatically_derived] impl #params #the_trait for #name #arguments #bounds)
    }

    /// The same for a trait that asks nothing of the type's parameters but what it can find there.
    pub fn implement_for_any_input(&self, the_trait: TokenStream) -> TokenStream {
        let (name, (params, arguments, bounds)) =
            (&self.container.name, self.container.generics.split_for_impl());
        code!(#[automatically_derived] impl #params #the_trait for #name #arguments #bounds)
    }

    /// Statements for a constant, which refuse a type parameter that an attribute would misread.
    pub fn check_params(&self) -> TokenStream {
        let codecs = self
            .container
            .bodies()
            .into_iter()
            .flat_map(|body| &body.fields)
            .filter_map(|field| field.codec());
        let targets = codecs.filter(|codec| {
            let is_unsure = |layer: &Layer| {
                !matches!(layer, Layer::When { .. })
                    && layer.holder().is_some_and(|holder| !holder.is_option)
            };
            let is_whole = !codec
                .layers
                .iter()
                .any(|layer| matches!(layer, Layer::List { .. } | Layer::Convert { .. }));
            types::is_param(&codec.leaf_type, &self.container.generics)
                && is_whole
                && matches!(codec.leaf, Leaf::Plain { .. })
                && codec.layers.iter().any(is_unsure)
        });
        let side = if self.derive == Derive::Encode { Side::Write } else { Side::Read };
        let targets = targets.map(|codec| Facts { codec, side, asks_items: false }.leaf());
        code!(#(__p::require_not_optional(#targets);)*)
    }

    fn add_bounds(&mut self, derive: Derive) {
        let stated: Vec<_> = self
            .container
            .bounds
            .iter()
            .filter(|(name, _)| *name == format!("{derive:?}"))
            .collect();
        let mut predicates: Vec<_> =
            stated.iter().flat_map(|(_, predicates)| predicates.clone()).collect();
        if stated.is_empty() && self.container.generics.type_params().next().is_some() {
            for codec in self
                .container
                .bodies()
                .iter()
                .flat_map(|body| &body.fields)
                .filter_map(|field| field.codec())
            {
                predicates.extend(self.layer_bounds(codec));
                let Some(bound) = self.bound(codec, derive) else { continue };
                let mut params = Params { generics: &self.container.generics, found: Vec::new() };
                params.visit_type(&codec.leaf_type);
                predicates.extend(params.found.iter().map(|param| parse_quote!(#param: #bound)));
            }
        }
        self.generics.make_where_clause().predicates.extend(predicates);
    }

    pub fn require(&mut self, bounds: Vec<syn::WherePredicate>) {
        self.generics.make_where_clause().predicates.extend(bounds);
    }

    /// What the layers of `codec` ask of the type parameters that they hold.
    fn layer_bounds(&self, codec: &Codec) -> Vec<syn::WherePredicate> {
        let (mut bounds, generics) = (Vec::new(), &self.container.generics);
        let mut ask = |ty: &Type, bound: TokenStream| {
            let mut params = Params { generics, found: Vec::new() };
            params.visit_type(ty);
            bounds.extend((!params.found.is_empty()).then(|| parse_quote!(#ty: #bound)));
        };
        for layer in codec.layers.iter().filter(|_| self.derive != Derive::Describe) {
            match layer {
                Layer::When { holder, default, .. } if !holder.is_option => {
                    let default = default.is_none().then(|| code!(+ __p::Default));
                    let own = match self.derive {
                        Derive::Decode => code!(__p::Clone),
                        Derive::Encode => code!(__p::PartialEq),
                        _ => code!(__p::Clone + __p::PartialEq),
                    };
                    ask(&holder.ty, code!(#own #default));
                }
                Layer::LenPrefix(Prefix::Word(word))
                | Layer::Pointer { prefix: Prefix::Word(word), .. }
                | Layer::List {
                    extent:
                        crate::model::codec::Extent::CountPrefix { prefix: Prefix::Word(word), .. },
                    ..
                } => {
                    ask(&parse_quote!(#word), code!(__p::PrefixWord));
                }
                _ => {}
            }
            if let Layer::List { ty, item, .. } = layer
                && let Some(keyed) = types::keyed(ty)
            {
                let is_written = self.derive != Derive::Decode;
                ask(
                    keyed.key,
                    if keyed.is_sorted {
                        code!(::core::cmp::Ord)
                    } else {
                        code!(::core::hash::Hash + ::core::cmp::Eq)
                    },
                );
                let mut params = Params { generics, found: Vec::new() };
                params.visit_type(item);
                params
                    .found
                    .into_iter()
                    .filter(|_| is_written)
                    .for_each(|param| ask(&Type::Path(param), code!(__p::Clone)));
            }
        }
        bounds
    }

    /// What `codec` asks of the type parameters in its leaf.
    fn bound(&self, codec: &Codec, derive: Derive) -> Option<TokenStream> {
        let context = match &codec.leaf {
            Leaf::Bits(_) | Leaf::Bytes(_) | Leaf::Vbr(_) | Leaf::Anchor => {
                return Some(code!(__formats::Integer));
            }
            Leaf::With(_) | Leaf::Text(_) => return None,
            Leaf::Plain { .. } | Leaf::Present { .. } | Leaf::Untagged { .. }
                if derive == Derive::Describe =>
            {
                return Some(code!(__formats::Describe));
            }
            Leaf::Plain { context }
            | Leaf::Present { context }
            | Leaf::Untagged { context, .. } => match context {
                // Only a context that is passed straight on has a type that the macro knows.
                Some(expr) if matches!(types::bare(&codec.leaf_type), Type::Path(path) if path.path.get_ident().is_some()) =>
                {
                    let name = Place::of(expr)?.label();
                    self.container
                        .context
                        .iter()
                        .find(|param| param.name == name)?
                        .ty
                        .to_token_stream()
                }
                _ => code!(()),
            },
        };
        let input = &self.input;
        let lazy = codec
            .layers
            .iter()
            .any(|layer| matches!(layer, Layer::List { ty, .. } if types::is_named(ty, "Seq")));
        let reread = lazy.then(|| code!(+ __formats::Decode<#input, #context> + __p::Clone));
        Some(match derive {
            Derive::Decode => code!(__formats::Decode<#input, #context>),
            Derive::Encode => code!(__formats::Encode<#context> #reread),
            Derive::Describe => code!(__formats::Describe),
            Derive::Generate => code!(__formats::Generate<#input, #context> #reread),
        })
    }
}

/// Finds the type parameters, and their associated types, that a type stores.
pub struct Params<'g> {
    pub generics: &'g Generics,
    pub found: Vec<TypePath>,
}

impl Visit<'_> for Params<'_> {
    fn visit_type_path(&mut self, ty: &TypePath) {
        let segments = &ty.path.segments;
        let is_param = match &ty.qself {
            Some(owner) => types::is_param(&owner.ty, self.generics),
            None => self.generics.type_params().any(|param| param.ident == segments[0].ident),
        };
        if is_param {
            self.found.push(ty.clone());
        } else if segments.last().is_none_or(|last| last.ident != "PhantomData") {
            visit::visit_type_path(self, ty);
        }
    }
}
