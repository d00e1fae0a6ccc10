//! A `Lazy` on the wire: as the type that it holds, as a list and as an enum.

use super::{Lazy, Storage};
use crate::codec::ReadField;
use crate::codec::extent::{Extent, WriteExtent};
use crate::codec::items::{ReadList, WriteList};
use crate::codec::list::List;
use crate::codec::plain::Plain;
use crate::error::misuse;
use crate::facts::Facts;
use crate::read::{Deferred, Given, Trail};
use crate::traits::tagged::{DecodeVariant, EncodeVariant, TagPlace, Tagged};
use crate::write::Guessable;
use crate::{Decode, Encode, ErrorKind, Mode, Reader, Result, Sink, Writer};

impl<'a, T: Decode<'a, C>, C: Clone> Lazy<'a, T, C> {
    /// Where nothing else says where the value ends, reading it does.
    fn pass(given: Given, reader: &mut Reader<'a, impl Mode>, context: &C) -> Result<Self> {
        if reader.is_backward() {
            return Err(misuse::not_backward(reader.offset()));
        }
        reader.require_boundary()?;
        let (place, allocated) = (reader.defer().with(given), reader.allocated());
        reader.nested(|reader| given.read::<T, C>(reader, &mut context.clone()))?;
        reader.release_since(allocated);
        Ok(Self(Storage::Input(place, context.clone())))
    }

    /// Has `write` write the value, or else keeps what can be kept of one that cannot be read.
    fn write_as<'w, S: Sink>(
        &self,
        writer: &mut Writer<'w, S>,
        write: impl FnOnce(&T, &mut Writer<'w, S>) -> Result<()>,
    ) -> Result<()> {
        writer.require_boundary()?;
        let error =
            match writer.on_trail(matches!(self.0, Storage::Input(..)), |trail| self.load(trail)) {
                Ok(value) => return write(&value, writer),
                Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => return Err(error),
                Err(error) => error,
            };
        match (self.as_bytes(), &self.0) {
            (Some(bytes), _) => writer.bytes(bytes),
            (_, Storage::Input(place, _))
                if writer.leave_as_it_was(place.offset(), place.len()) =>
            {
                error.needed().into_iter().for_each(|needed| writer.keep_cut_off(needed));
                Ok(())
            }
            _ => Err(error),
        }
    }

    pub(super) fn given(&self) -> Given {
        if let Storage::Input(place, _) = &self.0 { place.given() } else { Given::Nothing }
    }
}

impl<'a, T: Decode<'a, C>, C: Clone> Decode<'a, C> for Lazy<'a, T, C> {
    const READS: Facts = Facts::NESTED.weighing(4);
    const DEFERS: bool = true;

    fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
        Self::pass(Given::Nothing, reader, context)
    }

    fn read_before_fill(_: u8, reader: &mut Reader<'a, impl Mode>, _: &mut C) -> Result<Self> {
        Err(misuse::not_deferrable(reader.offset()))
    }

    #[inline(always)]
    fn defer(place: Deferred<'a>, reader: &mut Reader<'a, impl Mode>, context: &C) -> Result<Self> {
        reader.pass_over::<T, C>(&place, context)?;
        Ok(Self(Storage::Input(place, context.clone())))
    }
}

impl<'a, T: Decode<'a, C> + Encode<C>, C: Clone> Encode<C> for Lazy<'a, T, C> {
    const WRITES: Facts = Facts::NESTED;

    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
        self.write_as(writer, |value, writer| value.write(writer, context))
    }
}

impl<'a, L: Decode<'a, C> + List, C: Clone> List for Lazy<'a, L, C> {
    type Item = L::Item;

    fn count(&self) -> usize {
        match self.given() {
            Given::Count(count) => count,
            _ => self.load(&mut Trail::default()).map_or(0, |list| list.count()),
        }
    }
}

impl<'a, L, C: Clone> ReadList<'a, Plain<C>> for Lazy<'a, L, C>
where
    L: Decode<'a, C> + List<Item: Decode<'a, C>>,
{
    type Item = <L as List>::Item;
    const ITEM: Facts = <Plain<C> as ReadField<'a, <L as List>::Item>>::FACTS;
    const DEFERS_LIST: bool = true;

    fn read_list(
        extent: &mut impl Extent<<L as List>::Item>,
        codec: &mut Plain<C>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        Self::pass(extent.given(<Self as ReadList<_>>::ITEM, reader)?, reader, &codec.0)
    }

    #[inline(always)]
    fn defer_list(
        place: Deferred<'a>,
        codec: &mut Plain<C>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        Self::defer(place, reader, &codec.0)
    }
}

impl<'a, L: Decode<'a, C> + WriteList<W>, C: Clone, W> WriteList<W> for Lazy<'a, L, C> {
    type Item = L::Item;
    const ITEM: Facts = L::ITEM;

    fn write_list(
        &self,
        extent: &mut impl WriteExtent<L::Item>,
        codec: &mut W,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let mut is_written = false;
        self.write_as(writer, |list, writer| {
            is_written = true;
            list.write_list(extent, codec, writer)
        })?;
        match self.given() {
            Given::Count(count) if !is_written => extent.begin(count, writer),
            _ => Ok(()),
        }
    }
}

fn pack<Tag: Guessable>(mut tag: Tag) -> Given {
    const { assert!(size_of::<Tag>() <= 16, "the tag of a `Lazy` has at most 16 bytes") };
    let (mut words, mut next) = ([0; 2], 0);
    tag.words(&mut |word| (words[next], next) = (*word, next + 1));
    Given::Tag(words)
}

/// The tag that was given, if one was.
#[inline]
pub(crate) fn unpack<Tag: Guessable>(given: Given) -> Option<Tag> {
    let Given::Tag(words) = given else { return None };
    let (mut tag, mut words) = (Tag::blank(), words.into_iter());
    tag.words(&mut |word| *word = words.next().unwrap_or(0));
    Some(tag)
}

impl<'a, T, C: Clone> DecodeVariant<'a, C> for Lazy<'a, T, C>
where
    T: Decode<'a, C> + DecodeVariant<'a, C, Tag: Guessable>,
{
    type Tag = T::Tag;
    const DEFERS_VARIANT: bool = true;

    fn read_variant(
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
        tag: Option<T::Tag>,
    ) -> Result<Self> {
        Self::pass(tag.map_or(Given::Nothing, pack), reader, context)
    }

    #[inline(always)]
    fn defer_variant(
        place: Deferred<'a>,
        reader: &mut Reader<'a, impl Mode>,
        context: &C,
        tag: T::Tag,
    ) -> Result<Self> {
        Self::defer(place.with(pack(tag)), reader, context)
    }
}

impl<'a, T: Decode<'a, C> + Tagged<Tag: Guessable>, C: Clone> Tagged for Lazy<'a, T, C> {
    type Tag = T::Tag;

    fn tag(&self) -> T::Tag {
        let own = || Some(self.load(&mut Trail::default()).ok()?.tag());
        unpack(self.given()).or_else(own).unwrap_or_else(Guessable::blank)
    }
}

impl<'a, T: Decode<'a, C> + EncodeVariant<C>, C: Clone> EncodeVariant<C> for Lazy<'a, T, C> {
    fn write_variant(
        &self,
        writer: &mut Writer<'_, impl Sink>,
        context: &mut C,
        tag: TagPlace,
    ) -> Result<()> {
        if matches!(self.0, Storage::Unreadable(_)) {
            return Err(writer.ambiguous("unreadable bytes have no tag"));
        }
        self.write_as(writer, |value, writer| value.write_variant(writer, context, tag))
    }
}
