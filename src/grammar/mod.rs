//! A spec with its names resolved and its macro rules expanded.

mod model;
mod token_set;

pub use model::*;
pub use token_set::TokenSet;
