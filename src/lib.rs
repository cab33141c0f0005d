//! A translator generator. It turns an RTF spec, an extended-BNF grammar with its output written in,
//! into one Rust file with no dependency.
//!
//! Most users need only [`build`], in a build script:
//!
//! ```no_run
//! fn main() -> Result<(), rdtgen::Error> {
//!     rdtgen::build("src/calc.rtf")
//! }
//! ```
//!
//! ```text
//! mod calc { include!(concat!(env!("OUT_DIR"), "/calc.rs")); }
//! ```
//!
//! [`Generator`] has the options, and takes text in and gives text out. This crate does not parse your
//! input itself, and your program does not depend on it at run time.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// The conditions in `runtime` are the emitter's, and a test of its checks their names.
#![allow(unexpected_cfgs)]

mod analyse;
mod base;
mod emit;
mod generator;
mod plan;
mod read;
#[cfg(feature = "cli")]
mod runtime;
#[cfg(feature = "cli")]
mod tools;
mod translator;

pub use generator::{Error, Generated, Generator, build};
#[cfg(all(fuzzing, feature = "cli"))]
#[doc(hidden)]
pub use tools::fuzzing;

/// The `rdtgen` program. Not part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn cli_main() -> std::process::ExitCode {
    tools::cli::main()
}
