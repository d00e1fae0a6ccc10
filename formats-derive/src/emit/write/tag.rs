//! Writing what chooses a variant, and checking that it would.

use proc_macro2::TokenStream;
use syn::Expr;

use super::{Number, Piece, Writing};
use crate::emit::codec::{Emitter, Extras};
use crate::emit::run;
use crate::emit::scope::{Home, Scope};
use crate::emit::select::{select, tag_value};
use crate::emit::variables::numbered;
use crate::model::run::{bits, is_patchable, parts};
use crate::model::schedule::Way;
use crate::model::types;
use crate::model::variant::{Enum, Tag, Variant};

/// The variant at `index` of an enum.
pub struct TagWriter<'c> {
    pub data: &'c Enum,
    pub index: usize,
}

impl TagWriter<'_> {
    pub fn is_patchable(&self) -> bool {
        self.data.tag.as_ref().is_some_and(|tag| is_patchable(&tag.codec))
    }

    /// Checks that a reader who finds `__tag` would choose the variant. This writes its marker.
    fn check(&self, scope: Scope) -> Option<TokenStream> {
        let (variants, index) = (&self.data.variants, self.index);
        // The macro has already found distinct literals to be distinct.
        let is_literal = |variant: &Variant| {
            variant.condition.is_none()
                && matches!(&variant.tag, Tag::One(tag) if types::literal(tag).is_some())
        };
        if is_literal(&variants[index])
            && variants[..index]
                .iter()
                .all(|earlier| is_literal(earlier) || matches!(earlier.tag, Tag::Other))
        {
            return None;
        }
        let has_marker = |other: usize, marker: &Expr| match variants[index]
            .marker
            .as_ref()
            .filter(|_| other != index)
        {
            Some(own) => {
                let own = scope.evaluate(own, 0, scope.fault(""));
                code!(__p::is_shadowed(#own, #marker, __writer)?)
            }
            None => code!(__p::put_marker(#marker, #other == #index, __writer)?),
        };
        let chosen = select(
            self.data,
            scope,
            has_marker,
            |other, _| if other == index { code!(true) } else { code!(false) },
            code!(false),
        );
        Some(code! {
            let __chosen = #chosen;
            if !__chosen {
                __writer.object(__p::other_variant(__writer.here(), __p::View(&__tag).datum()))?;
            }
        })
    }
}

impl Writing<'_> {
    pub(super) fn write_tag(&self, tag: &TagWriter, way: Way) -> Vec<Piece> {
        let Some(field) = &tag.data.tag else {
            return vec![Piece::Loud(self.settle_tag(tag), Some(0))];
        };
        let (spot, start) = (numbered("spot", 0), self.start(0).filter(|_| self.body.holds_tag()));
        let (settled, value, opening) = match way {
            Way::Now => (self.settle_tag(tag), code!(__tag), None),
            _ => (
                TokenStream::new(),
                code!(__p::blank()),
                Some(code!(let mut #spot = __writer.spot();)),
            ),
        };
        let (ty, starts) = (&field.ty, start.iter());
        let write = Emitter::new(self.scope, &field.codec, Extras::default()).used(
            0,
            |codec| code!(__writer.unnamed::<#ty>(#codec, &#value)?),
            self.scope.fault(""),
        );
        let alone = code! {
            #(let #starts = __writer.here();)* #opening if __place == __p::TagPlace::Here {
                #write;
            }
        };
        let write = match parts(&field.codec).filter(|parts| bits(parts).is_multiple_of(8)) {
            Some(parts) => {
                let value = if way == Way::Now { Ok(value) } else { Err(spot) };
                Piece::Number(Number {
                    label: String::new(),
                    is_ignored: false,
                    parts,
                    value,
                    start,
                    is_tag: true,
                    alone,
                })
            }
            None => Piece::Loud(alone, crate::model::size::of_codec(&field.codec).bits()),
        };
        vec![Piece::Quiet(settled), write]
    }

    /// Fills in a tag that was left blank.
    pub(super) fn close_tag(&self, tag: &TagWriter) -> TokenStream {
        let part = tag.data.tag.as_ref().and_then(|field| parts(&field.codec)?.pop());
        let (settled, patch) = (
            self.settle_tag(tag),
            part.map(|part| run::patch("", &part, &numbered("spot", 0), &code!(__tag))),
        );
        code!(#settled if __place == __p::TagPlace::Here { #patch })
    }

    /// Puts the final tag in `__tag`.
    fn settle_tag(&self, tag: &TagWriter) -> TokenStream {
        let (holder, stored) =
            (self.body.holds_tag().then(|| self.scope.place(0)), numbered("stored", 0));
        let value = match (&tag.data.tag, &tag.data.variants[tag.index].tag) {
            (None, _) => code!(let __tag = ();),
            (Some(field), own) => {
                let value = if let Tag::One(own) = own {
                    tag_value(own)
                } else {
                    code!(__p::HoldsTag::tag(&#holder))
                };
                let ty = &field.ty;
                code!(let __tag: #ty = #value;)
            }
        };
        let may_change = holder.is_some()
            && self.body.fields[0].member.is_some()
            && self.scope.home(0) != Home::Stored;
        let unchanged = may_change.then(|| code! {
            if __place == __p::TagPlace::Elsewhere && __p::Of::value(#stored).differ(#stored, &#holder) {
                __writer.refuse_stale()?;
            }
        });
        let check = tag.check(self.scope);
        code!(#value #unchanged #check)
    }
}
