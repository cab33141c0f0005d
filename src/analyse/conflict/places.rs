//! Finds in the user's text what the automata have forgotten: where an item stands, and where a rule ends.

use crate::analyse::automaton::{Edge, Network, StateId};
use crate::base::diagnostic::Span;
use crate::read::grammar::{Alternative, Grammar, Item, ItemKind, RuleId, Times};

/// An item that may be left out or repeated.
#[derive(Clone, Copy)]
pub struct Repetition<'a> {
    pub whole: &'a Item,
    /// The body or the separator: the one that holds the place asked about.
    pub part: &'a Item,
    pub times: Times,
}

/// What stands around a place.
#[derive(Default)]
pub struct Surroundings<'a> {
    /// The innermost.
    pub alternative: Option<&'a Alternative>,
    /// The innermost repetition whose body or separator can begin at the place.
    pub opened: Option<Repetition<'a>>,
    /// The outermost first.
    pub repetitions: Vec<Repetition<'a>>,
}

pub fn place(edge: &Edge) -> Span {
    edge.places.first().copied().unwrap_or_default()
}

/// The alternative's items, but for outputs and actions.
pub fn reading_items(alternative: &Alternative) -> impl DoubleEndedIterator<Item = &Item> {
    let reads =
        |item: &&Item| !matches!(item.kind, ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_));
    alternative.items.iter().map(bare).filter(reads)
}

fn bare(item: &Item) -> &Item {
    match &item.kind {
        ItemKind::Bind(_, inner) | ItemKind::Echo(inner) => bare(inner),
        _ => item,
    }
}

/// The argument of a macro rule stands outside the rule's own text, so spans alone cannot tell.
pub fn has_place(item: &Item, place: Span) -> bool {
    let mut found = false;
    item.walk(&mut |inner| found |= inner.span == place);
    found
}

impl<'a> Surroundings<'a> {
    /// The place is one of the automaton of `rule`, and so may lie in a rule that is written out there.
    pub fn of(grammar: &'a Grammar, rule: RuleId, place: Span) -> Self {
        let mut surroundings = Surroundings::default();
        let others = grammar.rules.iter().filter(|other| other.span.contains(place));
        let mut rules = [&grammar.rules[rule]].into_iter().chain(others);
        let mut next = rules.find_map(|rule| surroundings.enter(&rule.alternatives, place));
        while let Some(item) = next.filter(|item| item.span != place || bare(item).span != place) {
            next = match &item.kind {
                ItemKind::Bind(_, inner) | ItemKind::Echo(inner) => Some(inner),
                ItemKind::Group(alternatives) => surroundings.enter(alternatives, place),
                ItemKind::Repeat { item: body, times, separator } => {
                    let part = separator.as_ref().filter(|part| has_place(part, place)).unwrap_or(body);
                    let repetition = Repetition { whole: item, part, times: *times };
                    surroundings.opened = Some(repetition);
                    surroundings.repetitions.push(repetition);
                    Some(part)
                }
                _ => None,
            };
        }
        surroundings
    }

    fn enter(&mut self, alternatives: &'a [Alternative], place: Span) -> Option<&'a Item> {
        let (alternative, item) = alternatives.iter().find_map(|alternative| {
            Some((alternative, alternative.items.iter().find(|item| has_place(item, place))?))
        })?;
        self.alternative = Some(alternative);
        let mut earlier =
            reading_items(alternative).take_while(|earlier| !std::ptr::eq(*earlier, bare(item)));
        if earlier
            .any(|item| !matches!(item.kind, ItemKind::Repeat { times: Times::AtMostOnce | Times::Any, .. }))
        {
            self.opened = None;
        }
        Some(item)
    }
}

impl Repetition<'_> {
    pub fn way_out(&self) -> &'static str {
        if self.times == Times::AtMostOnce { "be left out" } else { "stop repeating" }
    }

    /// Its `?`, `*`, `+`, `**` or `++`.
    pub fn mark(&self) -> Span {
        match &self.whole.kind {
            ItemKind::Repeat { separator: Some(_), .. } => self.whole.span,
            _ => last_byte(self.whole.span),
        }
    }
}

/// Where the text says that the rule may end in `state`. `competitor` is a place at which it goes on instead.
pub fn end_of_rule(grammar: &Grammar, network: &Network, state: StateId, competitor: Option<Span>) -> Span {
    let id = network.states[state].rule;
    let rule = &grammar.rules[id];
    let ending = network.states[state].exit.as_ref().and_then(|exit| exit.alternative);
    let empty = || {
        let is_empty = |alternative: &&Alternative| reading_items(alternative).next().is_none();
        rule.alternatives.iter().find(is_empty).filter(|_| state == network.start(id))
    };
    if let Some(alternative) = ending.map(|number| &rule.alternatives[number]).or_else(empty) {
        return alternative.span;
    }
    let going_on = competitor.and_then(|competitor| Surroundings::of(grammar, id, competitor).alternative);
    let arriving = network.states_of(id).flat_map(|from| &network.states[from].edges);
    let mut last_items = arriving.filter(|edge| edge.to == state).flat_map(|edge| &edge.places);
    let last = last_items.find(|&&last| !going_on.is_some_and(|alternative| alternative.span.contains(last)));
    last.copied().unwrap_or(last_byte(rule.span))
}

fn last_byte(span: Span) -> Span {
    Span::new(span.end.saturating_sub(1), span.end)
}
