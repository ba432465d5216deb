//! Fuzzes the decoding of requests against prost.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| mousehole::internal::check_wire(bytes));
