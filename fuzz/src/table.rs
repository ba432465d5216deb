//! Fuzzes the reader of contest text.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| mousehole::internal::check_table(bytes));
