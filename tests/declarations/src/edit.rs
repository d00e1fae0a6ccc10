//! Changes to a value that leave its stored lengths, offsets and checksums out of date.

use std::borrow::Cow;

use formats::fuzz::Source;
use formats::{Decode, Seq};

/// A value that can be edited. The generator implements this for each declaration.
pub trait Edit {
    /// All of the value but the bits that the writer computes.
    fn data(&self) -> String;

    /// Changes some part of the value, taking what it needs from `donor`, which is valid too.
    fn edit(&mut self, _donor: &Self, _: &mut Source<'_>) {}
}

macro_rules! without_parts {
    ($($type:ty),*) => {$(
        impl Edit for $type {
            fn data(&self) -> String {
                format!("{self:?}")
            }
        }
    )*};
}

without_parts!(bool, u8, u16, u32, u64, usize, i8, i16, i32);
without_parts!([u8; 2], String, &str, &[u8], Cow<'_, str>);

impl<T: Edit> Edit for Option<T> {
    fn data(&self) -> String {
        self.as_ref().map_or("None".into(), |value| format!("Some({})", value.data()))
    }

    fn edit(&mut self, donor: &Self, source: &mut Source<'_>) {
        if let (Some(value), Some(donor)) = (self, donor) {
            value.edit(donor, source);
        }
    }
}

impl<T: Edit + ?Sized> Edit for Box<T> {
    fn data(&self) -> String {
        T::data(self)
    }

    fn edit(&mut self, donor: &Self, source: &mut Source<'_>) {
        T::edit(self, donor, source);
    }
}

impl<T: Edit> Edit for [T] {
    fn data(&self) -> String {
        list(self.iter().map(T::data))
    }

    fn edit(&mut self, donor: &Self, source: &mut Source<'_>) {
        if let Some((item, donor)) = pair(self, donor, source) {
            item.edit(donor, source);
        }
    }
}

impl<T: Edit> Edit for Vec<T> {
    fn data(&self) -> String {
        self[..].data()
    }

    fn edit(&mut self, donor: &Self, source: &mut Source<'_>) {
        self[..].edit(donor, source);
    }
}

impl<'a, T: Edit + Decode<'a> + Clone> Edit for Seq<'a, T> {
    fn data(&self) -> String {
        list(self.iter().map(|item| item.data()))
    }
}

/// Takes an item out of `items`, or puts in one of the donor's.
pub fn resize<T: Clone>(items: &mut Vec<T>, donor: &[T], source: &mut Source<'_>) {
    let index = source.between(0..=items.len());
    match source.pick(donor) {
        Some(item) if source.flip() => items.insert(index, item),
        _ if index < items.len() => drop(items.remove(index)),
        _ => items.clear(),
    }
}

/// Puts one of the donor's items in the place of one of `items`.
pub fn replace_item<T: Clone>(items: &mut [T], donor: &[T], source: &mut Source<'_>) {
    if let Some((item, donor)) = pair(items, donor, source) {
        item.clone_from(donor);
    }
}

/// Any item of each list.
fn pair<'t, T>(
    items: &'t mut [T],
    donor: &'t [T],
    source: &mut Source<'_>,
) -> Option<(&'t mut T, &'t T)> {
    let mut any = |len: usize| Some(source.between(0..=len.checked_sub(1)?));
    Some((&mut items[any(items.len())?], &donor[any(donor.len())?]))
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}
