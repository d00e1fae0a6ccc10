//! What `properties!` checks of a type with a form in JSON. An inherent method wins if it applies.

use core::fmt::Debug;

use crate::facts::probe::Of;
use crate::fuzz::{Arena, Generate, generate_with};
use crate::json::{Json, assert_round_trip};

impl<'a, T: Json<'a> + Debug> Of<T> {
    pub fn check_json<C: Clone>(self, arena: &'a Arena, entropy: &[u8], context: C)
    where
        T: Generate<'a, C>,
    {
        if let Ok((value, _)) = generate_with::<T, C>(arena, entropy, context.clone()) {
            assert_round_trip(&value, arena, context);
        }
    }
}

pub trait Unchecked: Sized {
    fn check_json<C>(self, _: &Arena, _: &[u8], _: C) {}
}

impl<T> Unchecked for Of<T> {}
