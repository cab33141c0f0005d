//! Translations that depend on more than their own part of the input: each reading is evaluated by itself, from the left.
//!
//! The readings come from the general parser too, as the translations of a grammar that writes only its choices.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::evaluate::extent;
use super::filter;
use super::parser::{Parse, Parser};
use super::productions::Productions;
use super::refusal::{Refusal, Work};
use super::rope::{Ropes, Spacing, TextId};
use crate::base::order::Gather;
use crate::read::grammar::{
    Alternative, BindingId, CollectionId, FilterId, Grammar, Item, ItemKind, Part, Referent, Times, TokenId,
    VariableId,
};

/// Items one within the other. A left-recursive list takes a level for each member.
const DEEPEST: usize = 100_000;
/// Items in all readings together.
const MOST_WORK: usize = 200_000_000;

pub enum Failure {
    Refused(Refusal),
    /// These bytes differ from the earlier ones.
    Mismatch(Range<usize>, Range<usize>),
    Filter(Range<usize>, String),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Failure::Refused(refusal)
    }
}

pub type Filters<'a> = &'a dyn Fn(FilterId, &str) -> Result<String, String>;

pub fn goes_by_readings(grammar: &Grammar) -> bool {
    grammar.compares() || grammar.has_ordered_output()
}

impl<'g> Parser<'g> {
    /// If the spec [`goes_by_readings`], its parses are for [`Parse::by_readings`].
    pub fn for_translating(grammar: &'g Grammar) -> Self {
        if !goes_by_readings(grammar) {
            return Self::new(grammar);
        }
        let mut choices = grammar.clone();
        choices.rules.iter_mut().for_each(|rule| write_choices(&mut rule.alternatives));
        Self::with(grammar, Productions::new(&choices))
    }
}

/// An alternative writes its number, and a repetition 1 for each turn and 0 at its end.
fn write_choices(alternatives: &mut [Alternative]) {
    for (number, alternative) in alternatives.iter_mut().enumerate() {
        let own = Item { kind: ItemKind::Output(format!("{number} ")), span: alternative.span };
        let items = std::mem::take(&mut alternative.items).into_iter().map(choices_of);
        (alternative.items, alternative.template) = ([own].into_iter().chain(items).into_list(), None);
    }
}

fn choices_of(Item { kind, span }: Item) -> Item {
    let item = |kind| Item { kind, span };
    let output = |text: &str| item(ItemKind::Output(text.to_owned()));
    let sequence = |items| item(ItemKind::Group(vec![Alternative::of(items, span)]));
    match kind {
        ItemKind::Token(_) | ItemKind::Rule(_) => item(kind),
        ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => output(""),
        ItemKind::Echo(inner) | ItemKind::Bind(_, inner) => choices_of(*inner),
        ItemKind::Group(mut alternatives) => {
            write_choices(&mut alternatives);
            item(ItemKind::Group(alternatives))
        }
        ItemKind::Repeat { item: inner, times, separator } => {
            let turn = |inner: Box<Item>| Box::new(sequence(vec![output("1 "), choices_of(*inner)]));
            let repeat = ItemKind::Repeat { item: turn(inner), times, separator: separator.map(turn) };
            sequence(vec![item(repeat), output("0 ")])
        }
    }
}

impl Parse<'_> {
    /// Ends the input. A reading that fails has no translation; if all do, the failure is the furthest.
    pub fn by_readings(
        self,
        grammar: &Grammar,
        input: &str,
        spacing: Option<Spacing>,
        filters: Filters,
    ) -> Result<BTreeSet<String>, Failure> {
        let words = self.spans.clone();
        let readings = self.translations(input, None).map_err(|refusal| match refusal {
            Refusal::Endless => Refusal::TooMany,
            other => other,
        })?;
        let mut ropes = Ropes::new(spacing.map(|Spacing { separator, clash }| Spacing { separator, clash }));
        let (mut translations, mut failures, mut work) = (BTreeSet::new(), Vec::new(), Work(MOST_WORK));
        for reading in &readings {
            let mut evaluation = Evaluation {
                grammar,
                input,
                words: &words,
                filters,
                ropes: &mut ropes,
                work: &mut work,
                choices: reading.split(' '),
                state: State::default(),
            };
            match evaluation.choice(&grammar.rules[grammar.starts[0]].alternatives) {
                Ok(texts) => _ = translations.insert(ropes.string(texts.output)?),
                Err(refused @ Failure::Refused(_)) => return Err(refused),
                Err(failure) => failures.push(failure),
            }
        }
        let place = |failure: &Failure| match failure {
            Failure::Mismatch(bytes, _) | Failure::Filter(bytes, _) => bytes.start,
            Failure::Refused(_) => 0,
        };
        failures
            .into_iter()
            .filter(|_| translations.is_empty())
            .max_by_key(place)
            .map_or(Ok(translations), Err)
    }
}

struct Evaluation<'a, 'e> {
    grammar: &'a Grammar,
    input: &'a str,
    words: &'e [Range<usize>],
    filters: Filters<'e>,
    ropes: &'e mut Ropes<'a>,
    work: &'e mut Work,
    choices: std::str::Split<'e, char>,
    state: State,
}

#[derive(Default)]
struct State {
    word: usize,
    depth: usize,
    fresh: usize,
    collections: BTreeMap<CollectionId, TextId>,
    /// Each with its output and its input, the innermost last.
    variables: BTreeMap<VariableId, Vec<(TextId, Range<usize>)>>,
    /// The last input of each label that `==` names. An inner use of a rule hides it until that ends.
    compared: BTreeMap<BindingId, Vec<Range<usize>>>,
    /// What each alternative with a template has bound so far, the innermost last.
    bound: Vec<BTreeMap<BindingId, TextId>>,
}

#[derive(Clone, Copy)]
struct Texts {
    output: TextId,
    tokens: TextId,
}

const NO_TEXT: Texts = Texts { output: TextId::EMPTY, tokens: TextId::EMPTY };

impl<'a> Evaluation<'a, '_> {
    fn chosen(&mut self) -> usize {
        self.choices.next().and_then(|number| number.parse().ok()).unwrap_or(0)
    }

    fn joined(&mut self, front: Texts, back: Texts) -> Texts {
        Texts {
            output: self.ropes.join(front.output, back.output),
            tokens: self.ropes.join(front.tokens, back.tokens),
        }
    }

    /// The bytes read since this word.
    fn since(&self, first: usize) -> Range<usize> {
        let here = self.words.get(first).map_or(self.input.len(), |word| word.start);
        extent(&self.words[first..self.state.word]).unwrap_or(here..here)
    }

    fn echo(&mut self, first: usize) -> Result<TextId, Refusal> {
        self.ropes.echo(&self.input[self.since(first)])
    }

    fn choice(&mut self, alternatives: &'a [Alternative]) -> Result<Texts, Failure> {
        let (alternative, first) = (&alternatives[self.chosen()], self.state.word);
        for &variable in &alternative.gathers {
            self.state.variables.entry(variable).or_default().push((TextId::EMPTY, 0..0));
        }
        self.state.bound.extend(alternative.template.as_ref().map(|_| BTreeMap::new()));
        let mut texts = NO_TEXT;
        for item in &alternative.items {
            let more = self.item(item)?;
            texts = self.joined(texts, more);
        }
        if let Some(parts) = &alternative.template {
            let bound = self.state.bound.pop().unwrap_or_default();
            texts.output = self.template(parts, &bound, first)?;
        }
        let own = alternative.own_bindings();
        own.iter().for_each(|label| _ = self.state.compared.get_mut(label).and_then(Vec::pop));
        let handed = own.iter().filter_map(|&label| self.grammar.bindings[label].hands_down);
        for variable in handed.chain(alternative.gathers.iter().copied()) {
            self.state.variables.entry(variable).or_default().pop();
        }
        Ok(texts)
    }

    fn item(&mut self, item: &'a Item) -> Result<Texts, Failure> {
        self.work.spend(1)?;
        if self.state.depth == DEEPEST {
            return Err(Refusal::TooMany.into());
        }
        self.state.depth += 1;
        let (first, output) = (self.state.word, |output| Texts { output, ..NO_TEXT });
        let texts = match &item.kind {
            ItemKind::Token(TokenId::END) | ItemKind::Action(_) => NO_TEXT,
            ItemKind::Token(_) => {
                self.state.word += 1;
                Texts { tokens: self.echo(first)?, ..NO_TEXT }
            }
            &ItemKind::Rule(rule) => output(self.choice(&self.grammar.rules[rule].alternatives)?.output),
            ItemKind::Output(text) => output(self.ropes.leaf(text)?),
            ItemKind::Fresh => {
                self.state.fresh += 1;
                output(self.ropes.leaf(self.state.fresh.to_string())?)
            }
            ItemKind::Echo(inner) => {
                self.item(inner)?;
                output(self.echo(first)?)
            }
            ItemKind::Group(alternatives) => self.choice(alternatives)?,
            ItemKind::Repeat { item, times, separator } => {
                let separator = separator.as_deref().filter(|_| *times != Times::AtMostOnce);
                let (mut all, mut turns) = (NO_TEXT, [item, separator.unwrap_or(item)].into_iter().cycle());
                while let (1, Some(next)) = (self.chosen(), turns.next()) {
                    let more = self.item(next)?;
                    all = self.joined(all, more);
                }
                all
            }
            &ItemKind::Bind(binding, ref inner) => {
                let texts = self.item(inner)?;
                self.bind(binding, if inner.is_tokens_alone() { texts.tokens } else { texts.output }, first)?;
                texts
            }
        };
        self.state.depth -= 1;
        Ok(texts)
    }

    fn bind(&mut self, id: BindingId, text: TextId, first: usize) -> Result<(), Failure> {
        let (binding, bytes, state) = (&self.grammar.bindings[id], self.since(first), &mut self.state);
        let earlier = binding.equals.and_then(|referent| match referent {
            Referent::Label(label) => state.compared.get(&label)?.last().cloned(),
            Referent::Variable(variable) => Some(state.variables.get(&variable)?.last()?.1.clone()),
        });
        if let Some(earlier) =
            earlier.filter(|earlier| self.input[earlier.clone()] != self.input[bytes.clone()])
        {
            return Err(Failure::Mismatch(bytes, earlier));
        } else if binding.is_compared {
            state.compared.entry(id).or_default().push(bytes.clone());
        }
        if let Some(variable) = binding.hands_down {
            state.variables.entry(variable).or_default().push((text, bytes));
        }
        for variable in &binding.adds_to {
            let all = state.variables.get_mut(variable).and_then(|texts| texts.last_mut());
            all.into_iter().for_each(|all| all.0 = self.ropes.join(all.0, text));
        }
        if let Some(bound) = state.bound.last_mut() {
            let all = bound.entry(id).or_insert(TextId::EMPTY);
            *all = self.ropes.join(*all, text);
        }
        Ok(())
    }

    fn template(
        &mut self,
        parts: &'a [Part],
        bound: &BTreeMap<BindingId, TextId>,
        first: usize,
    ) -> Result<TextId, Failure> {
        let mut all = TextId::EMPTY;
        for part in parts {
            let operand = self.template(part.operand(), bound, first)?;
            let text = match part {
                Part::Text(text) => Some(self.ropes.leaf(text)?),
                Part::Item(binding) => bound.get(binding).copied(),
                Part::Variable(variable, _) => {
                    self.state.variables.get(variable).and_then(|texts| Some(texts.last()?.0))
                }
                Part::Collected(collection) => self.state.collections.remove(collection),
                &Part::Into(collection, _) => {
                    let held = self.state.collections.entry(collection).or_insert(TextId::EMPTY);
                    *held = self.ropes.join(*held, operand);
                    None
                }
                Part::Filtered(filter, _) => {
                    let operand = self.ropes.string(operand)?;
                    if !self.ropes.can_hold(filter::insertion(filter, &operand)) {
                        return Err(Refusal::TooMany.into());
                    }
                    Some(self.ropes.leaf(filter::apply(filter, &operand))?)
                }
                &Part::Translated(filter, _) => {
                    let translation = (self.filters)(filter, &self.ropes.string(operand)?);
                    Some(
                        self.ropes
                            .leaf(translation.map_err(|cause| Failure::Filter(self.since(first), cause))?)?,
                    )
                }
            };
            all = self.ropes.join(all, text.unwrap_or(TextId::EMPTY));
        }
        Ok(all)
    }
}
