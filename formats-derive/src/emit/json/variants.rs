//! An enum, whose variants are told apart by name.

use proc_macro2::TokenStream;
use syn::parse_quote;
use syn::spanned::Spanned;

use super::fields::{Record, converted};
use super::options::{Options, Via};
use super::{Plan, bounds};
use crate::attr::Owner;
use crate::emit::header::Header;
use crate::model::body::Body;

struct Variant<'p> {
    declared: &'p syn::Variant,
    name: String,
    options: Options,
    record: Record<'p>,
}

/// What one variant adds to the impls of its enum.
#[derive(Default)]
struct Parts {
    /// The impl of `Fields`.
    fields: TokenStream,
    /// An arm of `to_json`.
    write: TokenStream,
    /// Statements of `unit` and of `read_variant`.
    unit: TokenStream,
    read: TokenStream,
}

impl<'p> Plan<'p> {
    pub(super) fn of_enum(
        &'p self,
        mut header: Header,
        data: &'p syn::DataEnum,
        bodies: &[&'p Body],
    ) -> TokenStream {
        let mut variants = self.variants(data, bodies);
        let shown = variants.iter().flat_map(|variant| match &variant.options.via {
            Some(Via::Stated(conversion)) => vec![conversion.shown.clone()],
            _ => bounds::shown_types(&variant.record),
        });
        bounds::add(&mut header, self, &shown.collect::<Vec<_>>());
        // A name of the enum's own wins over one that is lent to it.
        variants.sort_by_key(|variant| variant.options.flatten);
        let parts: Vec<Parts> = variants
            .iter()
            .enumerate()
            .map(|(number, variant)| self.parts(&header, number, variant))
            .collect();
        let all = |part: fn(&Parts) -> &TokenStream| {
            parts.iter().map(part).cloned().collect::<TokenStream>()
        };
        let (fields, writes) = (all(|parts| &parts.fields), all(|parts| &parts.write));
        let (units, reads) = (all(|parts| &parts.unit), all(|parts| &parts.read));
        let (a, subject) =
            (&self.lifetime, if parts.is_empty() { code!(*self) } else { code!(self) });
        let json = self.json(
            &header,
            &code!(false),
            &code!(match #subject { #writes }),
            &code!(__j::read_enum),
        );
        let head = header.implement(code!(__j::Variants<#a>));
        code! {
            #fields #json
            #head {
                fn unit<__E: __j::Failure>(
                    __name: &mut __j::Name<'_>,
                    __slot: &mut __p::Option<Self>,
                ) -> __j::Result<(), __E> {
                    #units __p::Ok(())
                }

                fn read_variant<'__de, __A: __j::MapAccess<'__de>>(
                    __choice: &mut __j::Choice<#a, '_, '__de, __A>,
                    __slot: &mut __p::Option<Self>,
                ) -> __j::Result<(), __A::Error> {
                    #reads __p::Ok(())
                }
            }
        }
    }

    fn parts(&self, header: &Header, number: usize, variant: &Variant) -> Parts {
        let Variant { declared, name, options, record } = variant;
        let (a, pattern, variables) = (&self.lifetime, record.with_variables(), record.variables());
        // Its fields as one value: a tuple, unless there is just one.
        let types = record.members.iter().map(|stored| stored.ty);
        let (ty, all) = (parse_quote!((#(#types),*)), code!((#(#variables),*)));
        let (way, value) = match &options.via {
            Some(Via::Stated(conversion)) => {
                (converted(&ty, conversion), code!(&(#(__p::Clone::clone(#variables)),*)))
            }
            _ => (code!(__j::Own), all.clone()),
        };
        if options.flatten {
            let arguments = code!(#way, |#all: #ty| *__slot = __p::Some(#pattern));
            return Parts {
                write: code!(#pattern => __j::write_lent(#way, #value, __out),),
                unit: code!(at declared.span() => __name.lent::<_, _, __E>(#arguments)?;),
                read: code!(at declared.span() => __choice.lent(#arguments)?;),
                ..Parts::default()
            };
        }
        if matches!(declared.fields, syn::Fields::Unit) {
            return Parts {
                write: code!(#pattern => __j::write_unit(#name, __out),),
                unit: code!(if __name.is(#name) { *__slot = __p::Some(#pattern); }),
                ..Parts::default()
            };
        }
        let (head, rebuilt) = (
            header.implement(code!(__j::Fields<#a, #number>)),
            code!({ let #all = __value; #pattern }),
        );
        let fields = match options.via {
            Some(_) => self.single(&way, &record.borrow_fields(), &value, &rebuilt),
            None => record.fields(),
        };
        Parts {
            fields: code!(#head { #fields }),
            write: code!(#pattern => __j::write_variant::<Self, #number, __S>(#name, self, __out),),
            read: code!(__choice.variant::<Self, #number>(#name, __slot)?;),
            ..Parts::default()
        }
    }

    fn variants(&'p self, data: &'p syn::DataEnum, bodies: &[&'p Body]) -> Vec<Variant<'p>> {
        let mut variants: Vec<Variant> = Vec::new();
        for (number, declared) in data.variants.iter().enumerate() {
            let options = Options::parse(
                &declared.attrs,
                Owner::Variant,
                &self.input.generics,
                self.mistakes,
            );
            let (ident, name) = (&declared.ident, options.variant_name(&declared.ident));
            if let Some(Via::Wire(word)) = &options.via {
                self.lacks_conversion::<()>(word);
            } else if options.flatten && options.via.is_none() && declared.fields.len() != 1 {
                self.mistakes.at(
                    ident,
                    "to be flattened, a variant must hold one enum, or name one with `via`",
                );
            } else if !options.flatten
                && variants.iter().any(|other| !other.options.flatten && other.name == name)
            {
                self.mistakes.at(
                    ident,
                    format!(
                        "another variant is called `{name}` in JSON: add `json(name = \"...\")`"
                    ),
                );
            }
            let record = Record::new(
                self,
                code!(Self::#ident),
                &declared.fields,
                bodies.get(number).copied(),
            );
            variants.push(Variant { declared, name, options, record });
        }
        variants
    }
}
