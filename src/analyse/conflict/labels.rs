//! Points at the places that a conflict is about.

use super::analysis::Link;
use super::explorer::Explorer;
use super::model::{Conflict, Side};
use super::places::{Surroundings, end_of_rule, place};
use super::preference::greedy;
use super::wording::list;
use crate::analyse::automaton::{Edge, Symbol};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::TokenId;

const MOST_SIDES: usize = 4;
/// Of a longer chain into Follow, only the calls that are likely to be the mistake are shown.
const LONGEST_CHAIN: usize = 3;

pub fn with_sides(explorer: &Explorer, mut report: Diagnostic, conflict: &Conflict) -> Diagnostic {
    let analysis = explorer.analysis;
    let [first, last] = conflict.first_and_last();
    let shown = conflict.sides[..conflict.sides.len() - 1].iter().take(MOST_SIDES - 1).chain([&last]);
    let mut labels: Vec<(bool, Span, String)> = Vec::new();
    let mut origins = Vec::new();
    for &side in shown {
        let Some(edge) = side.edge(explorer.network) else {
            let (span, text) = ending(explorer, side, first);
            labels.push((true, span, text));
            continue;
        };
        labels.push((false, place(edge), going_on(explorer, side, edge, conflict.token())));
        let origin = edge.callee().zip(explorer.origin(edge, conflict.token()));
        origins.extend(origin.map(|(callee, origin)| (place(origin), analysis.rule_name(callee))));
    }
    labels.order();
    for (at, (_, span, text)) in labels.into_iter().enumerate() {
        report = report.label(span, if at == 0 { text } else { format!("or {text}") });
    }
    if let (Some(skipped), Some(_)) = (greedy(explorer, conflict), last.edge(explorer.network))
        && let Some(repetition) = skipped.opened
    {
        report = report.label(repetition.mark(), format!("this can {}", repetition.way_out()));
    }
    for (span, callee) in origins {
        if report.labels.iter().all(|label| label.span != span) {
            report = report.label(span, format!("{callee} can begin here"));
        }
    }
    report
}

/// Where a side stands in the text, and what it does there when `token` comes next.
pub fn side_label(explorer: &Explorer, side: Side, competitor: Side, token: TokenId) -> (Span, String) {
    match side.edge(explorer.network) {
        Some(edge) => (place(edge), going_on(explorer, side, edge, token)),
        None => ending(explorer, side, competitor),
    }
}

fn going_on(explorer: &Explorer, side: Side, edge: &Edge, token: TokenId) -> String {
    let name = explorer.analysis.token_name(token);
    match edge.label.symbol {
        Symbol::Token(_) => format!("{name} can be read here"),
        Symbol::Action(_) => format!("this action can run before {name}"),
        Symbol::Guard(_) => format!("this guard can be asked before {name}"),
        Symbol::Rule(callee, _) if explorer.begins_with(edge, token) => {
            format!("{name} can begin {}", explorer.analysis.rule_name(callee))
        }
        Symbol::Rule(callee, _) => {
            let callee = explorer.analysis.rule_name(callee);
            match explorer.reader_after(edge, token) {
                Some(_) => format!("{callee} can match nothing, with {name} after it"),
                None => {
                    let rule = explorer.analysis.rule_name(explorer.analysis.rule_of(side.state));
                    format!("{callee} can match nothing, and {rule} end")
                }
            }
        }
    }
}

fn ending(explorer: &Explorer, side: Side, competitor: Side) -> (Span, String) {
    let Explorer { grammar, network, .. } = *explorer;
    let rule = explorer.analysis.rule_of(side.state);
    let name = explorer.analysis.rule_name(rule);
    let competitor = competitor.edge(network).filter(|_| competitor.state == side.state).map(place);
    match competitor.and_then(|competitor| Surroundings::of(grammar, rule, competitor).opened) {
        Some(opened) => (opened.mark(), format!("this can {}, and {name} end", opened.way_out())),
        None => (end_of_rule(grammar, network, side.state, competitor), format!("{name} can end with this")),
    }
}

pub fn with_follow(
    explorer: &Explorer,
    mut report: Diagnostic,
    chain: &[Link],
    token: TokenId,
) -> Diagnostic {
    let analysis = explorer.analysis;
    let Some((&(_, source), inner)) = chain.split_last() else { return report };
    let Some(rule) = chain[0].1.callee() else { return report };
    let name = analysis.token_name(token);
    let callee = |call: &Edge| analysis.rule_name(call.callee().unwrap_or(rule));
    let shown = inner.iter().filter(|&&link| inner.len() <= LONGEST_CHAIN || explorer.calls_outward(link));
    for &(from, call) in shown.take(LONGEST_CHAIN) {
        let caller = analysis.rule_name(analysis.rule_of(from));
        let text =
            format!("{caller} can end with this {}, so what follows {caller} follows it", callee(call));
        report = report.label(place(call), text);
    }
    let text = format!("{name} can follow this {}", callee(source));
    let follow = format!("Follow({})", explorer.grammar.rules[rule].name);
    report =
        report.label(place_before(explorer, source, token), format!("{text}, which puts it into {follow}"));
    if inner.len() > LONGEST_CHAIN {
        let through = inner.iter().map(|&(from, _)| analysis.rule_name(analysis.rule_of(from)));
        report = report.note(format!(
            "{} can be the last thing in {}",
            analysis.rule_name(rule),
            list(through, "and")
        ));
    }
    report
}

/// Of the places of `call`, the one that `token` follows most closely.
fn place_before(explorer: &Explorer, call: &Edge, token: TokenId) -> Span {
    let reader = explorer.reader_after(call, token).map(place).unwrap_or_default();
    call.places.iter().copied().rfind(|at| at.end <= reader.start).unwrap_or(place(call))
}

/// Says where in the example the parser must choose.
pub fn moment(explorer: &Explorer, read: &[TokenId], lookahead: &[TokenId]) -> String {
    let names: Vec<String> = lookahead.iter().map(|&token| explorer.analysis.token_name(token)).into_list();
    let when = match read {
        [] => "at the start".to_owned(),
        _ => format!("after `{}`", explorer.input(read).text),
    };
    format!("the parser must choose {when}, and sees only {}", names.join(" then "))
}
