//! From the bytes of a spec to its syntax tree. Nothing here knows what a name stands for.

mod decode;
mod directives;
mod escape;
mod lexer;
mod reader;
mod rules;
mod rust_code;
mod stray;
pub mod syntax;

pub use decode::decode;
pub use lexer::{bare_symbols, is_identifier};
pub use reader::parse;

/// In bytes, as the spec is saved.
pub const SIZE_LIMIT: usize = 16 << 20;

/// Levels of nesting in a spec, and in the expansion of macro rules.
pub const NESTING_LIMIT: usize = 256;
