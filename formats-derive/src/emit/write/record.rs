//! Recording what a codec finds of a relation, and checking that afterwards.

use proc_macro2::TokenStream;

use super::{Writing, sited};
use crate::emit::codec::is_nonzero;
use crate::emit::formula::{amount, term};
use crate::emit::guard::guard;
use crate::model::codec::Layer;
use crate::model::formula::Formula;
use crate::model::link::{Link, Relation, Site};
use crate::model::place::Entry;

impl Writing<'_> {
    fn sites(&self, field: usize) -> impl Iterator<Item = Site> {
        self.schedule.recorded.iter().copied().filter(move |site| site.field == field)
    }

    /// Declares what records the relations of a field.
    pub(super) fn recorders(&self, field: usize) -> TokenStream {
        let declare = |site: Site| {
            let (record, kind) = (
                sited("record", site),
                self.codec_at(site).index_at(site.layer).map_or(code!(One), |_| code!(Each)),
            );
            let is_presence = self
                .codec_at(site)
                .layers
                .get(site.layer)
                .is_some_and(|layer| layer.holder().is_some());
            let result = if is_presence { code!(bool) } else { code!(_) };
            let fixed =
                self.body.link_at(site).filter(|(_, link)| self.body.fixes_operands(link)).map(
                    |(_, link)| {
                        let (variable, term) = (sited("term", site), self.fresh_term(link));
                        self.fixed.borrow_mut().push(site);
                        code!(let #variable = #term;)
                    },
                );
            code!(let mut #record = __p::#kind::<#result>::empty(); #fixed)
        };
        self.sites(field).map(declare).collect()
    }

    /// What stands for each of them in its codec.
    pub(super) fn recorded(&self, field: usize) -> Vec<(usize, TokenStream)> {
        let recorder = |site: Site| {
            let (record, ticket, index) = (
                sited("record", site),
                sited("ticket", site),
                self.codec_at(site).index_at(site.layer),
            );
            let record = index.map_or(code!(&#record), |index| code!(#record.item(#index)));
            match self.body.link_at(site).map(|(_, link)| (link, &link.relation)) {
                Some((_, Relation::At(_))) => index.map_or(
                    code!((#record, #ticket)),
                    |index| code!((#record, #ticket.nth(#index))),
                ),
                Some((link, Relation::Len { formula, padded: true })) => {
                    self.rounded(link, formula, record)
                }
                _ => record,
            }
        };
        self.sites(field).map(|site| (site.layer, recorder(site))).collect()
    }

    /// The recorder of a padded length. The names in its formula must be bound.
    pub(super) fn rounded(
        &self,
        link: &Link,
        formula: &Formula,
        record: TokenStream,
    ) -> TokenStream {
        let (term, current, keep) =
            (term(formula, &link.place), self.current(link), self.keeps(link));
        code!(__p::Rounded { record: #record, term: #term, current: #current, keep: #keep })
    }

    /// The formula of `link` as a function of its source, with the operands that its subject met.
    pub(super) fn term(&self, link: &Link) -> TokenStream {
        let variable = sited("term", link.site());
        if self.fixed.borrow().contains(&link.site()) {
            code!(#variable)
        } else {
            self.fresh_term(link)
        }
    }

    fn fresh_term(&self, link: &Link) -> TokenStream {
        let term = link.formula().map(|formula| term(formula, &link.place));
        self.scope.with(link.operands(), link.subject, code!(#term))
    }

    /// `code` for each `__result` that was recorded at `site`.
    pub(super) fn each_result(&self, site: Site, code: TokenStream) -> TokenStream {
        let (record, index) = (
            sited("record", site),
            self.codec_at(site).index_at(site.layer).map_or(code!(_), |index| code!(#index)),
        );
        let entry = self
            .body
            .link_at(site)
            .and_then(|(_, link)| link.place.entry.as_ref())
            .map(|Entry { index: own, .. }| code!(let #own = #index;));
        code!(for (#index, __result) in #record.results() { #entry #code })
    }

    pub(super) fn verify(&self, site: Site) -> TokenStream {
        let (link, check) = (self.body.link_at(site).map(|(_, link)| link), self.check(site));
        let is_offset = |link: &Link| matches!(link.relation, Relation::At(_));
        let offset_beside = self
            .body
            .links
            .iter()
            .filter(|offset| is_offset(offset))
            .find(|offset| self.body.null_of(offset).is_some_and(|null| null.site() == site));
        match link {
            Some(link) if is_offset(link) && !self.body.is_observed(link) => {
                let by_linker = sited("linked", site);
                let check = self.each_result(
                    site,
                    code!(let __result = __writer.position_of(__result); #check),
                );
                code!(if !#by_linker { #check })
            }
            Some(link) if is_offset(link) => {
                self.each_result(site, code!(let __result = __writer.position_of(__result); #check))
            }
            // An offset that is left to the linker still reads as zero.
            _ if offset_beside.is_some() => self.each_result(site, code!(if !__result { #check })),
            _ => self.each_result(site, check),
        }
    }

    /// Checks that the relation at `site` gives `__result`.
    fn check(&self, site: Site) -> TokenStream {
        let (codec, label) = (self.codec_at(site), &self.body.fields[site.field].label);
        let Some(relation) = codec.relation(site.layer) else { return TokenStream::new() };
        let value = || {
            guard(relation, &code!(break '__check __writer.refuse(__p::fault(__writer.here()))))
                .code
        };
        let is_fixed = |(_, link): &(usize, &Link)| self.fixed.borrow().contains(&link.site());
        let fixed = self.body.link_at(site).filter(is_fixed).map(|(_, link)| {
            let (term, current) = (self.term(link), self.current(link));
            code! {
                #current.map_or(
                    __p::Amount::Impossible,
                    |__current| __p::term::Term::value(#term, __p::Number::amount(&__current))
                )
            }
        });
        let stated = match codec.layers.get(site.layer) {
            Some(Layer::When { .. }) => value(),
            Some(Layer::UnlessNull { .. }) => is_nonzero(relation),
            Some(_) => fixed.unwrap_or_else(|| amount(&Formula::new(relation.clone()))),
            None => {
                let tag = value();
                code!(__p::StatedTag(#tag))
            }
        };
        let null = self
            .body
            .link_at(site)
            .filter(|(_, link)| matches!(link.relation, Relation::At(_)))
            .and_then(|(_, link)| self.body.null_of(link));
        let nonzero = null.map(|null| {
            let (current, is_nullable) = (self.current(null), self.is_nullable(null));
            code! {
                if let __p::Some(__current) = #current.filter(|_| #is_nullable) {
                    __writer.require_nonzero(__p::Number::amount(&__current))?;
                }
            }
        });
        let check = self.scope.with(
            [relation],
            site.field,
            code! {
                ('__check: {
                    let __stated = #stated; __p::Stated::confirm(&__stated, __result, __writer)
                })
            },
        );
        let index = codec.index_at(site.layer).into_iter();
        let check = code!((#check) #(.map_err(|__error| __error.within(#index)))*);
        code! {
            #nonzero if let __p::Err(__error) = #check {
                return __p::Err(__p::within(__error, #label));
            }
        }
    }
}
