//! How a parser chooses among its ways on. Both engines use this.
//!
//! One way may be the default: it is taken for every token that no other way wants, and finds out for
//! itself whether the token is right. So a choice expects only tokens that are certain to be valid,
//! and the union over all choices made at the place of an error is exactly what could have come there.

use std::collections::{BTreeMap, HashMap};

use super::findings::{Clash, Findings, Overruling, Undecided};
use super::forecast::{Forecast, Horizon};
use super::trie::TrieId;
use crate::analyse::automaton::{Rank, Way};
use crate::analyse::scanner::Rivals;
use crate::base::id::{Interner, ids};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{CodeId, TokenId, TokenSet};

ids!(LookId);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Choice {
    /// Tried in order.
    pub arms: Vec<Arm>,
    pub default: Option<Way>,
    /// The valid tokens, but for those that the default finds for itself.
    pub expected: TokenSet,
    /// The union of the Director sets.
    pub candidates: TokenSet,
    /// The candidates that can take a match away from an arm, under the contextual lexer.
    pub contesting: TokenSet,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    pub tokens: TokenSet,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Outcome {
    Take(Way),
    Guarded(CodeId, Way),
    /// A further choice, on the token after this one.
    Look(LookId),
}

pub type Looks = Interner<LookId, Choice>;

pub struct Contender {
    pub way: Way,
    /// What it reads inside its own rule.
    pub local: TrieId,
    /// The same with what follows the rule.
    pub full: TrieId,
    pub rank: Rank,
    pub guard: Option<CodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    /// What follows the rule is that of any caller.
    Shared,
    Exact,
    /// The same as `Shared`, but only the tokens may decide, and no preference.
    Predicted,
}

pub struct Verdict {
    pub choice: Choice,
    pub clashes: Vec<Clash>,
    pub overrulings: Vec<Overruling>,
    /// The choice, or its errors, would be right only with [`Context::Exact`].
    pub needs_context: bool,
}

/// A contender that matches the tokens looked at so far.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Alive {
    index: usize,
    /// `None` once it matches only thanks to what follows the rule.
    local: Option<TrieId>,
    full: TrieId,
    /// It may have left the rule.
    open: bool,
    /// A bit for each soft keyword that it reads as a name, the earliest highest.
    softened: u8,
}

pub struct Chooser<'c, 'a> {
    pub forecast: &'c mut Forecast<'a>,
    pub looks: Looks,
    /// Each soft keyword with the pattern token that it also counts as.
    pub soft: &'c BTreeMap<TokenId, TokenId>,
    pub rivals: &'c Rivals,
    pub k: usize,
    /// The horizon that the choices so far would have needed.
    pub wanted: Horizon,
}

struct Question<'q> {
    contenders: &'q [Contender],
    context: Context,
    /// Says that no further token can keep this preferred way from winning on this token.
    wins_at_once: &'q dyn Fn(&Forecast, Way, TokenId) -> bool,
    path: Vec<TokenId>,
    /// By the contenders left and the length of the path. Which tokens led there makes no difference.
    answers: HashMap<(Vec<Alive>, usize), (Outcome, Findings)>,
    findings: Findings,
    needs_context: bool,
}

impl Choice {
    /// All that tells it from another. Further candidates do no harm.
    pub fn behaviour(&self) -> impl Eq + std::hash::Hash {
        (&self.arms, self.default, &self.expected, &self.contesting)
    }

    fn tokens(&self) -> TokenSet {
        let mut tokens = TokenSet::default();
        self.arms.iter().for_each(|arm| tokens.add_all(&arm.tokens));
        tokens
    }
}

impl Chooser<'_, '_> {
    pub fn choose(
        &mut self,
        contenders: &[Contender],
        context: Context,
        wins_at_once: &dyn Fn(&Forecast, Way, TokenId) -> bool,
    ) -> Verdict {
        let alive = |(index, contender): (usize, &Contender)| Alive {
            index,
            local: Some(contender.local),
            full: contender.full,
            open: self.forecast.tries.get(contender.local).ends,
            softened: 0,
        };
        let alive: Vec<Alive> = contenders.iter().enumerate().map(alive).into_list();
        let mut question = Question {
            contenders,
            context,
            wins_at_once,
            path: Vec::new(),
            answers: HashMap::new(),
            findings: Findings::default(),
            needs_context: false,
        };
        let choice = self.choice(&mut question, &alive);
        let choice = self.with_default(&mut question, &alive, choice);
        let (clashes, overrulings) = question.findings.into_lists();
        Verdict {
            choice,
            clashes,
            overrulings,
            needs_context: question.needs_context && context != Context::Exact,
        }
    }

    /// Adds the soft keywords that count as one of the tokens.
    pub fn with_soft_keywords(&self, mut tokens: TokenSet) -> TokenSet {
        let keywords: TokenSet = self
            .soft
            .iter()
            .filter(|(_, name)| tokens.contains(**name))
            .map(|(keyword, _)| *keyword)
            .collect();
        tokens.add_all(&keywords);
        tokens
    }

    /// An arm for every token, and no default yet.
    fn choice(&mut self, question: &mut Question, alive: &[Alive]) -> Choice {
        question.needs_context |= alive.iter().filter(|one| one.open).count() > 1;
        let accepted =
            |one: &Alive| self.with_soft_keywords(self.forecast.tries.get(one.full).tokens.clone());
        let accepted: Vec<TokenSet> = alive.iter().map(accepted).into_list();
        let (mut seen, mut shared) = (TokenSet::default(), TokenSet::default());
        for tokens in &accepted {
            shared.add_all(&tokens.intersection(&seen));
            seen.add_all(tokens);
        }
        let mut arms: BTreeMap<Outcome, TokenSet> = BTreeMap::new();
        let mut matching: BTreeMap<TokenId, Vec<Alive>> = BTreeMap::new();
        for (one, tokens) in alive.iter().zip(&accepted) {
            arms.insert(Outcome::Take(question.contenders[one.index].way), tokens.without(&shared));
            for token in tokens.intersection(&shared).iter() {
                matching.entry(token).or_default().push(self.past(one, token));
            }
        }
        for (token, mut matching) in matching {
            self.forecast.tries.spend(matching.len());
            if question.path.is_empty() {
                for guarded in matching.iter().map(|one| &question.contenders[one.index]) {
                    guarded.guard.into_iter().for_each(|code| {
                        arms.entry(Outcome::Guarded(code, guarded.way)).or_default().insert(token)
                    });
                }
                matching.retain(|one| question.contenders[one.index].guard.is_none());
            }
            if !matching.is_empty() {
                question.path.push(token);
                arms.entry(self.outcome(question, matching)).or_default().insert(token);
                question.path.pop();
            }
        }
        let mut arms: Vec<Arm> = arms
            .into_iter()
            .filter(|arm| !arm.1.is_empty())
            .map(|(outcome, tokens)| Arm { tokens, outcome })
            .into_list();
        arms.order_by_key(|arm| !matches!(arm.outcome, Outcome::Guarded(..)));
        let candidates =
            alive.iter().flat_map(|one| self.forecast.tries.get(one.full).tokens.iter()).collect();
        Choice { arms, candidates, ..Choice::default() }
    }

    fn with_default(&self, question: &mut Question, alive: &[Alive], mut choice: Choice) -> Choice {
        let contender = |one: &Alive| &question.contenders[one.index];
        let may_be_default =
            |one: &&Alive| one.open && (contender(one).guard.is_none() || !question.path.is_empty());
        let default = alive.iter().filter(may_be_default).max_by_key(|one| contender(one).rank);
        let default = default.or_else(|| {
            alive
                .iter()
                .find(|one| one.open)
                .filter(|_| choice.arms.iter().all(|arm| matches!(arm.outcome, Outcome::Take(_))))
        });
        for one in alive.iter().filter(|one| Some(*one) != default) {
            let certain = if question.context == Context::Exact { Some(one.full) } else { one.local };
            certain
                .into_iter()
                .for_each(|trie| choice.expected.add_all(&self.forecast.tries.get(trie).tokens));
        }
        choice.default = default.map(|one| contender(one).way);
        choice.arms.retain(|arm| Some(arm.outcome) != choice.default.map(Outcome::Take));
        choice.contesting = self.rivals.of(&choice.tokens()).intersection(&choice.candidates);
        let locals = alive.iter().filter_map(|one| one.local);
        let from_callers = locals.fold(choice.contesting.clone(), |rest, local| {
            rest.without(&self.forecast.tries.get(local).tokens)
        });
        question.needs_context |= !from_callers.is_empty();
        choice
    }

    fn past(&mut self, one: &Alive, token: TokenId) -> Alive {
        let name = self.soft.get(&token).copied();
        let tries = &mut self.forecast.tries;
        let is_soft = !tries.get(one.full).tokens.contains(token);
        let mut behind = |trie: TrieId| {
            let readings = [Some(token), name]
                .into_iter()
                .flatten()
                .filter(|&reading| tries.get(trie).tokens.contains(reading));
            let behind: Vec<TrieId> = readings.map(|reading| tries.behind(trie, reading)).into_list();
            behind.into_iter().reduce(|one, other| tries.union(one, other))
        };
        let (local, full) = (one.local.and_then(&mut behind), behind(one.full).unwrap_or(TrieId::NOTHING));
        let open = one.open || local.is_some_and(|local| tries.get(local).ends);
        Alive { index: one.index, local, full, open, softened: one.softened << 1 | u8::from(is_soft) }
    }

    /// What to do when several contenders match the path.
    fn outcome(&mut self, question: &mut Question, matching: Vec<Alive>) -> Outcome {
        let (depth, token) = (question.path.len(), question.path[question.path.len() - 1]);
        let contenders = question.contenders;
        let merit = |one: &Alive| (contenders[one.index].rank, std::cmp::Reverse(one.softened));
        let best = matching.iter().map(merit).max();
        let winners: Vec<&Alive> = matching.iter().filter(|one| Some(merit(one)) == best).into_list();
        let way = contenders[winners[0].index].way;
        if matching.len() == 1 || self.forecast.tries.is_exhausted() {
            return Outcome::Take(way);
        }
        let only_follow_competes = matching.iter().all(|one| one == winners[0] || one.local.is_none());
        let readings = || [token].into_iter().chain(self.soft.get(&token).copied());
        let is_dangling = || {
            depth == 1
                && winners.len() == 1
                && only_follow_competes
                && readings().all(|reading| (question.wins_at_once)(self.forecast, way, reading))
        };
        let ways = |some: &[&Alive]| some.iter().map(|one| contenders[one.index].way).into_list();
        if depth < self.k && token != TokenId::END && !is_dangling() {
            let horizon = &self.forecast.horizon;
            if depth < horizon.depth && readings().all(|reading| horizon.through.contains(reading)) {
                return self.look_further(question, matching);
            }
            self.wanted.depth = self.wanted.depth.max(depth + 1);
            readings().for_each(|reading| self.wanted.through.insert(reading));
            // This stands only if the wider horizon is out of reach. No preference may decide so early.
            if winners.len() == 1 {
                let all: Vec<&Alive> = matching.iter().into_list();
                question.findings.clash(ways(&all), Undecided::PreferenceMustWait, &question.path);
                return Outcome::Take(way);
            }
        } else {
            question.needs_context |= winners.iter().any(|one| one.local.is_none());
        }
        if question.context == Context::Predicted && (token == TokenId::END || !is_dangling()) {
            let all: Vec<&Alive> = matching.iter().into_list();
            question.findings.clash(ways(&all), Undecided::Tie, &question.path);
        } else if winners.len() > 1 {
            question.findings.clash(ways(&winners), Undecided::Tie, &question.path);
        } else if token != TokenId::END {
            for loser in matching.iter().filter(|&one| one != winners[0]) {
                question.findings.overrule(way, contenders[loser.index].way, &question.path);
            }
        }
        Outcome::Take(way)
    }

    fn look_further(&mut self, question: &mut Question, matching: Vec<Alive>) -> Outcome {
        let key = (matching, question.path.len());
        if !question.answers.contains_key(&key) {
            let earlier = std::mem::take(&mut question.findings);
            let choice = self.choice(question, &key.0);
            let outcome = match choice.arms[..] {
                [Arm { outcome: only @ Outcome::Take(_), .. }] => only,
                _ => Outcome::Look(self.looks.intern(self.with_default(question, &key.0, choice))),
            };
            let findings = std::mem::replace(&mut question.findings, earlier);
            question.answers.insert(key.clone(), (outcome, findings));
        }
        let (outcome, findings) = &question.answers[&key];
        self.forecast.tries.spend(findings.len());
        question.findings.add_behind(&question.path, findings);
        *outcome
    }
}
