//! Joins the conflicts that one mistake brings about.

use std::collections::{BTreeMap, HashMap, HashSet};

use petgraph::unionfind::UnionFind;

use super::analysis::Link;
use super::explorer::Explorer;
use super::model::{Conflict, Side};
use super::operators::operator_rule;
use super::places::place;
use crate::analyse::automaton::StateId;
use crate::analyse::sets::{Cycle, components};
use crate::base::diagnostic::Span;
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{RuleId, TokenId};

pub struct Group<'a> {
    /// Not empty. The first is the one to explain.
    pub conflicts: Vec<Conflict<'a>>,
    /// The rule, if the cause is that its operators have no precedence.
    pub operators_of: Option<RuleId>,
}

/// Conflicts that have one of these in common are one mistake.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cause {
    Operators(RuleId),
    /// An item that competes.
    Item(Span),
    /// A call through which the token gets into Follow.
    Call(Span),
    /// The two places, deep in other rules perhaps, that read the same token.
    Readers([Span; 2]),
    /// Two ends of rules that compete.
    Ends([StateId; 2]),
}

struct Finder<'e, 'a> {
    explorer: &'e Explorer<'a>,
    chains: HashMap<(RuleId, TokenId), Vec<Link<'a>>>,
}

/// In the order of the rules. Leaves out what only follows from one of `cycles`.
pub fn group<'d>(explorer: &Explorer, conflicts: Vec<Conflict<'d>>, cycles: &[Cycle]) -> Vec<Group<'d>> {
    let cyclic = cyclic_places(explorer, cycles);
    let is_cyclic = |cause: &Cause| matches!(cause, Cause::Item(at) | Cause::Call(at) if cyclic.contains(at));
    let mut finder = Finder { explorer, chains: HashMap::new() };
    let mut caused: Vec<(Vec<Cause>, Conflict)> =
        conflicts.into_iter().map(|conflict| (finder.causes(&conflict), conflict)).into_list();
    caused.retain(|(causes, _)| !causes.iter().any(is_cyclic));
    caused.order_by_key(|(_, conflict)| conflict.sides[0]);

    let mut joined = UnionFind::new(caused.len());
    let mut first_with = HashMap::new();
    for (at, (causes, _)) in caused.iter().enumerate() {
        for &cause in causes {
            joined.union(*first_with.entry(cause).or_insert(at), at);
        }
    }
    let mut groups = BTreeMap::new();
    for (at, (causes, conflict)) in caused.into_iter().enumerate() {
        let operators_of = if let [Cause::Operators(rule)] = causes[..] { Some(rule) } else { None };
        let group =
            groups.entry(joined.find_mut(at)).or_insert(Group { conflicts: Vec::new(), operators_of });
        group.conflicts.push(conflict);
    }
    let mut groups: Vec<Group> = groups.into_values().into_list();
    groups.order_by_key(|group| group.conflicts[0].sides[0]);
    groups
}

impl Finder<'_, '_> {
    fn causes(&mut self, conflict: &Conflict) -> Vec<Cause> {
        let explorer = self.explorer;
        let token = conflict.token();
        let chain: &[Link] = match conflict.leaving_side(explorer.sets) {
            Some(side) => {
                let rule = explorer.analysis.rule_of(side.state);
                let chain = || explorer.follow_chain(rule, token).unwrap_or_default();
                self.chains.entry((rule, token)).or_insert_with(chain)
            }
            None => &[],
        };
        if let Some(rule) = operator_rule(explorer, conflict) {
            return vec![Cause::Operators(rule)];
        }
        let edges = conflict.sides.iter().filter_map(|side| side.edge(explorer.network));
        let items = edges.flat_map(|edge| edge.places.iter().copied().map(Cause::Item));
        let calls = chain.iter().flat_map(|(_, call)| call.places.iter().copied().map(Cause::Call));
        let reader = |side: Side| explorer.origin(side.edge(explorer.network)?, token).map(place);
        let sides = conflict.first_and_last();
        let pair = match sides.map(reader) {
            [Some(one), Some(other)] if one != other => {
                Some(Cause::Readers([one.min(other), one.max(other)]))
            }
            _ if sides[0].edge(explorer.network).is_none() => Some(Cause::Ends(sides.map(|side| side.state))),
            _ => None,
        };
        items.chain(calls).chain(pair).into_list()
    }
}

/// The items on the cycles, and on the other left recursions that are in one component with them.
fn cyclic_places(explorer: &Explorer, cycles: &[Cycle]) -> HashSet<Span> {
    let mut links: Vec<Link> = Vec::new();
    for Cycle::EmptyLoop(cycle) | Cycle::LeftRecursion(cycle) in cycles {
        links.extend(cycle);
    }
    if !cycles.is_empty() {
        for component in components(&explorer.sets.gamma().relation) {
            let members: HashSet<RuleId> = component.iter().copied().collect();
            let leading =
                component.iter().flat_map(|&rule| explorer.sets.leading_edges(explorer.network.start(rule)));
            for (from, edge) in leading {
                if edge.callee().is_some_and(|callee| members.contains(&callee)) {
                    // What can match nothing in front of the call competes with the call's own beginning.
                    let start = explorer.network.start(explorer.analysis.rule_of(from));
                    let hiding = explorer.network.states[start].edges.iter().filter(|_| from != start);
                    links.extend(hiding.filter(|front| front.to == from).map(|front| (start, front)));
                    links.push((from, edge));
                }
            }
        }
    }
    links.into_iter().flat_map(|(_, edge)| edge.places.iter().copied()).collect()
}
