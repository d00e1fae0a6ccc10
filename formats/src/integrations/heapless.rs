//! heapless: its `Vec` and `String`, as lists and text that need no allocator.

use heapless::{LenType, String, Vec};

use crate::codec::ReadField;
use crate::codec::extent::{BYTE, Extent, ToEnd, WriteExtent};
use crate::codec::items::{ReadList, WriteList, judges, read_items, take_plain};
use crate::codec::list::List;
use crate::codec::plain::{Plain, Shared};
use crate::codec::terminator::trimmed;
use crate::codec::text::not_utf8;
use crate::facts::{Facts, Measure};
use crate::layout::{Describe, Shape};
use crate::write::{Amend, Corrections};
use crate::{Datum, Decode, Encode, Error, ErrorKind, Mode, Reader, Result, Sink, Value, Writer};

const TOO_MANY: &str = "there are more items than the list has room for";

#[cold]
fn too_many(capacity: usize, found: Option<usize>, offset: u64) -> Error {
    let error = Error::new(ErrorKind::OutOfRange, offset).with_message(TOO_MANY);
    let error = error.with_expected(Datum::AtMost(capacity as u64));
    found.into_iter().fold(error, |error, found| error.with_found(found as u64))
}

impl<'a, T, C: ReadField<'a, T>, const N: usize, L: LenType> ReadList<'a, C> for Vec<T, N, L> {
    type Item = T;
    const ITEM: Facts = C::FACTS;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<T>,
        codec: &mut C,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        let (offset, mut items) = (reader.offset(), Self::new());
        let room_for =
            |count| if count <= N { Ok(()) } else { Err(too_many(N, Some(count), offset)) };
        if let Some(from_byte) =
            const { C::FROM_BYTE }.filter(|_| !judges(extent) && reader.at_boundary())
        {
            let bytes = extent.read_bytes(reader)?;
            room_for(bytes.len())?;
            reader.report_bytes(bytes, Value::Bytes(bytes));
            extent.close_bytes(reader)?;
            items.extend(bytes.iter().copied().map(from_byte));
            return Ok(items);
        }
        let count = extent.open(reader)?;
        count.map_or(Ok(()), room_for)?;
        if let Some((bytes, count)) = take_plain(count, extent, codec, reader)? {
            room_for(count)?;
            items.extend((0..count).map(|index| codec.load(bytes, index, reader.order())));
            return Ok(items);
        }
        read_items(
            count,
            extent,
            codec,
            reader,
            #[inline(always)]
            |item, _| items.push(item).map_err(|_| too_many(N, None, offset)),
        )?;
        Ok(items)
    }
}

impl<'a, const N: usize, L: LenType> ReadList<'a, Plain<()>> for String<N, L> {
    type Item = u8;
    const ITEM: Facts = BYTE;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<u8>,
        codec: &mut Plain<()>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        let offset = reader.offset();
        let copied: Vec<u8, N, L>;
        let text = if reader.at_boundary() {
            <&str>::read_list(extent, codec, reader)?
        } else {
            copied = Vec::read_list(extent, codec, reader)?;
            str::from_utf8(&copied).map_err(|_| not_utf8(&copied, offset))?
        };
        Self::try_from(text).map_err(|_| too_many(N, Some(text.len()), offset))
    }
}

/// On its own, each runs to the end of its region, and is written as what it dereferences to.
macro_rules! lists {
    ($([$($item:ident)?] $list:ty => $inner:ty, $context:ty, $is_bytes:expr, |$given:pat_param| $codec:expr;)*) => {$(
        impl<'a, $($item: Decode<'a, C>, C,)? const N: usize, L: LenType> Decode<'a, $context> for $list {
            const READS: Facts = Facts::list($is_bytes);

            #[inline(always)]
            fn read(reader: &mut Reader<'a, impl Mode>, $given: &mut $context) -> Result<Self> {
                Self::read_list(&mut ToEnd::default(), &mut $codec, reader)
            }

            #[inline(always)]
            fn read_before_fill(fill: u8, reader: &mut Reader<'a, impl Mode>, $given: &mut $context) -> Result<Self> {
                Self::read_list(&mut trimmed(fill), &mut $codec, reader)
            }
        }

        impl<$($item,)? C, const N: usize, L: LenType> Encode<C> for $list
        where
            $inner: Encode<C>,
        {
            const WRITES: Facts = Facts::list(<$inner>::IS_BYTES);
            const IS_BYTES: bool = <$inner>::IS_BYTES;

            #[inline(always)]
            fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
                <$inner as Encode<C>>::write(self, writer, context)
            }

            #[inline(always)]
            fn write_before_fill(list: &Self, fill: u8, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
                <$inner>::write_before_fill(list, fill, writer, context)
            }

            #[inline(always)]
            fn measured_size(list: &Self) -> Measure {
                <$inner>::measured_size(list)
            }
        }

        impl<$($item,)? C, const N: usize, L: LenType> WriteList<C> for $list
        where
            $inner: WriteList<C>,
        {
            type Item = <$inner as WriteList<C>>::Item;
            const ITEM: Facts = <$inner as WriteList<C>>::ITEM;

            #[inline(always)]
            fn write_list(&self, extent: &mut impl WriteExtent<Self::Item>, codec: &mut C, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                <$inner>::write_list(self, extent, codec, writer)
            }
        }

        impl<$($item: Describe,)? const N: usize, L: LenType> Describe for $list {
            const SHAPE: Shape = <$inner>::SHAPE;
        }
    )*};
}
lists! {
    [T] Vec<T, N, L> => [T], C, T::FROM_BYTE.is_some(), |context| Shared(context);
    [] String<N, L> => str, (), true, |_| Plain(());
}

impl<T, const N: usize, L: LenType> List for Vec<T, N, L> {
    type Item = T;

    #[inline(always)]
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn entries(&mut self) -> &mut [T] {
        self
    }

    #[inline]
    fn grow(&mut self, len: usize)
    where
        T: Default,
    {
        self.extend((self.len()..len.min(N)).map(|_| T::default()));
    }
}

impl<const N: usize, L: LenType> List for String<N, L> {
    type Item = u8;

    #[inline(always)]
    fn count(&self) -> usize {
        self.len()
    }
}

impl<T: Amend, const N: usize, L: LenType> Amend for Vec<T, N, L> {
    fn amend(&mut self, stored: &Self, corrections: Corrections<'_>) {
        self[..].amend(stored, corrections);
    }
}

#[cfg(feature = "alloc")]
mod with_an_allocator {
    use super::{LenType, Plain, Shared, String, ToEnd, Vec};
    use crate::IntoOwned;
    use crate::fuzz::lists::{GenerateExtent, GenerateList};
    use crate::fuzz::{Agree, Generate, GenerateField, Source, Tolerance};

    impl<'a, T, C: GenerateField<'a, T>, const N: usize, L: LenType> GenerateList<'a, C>
        for Vec<T, N, L>
    {
        type Item = T;

        fn generate_list(
            extent: &mut impl GenerateExtent<T>,
            codec: &mut C,
            source: &mut Source<'a>,
        ) -> Option<Self> {
            source.attempt(|source| {
                let items = alloc::vec::Vec::generate_list(extent, codec, source)?;
                (items.len() <= N).then(|| items.into_iter().collect())
            })
        }
    }

    impl<'a, const N: usize, L: LenType> GenerateList<'a, Plain<()>> for String<N, L> {
        type Item = u8;

        fn generate_list(
            extent: &mut impl GenerateExtent<u8>,
            codec: &mut Plain<()>,
            source: &mut Source<'a>,
        ) -> Option<Self> {
            source.attempt(|source| <&str>::generate_list(extent, codec, source)?.try_into().ok())
        }
    }

    impl<'a, T: Generate<'a, C>, C, const N: usize, L: LenType> Generate<'a, C> for Vec<T, N, L> {
        fn generate(source: &mut Source<'a>, context: &mut C) -> Option<Self> {
            Self::generate_list(&mut ToEnd::default(), &mut Shared(context), source)
        }
    }

    impl<'a, const N: usize, L: LenType> Generate<'a> for String<N, L> {
        fn generate(source: &mut Source<'a>, (): &mut ()) -> Option<Self> {
            Self::generate_list(&mut ToEnd::default(), &mut Plain(()), source)
        }
    }

    impl<T: Agree, const N: usize, L: LenType> Agree for Vec<T, N, L> {
        fn agrees(&self, other: &Self, tolerance: Tolerance) -> bool {
            self[..].agrees(other, tolerance)
        }
    }

    impl<T: IntoOwned, const N: usize, L: LenType + 'static> IntoOwned for Vec<T, N, L> {
        type Owned = Vec<T::Owned, N, L>;

        fn into_owned(self) -> Self::Owned {
            self.into_iter().map(T::into_owned).collect()
        }
    }
}

#[cfg(feature = "json")]
mod json {
    use super::{LenType, String, TOO_MANY, Vec};
    use crate::json::{Deserializer, Input, Json, Output, Serializer, lists};

    impl<'a, T: Json<'a>, const N: usize, L: LenType> Json<'a> for Vec<T, N, L> {
        fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
            lists::write_slice(self, out)
        }

        fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
            let items = alloc::vec::Vec::from_json(input)?;
            (items.len() <= N)
                .then(|| items.into_iter().collect())
                .ok_or_else(|| serde_core::de::Error::custom(TOO_MANY))
        }
    }

    impl<'a, const N: usize, L: LenType> Json<'a> for String<N, L> {
        fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
            out.write(&self.as_str())
        }

        fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
            input.try_map(|text: alloc::string::String| {
                Self::try_from(&*text)
                    .map_err(|_| alloc::format!("the text is longer than {N} bytes"))
            })
        }
    }
}
