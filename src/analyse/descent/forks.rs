//! `%lookahead any`: settles the choices that a few tokens settle, and leaves the others, the forks, to run time.

use std::collections::{BTreeMap, BTreeSet};

use super::{Descent, Instance, InstanceId, choose};
use crate::analyse::automaton::{Floor, State, StateId, Symbol, Way};
use crate::analyse::lookahead::{
    Arm, Choice, Chooser, Context, Forecast, Outcome, Reached, Task, widen_until_decided,
};
use crate::analyse::sets::cycles;
use crate::base::id::{Id, IdVec};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{CodeId, Engine, Lexer, RuleId, TokenId, TokenSet};

/// How far a choice may look from tables.
const MOST_TOKENS: usize = 4;
/// With more tokens contested than this, those tables would cost more than they save.
const MOST_CONTESTED: usize = 24;
/// The tokens of one way that are tested for dangling. Each test searches the callers.
const MOST_DANGLING: usize = 4;
/// Enough for any grammar, since one token of lookahead takes time in step with it.
const NO_BUDGET: usize = usize::MAX / 2;

pub struct Forks {
    pub states: BTreeSet<StateId>,
    /// Those of them that a few tokens would settle.
    pub settled: BTreeSet<StateId>,
    /// The ways of every state, in the order of their readings.
    pub offers: IdVec<StateId, Vec<Offer>>,
    /// Some way leads back to where it began with nothing read.
    pub is_cyclic: bool,
}

#[derive(Clone)]
pub struct Offer {
    pub way: Way,
    /// The tokens with which it begins in its own rule.
    pub own: TokenSet,
    /// Its Director set, with the soft keywords that count as one of those tokens.
    pub tokens: TokenSet,
    /// The part of them that another way has too.
    pub contested: TokenSet,
    /// The part that an earlier way does better to take: an operand's operators, and a dangling `else`.
    pub yields: TokenSet,
    pub guard: Option<CodeId>,
}

pub fn decide_any(task: Task, lexer: Lexer) -> Option<Reached<Descent>> {
    let narrow = Task { k: 1, budget: NO_BUDGET, ..task };
    let states = || task.sets.network.states.ids();
    let all_offers = |chooser: &mut Chooser| states().map(|state| offers(chooser, state)).collect();
    let offers: IdVec<StateId, Vec<Offer>> = widen_until_decided(narrow, all_offers)?.result;
    // A table looks for the next token among those of all callers, and under this lexer that changes the token.
    let wide = Task { k: if lexer == Lexer::Contextual { 1 } else { MOST_TOKENS }, ..task };
    let attempt = |chooser: &mut Chooser| {
        let used = states().filter(|&state| task.sets.in_use[task.sets.network.states[state].rule]);
        used.map(|state| (state, settle(chooser, state, &offers[state]))).into_map()
    };
    let Reached { result, looks, work, .. } =
        widen_until_decided(wide, attempt).or_else(|| widen_until_decided(narrow, attempt))?;
    Some(Reached { result: assemble(task, lexer, result, offers), looks, cut_short: None, work })
}

fn offers(chooser: &mut Chooser, id: StateId) -> Vec<Offer> {
    let sets = chooser.forecast.sets;
    let state = &sets.network.states[id];
    let offer = |way| Offer {
        way,
        own: sets.first_of_way(id, way).0,
        tokens: chooser.with_soft_keywords(sets.director(id, way)),
        contested: TokenSet::default(),
        yields: TokenSet::default(),
        guard: match state.edge(way).map(|edge| edge.label.symbol) {
            Some(Symbol::Guard(code)) => Some(code),
            _ => None,
        },
    };
    let mut offers = state.ways().map(offer).into_list();
    offers.order_by_key(|offer| state.order(offer.way));
    if let Some(exit) = offers.iter().position(|offer| state.edge(offer.way).is_none()) {
        offers[exit].yields = yielded(chooser, state, &offers[..exit]);
    }
    let (mut seen, mut shared) = (TokenSet::default(), TokenSet::default());
    for tokens in offers.iter().map(|offer| offer.tokens.without(&offer.yields)) {
        shared.add_all(&tokens.intersection(&seen));
        seen.add_all(&tokens);
    }
    offers.iter_mut().for_each(|offer| offer.contested = offer.tokens.intersection(&shared));
    offers
}

/// The tokens that the exit leaves to the ways before it.
fn yielded(chooser: &Chooser, state: &State, earlier: &[Offer]) -> TokenSet {
    let forecast: &Forecast = chooser.forecast;
    let follow = chooser.with_soft_keywords(forecast.tries.get(forecast.follow[state.rule]).tokens.clone());
    let mut yields = TokenSet::default();
    for (offer, edge) in earlier.iter().filter_map(|offer| Some((offer, state.edge(offer.way)?))) {
        if edge.label.level().is_some() {
            yields.add_all(&offer.own.without(&follow));
        }
        // The end of the input also follows the start rule, by way of no edge.
        let shared = offer.own.intersection(&follow).without(&TokenSet::of(TokenId::END));
        for token in shared.iter().filter(|_| shared.len() <= MOST_DANGLING && offer.guard.is_none()) {
            let mut readings = [token].into_iter().chain(chooser.soft.get(&token).copied());
            if readings.all(|reading| forecast.follows_only_through(state.rule, reading, edge)) {
                yields.insert(token);
            }
        }
    }
    yields
}

/// `None` for a fork.
fn settle(chooser: &mut Chooser, id: StateId, offers: &[Offer]) -> Option<Choice> {
    if offers.iter().any(|offer| offer.contested.len() > MOST_CONTESTED) {
        return None;
    }
    let follow = chooser.forecast.follow[chooser.forecast.sets.network.states[id].rule];
    let verdict = choose(chooser, id, follow, Context::Predicted);
    (offers.len() == 1 || (verdict.clashes.is_empty() && !verdict.needs_context)).then_some(verdict.choice)
}

fn assemble(
    task: Task,
    lexer: Lexer,
    mut choices: BTreeMap<StateId, Option<Choice>>,
    offers: IdVec<StateId, Vec<Offer>>,
) -> Descent {
    let (sets, mut descent) = (task.sets, Descent::default());
    let is_asked = |offer: &&Offer| offer.guard.is_some() && !offer.contested.is_empty();
    let is_cyclic = !cycles(sets, Engine::Ll).is_empty();
    // A way that reads nothing may lead round a cycle, which only the predictor can see.
    for (&state, choice) in choices.iter_mut().filter(|(state, _)| is_cyclic && offers[**state].len() > 1) {
        let mut symbols = sets.network.states[state].edges.iter().map(|edge| edge.label.symbol);
        choice.take_if(|_| {
            sets.ahead[state].contains(TokenId::END) || symbols.any(|symbol| sets.symbol_vanishes(symbol))
        });
    }
    // A prediction may have to pass a guard unasked, so it must learn what that says later.
    if choices.values().any(Option::is_none) {
        let guarded =
            choices.iter_mut().filter(|(state, _)| offers[**state].iter().any(|offer| is_asked(&offer)));
        guarded.for_each(|(_, choice)| *choice = None);
    }
    // Where predictions are remembered, one look ahead serves all choices in front of a token, and is the faster.
    let depends_on_more =
        |symbol| matches!(symbol, Symbol::Guard(_) | Symbol::Rule(_, Floor { bars: Some(_), .. }));
    let is_remembered = !is_cyclic
        && lexer == Lexer::Standard
        && choices.values().any(Option::is_none)
        && !sets.network.edges().any(|(_, edge)| depends_on_more(edge.label.symbol));
    let looks = |choice: &mut Choice| {
        is_remembered && choice.arms.iter().any(|arm| matches!(arm.outcome, Outcome::Look(_)))
    };
    let settled =
        choices.iter_mut().filter_map(|(&state, choice)| choice.take_if(looks).map(|_| state)).into_set();
    let rules = sets.network.rules.ids().filter(|&rule| sets.in_use[rule]).into_list();
    let instance_of = |rule: RuleId| InstanceId::new(rules.partition_point(|&other| other < rule));
    let mut states = BTreeSet::new();
    for &rule in &rules {
        let mut instance = Instance { rule, choices: BTreeMap::new(), callees: BTreeMap::new() };
        for id in sets.network.states_of(rule) {
            let choice = choices.remove(&id).flatten().unwrap_or_else(|| {
                states.insert(id);
                let arm = |offer: &Offer| {
                    Some(Arm {
                        tokens: offer.contested.clone(),
                        outcome: Outcome::Guarded(offer.guard?, offer.way),
                    })
                };
                Choice {
                    arms: offers[id].iter().filter(is_asked).filter_map(arm).into_list(),
                    ..Choice::default()
                }
            });
            instance.choices.insert(id, descent.choices.intern(choice));
            let state = &sets.network.states[id];
            let calls =
                state.ways().filter_map(|way| Some(((id, way), instance_of(state.edge(way)?.callee()?))));
            instance.callees.extend(calls);
        }
        descent.instances.push(instance);
    }
    descent.starts = sets.starts.iter().map(|&start| instance_of(start)).into_list();
    descent.forks = (!states.is_empty()).then_some(Forks { states, settled, offers, is_cyclic });
    descent
}
