//! The import of an ABNF grammar.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rdtgen::fuzzing::abnf(bytes));
