//! The writer refuses what would not read back.

use formats::codec::Latin1;
use formats::{Decode, Encode, ErrorKind};

/// Declares a one-off tuple struct, and checks how the writer refuses these field values.
macro_rules! refused {
    ($($test:ident: $kind:ident, $fields:tt, $values:tt;)*) => {$(
        #[test]
        fn $test() {
            #[derive(Decode, Encode)]
            #[format(big, msb_first)]
            struct Subject $fields;

            assert_eq!(crate::fault((Subject $values).encode()).0, ErrorKind::$kind);
        }
    )*};
}

#[derive(Decode, Encode)]
#[format(tag_type = u8)]
enum Open {
    #[format(tag = 1)]
    Known,
    #[format(tag = 2..=3)]
    Range(u8),
    #[format(other)]
    Other(u8),
}

refused! {
    a_value_too_wide: OutOfRange, (#[format(bits = 3)] u8), (8);
    a_signed_value_too_low: OutOfRange, (#[format(bytes = 1)] i32), (-129);
    a_count_too_large_for_its_prefix: OutOfRange, (#[format(count_prefix = u8)] Vec<u16>), (vec![0; 256]);
    a_count_too_large_for_its_field: OutOfRange, (u8, #[format(count = _0)] Vec<u16>), (0, vec![0; 256]);
    a_length_that_no_field_value_gives: Mismatch, (u8, #[format(len = _0 * 4)] Vec<u8>), (0, vec![0; 5]);
    two_lists_that_disagree_on_one_count: Mismatch, (u8, #[format(count = _0)] Vec<u8>, #[format(count = _0)] Vec<u8>), (0, vec![1], vec![]);
    a_product_that_is_wrong: Mismatch, (u8, u8, #[format(count = _0 * _1)] Vec<u8>), (2, 2, vec![0; 6]);
    text_longer_than_its_field: Mismatch, (#[format(len = 2, padded)] String), ("abc".into());
    text_that_ends_in_its_padding: Ambiguous, (#[format(len = 4, padded = b' ')] String), ("a ".into());
    text_outside_its_encoding: Text, (#[format(rest, text = Latin1)] String), ("€".into());
    a_terminator_inside_a_string: Ambiguous, (#[format(terminator = 0)] String), ("a\0b".into());
    a_terminator_that_would_start_early: Ambiguous, (#[format(terminator = b"--")] String), ("a-".into());
    a_terminator_among_items: Ambiguous, (#[format(terminator = 0)] Vec<u16>), (vec![1, 0, 2]);
    a_list_without_its_last_item: Ambiguous, (#[format(until = |item| *item == 9)] Vec<u8>), (vec![1]);
    bytes_after_the_rest: Ambiguous, (#[format(rest)] Vec<u8>, #[format(rest)] Vec<u8>), (vec![1], vec![2]);
    a_later_option_without_the_earlier: Ambiguous, (#[format(rest)] Option<u8>, #[format(rest)] Option<u8>), (None, Some(1));
    padding_that_would_read_as_an_item: Ambiguous, (#[format(rest, bits = 4)] Vec<u8>), (vec![1, 2, 3]);
    a_marker_after_an_absent_field: Ambiguous, (#[format(marker = b'#')] Option<u8>, u8), (None, b'#');
    an_option_against_its_condition: Mismatch, (u8, #[format(when = _0 > 1)] Option<u8>), (0, Some(1));
    a_value_other_than_the_default: Mismatch, (u8, #[format(when = _0 > 1)] u8), (0, 5);
    a_catch_all_with_a_known_tag: Ambiguous, (Open), (Open::Other(1));
    a_range_with_a_tag_outside_it: Ambiguous, (Open), (Open::Range(4));
    an_offset_too_far_for_its_field: OutOfRange, (#[format(pointer = u8)] u8, [u8; 300]), (1, [0; 300]);
    a_fixed_offset_over_other_bytes: Ambiguous, (u16, #[format(at = 1)] u8), (0x0102, 3);
}
