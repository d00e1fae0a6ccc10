//! Values for each codec that is not a list.

use alloc::vec::Vec;
use core::fmt::Debug;

use super::lists::GenerateList;
use super::{Generate, GenerateField, Source};
use crate::codec::chain::Chained;
use crate::codec::convert::{Map, Outcome, Via};
use crate::codec::extent::CountPrefix;
use crate::codec::offset::{At, Inline, Nullable, Pointer};
use crate::codec::optional::{IfAnyLeft, Marker, When, WhenOr};
use crate::codec::plain::{Guarded, Indexed, Plain, Present, Shared, Untagged};
use crate::codec::reference::{Anchor, Repeat};
use crate::codec::region::{Delimited, Len, LenPrefix, Padded};
use crate::codec::scope::{FromEnd, FromStart, Ordered, Origin, Peek};
use crate::codec::step::{After, Before};
use crate::codec::{Base128, Bits, Bytes, Gap, Leb128, Spelled, Vbr, ZigZag};
use crate::formula::Amount;
use crate::{BitOrder, ByteOrder, Integer, Size, Tagged, Writer};

macro_rules! plain {
    ($($codec:ty),*) => {$(
        impl<'a, T: Generate<'a, C>, C> GenerateField<'a, T> for $codec {
            fn generate(&mut self, source: &mut Source<'a>) -> Option<T> {
                T::generate(source, &mut self.0)
            }

            fn size(&self) -> Size {
                T::SIZE
            }

            fn written(&mut self, value: &T, order: ByteOrder) -> Option<Vec<u8>> {
                // A context with anything in it might be changed by a trial write.
                if size_of::<C>() != 0 {
                    return None;
                }
                let mut bytes = Vec::new();
                let result = Writer::run(&mut bytes, |writer| {
                    writer.set_byte_order(order);
                    writer.set_bit_order(BitOrder::MsbFirst);
                    value.write(writer, &mut self.0)
                });
                result.is_ok().then_some(bytes)
            }
        }
    )*};
}
plain!(Plain<C>, Present<C>, Shared<'_, C>);

macro_rules! codecs {
    ($([$($generics:tt)*] $codec:ty => $type:ty, |$this:pat_param, $source:pat_param| $value:expr $(, size |$sized:ident| $size:expr)?;)*) => {$(
        impl<'a, $($generics)*> GenerateField<'a, $type> for $codec {
            fn generate(&mut self, $source: &mut Source<'a>) -> Option<$type> {
                let $this = self;
                $value
            }

            $(fn size(&self) -> Size {
                let $sized = self;
                $size
            })?
        }
    )*};
}

codecs! {
    [T: Integer] Bits => T, |this, source| (this.0 <= 128).then(|| source.integer(this.0)), size |this| Size::Bits(this.0.into());
    [T: Integer] Bytes => T, |this, source| (this.0 <= 16).then(|| source.integer(this.0 * 8)), size |this| Size::Bits(u64::from(this.0) * 8);
    [T: Generate<'a>, C] ZigZag<C> => T, |_, source| source.any();
    [T: Integer] Anchor => T, |_, source| Some(source.integer(8));
    [T: Generate<'a>, W] Repeat<W> => T, |_, source| source.any();
    [T, N, C: GenerateField<'a, T>] Chained<N, C> => Vec<T>,
        |this, source| Vec::generate_list(&mut CountPrefix((), ""), &mut this.inner, source);
    [T: From<&'a [u8]>] Gap => T, |this, source| Some(source.bytes(this.0).into());

    [T: Generate<'a, C> + Tagged<Tag = Tag>, Tag: PartialEq, C] Untagged<Tag, C> => T,
        |this, source| source.attempt(|source| T::generate(source, &mut this.1).filter(|value| value.tag() == this.0));

    [T, C: GenerateField<'a, T>] When<bool, C> => Option<T>, |this, source| if this.0 { this.1.generate(source).map(Some) } else { Some(None) };
    [T: Clone, C: GenerateField<'a, T>] WhenOr<T, C> => T, |this, source| this.0.clone().or_else(|| this.1.generate(source));
    [T, K, C: GenerateField<'a, T>] Marker<K, C> => Option<T>, |this, source| perhaps(&mut this.1, source);
    [T, C: GenerateField<'a, T>] IfAnyLeft<C> => Option<T>, |this, source| perhaps(&mut this.0, source);
    [T, P, C: GenerateField<'a, T>] Nullable<P, C> => Option<T>, |this, source| perhaps(&mut this.0, source);

    [T, C: GenerateField<'a, T>] Len<Amount, C> => T,
        |this, source| source.filling(this.len.get::<usize>().filter(|len| *len <= super::lists::LONGEST)?, &mut this.inner);
    [T, C: GenerateField<'a, T>] Padded<C> => T, |this, source| {
        source.padded = true;
        this.1.generate(source)
    };
    [T, C: GenerateField<'a, T>] Guarded<C> => T, |this, source| this.0.as_mut()?.generate(source),
        size |this| this.0.as_ref().map_or(Size::Variable, |codec| codec.size());
    [T, P, C: GenerateField<'a, T>] LenPrefix<P, C> => T, |this, source| source.nested(|source| this.inner.generate(source));
    [T, C: GenerateField<'a, T>] At<Amount, C> => T, |this, source| source.nested(|source| this.inner.generate(source));
    [T, P, C: GenerateField<'a, T>] Pointer<P, C> => T, |this, source| source.nested(|source| this.inner.generate(source));

    [T: TryFrom<W, Error: Debug>, W, C: GenerateField<'a, W>] Via<W, C> => T,
        |this, source| source.attempt(|source| this.0.generate(source)?.try_into().ok()), size |this| this.0.size();
    [T, W, O: Outcome<T>, F: FnMut(W) -> O, C: GenerateField<'a, W>] Map<W, F, C> => T,
        |this, source| source.attempt(|source| (this.convert)(this.inner.generate(source)?).into_result(0).ok()), size |this| this.inner.size();
}

impl<'a, T, C: GenerateField<'a, T>, F: FnMut(usize) -> C> GenerateField<'a, T> for Indexed<F> {
    fn generate(&mut self, source: &mut Source<'a>) -> Option<T> {
        self.next().generate(source)
    }

    fn seek(&mut self, index: usize) {
        self.index = index;
    }
}

fn perhaps<'a, T>(
    codec: &mut impl GenerateField<'a, T>,
    source: &mut Source<'a>,
) -> Option<Option<T>> {
    Some(if source.wants_more() { codec.generate(source) } else { None })
}

macro_rules! varints {
    ($($codec:ty),*) => {$(
        codecs! {
            [T: Integer] $codec => T, |_, source| Some(source.integer(128));
            [T: Integer] $codec => Spelled<T>, |this, source| {
                let value: T = source.integer(128);
                let needless = u32::from(source.between(0..=7_u8) == 0);
                Some(Spelled { value, groups: crate::codec::varint::Groups::needed(*this, value) + needless })
            };
        }
    )*};
}
varints!(Leb128, Base128, Vbr);

macro_rules! transparent {
    ($([$($generics:tt)*] $codec:ty => $inner:tt;)*) => {$(
        codecs! {
            [T, C: GenerateField<'a, T>, $($generics)*] $codec => T, |this, source| this.$inner.generate(source);
        }
    )*};
}
transparent! {
    [] Ordered<C> => 1;
    [] FromEnd<C> => 0;
    [] FromStart<C> => 0;
    [] Origin<C> => 0;
    [] Peek<C> => 0;
    [S] Before<S, C> => 1;
    [S] After<S, C> => 1;
    [] Inline<C> => 1;
    [K] Delimited<K, C> => 1;
}
