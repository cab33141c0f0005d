//! From a grammar to its automata, its scanner and its choices, with the reports on them.

pub mod ascent;
pub mod automaton;
mod closure;
pub mod conflict;
pub mod descent;
pub mod general;
pub mod lookahead;
pub mod scanner;
pub mod sets;
