//! Values for the codecs that spell a number in a way of their own.

use super::{GenerateField, Source};
use crate::codec::{
    Bcd, Decimal, Digits, ExpGolomb, Hexadecimal, Octal, SwappedWords, WriteField, bcd,
};
use crate::{Integer, Size};

/// A number from zero to `most` that a `T` can hold.
fn up_to<T: Integer>(most: u128, source: &mut Source<'_>) -> Option<T> {
    let most = most.min(u128::MAX >> (128 - T::WIDTH + u32::from(T::SIGNED)));
    T::from_raw(source.integer::<u128>(128 - most.leading_zeros()).min(most))
}

macro_rules! codecs {
    ($([$($generics:tt)*] $codec:ty => $type:ty, |$this:pat_param, $source:ident| $value:expr;)*) => {$(
        impl<'a, $($generics)*> GenerateField<'a, $type> for $codec {
            fn generate(&mut self, $source: &mut Source<'a>) -> Option<$type> {
                let $this = &*self;
                $value
            }

            fn size(&self) -> Size {
                WriteField::<$type>::facts(self).size
            }
        }
    )*};
}

codecs! {
    [T: Integer, C: WriteField<u128>] Bcd<C> => T, |this, source| up_to(bcd::most(this.0.facts().size), source);
    [T: Integer, const RADIX: u8] Digits<RADIX> => T, |this, source| up_to(this.most(), source);
    [T: Integer] Octal => T, |this, source| up_to(this.digits().most(), source);
    [T: Integer] Decimal => T, |this, source| up_to(this.digits().most(), source);
    [T: Integer] Hexadecimal => T, |this, source| up_to(this.digits().most(), source);
    [T: Integer] ExpGolomb => T, |_, source| Some(source.integer(64));
    [T: Integer] SwappedWords => T, |this, source| (this.0 <= 16).then(|| source.integer(8 * this.0));
    [] SwappedWords => f32, |_, source| source.any();
    [] SwappedWords => f64, |_, source| source.any();
}
