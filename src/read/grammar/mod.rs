//! A spec with its names resolved and its macro rules expanded.
//!
//! `names` and `uses` check what is written, once. `lower` then builds each rule and each expansion,
//! and `precedence` and `productive` look at the rules together.

mod blocks;
#[cfg(feature = "cli")]
pub mod bnf;
mod declarations;
mod ends;
mod expansion;
mod filters;
mod fragments;
mod front_end;
mod habits;
mod inline;
mod lower;
mod macro_types;
mod model;
mod names;
mod own_lexer;
mod pattern;
mod precedence;
mod productive;
mod queries;
mod quote;
mod resolve;
mod rust;
mod rust_nesting;
mod settings;
mod template;
#[cfg(test)]
mod tests;
mod token_set;
mod tokens;
mod uses;
mod value;
mod variables;

pub use ends::End;
pub use model::*;
pub use own_lexer::no_code;
pub use pattern::matches_empty;
pub use precedence::idle_prec;
pub use queries::LayoutRole;
pub use quote::{quote_literal, quote_name};
#[cfg(feature = "cli")]
pub use quote::{quote_output, quote_with};
pub use resolve::read;
#[cfg(test)]
pub use tests::for_test;
pub use token_set::TokenSet;
#[cfg(feature = "cli")]
pub use {
    filters::{FORMS as FILTER_FORMS, name_of as filter_name},
    names::{DEFAULT_MODE, END_NAME, LAYOUT_NAMES},
};

/// The greatest `%lookahead`.
pub const MOST_LOOKAHEAD: usize = 8;
