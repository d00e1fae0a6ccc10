//! A formula as a function of its one unknown, which can be run in reverse.
//!
//! `(word >> 12) * 4 - 20` is `Unknown.then(ShiftedDown(12)).then(Times(4)).then(Minus(20))`.

use core::marker::PhantomData;

use super::{Amount, Number};
use crate::traits::integer::Integer;

/// What a formula must come to.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Exactly,
    AtLeast,
    AtMost,
}

impl Goal {
    #[inline(always)]
    pub(crate) fn is_met(self, found: Amount, wanted: Amount) -> bool {
        match (self, found.minus(wanted)) {
            (Self::Exactly, _) => found == wanted,
            (_, Amount::Impossible) => false,
            (Self::AtLeast, excess) => !excess.is_negative(),
            (Self::AtMost, excess) => excess.is_negative() || excess == Amount::ZERO,
        }
    }

    #[inline(always)]
    fn reversed(self) -> Self {
        match self {
            Self::Exactly => self,
            Self::AtLeast => Self::AtMost,
            Self::AtMost => Self::AtLeast,
        }
    }

    /// `wanted / divisor`, rounded towards the goal.
    #[inline(always)]
    fn quotient(self, wanted: Amount, divisor: Amount) -> Amount {
        let up = self == Self::AtLeast && !wanted.is_negative();
        (if up { wanted.plus(divisor).minus(Amount::ONE) } else { wanted }).over(divisor)
    }
}

/// The function `scale * x + addend`.
#[derive(Clone, Copy, PartialEq)]
pub struct Line {
    pub(crate) scale: i64,
    pub(crate) addend: i64,
}

impl Line {
    pub(crate) const IDENTITY: Self = Self { scale: 1, addend: 0 };
}

pub trait Term: Copy {
    /// It only picks some of the unknown's digits, so the others are not its to change.
    const PICKS: bool;
    const LINEAR: bool;

    fn value(self, unknown: Amount) -> Amount;

    /// What the unknown, now `current`, must become.
    fn undo(self, current: Amount, wanted: Amount, goal: Goal) -> Amount;

    #[inline(always)]
    fn then<O: Operation>(self, operation: O) -> Then<Self, O> {
        Then(self, operation)
    }

    #[inline(always)]
    fn line(self) -> Option<Line> {
        let addend = Some(self.value(Amount::ZERO)).filter(|_| Self::LINEAR)?;
        let scale = self.value(Amount::ONE).minus(addend).get().filter(|scale| *scale != 0)?;
        Some(Line { scale, addend: addend.get()? })
    }

    /// The value of the unknown's type that meets the goal, or else the number that it would take.
    #[inline(always)]
    fn solve<T: Integer>(self, current: T, wanted: Amount, goal: Goal) -> Result<T, Amount> {
        let solution = self.undo(current.amount(), wanted, goal);
        if let Some(solution) = solution.get() {
            return Ok(solution);
        }
        if Self::LINEAR && goal == Goal::Exactly && !self.rewraps::<T>() {
            return Err(solution);
        }
        // Where several values will do, one at the end of the type's range may be among them.
        let nearest = T::truncate(match (solution.is_negative(), T::SIGNED) {
            (true, false) => 0,
            (false, false) => u128::MAX,
            (negative, true) => (1 << (T::WIDTH - 1)) - u128::from(!negative),
        });
        let meets = |candidate: &T| goal.is_met(self.value(candidate.amount()), wanted);
        [nearest, T::truncate(solution.raw())].into_iter().find(meets).ok_or(solution)
    }

    /// Whether a cast changes what a `T` means.
    #[inline(always)]
    fn rewraps<T: Integer>(self) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub struct Unknown;

impl Term for Unknown {
    const PICKS: bool = true;
    const LINEAR: bool = true;

    #[inline(always)]
    fn value(self, unknown: Amount) -> Amount {
        unknown
    }

    #[inline(always)]
    fn undo(self, _: Amount, wanted: Amount, _: Goal) -> Amount {
        wanted
    }
}

#[derive(Clone, Copy)]
pub struct Then<T, O>(T, O);

impl<T: Term, O: Operation> Term for Then<T, O> {
    const PICKS: bool = T::PICKS && O::PICKS;
    const LINEAR: bool = T::LINEAR && O::LINEAR;

    #[inline(always)]
    fn value(self, unknown: Amount) -> Amount {
        self.1.apply(self.0.value(unknown))
    }

    #[inline(always)]
    fn undo(self, current: Amount, wanted: Amount, goal: Goal) -> Amount {
        let before = self.0.value(current);
        let before = if before == Amount::Impossible { Amount::ZERO } else { before };
        let kept = if T::PICKS { before } else { Amount::ZERO };
        let wanted = self.1.undo(Operand { before, kept }, wanted, goal);
        self.0.undo(current, wanted, if O::DESCENDS { goal.reversed() } else { goal })
    }

    #[inline(always)]
    fn rewraps<U: Integer>(self) -> bool {
        self.0.rewraps::<U>() || self.1.rewraps::<U>()
    }
}

/// What an operation was applied to before solving.
#[derive(Clone, Copy)]
pub struct Operand {
    before: Amount,
    /// The same if its digits are the unknown's own, and otherwise zero.
    kept: Amount,
}

/// One step from the unknown towards the result.
pub trait Operation: Copy {
    const PICKS: bool = false;
    const LINEAR: bool = false;
    const DESCENDS: bool = false;

    fn apply(self, operand: Amount) -> Amount;
    fn undo(self, operand: Operand, wanted: Amount, goal: Goal) -> Amount;

    #[inline(always)]
    fn rewraps<T: Integer>(self) -> bool {
        false
    }
}

macro_rules! operations {
    ($($name:ident($k:ident) [$($flag:ident)*]: |$x:ident| $apply:expr, |$operand:pat_param, $wanted:ident, $goal:pat_param| $undo:expr;)*) => {$(
        #[derive(Clone, Copy)]
        pub struct $name(pub Amount);

        impl Operation for $name {
            $(const $flag: bool = true;)*

            #[inline(always)]
            fn apply(self, $x: Amount) -> Amount {
                let Self($k) = self;
                $apply
            }

            #[inline(always)]
            fn undo(self, $operand: Operand, $wanted: Amount, $goal: Goal) -> Amount {
                let Self($k) = self;
                $undo
            }
        }
    )*};
}

operations! {
    Plus(k) [LINEAR]: |x| x.plus(k), |_, wanted, _| wanted.minus(k);
    Minus(k) [LINEAR]: |x| x.minus(k), |_, wanted, _| wanted.plus(k);
    TakenFrom(k) [LINEAR DESCENDS]: |x| k.minus(x), |_, wanted, _| k.minus(wanted);
    Times(k) [LINEAR]: |x| x.times(k),
        |x, wanted, goal| if k == Amount::ZERO { x.before } else { goal.quotient(wanted, k) };
    ShiftedUp(k) [LINEAR]: |x| x.shifted_up(k), |_, wanted, goal| goal.quotient(wanted, Amount::ONE.shifted_up(k));
    Over(k) [PICKS]: |x| x.over(k), |x, wanted, _| wanted.times(k).plus(x.kept.modulo(k));
    ShiftedDown(k) [PICKS]: |x| x.shifted_down(k), |x, wanted, _| wanted.shifted_up(k).or(x.kept.xor(x.kept.shifted_down(k).shifted_up(k)));
    Modulo(k) [PICKS]: |x| x.modulo(k), |x, wanted, _| x.before.minus(x.before.modulo(k)).plus(wanted);
    And(k) [PICKS]: |x| x.and(k), |x, wanted, goal| {
        let step = k.xor(k.and(k.minus(Amount::ONE)));
        let wanted = if goal == Goal::AtLeast { goal.quotient(wanted, step).times(step) } else { wanted };
        x.before.without(k).or(wanted)
    };
    Or(k) [PICKS]: |x| x.or(k), |x, wanted, _| x.before.and(k).or(wanted.without(k));
    Xor(k) [PICKS]: |x| x.xor(k), |_, wanted, _| wanted.xor(k);
    Exponent(k) []: |x| k.shifted_up(x), |x, wanted, goal| match goal.quotient(wanted, k).get::<u64>() {
        Some(power) => (64 - power.saturating_sub(1).leading_zeros()).amount(),
        None => x.before,
    };
}

/// `as T`
pub struct Cast<T>(PhantomData<T>);

impl<T> Cast<T> {
    pub const NEW: Self = Self(PhantomData);
}

impl<T> Copy for Cast<T> {}

impl<T> Clone for Cast<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Integer> Operation for Cast<T> {
    const PICKS: bool = true;
    // No offset is large enough for a cast to this many bits to bend it.
    const LINEAR: bool = T::WIDTH >= usize::BITS;

    #[inline(always)]
    fn apply(self, operand: Amount) -> Amount {
        operand.cast::<T>()
    }

    #[inline(always)]
    fn undo(self, operand: Operand, wanted: Amount, _: Goal) -> Amount {
        if operand.kept.cast::<T>() == operand.kept || wanted.cast::<T>() != wanted {
            return wanted;
        }
        let own = Amount::unsigned(u128::MAX >> (128 - T::WIDTH));
        operand.kept.without(own).or(wanted.and(own))
    }

    #[inline(always)]
    fn rewraps<U: Integer>(self) -> bool {
        if T::SIGNED { !U::SIGNED && U::WIDTH >= T::WIDTH } else { U::SIGNED }
    }
}
