//! The support code of a translator: compiled here for the interpreter, and copied into generated files.
//!
//! These files follow the generated file's rules: `core` and `alloc` only (but for `chunks`, `stream`,
//! `ahead` and `program`), edition 2021, and no import but `super::*`. `pub` marks the generated API. All
//! else is `pub(crate)` or private, and is left out of a file that does not use it. Plain comments are lost
//! on the way, so what a reader of the generated file needs is in doc comments.
//!
//! The enclosing module is the *host*. It supplies `Kind`, `Host` with `JOINS_ECHOES`, `RENUMBERS` and
//! `another`, and these methods of [`Parser`]: `take`, `scan_any`, `scan_entry`, `skip_one`, `step_over`,
//! `note`, `marks`, `marks_mut`, `clear_marks`, `describe`, `syntax_error`, `separator`, `enders_of` and
//! `join_pieces`.

// Some of it serves only generated code.
#![allow(dead_code)]

mod ahead;
mod ascent;
mod chunks;
mod delimited;
mod error;
mod filter;
mod hold;
mod layout;
mod memo;
mod parser;
mod program;
mod recover;
mod repair;
mod scan;
mod spacing;
mod stream;
mod trail;
mod tree;
mod values;

pub(crate) use self::{
    ahead::*, ascent::*, chunks::*, delimited::*, error::*, filter::*, hold::*, layout::*, memo::*,
    parser::*, program::*, recover::*, scan::*, spacing::*, stream::*, trail::*, tree::*,
};
use super::host::{Host, Kind};
use core::fmt;
use core::marker::PhantomData;
use core::ops::Range;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
