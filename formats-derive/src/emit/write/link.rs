//! Solving relations for the fields that they compute, and checking them afterwards.

use proc_macro2::{Ident, TokenStream};
use syn::spanned::Spanned;

use super::Writing;
use crate::emit::codec::is_nonzero;
use crate::emit::facts::Facts;
use crate::emit::formula::{amount, term};
use crate::emit::guard::guard;
use crate::emit::measure::measure;
use crate::emit::scope::{Home, Side, numbered};
use crate::model::codec::{Codec, Holder, Layer, Leaf};
use crate::model::formula::Formula;
use crate::model::link::{Link, Relation, Site};
use crate::model::place::Entry;
use crate::model::schedule::Way;
use crate::model::types::is_constant_path;

/// A variable of the macro's own, one for each relation.
fn sited(name: &str, site: Site) -> Ident {
    numbered(&format!("{name}{}_", site.field), site.layer)
}

impl Writing<'_> {
    fn codec_at(&self, site: Site) -> &Codec {
        self.body.fields[site.field].codec().expect("a relation is stated by a codec")
    }

    /// `code`, with `__value` for what the first `layers` leave of the subject of `link`, if anything.
    fn with_contents(&self, link: &Link, layers: usize, code: TokenStream) -> TokenStream {
        let (field, stored) = (&self.body.fields[link.subject], numbered("stored", link.subject));
        let value = if field.checksum().is_some() {
            code!((*#stored))
        } else {
            self.scope.place(link.subject)
        };
        let optional =
            self.codec_at(link.site()).layers[..layers].iter().filter(|layer| match layer {
                Layer::When { default, .. } => default.is_none(),
                _ => layer.holder().is_some() || layer.is_optional(),
            });
        let code = optional.fold(code, |code, _| code!(if let __p::Some(__value) = __p::Of::value(__value).held(__value) { #code }));
        code!({ let __value = &#value; #code })
    }

    /// `code`, with `__count` for the number of items that `link` is about.
    fn with_items(&self, link: &Link, code: TokenStream) -> TokenStream {
        let list = self
            .codec_at(link.site())
            .layers
            .iter()
            .position(|layer| matches!(layer, Layer::List { .. }))
            .unwrap_or(0);
        self.with_contents(link, list, code!(let __count = __p::List::count(__value); #code))
    }

    pub(super) fn grow(&self, link: &Link) -> TokenStream {
        let (table, ahead) = (
            link.place.within(&self.scope.place(link.source)),
            link.place.entry.as_ref().map_or(0, |entry| entry.ahead),
        );
        self.with_items(link, code!(at self.body.fields[link.source].span() => __p::List::grow(&mut #table, __count + #ahead);))
    }

    /// Targets go in the order of their fields, whenever they are written.
    pub(super) fn tickets(&self) -> TokenStream {
        let mut links: Vec<&Link> = self
            .body
            .links
            .iter()
            .filter(|link| matches!(link.relation, Relation::At(_)))
            .collect();
        links.sort_by_key(|link| link.site());
        let tickets = links.into_iter().map(|link| {
            let (ticket, subject, codec) = (
                sited("ticket", link.site()),
                &self.body.fields[link.subject],
                self.codec_at(link.site()),
            );
            let take = match link.per_item {
                false => code!(#ticket = __writer.tickets(1);),
                true if codec.layers[..link.layer]
                    .iter()
                    .any(|layer| matches!(layer, Layer::Convert { .. }))
                    || subject.member.is_none() =>
                {
                    TokenStream::new()
                }
                true => {
                    let home = self.homes[link.subject].replace(Home::Stored);
                    let take = self.with_items(link, code!(#ticket = __writer.tickets(__count);));
                    self.homes[link.subject].set(home);
                    take
                }
            };
            code!(let mut #ticket = __p::Ticket::NONE; #take)
        });
        tickets.collect()
    }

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
    fn rounded(&self, link: &Link, formula: &Formula, record: TokenStream) -> TokenStream {
        let (term, current, keep) =
            (term(formula, &link.place), self.current(link), self.keeps(link));
        code!(__p::Rounded { record: #record, term: #term, current: #current, keep: #keep })
    }

    /// The formula of `link` as a function of its source, with the operands that its subject met.
    fn term(&self, link: &Link) -> TokenStream {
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

    /// The integer at the place of `link`, if it has one.
    fn current(&self, link: &Link) -> TokenStream {
        let table = link.place.within(&self.scope.place(link.source));
        let unknown = |place: TokenStream| code!(__p::Of::value(&#place).unknown(&#place));
        let Some(Entry { index, ahead, members }) = &link.place.entry else {
            return unknown(table);
        };
        let unknown = unknown(code!(#table[#index + #ahead] #(.#members)*));
        code!((if __p::Sides(&#table, &(#index + #ahead)).index_fails() { __p::None } else { #unknown }))
    }

    /// Whether a value that will do is left as it is.
    fn keeps(&self, link: &Link) -> bool {
        let shares = |other: &&Link| {
            other.site() != link.site() && other.place.as_use().overlaps(&link.place.as_use())
        };
        self.body.fields[link.source].member.is_some()
            || self.body.links.iter().filter(shares).any(|other| other.formula().is_some())
    }

    fn source(&self, link: &Link) -> TokenStream {
        let (name, stored, keep) =
            (link.place.label(), self.body.fields[link.source].member.is_some(), self.keeps(link));
        code!(__p::Source { name: #name, stored: #stored, keep: #keep })
    }

    /// `code`, made from the place of `link` as far as its table, if that can be changed.
    fn editing(&self, link: &Link, code: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let (variable, code) =
            (numbered("field", link.source), code(link.place.within(&code!((*__root)))));
        match self.scope.home(link.source) {
            Home::Working => code!(if let __p::Some(__root) = #variable.edit() { #code }),
            _ => code!({ let __root = &mut #variable; #code }),
        }
    }

    /// What `change` makes of the place of `link`, if that can be changed.
    fn change(&self, link: &Link, change: impl FnOnce(&TokenStream) -> TokenStream) -> TokenStream {
        self.editing(link, |table| match &link.place.entry {
            Some(Entry { index, ahead, members }) => {
                let (entries, change) = (entries(&table), change(&code!((*__entry) #(.#members)*)));
                code!(if let __p::Some(__entry) = #entries.get_mut(#index + #ahead) { #change })
            }
            None => change(&table),
        })
    }

    /// The same for every entry of its table.
    pub(super) fn each_place(
        &self,
        link: &Link,
        change: impl FnOnce(&TokenStream) -> TokenStream,
    ) -> TokenStream {
        self.editing(link, |table| match &link.place.entry {
            Some(Entry { members, .. }) => {
                let (entries, change) = (entries(&table), change(&code!((*__entry) #(.#members)*)));
                code!(for __entry in #entries { #change })
            }
            None => change(&table),
        })
    }

    pub(super) fn note_part(&self, link: &Link) -> TokenStream {
        let stored = numbered("stored", link.source);
        let (written, stored) = (
            link.place.within(&self.scope.place(link.source)),
            link.place.within(&code!((*#stored))),
        );
        match &link.place.entry {
            Some(Entry { members, .. }) => code! {
                for __index in (0..).take_while(|__index: &usize| __p::Sides(&#stored, __index).has_entry()) {
                    __p::Of::value(&#stored[__index] #(.#members)*).note(&#written[__index] #(.#members)*, &#stored[__index] #(.#members)*, __writer);
                }
            },
            None if link.formula().is_some() => {
                code!(__p::Of::value(&#stored).note(&#written, &#stored, __writer);)
            }
            // It may lie in a packed struct.
            None => {
                code!(__p::Of::value(&{ #written }).note_at(&{ #written }, &{ #stored }, &raw const #stored, __writer);)
            }
        }
    }

    /// Sets the source of `link` so that its relation gives `__result`.
    fn fit(&self, link: &Link) -> TokenStream {
        let (field, subject) = (&self.body.fields[link.source], &self.body.fields[link.subject]);
        let change = match &link.relation {
            Relation::Count(formula)
            | Relation::BitLen(formula)
            | Relation::Len { formula, .. }
            | Relation::At(formula)
            | Relation::TagNumber(formula) => {
                let wanted = match link.relation {
                    Relation::TagNumber(_) => code!(
                        __p::Of::value(&__result)
                            .unknown(&__result)
                            .and_then(|__tag| __p::Number::amount(&__tag).get())
                    ),
                    _ => code!(__p::Some(__result)),
                };
                let (current, source, term) =
                    (self.current(link), self.source(link), self.term(link));
                let assign = self.change(
                    link,
                    |place| code!(__p::Of::value(&#place).assign(&mut #place, __solution);),
                );
                return code! { at formula.expr.span() =>
                    if let (__p::Some(__current), __p::Some(__result)) = (#current, #wanted) {
                        if let __p::Some(__solution) = __writer.solve(#source, __current, #term, __result)? { #assign }
                    }
                };
            }
            Relation::Tag => {
                self.change(link, |place| code!(at subject.span() => #place = __result;))
            }
            Relation::Flag { present } => {
                self.change(link, |place| code!(#place = __result == #present;))
            }
            Relation::Mask { mask, present } => {
                let mask =
                    self.scope.evaluate(mask, link.subject, self.scope.fault(&subject.label));
                let change = self.change(link, |place| {
                    code! {
                        if (#place & __mask != 0) != __set {
                            #place = if __set { #place | __mask } else { #place & !__mask };
                        }
                    }
                });
                code!(let (__mask, __set) = (#mask, __result == #present); #change)
            }
            Relation::Null => {
                // Where the offset decides, one for a target that is there must start as more than zero.
                let decides = matches!(self.codec_at(link.site()).layers[link.layer], Layer::When { ref holder, .. } if !holder.is_option);
                let change = self.change(
                    link,
                    |place| code!(__p::Of::value(&#place).nullify(&mut #place, __result);),
                );
                code!(if !__result || #decides { #change })
            }
        };
        if field.member.is_some() { code!(if __writer.computes() { #change }) } else { change }
    }

    /// Moves the source of `link` to where its formula gives a length, for expressions that are to see
    /// it. An offset of variable width starts from the narrowest, so that what is stored has no say.
    pub(super) fn first_guess(&self, link: &Link) -> Option<TokenStream> {
        let formula =
            link.formula().filter(|_| link.operands().into_iter().all(is_constant_path))?;
        let is_there =
            !self.codec_at(link.site()).layers[..link.layer].iter().any(|layer| match layer {
                Layer::UnlessNull { .. } => false,
                _ => {
                    layer.holder().is_some()
                        || matches!(layer, Layer::Marker(_) | Layer::Convert { .. })
                }
            });
        let is_varint = self.body.fields[link.source]
            .codec()
            .is_some_and(|codec| matches!(codec.leaf, Leaf::With(_) | Leaf::Vbr(_)));
        let afresh = matches!(link.relation, Relation::At(_)) && is_there && is_varint;
        let (current, term) = (self.current(link), term(formula, &link.place));
        let assign =
            self.change(link, |place| code!(__p::Of::value(&#place).assign(&mut #place, __guess);));
        let guess = code!(if let __p::Some(__guess) = #current.and_then(|__current| __p::first_guess(__current, #term, #afresh)) { #assign });
        match &link.place.entry {
            None => Some(guess),
            Some(Entry { index, .. }) => {
                let is_stored = self.body.fields[link.subject].member.is_some()
                    && self.body.fields[link.subject].is_free();
                (afresh && is_stored)
                    .then(|| self.with_items(link, code!(for #index in 0..__count { #guess })))
            }
        }
    }

    /// Solves `link` from the value of its subject.
    pub(super) fn relate(&self, link: &Link) -> TokenStream {
        let (codec, fit, field) =
            (self.codec_at(link.site()), self.fit(link), &self.body.fields[link.subject]);
        let result = match (&link.relation, codec.layers.get(link.layer), &codec.leaf) {
            (Relation::Tag | Relation::TagNumber(_), ..) => {
                code!(at field.span() => __p::Some(__formats::Tagged::tag(__value)))
            }
            (Relation::Count(_), _, Leaf::Text(text)) if link.layer + 1 == codec.layers.len() => {
                let text = self.scope.evaluate(text, link.subject, self.scope.fault(&field.label));
                code!(at field.span() => __p::Some(__p::Encoding::count(&#text, __value) as u64))
            }
            (Relation::Count(_), ..) => {
                code!(at field.span() => __p::Some(__p::List::count(__value) as u64))
            }
            (_, Some(Layer::When { default: Some(default), .. }), _) => {
                let default =
                    self.scope.evaluate(default, link.subject, self.scope.fault(&field.label));
                code!(at field.span() => __p::presence_beside(__value, &#default))
            }
            (_, Some(Layer::When { .. }), _) => {
                code!(at field.span() => __p::Of::value(__value).presence(__value))
            }
            _ => code!(__p::Some(__p::Of::value(__value).held(__value).is_some())),
        };
        let result = self.with_contents(link, link.layer, code!(__found = #result;));
        code!(let mut __found = __p::None; #result if let __p::Some(__result) = __found { #fit })
    }

    /// Solves `link` if its subject can be measured, and otherwise says that its source is not known.
    pub(super) fn estimate(&self, link: &Link) -> TokenStream {
        let (codec, known, fit) =
            (self.codec_at(link.site()), numbered("known", link.source), self.fit(link));
        let (first, unit) = if matches!(link.relation, Relation::BitLen(_)) {
            (link.layer, code!(exact_bits))
        } else {
            (link.layer + 1, code!(exact_bytes))
        };
        let measure = measure(codec, first, Some(&code!(__value)));
        let size = self.with_contents(
            link,
            link.layer,
            code!(__found = #measure.#unit(); #known &= __found.is_some();),
        );
        let padded = match &link.relation {
            Relation::Len { formula, padded: true } => {
                let rounded = self.scope.with(
                    link.operands(),
                    link.subject,
                    self.rounded(link, formula, code!(())),
                );
                Some(code!(let __result = __p::Stated::<u64>::room(&#rounded, __result);))
            }
            _ => None,
        };
        code!(let mut __found = __p::None; #size if let __p::Some(__result) = __found { #padded #fit })
    }

    /// `code` for each `__result` that was recorded at `site`.
    fn each_result(&self, site: Site, code: TokenStream) -> TokenStream {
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

    /// Solves `link` from what was recorded.
    pub(super) fn solve(&self, link: &Link) -> TokenStream {
        let (fit, known) = (self.fit(link), numbered("known", link.source));
        let Relation::At(_) = &link.relation else {
            let solve = self.each_result(link.site(), fit);
            return if self.schedule.reservation(link.source).is_some() {
                code!(if !#known { #solve })
            } else {
                solve
            };
        };
        let by_hand = code!(let __result = __writer.position_of(__result); #fit);
        if self.body.is_observed(link) {
            return self.each_result(link.site(), by_hand);
        }
        let (current, source, blank, nonzero) =
            (self.current(link), self.source(link), self.blank_of(link), self.is_nullable(link));
        let (term, by_linker) = (self.term(link), sited("linked", link.site()));
        let clear =
            self.change(link, |place| code!(__p::Of::value(&#place).nullify(&mut #place, false);));
        let can_change = self.change(link, |_| code!(__can_change = true;));
        let solve = self.each_result(link.site(), code! {
            let mut __can_change = false;
            #can_change
            let __blank = if __can_change { #blank } else { __p::None };
            if #current.is_some_and(|__current| __writer.link_source(#source, __current, #term, __blank, #nonzero, __result)) {
                #clear
            } else {
                #by_linker = false;
                #by_hand
            }
        });
        code!(let mut #by_linker = true; #solve)
    }

    /// Whether the offset at the place of `link` says that there is no target by being zero.
    fn is_nullable(&self, link: &Link) -> TokenStream {
        match self.body.null_of(link).map(|null| &self.codec_at(null.site()).layers[null.layer]) {
            Some(Layer::UnlessNull { holder: Holder { probe, .. }, .. }) => {
                code!(#probe.may_be_absent())
            }
            Some(_) => code!(true),
            None => code!(false),
        }
    }

    /// Where the offset that `link` computes has been left blank, if that is known.
    fn blank_of(&self, link: &Link) -> TokenStream {
        let (spot, slot, none) =
            (numbered("spot", link.source), numbered("slot", link.source), code!(__p::None));
        let Some(codec) = self.body.fields[link.source].codec() else { return none };
        let facts = |first| Facts { codec, side: Side::Write, asks_items: true }.from(first);
        let is_ordered =
            |layers: &[Layer]| layers.iter().all(|layer| matches!(layer, Layer::Ordered(_)));
        let is_plain = matches!(codec.leaf, Leaf::Plain { context: None });
        let member = |facts: TokenStream, holder: TokenStream, member: &syn::Member| {
            let name = code!(#member).to_string();
            code!(and_then(|__spot| __p::member_at(__spot, #facts, __p::Of::value(&#holder).members(), #name)))
        };
        let (root, start) =
            (self.scope.place(link.source), code!(#slot.spot().map(|(__spot, _)| __spot)));
        match (self.schedule.way(link.source), link.place.members.as_slice(), &link.place.entry) {
            (Way::Blank, ..) => {
                let facts = facts(codec.layers.len());
                code!(__p::Some((#spot, #facts)))
            }
            (Way::Slot, [], None) => {
                let facts = facts(0);
                code!(#start.map(|__spot| (__spot, #facts)))
            }
            (Way::Slot, [only], None) if is_plain && is_ordered(&codec.layers) => {
                let member = member(facts(0), root, only);
                code!(#start.#member)
            }
            (Way::Slot, [], Some(Entry { index, ahead, members })) => {
                let list = codec.layers.iter().position(|layer| !matches!(layer, Layer::Before(_)));
                let item = match list.map(|list| (list, &codec.layers[list])) {
                    Some((list, Layer::List { extent, .. }))
                        if extent.ends_with_its_items()
                            && is_ordered(&codec.layers[list + 1..]) =>
                    {
                        facts(list + 1)
                    }
                    None if is_plain => code!(__p::Of::found(|| &#root[0]).writes()),
                    _ => return none,
                };
                let within = match members.as_slice() {
                    [] => code!(map(|__spot| (__spot, #item))),
                    [only] if is_plain => member(item.clone(), code!(#root[0]), only),
                    _ => return none,
                };
                code!(#slot.spot().and_then(|__slot| __p::entry_at(__slot, #item, #index + #ahead, __p::List::count(&#root))).#within)
            }
            _ => none,
        }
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
            code!(#current.map_or(__p::Amount::Impossible, |__current| __p::term::Term::value(#term, __p::Number::amount(&__current))))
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
            code!(if let __p::Some(__current) = #current.filter(|_| #is_nullable) { __writer.require_nonzero(__p::Number::amount(&__current))?; })
        });
        let check = self.scope.with([relation], site.field, code!(('__check: { let __stated = #stated; __p::Stated::confirm(&__stated, __result, __writer) })));
        let index = codec.index_at(site.layer).into_iter();
        let check = code!((#check) #(.map_err(|__error| __error.within(#index)))*);
        code!(#nonzero if let __p::Err(__error) = #check { return __p::Err(__p::within(__error, #label)); })
    }
}

/// The entries of `table`, if they can be changed.
fn entries(table: &TokenStream) -> TokenStream {
    code!(({ let __entry = __p::Of::found(|| &#table[0]); __p::Of::value(&#table).entries(&mut #table, __entry) }))
}
