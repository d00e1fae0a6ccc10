//! One checked description of a type, from which every derive is emitted.

pub mod body;
pub mod checks;
pub mod codec;
pub mod field;
pub mod formula;
pub mod link;
pub mod mentions;
pub mod place;
pub mod resolve;
pub mod run;
pub mod schedule;
pub mod size;
pub mod types;
pub mod variant;

use proc_macro2::Ident;
use syn::{DeriveInput, Generics, Type, WherePredicate, parse_quote};

use crate::attr::{Argument, Attr, Attrs, Key, Owner, Param};
use crate::mistakes::Mistakes;
use body::{Body, Frame};
use field::{About, Field};
use formula::Formula;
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
    pub total_bits: Option<Formula>,
    /// Whether its fields cannot be borrowed.
    pub packed: bool,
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
    /// The model, which is only fit for the head of an impl if there are `mistakes`.
    pub fn resolve(input: &DeriveInput, mistakes: &Mistakes) -> syn::Result<Self> {
        let mut attrs = Attrs::parse(&input.attrs, Owner::Type, &input.generics, mistakes);
        let about = About::new(&input.attrs, &attrs.list);
        let krate = take_crate(&mut attrs);
        let context = match attrs.take(Key::Context).map(|attr| attr.argument) {
            Some(Argument::Params(params)) => params,
            _ => Vec::new(),
        };
        let bounds = attrs
            .take_all(&[Key::Bound])
            .into_iter()
            .filter_map(|attr| bound(attr, mistakes))
            .collect();
        let mut total_bits = None;
        let data = match &input.data {
            _ if attrs.has(&[Key::Via]) => {
                refuse_inner_attributes(&input.data, mistakes);
                let field = Field::new(
                    Ident::new("value", input.ident.span()),
                    &parse_quote!(Self),
                    attrs,
                    false,
                );
                let fields = vec![Field { label: String::new(), member: Some(0.into()), ..field }];
                let body = Body::new(Frame::default(), fields, Vec::new(), &context, mistakes);
                checks::check(&body, &context, mistakes);
                Data::Converted(body)
            }
            syn::Data::Struct(data) => {
                let total = attrs.take_one(&[Key::Bits, Key::Bytes]);
                let body = Body::take(&mut attrs, &data.fields, &context, false);
                checks::check(&body, &context, mistakes);
                attrs.finish("on a struct");
                checks::check_word(&body, mistakes);
                total_bits = total.and_then(|total| check_total(&total, &body, mistakes));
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
        Ok(Self {
            name: input.ident.clone(),
            generics: input.generics.clone(),
            krate,
            context,
            bounds,
            total_bits,
            packed: variant::reprs(input).any(|name| name == "packed"),
            data,
            about,
        })
    }

    /// Finds what only a writer would trip over.
    pub fn check_writable(&self, mistakes: &Mistakes) {
        self.bodies().into_iter().for_each(|body| checks::check_writable(body, mistakes));
        if let Data::Enum(data) = &self.data {
            data.check_writable(mistakes);
        }
    }

    /// The struct, or each variant.
    pub fn bodies(&self) -> Vec<&Body> {
        match &self.data {
            Data::Struct(body) | Data::Converted(body) => vec![body],
            Data::Enum(data) => data.variants.iter().map(|variant| &variant.body).collect(),
        }
    }
}

/// With `via` on a type, its own fields and variants play no part.
fn refuse_inner_attributes(data: &syn::Data, mistakes: &Mistakes) {
    let of_fields = |fields: &syn::Fields| {
        fields.iter().flat_map(|field| field.attrs.clone()).collect::<Vec<_>>()
    };
    let attributes = match data {
        syn::Data::Struct(data) => of_fields(&data.fields),
        syn::Data::Enum(data) => data
            .variants
            .iter()
            .flat_map(|variant| [variant.attrs.clone(), of_fields(&variant.fields)].concat())
            .collect(),
        syn::Data::Union(_) => Vec::new(),
    };
    let is_for_json = |attribute: &syn::Attribute| {
        attribute.parse_args::<syn::MetaList>().is_ok_and(|only| only.path.is_ident("json"))
    };
    for attribute in attributes.iter().filter(|it| it.path().is_ident("format") && !is_for_json(it))
    {
        mistakes.at(attribute, "this has no effect, since `via` on the type replaces its fields: move it to the type, or to the one that `via` names");
    }
}

pub fn take_crate(attrs: &mut Attrs) -> Type {
    attrs.take(Key::Crate).map_or_else(|| parse_quote!(::formats), |attr| attr.ty())
}

fn bound(attr: Attr, mistakes: &Mistakes) -> Option<(Ident, Vec<WherePredicate>)> {
    let Argument::Bound(derive, predicates) = attr.argument else { return None };
    if !["Decode", "Encode", "Describe", "Generate", "Json"].iter().any(|name| derive == name) {
        mistakes.at(&derive, "name the derive that these bounds are for: `Decode`, `Encode`, `Describe`, `Generate` or `Json`");
    }
    Some((derive, predicates))
}

/// Checks `bits = n` or `bytes = n` on a struct, and returns the total if the compiler must do it.
fn check_total(total: &Attr, body: &Body, mistakes: &Mistakes) -> Option<Formula> {
    let expr = total.expr();
    let unit: u64 = if total.key == Key::Bytes { 8 } else { 1 };
    let Some(number) = Formula::new(total.expr()).literal() else {
        let stated = Formula::new(parse_quote!((#expr) * #unit));
        if !stated.is_constant() {
            mistakes.at(expr, "the size of a struct is a constant, as in `bits = 16`");
        }
        return Some(stated);
    };
    let stated = number.saturating_mul(unit);
    match size::of_body(body) {
        Size::Bits(bits) if bits < stated => {
            let short = stated - bits;
            mistakes.at(expr, format!("the fields take {bits} bits, {short} short of {stated}: widen one, or add `after(pad_bits = {short})`"));
        }
        Size::Bits(bits) if bits > stated => {
            mistakes.at(
                expr,
                format!(
                    "the fields take {bits} bits, {} more than {stated}: narrow one",
                    bits - stated
                ),
            );
        }
        Size::Bits(_) => {}
        Size::Deferred => return Some(Formula::new(parse_quote!(#stated))),
        Size::Variable => {
            mistakes.at(expr, "the size of these fields varies, so it cannot be stated")
        }
    }
    None
}
