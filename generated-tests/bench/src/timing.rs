//! The method: rounds in shuffled order, and the median of ratios taken within a round, so that a
//! machine whose speed drifts favours nobody.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use crate::Result;

const ROUNDS: RangeInclusive<usize> = 3..=201;

/// The seconds that each job took in each round.
pub struct Rounds(Vec<Vec<f64>>);

impl Rounds {
    /// Runs the jobs numbered below `jobs` once a round, until the budget is spent.
    pub fn run(jobs: usize, budget: Duration, mut job: impl FnMut(usize) -> Result<()>) -> Result<Self> {
        Self::self_timed(jobs, budget, |number| seconds(|| job(number)))
    }

    /// The same for jobs that give their own time in seconds.
    pub fn self_timed(
        jobs: usize,
        budget: Duration,
        mut job: impl FnMut(usize) -> Result<f64>,
    ) -> Result<Self> {
        let mut random = fastrand::Rng::with_seed(0);
        let mut order: Vec<usize> = (0..jobs).collect();
        let mut rounds = Vec::new();
        let start = Instant::now();
        while rounds.len() < *ROUNDS.start() || (rounds.len() < *ROUNDS.end() && start.elapsed() < budget) {
            random.shuffle(&mut order);
            let mut round = vec![0.0; jobs];
            for &number in &order {
                round[number] = job(number)?;
            }
            rounds.push(round);
        }
        Ok(Rounds(rounds))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn seconds(&self, job: usize) -> f64 {
        median(self.0.iter().map(|round| round[job]))
    }

    /// How many times as long as `base` the job takes.
    pub fn ratio(&self, job: usize, base: usize) -> f64 {
        median(self.0.iter().map(|round| round[job] / round[base]))
    }
}

pub fn seconds(job: impl FnOnce() -> Result<()>) -> Result<f64> {
    // glibc puts off merging small freed blocks until a large one is asked for. Without this, a job would
    // pay for the tree that the job before it has dropped.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4096)));
    let start = Instant::now();
    job().map(|()| start.elapsed().as_secs_f64())
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}
