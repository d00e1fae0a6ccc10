//! Magic numbers, terminators and markers.

use crate::{ByteOrder, Size};

/// A value with fixed bytes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a magic number, terminator or marker",
    note = "write a byte string such as `b\"RIFF\"`, or an integer with its type such as `0xcafe_u16`"
)]
pub trait Constant: Copy {
    type Bytes: AsRef<[u8]>;
    const SIZE: Size;

    /// The bytes, or `None` if they depend on an order that is not given.
    fn bytes(self, order: Option<ByteOrder>) -> Option<Self::Bytes>;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Constant for $integer {
            type Bytes = [u8; size_of::<$integer>()];
            const SIZE: Size = Size::Bits(8).times(size_of::<Self>());

            #[inline(always)]
            fn bytes(self, order: Option<ByteOrder>) -> Option<Self::Bytes> {
                match order {
                    Some(ByteOrder::Big) => Some(self.to_be_bytes()),
                    Some(ByteOrder::Little) => Some(self.to_le_bytes()),
                    None => (Self::BITS == 8).then_some(self.to_le_bytes()),
                }
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 i8 i16 i32 i64 i128);

macro_rules! byte_strings {
    ($([$($generics:tt)*] $string:ty, $size:expr;)*) => {$(
        impl<$($generics)*> Constant for $string {
            type Bytes = Self;
            const SIZE: Size = $size;

            #[inline(always)]
            fn bytes(self, _: Option<ByteOrder>) -> Option<Self> {
                Some(self)
            }
        }
    )*};
}
byte_strings! {
    [const N: usize] [u8; N], Size::Bits(8).times(N);
    [const N: usize] &[u8; N], Size::Bits(8).times(N);
    [] &[u8], Size::Variable;
    [] &str, Size::Variable;
}

/// The size of every constant of this one's type.
pub const fn constant_size<K: Constant>(_: &K) -> Size {
    K::SIZE
}
