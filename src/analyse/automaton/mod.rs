//! One deterministic automaton for each rule.
//!
//! A rule is lowered to a nondeterministic automaton with its effects in place, and made deterministic
//! over its input symbols alone. That gives its [`Program`]. Forgetting the effects and minimising
//! gives its part of the [`Network`], so an output can never cause a conflict.

#[cfg(feature = "cli")]
pub mod anzai;
mod arcs;
mod build;
mod calls;
mod comparisons;
mod delay;
mod determinize;
mod directors;
mod emptiness;
mod functional;
mod items;
mod left_cycles;
mod loops;
mod lowering;
mod minimise;
mod network;
mod nfa;
mod op;
mod operands;
mod ordered;
mod outputs;
mod prefix;
mod program;
mod recursion;
mod template;
#[cfg(test)]
mod tests;
mod trail;
mod values;
mod ways;

pub use build::{Automata, build};
pub use functional::Ambiguity;
pub use network::*;
pub use op::*;
#[cfg(feature = "cli")]
pub use outputs::Outputs;
pub use program::*;
