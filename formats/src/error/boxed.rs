//! A box that is dropped by value.
//!
//! The drop of a plain `Box` is a call that takes its address. That keeps the whole `Result` around it in
//! memory, so that a caller who writes `.ok()` would have each good value copied through the stack.

use alloc::boxed::Box;
use core::mem::ManuallyDrop;
use core::ops::{Deref, DerefMut};

/// It is empty only once it has been dropped.
pub(super) struct Boxed<T>(ManuallyDrop<Option<Box<T>>>);

impl<T> From<Box<T>> for Boxed<T> {
    #[inline(always)]
    fn from(contents: Box<T>) -> Self {
        Self(ManuallyDrop::new(Some(contents)))
    }
}

impl<T> Drop for Boxed<T> {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn release<T>(_: Option<Box<T>>) {}
        release(self.0.take());
    }
}

impl<T> Deref for Boxed<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.0.as_deref().expect("it has not been dropped")
    }
}

impl<T> DerefMut for Boxed<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_deref_mut().expect("it has not been dropped")
    }
}
