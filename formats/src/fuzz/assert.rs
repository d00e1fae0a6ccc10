//! A check for users' tests.

use core::fmt::Debug;

use crate::{Decode, Encode};

/// Checks that `bytes` read as `value`, and that `value` is written as `bytes` in every way.
///
/// ```
/// formats::assert_bytes(&(7_u8, true), &[7, 1]);
/// ```
///
/// # Panics
/// If either does not hold.
#[track_caller]
pub fn assert_bytes<'a, T: Decode<'a> + Encode + PartialEq + Debug>(value: &T, bytes: &'a [u8]) {
    assert_eq!(
        &T::decode(bytes).expect("the bytes should read"),
        value,
        "the bytes read as another value"
    );
    assert_eq!(
        value.encode().expect("the value should be written"),
        bytes,
        "the value is written as other bytes"
    );
    assert_eq!(value.encoded_len().ok(), Some(bytes.len()), "the stated length is wrong");
    let mut slice = alloc::vec![0; bytes.len()];
    value.encode_to_slice(&mut slice).expect("the value should fit a slice of its length");
    assert_eq!(slice, bytes, "the value is written to a slice as other bytes");
}
