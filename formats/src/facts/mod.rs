//! What a type knows about itself at compile time.
//!
//! Facts choose between ways of doing the same thing, and never choose bytes. The derive puts a
//! type's facts together from those of its fields; a hand-written codec has the cautious ones.

#![allow(missing_docs, reason = "public only to derived code")]

pub mod ask;
mod measure;
pub mod order;
pub mod probe;
mod size;

pub use measure::Measure;
pub use size::Size;

use crate::facts::order::Order;
use crate::{BitOrder, ByteOrder};

#[derive(Clone, Copy, Debug)]
pub struct Facts {
    pub size: Size,
    /// The fewest bits that a value takes.
    pub least: u64,
    pub kind: Kind,
    /// The orders that it states for itself.
    pub order: Order,
    /// Roughly how much code it is when inlined.
    pub weight: usize,
    traits: Traits,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Other,
    /// One number in whole bytes.
    Number {
        signed: bool,
    },
    /// One number in the bit order.
    BitField {
        signed: bool,
    },
    /// One number, seven bits to a byte.
    Groups,
    ByteArray,
    /// Bytes or UTF-8 text.
    Bytes,
    Optional,
}

/// What holds of a layout if it holds of any part.
#[derive(Clone, Copy, Debug)]
pub struct Traits(u16);

impl Traits {
    pub const NONE: Self = Self(0);
    /// Not all bytes are a value, or it is more than loads at constant places.
    pub const CHECKS: Self = Self(1);
    /// It depends on its place or on what follows, or leaves bytes elsewhere.
    pub const REACHES: Self = Self(1 << 1);
    /// It takes bytes from the end of its region.
    pub const TURNS: Self = Self(1 << 2);
    /// It runs hand-written code, which may change its context.
    pub const OPAQUE: Self = Self(1 << 3);
    /// It holds a list or a box of more than numbers, and so perhaps itself.
    pub const NESTS: Self = Self(1 << 4);
    /// Reading it may change how the next value is read.
    pub const STATEFUL: Self = Self(1 << 5);
    pub const WANTS_BYTE_ORDER: Self = Self(1 << 6);
    pub const WANTS_BIT_ORDER: Self = Self(1 << 7);
    /// Some bytes of its size may not be a value. This comes with `CHECKS`, unless all that does is defer.
    pub const REFUSES: Self = Self(1 << 8);
    pub const WANTS_BOTH_ORDERS: Self = Self::WANTS_BYTE_ORDER.and(Self::WANTS_BIT_ORDER);

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A codec is as fast as hand-written code when the types inside it are inlined, since the orders and
/// the bit position then fold away. Above this weight a type is called instead, to bound the code.
const HEAVIEST_INLINED: usize = 64;

impl Facts {
    pub const NOTHING: Self = Self::bits(0);
    /// A list or a box, which cannot ask its items, since they may be the type that holds it.
    pub const NESTED: Self =
        Self { weight: 16, ..Self::NOTHING.varying().with(Traits::NESTS.and(Traits::REACHES)) };
    /// Bytes or text that run to the end of their region.
    pub const BYTES: Self = Self { kind: Kind::Bytes, ..Self::NOTHING.varying() };

    pub const fn list(of_bytes: bool) -> Self {
        if of_bytes { Self::BYTES } else { Self::NESTED }
    }

    /// Any `count` bits.
    pub const fn bits(count: u64) -> Self {
        let order = Order { byte: None, bit: None };
        Self {
            size: Size::Bits(count),
            least: count,
            kind: Kind::Other,
            order,
            weight: 1,
            traits: Traits(0),
        }
    }

    pub const fn number(bytes: u64, signed: bool) -> Self {
        let number = Self::bits(8 * bytes).of_kind(Kind::Number { signed });
        if bytes > 1 { number.with(Traits::WANTS_BYTE_ORDER) } else { number }
    }

    pub const fn bit_field(width: u64, signed: bool) -> Self {
        Self::bits(width).of_kind(Kind::BitField { signed }).with(Traits::WANTS_BIT_ORDER).checked()
    }

    /// Hand-written code, of which only this is known.
    pub const fn opaque(size: Size) -> Self {
        Self::NOTHING.sized(size).with(Traits::OPAQUE.and(Traits::REACHES)).checked()
    }

    pub const fn has(self, traits: Traits) -> bool {
        self.traits.0 & traits.0 != 0
    }

    /// The size in bytes, if any bytes of that size are a value that `load` gives.
    pub const fn plain_size(self) -> Option<usize> {
        if self.has(Traits::CHECKS) || self.least == 0 { None } else { self.size.bytes() }
    }

    /// Whether it is plain, and takes no order from outside.
    pub(crate) const fn is_self_contained(self) -> bool {
        self.plain_size().is_some() && !self.has(Traits::WANTS_BOTH_ORDERS)
    }

    pub const fn is_light(self) -> bool {
        self.weight <= HEAVIEST_INLINED
    }

    /// Whether `order` has all that it takes from outside.
    #[inline(always)]
    pub(crate) fn is_content_with(self, order: Order) -> bool {
        (order.byte.is_some() || !self.has(Traits::WANTS_BYTE_ORDER))
            && (order.bit.is_some() || !self.has(Traits::WANTS_BIT_ORDER))
    }

    pub const fn with(self, traits: Traits) -> Self {
        Self { traits: self.traits.and(traits), ..self }
    }

    pub const fn without(self, traits: Traits) -> Self {
        Self { traits: Traits(self.traits.0 & !traits.0), ..self }
    }

    pub const fn checked(self) -> Self {
        self.with(Traits::CHECKS.and(Traits::REFUSES))
    }

    /// For an offset whose target may be left unread, which any bytes then are.
    pub const fn deferring(self, is_lazy: bool) -> Self {
        if is_lazy { self.without(Traits::REFUSES) } else { self }
    }

    /// There or not.
    pub const fn optional(self) -> Self {
        self.sized(if let Size::Bits(0) = self.size { self.size } else { Size::Variable })
    }

    pub const fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub const fn weighing(self, weight: usize) -> Self {
        Self { weight, ..self }
    }

    /// It holds a `T` from one value to the next.
    pub const fn holding<T>(self) -> Self {
        // Derived code changes a context only through a pointer.
        let changes = self.has(Traits::OPAQUE) || align_of::<T>() >= align_of::<usize>();
        if size_of::<T>() > 0 && changes { self.with(Traits::STATEFUL) } else { self }
    }

    /// Inside something of this size.
    pub const fn sized(self, size: Size) -> Self {
        let least = if let Size::Bits(bits) = size { bits } else { 0 };
        Self { size, least, kind: Kind::Other, ..self.checked() }
    }

    /// Any number of times.
    pub const fn varying(self) -> Self {
        self.sized(Size::Variable)
    }

    pub const fn ordered(self, stated: Order) -> Self {
        let byte = if stated.byte.is_some() { Traits::WANTS_BYTE_ORDER.0 } else { 0 };
        let bit = if stated.bit.is_some() { Traits::WANTS_BIT_ORDER.0 } else { 0 };
        Self { order: self.order.or(stated), ..self.without(Traits(byte | bit)) }
    }

    /// This and then `next`.
    pub const fn then(self, next: Self) -> Self {
        let least = self.least.saturating_add(next.least);
        self.beside(next, Size::sum(&[self.size, next.size]), least)
    }

    /// Either this or `other`.
    pub const fn or(self, other: Self) -> Self {
        let least = if self.least < other.least { self.least } else { other.least };
        self.beside(other, Size::common(&[self.size, other.size]), least).checked()
    }

    pub const fn times(self, count: usize) -> Self {
        let least = self.least.saturating_mul(count as u64);
        Self { size: self.size.times(count), least, kind: Kind::Other, ..self }
    }

    /// For each item, if the type is a list, of which `repeats` may tell the length.
    pub const fn spread(self, repeats: Option<Option<usize>>) -> Self {
        match repeats {
            None => self,
            Some(Some(count)) => self.times(count).checked(),
            Some(None) => self.varying().with(Traits::REACHES),
        }
    }

    const fn beside(self, other: Self, size: Size, least: u64) -> Self {
        let weight = self.weight + if other.is_light() { other.weight } else { 1 };
        Self { size, least, weight, traits: self.traits.and(other.traits), ..Self::NOTHING }
    }

    /// How the number lies in memory, if it is one number, given the orders around it.
    #[inline(always)]
    pub(crate) fn form(self, outer: Order) -> Option<Form> {
        let (Size::Bits(bits @ 1..=128), order) = (self.size, self.order.or(outer)) else {
            return None;
        };
        let (signed, top_first) = match self.kind {
            Kind::Number { signed } => (signed, bits == 8 || order.byte? == ByteOrder::Big),
            Kind::BitField { signed } => (signed, order.bit? == BitOrder::MsbFirst),
            Kind::ByteArray => (false, false),
            _ => return None,
        };
        Some(Form { bits: bits as u32, signed, top_first })
    }
}

/// The width and the order of a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Form {
    pub(crate) bits: u32,
    pub(crate) signed: bool,
    pub(crate) top_first: bool,
}
