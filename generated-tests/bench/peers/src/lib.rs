//! The parsers that rdtgen is timed beside. They are a crate of their own, so that a change to the generator
//! does not compile them again.

pub mod json;
pub mod lisp;
pub mod lua;
pub mod toml;

/// The nesting that hand-written peers allow, which is rdtgen's default.
pub const DEPTH: usize = 1000;
