//! Attributes that change how a field and everything in it is read.

use super::{ReadField, WriteField};
use crate::order::Order;
use crate::{Mode, Reader, Result, Sink, Writer};

/// `big`, `little`, `byte_order`, `msb_first` and `lsb_first`
pub struct Ordered<C>(pub Order, pub C);

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Ordered<C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let outer = reader.state_order(self.0);
        let value = self.1.read(reader)?;
        reader.restore_order(outer);
        Ok(value)
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Ordered<C> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let outer = writer.state_order(self.0);
        self.1.write(value, writer)?;
        writer.restore_order(outer);
        Ok(())
    }
}

macro_rules! scopes {
    ($($(#[$doc:meta])* $codec:ident => $method:ident;)*) => {$(
        $(#[$doc])*
        pub struct $codec<C>(pub C);

        impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for $codec<C> {
            #[inline(always)]
            fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                reader.$method(#[inline(always)] |reader| self.0.read(reader))
            }
        }

        impl<T: ?Sized, C: WriteField<T>> WriteField<T> for $codec<C> {
            #[inline(always)]
            fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                writer.$method(#[inline(always)] |writer| self.0.write(value, writer))
            }
        }
    )*};
}
scopes! {
    /// `backward`
    FromEnd => backward;
    /// `forward`
    FromStart => forward;
    /// `origin`
    Origin => with_origin;
}

/// `peek`: the bytes belong to the fields that follow, which also write them. If the flag is set,
/// the layout depends on the value, so they must write just that.
pub struct Peek<C>(pub C, pub bool);

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Peek<C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        reader.look_ahead(|reader| self.0.read(reader))
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Peek<C> {
    #[inline]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if self.1 { writer.promise(&mut self.0, value) } else { Ok(()) }
    }
}
