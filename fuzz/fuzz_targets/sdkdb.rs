//! The `sdkdb` target under cargo-fuzz.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| formats_fuzz::sdkdb::property(data));
