//! The import of a LALRPOP grammar.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rdtgen::fuzzing::lalrpop(bytes));
