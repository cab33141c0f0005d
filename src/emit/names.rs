//! Rust identifiers for the names of a spec, which may be any text.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::analyse::scanner::Scanner;
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, RuleId, TokenId, TokenKind, TokenSet};

/// Hands out names that differ from all before.
#[derive(Default)]
pub struct Namer {
    avoided: Rc<HashSet<String>>,
    taken: HashSet<String>,
    counts: HashMap<String, usize>,
}

impl Namer {
    pub fn avoiding<Name: Into<String>>(taken: impl IntoIterator<Item = Name>) -> Self {
        Namer::sharing(Rc::new(taken.into_iter().map(Into::into).collect()))
    }

    pub fn sharing(avoided: Rc<HashSet<String>>) -> Self {
        Namer { avoided, ..Namer::default() }
    }

    pub fn fresh(&mut self, wish: &str) -> String {
        let count = self.counts.entry(wish.to_owned()).or_insert(1);
        let mut name = wish.to_owned();
        while self.avoided.contains(&name) || !self.taken.insert(name.clone()) {
            *count += 1;
            name = format!("{wish}_{count}");
        }
        name
    }
}

pub struct Names {
    /// In capitals. The scanner's switches follow the tokens.
    pub tokens: IdVec<TokenId, String>,
    /// In snake case. They always get a prefix, so keywords are no trouble.
    pub rules: IdVec<RuleId, String>,
}

impl Names {
    pub fn of(grammar: &Grammar, scanner: &Scanner) -> Self {
        let mut namer = Namer::avoiding(["NONE", "UNCLOSED", "MISALIGNED"]);
        let token = |token: &crate::read::grammar::Token| match &token.kind {
            TokenKind::End => "end".to_owned(),
            _ if !token.is_quoted() => snake(&token.name),
            TokenKind::Literal { text, .. } if text.eq_ignore_ascii_case("end") => "end_keyword".to_owned(),
            TokenKind::Literal { text, .. } => spelled_out(text),
            _ => snake(&token.name),
        };
        let constant = |name: String| {
            if name.starts_with(|first: char| first.is_ascii_digit()) { format!("text_{name}") } else { name }
        };
        let mut tokens: IdVec<TokenId, String> =
            grammar.tokens.iter().map(|known| namer.fresh(&constant(token(known)).to_uppercase())).collect();
        for switch in scanner.switches.values() {
            let mode = snake(&grammar.modes[switch.mode]).to_uppercase();
            tokens.push(namer.fresh(&format!("{}_IN_{mode}", tokens[switch.token])));
        }
        let mut namer = Namer::default();
        Names { tokens, rules: grammar.rules.iter().map(|rule| namer.fresh(&snake(&rule.name))).collect() }
    }

    /// A short name for what finds these tokens.
    pub fn of_set(&self, tokens: &TokenSet) -> String {
        let names: Vec<String> =
            tokens.iter().take(2).map(|token| self.tokens[token].to_lowercase()).into_list();
        match tokens.len() {
            0 => "nothing".to_owned(),
            1 | 2 => names.join("_or_"),
            _ => format!("{}_etc", names.join("_")),
        }
    }
}

const LONGEST: usize = 40;

/// ASCII only: the lints on other identifiers can be allowed only for a whole crate.
pub fn snake(name: &str) -> String {
    let mut spaced = String::new();
    for character in name.chars().take(LONGEST) {
        if character.is_ascii_uppercase() && spaced.ends_with(|last: char| last.is_ascii_lowercase()) {
            spaced.push(' ');
        }
        spaced.push(if character.is_ascii_alphanumeric() { character } else { ' ' });
    }
    let joined = spaced.split_whitespace().into_list().join("_").to_lowercase();
    if joined.is_empty() { "unnamed".to_owned() } else { joined }
}

fn spelled_out(text: &str) -> String {
    const SIGNS: &str = "!bang \"quote #hash $dollar %percent &amp 'tick (lparen )rparen *star +plus ,comma -minus .dot /slash :colon ;semi <less =equals >greater ?question @at [lbracket \\backslash ]rbracket ^caret `backtick {lbrace |bar }rbrace ~tilde";
    let word = |character: char| match character {
        ' ' => " space ".to_owned(),
        '\n' => " lf ".to_owned(),
        '\r' => " cr ".to_owned(),
        '\t' => " tab ".to_owned(),
        '_' if text == "_" => "underscore".to_owned(),
        _ if character.is_ascii_alphanumeric() || character == '_' => character.to_string(),
        _ => match SIGNS.split(' ').find_map(|entry| entry.strip_prefix(character)) {
            Some(name) => format!(" {name} "),
            None => format!(" u{:x} ", u32::from(character)),
        },
    };
    snake(&text.chars().take(LONGEST).map(word).collect::<String>())
}

/// A name that the user's own code spells: a label, or the module of an entry point.
pub fn identifier(name: &str) -> String {
    let is_valid =
        |text: &str| crate::read::spec::is_identifier(name) && syn::parse_str::<syn::Ident>(text).is_ok();
    match format!("r#{name}") {
        // syn does not know the keywords of the newest edition.
        _ if is_valid(name) && name != "gen" => name.to_owned(),
        _ if matches!(name, "self" | "Self" | "super" | "crate" | "_") => format!("{name}_"),
        raw if is_valid(&raw) => raw,
        _ => match snake(name) {
            plain if plain.starts_with(|first: char| first.is_ascii_digit()) => format!("_{plain}"),
            plain => identifier(&plain),
        },
    }
}

pub fn camel(name: &str) -> String {
    let capital = |word: &str| word[..1].to_uppercase() + &word[1..];
    let joined: String = snake(name).split('_').map(capital).collect();
    if joined.starts_with(|first: char| first.is_ascii_digit()) { format!("Rule{joined}") } else { joined }
}

/// Text that can stand in a comment: nothing in it ends the line or turns its direction.
pub fn printable(text: &str) -> String {
    let safe = |character: char| match character {
        '\t' => "    ".to_owned(),
        '"' | '\'' | '\\' => character.to_string(),
        _ => character.escape_debug().to_string(),
    };
    text.chars().map(safe).collect()
}
