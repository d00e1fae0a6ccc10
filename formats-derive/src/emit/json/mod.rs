//! The form in JSON. A type needs no layout for it, but one says which fields are left out.

mod bounds;
mod computed;
mod fields;
mod options;
mod variants;

use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;
use syn::{DeriveInput, Lifetime, Member, Type, parse_quote};

use super::header::{Derive, Header};
use crate::attr::Owner;
use crate::mistakes::Mistakes;
use crate::model::body::Body;
use crate::model::{Container, Data};
use fields::{Record, converted};
use options::{Options, Via};

pub fn json(input: &DeriveInput) -> syn::Result<TokenStream> {
    // Mistakes in the layout are for the other derives to report, if there are any.
    let (of_layout, mistakes) = (Mistakes::default(), Mistakes::default());
    let container = Container::resolve(input, &of_layout)?;
    let header = Header::unbounded(&container, Derive::Decode);
    let has_layout = of_layout.count() == 0 && !matches!(container.data, Data::Converted(_));
    let bodies = if has_layout { container.bodies() } else { Vec::new() };
    let plan =
        Plan { input, container: &container, lifetime: header.input.clone(), mistakes: &mistakes };
    let impls = plan.implement(header, &bodies);
    let items = code!(use __formats::json::derived::{self as __j, OrElse as _}; #impls);
    mistakes.or(super::enclose(&container.krate, items))
}

struct Plan<'p> {
    input: &'p DeriveInput,
    container: &'p Container,
    /// That of what the value borrows.
    lifetime: Lifetime,
    mistakes: &'p Mistakes,
}

impl<'p> Plan<'p> {
    fn implement(&'p self, mut header: Header, bodies: &[&'p Body]) -> TokenStream {
        let (generics, a) = (&self.input.generics, &self.lifetime);
        let conversion =
            match Options::parse(&self.input.attrs, Owner::Type, generics, self.mistakes).via {
                Some(Via::Stated(conversion)) => Some(conversion),
                Some(Via::Wire(word)) => match &self.container.data {
                    Data::Converted(body) => {
                        self.wire_conversion(body, 0).map(|(conversion, _)| conversion)
                    }
                    _ => None,
                }
                .or_else(|| self.lacks_conversion(&word)),
                None => None,
            };
        let (fields, nullable) = match (&self.input.data, conversion) {
            (_, Some(conversion)) => {
                bounds::add(&mut header, self, [&conversion.shown]);
                let way = converted(&parse_quote!(Self), &conversion);
                (
                    self.single(&way, &code!(), &code!(self), &code!(__value)),
                    is_nullable(&conversion.shown),
                )
            }
            (syn::Data::Struct(data), None) => {
                let record = Record::new(self, code!(Self), &data.fields, bodies.first().copied());
                bounds::add(&mut header, self, &bounds::shown_types(&record));
                let nullable = record.only().map(|only| {
                    let shown = record
                        .conversion(only)
                        .map(|(conversion, _)| is_nullable(&conversion.shown))
                        .into_iter();
                    let own = is_nullable(only.ty);
                    let is_option = crate::model::types::optional(only.ty).is_some();
                    code!(#is_option || #own #(|| #shown)*)
                });
                (record.fields(), nullable.unwrap_or(code!(false)))
            }
            (syn::Data::Enum(data), None) => return self.of_enum(header, data, bodies),
            (syn::Data::Union(_), None) => return TokenStream::new(),
        };
        let head = header.implement(code!(__j::Fields<#a, 0>));
        let json = self.json(
            &header,
            &nullable,
            &code!(__j::write_struct(self, __out)),
            &code!(__j::read_struct),
        );
        code!(#head { #fields } #json)
    }

    /// The impl of `Json`.
    fn json(
        &self,
        header: &Header,
        nullable: &TokenStream,
        write: &TokenStream,
        read: &TokenStream,
    ) -> TokenStream {
        let a = &self.lifetime;
        let head = header.implement(code!(__j::Json<#a>));
        code! {
            #head {
                const NULLABLE: bool = #nullable;

                fn to_json<__S: __j::Serializer>(
                    &self,
                    __out: __j::Output<'_, __S>,
                ) -> __j::Result<__S::Ok, __S::Error> {
                    #write
                }

                fn from_json<'__de, __D: __j::Deserializer<'__de>>(
                    __input: __j::Input<#a, '_, __D>,
                ) -> __j::Result<Self, __D::Error> {
                    #read(__input)
                }
            }
        }
    }

    /// The items of an impl of `Fields`, with statements that may use `__manner`.
    fn fields(&self, shape: &TokenStream, write: &TokenStream, read: &TokenStream) -> TokenStream {
        let a = &self.lifetime;
        code! {
            type Shape = __j::#shape;

            fn write_fields<__M: __j::Members>(
                &self,
                __members: &mut __M,
            ) -> __j::Result<(), __M::Error> {
                let __manner = *__members.manner();
                #write
                __p::Ok(())
            }

            fn read_fields<__E: __j::Entries<#a>>(
                __entries: &mut __E,
                __outer: __j::Offers<'_, __E, __E::Error>,
                __slot: &mut __p::Option<Self>,
            ) -> __j::Result<(), __E::Error> {
                let __manner = *__entries.manner();
                #read
            }
        }
    }

    /// The same for one `value` that is shown in another `way`, and is `rebuilt` from `__value`.
    fn single(
        &self,
        way: &TokenStream,
        prepare: &TokenStream,
        value: &TokenStream,
        rebuilt: &TokenStream,
    ) -> TokenStream {
        let key = code!(__j::Key::new("", __manner).styled(__manner.style).via(#way));
        let read = code! {
            let mut __key = #key;
            __entries.offer(&mut __key)?;
            let __value = __entries.take(__key)?;
            *__slot = __p::Some(#rebuilt);
            __p::Ok(())
        };
        self.fields(&code!(Single), &code!(#prepare __members.put(#key, #value)?;), &read)
    }

    fn is_context(&self, name: &Ident) -> bool {
        self.container.context.iter().any(|param| param.name == *name)
    }
}

fn is_nullable(ty: &Type) -> TokenStream {
    code!(<__j::OwnOr<#ty, ()>>::NULLABLE)
}

fn label(member: &Member) -> String {
    match member {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}
