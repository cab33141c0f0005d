//! The edits that put in a `%prefer` or take one out, and how advice words them.

use super::analysis::Analysis;
use super::explorer::Explorer;
use super::model::{Conflict, Side};
use super::places::{Surroundings, place};
use super::wording::{list_in_full, quotable};
use crate::base::diagnostic::{Edit, Edits, Span};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{Alternative, ItemKind};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Change {
    /// What advice quotes, as it is after the change.
    shown: Span,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// Puts `%prefer` at the head of this alternative.
    Mark(Span),
    /// Makes this item a preferred group.
    Wrap(Span),
    /// Takes out this `%prefer`, with the white space behind it.
    Unmark(Span),
}

impl Change {
    /// Prefers going on at a place: into the repetition that opens there, or else into its alternative.
    pub fn going_on(around: &Surroundings) -> Option<Change> {
        let Some(repetition) = around.opened else { return Change::preferring(around.alternative?) };
        let (whole, part) = (repetition.whole.span, repetition.part.span);
        let kind = match &repetition.part.kind {
            ItemKind::Group(alternatives) if alternatives.len() == 1 => {
                Change::preferring(&alternatives[0])?.kind
            }
            _ => Kind::Wrap(part),
        };
        // The argument of a macro rule stands elsewhere.
        Some(Change { shown: if whole.contains(part) { whole } else { part }, kind })
    }

    pub fn preferring(alternative: &Alternative) -> Option<Change> {
        let span = alternative.span;
        alternative.preferred.is_none().then_some(Change { shown: span, kind: Kind::Mark(span) })
    }

    /// Breaks a tie with a second `%prefer`, inside the earliest side's own.
    pub fn outranking(explorer: &Explorer, conflict: &Conflict) -> Option<Change> {
        let places =
            conflict.sides.iter().filter_map(|&side| Some((place(side.edge(explorer.network)?), side)));
        let (item, side) = places.min()?;
        let alternative =
            alternative_of(explorer, side).filter(|alternative| alternative.span.contains(item))?;
        alternative.preferred.map(|_| Change { shown: alternative.span, kind: Kind::Wrap(item) })
    }

    pub fn not_preferring(analysis: &Analysis, alternative: &Alternative) -> Option<Change> {
        let mark = alternative.preferred?;
        let behind = analysis.source.slice(Span::new(mark.end, alternative.span.end));
        let end = mark.end + behind.len() - behind.trim_start().len();
        Some(Change { shown: alternative.span, kind: Kind::Unmark(Span::new(mark.start, end)) })
    }

    fn edits(self) -> Vec<Edit> {
        match self.kind {
            Kind::Mark(alternative) => vec![Edit::insert(alternative.start, "%prefer ")],
            Kind::Wrap(item) => vec![Edit::insert(item.start, "(%prefer "), Edit::insert(item.end, ")")],
            Kind::Unmark(mark) => vec![Edit::replace(mark, "")],
        }
    }

    /// The text as it is after the change, or where to make it if that text is too long to quote.
    fn wording(self, analysis: &Analysis) -> String {
        let source = analysis.source;
        let edited = Edits::from_iter(self.edits()).apply_within(&source.text, self.shown);
        let at = |span: Span| {
            let (line, column) = source.position(span.start);
            format!("{line}:{column}")
        };
        match (self.kind, quotable(&edited)) {
            (Kind::Unmark(mark), _) => format!("remove the `%prefer` at {}", at(mark)),
            (_, Some(quoted)) => format!("write {quoted}"),
            (Kind::Mark(alternative), None) => {
                format!("put `%prefer` at the head of the alternative at {}", at(alternative))
            }
            (Kind::Wrap(item), None) => {
                format!("put the item at {} in parentheses, with `%prefer` at their head", at(item))
            }
        }
    }
}

/// Whether each can be quoted without the others. They must be sorted.
pub fn are_apart(changes: &[Change]) -> bool {
    changes.windows(2).all(|pair| pair[0].shown.end <= pair[1].shown.start)
}

pub fn edits(changes: &[Change]) -> Edits {
    changes.iter().flat_map(|change| change.edits()).collect()
}

pub fn wording(analysis: &Analysis, changes: &[Change]) -> String {
    list_in_full(changes.iter().map(|change| change.wording(analysis)), "and")
}

/// What stands around the side that reads on, where another stops or skips it.
pub fn greedy<'a>(explorer: &Explorer<'a>, conflict: &Conflict) -> Option<Surroundings<'a>> {
    let analysis = explorer.analysis;
    let is_leaving = conflict.leaving_side(explorer.sets).is_some();
    let readers = conflict.sides.iter().take(2).filter_map(|side| Some((side, side.edge(explorer.network)?)));
    let readers = readers.filter(|(_, edge)| explorer.begins_with(edge, conflict.token()));
    let mut readers = readers.map(|(side, edge)| (place(edge), analysis.rule_of(side.state))).into_list();
    readers.order();
    let &(place, rule) = readers.first()?;
    let mut around = Surroundings::of(explorer.grammar, rule, place);
    let has_competitor = |span: Span| readers[1..].iter().any(|&(other, _)| span.contains(other));
    around.opened = around.opened.filter(|opened| !has_competitor(opened.whole.span));
    (is_leaving || around.opened.is_some()).then_some(around)
}

/// The innermost alternative in which the side goes on, or the one that it ends.
pub fn alternative_of<'a>(explorer: &Explorer<'a>, side: Side) -> Option<&'a Alternative> {
    let state = &explorer.network.states[side.state];
    let rule = &explorer.grammar.rules[state.rule];
    match state.edge(side.way) {
        Some(edge) => Surroundings::of(explorer.grammar, state.rule, place(edge)).alternative,
        None => rule.alternatives.get(state.exit.as_ref()?.alternative?),
    }
}
