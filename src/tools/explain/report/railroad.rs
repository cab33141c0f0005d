//! A rule as a railroad diagram, with its outputs drawn in.

use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Link, Node, NonTerminal, Optional, Repeat, Sequence,
    SimpleEnd, SimpleStart, Stack, Terminal,
};

use super::parts::{Kind, Marks};
use crate::analyse::automaton::anzai::{ending, spell};
use crate::base::diagnostic::Span;
use crate::read::grammar::{Alternative, Binding, Item, ItemKind, RuleId, Times, quote_output};
use crate::tools::explain::analysis::Analysis;
use crate::tools::explain::words;

const MOST_ITEMS: usize = 600;
/// In pixels. A longer sequence goes on in a row below.
const WIDEST_ROW: i64 = 760;
const LONGEST_LABEL: usize = 40;

/// The crate keeps `class` for itself.
const KIND: &str = "data-kind";

type Track = Box<dyn Node>;

/// The SVG, unless the rule is too large to draw.
pub fn diagram(analysis: &Analysis, rule: RuleId, marks: &Marks) -> Option<String> {
    let rule = &analysis.grammar.rules[rule];
    let mut items = rule.all_alternatives().len();
    rule.walk(&mut |_| items += 1);
    if items > MOST_ITEMS {
        return None;
    }
    let body = Builder { analysis, marks }.choice(&rule.alternatives);
    let whole: Vec<Track> = vec![Box::new(SimpleStart), body, Box::new(SimpleEnd)];
    let mut diagram = Diagram::new(Sequence::new(whole));
    let size = diagram.compute_geometry();
    diagram.attr("width".to_owned()).or_insert(size.width.to_string());
    Some(diagram.to_string())
}

struct Builder<'a> {
    analysis: &'a Analysis<'a>,
    marks: &'a Marks,
}

impl Builder<'_> {
    fn choice(&self, alternatives: &[Alternative]) -> Track {
        match alternatives {
            [only] => self.alternative(only),
            _ => Box::new(alternatives.iter().map(|each| self.alternative(each)).collect::<Choice<_>>()),
        }
    }

    fn alternative(&self, alternative: &Alternative) -> Track {
        let Analysis { source, grammar, .. } = self.analysis;
        let mut tracks: Vec<Track> = Vec::new();
        if alternative.preferred.is_some() {
            tracks.push(Box::new(Comment::new("%prefer".to_owned())));
        }
        if let Some(place) = alternative.guard.map(|guard| grammar.code[guard].block.span) {
            tracks.push(self.station(Kind::Output, &format!("&{}", spell(source, place)), place));
        }
        tracks.extend(alternative.items.iter().map(|item| self.item(item)));
        tracks.extend(
            ending(source, alternative).map(|place| self.station(Kind::Output, &spell(source, place), place)),
        );
        if tracks.is_empty() && self.marks.cover(alternative.span) {
            tracks.push(self.station(Kind::Token, "ε", alternative.span));
        }
        in_rows(tracks)
    }

    fn item(&self, item: &Item) -> Track {
        let Analysis { source, grammar, .. } = self.analysis;
        match &item.kind {
            &ItemKind::Token(token) => self.station(Kind::Token, &grammar.tokens[token].name, item.span),
            &ItemKind::Rule(rule) => {
                let station = self.station(Kind::Rule, &self.analysis.rule_name(rule), item.span);
                Box::new(Link::new(station, format!("#rule-{}", rule.0)))
            }
            ItemKind::Output(text) => self.station(Kind::Output, &quote_output(text), item.span),
            ItemKind::Action(_) | ItemKind::Fresh => {
                self.station(Kind::Output, &spell(source, item.span), item.span)
            }
            ItemKind::Echo(inner) => match inner.kind {
                ItemKind::Token(token) => {
                    self.station(Kind::Token, &format!("@{}", grammar.tokens[token].name), inner.span)
                }
                _ => self.boxed(inner, "@"),
            },
            // A rule or a token that a template calls by its own name has no label to show.
            ItemKind::Bind(_, inner) if inner.span == item.span => self.item(inner),
            ItemKind::Bind(binding, inner) => match &grammar.bindings[*binding] {
                Binding { equals: Some(_), .. } => {
                    self.boxed(inner, spell(source, Span::new(inner.span.end, item.span.end)).trim())
                }
                Binding { hands_down: Some(variable), .. } => {
                    self.boxed(inner, &grammar.variables[*variable].name)
                }
                Binding { name, .. } => self.boxed(inner, name),
            },
            ItemKind::Group(alternatives) => self.choice(alternatives),
            ItemKind::Repeat { item, times, separator } => {
                let back =
                    separator.as_ref().map_or(Box::new(Empty) as Track, |separator| self.item(separator));
                match times {
                    Times::AtMostOnce => Box::new(Optional::new(self.item(item))),
                    Times::AtLeastOnce => Box::new(Repeat::new(self.item(item), back)),
                    Times::Any => Box::new(Optional::new(Repeat::new(self.item(item), back))),
                }
            }
        }
    }

    fn boxed(&self, item: &Item, label: &str) -> Track {
        Box::new(LabeledBox::new(self.item(item), Comment::new(words::shortened(label, LONGEST_LABEL))))
    }

    fn station(&self, kind: Kind, label: &str, place: Span) -> Track {
        let class = format!("{}{}", kind.class(), if self.marks.cover(place) { " marked" } else { "" });
        let label = words::shortened(label, LONGEST_LABEL);
        // What is read from the input is round.
        if kind == Kind::Token {
            let mut station = Terminal::new(label);
            station.attr(KIND.to_owned()).insert_entry(class);
            Box::new(station)
        } else {
            let mut station = NonTerminal::new(label);
            station.attr(KIND.to_owned()).insert_entry(class);
            Box::new(station)
        }
    }
}

fn in_rows(tracks: Vec<Track>) -> Track {
    if tracks.is_empty() {
        return Box::new(Empty);
    }
    let (mut full, mut row, mut filled) = (Vec::new(), Sequence::default(), 0);
    for track in tracks {
        let width = track.compute_geometry().width;
        if filled > 0 && filled + width > WIDEST_ROW {
            full.push(std::mem::take(&mut row));
            filled = 0;
        }
        filled += width;
        row.push(track);
    }
    if full.is_empty() {
        Box::new(row)
    } else {
        Box::new(full.into_iter().chain([row]).collect::<Stack<_>>())
    }
}
