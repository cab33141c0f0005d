//! Strict JSON by each peer.

pub mod borrowed;
pub mod descent;
pub mod lalrpop;
pub mod lelwel;
pub mod pest;
