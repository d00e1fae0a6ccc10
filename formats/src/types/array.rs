//! Arrays.

use crate::amount::Number;
use crate::codec::extent::{Count, Extent};
use crate::codec::items::{ReadList, WriteList, read_items};
use crate::codec::plain::Shared;
use crate::codec::{ReadField, WriteField};
use crate::{Decode, Encode, ErrorKind, Mode, Reader, Result, Sink, Size, Value, Writer};

impl<'a, T: Decode<'a, C>, C, const N: usize> Decode<'a, C> for [T; N] {
    const SIZE: Size = T::SIZE.times(N);
    const ANY_BYTES: bool = T::ANY_BYTES;

    #[inline(always)]
    fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
        let Some(from_byte) = T::FROM_BYTE else {
            return Self::read_list(&mut Count(N.amount()), &mut Shared(context), reader);
        };
        let mark = reader.mark();
        let bytes = reader.array::<N>()?;
        reader.report(mark, Value::Bytes(&bytes));
        Ok(bytes.map(from_byte))
    }
}

impl<T: Encode<C>, C, const N: usize> Encode<C> for [T; N] {
    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
        self.write_list(&mut Count(N.amount()), &mut Shared(context), writer)
    }
}

impl<'a, const N: usize> Decode<'a> for &'a [u8; N] {
    const SIZE: Size = Size::Bits(8).times(N);
    const ANY_BYTES: bool = true;

    #[inline(always)]
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        let bytes = reader.bytes(N)?;
        reader.report_bytes(bytes, Value::Bytes(bytes));
        Ok(bytes.first_chunk().unwrap_or(const { &[0; N] }))
    }
}

impl<'a, T, C: ReadField<'a, T>, const N: usize> ReadList<'a, C> for [T; N] {
    type Item = T;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<T>,
        codec: &mut C,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        let mut slots = [const { None }; N];
        let mut vacant = slots.iter_mut();
        let count = read_items(
            extent.open(reader)?,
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
            let error =
                reader.error(ErrorKind::Mismatch).with_message("the array has another length");
            return Err(error.with_expected(N).with_found(count));
        }
        Ok(slots.map(|slot| slot.unwrap_or_else(|| unreachable!("all {N} items were read"))))
    }
}

impl<T, C: WriteField<T>, const N: usize> WriteList<C> for [T; N] {
    type Item = T;

    #[inline(always)]
    fn item_count(&self) -> usize {
        N
    }

    #[inline(always)]
    fn write_list(
        &self,
        extent: &mut impl Extent<T>,
        codec: &mut C,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self.as_slice().write_list(extent, codec, writer)
    }
}
