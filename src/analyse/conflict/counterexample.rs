//! Searches for a sentence that needs the losing way of a settled conflict, and that the parser refuses.
//!
//! A derivation starts at the losing way and grows outwards: whenever its rule ends, it takes on a caller.
//! Once it has read the lookahead, it and its nearest variants are finished in the shortest way and replayed.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use super::contexts::{Contexts, Item, Step};
use super::explorer::Explorer;
use super::model::{Route, Settled, Side, Site, Tables};
use super::replay::{Move, Replay, Stop};
use super::sentences::{LONGEST_EXAMPLE, Pending};
use super::spelling::verified_text;
use crate::analyse::automaton::{StateId, Symbol};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{TokenId, TokenSet};

/// Steps for all the conflicts of a spec: some tens of milliseconds.
pub const FULL_EFFORT: usize = 2_000_000;
/// Steps for one conflict. A dangling `else` uses them all, and finds nothing.
const EFFORT_OF_ONE: usize = 30_000;
const MOST_SENTENCES: usize = 40;
/// Of a state's ways, or a rule's callers, how many are followed once the lookahead is read.
const MOST_VARIANTS: usize = 8;

pub struct LostInput<'a> {
    pub settled: Settled<'a>,
    pub text: String,
    pub entry_point: usize,
    /// The tokens before the choice.
    pub read: Vec<TokenId>,
}

#[derive(Clone)]
struct Derivation {
    /// The outermost item so far.
    item: Item,
    /// The symbols between it and the choice, the last first.
    before: Vec<Symbol>,
    /// The tokens from the choice on.
    tokens: Vec<TokenId>,
    /// What is left of the rules up to that of `item`, the next last.
    pending: Vec<Pending>,
}

#[derive(PartialEq, Eq, Hash)]
struct Sentence {
    entry_point: usize,
    tokens: Vec<TokenId>,
    /// How many of them come before the choice.
    read: usize,
}

struct Search<'s, 'a> {
    explorer: &'a Explorer<'a>,
    tables: Tables<'a>,
    contexts: &'s Contexts<'a>,
    /// The tokens on which a site has a conflict still. What the parser will do there is not yet known.
    undecided: &'s HashMap<Site, TokenSet>,
    settled: Settled<'a>,
    derivations: Vec<Derivation>,
    /// By the length of their shortest sentences.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// The items left with only so much of the lookahead read. One derivation for each will do.
    left: HashSet<(Item, usize)>,
    steps: usize,
}

/// At most one for each winning way, as far as `effort` goes.
pub fn find<'a>(
    explorer: &'a Explorer<'a>,
    tables: Tables<'a>,
    mut settled: Vec<Settled<'a>>,
    mut effort: usize,
) -> impl Iterator<Item = LostInput<'a>> {
    // Each pair of ways gets its first search before any gets its second.
    let mut earlier: HashMap<(Side, Side), usize> = HashMap::new();
    settled.sort_by_cached_key(|each| {
        *earlier.entry((each.winner, each.loser)).and_modify(|n| *n += 1).or_default()
    });
    let mut undecided: HashMap<Site, TokenSet> = HashMap::new();
    for conflict in tables.conflicts(explorer.sets) {
        let site = match conflict.route {
            Route::ToSet(_, set) => Site::Set(set),
            Route::Anywhere | Route::Along(_) => Site::State(conflict.sides[0].state),
        };
        undecided.entry(site).or_default().add_all(conflict.tokens);
    }
    let mut contexts = None;
    let mut losing = Vec::new();
    settled.into_iter().filter_map(move |settled| {
        if effort == 0 || losing.contains(&settled.winner) {
            return None;
        }
        let contexts = contexts.get_or_insert_with(|| Contexts::new(explorer, tables));
        let (derivations, queue, left) = Default::default();
        let undecided = &undecided;
        let mut search =
            Search { explorer, tables, contexts, undecided, settled, derivations, queue, left, steps: 0 };
        let found = search.run();
        effort = effort.saturating_sub(search.steps);
        found.inspect(|_| losing.push(settled.winner))
    })
}

impl<'a> Search<'_, 'a> {
    fn run(&mut self) -> Option<LostInput<'a>> {
        for (item, side) in self.contexts.losers(&self.settled) {
            let empty = Derivation { item, before: Vec::new(), tokens: Vec::new(), pending: Vec::new() };
            self.take(empty, side);
        }
        let mut tried = HashSet::new();
        while self.steps < EFFORT_OF_ONE && tried.len() < MOST_SENTENCES {
            let Reverse((_, number)) = self.queue.pop()?;
            let derivation = self.derivations[number].clone();
            if self.next_wanted(&derivation).is_none()
                && let Some(sentence) = self.finished(&derivation)
                && !tried.contains(&sentence)
            {
                if let Some(lost) = self.judge(&sentence) {
                    return Some(lost);
                }
                tried.insert(sentence);
            }
            self.vary(derivation);
        }
        None
    }

    fn next_wanted(&self, derivation: &Derivation) -> Option<TokenId> {
        self.settled.overruling.lookahead.get(derivation.tokens.len()).copied()
    }

    /// Queues the derivations that go one step further.
    fn vary(&mut self, mut derivation: Derivation) {
        let is_free = self.next_wanted(&derivation).is_none();
        let most = if is_free { MOST_VARIANTS } else { usize::MAX };
        if let Some(Pending::Rest(state)) = derivation.pending.pop() {
            let shortest = self.explorer.shortest[state].way;
            let others = self.explorer.network.states[state].ways().filter(|&way| way != shortest);
            for way in [shortest].into_iter().chain(others).take(most) {
                self.take(derivation.clone(), Side { state, way });
            }
        } else if is_free || self.left.insert((derivation.item, derivation.tokens.len())) {
            for (number, (item, step)) in self.steps_to(derivation.item).into_iter().take(most).enumerate() {
                let mut outer = Derivation { item, ..derivation.clone() };
                match step {
                    Step::Call(behind) => outer.pending.push(Pending::Rest(behind)),
                    Step::Pass(symbol) if number == 0 || !is_free => outer.before.push(symbol),
                    Step::Pass(_) | Step::Start(_) => continue,
                }
                self.offer(outer);
            }
        }
    }

    /// The shortest first.
    fn steps_to(&mut self, item: Item) -> Vec<(Item, Step)> {
        let mut steps = self.contexts.steps_to(item).into_list();
        steps.order_by_key(|&(from, step)| {
            (self.contexts.distance(from) + self.contexts.length(step), matches!(step, Step::Call(_)), from)
        });
        self.steps += 1 + steps.len() / 4;
        steps
    }

    fn take(&mut self, mut derivation: Derivation, side: Side) {
        let Explorer { network, analysis, .. } = *self.explorer;
        self.steps += 1;
        if let Some(edge) = side.edge(network) {
            derivation.pending.push(Pending::Rest(edge.to));
            match (edge.label.symbol, self.next_wanted(&derivation)) {
                (Symbol::Token(read), Some(wanted)) if !analysis.counts_as(wanted, read) => return,
                (Symbol::Token(read), wanted) => derivation.tokens.push(wanted.unwrap_or(read)),
                (Symbol::Rule(callee, _), _) => derivation.pending.push(Pending::Rest(network.start(callee))),
                (Symbol::Action(_), _) => {}
                (Symbol::Guard(_), _) => return,
            }
        }
        self.offer(derivation);
    }

    fn offer(&mut self, derivation: Derivation) {
        let explorer = self.explorer;
        if let (Some(&Pending::Rest(state)), Some(wanted)) =
            (derivation.pending.last(), self.next_wanted(&derivation))
            && !self.can_come(wanted, state)
        {
            return;
        }
        self.steps += 2 + (derivation.before.len() + derivation.pending.len()) / 4;
        let before = derivation.before.iter().map(|&symbol| explorer.length(symbol));
        let length = before
            .chain([derivation.tokens.len(), explorer.total_length(&derivation.pending)])
            .fold(self.contexts.distance(derivation.item), usize::saturating_add);
        if length <= LONGEST_EXAMPLE {
            self.queue.push(Reverse((length, self.derivations.len())));
            self.derivations.push(derivation);
        }
    }

    fn can_come(&self, token: TokenId, state: StateId) -> bool {
        let Explorer { sets, analysis, .. } = *self.explorer;
        let name = analysis.task.soft.get(&token).copied().unwrap_or(token);
        let has_it = |tokens: &TokenSet| tokens.contains(token) || tokens.contains(name);
        has_it(&sets.ahead[state]) || (sets.vanishes[state] && has_it(&sets.follow[analysis.rule_of(state)]))
    }

    fn finished(&mut self, derivation: &Derivation) -> Option<Sentence> {
        let Derivation { mut item, mut before, tokens, mut pending } = derivation.clone();
        pending.reverse();
        let entry_point = loop {
            let (from, step) = self.contexts.shortest_step_to(item)?;
            self.steps += 1;
            match step {
                Step::Start(entry_point) => break entry_point,
                Step::Pass(symbol) => before.push(symbol),
                Step::Call(behind) => pending.push(Pending::Rest(behind)),
            }
            item = from;
        };
        let before = self.explorer.shortest_sentence(before.into_iter().rev().map(Pending::Symbol))?;
        let behind = self.explorer.shortest_sentence(pending)?;
        let (read, tokens) = (before.len(), [before, tokens, behind].concat());
        self.steps += 4 * tokens.len();
        Some(Sentence { entry_point, tokens, read })
    }

    fn judge(&mut self, sentence: &Sentence) -> Option<LostInput<'a>> {
        let Sentence { entry_point, ref tokens, read } = *sentence;
        let (analysis, settled) = (self.explorer.analysis, self.settled);
        let winning = Move { site: settled.site, read, way: settled.overruling.winner };
        let mut replay = Replay::new(analysis, self.tables, tokens);
        let result = replay.run(entry_point);
        self.steps += replay.moves.len();
        let is_undecided = |made: &Move| {
            let next = tokens.get(made.read).copied().unwrap_or(TokenId::END);
            self.undecided.get(&made.site).is_some_and(|clashing| clashing.contains(next))
        };
        if result != Err(Stop::Refused)
            || !replay.moves.contains(&winning)
            || replay.moves.iter().any(is_undecided)
        {
            return None;
        }
        // A derivation knows nothing of precedence, which is meant to refuse some sentences.
        if !analysis.grammar.levels.is_empty() {
            let mut replay = Replay::new(analysis, self.tables, tokens);
            replay.detour = Some((winning, settled.overruling.loser));
            replay.run(entry_point).ok()?;
        }
        let text = verified_text(analysis, tokens)?;
        Some(LostInput { settled, text, read: tokens[..read].to_vec(), entry_point })
    }
}
