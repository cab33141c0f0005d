//! What the network says of each rule: its sets of tokens, its shortest sentence, and its cycles.

mod cycles;
mod first_follow;
mod shortest;

pub use super::closure::{Relation, closure, components};
pub use cycles::{Cycle, cycles};
#[cfg(feature = "cli")]
pub use first_follow::Equation;
pub use first_follow::Sets;
pub use shortest::{Shortest, shortest_ends};
