//! A spec as the papers have it: numbered productions of bare symbols, each with one translation.

use std::collections::BTreeMap;

use super::names::END_NAME;
use super::{Alternative, BindingId, Grammar, Item, ItemKind, Part, RuleId, TokenId, Value, quote_name};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::id::{Id, IdVec, ids};
use crate::base::order::Gather;

ids! {
    /// An alternative, counted through all rules in file order.
    ProductionId,
}

impl ProductionId {
    /// As users and the papers count: from 1.
    pub fn number(self) -> usize {
        self.index() + 1
    }
}

pub struct Bnf<'g> {
    pub grammar: &'g Grammar,
    pub productions: IdVec<ProductionId, Production>,
    pub of_rule: IdVec<RuleId, Vec<ProductionId>>,
}

pub struct Production {
    pub rule: RuleId,
    pub symbols: Vec<Symbol>,
    /// Its template, or else its inline outputs, echoes and rules. No text is empty or follows another.
    pub translation: Vec<Element>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Token(TokenId),
    Rule(RuleId),
}

impl Symbol {
    pub fn rule(self) -> Option<RuleId> {
        match self {
            Symbol::Rule(rule) => Some(rule),
            Symbol::Token(_) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Element {
    Text(String),
    /// The output of the rule, or the text of the token, at this index among the symbols.
    Symbol(usize),
}

impl<'g> Bnf<'g> {
    /// `task` names what needs plain BNF, for the error.
    pub fn new(grammar: &'g Grammar, task: &str) -> Result<Self, Diagnostic> {
        let mut productions = IdVec::default();
        let mut of_rule = IdVec::default();
        for (id, rule) in grammar.rules.entries() {
            if let Some(value_type) = &rule.value_type {
                let (what, span) = ("a Rust type", value_type.span);
                return Err(Extra { what, span }.report(task));
            }
            let mut own = Vec::new();
            for alternative in &rule.alternatives {
                let production = production(grammar, id, alternative);
                own.push(productions.push(production.map_err(|extra| extra.report(task))?));
            }
            of_rule.push(own);
        }
        Ok(Self { grammar, productions, of_rule })
    }

    /// As a spec spells it.
    pub fn name(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Token(TokenId::END) => END_NAME.to_owned(),
            Symbol::Token(token) => match &self.grammar.tokens[token] {
                token if token.is_quoted() => token.name.clone(),
                token => quote_name(&token.name),
            },
            Symbol::Rule(rule) => quote_name(&self.grammar.rules[rule].name),
        }
    }

    /// Like `S = '1' S '0'`.
    pub fn show(&self, production: ProductionId) -> String {
        let Production { rule, symbols, .. } = &self.productions[production];
        let names: Vec<String> = symbols.iter().map(|&symbol| self.name(symbol)).into_list();
        let body = if names.is_empty() { "ε".to_owned() } else { names.join(" ") };
        format!("{} = {body}", self.name(Symbol::Rule(*rule)))
    }
}

/// Appends to a translation, keeping its texts joined and not empty.
pub fn append(translation: &mut Vec<Element>, element: Element) {
    match (translation.last_mut(), element) {
        (_, Element::Text(text)) if text.is_empty() => {}
        (Some(Element::Text(last)), Element::Text(text)) => last.push_str(&text),
        (_, element) => translation.push(element),
    }
}

/// Something that plain BNF does not have.
struct Extra {
    what: &'static str,
    span: Span,
}

impl Extra {
    fn report(self, task: &str) -> Diagnostic {
        Diagnostic::new(Code::Unsupported, format!("{task} needs a spec in plain BNF"))
            .label(self.span, format!("this is {}", self.what))
            .note("plain BNF has tokens, rules, outputs, `@` on a token, and templates without filters")
    }
}

fn production(grammar: &Grammar, rule: RuleId, alternative: &Alternative) -> Result<Production, Extra> {
    let span = alternative.span;
    let code = match alternative.value {
        Some(Value::Code(code)) => Some(code),
        _ => alternative.guard,
    };
    if let Some(code) = code {
        let (what, span) = ("Rust code", grammar.code[code].block.span);
        return Err(Extra { what, span });
    }
    let mut reader = Reader { grammar, symbols: Vec::new(), bound: BTreeMap::new() };
    let mut elements = Vec::new();
    for item in &alternative.items {
        elements.extend(reader.item(item)?);
    }
    if let Some(parts) = &alternative.template {
        elements.clear();
        for part in parts {
            elements.extend(match part {
                Part::Text(text) => Some(Element::Text(text.clone())),
                Part::Item(binding) => reader.bound.get(binding).cloned(),
                &Part::Variable(_, span) => return Err(Extra { what: "text that is handed down", span }),
                Part::Filtered(..) | Part::Translated(..) | Part::Into(..) | Part::Collected(_) => {
                    let what = "an alternative with a filter in its template";
                    return Err(Extra { what, span });
                }
            });
        }
    }
    let mut translation = Vec::new();
    for element in elements {
        append(&mut translation, element);
    }
    Ok(Production { rule, symbols: reader.symbols, translation, span })
}

struct Reader<'g> {
    grammar: &'g Grammar,
    symbols: Vec<Symbol>,
    bound: BTreeMap<BindingId, Element>,
}

impl Reader<'_> {
    /// Notes the item's symbol, and gives its output.
    fn item(&mut self, item: &Item) -> Result<Option<Element>, Extra> {
        let own = Element::Symbol(self.symbols.len());
        let what = match &item.kind {
            ItemKind::Token(token) => {
                self.symbols.push(Symbol::Token(*token));
                return Ok(None);
            }
            ItemKind::Rule(rule) if self.grammar.rules[*rule].name.contains("!(") => "a use of a macro rule",
            ItemKind::Rule(rule) => {
                self.symbols.push(Symbol::Rule(*rule));
                return Ok(Some(own));
            }
            ItemKind::Output(text) => return Ok(Some(Element::Text(text.clone()))),
            ItemKind::Echo(inner) if inner.is_tokens_alone() => {
                self.item(inner)?;
                return Ok(Some(own));
            }
            ItemKind::Fresh => "a fresh number",
            ItemKind::Bind(binding, _) if self.grammar.bindings[*binding].equals.is_some() => "a comparison",
            ItemKind::Bind(binding, inner) => {
                let output = self.item(inner)?;
                self.bound.insert(*binding, output.clone().unwrap_or(own));
                return Ok(output);
            }
            ItemKind::Echo(_) => "an echo of more than a token",
            ItemKind::Group(_) => "a group",
            ItemKind::Repeat { .. } => "a repetition",
            ItemKind::Action(_) => "Rust code",
        };
        let span = item.span;
        Err(Extra { what, span })
    }
}
