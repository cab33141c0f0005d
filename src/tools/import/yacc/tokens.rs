//! The tokens of a yacc grammar, with their aliases and their levels.

use std::collections::{HashMap, HashSet};

use super::syntax::{Argument, Declaration, Element, File, Symbol};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::read::grammar::Associativity;
use crate::tools::import::comments::Comments;
use crate::tools::import::draft::{Item, Matcher, Notes, Statement, StatementKind};

/// What a symbol stands for, once aliases are looked through.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Meaning {
    Named(String),
    Character(String),
    String(String),
    End,
    Error,
}

#[derive(Default)]
pub struct Tokens {
    /// In the order in which they are first declared.
    named: Vec<String>,
    names: HashSet<String>,
    aliases: HashMap<String, Meaning>,
    ends: HashSet<String>,
    levels: Vec<(Associativity, Vec<Meaning>, Span)>,
    listed: HashSet<Meaning>,
    pub has_no_default_levels: bool,
    pub errors: Vec<Diagnostic>,
}

fn associativity(declaration: &Declaration) -> Option<Associativity> {
    match &*declaration.keyword.text {
        "%left" => Some(Associativity::Left),
        "%right" => Some(Associativity::Right),
        "%nonassoc" | "%binary" => Some(Associativity::None),
        "%precedence" => Some(Associativity::Unstated),
        _ => None,
    }
}

impl Tokens {
    pub fn of(file: &File) -> Self {
        let mut tokens = Tokens { ends: HashSet::from(["YYEOF".to_owned()]), ..Tokens::default() };
        for declaration in &file.declarations {
            match &*declaration.keyword.text.replace('_', "-") {
                "%token" | "%term" => tokens.declare(declaration, true),
                "%no-default-prec" => tokens.has_no_default_levels = true,
                "%default-prec" => tokens.has_no_default_levels = false,
                _ if associativity(declaration).is_some() => tokens.declare(declaration, false),
                _ => {}
            }
        }
        for declaration in &file.declarations {
            let Some(associativity) = associativity(declaration) else { continue };
            let listed = Vec::from_iter(declaration.symbols().filter_map(|symbol| tokens.list(symbol)));
            tokens.levels.push((associativity, listed, declaration.span));
        }
        // `%prec` declares the name that it has.
        for element in file.rules.iter().flat_map(|rule| &rule.alternatives).flat_map(|each| &each.elements) {
            if let Element::Prec(Symbol::Name(name)) = element {
                tokens.names.insert(name.text.clone());
            }
        }
        tokens
    }

    fn declare(&mut self, declaration: &Declaration, has_aliases: bool) {
        let mut last: Option<&Symbol> = None;
        for argument in &declaration.arguments {
            match (argument, last) {
                (Argument::Number(number), Some(Symbol::Name(name))) => {
                    self.ends.extend(
                        number.text.trim_matches(['0', 'x', 'X']).is_empty().then(|| name.text.clone()),
                    );
                }
                (Argument::Number(_), _) => {}
                (Argument::Symbol(alias @ Symbol::String(_)), Some(own)) if has_aliases => {
                    let meaning = self.meaning(own);
                    self.aliases.extend(alias.unquoted().zip(meaning));
                    last = None;
                }
                (Argument::Symbol(symbol), _) => {
                    last = Some(symbol).filter(|symbol| !matches!(symbol, Symbol::String(_)));
                    if let Symbol::Name(name) = symbol
                        && self.names.insert(name.text.clone())
                    {
                        self.named.push(name.text.clone());
                    }
                }
            }
        }
    }

    fn list(&mut self, symbol: &Symbol) -> Option<Meaning> {
        let meaning = self.meaning(symbol)?;
        if !self.listed.insert(meaning.clone()) {
            let message = format!("{} is given a precedence twice", symbol.word().text);
            self.errors.push(Diagnostic::new(Code::Duplicate, message).label(symbol.word().span, ""));
        }
        Some(meaning)
    }

    /// `None` for a name that is no token. A malformed literal adds an error.
    pub fn meaning(&mut self, symbol: &Symbol) -> Option<Meaning> {
        let word = symbol.word();
        Some(match (symbol, symbol.unquoted()) {
            (Symbol::Name(_), _) if ["error", "YYerror"].contains(&&*word.text) => Meaning::Error,
            (Symbol::Name(_), _) if self.ends.contains(&word.text) => Meaning::End,
            (Symbol::Name(_), _) if word.text == "YYUNDEF" && !self.names.contains(&word.text) => {
                Meaning::Error
            }
            (Symbol::Name(_), _) => Meaning::Named(self.names.get(&word.text)?.clone()),
            (Symbol::Character(_), Some(text)) if text.chars().count() == 1 => Meaning::Character(text),
            (Symbol::String(_), Some(text)) if !text.is_empty() => {
                self.aliases.get(&text).cloned().unwrap_or(Meaning::String(text))
            }
            _ => {
                let error = Diagnostic::new(Code::Syntax, format!("{} is no valid literal", word.text));
                self.errors.push(error.label(word.span, "it is empty, too long, or has an unknown escape"));
                Meaning::Error
            }
        })
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.names.contains(name) || ["error", "YYerror"].contains(&name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub fn has_level(&self, meaning: &Meaning) -> bool {
        self.listed.contains(meaning)
    }

    /// The levels, with the tokens that stand in the spec. `item` spells them.
    pub fn level_statements(
        &self,
        comments: &mut Comments,
        item: impl Fn(&Meaning) -> Option<Item>,
    ) -> Vec<Statement> {
        let mut statements = Vec::new();
        for (at, (associativity, listed, span)) in self.levels.iter().enumerate() {
            let limit = self.levels.get(at + 1).map_or(usize::MAX, |next| next.2.start);
            let items = Vec::from_iter(listed.iter().filter_map(&item));
            let notes = Notes { above: Vec::new(), beside: comments.beside(*span, limit) };
            statements.extend(
                (!items.is_empty())
                    .then_some(Statement { kind: StatementKind::Level(*associativity, items), notes }),
            );
        }
        statements
    }

    /// Each named token that is `wanted`, with its own name as its text unless a literal has that.
    pub fn declarations(&self, wanted: impl Fn(&str) -> bool, literals: &HashSet<String>) -> Vec<Statement> {
        let alias_of: HashMap<&Meaning, &String> =
            self.aliases.iter().map(|(alias, meaning)| (meaning, alias)).collect();
        let mut implied = Vec::from_iter(self.names.iter().filter(|name| wanted(name)));
        let declared: HashSet<&String> = self.named.iter().collect();
        implied.retain(|name| !declared.contains(name));
        implied.sort_unstable();
        let names = self.named.iter().filter(|name| wanted(name)).chain(implied);
        let declaration = |name: &String| {
            let text = if literals.contains(name) { format!("<{name}>") } else { name.clone() };
            let kind = StatementKind::Token {
                name: name.clone(),
                matcher: Matcher::Literal(text),
                changes: Vec::new(),
            };
            match alias_of.get(&Meaning::Named(name.clone())) {
                Some(alias) => Statement::from(kind).remarked(&format!("{alias:?}")),
                None => kind.into(),
            }
        };
        names.map(declaration).collect()
    }
}
