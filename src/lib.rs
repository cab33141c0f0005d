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
// Some of what the shared stages offer serves only the commands.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod ascent;
mod automaton;
#[cfg(feature = "cli")]
mod cli;
mod conflict;
#[cfg(feature = "cli")]
mod cover;
mod descent;
mod diagnostic;
mod emit;
#[cfg(feature = "cli")]
mod explain;
mod files;
#[cfg(all(any(fuzzing, test), feature = "cli"))]
#[doc(hidden)]
pub mod fuzzing;
mod general;
mod generator;
mod grammar;
mod id;
#[cfg(feature = "cli")]
mod interpret;
mod lookahead;
mod partition;
mod plan;
#[cfg(all(test, feature = "cli"))]
mod properties;
#[cfg(feature = "cli")]
mod sample;
mod scanner;
mod sets;
mod spec;
#[cfg(feature = "cli")]
mod summary;
mod translator;

pub use generator::{Error, Generated, Generator, build};

/// The `rdtgen` program. Not part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn cli_main() -> std::process::ExitCode {
    cli::main()
}
