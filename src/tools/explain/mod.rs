//! What `rdtgen explain` shows: one file a view.

mod analysis;
pub mod automata;
mod columns;
pub mod correspondence;
pub mod distinction;
mod dot;
pub mod matrices;
pub mod report;
pub mod sets;
pub mod table;
mod words;

pub use analysis::Analysis;
