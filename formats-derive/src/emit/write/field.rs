//! The steps in the life of one field: its variable, its value, its slot and its bytes.

use proc_macro2::TokenStream;

use super::{Number, Piece, Writing};
use crate::emit::checks::{presence_of, value_of};
use crate::emit::codec::{Emitter, Extras, abilities, stale_test};
use crate::emit::facts::Facts;
use crate::emit::measure::measure;
use crate::emit::read::skipped;
use crate::emit::run;
use crate::emit::scope::{Home, Side};
use crate::emit::variables::numbered;
use crate::model::codec::{Codec, Layer, Leaf};
use crate::model::field::{Derivation, Field, Role};
use crate::model::resolve::probe;
use crate::model::run::{bits, is_a_run, is_patchable, parts};
use crate::model::schedule::{Reservation, Way};
use crate::model::{size, types};

impl Writing<'_> {
    /// Gives a variable to a field that starts as what is stored, or as its default.
    pub(super) fn declare(&self, index: usize) -> TokenStream {
        let (body, field) = (self.body, &self.body.fields[index]);
        let (variable, stored, ty) =
            (numbered("field", index), numbered("stored", index), &field.ty);
        let is_whole = body.links.iter().any(|link| link.source == index && link.place.is_whole());
        let (home, value) = match &field.member {
            _ if !field.is_free() => return TokenStream::new(),
            None => (
                Home::Variable,
                code!(at field.span() => __p::identity::<#ty>(__p::Default::default())),
            ),
            Some(_) if is_whole && types::is_scalar(ty) => (Home::Variable, code!(*#stored)),
            Some(_)
                if body.is_linked(index) || body.is_corrected(index) || body.is_computed(index) =>
            {
                let abilities = abilities(&probe(ty));
                (Home::Working, code!(at field.span() => __p::Working::new(#stored, #abilities)))
            }
            Some(_) => return TokenStream::new(),
        };
        self.homes[index].set(home);
        let (label, probe) = (&field.label, code!(__p::Of::value(&#variable)));
        let recall = body.has_spare_bits(index).then(|| {
            code! {
                if let __p::Some(__old) = __writer.recall(#label, #probe.unknown(&#variable)) {
                    #probe.assign(&mut #variable, __old);
                }
            }
        });
        code!(let mut #variable = #value; #recall)
    }

    pub(super) fn compute(&self, index: usize) -> TokenStream {
        let (field, scope) = (&self.body.fields[index], self.scope);
        let (variable, stored, ty, label) =
            (numbered("field", index), numbered("stored", index), &field.ty, &field.label);
        let value = match (&field.role, field.derivation()) {
            (Role::Skip(value), _) => skipped(field, value.as_deref(), scope, index),
            // Asking for a position is not free, and a wide number holds any.
            (Role::Position, _)
                if self.body.uses_of(index).is_empty()
                    && field.asserts.is_empty()
                    && !matches!(types::integer(ty), Some(..32)) =>
            {
                code! { at field.span() =>
                    if __writer.is_heard() {
                        __writer.position_as()?
                    } else {
                        __p::Default::default()
                    }
                }
            }
            (Role::Position, _) => code!(at field.span() => __writer.position_as()?),
            (_, Some(derivation)) => {
                let (found, blank) = (self.derive(index, derivation), self.blank(index));
                let found = match derivation {
                    Derivation::Value(_) => {
                        code! {
                            {
                                let __found = #found;
                                __writer.computed(#label, __found, __p::Of::<#ty>::TYPE.stand_in())?
                            }
                        }
                    }
                    Derivation::Checksum { .. } => {
                        let matters = !field.codec().is_some_and(is_patchable)
                            || !self.body.uses_of(index).is_empty();
                        code! {
                            match #found {
                                __p::Some(__sum) => __sum,
                                __p::None => {
                                    if #matters || __writer.is_heard() {
                                        __writer.miss_contents();
                                    } #blank
                                }
                            }
                        }
                    }
                };
                let found = self.if_present(index, found);
                match field.member {
                    Some(_) => {
                        code! { at field.span() =>
                            if __writer.computes() { #found } else { __p::Clone::clone(#stored) }
                        }
                    }
                    None => found,
                }
            }
            _ => return self.foretell(index),
        };
        self.homes[index].set(Home::Variable);
        code!(let mut #variable: #ty = #value;)
    }

    fn derive(&self, index: usize, derivation: &Derivation) -> TokenStream {
        let slot = numbered("slot", index);
        let guessed =
            self.schedule.reservation(index).map_or(code!(false), |_| code!(#slot.is_guessed()));
        match derivation {
            Derivation::Value(value) => {
                value_of(&self.body.fields[index], value, self.scope, usize::MAX)
            }
            Derivation::Checksum { .. } => self
                .coverages
                .of(index)
                .map(|coverage| coverage.sum(self.body, self.scope, &guessed))
                .unwrap_or_default(),
        }
    }

    /// `value` for a computed field if that is there, and otherwise what the reader makes of its absence.
    fn if_present(&self, index: usize, value: TokenStream) -> TokenStream {
        let (field, stored) = (&self.body.fields[index], numbered("stored", index));
        let evaluate = |expr| self.scope.evaluate(expr, index, self.scope.fault(&field.label));
        let layers = field.codec().into_iter().flat_map(|codec| &codec.layers);
        let default = layers
            .filter_map(|layer| {
                if let Layer::When { default, .. } = layer { default.as_ref() } else { None }
            })
            .next();
        let is_present = match (presence_of(field), field.codec().and_then(Codec::condition)) {
            (Some(condition), _) => evaluate(condition),
            _ if field.checksum().is_none() || types::optional(&field.ty).is_none() => {
                return value;
            }
            _ if field.member.is_some() => code!(#stored.is_some()),
            (_, Some(condition)) => evaluate(condition),
            (_, None) => return value,
        };
        let absent = default.map_or(code!(at field.span() => __p::Default::default()), evaluate);
        code!(if #is_present { #value } else { #absent })
    }

    /// What stands in for a computed field that is there.
    fn blank(&self, index: usize) -> TokenStream {
        self.present(index, |ty| code!(__writer.either(#ty.stand_in(), #ty.default_value())?))
    }

    /// What `make` gives for the type of the field at `index`, or for what that holds if it is an `Option`.
    fn present(&self, index: usize, make: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let ty = &self.body.fields[index].ty;
        let value = make(probe(types::optional(ty).unwrap_or(ty)));
        if types::optional(ty).is_some() { code!(__p::Some(#value)) } else { value }
    }

    /// Sets a peeked field to what the reader will find.
    fn foretell(&self, index: usize) -> TokenStream {
        let (field, variable) = (&self.body.fields[index], numbered("field", index));
        let (ty, label) = (probe(&field.ty), &field.label);
        let Some(codec) = field.codec() else { return TokenStream::new() };
        let value = match self.scope.home(index) {
            Home::Working => code!(#variable.edit().filter(|_| __writer.computes())),
            _ => code!(__p::Some(&mut #variable)),
        };
        let call = |codec| {
            code! {
                if let __p::Some(__value) = #value {
                    __writer.within(
                        #label, |__writer| #codec.foretell(__value, #ty.guessable(), __writer)
                    )?
                }
            }
        };
        let foretold =
            Emitter::new(self.scope, codec, Extras { relied_on: true, ..Extras::default() }).used(
                index,
                |codec| {
                    let call = call(code!(__peek));
                    code!({ let __peek = #codec; #call })
                },
                self.scope.fault(label),
            );
        code!(#foretold;)
    }

    pub(super) fn reserve(&self, reservation: &Reservation) -> TokenStream {
        let (index, field) = (reservation.field, &self.body.fields[reservation.field]);
        let (variable, stored, slot, known) = (
            numbered("field", index),
            numbered("stored", index),
            numbered("slot", index),
            numbered("known", index),
        );
        let links = reservation.links.iter().map(|link| &self.body.links[*link]);
        let (opening, guesses) = if field.is_free() {
            let (measured, estimates) = (
                reservation.measured,
                links.clone().filter(|_| reservation.measured).map(|link| self.estimate(link)),
            );
            let first_guesses: TokenStream =
                links.clone().filter_map(|link| self.first_guess(link)).collect();
            let guesses = links.map(|link| {
                self.each_place(
                    link,
                    |place| code!(__p::Of::value(&#place).guess(&mut #place, __writer)?;),
                )
            });
            let as_stated = field.member.as_ref().map(|_| code!(#known |= !__writer.computes();));
            (
                code!(let mut #known = #measured; #(#estimates)* #as_stated),
                code!(#first_guesses #(#guesses)*),
            )
        } else {
            let (ty, blank, guess) = (
                &field.ty,
                self.if_present(index, self.blank(index)),
                self.present(index, |ty| code!(#ty.guess_anew(__writer)?)),
            );
            let (is_stated, stated) = match field.member.is_some() && field.derivation().is_some() {
                true => (
                    code!(!__writer.computes()),
                    code!(at field.span() => if #known { __p::Clone::clone(#stored) } else),
                ),
                false => (code!(false), TokenStream::new()),
            };
            self.homes[index].set(Home::Variable);
            let is_there = types::optional(ty).map_or(code!(true), |_| code!(#variable.is_some()));
            (
                code!(let #known = #is_stated; let mut #variable: #ty = #stated { #blank };),
                code!(if #is_there { #variable = #guess; }),
            )
        };
        let (mut room, mut mark) = (code!(__p::Room::Unknown), None);
        if let Some(codec) = field.codec().filter(|_| !reservation.needed) {
            room = self.room(reservation, codec);
            mark = self.coverages.before(index);
            self.places
                .borrow_mut()
                .extend(mark.iter().chain([&slot]).map(|place| (index, place.clone())));
        }
        let (mark, start) =
            (mark.into_iter(), self.start(index).filter(|_| !reservation.needed).into_iter());
        code! {
            #opening
            #(let mut #mark = __writer.mark();)*
            #(let #start = __writer.here();)*
            let mut #slot = __writer.slot(#known, #room)?;
            if #slot.is_guessed() { #guesses }
        }
    }

    fn room(&self, reservation: &Reservation, codec: &Codec) -> TokenStream {
        let (index, fields) = (reservation.field, &self.body.fields);
        let (place, facts) =
            (self.scope.place(index), Facts { codec, side: Side::Write, asks_items: true }.from(0));
        let (measure, is_number) = (
            measure(codec, 0, Some(&code!((&#place)))),
            codec.layers.iter().all(|layer| matches!(layer, Layer::Ordered(_))),
        );
        // Bits after a slot of unknown width would not know their place in a byte.
        let has_bits = fields[index..]
            .iter()
            .filter_map(Field::codec)
            .any(|codec| matches!(codec.leaf, Leaf::Bits(_) | Leaf::Vbr(_)));
        let is_whole = reservation.links.iter().all(|link| self.body.links[*link].place.is_whole())
            && fields[index].checksum().is_none();
        let open = (is_number && is_whole && !has_bits).then(|| code!(.or_open()));
        code!(__p::Room::of(#measure, #facts) #open)
    }

    pub(super) fn write_field(&self, index: usize, way: Way) -> Vec<Piece> {
        let field = &self.body.fields[index];
        let (spot, slot, start, value) = (
            numbered("spot", index),
            numbered("slot", index),
            self.start(index),
            self.scope.place(index),
        );
        if way == Way::Blank {
            self.places.borrow_mut().push((index, spot.clone()));
        }
        let starts = start.iter().filter(|_| way != Way::Slot);
        let opening = code!(#(let #starts = __writer.here();)*);
        let pieces = match (&field.role, self.tag) {
            (Role::Tag, Some(tag)) => self.write_tag(tag, way),
            (Role::Data { codec, .. }, _)
                if !(field.is_peeked() && self.body.is_computed(index) && field.is_free()) =>
            {
                let (recorders, width) = (self.recorders(index), size::of_codec(codec).bits());
                let gathering = self
                    .coverages
                    .targets(index)
                    .map(|covered| code!(let #covered = __p::Covered::empty();));
                let parts = parts(codec).filter(|_| way != Way::Slot);
                let write = match (way, &parts) {
                    (_, Some(parts)) if is_a_run(parts) => TokenStream::new(),
                    (Way::Blank, Some(parts)) => {
                        let (lead, write) = (
                            bits(&parts[..parts.len() - 1]),
                            self.put(index, codec, &code!(__p::blank())),
                        );
                        code!(let mut #spot = __writer.spot().plus(#lead); #write)
                    }
                    (Way::Slot, _) => {
                        let write = self.heard(index, self.put(index, codec, &value));
                        code!(if !#slot.is_left() { #write })
                    }
                    _ => self.heard(index, self.put(index, codec, &value)),
                };
                let alone = code!(#opening #recorders #gathering #write);
                vec![match parts {
                    Some(parts) => {
                        let value = if way == Way::Now { Ok(value) } else { Err(spot) };
                        Piece::Number(Number {
                            label: field.label.clone(),
                            is_ignored: self.body.is_ignored(index),
                            parts,
                            value,
                            start,
                            is_tag: false,
                            alone,
                        })
                    }
                    None => Piece::Loud(alone, width),
                }]
            }
            _ => vec![Piece::Loud(opening, Some(0))],
        };
        self.marked(index, pieces)
    }

    fn emitter<'e>(&'e self, index: usize, codec: &'e Codec) -> Emitter<'e> {
        let field = &self.body.fields[index];
        let relied_on = self.body.is_linked(index)
            || field.derivation().is_some()
            || !self.body.uses_of(index).is_empty();
        Emitter::new(
            self.scope,
            codec,
            Extras {
                recorders: self.recorded(index),
                covered: self.coverages.targets(index),
                relied_on,
            },
        )
    }

    /// A false value may be to blame for a fault.
    fn fault(label: &str, otherwise: TokenStream) -> TokenStream {
        code!({ __writer.refuse(__p::within(__p::fault(__writer.here()), #label))?; #otherwise })
    }

    fn put(&self, index: usize, codec: &Codec, value: &TokenStream) -> TokenStream {
        let field = &self.body.fields[index];
        let (label, ty) = (&field.label, &field.ty);
        let is_computed = !field.is_free() || self.body.is_linked(index);
        let method = if is_computed { code!(computed_field) } else { code!(field) };
        let call = |codec| match label.is_empty() {
            true => code!(at field.span() => __writer.unnamed::<#ty>(#codec, &#value)?),
            false => code!(at field.span() => __writer.#method::<#ty>(#label, #codec, &#value)?),
        };
        let write =
            self.emitter(index, codec).used(index, call, Self::fault(label, TokenStream::new()));
        code!(#write;)
    }

    /// `write`, after which the field's variable has what its own writer has corrected.
    fn heard(&self, index: usize, write: TokenStream) -> TokenStream {
        if !self.body.is_corrected(index) || self.scope.home(index) != Home::Working {
            return write;
        }
        let paths: Vec<_> = self.body.uses_of(index).into_iter().map(|used| used.path).collect();
        let (variable, is_stale, label) =
            (numbered("field", index), stale_test(&paths), &self.body.fields[index].label);
        let seen = self.schedule.seen_early.iter().filter(|(field, _)| *field == index);
        let mut seen: Vec<_> = seen.map(|(_, used)| used.path.clone()).collect();
        let mut was_stale = stale_test(&seen);
        if self.schedule.reservation(index).is_some() {
            // A guess is solved for afterwards, and must have been written as it is.
            seen.extend(
                self.body
                    .links
                    .iter()
                    .filter(|link| link.source == index)
                    .map(|link| link.place.as_use().path),
            );
            let (slot, was_guess_changed) = (numbered("slot", index), stale_test(&seen));
            was_stale = code!(if #slot.is_guessed() { #was_guess_changed } else { #was_stale });
        }
        code! {
            let __heard = #variable.listen(__writer);
            #write
            #variable.hear(#label, __heard, [#was_stale, #is_stale], __writer)?;
        }
    }

    pub(super) fn close(&self, index: usize) -> TokenStream {
        let (field, slot, value) =
            (&self.body.fields[index], numbered("slot", index), self.scope.place(index));
        let Some(reservation) = self.schedule.reservation(index) else {
            let part = field.codec().and_then(|codec| parts(codec)?.pop());
            return match (part, self.tag) {
                (Some(part), _) => {
                    run::patch(&field.label, &part, &numbered("spot", index), &value)
                }
                (None, tag) => tag
                    .filter(|_| matches!(field.role, Role::Tag))
                    .map(|tag| self.close_tag(tag))
                    .unwrap_or_default(),
            };
        };
        let settle = |place: &TokenStream| {
            code! {
                __p::Of::value(&#place).settle(&mut #slot, &#place, __writer)?;
            }
        };
        let settled = match (field.is_free(), types::optional(&field.ty)) {
            (true, _) => reservation
                .links
                .iter()
                .map(|link| self.each_place(&self.body.links[*link], settle))
                .collect(),
            (false, None) => settle(&value),
            (false, Some(_)) => {
                let settle = settle(&code!((*__held)));
                code!(if let __p::Some(__held) = &#value { #settle })
            }
        };
        let fill = field.codec().filter(|_| !reservation.needed).map(|codec| {
            let (label, ty) = (&field.label, &field.ty);
            let call = |codec| {
                code! { at field.span() =>
                    __writer.fill_slot::<#ty>(&#slot, #label, #codec, &#value)?
                }
            };
            let fill = self.emitter(index, codec).used(
                index,
                call,
                Self::fault(label, code!(__p::Default::default())),
            );
            let (fill, places) =
                (self.heard(index, code!(let __moved = #fill;)), self.places.borrow());
            let later = places.iter().filter(|(before, _)| *before > index).map(|(_, place)| place);
            code! {
                if #slot.is_left() { __writer.return_to(&#slot); #fill #(#later.follow(__moved);)* }
            }
        });
        code!(#fill if #slot.is_guessed() { #settled })
    }

    /// Tells an enclosing writer which stored fields were written as something else.
    pub(super) fn notes(&self) -> Option<TokenStream> {
        let stored =
            self.body.fields.iter().enumerate().filter(|(_, field)| field.member.is_some());
        let notes = stored.flat_map(|(index, field)| {
            let (written, stored) = (self.scope.place(index), numbered("stored", index));
            let links = self
                .body
                .links
                .iter()
                .filter(|link| link.source == index && !link.place.is_whole());
            let parts: Vec<TokenStream> = links.map(|link| self.note_part(link)).collect();
            match self.scope.home(index) {
                _ if !parts.is_empty() => parts,
                Home::Variable if types::is_scalar(&field.ty) => {
                    vec![code!(__p::Of::value(#stored).note(&#written, #stored, __writer);)]
                }
                _ if matches!(field.role, Role::Skip(Some(_))) || field.is_peeked() => {
                    vec![code!(__writer.note_recomputed();)]
                }
                Home::Working if !self.body.is_linked(index) => Vec::new(),
                Home::Variable | Home::Working => {
                    vec![code!(__p::Of::value(#stored).note(&#written, #stored, __writer);)]
                }
                Home::Stored | Home::Nowhere => Vec::new(),
            }
        });
        let notes: Vec<TokenStream> = notes.collect();
        (!notes.is_empty()).then(|| code!(if __writer.is_heard() { #(#notes)* }))
    }
}
