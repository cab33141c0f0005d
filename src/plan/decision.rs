//! Choices made ready to run: with their scanner entry, their gates and their marks for errors.

use std::collections::BTreeMap;

use super::{Machine, Plan};
use crate::analyse::automaton::Way;
use crate::analyse::lookahead::{Arm, Choice, LookId, Looks, Outcome};
use crate::analyse::scanner::{EntryId, Lexicon};
use crate::base::diagnostic::Diagnostic;
use crate::base::id::{Id, Interner, ids};
use crate::read::grammar::{Associativity, Grammar, Level, Lexer, TokenSet};

ids!(DecisionId, MarkId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decision {
    pub entry: EntryId,
    /// The first arm that holds the token and whose conditions are met decides.
    pub arms: Vec<Arm>,
    pub default: Option<Way>,
    /// The ways that are open only if their level is at or above the floor, and not barred.
    pub gates: BTreeMap<Way, Level>,
    /// Noted when no arm decides.
    pub mark: MarkId,
    /// The operators of non-associative levels, noted too if their gate is open.
    pub gated_marks: Vec<(Level, MarkId)>,
}

/// The operators of one level, in one choice.
pub struct Gated {
    pub level: Level,
    pub tokens: TokenSet,
    pub ways: Vec<Way>,
}

/// Marks of later tokens are kept apart, since they are noted out of order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reach {
    Next,
    Later,
}

pub(super) struct Decisions<'a> {
    grammar: &'a Grammar,
    choices: &'a Looks,
    decisions: Interner<DecisionId, Decision>,
    looks: BTreeMap<LookId, DecisionId>,
    depths: BTreeMap<LookId, usize>,
    marks: Interner<MarkId, (TokenSet, Reach)>,
    candidates: Interner<EntryId, TokenSet>,
}

impl<'a> Decisions<'a> {
    pub fn new(grammar: &'a Grammar, choices: &'a Looks) -> Self {
        let (decisions, marks, candidates) = Default::default();
        Decisions {
            grammar,
            choices,
            decisions,
            looks: BTreeMap::new(),
            depths: BTreeMap::new(),
            marks,
            candidates,
        }
    }

    pub fn add(&mut self, choice: &Choice, gated: &[Gated]) -> DecisionId {
        self.add_at(choice, gated, Reach::Next)
    }

    fn add_at(&mut self, choice: &Choice, gated: &[Gated], reach: Reach) -> DecisionId {
        for look in further(choice) {
            if !self.looks.contains_key(&look) {
                let choice = &self.choices[look];
                let decision = self.add_at(choice, &[], Reach::Later);
                self.looks.insert(look, decision);
                self.depths
                    .insert(look, 1 + further(choice).map(|look| self.depths[&look]).max().unwrap_or(0));
            }
        }
        let mut expected = choice.expected.clone();
        let mut gated_marks = Vec::new();
        for operators in
            gated.iter().filter(|operators| self.grammar.levels[operators.level] == Associativity::None)
        {
            gated_marks.push((
                operators.level,
                self.marks.intern((operators.tokens.intersection(&choice.expected), reach)),
            ));
            expected = expected.without(&operators.tokens);
        }
        let gates = gated
            .iter()
            .flat_map(|operators| operators.ways.iter().map(|&way| (way, operators.level)))
            .collect();
        let mark = self.marks.intern((expected, reach));
        let entry = match self.grammar.lexer {
            Lexer::Standard => EntryId::EVERYTHING,
            Lexer::Contextual => EntryId::new(self.candidates.intern(choice.candidates.clone()).index() + 1),
        };
        self.decisions.intern(Decision {
            entry,
            arms: choice.arms.clone(),
            default: choice.default,
            gates,
            mark,
            gated_marks,
        })
    }

    pub fn into_plan(
        self,
        lexicon: &Lexicon,
        machine: Machine,
        depth: Option<usize>,
    ) -> Result<Plan, Diagnostic> {
        Ok(Plan {
            scanner: lexicon.scanner(self.grammar, &self.candidates)?,
            decisions: self.decisions.into_values(),
            looks: self.looks,
            marks: self.marks.iter().map(|(tokens, _)| tokens.clone()).collect(),
            machine,
            k: 1 + self.depths.into_values().max().unwrap_or(0),
            depth,
        })
    }
}

fn further(choice: &Choice) -> impl Iterator<Item = LookId> {
    choice.arms.iter().filter_map(|arm| if let Outcome::Look(look) = arm.outcome { Some(look) } else { None })
}

impl Decision {
    /// The tokens that some arm holds.
    pub fn tokens(&self) -> TokenSet {
        self.arms.iter().flat_map(|arm| arm.tokens.iter()).collect()
    }
}
