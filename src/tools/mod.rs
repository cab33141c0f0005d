//! The commands, and the tests that need them. A build script compiles none of this.

pub mod cli;
mod cover;
mod examples;
mod explain;
mod format;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod import;
pub mod interpret;
mod lsp;
#[cfg(test)]
pub mod properties;
mod sample;
mod summary;
