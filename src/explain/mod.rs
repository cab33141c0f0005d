//! What `rdtgen explain` shows.

mod columns;
pub mod correspondence;
pub mod distinction;
