//! A translator generator for Rust.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod ascent;
mod automaton;
#[cfg(feature = "cli")]
mod cli;
mod conflict;
#[cfg(feature = "cli")]
mod cover;
mod descent;
mod diagnostic;
#[cfg(feature = "cli")]
mod explain;
mod files;
mod general;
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

/// The `rdtgen` program. Not part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn cli_main() -> std::process::ExitCode {
    cli::main()
}
