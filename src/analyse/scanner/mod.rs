//! From a grammar's tokens to one deterministic automaton over classes of characters.
//!
//! Each declaration of a token gets a deterministic automaton of its own, so one that explodes is known by name.
//! A scanner is their product, minimised.

mod blanks;
pub mod classes;
mod competitors;
mod compile;
mod fence;
mod keywords;
mod lexicon;
mod machines;
mod model;
mod neighbours;
pub mod nfa;
mod priority;
mod product;
mod rivals;
mod spelling;
mod subsets;
mod table;
#[cfg(test)]
mod tests;
mod texts;

pub use lexicon::Lexicon;
pub use model::*;
pub use neighbours::AsciiSet;
pub use priority::{Priority, priority};
pub use rivals::Rivals;
