//! Writes out the macros that a macro rule cannot stand for, once for each use, and gives every rule its type.

use std::collections::{HashMap, HashSet};

use super::code::{plain_name, replace_words};
use super::matching::ends_of;
use super::syntax::{Alternative, Attribute, Condition, Kind, Rule, Symbol, Terminal, selected};
use super::tokens::Tokens;
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::read::grammar::Times;
use crate::tools::import::draft::Namer;

/// Symbols that all expansions may hold, and the deepest that one or a type may nest.
const MOST_SYMBOLS: usize = 200_000;
const DEEPEST: usize = 64;

type Checked<T> = Result<T, Box<Diagnostic>>;

pub struct Expander<'a, 't> {
    pub rules: Vec<Rule<'t>>,
    places: HashMap<String, usize>,
    tokens: &'a Tokens,
    /// The macros that are written out, and the rule for each use.
    unkept: HashSet<String>,
    instances: HashMap<String, String>,
    /// For a rule that stands for a macro, the arguments whose types its parameters are.
    arguments: HashMap<String, Vec<(String, Symbol)>>,
    types: HashMap<String, Option<String>>,
    symbols: usize,
}

/// Whether a value is made of several, which takes code whose type a spec cannot tell.
fn has_code(symbol: &Symbol) -> bool {
    symbol.all().iter().any(|inner| match &inner.kind {
        Kind::Group(parts) => selected(parts).len() != 1,
        kind => matches!(kind, Kind::Start | Kind::End),
    })
}

impl<'a, 't> Expander<'a, 't> {
    pub fn new(rules: Vec<Rule<'t>>, tokens: &'a Tokens) -> Self {
        let places = rules.iter().enumerate().map(|(at, rule)| (rule.name.clone(), at)).collect();
        let (unkept, instances, arguments, types) = Default::default();
        Expander { rules, places, tokens, unkept, instances, arguments, types, symbols: 0 }
    }

    pub fn expand(&mut self, namer: &mut Namer) -> Checked<()> {
        self.find_unkept();
        let mut at = 0;
        while let Some(rule) = self.rules.get(at) {
            if !self.unkept.contains(&rule.name) {
                let (mut alternatives, mut outcome) = (rule.alternatives.clone(), Ok(()));
                for symbol in alternatives.iter_mut().flat_map(|alternative| &mut alternative.symbols) {
                    symbol.change_all(&mut |symbol| {
                        outcome = outcome.clone().and_then(|()| self.instantiate(symbol, namer))
                    });
                }
                self.rules[at].alternatives = alternatives;
                outcome?;
            }
            at += 1;
        }
        for at in 0..self.rules.len() {
            let Rule { name, head, parameters, .. } = self.rules[at].clone();
            if parameters.is_empty() {
                let unknown = || {
                    Box::new(
                        Diagnostic::new(Code::Value, "the type of this rule cannot be told").label(head, ""),
                    )
                };
                // It may have been asked for while a rule that it depends on was open.
                self.types.retain(|_, known| known.is_some());
                self.type_of_rule(&name, 0).ok_or_else(unknown)?;
            }
        }
        self.rules.retain(|rule| !self.unkept.contains(&rule.name));
        for rule in self.rules.iter_mut().filter(|rule| rule.parameters.is_empty()) {
            rule.value_type = self.types[&rule.name].clone();
        }
        Ok(())
    }

    fn find_unkept(&mut self) {
        let mut known = usize::MAX;
        while std::mem::replace(&mut known, self.unkept.len()) != self.unkept.len() {
            for rule in self.rules.iter().filter(|rule| !rule.parameters.is_empty()) {
                let needs_arguments = |symbol: &Symbol| matches!(&symbol.kind, Kind::Macro(name, parts) if self.unkept.contains(name) || parts.iter().any(has_code));
                let has_conditions =
                    rule.alternatives.iter().any(|alternative| alternative.condition.is_some());
                if has_conditions
                    || rule.value_type.is_none()
                    || rule.symbols().flat_map(Symbol::all).any(needs_arguments)
                {
                    self.unkept.insert(rule.name.clone());
                }
            }
        }
    }

    /// Puts a rule in the place of a macro's use, unless that can stay.
    fn instantiate(&mut self, symbol: &mut Symbol, namer: &mut Namer) -> Checked<()> {
        let Kind::Macro(name, arguments) = &symbol.kind else { return Ok(()) };
        let refuse = |code, message: String| Box::new(Diagnostic::new(code, message).label(symbol.span, ""));
        let definition = self
            .places
            .get(name)
            .map(|&at| &self.rules[at])
            .filter(|rule| rule.parameters.len() == arguments.len());
        let definition = definition.ok_or_else(|| {
            refuse(Code::Macro, format!("there is no macro `{name}` of {} parameters", arguments.len()))
        })?;
        if !self.unkept.contains(name) && !arguments.iter().any(has_code) {
            return Ok(());
        }
        let key = spelled(symbol);
        if !self.instances.contains_key(&key) {
            self.symbols += key.len() * (1 + definition.symbols().count() / 8);
            if self.symbols > 8 * MOST_SYMBOLS || depth(symbol) > DEEPEST {
                return Err(refuse(Code::Limit, format!("`{name}` expands too far")));
            }
            let bound = Vec::from_iter(definition.parameters.iter().cloned().zip(arguments.iter().cloned()));
            let words = plain_name(&key);
            let words = Vec::from_iter(words.split('_').filter(|word| !word.is_empty()).take(6)).join("_");
            let mut rule = Rule {
                name: namer.fresh(&words),
                parameters: Vec::new(),
                alternatives: Vec::new(),
                ..definition.clone()
            };
            for alternative in &definition.alternatives {
                if alternative.condition.as_ref().map_or(Ok(true), |condition| holds(condition, &bound))? {
                    rule.alternatives.push(substituted(alternative, &bound));
                }
            }
            if rule.alternatives.is_empty() {
                return Err(refuse(
                    Code::Macro,
                    format!("no alternative of `{name}` is left for these arguments"),
                ));
            }
            self.instances.insert(key.clone(), rule.name.clone());
            self.arguments.insert(rule.name.clone(), bound);
            self.places.insert(rule.name.clone(), self.rules.len());
            self.rules.push(rule);
        }
        symbol.kind = Kind::Named(Terminal::Name(self.instances[&key].clone()));
        Ok(())
    }

    fn type_of_rule(&mut self, name: &str, depth: usize) -> Option<String> {
        if let Some(known) = self.types.get(name) {
            return known.clone();
        }
        let rule = self.rules[self.places[name]].clone();
        // A rule that is asked for its own type has none as yet.
        self.types.insert(name.to_owned(), None);
        let found = match &rule.value_type {
            Some(written) => {
                self.with_types(written, &self.arguments.get(name).cloned().unwrap_or_default(), depth)
            }
            None if rule.alternatives.iter().all(|alternative| alternative.action.is_some()) => {
                Some("()".to_owned())
            }
            None => {
                let mut plain = rule.alternatives.iter().filter(|alternative| alternative.action.is_none());
                plain.find_map(|alternative| self.type_of_sequence(&alternative.symbols, depth))
            }
        };
        self.types.insert(name.to_owned(), found.clone());
        found
    }

    fn with_types(&mut self, written: &str, bound: &[(String, Symbol)], depth: usize) -> Option<String> {
        let used = bound.iter().filter(|(parameter, _)| super::code::mentions(written, parameter));
        let types: HashMap<&str, String> = used
            .map(|(parameter, argument)| Some((&**parameter, self.type_of(argument, depth)?)))
            .collect::<Option<_>>()?;
        Some(replace_words(written, |word| types.get(word).cloned()))
    }

    fn type_of_sequence(&mut self, symbols: &[Symbol], depth: usize) -> Option<String> {
        let types: Vec<String> = selected(symbols)
            .into_iter()
            .map(|at| self.type_of(&symbols[at], depth))
            .collect::<Option<_>>()?;
        Some(if let [only] = &types[..] { only.clone() } else { format!("({})", types.join(", ")) })
    }

    fn type_of(&mut self, symbol: &Symbol, depth: usize) -> Option<String> {
        let depth = Some(depth + 1).filter(|&depth| depth < 16 * DEEPEST)?;
        let found = match &symbol.kind {
            Kind::Named(Terminal::Name(name)) if self.places.contains_key(name) => {
                self.type_of_rule(name, depth)?
            }
            Kind::Named(terminal) => self.tokens.type_of(terminal),
            Kind::Macro(name, arguments) => {
                let rule = &self.rules[*self.places.get(name)?];
                let bound = Vec::from_iter(rule.parameters.iter().cloned().zip(arguments.iter().cloned()));
                self.with_types(&rule.value_type.clone()?, &bound, depth)?
            }
            Kind::Group(parts) => self.type_of_sequence(parts, depth)?,
            Kind::Repeat(inner, Times::AtMostOnce) => format!("Option<{}>", self.type_of(inner, depth)?),
            Kind::Repeat(inner, _) => format!("Vec<{}>", self.type_of(inner, depth)?),
            Kind::Chosen(inner) | Kind::Labelled { inner, .. } => self.type_of(inner, depth)?,
            Kind::Start | Kind::End => "usize".to_owned(),
            Kind::Error => "()".to_owned(),
        };
        (found.len() < 4096).then_some(found)
    }
}

pub fn is_inlined(rule: &Rule) -> bool {
    Attribute::value_of(&rule.attributes, "inline").is_some()
}

fn depth(symbol: &Symbol) -> usize {
    1 + symbol.parts().iter().map(depth).max().unwrap_or(0)
}

/// The same for symbols that are the same.
fn spelled(symbol: &Symbol) -> String {
    let parts = Vec::from_iter(symbol.parts().iter().map(spelled)).join(" ");
    match &symbol.kind {
        Kind::Named(Terminal::Name(name)) => name.clone(),
        Kind::Named(Terminal::Literal(text)) => format!("{text:?}"),
        Kind::Named(Terminal::Regex(text)) => format!("/{text:?}"),
        Kind::Macro(name, _) => format!("{name}<{parts}>"),
        Kind::Group(_) => format!("({parts})"),
        Kind::Repeat(_, Times::AtMostOnce) => parts + "?",
        Kind::Repeat(_, Times::Any) => parts + "*",
        Kind::Repeat(_, Times::AtLeastOnce) => parts + "+",
        Kind::Chosen(_) | Kind::Labelled { .. } => format!("[{parts}]"),
        Kind::Start => "@L".to_owned(),
        Kind::End => "@R".to_owned(),
        Kind::Error => "!".to_owned(),
    }
}

fn substituted<'t>(alternative: &Alternative<'t>, bound: &[(String, Symbol)]) -> Alternative<'t> {
    let mut alternative = Alternative { condition: None, span: Span::default(), ..alternative.clone() };
    let mut put_in = |symbol: &mut Symbol| {
        if let Some((_, argument)) = bound.iter().find(|(parameter, _)| symbol.name() == Some(parameter)) {
            *symbol = argument.bare().clone();
        }
    };
    alternative.symbols.iter_mut().for_each(|symbol| symbol.change_all(&mut put_in));
    alternative
}

fn holds(condition: &Condition, bound: &[(String, Symbol)]) -> Checked<bool> {
    let refuse = |code, message: &str| Box::new(Diagnostic::new(code, message).label(condition.span, ""));
    let argument = bound
        .iter()
        .find(|(parameter, _)| *parameter == condition.parameter)
        .map(|(_, argument)| &argument.kind);
    let Some(Kind::Named(Terminal::Literal(text))) = argument else {
        return Err(refuse(Code::Macro, "a condition tests a parameter whose argument is a string"));
    };
    let fits = match condition.is_pattern {
        false => *text == condition.text,
        true => {
            let pattern = regex_syntax::parse(&condition.text)
                .map_err(|_| refuse(Code::Pattern, "this pattern is not valid"))?;
            let starts = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
            let ends = ends_of(&pattern, text, starts);
            !ends
                .ok_or_else(|| {
                    refuse(Code::Unsupported, "of the anchors, a condition may have only `^` and `$`")
                })?
                .is_empty()
        }
    };
    Ok(fits != condition.is_negated)
}
