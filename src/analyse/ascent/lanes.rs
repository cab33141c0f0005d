//! LR(1)'s power at nearly LALR's size.
//!
//! The sets with no context come first, with LALR's lookahead. Where two actions then share a token, and it matters
//! whether a reduction really has it, the token is traced back along its lanes: the items that hand it on. Only those
//! items carry context, and only that token, when the sets are built again.

use super::choosing::{Choosing, Shifts};
use super::collection::{Collection, Core};
use super::levels::Settler;
use super::lookaheads::{ItemId, Lookaheads, items_of};
use super::merged;
use super::model::{Action, Ascent, Certainty, ItemSet, Origin, SetId};
use super::splitting::{Split, Splitter};
use crate::analyse::automaton::{State, Symbol, Way};
use crate::analyse::lookahead::{Chooser, Context, Outcome, Reached, Task, widen_until_decided};
use crate::analyse::sets::{Sets, cycles};
use crate::base::id::{Id, IdVec};
use crate::base::order::Gather;
use crate::read::grammar::{Associativity, Engine, Grammar, Settling, TokenId, TokenSet};

/// A transition costs less here than in the canonical construction, which chooses among all of them.
const MORE_BUDGET: usize = 4;
/// With more transitions than this, the shifts that nothing contests are one action.
const MOST_APART: usize = 5_000;

struct Lanes<'l> {
    grammar: &'l Grammar,
    cores: IdVec<SetId, Core>,
    is_large: bool,
}

pub(super) fn decide(grammar: &Grammar, task: Task) -> Option<Reached<Ascent>> {
    let task = Task { budget: MORE_BUDGET * task.budget, ..task };
    let first = widen_until_decided(Task { k: 1, ..task }, |chooser| split_sets(grammar, chooser))?;
    let (lanes, (shape, cores)) = first.result?;
    let lookaheads = Lookaheads::new(&shape, task.sets);
    let is_cyclic = !cycles(task.sets, Engine::Lr).is_empty();
    let reached = widen_until_decided(task, |chooser| {
        let mut ascent = Ascent { starts: shape.starts.clone(), ..Ascent::default() };
        for (id, set) in shape.sets.entries() {
            let mut set = set.clone();
            lanes.choose(chooser, &mut set, cores[id], |origin| lookaheads.of(id, origin), &mut ascent);
            // A cycle that yacc's rules let through may reduce for ever, which only trying it out shows.
            set.certainty = if is_cyclic { Certainty::Doubtful } else { set.certainty };
            ascent.sets.push(set);
        }
        ascent
    })?;
    let is_split = shape.sets.len() > lanes.cores.len();
    drop((lookaheads, shape));
    let result = if is_split { merged(reached.result) } else { reached.result };
    Some(Reached { result, work: first.work + reached.work, ..reached })
}

fn split_sets<'l>(grammar: &'l Grammar, chooser: &mut Chooser) -> Option<(Lanes<'l>, Split)> {
    let sets = chooser.forecast.sets;
    let none = IdVec::filled(false, sets.network.rules.len());
    let mut collection = Collection::new(sets, &none);
    let (mut shape, mut cores) =
        (Ascent { starts: collection.starts(), ..Ascent::default() }, IdVec::default());
    while let Some((set, core)) = collection.next(chooser.forecast) {
        shape.sets.push(set);
        cores.push(core);
    }
    if chooser.forecast.tries.is_exhausted() {
        return None;
    }
    let lanes = Lanes { grammar, cores, is_large: shape.transitions() > MOST_APART };
    let lookaheads = Lookaheads::new(&shape, sets);
    let contested = shape.sets.entries().flat_map(|(id, set)| lanes.contested(chooser, id, set, &lookaheads));
    let contested = contested.into_list();
    let always = lookaheads.in_any_context();
    let traced = lookaheads.traced_back(contested, &always);
    if traced.iter().all(TokenSet::is_empty) {
        let same = shape.sets.ids().collect();
        return Some((lanes, (shape, same)));
    }
    let split = Splitter { shape: &shape, sets, lookaheads: &lookaheads, always: &always, traced: &traced }
        .split()?;
    Some((lanes, split))
}

impl Lanes<'_> {
    /// Gives the set its actions and its choice, and notes in `ascent` what has settled them.
    fn choose<'t>(
        &self,
        chooser: &mut Chooser,
        set: &mut ItemSet,
        core: SetId,
        lookahead: impl Fn(Origin) -> &'t TokenSet,
        ascent: &mut Ascent,
    ) {
        let (grammar, core, sets) = (self.grammar, &self.cores[core], chooser.forecast.sets);
        let apart = self.shifts_apart(chooser, set, &lookahead);
        let shifts = if self.is_large { Shifts::TogetherBut(&apart) } else { Shifts::Apart };
        let mut choosing = Choosing::new(grammar, chooser, set, core, shifts, |forecast, origin| {
            let follow = forecast.follow[sets.network.states[core.item(origin).state].rule];
            let others = forecast.tries.get(follow).tokens.without(lookahead(origin));
            forecast.tries.without(follow, &others)
        });
        let (network, is_yacc) = (sets.network, grammar.settling == Settling::Yacc);
        if is_yacc {
            let tries = &mut chooser.forecast.tries;
            Settler { grammar, network, tries, set, choosing: &mut choosing }.by_levels(|_, _| true);
        }
        let mut verdict = choosing.choose(chooser, Context::Shared);
        if !verdict.clashes.is_empty() {
            let (tries, clashes) = (&mut chooser.forecast.tries, &verdict.clashes);
            let mut settler = Settler { grammar, network, tries, set, choosing: &mut choosing };
            if is_yacc {
                ascent.by_default.extend(clashes.iter().flat_map(|clash| settler.by_default(clash)));
            } else {
                ascent.by_levels.extend(settler.by_levels(|way, token| {
                    clashes.iter().any(|clash| clash.ways.contains(&way) && clash.tokens.contains(token))
                }));
            }
            verdict = choosing.choose(chooser, Context::Shared);
        }
        let refusal = set.actions.iter().position(|&action| action == Action::Refuse);
        if let Some(refusal) = refusal {
            let refused = &chooser.forecast.tries.get(choosing.contenders[refusal].full).tokens;
            verdict.choice.expected = verdict.choice.expected.without(refused);
        }
        if verdict.needs_context || refusal.is_some() {
            set.certainty = Certainty::Doubtful;
        }
        set.adopt(verdict);
    }

    /// The tokens whose shifts may be contested, or have conditions.
    fn shifts_apart<'t>(
        &self,
        chooser: &Chooser,
        set: &ItemSet,
        lookahead: &impl Fn(Origin) -> &'t TokenSet,
    ) -> TokenSet {
        let sets = chooser.forecast.sets;
        let mut apart: TokenSet = chooser.soft.iter().flat_map(|(&keyword, &name)| [keyword, name]).collect();
        apart.insert(TokenId::END);
        let levels = self.grammar.token_levels.iter();
        levels
            .filter(|(_, level)| self.grammar.levels[**level] == Associativity::None)
            .for_each(|(&token, _)| apart.insert(token));
        for origin in items_of(set) {
            let id = set.state_of(origin, sets.network);
            let state = &sets.network.states[id];
            if has_code(state) {
                apart.add_all(&sets.ahead[id]);
            }
            if has_code(state) || state.exit.is_some() {
                apart.add_all(lookahead(origin));
            }
        }
        apart
    }

    /// The items for which it matters whether they really have a token that LALR gives them, with those tokens.
    fn contested(
        &self,
        chooser: &mut Chooser,
        id: SetId,
        shape: &ItemSet,
        lookaheads: &Lookaheads,
    ) -> Vec<(ItemId, TokenSet)> {
        let sets = chooser.forecast.sets;
        let leaves = |&origin: &Origin| {
            let state = &sets.network.states[shape.state_of(origin, sets.network)];
            state.exit.is_some() || has_code(state)
        };
        let leaving = items_of(shape).filter(leaves).into_list();
        if leaving.is_empty() {
            return Vec::new();
        }
        let mut set = shape.clone();
        self.choose(chooser, &mut set, id, |origin| lookaheads.of(id, origin), &mut Ascent::default());
        let (mut seen, mut contested) = (TokenSet::default(), TokenSet::default());
        for &origin in &leaving {
            let tokens = chooser.with_soft_keywords(lookaheads.of(id, origin).clone());
            contested.add_all(&tokens.intersection(&seen));
            seen.add_all(&tokens);
        }
        // A shift that wins does so whether or not the reduction has its token.
        let mut shifted = TokenSet::default();
        items_of(shape).for_each(|origin| shifted.add_all(&shifts_of(sets, shape, origin)));
        let mut lost = chooser.with_soft_keywords(shifted);
        let is_shift = |way: Way| match set.actions[way.index()] {
            Action::Shift(at) => matches!(set.transitions[at].symbol, Symbol::Token(_)),
            action => action == Action::ShiftAny,
        };
        for arm in
            set.choice.arms.iter().filter(|arm| matches!(arm.outcome, Outcome::Take(way) if is_shift(way)))
        {
            lost = lost.without(&arm.tokens);
        }
        contested.add_all(&lost);
        let names: TokenSet =
            contested.iter().filter_map(|token| chooser.soft.get(&token).copied()).collect();
        contested.add_all(&names);
        contested.add_all(&rivals_among(chooser, &set));
        let own = |origin| (lookaheads.item(id, origin), lookaheads.of(id, origin).intersection(&contested));
        leaving.into_iter().map(own).into_list()
    }
}

/// Edges are sorted by their symbols, and those of code come last.
fn has_code(state: &State) -> bool {
    state.edges.last().is_some_and(|edge| matches!(edge.label.symbol, Symbol::Action(_) | Symbol::Guard(_)))
}

/// The tokens that an item reads next in its own rule, also behind code.
fn shifts_of(sets: &Sets, set: &ItemSet, origin: Origin) -> TokenSet {
    let mut tokens = TokenSet::default();
    for edge in &sets.network.states[set.state_of(origin, sets.network)].edges {
        match edge.label.symbol {
            Symbol::Token(token) => tokens.insert(token),
            Symbol::Action(_) | Symbol::Guard(_) => tokens.add_all(&sets.ahead[edge.to]),
            Symbol::Rule(..) => {}
        }
    }
    tokens
}

/// Under the contextual lexer, the candidates that can take a match away from another of them.
fn rivals_among(chooser: &Chooser, set: &ItemSet) -> TokenSet {
    let mut rivals = chooser.rivals.of(&TokenSet::default());
    for token in set.choice.candidates.iter().filter(|_| chooser.rivals.has_any()).map(TokenSet::of) {
        rivals.add_all(&chooser.rivals.of(&token).without(&token));
    }
    rivals
}
