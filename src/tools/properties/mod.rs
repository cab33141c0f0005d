//! Properties of the whole pipeline, over random specs.
//!
//! `RDTGEN_SPECS=100` checks a hundred times as many specs. A failure is shrunk before it is shown, and
//! belongs in `regressions` once it is mended.

mod acceptance;
mod advice;
mod first_readings;
pub mod harness;
mod lanes;
mod layout;
mod lost_inputs;
mod orders;
mod precedence;
mod regressions;
mod sets;
pub mod specs;
mod streams;
mod textbook;
mod translations;
mod trees;
mod written_out;
