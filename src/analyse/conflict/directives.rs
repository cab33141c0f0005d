//! The directives as they are written, and the edits that change or add one.

use std::collections::HashMap;

use crate::base::diagnostic::{Edit, Source, Span};
use crate::base::id::Id;
use crate::read::grammar::{Level, Token, TokenKind, quote_literal, quote_name};
use crate::read::spec;
use crate::read::spec::syntax::{DirectiveKind, Symbol};

#[derive(Default)]
pub struct Directives {
    /// Where the first directive or rule begins.
    top: usize,
    lookahead: Option<Span>,
    engine: Option<Span>,
    last_level: Option<Span>,
    /// By the spelling of what is listed.
    levels: HashMap<String, Level>,
}

pub struct Setting {
    /// As in "add `%engine lr;`".
    pub wording: String,
    pub edit: Edit,
}

impl Directives {
    pub fn of(source: &Source) -> Self {
        let (spec, _) = spec::parse(source);
        let firsts = spec.directives.first().map(|first| first.span).into_iter();
        let top = firsts.chain(spec.rules.first().map(|first| first.span)).min().unwrap_or_default().start;
        let mut directives = Directives { top, ..Directives::default() };
        let mut levels = (0..).map(Level::new);
        for directive in &spec.directives {
            match &directive.kind {
                DirectiveKind::Lookahead(_) => directives.lookahead = Some(directive.span),
                DirectiveKind::Engine(_) => directives.engine = Some(directive.span),
                DirectiveKind::Left(listed)
                | DirectiveKind::Right(listed)
                | DirectiveKind::Nonassoc(listed)
                | DirectiveKind::Precedence(listed) => {
                    let level = levels.next().into_iter().cycle();
                    directives.levels.extend(listed.iter().map(spelling).zip(level));
                    directives.last_level = Some(directive.span);
                }
                _ => {}
            }
        }
        directives
    }

    /// A literal that has a name may be listed by either.
    pub fn level(&self, token: &Token) -> Option<Level> {
        let by_text = || match &token.kind {
            TokenKind::Literal { text, .. } => self.levels.get(&quote_literal(text)),
            _ => None,
        };
        self.levels.get(&token.name).or_else(by_text).copied()
    }

    pub fn lookahead(&self, k: usize) -> Setting {
        self.setting(self.lookahead, &format!("%lookahead {k};"))
    }

    /// `and` stands behind the directive.
    pub fn any_lookahead(&self, and: &str) -> Setting {
        self.setting(self.lookahead, &format!("%lookahead any;{and}"))
    }

    pub fn bottom_up(&self) -> Setting {
        self.setting(self.engine, "%engine lr;")
    }

    pub fn addition(&self, directive: &str) -> Setting {
        Setting {
            wording: format!("add `{directive}`"),
            edit: Edit::insert(self.top, format!("{directive}\n")),
        }
    }

    /// Declares levels that bind tighter than all others.
    pub fn tightest(&self, declarations: &[String]) -> Edit {
        match self.last_level {
            Some(last) => {
                Edit::insert(last.end, declarations.iter().flat_map(|line| ["\n", line]).collect::<String>())
            }
            None => {
                Edit::insert(self.top, declarations.iter().flat_map(|line| [line, "\n"]).collect::<String>())
            }
        }
    }

    fn setting(&self, old: Option<Span>, new: &str) -> Setting {
        match old {
            Some(old) => Setting { wording: format!("change to `{new}`"), edit: Edit::replace(old, new) },
            None => self.addition(new),
        }
    }
}

fn spelling(symbol: &Symbol) -> String {
    match symbol {
        Symbol::Literal(text) => quote_literal(&text.value),
        Symbol::Name(name) => quote_name(&name.value),
    }
}
