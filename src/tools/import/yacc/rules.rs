//! The rules of a yacc grammar as those of a spec, with all that decides how yacc reduces.

use std::collections::{HashMap, HashSet};

use super::syntax::{self, Element, File, Symbol};
use super::tokens::{Meaning, Tokens};
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester, abridged};
use crate::tools::import::comments::Comments;
use crate::tools::import::draft::{Alternative, Item, Namer, Notes, Rule, Statement, StatementKind};
use crate::tools::import::files::{FileId, Files};

/// Where an alternative of the spec comes from.
#[derive(Clone, Copy)]
pub struct Provenance {
    pub place: Span,
    /// Of two reductions, yacc takes the one with the lesser.
    pub number: usize,
}

pub struct Written {
    pub rule: Rule,
    pub notes: Notes,
    /// One for each alternative.
    pub provenances: Vec<Provenance>,
}

impl From<&Written> for Statement {
    fn from(Written { rule, notes, .. }: &Written) -> Self {
        let rule =
            Rule { name: rule.name.clone(), parameters: Vec::new(), alternatives: rule.alternatives.clone() };
        Statement { kind: StatementKind::Rule(rule), notes: notes.clone() }
    }
}

pub struct Writer<'w> {
    pub files: &'w mut Files,
    pub file: FileId,
    pub tokens: &'w mut Tokens,
    pub comments: &'w mut Comments,
    namer: Namer,
    /// The rules that can match an input with no `error` in it.
    pub productive: HashSet<String>,
    /// The tokens that the spec's rules read, and those that a `%prec` names.
    pub read: HashSet<Meaning>,
    pub named_by_prec: HashSet<Meaning>,
    /// The token that `%prec` names to give an alternative no level, once that is needed.
    pub no_level: Option<String>,
    /// The texts of character literals, with which a string of the same text must not be confused.
    characters: HashSet<String>,
    numbered: usize,
}

impl<'w> Writer<'w> {
    pub fn new(
        (files, file): (&'w mut Files, FileId),
        grammar: &File,
        tokens: &'w mut Tokens,
        comments: &'w mut Comments,
    ) -> Self {
        let namer = Namer::avoiding(grammar.rules.iter().map(|rule| &*rule.name.text).chain(tokens.names()));
        let symbols =
            grammar.rules.iter().flat_map(|rule| &rule.alternatives).flat_map(|each| each.symbols());
        let characters = symbols
            .filter(|symbol| matches!(symbol, Symbol::Character(_)))
            .filter_map(Symbol::unquoted)
            .collect();
        let (productive, read, named_by_prec, no_level, numbered) = Default::default();
        let mut writer = Writer {
            files,
            file,
            tokens,
            comments,
            namer,
            productive,
            read,
            named_by_prec,
            no_level,
            characters,
            numbered,
        };
        writer.check_names(grammar);
        writer.find_productive(grammar);
        writer
    }

    fn check_names(&mut self, grammar: &File) {
        let defined: HashSet<&str> = grammar.rules.iter().map(|rule| &*rule.name.text).collect();
        let (mut suggester, mut reported) = (Suggester::default(), HashSet::new());
        for rule in &grammar.rules {
            if self.tokens.is_named(&rule.name.text) {
                let message = format!("`{}` is a token, and has a rule", rule.name.text);
                self.files
                    .report(self.file, Diagnostic::new(Code::Duplicate, message).label(rule.name.span, ""));
            }
            for symbol in rule.alternatives.iter().flat_map(|each| each.symbols()) {
                let word = symbol.word();
                if self.tokens.meaning(symbol).is_none()
                    && !defined.contains(&*word.text)
                    && reported.insert(&word.text)
                {
                    let mut known = Vec::from_iter(defined.iter().copied().chain(self.tokens.names()));
                    known.sort_unstable();
                    let help = match suggester.closest(&word.text, known) {
                        Some(meant) => format!("did you mean `{meant}`?"),
                        None => "give it a rule, or declare it with `%token`".to_owned(),
                    };
                    let error = Diagnostic::new(Code::Undefined, format!("`{}` is not defined", word.text));
                    self.files.report(self.file, error.label(word.span, "").help(help));
                }
            }
        }
    }

    fn find_productive(&mut self, grammar: &File) {
        let all = grammar
            .rules
            .iter()
            .flat_map(|rule| rule.alternatives.iter().map(move |each| (&rule.name.text, each)));
        let (mut waiting, mut missing, mut open) =
            (HashMap::<&str, Vec<usize>>::new(), Vec::new(), Vec::new());
        for (number, (name, alternative)) in all.enumerate() {
            let mut count = 0;
            for symbol in alternative.symbols() {
                let meaning = self.tokens.meaning(symbol);
                count += usize::from(matches!(meaning, None | Some(Meaning::Error)));
                if meaning.is_none() {
                    waiting.entry(&symbol.word().text).or_default().push(number);
                }
            }
            open.extend((count == 0).then_some(name));
            missing.push((count, name));
        }
        while let Some(name) = open.pop() {
            self.productive.insert(name.clone());
            for number in waiting.remove(&**name).unwrap_or_default() {
                missing[number].0 -= 1;
                open.extend((missing[number].0 == 0).then_some(missing[number].1));
            }
        }
    }

    /// A name that has several rules has all alternatives where it first stands.
    pub fn rules(&mut self, grammar: &File) -> (Vec<Written>, Vec<String>) {
        let (mut written, mut places) = (Vec::<Written>::new(), HashMap::new());
        let mut above = Vec::new();
        for (at, rule) in grammar.rules.iter().enumerate() {
            above.extend(self.comments.above(Span::new(0, rule.name.span.start)));
            let limit = grammar.rules.get(at + 1).map_or(usize::MAX, |next| next.name.span.start);
            for (at, alternative) in rule.alternatives.iter().enumerate() {
                if let Some(reason) = self.reason_to_leave_out(alternative) {
                    let words =
                        Vec::from_iter(alternative.symbols().map(|symbol| &*symbol.word().text)).join(" ");
                    above.push(format!(
                        "// Import: left out, since {reason}: {}: {}",
                        rule.name.text,
                        abridged(&words)
                    ));
                    continue;
                }
                let (mut own, helpers) = self.alternative(&rule.name.text, alternative);
                // yacc numbers them before their alternative, which only a place before the rule can say.
                let is_first = !places.contains_key(&rule.name.text);
                let (before, after) = if is_first { (helpers, Vec::new()) } else { (Vec::new(), helpers) };
                written.extend(before);
                let place = *places.entry(&rule.name.text).or_insert_with(|| {
                    let rule = Rule {
                        name: rule.name.text.clone(),
                        parameters: Vec::new(),
                        alternatives: Vec::new(),
                    };
                    let notes = Notes { above: std::mem::take(&mut above), beside: Vec::new() };
                    written.push(Written { rule, notes, provenances: Vec::new() });
                    written.len() - 1
                });
                let next = rule.alternatives.get(at + 1).map_or(limit, |next| next.span.start);
                above.extend(self.comments.above(Span::new(0, alternative.span.start)));
                own.notes.beside = self.comments.beside(alternative.span, next);
                // A comment such as `/* empty */` stands in the place of the symbols.
                if alternative.elements.is_empty() && own.notes.beside.is_empty() {
                    own.notes.beside.extend(above.pop_if(|last| last.starts_with("/*")));
                }
                own.notes.above.splice(..0, above.drain(..));
                let place_of_it = if alternative.span.start < alternative.span.end {
                    alternative.span
                } else {
                    rule.name.span
                };
                written[place].provenances.push(self.provenance(place_of_it));
                written[place].rule.alternatives.push(own);
                written.extend(after);
            }
            places
                .get(&rule.name.text)
                .into_iter()
                .for_each(|&place| written[place].notes.above.append(&mut above));
        }
        (written, above)
    }

    fn provenance(&mut self, place: Span) -> Provenance {
        self.numbered += 1;
        Provenance { place, number: self.numbered }
    }

    fn reason_to_leave_out(&mut self, alternative: &syntax::Alternative) -> Option<String> {
        alternative.symbols().find_map(|symbol| match self.tokens.meaning(symbol) {
            Some(Meaning::Error) => Some("`%tree` recovers by itself".to_owned()),
            None if !self.productive.contains(&symbol.word().text) => {
                Some(format!("`{}` matches no valid input", symbol.word().text))
            }
            _ => None,
        })
    }

    pub fn item(&self, meaning: &Meaning) -> Item {
        match meaning {
            Meaning::Named(name) => Item::Name(name.clone()),
            Meaning::String(text) if self.characters.contains(text) => Item::Literal(format!("\"{text}\"")),
            Meaning::Character(text) | Meaning::String(text) => Item::Literal(text.clone()),
            Meaning::End | Meaning::Error => Item::Name("EOF".to_owned()),
        }
    }

    /// Also gives an empty rule for each action in its middle, since yacc must reduce there.
    fn alternative(&mut self, rule: &str, written: &syntax::Alternative) -> (Alternative, Vec<Written>) {
        let (mut alternative, mut helpers) = (Alternative::default(), Vec::new());
        let (mut labels, mut last_token, mut prec) = (Namer::default(), None, None);
        let last = written.elements.iter().rposition(|element| !matches!(element, Element::Prec(_)));
        for (at, element) in written.elements.iter().enumerate() {
            if let Element::Predicate(span) = element {
                let comment =
                    self.files.warn_of_code(self.file, *span, "a predicate counts as true", "write a guard");
                alternative.notes.above.push(comment);
            }
            match element {
                Element::Symbol(symbol, label) => {
                    let meaning = self.tokens.meaning(symbol);
                    let item = meaning
                        .as_ref()
                        .map_or(Item::Name(symbol.word().text.clone()), |token| self.item(token));
                    self.read.extend(meaning.clone());
                    last_token = meaning.or(last_token);
                    let label =
                        label.as_ref().map(|label| labels.fresh(label.text[1..label.text.len() - 1].trim()));
                    alternative
                        .items
                        .push(label.into_iter().fold(item, |item, label| Item::Labelled(label, item.into())));
                }
                Element::Prec(symbol) => prec = self.tokens.meaning(symbol),
                Element::Action | Element::Predicate(_) if Some(at) == last => {}
                Element::Action | Element::Predicate(_) => {
                    let name = self.namer.fresh(&format!("{rule}_action"));
                    alternative.items.push(Item::Name(name.clone()));
                    let rule =
                        Rule { name, parameters: Vec::new(), alternatives: vec![Alternative::default()] };
                    helpers.push(Written {
                        rule,
                        notes: Notes::default(),
                        provenances: vec![self.provenance(written.span)],
                    });
                }
            }
        }
        let has_level =
            |token: &Option<Meaning>| token.as_ref().is_some_and(|token| self.tokens.has_level(token));
        let loses_level = has_level(&last_token) && (prec.is_some() || self.tokens.has_no_default_levels);
        alternative.level = match prec.clone().filter(|_| has_level(&prec)) {
            Some(token) => {
                self.named_by_prec.insert(token.clone());
                Some(self.item(&token))
            }
            None if loses_level => {
                Some(Item::Name(self.no_level.get_or_insert_with(|| self.namer.fresh("NO_LEVEL")).clone()))
            }
            None => None,
        };
        (alternative, helpers)
    }
}
