//! Where the choices come from.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::OnceCell;
use core::ops::RangeInclusive;

use super::{Generate, GenerateField};
use crate::traits::integer::{extend, fits};
use crate::{ByteOrder, Integer};

/// Holds the bytes that values borrow when they are generated or read from JSON, until it is dropped.
///
/// ```
/// use formats::fuzz::{Arena, Source};
///
/// let arena = Arena::new();
/// assert_eq!(Source::new(&arena, b"seed").bytes(3).len(), 3);
/// ```
#[derive(Debug, Default)]
pub struct Arena {
    bytes: Vec<u8>,
    next: OnceCell<Box<Arena>>,
}

impl Arena {
    /// An empty arena.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `bytes` to the chain that `link` is in, and moves that along.
    pub(crate) fn keep<'a>(link: &mut &'a Self, bytes: Vec<u8>) -> &'a [u8] {
        while let Some(next) = link.next.get() {
            *link = next;
        }
        &link.next.get_or_init(|| Box::new(Self { bytes, next: OnceCell::new() })).bytes
    }
}

impl Drop for Arena {
    // Link by link, since the chain can be longer than the stack is deep.
    fn drop(&mut self) {
        let mut next = self.next.take();
        while let Some(mut link) = next {
            next = link.next.take();
        }
    }
}

/// Choices made from a fuzzer's bytes. When those run out it goes on from a seed that they give, so
/// a few bytes make a large value.
///
/// ```
/// use formats::fuzz::{Arena, Source};
///
/// let arena = Arena::new();
/// let mut source = Source::new(&arena, b"seed");
/// assert!((1..=6).contains(&source.between(1..=6)));
/// ```
#[derive(Debug)]
pub struct Source<'a> {
    arena: &'a Arena,
    entropy: &'a [u8],
    state: u64,
    /// How many more items to make before lists come out empty.
    pub(super) fuel: usize,
    /// How many more failed attempts to put up with.
    pub(super) patience: usize,
    depth: u32,
    /// The size of the region that is being filled, if one is stated.
    pub(super) room: Option<usize>,
    /// How many bytes the region's last list must gain to fill it.
    pub(super) shortfall: isize,
    /// The region's list need not fill it.
    pub(super) padded: bool,
    bias: Bias,
    /// The name of a variant to choose wherever there is one.
    pub(super) wanted: Option<&'static str>,
}

/// What the declaration says about the integers that a field should hold.
#[derive(Clone, Copy, Debug, Default)]
struct Bias {
    /// It is a size, or part of one.
    small: bool,
    /// Numbers that it is compared with.
    hints: &'static [i128],
}

impl<'a> Source<'a> {
    /// Choices made from `entropy`. The same bytes give the same choices.
    pub fn new(arena: &'a Arena, entropy: &[u8]) -> Self {
        let state =
            entropy.iter().fold(entropy.len() as u64, |state, byte| mix(state ^ u64::from(*byte)));
        let mut source = Self {
            arena,
            entropy: &[],
            state,
            fuel: 256,
            patience: 4096,
            depth: 0,
            room: None,
            shortfall: 0,
            padded: false,
            bias: Bias::default(),
            wanted: None,
        };
        source.entropy = source.keep(entropy.into());
        source
    }

    /// Any value of a type that needs no context.
    pub fn any<T: Generate<'a>>(&mut self) -> Option<T> {
        T::generate(self, &mut ())
    }

    /// `true` or `false`.
    pub fn flip(&mut self) -> bool {
        self.byte() & 1 == 1
    }

    /// A number in `range`, or its start if it is empty.
    pub fn between<T: Integer + PartialOrd>(&mut self, range: RangeInclusive<T>) -> T {
        let span =
            if range.is_empty() { 0 } else { range.end().raw().wrapping_sub(range.start().raw()) };
        let drawn = self.raw(128 - span.leading_zeros());
        T::truncate(
            range
                .start()
                .raw()
                .wrapping_add(span.checked_add(1).map_or(drawn, |count| drawn % count)),
        )
    }

    /// One of `choices`, unless there are none.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        choices.get(self.between(0..=choices.len().checked_sub(1)?)).cloned()
    }

    /// `len` bytes.
    pub fn bytes(&mut self, len: usize) -> &'a [u8] {
        let bytes = (0..len).map(|_| self.byte()).collect();
        self.keep(bytes)
    }

    /// `bytes`, for as long as the arena lives.
    pub fn keep(&mut self, bytes: Vec<u8>) -> &'a [u8] {
        Arena::keep(&mut self.arena, bytes)
    }

    /// Calls `make` until it gives a value, a bounded number of times.
    pub fn attempt<T>(&mut self, mut make: impl FnMut(&mut Self) -> Option<T>) -> Option<T> {
        const TRIES: usize = 24;
        let room = self.room;
        for _ in 0..TRIES {
            self.room = room;
            if let Some(value) = make(self) {
                return Some(value);
            }
            self.patience = self.patience.checked_sub(1)?;
        }
        None
    }

    /// Damages `bytes` a little: changes, cuts, removes or repeats some.
    pub fn mutate(&mut self, bytes: &mut Vec<u8>) {
        for _ in 0..self.between(1..=3) {
            let Some(last) = bytes.len().checked_sub(1) else { return bytes.push(self.byte()) };
            let start = self.between(0..=last);
            let end = (start + self.between(1..=8)).min(bytes.len());
            match self.between(0..=7_u8) {
                0 => bytes.truncate(start),
                1 => drop(bytes.drain(start..end)),
                2 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
                3 => bytes[start..end].fill(if self.flip() { 0xff } else { 0 }),
                4 => bytes[start] ^= 1 << self.between(0..=7),
                5 => bytes[start] = bytes[start].wrapping_add(if self.flip() { 1 } else { 0xff }),
                _ => bytes[start] = self.byte(),
            }
        }
    }

    #[doc(hidden)]
    pub fn field<T>(
        &mut self,
        small: bool,
        hints: &'static [i128],
        mut codec: impl GenerateField<'a, T>,
    ) -> Option<T> {
        let outer = self.bias;
        self.bias = Bias {
            small: small || outer.small,
            hints: if hints.is_empty() { outer.hints } else { hints },
        };
        let value = codec.generate(self);
        self.bias = outer;
        value
    }

    /// Which of these variants to make.
    #[doc(hidden)]
    pub fn variant(&mut self, names: &[&'static str]) -> Option<usize> {
        let any = self.between(0..=names.len().checked_sub(1)?);
        // Now and then another, so that a variant which holds its own type comes to an end.
        let insists = self.wanted.is_some() && self.between(0..=3_u8) > 0;
        Some(names.iter().position(|name| insists && Some(*name) == self.wanted).unwrap_or(any))
    }

    #[doc(hidden)]
    pub fn custom<T, O: crate::codec::convert::Outcome<T>>(
        &mut self,
        make: impl FnOnce(&mut Self) -> O,
    ) -> Option<T> {
        make(self).into_result(0).ok()
    }

    /// An integer that fits `width` bits, often one at an edge.
    pub(super) fn integer<T: Integer>(&mut self, width: u32) -> T {
        let width = width.min(T::WIDTH);
        let hint = self
            .pick(self.bias.hints)
            .map(|hint| hint.wrapping_add([0, 0, 1, -1][self.between(0..=3)]) as u128);
        let raw = match (self.between(0..=15_u8), hint.filter(|hint| fits(*hint, width, T::SIGNED)))
        {
            _ if width <= 3 => self.raw(width),
            (..8, Some(hint)) => hint,
            (_, Some(hint)) if self.bias.small && hint < 256 => hint + self.raw(4),
            (0 | 8, _) => 0,
            (1..6, _) => self.raw(3),
            (choice, _) if self.bias.small || choice < 8 => {
                self.raw(if choice == 15 { 7 } else { 5 })
            }
            (9, _) => u128::MAX,
            (10, _) => (1 << (width - 1)) - self.raw(1),
            (11 | 12, _) => {
                let width = self.between(1..=width);
                self.raw(width)
            }
            _ => self.raw(width),
        };
        T::truncate(extend(raw, width, T::SIGNED))
    }

    /// The length of a list that may have any up to `most`: mostly short, and now and then past a
    /// byte's worth.
    pub(super) fn len(&mut self, most: usize) -> usize {
        let usual = if self.between(0..=31_u8) == 0 { 300 } else { 6 };
        self.between(0..=usual.min(most).min(self.fuel >> self.depth.min(8)))
    }

    /// Whether to make something that could be left out.
    pub(super) fn wants_more(&mut self) -> bool {
        self.len(3) > 0
    }

    /// Runs `make` one level down, unless that is too deep.
    pub(super) fn nested<T>(&mut self, make: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        const DEEPEST: u32 = 16;
        (self.depth, self.fuel) = (self.depth + 1, self.fuel.saturating_sub(1));
        (self.room, self.padded) = (None, false);
        let shortfall = core::mem::take(&mut self.shortfall);
        let value = if self.depth <= DEEPEST && (self.fuel > 0 || self.depth <= DEEPEST / 2) {
            make(self)
        } else {
            None
        };
        (self.depth, self.shortfall) = (self.depth - 1, shortfall);
        value
    }

    /// Makes a value for a region of `room` bytes. If it comes out another size, the same choices
    /// are made again, and a list that goes to the end takes up the difference.
    pub(super) fn filling<T>(
        &mut self,
        room: usize,
        codec: &mut impl GenerateField<'a, T>,
    ) -> Option<T> {
        let start = Self { room: Some(room), shortfall: 0, ..*self };
        let outer = core::mem::replace(self, Self { ..start }).shortfall;
        let mut value = codec.generate(self);
        let written = value.as_ref().and_then(|value| codec.written(value, ByteOrder::Big));
        if let Some(len) = written.map(|bytes| bytes.len()).filter(|len| *len != room) {
            *self = Self { shortfall: room as isize - len as isize, ..start };
            value = codec.generate(self);
        }
        (self.room, self.shortfall) = (None, outer);
        value
    }

    pub(super) fn reseed(&mut self, seed: u64) {
        self.state = mix(seed);
    }

    pub(super) fn byte(&mut self) -> u8 {
        self.entropy.split_off_first().copied().unwrap_or_else(|| {
            self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
            mix(self.state) as u8
        })
    }

    fn raw(&mut self, width: u32) -> u128 {
        extend(
            (0..width.div_ceil(8)).fold(0, |raw, _| raw << 8 | u128::from(self.byte())),
            width,
            false,
        )
    }
}

/// The finaliser of SplitMix64.
fn mix(state: u64) -> u64 {
    let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    state ^ state >> 31
}
