//! The import of a pushdown translator's table.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rdtgen::fuzzing::pda(bytes));
