//! Today's generator beside the `rdtgen` program that `RDTGEN_BASELINE` names, in the same rounds.

use std::time::Duration;

use crate::Result;
use crate::table::{Table, Target};
use crate::timing::Rounds;

/// As the build script saw it.
pub const PROGRAM: Option<&str> = option_env!("RDTGEN_BASELINE");

pub const NAME: &str = "the baseline";

/// No slower, but for the noise between two builds of the same code.
pub const LEAST_RATIO: f64 = 0.95;

/// The same thing by each generator.
pub struct Both<T> {
    pub today: T,
    pub baseline: Option<T>,
}

/// Evaluates an expression with each generator's modules in scope.
macro_rules! both {
    ($value:expr) => {
        $crate::baseline::Both {
            today: {
                use $crate::generated::today::*;
                $value
            },
            baseline: $crate::baseline::PROGRAM.map(|_| {
                use $crate::generated::baseline::*;
                $value
            }),
        }
    };
}
pub(crate) use both;

impl<T> Both<T> {
    /// Times the work of both and prints the ratio, if there is a baseline.
    pub fn report(&self, what: &str, budget: Duration, mut work: impl FnMut(&T) -> Result<()>) -> Result<()> {
        let Some(baseline) = &self.baseline else { return Ok(()) };
        let rounds = Rounds::run(2, budget, |job| work([&self.today, baseline][job]))?;
        let mut table = Table::new(["", "speed over the baseline's", "target"]);
        table.row(what, Target::AtLeast(LEAST_RATIO).judge(rounds.ratio(1, 0), "×"));
        println!("{table}");
        Ok(())
    }
}
