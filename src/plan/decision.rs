//! Choices made ready to run: one branch for each way, with the set of tokens to look for.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::lines::LineStarts;
use super::wanted::{Context, WantedId, WantedSets};
use crate::analyse::automaton::{Network, StateId, Way};
use crate::analyse::lookahead::{self, Arm, Choice, Looks, Outcome};
use crate::base::id::{Interner, ids};
use crate::base::order::Gather;
use crate::read::grammar::{Associativity, CodeId, Grammar, Level, TokenSet};

ids!(DecisionId, LookId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decision {
    pub wanted: WantedId,
    /// The first that holds the token and whose conditions are met decides.
    pub branches: Vec<Branch>,
    pub default: Option<Way>,
    /// The operators of `%nonassoc` levels. They are expected only while their gate is open.
    pub operators: Vec<(Gate, WantedId)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub way: Way,
    pub tokens: TokenSet,
    pub gate: Option<Gate>,
    pub contest: Option<Contest>,
}

/// An operator's way is open if its level is at or above the floor, and has not been barred at this token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Gate {
    pub level: Level,
    pub bar: Option<WantedId>,
}

/// What decides where another way could take the token too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Contest {
    /// It is not asked for the `free` tokens.
    Guard {
        code: CodeId,
        free: TokenSet,
    },
    Look(LookId),
}

/// A choice on one token, on the way to a [`Contest::Look`]'s answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Look {
    pub wanted: WantedId,
    pub arms: Vec<(WantedId, Then)>,
    pub default: Option<Way>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Then {
    Way(Way),
    Further(LookId),
}

/// The operators of one level, in one choice.
pub struct Gated {
    pub level: Level,
    pub tokens: TokenSet,
    pub ways: Vec<Way>,
}

/// A later choice as it runs: the tokens that it looks at, and the ways to which it can lead.
#[derive(Clone)]
struct Later {
    look: LookId,
    depth: usize,
    ways: BTreeSet<Way>,
}

pub(super) struct Decisions<'a> {
    grammar: &'a Grammar,
    choices: &'a Looks,
    line_starts: Option<LineStarts>,
    later: BTreeMap<lookahead::LookId, Later>,
    pub sets: WantedSets,
    pub decisions: Interner<DecisionId, Decision>,
    pub looks: Interner<LookId, Look>,
}

impl Decision {
    /// Whether the next token alone decides among some branches.
    pub fn is_plain(&self) -> bool {
        let is_plain = |branch: &Branch| branch.gate.is_none() && branch.contest.is_none();
        self.operators.is_empty() && !self.branches.is_empty() && self.branches.iter().all(is_plain)
    }
}

impl<'a> Decisions<'a> {
    pub fn new(grammar: &'a Grammar, network: &Network, choices: &'a Looks) -> Self {
        let (later, decisions, looks) = Default::default();
        let (sets, line_starts) = (WantedSets::new(grammar), LineStarts::of(grammar, network));
        Decisions { grammar, choices, line_starts, later, sets, decisions, looks }
    }

    /// The most tokens that any decision looks at.
    pub fn lookahead(&self) -> usize {
        1 + self.later.values().map(|later| later.depth).max().unwrap_or(0)
    }

    /// What is noted to bar the operators of a level, if that is `%nonassoc`.
    pub fn bar(&mut self, level: Level) -> Option<WantedId> {
        (self.grammar.levels[level] == Associativity::None).then(|| self.sets.bar(level))
    }

    /// `states` are those of the rules in which the choice is made.
    pub fn add(&mut self, choice: &Choice, gated: &[Gated], states: &[StateId]) -> DecisionId {
        let mut branches = self.branches(choice);
        let (mut named, mut operators) = (choice.expected.clone(), Vec::new());
        for Gated { level, tokens, ways } in gated {
            let gate = Gate { level: *level, bar: self.bar(*level) };
            let own = branches.iter_mut().filter(|branch| ways.contains(&branch.way));
            own.for_each(|branch| branch.gate = Some(gate));
            if gate.bar.is_some() {
                operators.push((gate, self.sets.plain(tokens.intersection(&choice.expected))));
                named = named.without(tokens);
            }
        }
        let wanted = self.wanted(choice, &named, states);
        self.decisions.intern(Decision { wanted, branches, default: choice.default, operators })
    }

    /// The set with which a prediction scans in this state, under the contextual lexer.
    pub fn scanned_at(&mut self, state: StateId, tokens: TokenSet) -> WantedId {
        let arms = vec![Arm { tokens: tokens.clone(), outcome: Outcome::Take(Way(0)) }];
        self.wanted(&Choice { arms, candidates: tokens.clone(), ..Choice::default() }, &tokens, &[state])
    }

    fn wanted(&mut self, choice: &Choice, named: &TokenSet, states: &[StateId]) -> WantedId {
        let tokens: TokenSet = choice.arms.iter().flat_map(|arm| arm.tokens.iter()).collect();
        let context = match self.line_starts.as_ref().map(|starts| starts.from(states)) {
            Some(behind) => {
                let [deeper, shallower] =
                    behind.map(|tokens| (!tokens.is_empty()).then(|| self.sets.plain(tokens)));
                Context { candidates: choice.candidates.clone(), deeper, shallower }
            }
            // The other candidates could not change whether one of these wins.
            None => Context::among(
                tokens
                    .iter()
                    .chain(choice.contesting.iter())
                    .collect::<TokenSet>()
                    .intersection(&choice.candidates),
            ),
        };
        self.sets.looked_for(tokens, named, context)
    }

    fn branches(&mut self, choice: &Choice) -> Vec<Branch> {
        let mut branches: Vec<Branch> = Vec::new();
        let mut places: HashMap<Way, usize> = HashMap::new();
        let (mut contested, mut root) = (BTreeSet::new(), Vec::new());
        for arm in &choice.arms {
            let ways = match arm.outcome {
                Outcome::Take(way) | Outcome::Guarded(_, way) => [way].into_set(),
                Outcome::Look(look) => {
                    let mut later = self.later(look);
                    later.ways.retain(|&way| Some(way) != choice.default);
                    root.push((self.sets.plain(arm.tokens.clone()), Then::Further(later.look)));
                    contested.extend(later.ways.iter().copied());
                    later.ways
                }
            };
            for way in ways {
                let place = *places.entry(way).or_insert_with(|| {
                    branches.push(Branch { way, tokens: TokenSet::default(), gate: None, contest: None });
                    branches.len() - 1
                });
                let branch = &mut branches[place];
                branch.tokens.add_all(&arm.tokens);
                match (arm.outcome, &mut branch.contest) {
                    (Outcome::Guarded(code, _), contest) => {
                        *contest = Some(Contest::Guard { code, free: TokenSet::default() });
                    }
                    (_, Some(Contest::Guard { free, .. })) => free.add_all(&arm.tokens),
                    _ => {}
                }
            }
        }
        if !contested.is_empty() {
            for arm in &choice.arms {
                if let Outcome::Take(way) = arm.outcome
                    && contested.contains(&way)
                {
                    root.push((self.sets.plain(arm.tokens.clone()), Then::Way(way)));
                }
            }
            let look = self.looks.intern(Look { wanted: self.sets.all, arms: root, default: None });
            contested.iter().for_each(|way| branches[places[way]].contest = Some(Contest::Look(look)));
        }
        branches
    }

    fn later(&mut self, id: lookahead::LookId) -> Later {
        if let Some(known) = self.later.get(&id) {
            return known.clone();
        }
        let choice = &self.choices[id];
        let (mut arms, mut depth, mut ways) = (Vec::new(), 1, choice.default.into_set());
        for arm in &choice.arms {
            let then = match arm.outcome {
                Outcome::Take(way) | Outcome::Guarded(_, way) => {
                    ways.insert(way);
                    Then::Way(way)
                }
                Outcome::Look(further) => {
                    let further = self.later(further);
                    depth = depth.max(further.depth + 1);
                    ways.extend(further.ways);
                    Then::Further(further.look)
                }
            };
            arms.push((self.sets.plain(arm.tokens.clone()), then));
        }
        let wanted = self.wanted(choice, &choice.expected, &[]);
        let look = self.looks.intern(Look { wanted, arms, default: choice.default });
        self.later.entry(id).or_insert(Later { look, depth, ways }).clone()
    }
}

impl Decision {
    /// The ways that it can take.
    pub fn ways(&self) -> impl Iterator<Item = Way> {
        self.branches.iter().map(|branch| branch.way).chain(self.default)
    }
}
