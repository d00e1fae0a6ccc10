//! Lists that end where their extent says.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{borrow::Cow, boxed::Box, rc::Rc, string::String, vec::Vec};

use super::{GenerateField, Source};
use crate::codec::extent::{BitLen, Count, CountPrefix, Extent, Fitting, ToEnd};
use crate::codec::items::{AllItems, Items};
use crate::codec::list::List;
use crate::codec::plain::Plain;
use crate::codec::terminator::{Terminal, Terminator, Trimmed, Until, Verdict, trimmed};
use crate::codec::{Latin1, Utf16};
use crate::facts::Facts;
use crate::facts::order::Order;
use crate::formula::{Amount, Number};
use crate::{ByteOrder, Seq, Size};

/// A stated length above this is given up on, in the hope of a smaller one.
pub(super) const LONGEST: usize = 1 << 16;

pub trait GenerateExtent<T> {
    /// How many items of this size to make, given the room in the region.
    fn count(&mut self, item: Size, room: Option<usize>, source: &mut Source<'_>) -> Option<usize>;

    /// Whether `item` may stand in the list.
    fn allows<'a>(
        &mut self,
        _item: &T,
        _last: bool,
        _codec: &mut impl GenerateField<'a, T>,
    ) -> bool {
        true
    }
}

/// How many items of this size take `bits`, if that can be told.
fn fitting(bits: Option<usize>, item: Size) -> Option<usize> {
    let Size::Bits(item) = item else { return None };
    bits?.checked_div(item as usize)
}

/// Whether `item` is known to be written as something that starts with `bytes`.
fn starts_with<'a, T>(codec: &mut impl GenerateField<'a, T>, item: &T, bytes: &[u8]) -> bool {
    let mut trials = [ByteOrder::Big, ByteOrder::Little]
        .into_iter()
        .filter_map(|order| codec.written(item, order));
    trials.any(|written| written.starts_with(bytes) || bytes.starts_with(&written))
}

fn any_up_to(room: Option<usize>, item: Size, source: &mut Source<'_>) -> usize {
    match fitting(room.map(|room| room * 8), item) {
        Some(most) if source.flip() => most - source.len(most),
        most => source.len(most.unwrap_or(usize::MAX)),
    }
}

impl<T> GenerateExtent<T> for Count<Amount> {
    fn count(&mut self, item: Size, _: Option<usize>, source: &mut Source<'_>) -> Option<usize> {
        // Items of a fixed size cannot multiply, so a declaration may ask for many.
        self.0.get::<usize>().filter(|count| {
            *count <= if item == Size::Variable { source.fuel + 8 } else { LONGEST }
        })
    }
}

impl<T, P> GenerateExtent<T> for CountPrefix<P> {
    fn count(&mut self, _: Size, _: Option<usize>, source: &mut Source<'_>) -> Option<usize> {
        Some(source.len(usize::MAX))
    }
}

impl<T> GenerateExtent<T> for Fitting {
    fn count(&mut self, item: Size, room: Option<usize>, source: &mut Source<'_>) -> Option<usize> {
        source.padded = false;
        match (room, item) {
            (Some(room), Size::Variable) => {
                Some((source.between(0..=room * 8) >> source.between(0..=4)).max(room.min(1)))
            }
            _ => GenerateExtent::<T>::count(&mut ToEnd::default(), item, room, source),
        }
    }
}

impl<T> GenerateExtent<T> for ToEnd {
    fn count(&mut self, item: Size, room: Option<usize>, source: &mut Source<'_>) -> Option<usize> {
        if core::mem::take(&mut source.padded) && source.flip() {
            return Some(any_up_to(room, item, source));
        }
        let count =
            fitting(room.map(|room| room * 8), item).unwrap_or_else(|| source.len(usize::MAX));
        let shortfall = core::mem::take(&mut source.shortfall);
        let change = fitting(Some(shortfall.unsigned_abs() * 8), item).unwrap_or(0);
        Some(if shortfall < 0 { count.saturating_sub(change) } else { count + change })
    }
}

impl<T> GenerateExtent<T> for BitLen<Amount> {
    fn count(&mut self, item: Size, _: Option<usize>, source: &mut Source<'_>) -> Option<usize> {
        let bits = self.bits.get::<usize>().filter(|bits| *bits <= LONGEST)?;
        Some(fitting(Some(bits), item).unwrap_or_else(|| source.len(bits)))
    }
}

impl<T, K: Terminal> GenerateExtent<T> for Terminator<K> {
    fn count(&mut self, item: Size, room: Option<usize>, source: &mut Source<'_>) -> Option<usize> {
        Some(any_up_to(room, item, source))
    }

    fn allows<'a>(&mut self, item: &T, _: bool, codec: &mut impl GenerateField<'a, T>) -> bool {
        let facts =
            codec.size().bytes().map_or(Facts::NOTHING, |bytes| Facts::number(bytes as u64, false));
        let order = Order { byte: Some(ByteOrder::Big), bit: None };
        self.constant
            .spell(facts, order)
            .is_ok_and(|bytes| !starts_with(codec, item, bytes.as_ref()))
    }
}

impl<T> GenerateExtent<T> for Trimmed {
    fn count(&mut self, item: Size, room: Option<usize>, source: &mut Source<'_>) -> Option<usize> {
        Some(any_up_to(room, item, source))
    }

    fn allows<'a>(&mut self, item: &T, last: bool, codec: &mut impl GenerateField<'a, T>) -> bool {
        !(last && starts_with(codec, item, &[self.fill]))
    }
}

impl<T, V: Verdict, F: FnMut(&T) -> V, const BEFORE: bool> GenerateExtent<T>
    for Until<T, F, BEFORE>
{
    fn count(&mut self, _: Size, _: Option<usize>, source: &mut Source<'_>) -> Option<usize> {
        Some(source.len(usize::MAX) + usize::from(!BEFORE))
    }

    fn allows<'a>(&mut self, item: &T, last: bool, _: &mut impl GenerateField<'a, T>) -> bool {
        self.ends_with(item) == Some(last && !BEFORE)
    }
}

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot be generated as a list of what `{C}` makes"
)]
pub trait GenerateList<'a, C>: Sized {
    type Item;

    fn generate_list(
        extent: &mut impl GenerateExtent<Self::Item>,
        codec: &mut C,
        source: &mut Source<'a>,
    ) -> Option<Self>;
}

impl<'a, L: GenerateList<'a, C>, E: GenerateExtent<L::Item>, C> GenerateField<'a, L>
    for Items<E, C>
{
    fn generate(&mut self, source: &mut Source<'a>) -> Option<L> {
        L::generate_list(&mut self.0, &mut self.1, source)
    }
}

impl<'a, L: GenerateList<'a, C> + List, C> GenerateField<'a, L> for AllItems<C> {
    fn generate(&mut self, source: &mut Source<'a>) -> Option<L> {
        match (L::LEN, self.0) {
            (Some(len), _) => L::generate_list(&mut Count(len.amount()), &mut self.1, source),
            (None, Some(fill)) => L::generate_list(&mut trimmed(fill), &mut self.1, source),
            (None, None) => L::generate_list(&mut ToEnd::default(), &mut self.1, source),
        }
    }
}

impl<'a, T, C: GenerateField<'a, T>> GenerateList<'a, C> for Vec<T> {
    type Item = T;

    fn generate_list(
        extent: &mut impl GenerateExtent<T>,
        codec: &mut C,
        source: &mut Source<'a>,
    ) -> Option<Self> {
        let count = extent.count(codec.size(), source.room.take(), source)?;
        let mut item = |index, source: &mut Source<'a>| {
            codec.seek(index);
            codec.generate(source).filter(|item| extent.allows(item, index + 1 == count, codec))
        };
        (0..count)
            .map(|index| source.nested(|source| source.attempt(|source| item(index, source))))
            .collect()
    }
}

macro_rules! from_vec {
    ($([$($generics:tt)*] $list:ty: $item:ty => $convert:expr;)*) => {$(
        impl<'a, C: GenerateField<'a, $item>, $($generics)*> GenerateList<'a, C> for $list {
            type Item = $item;

            fn generate_list(extent: &mut impl GenerateExtent<$item>, codec: &mut C, source: &mut Source<'a>) -> Option<Self> {
                Vec::generate_list(extent, codec, source).and_then($convert)
            }
        }
    )*};
}

fn collected<T, L: FromIterator<T>>(items: Vec<T>) -> Option<L> {
    Some(items.into_iter().collect())
}

from_vec! {
    [T, const N: usize] [T; N]: T => |items| items.try_into().ok();
    [T, Context] Seq<'a, T, Context>: T => collected;
    [T] Box<[T]>: T => collected;
    [T] Rc<[T]>: T => collected;
    [T: Ord] BTreeSet<T>: T => collected;
    [K: Ord, V] BTreeMap<K, V>: (K, V) => collected;
}
#[cfg(target_has_atomic = "ptr")]
from_vec! {
    [T] alloc::sync::Arc<[T]>: T => collected;
}
#[cfg(feature = "std")]
from_vec! {
    [T: Eq + core::hash::Hash, S: core::hash::BuildHasher + Default] std::collections::HashSet<T, S>: T => collected;
    [K: Eq + core::hash::Hash, V, S: core::hash::BuildHasher + Default] std::collections::HashMap<K, V, S>: (K, V) => collected;
}

/// Text of a suitable number of `U`s, given the units that spell each character.
fn text<'a, U: super::Generate<'a>>(
    extent: &mut impl GenerateExtent<U>,
    source: &mut Source<'a>,
    spell: impl Fn(char) -> Option<Vec<U>>,
) -> Option<String> {
    let (mut left, mut text) = (extent.count(U::SIZE, source.room.take(), source)?, String::new());
    while left > 0 {
        let (character, len) = source.attempt(|source| {
            let character = if source.between(0..=7_u8) == 0 {
                source.any()?
            } else {
                char::from(source.between(b' '..=b'~'))
            };
            let units = spell(character).filter(|units| units.len() <= left)?;
            units
                .iter()
                .all(|unit| extent.allows(unit, units.len() == left, &mut Plain(())))
                .then_some((character, units.len()))
        })?;
        text.push(character);
        left -= len;
    }
    Some(text)
}

fn utf8<'a>(extent: &mut impl GenerateExtent<u8>, source: &mut Source<'a>) -> Option<String> {
    text(extent, source, |character| Some(character.encode_utf8(&mut [0; 4]).as_bytes().into()))
}

fn utf16<'a>(extent: &mut impl GenerateExtent<u16>, source: &mut Source<'a>) -> Option<String> {
    text(extent, source, |character| Some(character.encode_utf16(&mut [0; 2]).into()))
}

fn latin1<'a>(extent: &mut impl GenerateExtent<u8>, source: &mut Source<'a>) -> Option<String> {
    text(extent, source, |character| Some([u8::try_from(character).ok()?].into()))
}

fn bytes<'a>(extent: &mut impl GenerateExtent<u8>, source: &mut Source<'a>) -> Option<&'a [u8]> {
    let count = extent.count(Size::Bits(8), source.room.take(), source)?;
    let mut byte = |last, source: &mut Source<'a>| {
        Some(source.byte()).filter(|byte| extent.allows(byte, last, &mut Plain(())))
    };
    let bytes = (1..=count)
        .map(|number| source.attempt(|source| byte(number == count, source)))
        .collect::<Option<_>>()?;
    Some(source.keep(bytes))
}

fn borrowed_utf8<'a>(
    extent: &mut impl GenerateExtent<u8>,
    source: &mut Source<'a>,
) -> Option<&'a str> {
    let text = utf8(extent, source)?;
    str::from_utf8(source.keep(text.into_bytes())).ok()
}

macro_rules! strings {
    ($($make:ident, $codec:ty, $unit:ty => $($string:ty),*;)*) => {$($(
        impl<'a> GenerateList<'a, $codec> for $string {
            type Item = $unit;

            fn generate_list(extent: &mut impl GenerateExtent<$unit>, _: &mut $codec, source: &mut Source<'a>) -> Option<Self> {
                $make(extent, source).map(Into::into)
            }
        }
    )*)*};
}
strings! {
    bytes, Plain<()>, u8 => &'a [u8], Cow<'a, [u8]>;
    borrowed_utf8, Plain<()>, u8 => &'a str;
    utf8, Plain<()>, u8 => String, Box<str>, Cow<'a, str>;
    utf16, Utf16, u16 => String, Cow<'a, str>;
    latin1, Latin1, u8 => String, Cow<'a, str>;
}

impl<'a, L: GenerateList<'a, C>, Context, C> GenerateList<'a, C> for crate::Lazy<'a, L, Context> {
    type Item = L::Item;

    fn generate_list(
        extent: &mut impl GenerateExtent<L::Item>,
        codec: &mut C,
        source: &mut Source<'a>,
    ) -> Option<Self> {
        L::generate_list(extent, codec, source).map(Self::from)
    }
}
