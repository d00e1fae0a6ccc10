//! Arrays.

use crate::codec::extent::{Count, Extent, WriteExtent};
use crate::codec::items::{ReadList, WriteList, read_items, take_plain};
use crate::codec::plain::Shared;
use crate::codec::{ReadField, WriteField};
use crate::facts::order::Order;
use crate::facts::{Facts, Kind, Measure, Traits};
use crate::formula::Number;
use crate::{
    BitOrder, ByteOrder, Decode, Encode, Error, ErrorKind, Mode, Reader, Result, Sink, Size, Value,
    Writer,
};

const fn array_of(item: Facts, len: usize, of_bytes: bool) -> Facts {
    item.times(len).of_kind(if of_bytes { Kind::ByteArray } else { Kind::Other })
}

impl<'a, T: Decode<'a, C>, C, const N: usize> Decode<'a, C> for [T; N] {
    const SIZE: Size = T::SIZE.times(N);
    const READS: Facts = array_of(T::READS, N, T::FROM_BYTE.is_some());

    #[inline(always)]
    fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
        if const { T::FROM_BYTE.is_none() } {
            return Self::read_list(&mut Count(N.amount()), &mut Shared(context), reader);
        }
        let from_byte = const { T::FROM_BYTE }.unwrap_or(|_| unreachable!("the items are bytes"));
        let mark = reader.mark();
        let bytes = reader.array::<N>()?;
        reader.report(mark, Value::Bytes(&bytes));
        Ok(bytes.map(from_byte))
    }

    #[inline(always)]
    fn load_plain(bytes: &'a [u8], order: Order) -> Self {
        // The loop may not be inlined, so the size and the byte order are part of its type.
        #[inline(always)]
        fn load<'a, T: Decode<'a, C>, C, const N: usize, const BIG: bool>(
            bytes: &'a [u8],
            bit: Option<BitOrder>,
        ) -> [T; N] {
            core::array::from_fn(
                #[inline(always)]
                move |index| {
                    let size = const { T::READS.least as usize / 8 };
                    let byte = Some(if BIG { ByteOrder::Big } else { ByteOrder::Little });
                    T::load_plain(&bytes[..N * size][index * size..][..size], Order { byte, bit })
                },
            )
        }
        match const { T::READS.has(Traits::WANTS_BYTE_ORDER) } && order.byte == Some(ByteOrder::Big)
        {
            true => load::<T, C, N, true>(bytes, order.bit),
            false => load::<T, C, N, false>(bytes, order.bit),
        }
    }

    // By way of a `Vec`, since a large array would not fit the stack.
    #[cfg(feature = "alloc")]
    fn read_boxed(
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
    ) -> Result<alloc::boxed::Box<Self>> {
        let items =
            alloc::vec::Vec::read_list(&mut Count(N.amount()), &mut Shared(context), reader)?;
        items
            .try_into()
            .map_err(|items: alloc::vec::Vec<T>| other_len(N, items.len(), reader.offset()))
    }
}

impl<T: Encode<C>, C, const N: usize> Encode<C> for [T; N] {
    const WRITES: Facts = array_of(T::WRITES, N, T::IS_BYTE);
    const IS_BYTE_ARRAY: bool = T::IS_BYTE;

    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
        self.write_list(&mut Count(()), &mut Shared(context), writer)
    }

    #[inline(always)]
    fn measured_size(_: &Self) -> Measure {
        Measure::of(T::WRITES).times(N)
    }
}

impl<'a, const N: usize> Decode<'a> for &'a [u8; N] {
    const SIZE: Size = Size::Bits(8).times(N);
    const READS: Facts = Facts::bits(8).times(N).weighing(1);

    #[inline(always)]
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        let bytes = reader.bytes(N)?;
        reader.report_bytes(bytes, Value::Bytes(bytes));
        Ok(Self::load_plain(bytes, Order::default()))
    }

    #[inline(always)]
    fn load_plain(bytes: &'a [u8], _: Order) -> Self {
        bytes.first_chunk().unwrap_or(const { &[0; N] })
    }
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
fn other_len(expected: usize, found: usize, offset: u64) -> Error {
    let error =
        Error::new(ErrorKind::Mismatch, offset).with_message("the array has another length");
    error.with_expected(expected).with_found(found)
}

impl<'a, T, C: ReadField<'a, T>, const N: usize> ReadList<'a, C> for [T; N] {
    type Item = T;
    const ITEM: Facts = C::FACTS;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<T>,
        codec: &mut C,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        #[inline]
        fn one_by_one<'a, T, const N: usize>(
            count: Option<usize>,
            extent: &mut impl Extent<T>,
            codec: &mut impl ReadField<'a, T>,
            reader: &mut Reader<'a, impl Mode>,
        ) -> Result<[T; N]> {
            let mut slots = [const { None }; N];
            let mut vacant = slots.iter_mut();
            let count = read_items(
                count,
                extent,
                codec,
                reader,
                #[inline(always)]
                |item, _| {
                    if let Some(slot) = vacant.next() {
                        *slot = Some(item);
                    }
                    Ok(())
                },
            )?;
            if count != N {
                return Err(other_len(N, count, reader.offset()));
            }
            Ok(slots.map(|slot| slot.unwrap_or_else(|| unreachable!("all the items were read"))))
        }
        let count = extent.open(reader)?;
        match take_plain(count, extent, codec, reader)? {
            Some((bytes, count)) if count == N => {
                let order = reader.order();
                Ok(core::array::from_fn(
                    #[inline(always)]
                    |index| codec.load(bytes, index, order),
                ))
            }
            Some((_, count)) => Err(other_len(N, count, reader.offset())),
            None => one_by_one(count, extent, codec, reader),
        }
    }
}

impl<T, C: WriteField<T>, const N: usize> WriteList<C> for [T; N] {
    type Item = T;
    const ITEM: Facts = C::FACTS;

    #[inline(always)]
    fn write_list(
        &self,
        extent: &mut impl WriteExtent<T>,
        codec: &mut C,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self.as_slice().write_list(extent, codec, writer)
    }
}
