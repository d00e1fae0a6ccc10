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
    #[inline]
    pub(crate) fn new(_vacant: T) -> Self {
        Self { items: Vec::new() }
    }

    #[inline]
    pub(crate) fn reserve(&mut self, more: usize) -> Result<(), Full> {
        self.items.try_reserve(more).map_err(|_| Full)
    }

    #[inline]
    pub(crate) fn extend(&mut self, items: impl Iterator<Item = T>) -> Result<(), Full> {
        self.items.extend(items);
        Ok(())
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    #[inline]
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    #[inline]
    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

#[cfg(not(feature = "alloc"))]
impl<T: Copy, const N: usize> Stack<T, N> {
    #[inline]
    pub(crate) fn new(vacant: T) -> Self {
        Self { items: [vacant; N], len: 0 }
    }

    #[inline]
    pub(crate) fn reserve(&mut self, more: usize) -> Result<(), Full> {
        if more > N - self.len { Err(Full) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn extend(&mut self, items: impl Iterator<Item = T>) -> Result<(), Full> {
        for item in items {
            *self.items.get_mut(self.len).ok_or(Full)? = item;
            self.len += 1;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline]
    pub(crate) fn items(&self) -> &[T] {
        &self.items[..self.len]
    }

    #[inline]
    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}

impl<T: Copy, const N: usize> Stack<T, N> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.items().len()
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) -> Result<(), Full> {
        self.extend([item].into_iter())
    }

    /// Drops those of the items from `first` on that `keep` refuses.
    pub(crate) fn retain_from(&mut self, first: usize, mut keep: impl FnMut(&T) -> bool) {
        let (items, mut kept) = (self.items_mut(), first);
        for index in first..items.len() {
            if keep(&items[index]) {
                items[kept] = items[index];
                kept += 1;
            }
        }
        self.truncate(kept);
    }
}
