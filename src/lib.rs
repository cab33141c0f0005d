//! A translator generator for Rust.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod diagnostic;
mod general;
mod grammar;
mod id;
mod partition;
mod scanner;
mod spec;
