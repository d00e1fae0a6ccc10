//! Solving relations for the fields that they compute.

use proc_macro2::TokenStream;
use syn::spanned::Spanned;

use super::{Writing, sited};
use crate::emit::formula::term;
use crate::emit::measure::measure;
use crate::emit::variables::numbered;
use crate::model::codec::{Codec, Layer, Leaf};
use crate::model::link::{Link, Relation, Site};
use crate::model::place::Entry;
use crate::model::types::is_constant_path;

impl Writing<'_> {
    pub(super) fn codec_at(&self, site: Site) -> &Codec {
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
        let code = optional.fold(code, |code, _| {
            code! {
                if let __p::Some(__value) = __p::Of::value(__value).held(__value) { #code }
            }
        });
        code!({ let __value = &#value; #code })
    }

    /// `code`, with `__count` for the number of items that `link` is about.
    pub(super) fn with_items(&self, link: &Link, code: TokenStream) -> TokenStream {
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
        self.with_items(
            link,
            code! { at self.body.fields[link.source].span() =>
                __p::List::grow(&mut #table, __count + #ahead);
            },
        )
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
                        if let __p::Some(__solution) = __writer.solve(#source, __current, #term, __result)? {
                            #assign
                        }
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
            Relation::Named { flags, contains, present } => self.change_unless_shared(link, |place| {
                code!(__p::Of::value(&#place).set_flags(&mut #place, #flags, #contains, __result == #present);)
            }),
            Relation::Null => {
                // If the offset decides, it cannot start as zero for a target that is there.
                let layer = &self.codec_at(link.site()).layers[link.layer];
                let decides = matches!(layer, Layer::When { holder, .. } if !holder.is_option);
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
        if self.body.may_be_pinned(link) {
            return None;
        }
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
        let guess = code! {
            if let __p::Some(__guess) = #current.and_then(|__current| __p::first_guess(__current, #term, #afresh)) { #assign }
        };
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
        code! {
            let mut __found = __p::None; #size if let __p::Some(__result) = __found { #padded #fit }
        }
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
            let __is_linked = match #current {
                __p::Some(__current) => __writer.link_source(#source, __current, #term, __blank, #nonzero, __result),
                __p::None => false,
            };
            if __is_linked {
                #clear
            } else {
                #by_linker = false;
                #by_hand
            }
        });
        code!(let mut #by_linker = true; #solve)
    }
}
