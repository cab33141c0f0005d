//! Reads `%inline`, and refuses the rules that could never be written out to an end.

use std::collections::{BTreeMap, HashSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::model::{Grammar, RuleId};
use super::names::Names;
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::order::{Gather, Sorting};
use crate::read::spec::syntax::{DirectiveKind, Spec};

pub fn mark(spec: &Spec, names: &Names, grammar: &mut Grammar, reports: &mut Vec<Diagnostic>) {
    let listed = spec.directives.iter().flat_map(|each| match &each.kind {
        DirectiveKind::Inline(listed) => listed.as_slice(),
        _ => &[],
    });
    let by_head = names.heads_of(listed, "a token cannot be inlined", reports);
    let is_listed = |&rule: &RuleId| by_head.contains_key(&grammar.rules[rule].head);
    grammar.inlined = grammar.rules.ids().filter(is_listed).into_set();
    for cycle in cycles(grammar) {
        reports.push(recursive(grammar, &cycle, by_head[&grammar.rules[cycle[0]].head]));
        grammar.inlined.retain(|rule| cycle.binary_search(rule).is_err());
    }
}

/// The groups of inlined rules that use each other.
fn cycles(grammar: &Grammar) -> Vec<Vec<RuleId>> {
    let mut graph: DiGraph<RuleId, ()> = DiGraph::new();
    let nodes: BTreeMap<RuleId, NodeIndex> =
        grammar.inlined.iter().map(|&rule| (rule, graph.add_node(rule))).into_map();
    for (&rule, &node) in &nodes {
        for &callee in grammar.rules[rule].callees().iter().filter_map(|callee| nodes.get(callee)) {
            graph.add_edge(node, callee, ());
        }
    }
    let mut cycles = kosaraju_scc(&graph);
    cycles.retain(|members| members.len() > 1 || graph.contains_edge(members[0], members[0]));
    cycles.iter_mut().for_each(|members| members.order());
    cycles.iter().map(|members| members.iter().map(|&node| graph[node]).into_list()).into_list()
}

fn recursive(grammar: &Grammar, cycle: &[RuleId], listed: Span) -> Diagnostic {
    const MOST_LABELS: usize = 8;
    let name = &grammar.rules[cycle[0]].name;
    let error =
        Diagnostic::new(Code::Unsupported, format!("rule `{name}` is recursive, so it cannot be inlined"))
            .label(listed, "listed here");
    let (label, help) = match cycle {
        [_] => ("this uses itself", "take it out of `%inline`"),
        _ => ("part of the cycle", "take one rule of the cycle out of `%inline`"),
    };
    let mut seen = HashSet::new();
    let heads = cycle.iter().map(|&rule| grammar.rules[rule].head).filter(|&head| seen.insert(head));
    heads.take(MOST_LABELS).fold(error.help(help), |error, head| error.label(head, label))
}
