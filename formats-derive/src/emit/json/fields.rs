//! The fields of a struct or a variant, as the runtime's keys.

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Member, Type};

use super::options::{Conversion, Options, Via};
use super::{Plan, computed, label};
use crate::attr::Owner;
use crate::emit::guard;
use crate::emit::scope::{Scope, Side};
use crate::emit::variables::numbered;
use crate::model::body::Body;
use crate::model::codec::{Functions, Layer};
use crate::model::field::{Field, Role};
use crate::model::mentions::free_names;
use crate::model::resolve::probe;
use crate::model::types;

/// A struct or a variant.
pub struct Record<'p> {
    plan: &'p Plan<'p>,
    path: TokenStream,
    /// Its layout, if it has one.
    body: Option<&'p Body>,
    is_named: bool,
    pub members: Vec<Stored<'p>>,
}

pub struct Stored<'p> {
    member: Member,
    pub ty: &'p Type,
    pub options: Options,
    /// Its place among the fields of the layout, or else among those declared.
    index: usize,
    /// What it is made from, if it never appears.
    pub hidden: Option<Hidden<'p>>,
}

pub enum Hidden<'p> {
    Default,
    Expr(&'p Expr),
}

impl Stored<'_> {
    fn variable(&self) -> Ident {
        numbered("field", self.index)
    }

    fn name(&self) -> String {
        self.options.name.as_ref().map_or_else(|| label(&self.member), syn::LitStr::value)
    }
}

impl<'p> Record<'p> {
    pub fn new(
        plan: &'p Plan<'p>,
        path: TokenStream,
        fields: &'p syn::Fields,
        body: Option<&'p Body>,
    ) -> Self {
        let is_named = !matches!(fields, syn::Fields::Unnamed(_));
        let mut record = Self { plan, path, body, is_named, members: Vec::new() };
        for (place, (field, member)) in fields.iter().zip(fields.members()).enumerate() {
            let options =
                Options::parse(&field.attrs, Owner::Field, &plan.input.generics, plan.mistakes);
            let is_it = |field: &Field| field.member.as_ref() == Some(&member);
            let index = body.and_then(|body| body.fields.iter().position(is_it)).unwrap_or(place);
            let is_empty = matches!(types::bare(&field.ty), Type::Tuple(unit) if unit.elems.is_empty())
                || types::is_named(&field.ty, "PhantomData");
            let hidden = if options.skip || is_empty {
                Some(Hidden::Default)
            } else {
                record.skipped(index)
            };
            record.members.push(Stored { member, ty: &field.ty, options, index, hidden });
        }
        record.check();
        record
    }

    fn check(&self) {
        let (mistakes, shown) = (self.plan.mistakes, self.shown());
        for (place, stored) in shown.iter().enumerate() {
            let Options { name, optional, flatten, .. } = &stored.options;
            let mut earlier = shown[..place].iter();
            if !self.is_named && (name.is_some() || *optional || *flatten) {
                mistakes.at(stored.ty, "`name`, `optional` and `flatten` need a field with a name");
            } else if *flatten && earlier.any(|other| other.options.flatten) {
                mistakes.at(&stored.member, "only one field can be flattened");
            } else if !flatten
                && earlier.any(|other| !other.options.flatten && other.name() == stored.name())
            {
                mistakes.at(
                    &stored.member,
                    format!("another field is called `{}` in JSON", stored.name()),
                );
            }
        }
    }

    /// How a `skip` field is made as the reader makes it, if JSON has all that this takes.
    fn skipped(&self, index: usize) -> Option<Hidden<'p>> {
        let body = self.body?;
        let is_at_hand = |name: &Ident| match body.find(name) {
            Some(other) => {
                let field = &body.fields[other];
                let is_shown = self.shown().iter().any(|stored| stored.index == other);
                is_shown && field.is_free() && !body.is_linked(other) && types::is_flat(&field.ty)
            }
            None => !self.plan.is_context(name),
        };
        match &body.fields[index].role {
            Role::Skip(None) if body.uses_of(index).is_empty() => Some(Hidden::Default),
            Role::Skip(Some(value)) if free_names(value).iter().all(is_at_hand) => {
                Some(Hidden::Expr(value))
            }
            _ => None,
        }
    }

    pub fn shown(&self) -> Vec<&Stored<'p>> {
        self.members.iter().filter(|stored| stored.hidden.is_none()).collect()
    }

    /// The field that stands for the whole, if there is one.
    pub fn only(&self) -> Option<&Stored<'p>> {
        match self.shown()[..] {
            [only] if !self.is_named => Some(only),
            _ => None,
        }
    }

    /// A pattern or an expression, with each field in its variable.
    pub fn with_variables(&self) -> TokenStream {
        let (path, members) = (&self.path, self.members.iter().map(|stored| &stored.member));
        let variables = self.variables();
        code!(#path { #(#members: #variables),* })
    }

    pub fn variables(&self) -> Vec<Ident> {
        self.members.iter().map(Stored::variable).collect()
    }

    /// Statements that put a reference to each field of `self` in its variable.
    pub fn borrow_fields(&self) -> TokenStream {
        let (pattern, variables) = (self.with_variables(), self.variables());
        match self.plan.container.packed {
            true => code!(let #pattern = *self; #(let #variables = &#variables;)*),
            false => code!(let #pattern = self else { return __p::Ok(()) };),
        }
    }

    /// The items of an impl of `Fields`.
    pub fn fields(&self) -> TokenStream {
        let (mut puts, mut keys, mut offers, mut takes) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut each = code!(__entries.each);
        let mut flat_manner = None;
        for stored in self.shown() {
            let (variable, key, span) = (stored.variable(), self.key(stored), stored.ty.span());
            if stored.options.flatten {
                puts.push(code!(at span => __members.put_flat(#key.manner(), #variable)?;));
                each = code!(let #variable = __entries.each_and_flat);
                flat_manner = Some(code!(#key.manner(),));
                continue;
            }
            puts.push(code!(at span => __members.put(__j::apart(|| #key), #variable)?;));
            keys.push(code!(let mut #variable = __j::apart(|| #key);));
            offers.push(code!(at span => __entries.offer(&mut #variable)?;));
            takes.push(code!(let #variable = __entries.take(#variable)?;));
        }
        let hidden = self.members.iter().filter_map(|stored| {
            let (variable, ty, name) = (stored.variable(), stored.ty, stored.name());
            let value = match (stored.hidden.as_ref()?, self.body) {
                (Hidden::Expr(value), Some(body)) => {
                    let fault = code!(return __p::Err(__entries.fault(#name)));
                    Scope::new(Side::Generate, &[]).of(body).evaluate(value, stored.index, fault)
                }
                _ => code!(at ty.span() => __p::Default::default()),
            };
            Some(code!(let #variable: #ty = #value;))
        });
        let shape = match self.only() {
            Some(_) => code!(Single),
            None if self.is_named => code!(Object),
            None => code!(Array),
        };
        let (borrow, value) = (self.borrow_fields(), self.with_variables());
        let read = code! {
            #(#keys)*
            #each(#flat_manner &mut |__entries| { #(#offers)* __outer(__entries) })?;
            __j::apart(|| {
                #(#takes)* #(#hidden)*
                *__slot = __p::Some(#value);
                __p::Ok(())
            })
        };
        self.plan.fields(&shape, &code!(#borrow #(#puts)*), &read)
    }

    /// An expression for the `Key` of a field, where `__manner` is that of the whole.
    fn key(&self, stored: &Stored) -> TokenStream {
        let (ty, name, options) = (stored.ty, stored.name(), &stored.options);
        let inherited = self.only().map(|_| code!(__manner.style));
        let style =
            options.style.as_ref().map(|style| code!(__j::Style::#style)).or(inherited).into_iter();
        let optional = options.optional.then(|| code!(at ty.span() => .optional()));
        let way = self.way(stored);
        let computed = self.body.filter(|_| way.is_none() || !self.is_linked(stored)).map(|body| {
            let (member, own) = (label(&stored.member), computed::leave_out(body, stored.index));
            let outside = (way.is_none() && computed::is_left_to_others(body, stored.index))
                .then(|| code!(at ty.span() => .computed_outside(#member, __manner)));
            code!(#outside #own)
        });
        let way = way.into_iter();
        code!(__j::Key::<#ty>::new(#name, __manner) #(.styled(#style))* #optional #computed #(.via(#way))*)
    }

    fn is_linked(&self, stored: &Stored) -> bool {
        self.body.is_some_and(|body| body.is_linked(stored.index))
    }

    /// The conversion of a field, if it has one, and whether that is of what the field holds.
    pub fn conversion(&self, stored: &Stored) -> Option<(Conversion, bool)> {
        let wire = || self.body.and_then(|body| self.plan.wire_conversion(body, stored.index));
        match &stored.options.via {
            Some(Via::Stated(conversion)) => Some((conversion.clone(), false)),
            Some(Via::Wire(word)) => wire().or_else(|| self.plan.lacks_conversion(word)),
            None => wire()
                .filter(|_| !types::is_flat(stored.ty) || matches!(stored.ty, Type::Reference(_))),
        }
    }

    /// The runtime's `Way` of a field that may not appear as itself.
    pub fn way(&self, stored: &Stored) -> Option<TokenStream> {
        let (conversion, is_of_items) = self.conversion(stored)?;
        let way = match held(stored.ty).filter(|_| is_of_items) {
            Some(item) => {
                let way = converted(item, &conversion);
                code!(__j::Each(#way))
            }
            None => converted(stored.ty, &conversion),
        };
        let probe = probe(stored.ty);
        Some(if stored.options.via.is_some() { way } else { code!(__j::OwnOr(#probe, #way).way()) })
    }
}

/// What an `Option` or a `Vec` holds.
pub fn held(ty: &Type) -> Option<&Type> {
    let Type::Path(path) = types::bare(ty) else { return None };
    let syn::PathArguments::AngleBracketed(arguments) = &path.path.segments.last()?.arguments
    else {
        return None;
    };
    match arguments.args.first()? {
        syn::GenericArgument::Type(item)
            if types::is_named(ty, "Vec") || types::is_named(ty, "Option") =>
        {
            Some(item)
        }
        _ => None,
    }
}

/// The runtime's `Way` for a `ty` with this conversion.
pub fn converted(
    ty: &Type,
    Conversion { shown, functions: Functions { read, write } }: &Conversion,
) -> TokenStream {
    let guarded = |function: &Expr| {
        guard::closure(function, |result| code!(__p::unguard(__p::Checked(#result))))
            .unwrap_or_else(|| function.to_token_stream())
    };
    let read =
        read.as_ref().map_or(code!(at shown.span() => __j::shown_into::<#shown, #ty>), guarded);
    let write =
        write.as_ref().map_or(code!(at shown.span() => __j::into_shown::<#ty, #shown>), guarded);
    let (own, other) = (probe(ty), probe(shown));
    code!(__j::converted((#own, #other), #read, #write))
}

impl Plan<'_> {
    /// The `via` of the field at `index`, if it can be done apart from the rest of the layout.
    pub fn wire_conversion(&self, body: &Body, index: usize) -> Option<(Conversion, bool)> {
        let (field, mut holders) = (&body.fields[index], 0);
        for layer in &field.codec()?.layers {
            if let Layer::Convert { wire, functions, .. } = layer {
                let functions =
                    functions.as_deref().cloned().unwrap_or(Functions { read: None, write: None });
                let mut names = functions.read.iter().chain(&functions.write).flat_map(free_names);
                let is_apart = !names.any(|name| {
                    body.find(&name).is_some() || self.is_context(&name) || name == "index"
                });
                let is_within_reach = holders == 0 || holders == 1 && held(&field.ty).is_some();
                return (is_apart && is_within_reach)
                    .then(|| (Conversion { shown: wire.clone(), functions }, holders == 1));
            }
            holders += match layer {
                _ if layer.is_optional() || matches!(layer, Layer::List { .. }) => 1,
                // Only the compiler knows whether this is an `Option`.
                _ if layer.holder().is_some_and(|holder| types::is_unknown(&holder.ty)) => {
                    return None;
                }
                _ => 0,
            };
        }
        None
    }

    pub fn lacks_conversion<T>(&self, word: &Ident) -> Option<T> {
        self.mistakes.at(word, "there is no `via` here that needs only the value: write `json(via(Type, read = ..., write = ...))`");
        None
    }
}
