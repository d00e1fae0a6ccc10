//! Reaching the field, or the part of one, that a link computes.

use proc_macro2::TokenStream;

use super::Writing;
use crate::emit::scope::Home;
use crate::emit::variables::numbered;
use crate::model::link::{Link, Relation};
use crate::model::place::Entry;

impl Writing<'_> {
    /// The integer at the place of `link`, if it has one.
    pub(super) fn current(&self, link: &Link) -> TokenStream {
        let table = link.place.within(&self.scope.place(link.source));
        let unknown = |place: TokenStream| code!(__p::Of::value(&#place).unknown(&#place));
        let Some(Entry { index, ahead, members }) = &link.place.entry else {
            return unknown(table);
        };
        let unknown = unknown(code!(#table[#index + #ahead] #(.#members)*));
        code! {
            (
                if __p::Sides(&#table, &(#index + #ahead)).index_fails() {
                    __p::None
                } else {
                    #unknown
                }
            )
        }
    }

    /// Whether a value that will do is left as it is.
    pub(super) fn keeps(&self, link: &Link) -> bool {
        let shares = |other: &&Link| {
            other.site() != link.site() && other.place.as_use().overlaps(&link.place.as_use())
        };
        self.body.fields[link.source].member.is_some()
            || self.body.links.iter().filter(shares).any(|other| other.formula().is_some())
    }

    pub(super) fn source(&self, link: &Link) -> TokenStream {
        let (name, stored, keep) =
            (link.place.label(), self.body.fields[link.source].member.is_some(), self.keeps(link));
        code!(__p::Source { name: #name, stored: #stored, keep: #keep })
    }

    /// `code`, made from the place of `link` as far as its table, if that can be changed.
    fn editing(&self, link: &Link, code: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        self.with_root(link, &code(link.place.within(&code!((*__root)))))
    }

    /// `code`, with `__root` for the source of `link`, if that can be changed.
    fn with_root(&self, link: &Link, code: &TokenStream) -> TokenStream {
        let variable = numbered("field", link.source);
        match self.scope.home(link.source) {
            Home::Working => code!(if let __p::Some(__root) = #variable.edit() { #code }),
            _ => code!({ let __root = &mut #variable; #code }),
        }
    }

    /// What `change` makes of the place of `link`, if that can be changed.
    pub(super) fn change(
        &self,
        link: &Link,
        change: impl FnOnce(&TokenStream) -> TokenStream,
    ) -> TokenStream {
        self.editing(link, |table| match &link.place.entry {
            Some(Entry { index, ahead, members }) => {
                let (entries, change) = (entries(&table), change(&code!((*__entry) #(.#members)*)));
                code!(if let __p::Some(__entry) = #entries.get_mut(#index + #ahead) { #change })
            }
            None => change(&table),
        })
    }

    /// What `change` makes of the place of `link`, unless the way there is through a shared pointer.
    pub(super) fn change_unless_shared(
        &self,
        link: &Link,
        change: impl FnOnce(&TokenStream) -> TokenStream,
    ) -> TokenStream {
        let code = link.place.members.iter().rfold(change(&code!((*__root))), |code, member| {
            code! {
                if let __p::Some(__root) = __p::Of::value(&*__root).unshared(__root) {
                    let __root = &mut __root.#member;
                    #code
                }
            }
        });
        self.with_root(link, &code)
    }

    /// What `change` makes of every entry of the table of `link`.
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
                    __p::Of::value(&#stored[__index] #(.#members)*).note(
                        &#written[__index] #(.#members)*, &#stored[__index] #(.#members)*, __writer
                    );
                }
            },
            None if link.formula().is_some() => {
                code!(__p::Of::value(&#stored).note(&#written, &#stored, __writer);)
            }
            None if matches!(link.relation, Relation::Named { .. }) => {
                code!(__p::Of::value(&#stored).note_flags(&#written, &#stored, __writer);)
            }
            // It may lie in a packed struct.
            None => {
                code! {
                    __p::Of::value(&{ #written }).note_at(
                        &{ #written }, &{ #stored }, &raw const #stored, __writer
                    );
                }
            }
        }
    }
}

/// The entries of `table`, if they can be changed.
fn entries(table: &TokenStream) -> TokenStream {
    code! {
        ({
            let __entry = __p::Of::found(|| &#table[0]);
            __p::Of::value(&#table).entries(&mut #table, __entry)
        })
    }
}
