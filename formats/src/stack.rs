//! A growing list that also exists without an allocator.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

/// A `Vec`, or without the `alloc` feature an array of at most `N` items.
#[derive(Clone)]
pub(crate) struct Stack<T, const N: usize> {
    #[cfg(feature = "alloc")]
    items: Vec<T>,
    #[cfg(not(feature = "alloc"))]
    items: [T; N],
    #[cfg(not(feature = "alloc"))]
    len: usize,
}

/// The fixed array is full.
pub struct Full;

#[cfg(feature = "alloc")]
impl<T: Copy, const N: usize> Stack<T, N> {
    pub(crate) fn new(_vacant: T) -> Self {
        Self { items: Vec::new() }
    }

    pub(crate) fn extend(&mut self, items: impl Iterator<Item = T>) -> Result<(), Full> {
        self.items.extend(items);
        Ok(())
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

#[cfg(not(feature = "alloc"))]
impl<T: Copy, const N: usize> Stack<T, N> {
    pub(crate) fn new(vacant: T) -> Self {
        Self { items: [vacant; N], len: 0 }
    }

    pub(crate) fn extend(&mut self, items: impl Iterator<Item = T>) -> Result<(), Full> {
        for item in items {
            *self.items.get_mut(self.len).ok_or(Full)? = item;
            self.len += 1;
        }
        Ok(())
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn items(&self) -> &[T] {
        &self.items[..self.len]
    }

    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}
