//! The import of a yacc grammar.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rdtgen::fuzzing::yacc(bytes));
