//! A translator generator for Rust.

#![forbid(unsafe_code)]
#![allow(dead_code)]

#[cfg(feature = "cli")]
mod cover;
mod diagnostic;
#[cfg(feature = "cli")]
mod explain;
mod general;
mod grammar;
mod id;
mod partition;
#[cfg(feature = "cli")]
mod sample;
mod scanner;
mod spec;
