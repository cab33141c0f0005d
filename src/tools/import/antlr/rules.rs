//! Writes the parser rules.

use std::collections::HashMap;

use super::super::draft::{self, Item, Namer, Notes, Statement, StatementKind};
use super::super::files::FileId;
use super::escapes;
use super::operators::{Firsts, Shape, associativity, may_end_with, shapes};
use super::sources::{Margin, Placed};
use super::syntax::{Alternative, Atom, Element, Quoted, Repeat};
use super::vocabulary::Vocabulary;
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester};
use crate::read::grammar::Times;

pub struct Rules<'a, 'f> {
    margin: &'a mut Margin<'f>,
    vocabulary: &'a mut Vocabulary,
    namer: &'a mut Namer,
    firsts: Firsts<'a>,
    suggester: Suggester,
    /// For `.` and `~`: the tokens that are left out, and the rule for all others.
    complements: Vec<(Vec<Item>, String)>,
}

/// What is known of the alternative at hand.
struct Scope {
    file: FileId,
    /// Comments on what is left out.
    losses: Vec<String>,
    labels: Namer,
}

impl<'a, 'f> Rules<'a, 'f> {
    pub fn new(
        placed: &[Placed<'a>],
        vocabulary: &'a mut Vocabulary,
        namer: &'a mut Namer,
        margin: &'a mut Margin<'f>,
    ) -> Self {
        let mut aliases = HashMap::new();
        for Placed { rule, .. } in placed {
            rule.walk(&mut |atom| {
                if let Atom::Literal(written) = atom
                    && let Ok(Some(text)) = escapes::literal(written)
                {
                    aliases.extend(vocabulary.alias(&text).map(|name| (&*written.inside, name.to_owned())));
                }
            });
        }
        let rules = placed.iter().map(|placed| (&*placed.rule.name.text, placed.rule)).collect();
        let (suggester, complements) = Default::default();
        Rules { margin, vocabulary, namer, firsts: Firsts { rules, aliases }, suggester, complements }
    }

    /// The rule, after the levels of its operators.
    pub fn paragraph(&mut self, Placed { unit, rule, room }: Placed<'a>) -> Vec<Statement> {
        let (name, shapes) = (&rule.name.text, shapes(rule));
        let mut above = self.margin.comments(unit.id).above(Span::new(room.start, rule.span.start));
        above.extend(rule.code.iter().map(|&code| self.margin.leave_out(unit.id, code)));
        let is_operator = |shape: &Shape| *shape != Shape::Other;
        // Suffixes alone have no operand that a level could cut short.
        let has_levels = shapes.iter().any(|shape| matches!(shape, Shape::Binary | Shape::Prefix));
        let (mut alternatives, mut paragraph) = (Vec::new(), Vec::<Statement>::new());
        for (at, (written, shape)) in rule.alternatives.iter().zip(&shapes).enumerate() {
            let mut scope = Scope { file: unit.id, losses: Vec::new(), labels: Namer::default() };
            let mut items = self.sequence(written, &mut scope);
            if matches!(shape, Shape::Suffix | Shape::Other)
                && shapes.iter().any(is_operator)
                && may_end_with(&items[usize::from(*shape == Shape::Suffix)..], name)
            {
                items.push(Item::Group(vec![Vec::new()]));
            }
            let label = written.label.as_ref().map(|label| &label.text);
            let level = (has_levels && is_operator(shape))
                .then(|| self.namer.fresh(&label.cloned().unwrap_or_else(|| format!("{name}_{}", at + 1))));
            paragraph.splice(
                ..0,
                level.clone().map(|level| {
                    StatementKind::Level(associativity(written, *shape), vec![draft::Item::Name(level)])
                        .into()
                }),
            );

            let comments = self.margin.comments(unit.id);
            let mut notes = Notes {
                above: comments.above(Span::new(rule.span.start, written.span.start)),
                beside: Vec::new(),
            };
            notes.above.append(&mut scope.losses);
            notes.beside.extend(
                label.filter(|&label| Some(label) != level.as_ref()).map(|label| format!("// {label}")),
            );
            notes.beside.extend(match rule.alternatives.get(at + 1) {
                Some(next) => comments.beside(written.span, next.span.start),
                None => comments.beside(Span::new(written.span.start, rule.span.end), room.end),
            });
            alternatives.push(draft::Alternative { items, level: level.map(draft::Item::Name), notes });
        }
        let alternatives = self
            .firsts
            .order(rule, &shapes)
            .into_iter()
            .map(|at| std::mem::take(&mut alternatives[at]))
            .collect();
        paragraph.push(
            StatementKind::Rule(draft::Rule { name: name.clone(), parameters: Vec::new(), alternatives })
                .into(),
        );
        paragraph[0].notes.above = above;
        paragraph
    }

    fn sequence(&mut self, alternative: &Alternative, scope: &mut Scope) -> Vec<Item> {
        if let Some(command) = alternative.commands.first() {
            self.fault(
                scope,
                Diagnostic::new(Code::Syntax, "only a lexer rule has commands").label(command.name.span, ""),
            );
        }
        alternative.elements.iter().flat_map(|element| self.element(element, scope)).collect()
    }

    fn fault(&mut self, scope: &Scope, error: Diagnostic) {
        self.margin.files.report(scope.file, error);
    }

    fn element(&mut self, element: &Element, scope: &mut Scope) -> Vec<Item> {
        let label = element.label.as_ref().map(|label| scope.labels.fresh(&label.text));
        let Some(item) = self.atom(&element.atom, element.span, scope) else { return Vec::new() };
        let (item, stop) = match element.repeat {
            None => (item, None),
            Some(Repeat { times, is_lazy: false }) => (item.repeated(times), None),
            Some(Repeat { times: Times::AtMostOnce, .. }) => {
                (Item::Group(vec![Vec::new(), vec![item]]), None)
            }
            Some(Repeat { times, .. }) => (item.repeated(times), Some(Item::Group(vec![vec![Item::Prefer]]))),
        };
        let item = match label {
            Some(label) => Item::Labelled(label, item.into()),
            None => item,
        };
        std::iter::once(item).chain(stop).collect()
    }

    fn atom(&mut self, atom: &Atom, span: Span, scope: &mut Scope) -> Option<Item> {
        match atom {
            Atom::Rule(name, arguments) => {
                scope.losses.extend(arguments.map(|code| self.margin.leave_out(scope.file, code)));
                if !self.firsts.rules.contains_key(&*name.text) {
                    let error = Diagnostic::new(Code::Undefined, format!("there is no rule `{}`", name.text))
                        .label(name.span, "");
                    let mut known = Vec::from_iter(self.firsts.rules.keys().copied());
                    known.sort_unstable();
                    let help = self
                        .suggester
                        .closest(&name.text, known)
                        .map(|meant| format!("did you mean `{meant}`?"));
                    self.fault(scope, help.into_iter().fold(error, Diagnostic::help));
                }
                Some(Item::Name(name.text.clone()))
            }
            Atom::Token(name) => Some(self.vocabulary.named(&name.text, self.namer)),
            Atom::Literal(written) => Some(self.literal(written, scope)),
            Atom::Group(alternatives) => {
                Some(Item::Group(alternatives.iter().map(|each| self.sequence(each, scope)).collect()))
            }
            Atom::Any => Some(self.complement(Vec::new())),
            Atom::Not(inner) => {
                let token = |choice: &Atom| match choice {
                    Atom::Token(name) => Some(Item::Name(name.text.clone())),
                    Atom::Literal(written) => {
                        let text = escapes::literal(written).ok()??;
                        Some(
                            self.vocabulary
                                .alias(&text)
                                .map_or(Item::Literal(text.clone()), |name| Item::Name(name.into())),
                        )
                    }
                    _ => None,
                };
                let left_out: Option<Vec<Item>> =
                    inner.choices().and_then(|choices| choices.into_iter().map(token).collect());
                if left_out.is_none() {
                    self.fault(scope, Diagnostic::new(Code::Syntax, "`~` takes only tokens").label(span, ""));
                }
                Some(self.complement(left_out?))
            }
            Atom::Code(code) => {
                scope.losses.push(self.margin.leave_out(scope.file, *code));
                None
            }
            // The reader allows these only in lexer rules.
            Atom::Range(..) | Atom::Set(_) => None,
        }
    }

    fn literal(&mut self, written: &Quoted, scope: &Scope) -> Item {
        match self.margin.or_report(scope.file, escapes::literal(written)).flatten() {
            Some(text) => self.vocabulary.literal(&text, self.namer),
            None => self.vocabulary.named("HALF_A_SURROGATE_PAIR", self.namer),
        }
    }

    /// A rule that reads any token but these.
    pub fn complement(&mut self, left_out: Vec<Item>) -> Item {
        const MOST_NAMED: usize = 3;
        if let Some((_, name)) = self.complements.iter().find(|known| known.0 == left_out) {
            return Item::Name(name.clone());
        }
        let names =
            left_out.iter().map(|item| if let Item::Name(name) = item { Some(&**name) } else { None });
        let name = self.namer.fresh(&match names.collect::<Option<Vec<_>>>() {
            Some(names) if names.is_empty() => "any_token".to_owned(),
            Some(names) if names.len() <= MOST_NAMED => format!("not_{}", names.join("_")),
            _ => "other_token".to_owned(),
        });
        self.complements.push((left_out, name.clone()));
        Item::Name(name)
    }

    pub fn complements(mut self) -> Vec<Vec<Statement>> {
        let rule = |(left_out, name): (Vec<Item>, String)| {
            let mut tokens: Vec<Vec<Item>> = self
                .vocabulary
                .all()
                .filter(|token| !left_out.contains(token))
                .map(|token| vec![token])
                .collect();
            if tokens.is_empty() {
                tokens.push(vec![self.vocabulary.named("NO_TOKEN", self.namer)]);
            }
            vec![Statement::rule(&name, tokens)]
        };
        std::mem::take(&mut self.complements).into_iter().map(rule).collect()
    }
}
