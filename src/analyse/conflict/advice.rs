//! Changes to the rules that would settle a dispute.

use super::Link;
use super::causes::Group;
use super::dispute::Dispute;
use super::explorer::Explorer;
use super::places::{Surroundings, place};
use crate::analyse::automaton::{Edge, Symbol};
use crate::base::diagnostic::Span;
use crate::read::grammar::{Engine, ItemKind};

/// Whether the input that shows a dispute has two readings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ambiguous {
    Certainly,
    Perhaps,
    No,
}

pub fn rewrites(explorer: &Explorer, dispute: &Dispute, ambiguous: Ambiguous) -> Vec<String> {
    let analysis = explorer.analysis;
    if action(explorer, dispute).is_some() {
        let cure =
            "move the action behind the token that decides, or write an output or `=> { }`, which can wait";
        return vec![cure.to_owned()];
    }
    let token = analysis.token_name(dispute.token());
    let [first, last] = dispute.first_and_last();
    let is_leaving = dispute.leaving_side(explorer.sets);
    let mut help = Vec::new();
    let greedy = greedy(explorer, dispute).and_then(|around| preferring(explorer, &around));
    if let Some((edit, _)) = &greedy
        && ambiguous != Ambiguous::No
    {
        let price = if ambiguous == Ambiguous::Perhaps {
            "; input that needs the other way is then rejected"
        } else {
            ""
        };
        help.push(format!("to read {token} there whenever it can be read, {edit}{price}"));
    }
    help.push(match (ambiguous, is_leaving, greedy) {
        (Ambiguous::Certainly, _, None) => "make the alternatives match different inputs, \
             or put `%prefer` at the head of the one that is to win"
            .to_owned(),
        (_, Some(_), _) if first.edge(explorer.network).is_none() => {
            let [one, other] = [first, last].map(|side| analysis.rule_name(analysis.rule_of(side.state)));
            let (what, them) =
                if one == other { (one, "it") } else { (format!("{one} and {other}"), "them") };
            format!(
                "write out {what} in the rules that use {them}, so that the choice can wait for later tokens"
            )
        }
        (_, Some(side), _) => format!(
            "change the rules so that {token} cannot follow {} there, for example with a closing token",
            analysis.rule_name(analysis.rule_of(side.state))
        ),
        (_, None, Some((_, place))) => {
            format!(
                "change the rule so that what follows `{}` cannot begin with {token}",
                analysis.text(place)
            )
        }
        (_, None, None) if explorer.grammar.engine == Engine::Ll => format!(
            "factor out the common beginning: alternatives written out in one rule may start alike, \
             as in `{token} … | {token} …`"
        ),
        (_, None, None) => "change the rules so that an earlier token tells these apart".to_owned(),
    });
    help
}

/// The action symbol that one of the sides runs.
pub fn action<'a>(explorer: &Explorer<'a>, dispute: &Dispute) -> Option<&'a Edge> {
    let mut edges = dispute.sides.iter().filter_map(|side| side.edge(explorer.network));
    edges.find(|edge| matches!(edge.label.symbol, Symbol::Action(_)))
}

/// For conflicts at many levels that come from one call at the end of an inner rule. `%prefer` would be
/// needed at each of them.
pub fn open_end(explorer: &Explorer, group: &Group, chain: &[Link]) -> Option<String> {
    let analysis = explorer.analysis;
    let rule = |dispute: &Dispute| analysis.rule_of(dispute.sides[0].state);
    group.disputes.iter().find(|other| rule(other) != rule(&group.disputes[0]))?;
    let &(from, call) = chain.split_last()?.1.iter().find(|&&link| explorer.calls_outward(link))?;
    let [inner, outer] = [analysis.rule_of(from), call.callee()?].map(|rule| analysis.rule_name(rule));
    Some(format!(
        "nothing shows where the {outer} at the end of {inner} stops: \
         put a closing token after it, or use a tighter rule there, such as {inner}"
    ))
}

/// What stands around the side that reads on, where another stops or skips it.
pub fn greedy<'a>(explorer: &Explorer<'a>, dispute: &Dispute) -> Option<Surroundings<'a>> {
    let analysis = explorer.analysis;
    let is_leaving = dispute.leaving_side(explorer.sets).is_some();
    let readers = dispute.sides.iter().take(2).filter_map(|side| Some((side, side.edge(explorer.network)?)));
    let readers = readers.filter(|(_, edge)| explorer.begins_with(edge, dispute.token()));
    let mut readers: Vec<_> =
        readers.map(|(side, edge)| (place(edge), analysis.rule_of(side.state))).collect();
    readers.sort();
    let &(place, rule) = readers.first()?;
    let mut around = Surroundings::of(&explorer.grammar.rules[rule], place);
    let holds_rival = |span: Span| readers[1..].iter().any(|&(rival, _)| span.contains(rival));
    around.opened = around.opened.filter(|opened| !holds_rival(opened.whole.span));
    (is_leaving || around.opened.is_some()).then_some(around)
}

/// How to prefer reading on, and the text that this is about.
fn preferring(explorer: &Explorer, around: &Surroundings) -> Option<(String, Span)> {
    let analysis = explorer.analysis;
    let Some(repetition) = around.opened else {
        let alternative = around.alternative?;
        return Some((format!("write `%prefer {}`", analysis.text(alternative.span)), alternative.span));
    };
    let (whole, part) = (repetition.whole.span, repetition.part.span);
    let inside = match &repetition.part.kind {
        ItemKind::Group(alternatives) if alternatives.len() == 1 => alternatives[0].span,
        _ => part,
    };
    let around_part = [Span::new(whole.start, part.start), Span::new(part.end, whole.end)];
    let [before, after] =
        around_part.map(|span| if whole.contains(part) { analysis.source.slice(span) } else { "" });
    Some((format!("write `{before}(%prefer {}){after}`", analysis.text(inside)), whole))
}
