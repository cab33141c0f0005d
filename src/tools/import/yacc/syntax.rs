//! A yacc grammar as it is written.

use crate::base::diagnostic::Span;

pub struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Default)]
pub struct File {
    pub declarations: Vec<Declaration>,
    pub rules: Vec<Rule>,
}

pub enum Part {
    Declaration(Declaration),
    Rule(Rule),
}

pub struct Declaration {
    pub keyword: Word,
    pub arguments: Vec<Argument>,
    pub span: Span,
}

pub enum Argument {
    Symbol(Symbol),
    Number(Word),
}

/// A character or a string has its quotes.
pub enum Symbol {
    Name(Word),
    Character(Word),
    String(Word),
}

pub struct Rule {
    pub name: Word,
    pub alternatives: Vec<Alternative>,
}

pub struct Alternative {
    pub elements: Vec<Element>,
    pub span: Span,
}

pub enum Element {
    /// With its label, in brackets.
    Symbol(Symbol, Option<Word>),
    Action,
    Predicate(Span),
    Prec(Symbol),
}

impl File {
    pub fn of(parts: impl Iterator<Item = Part>) -> Self {
        let mut file = File::default();
        for part in parts {
            match part {
                Part::Declaration(declaration) => file.declarations.push(declaration),
                Part::Rule(rule) => file.rules.push(rule),
            }
        }
        file
    }
}

impl Declaration {
    pub fn of(keyword: Word, arguments: Vec<Option<Argument>>, span: Span) -> Self {
        Declaration { keyword, arguments: arguments.into_iter().flatten().collect(), span }
    }

    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.arguments.iter().filter_map(|argument| match argument {
            Argument::Symbol(symbol) => Some(symbol),
            Argument::Number(_) => None,
        })
    }
}

impl Rule {
    pub fn of(name: Word, first: Alternative, more: Vec<Option<Alternative>>) -> Self {
        Rule { name, alternatives: [first].into_iter().chain(more.into_iter().flatten()).collect() }
    }
}

impl Alternative {
    pub fn of(elements: Vec<Option<Element>>, span: Span) -> Self {
        Alternative { elements: elements.into_iter().flatten().collect(), span }
    }

    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.elements.iter().filter_map(|element| match element {
            Element::Symbol(symbol, _) => Some(symbol),
            _ => None,
        })
    }
}

impl Symbol {
    pub fn word(&self) -> &Word {
        let (Symbol::Name(word) | Symbol::Character(word) | Symbol::String(word)) = self;
        word
    }

    /// What is between its quotes, with C's escapes undone. `None` for a name, or for an escape that is none.
    pub fn unquoted(&self) -> Option<String> {
        let (Symbol::Character(word) | Symbol::String(word)) = self else { return None };
        let (mut text, mut rest) = (String::new(), &word.text[1..word.text.len() - 1]);
        while let Some((plain, escape)) = rest.split_once('\\') {
            let number = |skipped: usize, most: usize, radix: u32| {
                let length =
                    escape[skipped..].chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
                let code = u32::from_str_radix(&escape[skipped..skipped + length], radix).ok()?;
                Some((char::from_u32(code)?, skipped + length))
            };
            let (character, length) = match escape.chars().next()? {
                '0'..='7' => number(0, 3, 8)?,
                'x' | 'U' => number(1, 8, 16)?,
                'u' => number(1, 4, 16)?,
                itself @ ('\\' | '\'' | '"' | '?') => (itself, 1),
                letter => (char::from(7 + "abtnvfr".find(letter)? as u8), 1),
            };
            text.extend(plain.chars().chain([character]));
            rest = &escape[length..];
        }
        Some(text + rest)
    }
}
