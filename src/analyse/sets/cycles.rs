//! Finds the ways in which a parser could go round for ever without reading. `EOF` takes nothing, so
//! here it vanishes too.

use std::collections::{HashMap, HashSet, VecDeque};

use super::first_follow::Sets;
use crate::analyse::automaton::{Edge, StateId, Symbol};
use crate::analyse::closure::{Relation, components};
use crate::base::id::{Id, IdVec};
use crate::base::order::Gather;
use crate::read::grammar::{Engine, RuleId, TokenId};

/// An edge and the state that it leaves.
type Link<'a> = (StateId, &'a Edge);

#[derive(Debug)]
pub enum Cycle<'a> {
    /// A repetition whose body can match nothing.
    EmptyLoop(Vec<Link<'a>>),
    /// Calls that lead back to their rule before any input is read. Both engines take these
    /// unless one comes behind something that can match nothing, or nothing need follow any of them.
    /// Top-down, a cycle may also be too large to write out.
    LeftRecursion(Vec<Link<'a>>),
}

/// One cycle for each strongly connected component.
pub fn cycles<'a>(sets: &Sets<'a>, engine: Engine) -> Vec<Cycle<'a>> {
    let network = sets.network;
    let in_use = |link: &Link| sets.in_use[network.states[link.0].rule];
    let vanishes = sets.vanishing_at_the_end();
    let takes_nothing = |symbol| match symbol {
        Symbol::Token(token) => token == TokenId::END,
        Symbol::Rule(rule, _) => vanishes[network.start(rule)],
        Symbol::Action(_) | Symbol::Guard(_) => true,
    };
    let vanishing: Vec<Link> =
        network.edges().filter(in_use).filter(|(_, edge)| takes_nothing(edge.label.symbol)).into_list();
    let empty_loops = shortest_cycles(network.states.len(), &vanishing, |link| (link.0, link.1.to), |_| true);

    let leading = network.rules.ids().flat_map(|rule| sets.edges_behind(network.start(rule), takes_nothing));
    let calls: Vec<Link> = leading.filter(in_use).filter(|(_, edge)| edge.callee().is_some()).into_list();
    let ends = |link: &Link| -> (RuleId, RuleId) {
        let caller = network.states[link.0].rule;
        (caller, link.1.callee().unwrap_or(caller))
    };
    let rules = network.rules.len();
    let whole: Vec<Link> = calls.iter().copied().filter(|(_, edge)| vanishes[edge.to]).into_list();
    let recursions = match engine {
        Engine::Ll => {
            // A rule that can be nothing but itself is why its cycle has not been written out.
            let component = component_numbers(rules, &calls, ends);
            let mut shown = HashSet::new();
            let all =
                [&whole, &calls].into_iter().flat_map(|links| shortest_cycles(rules, links, ends, |_| true));
            all.filter(|cycle| shown.insert(component[ends(&cycle[0]).0])).into_list()
        }
        Engine::Lr => {
            // A start that can be come back to through vanishing symbols is an empty loop already.
            let hidden = shortest_cycles(rules, &calls, ends, |link| link.0 != network.start(ends(link).0));
            if hidden.is_empty() { shortest_cycles(rules, &whole, ends, |_| true) } else { hidden }
        }
    };
    empty_loops
        .into_iter()
        .map(Cycle::EmptyLoop)
        .chain(recursions.into_iter().map(Cycle::LeftRecursion))
        .into_list()
}

fn component_numbers<I: Id>(nodes: usize, links: &[Link], ends: impl Fn(&Link) -> (I, I)) -> IdVec<I, usize> {
    let mut relation: Relation<I> = IdVec::filled(Vec::new(), nodes);
    links.iter().map(&ends).for_each(|(from, to)| relation[from].push(to));
    let mut component: IdVec<I, usize> = IdVec::filled(0, nodes);
    for (number, members) in components(&relation).into_iter().enumerate() {
        members.into_iter().for_each(|member| component[member] = number);
    }
    component
}

/// For each strongly connected component with a link that `matters`, a shortest cycle through that link.
fn shortest_cycles<'a, I: Id + Eq + std::hash::Hash>(
    nodes: usize,
    links: &[Link<'a>],
    ends: impl Fn(&Link) -> (I, I),
    matters: impl Fn(&Link) -> bool,
) -> Vec<Vec<Link<'a>>> {
    let component = component_numbers(nodes, links, &ends);
    let inner: Vec<&Link> =
        links.iter().filter(|link| component[ends(link).0] == component[ends(link).1]).into_list();
    let mut leaving: IdVec<I, Vec<Link>> = IdVec::filled(Vec::new(), nodes);
    inner.iter().for_each(|link| leaving[ends(link).0].push(**link));
    let mut done = vec![false; nodes];
    let firsts = inner
        .into_iter()
        .filter(|link| matters(link) && !std::mem::replace(&mut done[component[ends(link).0]], true));
    let cycle_through = |first: &Link<'a>| {
        let (goal, from) = ends(first);
        let mut came_by: HashMap<I, Link> = HashMap::from([(from, *first)]);
        let mut open = VecDeque::from([from]);
        while let Some(node) = open.pop_front().filter(|_| !came_by.contains_key(&goal)) {
            for link in &leaving[node] {
                came_by.entry(ends(link).1).or_insert_with(|| {
                    open.push_back(ends(link).1);
                    *link
                });
            }
        }
        let earlier = |link: &Link<'a>| (ends(link).1 != from).then(|| came_by[&ends(link).0]);
        let mut cycle: Vec<Link> = std::iter::successors(Some(came_by[&goal]), earlier).into_list();
        cycle.reverse();
        cycle
    };
    firsts.map(cycle_through).into_list()
}
