//! One checked description of a type, from which every derive is emitted.

pub mod body;
pub mod codec;
pub mod field;
pub mod formula;
pub mod link;
pub mod mentions;
pub mod resolve;
pub mod size;
pub mod types;
pub mod variant;

use proc_macro2::Ident;
use syn::{DeriveInput, Generics, Type, WherePredicate, parse_quote};

use crate::attr::{Argument, Attr, Attrs, Key, Owner, Param};
use crate::mistakes::Mistakes;
use body::{Body, Frame};
use field::{About, Field};
use size::Size;
use variant::Enum;

pub struct Container {
    pub name: Ident,
    pub generics: Generics,
    /// The path of the runtime crate.
    pub krate: Type,
    pub context: Vec<Param>,
    /// Bounds that replace the inferred ones, by derive.
    pub bounds: Vec<(Ident, Vec<WherePredicate>)>,
    /// A stated size in bits that only the compiler can check.
    pub total_bits: Option<u64>,
    pub data: Data,
    pub about: About,
}

pub enum Data {
    Struct(Body),
    Enum(Box<Enum>),
    /// `via` on the type: a body whose one field is the value itself.
    Converted(Body),
}

impl Container {
    pub fn resolve(input: &DeriveInput) -> syn::Result<Self> {
        let mistakes = Mistakes::default();
        let mut attrs = Attrs::parse(&input.attrs, Owner::Type, &mistakes);
        let about = About::new(&input.attrs, &attrs.list);
        let krate = take_crate(&mut attrs);
        let context = match attrs.take(Key::Context).map(|attr| attr.argument) {
            Some(Argument::Params(params)) => params,
            _ => Vec::new(),
        };
        let bounds = attrs
            .take_all(&[Key::Bound])
            .into_iter()
            .filter_map(|attr| bound(attr, &mistakes))
            .collect();
        let mut total_bits = None;
        let data = match &input.data {
            _ if attrs.has(&[Key::Via]) => {
                let field = Field::new(
                    Ident::new("value", input.ident.span()),
                    &parse_quote!(Self),
                    attrs,
                    false,
                );
                let fields = vec![Field { label: String::new(), member: Some(0.into()), ..field }];
                Data::Converted(Body { frame: Frame::default(), fields, asserts: Vec::new() })
            }
            syn::Data::Struct(data) => {
                let total = attrs.take_one(&[Key::Bits, Key::Bytes]);
                let body = Body::take(&mut attrs, &data.fields, &context, false);
                attrs.finish("on a struct");
                total_bits = total.and_then(|total| check_total(&total, &body, &mistakes));
                Data::Struct(body)
            }
            syn::Data::Enum(data) => {
                let data = Enum::take(&mut attrs, input, data, &context);
                attrs.finish("on an enum");
                Data::Enum(Box::new(data))
            }
            syn::Data::Union(data) => {
                return Err(syn::Error::new_spanned(
                    data.union_token,
                    "a union has no layout to derive: use an enum",
                ));
            }
        };
        mistakes.or(Self {
            name: input.ident.clone(),
            generics: input.generics.clone(),
            krate,
            context,
            bounds,
            total_bits,
            data,
            about,
        })
    }

    /// The struct, or each variant.
    pub fn bodies(&self) -> Vec<&Body> {
        match &self.data {
            Data::Struct(body) | Data::Converted(body) => vec![body],
            Data::Enum(data) => data.variants.iter().map(|variant| &variant.body).collect(),
        }
    }
}

pub fn take_crate(attrs: &mut Attrs) -> Type {
    attrs.take(Key::Crate).map_or_else(|| parse_quote!(::formats), |attr| attr.ty())
}

fn bound(attr: Attr, mistakes: &Mistakes) -> Option<(Ident, Vec<WherePredicate>)> {
    let Argument::Bound(derive, predicates) = attr.argument else { return None };
    if !["Decode", "Encode", "Describe", "Generate"].iter().any(|name| derive == name) {
        mistakes.at(&derive, "name the derive that these bounds are for: `Decode`, `Encode`, `Describe` or `Generate`");
    }
    Some((derive, predicates))
}

/// Checks `bits = n` or `bytes = n` on a struct, and returns the total if the compiler must do it.
fn check_total(total: &Attr, body: &Body, mistakes: &Mistakes) -> Option<u64> {
    let expr = total.expr();
    let Some(number) = formula::Formula::new(total.expr()).literal() else {
        mistakes.at(expr, "the size of a struct is a plain number, as in `bits = 16`");
        return None;
    };
    let stated = number.saturating_mul(if total.key == Key::Bytes { 8 } else { 1 });
    match size::of_body(body) {
        Size::Known(bits) if bits < stated => {
            let short = stated - bits;
            mistakes.at(expr, format!("the fields take {bits} bits, {short} short of {stated}: widen one, or add `after(pad_bits = {short})`"));
        }
        Size::Known(bits) if bits > stated => {
            mistakes.at(
                expr,
                format!(
                    "the fields take {bits} bits, {} more than {stated}: narrow one",
                    bits - stated
                ),
            );
        }
        Size::Known(_) => {}
        Size::Deferred(_) => return Some(stated),
        Size::Variable => {
            mistakes.at(expr, "the size of these fields varies, so it cannot be stated")
        }
    }
    None
}
