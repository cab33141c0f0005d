//! The import of an ANTLR grammar.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rdtgen::fuzzing::antlr(bytes));
