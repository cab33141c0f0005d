//! From the bytes of a spec to its grammar.

pub mod grammar;
pub mod spec;
