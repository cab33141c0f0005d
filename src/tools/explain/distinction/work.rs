//! The budget of the analysis, and why it may stop.

use crate::read::grammar::bnf::ProductionId;

/// Steps left before the analysis gives up.
pub struct Work(pub usize);

impl Work {
    pub fn spend(&mut self, steps: usize) -> Result<(), Failure> {
        self.0 = self.0.checked_sub(steps).ok_or(Failure::TooLarge)?;
        Ok(())
    }
}

pub enum Failure {
    TooLarge,
    /// The first can be reduced where the second can be reduced too, or go on.
    Conflict([ProductionId; 2]),
}
