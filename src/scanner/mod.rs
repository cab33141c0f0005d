//! From a grammar's tokens to one deterministic automaton over classes of characters.

mod model;

pub use model::*;
