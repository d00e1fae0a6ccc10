//! What the form in JSON asks of type parameters.

use proc_macro2::TokenStream;
use syn::visit::{self, Visit};
use syn::{GenericArgument, PathArguments, Type, WherePredicate, parse_quote};

use super::Plan;
use super::fields::Record;
use crate::emit::header::{Header, Params};
use crate::model::types::{self, ListType};

/// The types that appear for the fields of `record`.
pub fn shown_types(record: &Record) -> Vec<Type> {
    let stated = |stored| record.conversion(stored).map(|(conversion, _)| conversion.shown);
    let shown = record.shown().into_iter().map(|stored| {
        stored
            .options
            .via
            .as_ref()
            .and_then(|_| stated(stored))
            .unwrap_or_else(|| stored.ty.clone())
    });
    shown.collect()
}

pub fn add<'t>(header: &mut Header, plan: &Plan, shown: impl IntoIterator<Item = &'t Type>) {
    let (mut bounds, a) = (Bounds { plan, found: Vec::new() }, &plan.lifetime);
    for ty in shown {
        bounds.ask(ty, &code!(__j::Json<#a>));
        bounds.visit_type(ty);
    }
    let mut stated = plan.container.bounds.iter().filter(|(derive, _)| derive == "Json").peekable();
    header.require(match stated.peek() {
        Some(_) => stated.flat_map(|(_, bounds)| bounds.clone()).collect(),
        None => bounds.found,
    });
}

struct Bounds<'p> {
    plan: &'p Plan<'p>,
    found: Vec<WherePredicate>,
}

impl Bounds<'_> {
    /// Asks for `bound` of each parameter in `ty`. To ask it of `ty` would be circular if that is recursive.
    fn ask(&mut self, ty: &Type, bound: &TokenStream) {
        let mut params = Params { generics: &self.plan.input.generics, found: Vec::new() };
        params.visit_type(ty);
        self.found.extend(params.found.iter().map(|param| parse_quote!(#param: #bound)));
    }
}

impl Visit<'_> for Bounds<'_> {
    fn visit_type(&mut self, ty: &Type) {
        let item = ListType::of(ty).map(|list| list.item());
        match (types::keyed(ty), item) {
            (Some(keyed), _) if keyed.is_sorted => self.ask(keyed.key, &code!(::core::cmp::Ord)),
            (Some(keyed), _) => self.ask(keyed.key, &code!(::core::hash::Hash + ::core::cmp::Eq)),
            (_, Some(item)) if types::is_named(ty, "Seq") => {
                let is_param = types::is_param(&item, &self.plan.input.generics);
                let (a, context) =
                    (&self.plan.lifetime, context_of(ty).filter(|_| is_param).into_iter());
                self.ask(&item, &code!(__formats::Decode<#a #(, #context)*> + __p::Clone));
            }
            (_, Some(item)) if types::is_named(ty, "Cow") => self.ask(&item, &code!(__p::Clone)),
            _ => {}
        }
        visit::visit_type(self, ty);
    }
}

/// The `C` of `Seq<'a, T, C>`.
fn context_of(seq: &Type) -> Option<&Type> {
    let Type::Path(path) = types::bare(seq) else { return None };
    let PathArguments::AngleBracketed(arguments) = &path.path.segments.last()?.arguments else {
        return None;
    };
    let types = arguments.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.into_iter().nth(1)
}
