//! The support code of a translator: compiled here for the interpreter, and copied into generated files.
//!
//! All that it needs of one translator is a [`Language`]. A feature has its state and its code in a file of its
//! own. Where it reaches into another file, that field or statement is marked `#[cfg(not(no_FEATURE))]`. Here every
//! feature is on; `emit::support` leaves out those that a spec does not need.
//!
//! The files follow the generated file's rules: `core` and `alloc` only (but for the features `stream`, `retry`
//! and `program`), edition 2021, and no import but `super::*`. `pub` marks the generated API, `pub(crate)` what
//! rules use, and `pub(super)` what only the support code and the scanner use.

// Some of it serves only generated code.
#![allow(dead_code, unused_imports)]

mod ahead;
mod ascent;
mod automaton;
mod builder;
mod chart;
mod chart_recovery;
mod compare;
mod delimited;
mod depth;
mod error;
mod filter;
mod first_reading;
mod hold;
mod keyword_table;
mod keywords;
mod ladder;
mod ladder_recovery;
mod language;
mod layout;
mod lexed;
mod listed;
mod look;
mod machine;
mod memo;
mod mistake;
mod modes;
mod naming;
mod offer;
mod ordered;
mod output;
mod parser;
mod predict;
mod program;
mod prospects;
mod reading;
mod recall;
mod recover;
mod rehearsal;
mod repair;
mod repair_lines;
mod replay;
mod runs;
mod salvage;
mod scout;
mod source;
mod spacing;
mod stream;
mod stream_error;
mod threads;
mod tree;
mod unescape;
mod values;
mod views;
mod walker;

pub(crate) use self::{
    ahead::*, ascent::*, automaton::*, builder::*, chart::*, compare::*, delimited::*, depth::*, error::*,
    filter::*, first_reading::*, hold::*, keyword_table::*, keywords::*, ladder::*, language::*, layout::*,
    look::*, machine::*, memo::*, mistake::*, modes::*, naming::*, offer::*, ordered::*, output::*,
    parser::*, predict::*, program::*, prospects::*, reading::*, recall::*, recover::*, rehearsal::*,
    repair::*, replay::*, runs::*, salvage::*, scout::*, source::*, spacing::*, stream::*, stream_error::*,
    threads::*, tree::*, unescape::*, values::*, walker::*,
};
use core::fmt;
use core::marker::PhantomData;
use core::ops::Range;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::io;
use std::sync::Arc;

/// In a generated file it is the type of `%error`.
type Refusal = fmt::Error;

/// A generated file has an enum in its place.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind(pub(crate) u32);

impl Kind {
    fn number(self) -> u32 {
        self.0
    }
}
