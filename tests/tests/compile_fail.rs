//! Mistakes in attributes are errors at the right token that say what to write.
//!
//! After changing a message, run this with `TRYBUILD=overwrite` and read the difference.

#[test]
fn mistakes_are_explained() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
