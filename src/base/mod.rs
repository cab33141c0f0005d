//! What every stage uses. Nothing here knows a grammar.

pub mod diagnostic;
pub mod files;
pub mod id;
pub mod order;
pub mod partition;
