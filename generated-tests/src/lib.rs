//! Files that rdtgen generated, checked in so that `tests/` runs them as compiled code.
//!
//! `cargo xtask regen` refreshes them. Its table, in `xtask/src/regen.rs`, names the spec of each.

#![forbid(unsafe_code)]

pub mod actions;
pub mod actions_lr;
pub mod calc;
pub mod csv;
pub mod json;
pub mod json_lr;
pub mod json_tree;
pub mod json_value;
pub mod json_xml;
pub mod lisp;
pub mod lua;
pub mod lua_manual;
pub mod outline;
pub mod pitfalls;
pub mod pitfalls_lr;
pub mod pl0;
pub mod postfix;
pub mod rust_code;
pub mod toml;
