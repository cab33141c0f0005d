//! Lookahead beyond one token, built only where one token does not decide.

mod choice;
mod findings;
mod forecast;
mod trie;

pub use choice::{Arm, Choice, Chooser, Contender, Context, LookId, Looks, Outcome, Verdict};
pub use findings::{Clash, Overruling, Undecided};
pub use forecast::Forecast;
pub use trie::{TrieId, Tries};

use std::collections::BTreeMap;

use crate::analyse::scanner::Rivals;
use crate::analyse::sets::Sets;
use crate::read::grammar::{TokenId, TokenSet};
use forecast::Horizon;

/// What an engine is asked to decide, and with how much effort.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub sets: &'a Sets<'a>,
    pub soft: &'a BTreeMap<TokenId, TokenId>,
    pub rivals: &'a Rivals,
    pub k: usize,
    /// Units of work, each worth some tens of nanoseconds, for one horizon.
    pub budget: usize,
}

pub const FULL_BUDGET: usize = 6_000_000;

/// An engine's result at the furthest horizon that it could reach.
pub struct Reached<T> {
    pub result: T,
    pub looks: Looks,
    /// The depth of that horizon, if the budget ran out before all the lookahead allowed was used.
    /// Each choice that wanted more then has a clash, so no parser is built from such a result.
    pub cut_short: Option<usize>,
    /// The units of work that all horizons took.
    pub work: usize,
}

/// Runs `attempt` with a wider horizon each time, until no choice wants to see further.
/// `None` if even the first ran out of budget.
pub fn widen_until_decided<T>(task: Task, mut attempt: impl FnMut(&mut Chooser) -> T) -> Option<Reached<T>> {
    let mut horizon = Horizon { depth: 1, through: TokenSet::default() };
    let mut last: Option<Reached<T>> = None;
    let mut work = 0;
    // The plain sets take time in step with the grammar, and must fit whatever its size.
    let budget = task.budget + 16 * task.sets.network.edges().count();
    loop {
        let mut forecast = Forecast::new(task.sets, horizon.clone(), budget);
        let mut chooser = Chooser {
            forecast: &mut forecast,
            looks: Looks::default(),
            soft: task.soft,
            rivals: task.rivals,
            k: task.k,
            wanted: horizon.clone(),
        };
        let result = attempt(&mut chooser);
        let Chooser { looks, wanted, .. } = chooser;
        work += forecast.tries.work();
        if forecast.tries.is_exhausted() {
            return last.map(|last| Reached { work, ..last });
        }
        if wanted == horizon {
            return Some(Reached { result, looks, cut_short: None, work });
        }
        last = Some(Reached { result, looks, cut_short: Some(horizon.depth), work });
        horizon = wanted;
    }
}
