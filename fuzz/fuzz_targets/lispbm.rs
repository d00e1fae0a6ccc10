//! The `lispbm` target under cargo-fuzz.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| formats_fuzz::lispbm::property(data));
