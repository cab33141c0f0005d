//! Every translation of an input under any context-free spec: Lewis and Stearns' theorem 2.
//!
//! This is the oracle for the engines, so it shares no analysis with them. It knows nothing of
//! precedence, `%prefer`, guards or actions.

mod ambiguity;
mod chart;
mod evaluate;
mod filter;
#[cfg(test)]
pub mod first_reading;
mod forest;
mod parser;
pub mod productions;
#[cfg(feature = "cli")]
mod readings;
mod refusal;
mod rope;
pub mod shortest;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

pub use ambiguity::{Next, Passage};
pub use parser::{Parser, Word};
#[cfg(feature = "cli")]
pub use readings::{Failure, goes_by_readings};
pub use refusal::Refusal;
#[cfg(feature = "cli")]
pub use rope::Spacing;
