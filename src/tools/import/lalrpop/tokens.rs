//! The terminals: those of LALRPOP's own lexer, or of `extern`.

use std::collections::HashMap;

use super::code::{pieces, plain_name, type_length};
use super::matching::ends_of;
use super::syntax::{Conversion, Entry, File, Kind, Rule, Symbol, Terminal};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::read::grammar::{matches_empty, quote_literal};
use crate::read::spec::Piece;
use crate::tools::import::draft::Namer;

type Checked<T> = Result<T, Box<Diagnostic>>;

#[derive(Default)]
pub struct Tokens {
    /// The directives, in the order in which patterns win.
    pub declarations: Vec<String>,
    /// What the spec's rules call each terminal, and the type of its payload.
    known: HashMap<Terminal, (String, Option<String>)>,
    own_type: Option<String>,
}

impl Tokens {
    pub fn of(file: &File, namer: &mut Namer) -> Checked<Self> {
        let mut tokens = Tokens::default();
        if let Some((of, conversions)) = file.own_tokens() {
            tokens.declarations.push(format!("%lexer extern {of};"));
            tokens.own_type = Some(of.to_owned());
            conversions.iter().for_each(|conversion| tokens.convert(conversion, namer));
            return Ok(tokens);
        }
        let others = file.entries.iter().position(|entry| matches!(entry, Entry::Others));
        let (before, behind) = file.entries.split_at(others.unwrap_or(file.entries.len()));
        before.iter().try_for_each(|entry| tokens.enter(entry, namer))?;
        let is_later = |terminal: &Terminal| {
            behind.iter().any(|entry| matches!(entry, Entry::Token(_, name, _) if name == terminal))
        };
        for rule in &file.rules {
            for symbol in rule.symbols().flat_map(Symbol::all) {
                if let Kind::Named(text @ Terminal::Regex(_)) = &symbol.kind
                    && !tokens.known.contains_key(text)
                    && !is_later(text)
                {
                    tokens.declare(text, text, namer.fresh(&rule.name.to_uppercase()), symbol.span)?;
                }
            }
        }
        behind.iter().try_for_each(|entry| tokens.enter(entry, namer))?;
        if !file.entries.iter().any(|entry| matches!(entry, Entry::Skip(..))) {
            tokens.declarations.push(r"%skip /\s+/;".to_owned());
        }
        Ok(tokens)
    }

    /// `None` for what is no terminal.
    pub fn spelling(&self, terminal: &Terminal) -> Option<String> {
        match (self.known.get(terminal), terminal) {
            (Some((spelling, _)), _) => Some(spelling.clone()),
            (None, Terminal::Literal(text)) if self.own_type.is_none() && !text.is_empty() => {
                Some(quote_literal(text))
            }
            _ => None,
        }
    }

    pub fn type_of(&self, terminal: &Terminal) -> String {
        let payload = self.known.get(terminal).and_then(|known| known.1.clone());
        payload.or(self.own_type.clone()).unwrap_or("&'input str".to_owned())
    }

    fn enter(&mut self, entry: &Entry, namer: &mut Namer) -> Checked<()> {
        match entry {
            Entry::Others => {}
            Entry::Skip(text, span) => self.declarations.push(format!("%skip {};", pattern(text, *span)?)),
            // It is reserved, whether or not a rule reads it.
            Entry::Token(Terminal::Literal(text), Terminal::Literal(name), _) if text == name => {
                self.declarations.push(format!("%token {};", quote_literal(text)));
            }
            Entry::Token(text, name, span) => self.declare(text, name, name_for(name, namer), *span)?,
        }
        Ok(())
    }

    fn declare(&mut self, text: &Terminal, used_as: &Terminal, name: String, span: Span) -> Checked<()> {
        let matcher =
            if let Terminal::Literal(text) = text { quote_literal(text) } else { pattern(text, span)? };
        self.declarations.push(format!("%token {name}{} = {matcher};", description(used_as)));
        self.known.insert(used_as.clone(), (name, None));
        Ok(())
    }

    /// In LALRPOP's pattern each payload is its type, in angle brackets.
    fn convert(&mut self, Conversion { terminal, pattern }: &Conversion, namer: &mut Namer) {
        let (mut whole, mut copied, mut types) = (String::new(), 0, Vec::new());
        for (_, place, _) in pieces(pattern).filter(|(piece, ..)| *piece == Piece::Mark('<')) {
            let inside = pattern[place.end..].trim_start();
            let Some(length) = type_length(inside).filter(|_| place.start >= copied) else { continue };
            types.push(&inside[..length]);
            let number = if types.len() > 1 { types.len().to_string() } else { String::new() };
            whole.extend([&pattern[copied..place.start], "value", &number]);
            copied = pattern.len() - inside[length..].trim_start().strip_prefix('>').map_or(0, str::len);
        }
        let payload = match types[..] {
            [] => None,
            [only] => Some(only.to_owned()),
            _ => Some(format!("({})", types.join(", "))),
        };
        let (name, head) = match (terminal, &payload) {
            (Terminal::Literal(text), None) if !text.is_empty() => (quote_literal(text), String::new()),
            (_, None) => (name_for(terminal, namer), description(terminal)),
            (_, Some(of)) => (name_for(terminal, namer), format!("{} -> {of}", description(terminal))),
        };
        self.declarations.push(format!("%token {name}{head} = {{ {whole}{} }};", &pattern[copied..]));
        self.known.insert(terminal.clone(), (name, payload));
    }
}

/// The places of the patterns that win over a literal of a later rung. In a spec the literal wins.
pub fn outranking(file: &File) -> Vec<(Span, String)> {
    let is_listed = |used: &Terminal| {
        file.entries.iter().any(|entry| matches!(entry, Entry::Token(_, name, _) if name == used))
    };
    let used = file.rules.iter().flat_map(Rule::symbols).flat_map(Symbol::all);
    let others = Vec::from_iter(used.filter_map(|symbol| match &symbol.kind {
        Kind::Named(used @ Terminal::Literal(text)) if !is_listed(used) => Some(text),
        _ => None,
    }));
    let outranked = |(at, entry): (usize, &Entry)| {
        let (Entry::Token(Terminal::Regex(pattern), _, span) | Entry::Skip(Terminal::Regex(pattern), span)) =
            entry
        else {
            return None;
        };
        let (pattern, later) =
            (regex_syntax::parse(pattern).ok()?, &file.entries[*file.rungs.iter().find(|&&end| end > at)?..]);
        let mut literals = later.iter().flat_map(|entry| match entry {
            Entry::Token(Terminal::Literal(text), ..) => vec![text],
            Entry::Others => others.clone(),
            _ => Vec::new(),
        });
        let matched = literals.find(|text| {
            ends_of(&pattern, text, [0].into()).is_some_and(|ends| ends.contains(&text.len()))
        })?;
        Some((*span, quote_literal(matched)))
    };
    file.entries.iter().enumerate().filter_map(outranked).collect()
}

fn name_for(terminal: &Terminal, namer: &mut Namer) -> String {
    match terminal {
        Terminal::Name(name) => name.clone(),
        Terminal::Literal(text) if text.starts_with(char::is_alphabetic) => {
            namer.fresh(&plain_name(text).to_uppercase())
        }
        _ => namer.fresh("TOKEN"),
    }
}

fn description(terminal: &Terminal) -> String {
    if let Terminal::Literal(text) = terminal { format!(" {}", quote_literal(text)) } else { String::new() }
}

/// In its slashes. LALRPOP's lexer takes no empty match, so a `*` that ends a pattern may be a `+`.
fn pattern(text: &Terminal, span: Span) -> Checked<String> {
    let written = match text {
        Terminal::Regex(pattern) => pattern.clone(),
        Terminal::Literal(text) | Terminal::Name(text) => regex_syntax::escape(text),
    };
    let is_sound = |pattern: &String| regex_syntax::parse(pattern).is_ok_and(|hir| !matches_empty(&hir));
    let is_one_loop = regex_syntax::parse(&written)
        .is_ok_and(|hir| matches!(hir.kind(), regex_syntax::hir::HirKind::Repetition(_)));
    let at_least_once = written.strip_suffix('*').filter(|_| is_one_loop).map(|body| format!("{body}+"));
    let Some(sound) = [written].into_iter().chain(at_least_once).find(is_sound) else {
        let error = Diagnostic::new(Code::Pattern, "this pattern is not valid, or matches the empty text");
        return Err(Box::new(error.label(span, "")));
    };
    let (mut escaped, mut is_behind_backslash) = (String::new(), false);
    for character in sound.chars() {
        escaped.extend((character == '/' && !is_behind_backslash).then_some('\\'));
        escaped.push(character);
        is_behind_backslash = character == '\\' && !is_behind_backslash;
    }
    Ok(format!("/{escaped}/"))
}
