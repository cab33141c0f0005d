//! Finds the rules that derive no finite input, and among them those that are to blame.
//!
//! Rules, groups and alternatives are the nodes of one graph, with an edge to each thing that a node
//! needs. An alternative needs all of its items; a rule or a group needs one of its alternatives.

use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::names::Names;
use super::{Alternative, Grammar, Item, ItemKind, Rule, Times};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::Id;
use crate::base::order::{Gather, Sorting};

/// Whether every rule derives some input.
pub fn check(grammar: &Grammar, names: &Names, reports: &mut Vec<Diagnostic>) -> bool {
    let mut needs = Needs::of(grammar);
    if needs.0.node_weights().all(|&missing| missing == 0) {
        return true;
    }
    // The way out of a rule may be in its second definition.
    for (id, rule) in grammar.rules.entries() {
        if names.defined_twice.contains(&*rule.name) {
            needs.grant(NodeIndex::new(id.index()));
        }
    }
    // A cycle is judged after all that it needs, as if those were mended.
    let unmet = needs.0.filter_map(
        |_, _| Some(()),
        |edge, _| {
            let (user, needed) = needs.0.edge_endpoints(edge)?;
            (needs.0[user] > 0 && needs.0[needed] > 0).then_some(())
        },
    );
    for mut cycle in kosaraju_scc(&unmet) {
        cycle.retain(|&node| needs.0[node] > 0);
        cycle.order();
        let rules = cycle.iter().filter_map(|node| grammar.rules.get(node.index()));
        reports.extend(unproductive(&rules.into_list()));
        cycle.into_iter().for_each(|node| needs.grant(node));
    }
    false
}

fn unproductive(rules: &[&Rule]) -> Option<Diagnostic> {
    let (first, others) = rules.split_first()?;
    let label = match others {
        [] => "every alternative needs this rule again",
        _ => "every alternative leads back into this cycle",
    };
    let message = format!("`{}` derives no finite input", first.name);
    let error = Diagnostic::new(Code::Unproductive, message)
        .label(first.head, label)
        .help("add an alternative that ends the recursion, or make the recursive item optional");
    let with_other = |error: Diagnostic, rule: &&Rule| error.label(rule.head, "part of the cycle");
    Some(others.iter().fold(error, with_other))
}

/// Each node holds how many needs it still has. The rules come first, under their own numbers.
struct Needs(DiGraph<usize, ()>);

impl Needs {
    fn of(grammar: &Grammar) -> Self {
        let mut needs = Needs(DiGraph::new());
        let rules = grammar.rules.iter().map(|_| needs.0.add_node(1)).into_list();
        let mut free = Vec::new();
        for (node, rule) in rules.into_iter().zip(grammar.rules.iter()) {
            needs.add_choice(node, &rule.alternatives, &mut free);
        }
        free.into_iter().for_each(|node| needs.grant(node));
        needs
    }

    /// `free` collects the choices that have an alternative with no needs.
    fn add_choice(&mut self, choice: NodeIndex, each: &[Alternative], free: &mut Vec<NodeIndex>) {
        for alternative in each {
            let items = alternative.items.iter();
            let needed = items.filter_map(|item| self.need(item, free)).into_list();
            if needed.is_empty() {
                return free.push(choice);
            }
            let node = self.0.add_node(needed.len());
            self.0.add_edge(choice, node, ());
            self.0.extend_with_edges(needed.into_iter().map(|needed| (node, needed)));
        }
    }

    fn need(&mut self, item: &Item, free: &mut Vec<NodeIndex>) -> Option<NodeIndex> {
        match &item.kind {
            ItemKind::Rule(rule) => Some(NodeIndex::new(rule.index())),
            ItemKind::Echo(item)
            | ItemKind::Bind(_, item)
            | ItemKind::Repeat { item, times: Times::AtLeastOnce, .. } => self.need(item, free),
            ItemKind::Group(alternatives) => {
                let group = self.0.add_node(1);
                self.add_choice(group, alternatives, free);
                Some(group)
            }
            _ => None,
        }
    }

    /// Takes `node` as productive, and with it all that waited only for that.
    fn grant(&mut self, node: NodeIndex) {
        if std::mem::take(&mut self.0[node]) == 0 {
            return;
        }
        let mut pending = vec![node];
        while let Some(met) = pending.pop() {
            let mut users = self.0.neighbors_directed(met, Incoming).detach();
            while let Some(user) = users.next_node(&self.0) {
                if self.0[user] == 1 {
                    pending.push(user);
                }
                self.0[user] = self.0[user].saturating_sub(1);
            }
        }
    }
}
