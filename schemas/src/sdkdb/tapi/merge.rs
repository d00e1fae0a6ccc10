//! TAPI keeps one item for each name, both on import and on reading.

use alloc::vec::Vec;

use hashbrown::HashMap;

use crate::sdkdb::{Library, Members};

type Key<'t> = Option<(&'t [u8], &'t [u8])>;

pub(super) fn merge_repeats(library: &mut Library<'_>) {
    merge(&mut library.typedefs, |item| named(&item.name), |_, _| {});
    merge(
        &mut library.globals,
        |global| named(&global.item.name),
        |first, later| {
            first.item.access = first.item.access.min(later.item.access);
            first.item.linkage = first.item.linkage.max(later.item.linkage);
        },
    );
    merge(
        &mut library.classes,
        |class| named(&class.item.name),
        |first, later| append(&mut first.members, later.members),
    );
    merge(
        &mut library.protocols,
        |protocol| named(&protocol.item.name),
        |first, later| append(&mut first.members, later.members),
    );
    merge(
        &mut library.categories,
        |category| Some((&category.class, &category.item.name)),
        |first, later| append(&mut first.members, later.members),
    );
    // An export has no USRs, and its enums are not all one.
    merge(
        &mut library.enums,
        |each| named(&each.usr).filter(|_| !each.usr.is_empty()),
        |first, later| first.constants.extend(later.constants),
    );
}

fn named(name: &[u8]) -> Key<'_> {
    Some((name, &[]))
}

fn append<'a>(first: &mut Members<'a>, later: Members<'a>) {
    first.protocols.extend(later.protocols);
    first.methods.extend(later.methods);
    first.properties.extend(later.properties);
    first.ivars.extend(later.ivars);
}

fn merge<T>(items: &mut Vec<T>, key: impl Fn(&T) -> Key<'_>, absorb: impl Fn(&mut T, T)) {
    let (mut seen, mut kept) = (HashMap::with_capacity(items.len()), 0);
    let place = |item| {
        let place = key(item).map_or(kept, |key| *seen.entry(key).or_insert(kept));
        kept = kept.max(place + 1);
        place
    };
    let places: Vec<usize> = items.iter().map(place).collect();
    drop(seen);
    if kept < items.len() {
        for (item, place) in core::mem::take(items).into_iter().zip(places) {
            match items.get_mut(place) {
                Some(first) => absorb(first, item),
                None => items.push(item),
            }
        }
    }
}
