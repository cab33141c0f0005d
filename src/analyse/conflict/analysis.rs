//! A spec as far as it is analysed when its reports are written.

use crate::analyse::automaton::{Automata, Edge, StateId};
use crate::analyse::lookahead::Task;
use crate::analyse::scanner::Lexicon;
use crate::base::diagnostic::Source;
use crate::read::grammar::{Grammar, RuleId, TokenId};

/// More reports of one kind than this help nobody, and each costs searches.
pub const MOST_REPORTS: usize = 50;

/// An edge and the state that it leaves.
pub type Link<'a> = (StateId, &'a Edge);

pub struct Analysis<'a> {
    pub source: &'a Source,
    pub grammar: &'a Grammar,
    pub lexicon: &'a Lexicon,
    pub automata: &'a Automata,
    pub task: Task<'a>,
}

impl Analysis<'_> {
    pub(super) fn rule_of(&self, state: StateId) -> RuleId {
        self.automata.network.states[state].rule
    }

    /// Whether `token` can be read where `wanted` is written.
    pub(super) fn counts_as(&self, token: TokenId, wanted: TokenId) -> bool {
        token == wanted || self.task.soft.get(&token) == Some(&wanted)
    }
}
