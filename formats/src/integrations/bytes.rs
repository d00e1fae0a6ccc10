//! bytes: `Bytes` as a field, and `BytesMut` as a place to write.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::cell::RefCell;

use bytes::{BufMut, Bytes, BytesMut};

use crate::codec::extent::{BYTE, Extent, ToEnd, WriteExtent};
use crate::codec::items::{ReadList, WriteList};
use crate::codec::list::List;
use crate::codec::plain::Plain;
use crate::codec::terminator::trimmed;
use crate::facts::{Facts, Measure};
use crate::fuzz::lists::{GenerateExtent, GenerateList};
use crate::fuzz::{Generate, Source};
use crate::layout::{Describe, Shape};
use crate::write::stack::Full;
use crate::write::{SinkParts, Unguided};
use crate::{Decode, Encode, Mode, Reader, Result, Sink, Writer};

std::thread_local! {
    /// The buffer that is being read. A reader that carried it would be slower for every other type.
    static INPUT: RefCell<Bytes> = const { RefCell::new(Bytes::new()) };
}

/// Calls `read` with `input`. Each `Bytes` field that it reads from there shares the buffer, and
/// copies nothing. Outside of this function such a field is a copy.
///
/// ```
/// use bytes::Bytes;
/// use formats::{Decode, integrations::sharing};
///
/// #[derive(Decode)]
/// struct Frame(#[format(len_prefix = u8)] Bytes);
///
/// let input = Bytes::from(b"\x02hi".to_vec());
/// let Frame(body) = sharing(&input, Frame::decode)?;
/// assert_eq!(body.as_ptr(), input[1..].as_ptr());
/// # Ok::<(), formats::Error>(())
/// ```
pub fn sharing<'a, T>(input: &'a Bytes, read: impl FnOnce(&'a [u8]) -> T) -> T {
    /// Puts back the buffer of an outer call, after a panic too.
    struct Outer(Bytes);

    impl Drop for Outer {
        fn drop(&mut self) {
            INPUT.set(core::mem::take(&mut self.0));
        }
    }

    let _outer = INPUT.try_with(|shared| Outer(shared.replace(input.clone())));
    read(input)
}

/// `part` of the buffer that is being shared, if it lies there.
#[inline]
fn shared(part: &[u8]) -> Option<Bytes> {
    let slice = |input: &RefCell<Bytes>| {
        let input = input.borrow();
        let start = part.as_ptr().addr().checked_sub(input.as_ptr().addr())?;
        (start + part.len() <= input.len()).then(|| input.slice(start..start + part.len()))
    };
    INPUT.try_with(slice).ok()?
}

impl<'a> ReadList<'a, Plain<()>> for Bytes {
    type Item = u8;
    const ITEM: Facts = BYTE;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<u8>,
        codec: &mut Plain<()>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        match Cow::<[u8]>::read_list(extent, codec, reader)? {
            Cow::Borrowed(part) => match shared(part) {
                Some(shared) => Ok(shared),
                None => reader.allocate(part.len()).map(|()| Self::copy_from_slice(part)),
            },
            Cow::Owned(bytes) => Ok(bytes.into()),
        }
    }
}

impl WriteList<Plain<()>> for Bytes {
    type Item = u8;
    const ITEM: Facts = BYTE;

    #[inline(always)]
    fn write_list(
        &self,
        extent: &mut impl WriteExtent<u8>,
        codec: &mut Plain<()>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self[..].write_string(extent, codec, writer)
    }
}

impl List for Bytes {
    type Item = u8;

    #[inline(always)]
    fn count(&self) -> usize {
        self.len()
    }
}

impl<'a> Decode<'a> for Bytes {
    const READS: Facts = Facts::BYTES;

    #[inline(always)]
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        Self::read_list(&mut ToEnd::default(), &mut Plain(()), reader)
    }

    #[inline(always)]
    fn read_before_fill(fill: u8, reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        Self::read_list(&mut trimmed(fill), &mut Plain(()), reader)
    }
}

impl Encode for Bytes {
    const WRITES: Facts = Facts::BYTES;
    const IS_BYTES: bool = true;

    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
        writer.write(&self[..])
    }

    #[inline(always)]
    fn write_before_fill(
        bytes: &Self,
        fill: u8,
        writer: &mut Writer<'_, impl Sink>,
        (): &mut (),
    ) -> Result<()> {
        <[u8]>::write_before_fill(bytes, fill, writer, &mut ())
    }

    #[inline(always)]
    fn measured_size(bytes: &Self) -> Measure {
        Measure::bytes(bytes.len())
    }
}

impl Describe for Bytes {
    const SHAPE: Shape = <[u8]>::SHAPE;
}

impl<'a> GenerateList<'a, Plain<()>> for Bytes {
    type Item = u8;

    fn generate_list(
        extent: &mut impl GenerateExtent<u8>,
        codec: &mut Plain<()>,
        source: &mut Source<'a>,
    ) -> Option<Self> {
        <&[u8]>::generate_list(extent, codec, source).map(Self::copy_from_slice)
    }
}

impl<'a> Generate<'a> for Bytes {
    fn generate(source: &mut Source<'a>, (): &mut ()) -> Option<Self> {
        source.any().map(Self::copy_from_slice)
    }
}

#[cfg(feature = "json")]
mod json {
    use crate::json::{Deserializer, Input, Json, Output, Serializer};

    impl<'a> Json<'a> for bytes::Bytes {
        fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
            out.write(&&self[..])
        }

        fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
            input.read::<alloc::vec::Vec<u8>>().map(Self::from)
        }
    }
}

/// Writing to the end of a `BytesMut`. After an error it is as it was.
///
/// ```
/// use formats::integrations::PutEncoded;
///
/// let mut out = bytes::BytesMut::from(&b"a"[..]);
/// out.put_encoded(&(1_u8, true))?;
/// assert_eq!(out[..], *b"a\x01\x01");
/// # Ok::<(), formats::Error>(())
/// ```
pub trait PutEncoded: Sink + Sized {
    /// Appends the bytes of `value`.
    ///
    /// # Errors
    /// If it would not read back.
    #[inline]
    fn put_encoded(&mut self, value: &(impl Encode + ?Sized)) -> Result<()> {
        self.put_encoded_with(value, ())
    }

    /// [`put_encoded`](Self::put_encoded) with a context.
    ///
    /// # Errors
    /// As for `put_encoded`.
    #[inline]
    fn put_encoded_with<C: Clone>(
        &mut self,
        value: &(impl Encode<C> + ?Sized),
        context: C,
    ) -> Result<()> {
        Writer::run(self, |writer| value.write(writer, &mut context.clone()))
    }
}

impl PutEncoded for BytesMut {}

impl Sink for BytesMut {}

impl SinkParts for BytesMut {
    type Guidance = Unguided;

    #[inline(always)]
    fn filled(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) -> Result<(), Full> {
        self.extend_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    fn repeat(&mut self, byte: u8, count: usize) -> Result<(), Full> {
        // Padding can be of any size, and this buffer ends the program if it cannot grow.
        if count > self.capacity() - self.len() {
            Vec::<u8>::new().try_reserve(self.len().saturating_add(count)).map_err(|_| Full)?;
        }
        self.put_bytes(byte, count);
        Ok(())
    }

    #[inline(always)]
    fn cut(&mut self, len: usize) {
        self.truncate(len);
    }

    #[inline(always)]
    fn contents(&mut self) -> Option<&mut [u8]> {
        Some(self)
    }

    #[inline(always)]
    fn append_chunks<const N: usize>(
        &mut self,
        chunks: impl ExactSizeIterator<Item = [u8; N]>,
    ) -> Result<(), Full> {
        let start = self.len();
        self.repeat(0, chunks.len().saturating_mul(N))?;
        self[start..].as_chunks_mut().0.iter_mut().zip(chunks).for_each(|(to, from)| *to = from);
        Ok(())
    }
}
