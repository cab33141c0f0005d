//! A translator generator for Rust.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod ascent;
mod automaton;
mod conflict;
#[cfg(feature = "cli")]
mod cover;
mod descent;
mod diagnostic;
#[cfg(feature = "cli")]
mod explain;
mod general;
mod grammar;
mod id;
#[cfg(feature = "cli")]
mod interpret;
mod lookahead;
mod partition;
mod plan;
#[cfg(feature = "cli")]
mod sample;
mod scanner;
mod sets;
mod spec;
mod translator;
