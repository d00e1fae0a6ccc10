//! The derives work whatever things are called.

mod facade {
    pub use formats as inner;
}

mod hostile {
    #![no_implicit_prelude]
    #![allow(non_camel_case_types, reason = "these names are the test")]

    use super::facade::inner::{Decode, Describe, Encode, Generate, IntoOwned};

    macro_rules! declare {
        ($($item:item)*) => {$(
            #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq, Decode, Encode, Describe, Generate, IntoOwned)]
            #[format(crate = super::facade::inner, little)]
            $item
        )*};
    }

    declare! {
        pub struct Result(pub u8);
        pub struct String(pub u8);
        pub struct Option;
        pub struct formats;

        #[repr(u8)]
        pub enum Default {
            Ok,
            Err,
            Some,
            None,
            Tag,
        }

        pub struct W<R, M> {
            pub reader: R,
            pub writer: M,
            pub context: Default,
            pub value: self::String,
            pub r#type: u8,
            #[format(count = r#type, assert = __field0.len() < 9)]
            pub __field0: ::std::vec::Vec<Result>,
        }
    }
}

#[test]
fn clashing_names_and_a_re_exported_crate() {
    use hostile::{Default, Option, Result, String, W};

    let value = W {
        reader: Option,
        writer: hostile::formats,
        context: Default::Tag,
        value: String(9),
        r#type: 1,
        __field0: vec![Result(2)],
    };
    formats::assert_bytes(&value, &[4, 9, 1, 2]);
    formats::fuzz::seeded(formats::properties!(W<u16, Default>));
}

#[test]
fn types_and_attributes_from_a_macro() {
    macro_rules! declare {
        ($name:ident, $count:ident, $ty:ty, $prefix:ty, $tag:expr, $width:expr) => {
            #[derive(Debug, PartialEq, formats::Decode, formats::Encode)]
            #[format(big, msb_first, tag_type = $prefix)]
            enum $name {
                #[format(tag = $tag)]
                Only(
                    #[format(wire($count: u8, bits = $width), count = $count * 2)] $ty,
                    #[format(len_prefix = $prefix)] $ty,
                ),
            }
        };
    }
    declare!(Made, pairs, Vec<u8>, u16, 7, 4 + 4);

    formats::assert_bytes(&Made::Only(vec![1, 2], vec![3]), &[0, 7, 1, 1, 2, 0, 1, 3]);
}

#[test]
fn aliases_and_several_lifetimes() {
    type Text<'a> = &'a str;
    type Rows = Vec<u8>;

    #[derive(
        Debug, PartialEq, formats::Decode, formats::Encode, formats::Describe, formats::Generate,
    )]
    struct Aliased<'a, 'b>(
        #[format(len_prefix = u8)] Text<'a>,
        #[format(count_prefix = u8)] Rows,
        #[format(rest)] Text<'b>,
    );

    formats::assert_bytes(&Aliased("a", vec![7], "b"), b"\x01a\x01\x07b");
}
