//! Offsets: the order of their targets, and what the linker needs to fill them in.

use proc_macro2::TokenStream;

use super::{Writing, sited};
use crate::emit::facts::Facts;
use crate::emit::scope::{Home, Side};
use crate::emit::variables::numbered;
use crate::model::codec::{Holder, Layer, Leaf};
use crate::model::link::{Link, Relation};
use crate::model::place::Entry;
use crate::model::schedule::Way;

impl Writing<'_> {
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

    /// Whether the offset at the place of `link` says that there is no target by being zero.
    pub(super) fn is_nullable(&self, link: &Link) -> TokenStream {
        match self.body.null_of(link).map(|null| &self.codec_at(null.site()).layers[null.layer]) {
            Some(Layer::UnlessNull { holder: Holder { probe, .. }, .. }) => {
                code!(#probe.may_be_absent())
            }
            Some(_) => code!(true),
            None => code!(false),
        }
    }

    /// Where the offset that `link` computes has been left blank, if that is known.
    pub(super) fn blank_of(&self, link: &Link) -> TokenStream {
        let (spot, slot, none) =
            (numbered("spot", link.source), numbered("slot", link.source), code!(__p::None));
        let Some(codec) = self.body.fields[link.source].codec() else { return none };
        let facts = |first| Facts { codec, side: Side::Write, asks_items: true }.from(first);
        let is_ordered =
            |layers: &[Layer]| layers.iter().all(|layer| matches!(layer, Layer::Ordered(_)));
        let is_plain = matches!(codec.leaf, Leaf::Plain { context: None });
        let member = |facts: TokenStream, holder: TokenStream, member: &syn::Member| {
            let name = code!(#member).to_string();
            code! {
                and_then(
                    |__spot| __p::member_at(
                        __spot, #facts, __p::Of::value(&#holder).members(), #name
                    )
                )
            }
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
                code! {
                    #slot.spot().and_then(
                        |__slot| __p::entry_at(
                            __slot, #item, #index + #ahead, __p::List::count(&#root)
                        )
                    ).#within
                }
            }
            _ => none,
        }
    }
}
