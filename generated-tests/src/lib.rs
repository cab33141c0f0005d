//! A module for each of today's specs, written by the build script, so that tests run them as compiled code.

#![forbid(unsafe_code)]

// The released tests that `Cargo.toml` borrows need these too.
pub use released_translators::{actions, actions_lr, lua_manual, pitfalls, pitfalls_lr, rust_code};

include!(concat!(env!("OUT_DIR"), "/modules.rs"));
