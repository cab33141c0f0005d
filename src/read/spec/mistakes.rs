//! Puts a syntax error into words that teach, from what the parser expected and the tokens around it.

use super::builder::Cause;
use super::foreign;
use super::lexemes::TokenKind;
use super::reading::Failure;
use super::stray::faulty_token;
use super::tokens::{Token, Tokens};
use crate::base::diagnostic::{Code, Diagnostic, Span, abridged, closest};
use crate::base::order::Gather;

pub const KEYWORDS: &str = "%allow %collapse %context %depth %engine %error %filter %fragment %generic %ignore_case %include \
    %indent %inline %left %lexer %lookahead %mode %nonassoc %precedence %right %rust %separator %skip %soft %stack %start %test %token %tree";
pub const INNER_KEYWORDS: [&str; 5] = ["%always", "%fresh", "%prec", "%prefer", "%recover"];

pub struct Mistake<'a> {
    tokens: &'a Tokens<'a>,
    /// The indexes of the definition's first token, and of the one at fault.
    first: usize,
    at: usize,
    /// As the generated parser names them.
    expected: Vec<&'static str>,
    /// The head of the `%filter` around it.
    filter: Option<Span>,
}

impl<'a> Mistake<'a> {
    /// The report, and the token from which to read on.
    pub fn explain(tokens: &'a Tokens<'a>, failure: Failure) -> (Diagnostic, Span) {
        let (first, at) = (tokens.index_at(failure.definition), tokens.index_at(failure.at));
        let in_mode = tokens.get(first).written == "%mode";
        let member = |&index: &usize| tokens.get(index).kind == TokenKind::Keyword;
        let is_inside = in_mode && !matches!(tokens.get(at - usize::from(at > 0)).written, ";" | "{");
        let first = if is_inside { (first..at).rfind(member).unwrap_or(first) } else { first };
        let mut mistake =
            Mistake { tokens, first, at, expected: Vec::new(), filter: failure.filters.last().copied() };
        let report = match failure.cause {
            Cause::Explained(report) => *report,
            Cause::Expected(expected) => {
                // The parser takes the front of a longer mark where only that fits.
                mistake.expected = match mistake.found().written {
                    _ if failure.at <= mistake.found().start => expected,
                    "::=" => vec!["';'", "')'", "'|'"],
                    "=>" => vec!["'='"],
                    _ => expected,
                };
                mistake.at = mistake.earlier_cause().unwrap_or(at);
                let mut report = mistake.report();
                if let Some(cure) = foreign::cure(tokens, first, mistake.at) {
                    report.help = vec![cure.to_owned()];
                }
                report
            }
        };
        let from = mistake.at.max(first + 1);
        (report, tokens.next_definition(if in_mode { tokens.end_of_mode(from) } else { from }).span())
    }

    /// The parser reads on into an example that lacks its quote, and into the head of the next rule.
    fn earlier_cause(&self) -> Option<usize> {
        let tokens = self.tokens;
        let before = self.first + 1..self.at;
        let fits_head = |&index: &usize| {
            tokens.get(index).kind == TokenKind::Name
                || matches!(tokens.get(index).written, "!" | "(" | "," | ")")
                || tokens.is_description(index)
        };
        let mut heads =
            before.clone().rev().take_while(fits_head).filter(|&index| tokens.is_rule_head(index));
        let unclosed = before.into_iter().find(|&index| tokens.get(index).kind == TokenKind::Unclosed);
        unclosed.or_else(|| heads.next().filter(|_| self.expects("';'") || self.expects("')'")))
    }

    fn report(&self) -> Diagnostic {
        let (first, found) = (self.tokens.get(self.first), self.found());
        match self.filter {
            Some(head) if found.kind == TokenKind::End && self.at == self.first => {
                return Diagnostic::new(Code::Syntax, "this filter has no `}` at its end").label(head, "");
            }
            Some(_) if found.written == "}" && self.expects("';'") => {
                let what = if first.kind == TokenKind::Keyword { "directive" } else { "rule" };
                return self.missing_semicolon(what);
            }
            _ => {}
        }
        if let Some(report) = faulty_token(found) {
            return report;
        }
        match first.kind {
            TokenKind::Keyword if self.at == self.first => unknown_directive(first),
            TokenKind::Keyword => self.in_directive(first.written),
            _ if self.at == self.first && self.tokens.text[first.start..].starts_with("(*") => {
                self.instead_of("a rule").help("a comment is written `/* … */`")
            }
            _ if self.at == self.first => self.instead_of("a rule or a directive"),
            _ if self.expects("'='") => {
                self.instead_of("`=`").help("a rule is written `name = alternatives ;`")
            }
            _ if self.expects("'|'") || self.expected.is_empty() => self.in_alternative(),
            _ if self.expects("'@'") || self.expects("'ε'") && self.is_in_template() => self.in_item(),
            _ => self.unclosed_parenthesis().unwrap_or_else(|| self.plain()),
        }
    }

    fn in_directive(&self, keyword: &str) -> Diagnostic {
        let found = self.found();
        if self.expects("';'") {
            let help = match found.written {
                _ if self.tokens.is_between_definitions(self.at) || found.written == "}" => {
                    return self.missing_semicolon("directive");
                }
                _ if self.tokens.text[..found.start].ends_with('/') => {
                    r"in a pattern a slash is `\/`, and flags come first, as in `/(?i)…/`"
                }
                "," if self.expected.len() > 1 && !matches!(keyword, "%test" | "%token" | "%skip") => {
                    "this list is written with no commas"
                }
                _ if self.expects("'fails'") => return self.instead_of("`=>`, `fails` or `;`"),
                _ => return self.instead_of("`;`"),
            };
            return self.instead_of("`;`").help(help);
        }
        match keyword {
            "%mode" if !self.expects("'{'") && self.at > self.first + 1 => self
                .instead_of("`%token`, `%skip`, `%fragment` or `}`")
                .label(self.tokens.get(self.first).span(), "this mode is still open"),
            "%token" if self.expects("'='") => {
                self.instead_of("`=`").help("a token is declared as in `%token NUM = /[0-9]+/;`")
            }
            _ if self.expects("'nested'") && found.kind == TokenKind::Literal => self
                .instead_of("a pattern")
                .help(r"skipped text is a pattern between slashes, as in `%skip /\s+/;`"),
            _ if self.expects("'nested'") => self.instead_of("a `/pattern/`, `nested`, `fenced` or `extern`"),
            _ => self.plain(),
        }
    }

    /// Where the alternative could have ended.
    fn in_alternative(&self) -> Diagnostic {
        let found = self.found();
        let is_known = |keyword| KEYWORDS.split(' ').chain(INNER_KEYWORDS).any(|known| known == keyword);
        if found.kind == TokenKind::Keyword && !is_known(found.written) && !self.tokens.starts_line(self.at) {
            return unknown_directive(found);
        }
        if let Some(report) = self.unclosed_parenthesis() {
            return report;
        }
        if self.tokens.is_between_definitions(self.at) {
            let report = self.missing_semicolon("rule");
            return match self.tokens.get(self.at - 1).written {
                "[;]" => {
                    report.note("`[;]` ends only a rule whose head is in angle brackets; here it writes `;`")
                }
                _ => report,
            };
        }
        if self.is_in_template() && (starts_item(found) || matches!(found.written, "?" | "*" | "+" | "!")) {
            return self.not_in_template();
        }
        if starts_item(found) {
            let help = "`%prec NAME` and `=> …` come after the last item of an alternative";
            return self.instead_of("the end of the alternative").help(help);
        }
        let closer = if self.open_parenthesis().is_some() { ')' } else { ';' };
        let report = self.instead_of(&format!("an item, `|` or `{closer}`"));
        match found.written {
            "," => report.help("items follow one another with no comma; to read one, quote it: `','`"),
            "%prefer" => report.help("`%prefer` stands at the head of an alternative"),
            "%recover" => report.help("it is an alternative of its own: `| %recover => { … }`"),
            "%prec" => report.help("an alternative has one `%prec`, after its last item"),
            "&" => report.help("a guard, `&{ … }`, stands at the head of an alternative"),
            "=>" => report.help("an alternative has one `=>`, with a template or with `{ … }`"),
            "*" if self.tokens.text[..found.start].ends_with('(') => {
                report.help("a comment is written `/* … */`; to read a star, quote it: `'*'`")
            }
            "==" => report.help("`==` stands between an item and an earlier label, as in `NAME == tag`"),
            ":" => report.help("a label is a name before its item, as in `left:expr` or `text:@NAME`"),
            text => report.help(format!("to read this text, quote it: `'{}'`", abridged(text))),
        }
    }

    /// After `@`, a label or `**`, or inside a filter.
    fn in_item(&self) -> Diagnostic {
        if self.expects("'@'") {
            return self.instead_of("an item");
        }
        self.unclosed_parenthesis().unwrap_or_else(|| self.not_in_template())
    }

    fn not_in_template(&self) -> Diagnostic {
        self.instead_of("a part of a template").help(
            "a template holds text, names and filters; a name alone gives all that its item wrote, \
             however often it was repeated",
        )
    }

    fn missing_semicolon(&self, definition: &str) -> Diagnostic {
        let next = self.found();
        let report = Diagnostic::new(Code::Syntax, format!("this {definition} has no `;` at its end"))
            .label(self.tokens.end_before(self.at), "add `;` here");
        match next.kind {
            TokenKind::End | TokenKind::Mark | TokenKind::Stray => report,
            TokenKind::Keyword => report.label(next.span(), "a directive begins here"),
            _ if self.tokens.starts_line(self.at) => report.label(next.span(), "the next rule begins here"),
            _ => report
                .label(next.span(), "this reads as the head of the next rule")
                .help("to read a sign such as `=`, quote it: `'='`"),
        }
    }

    fn unclosed_parenthesis(&self) -> Option<Diagnostic> {
        let rule_ends =
            self.tokens.is_between_definitions(self.at) || matches!(self.found().written, ";" | "[;]");
        let open = self
            .open_parenthesis()
            .filter(|_| rule_ends && (self.expects("')'") || self.expected.is_empty()))?;
        let report = Diagnostic::new(Code::Syntax, "this `(` is never closed").label(open.span(), "");
        Some(report.label(self.tokens.end_before(self.at), "expected `)` by here"))
    }

    fn open_parenthesis(&self) -> Option<Token<'a>> {
        self.leading_tokens().find(|token| token.written == "(")
    }

    fn is_in_template(&self) -> bool {
        let is_part = |token: &Token| {
            matches!(token.kind, TokenKind::Name | TokenKind::Literal | TokenKind::Output)
                || token.written == "("
        };
        self.leading_tokens().find(|token| !is_part(token)).is_some_and(|token| token.written == "=>")
    }

    /// The definition's tokens before the mistake, backwards, without those in closed parentheses.
    fn leading_tokens(&self) -> impl Iterator<Item = Token<'a>> {
        let mut closed = 0_usize;
        self.tokens.all[self.first..self.at].iter().rev().copied().filter(move |token| {
            closed += usize::from(token.written == ")");
            let is_outside = closed == 0;
            closed = closed.saturating_sub(usize::from(token.written == "("));
            is_outside
        })
    }

    fn plain(&self) -> Diagnostic {
        self.instead_of(match self.tokens.get(self.at - 1).written {
            "%token" => "the token's name",
            "%fragment" => "the fragment's name",
            "%mode" => "the mode's name",
            "%filter" => "the filter's name",
            "==" => "a label",
            "%start" => "a rule's name",
            "%lexer" => "`contextual`",
            "%engine" => "`ll` or `lr`",
            "&" => "a guard in braces",
            _ => return self.instead_of(&self.listed()),
        })
    }

    /// A name may be `mut`, and an output `[;]`, which goes without saying.
    fn listed(&self) -> String {
        let shown = self.expected.iter().filter(|name| !matches!(**name, "'mut'" | "'[;]'"));
        let mut names = shown
            .map(|name| if name.starts_with('\'') { name.replace('\'', "`") } else { name.to_string() })
            .into_list();
        let last = names.pop().unwrap_or_else(|| "an item".to_owned());
        if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) }
    }

    fn instead_of(&self, what: &str) -> Diagnostic {
        let (found, span) = match self.found() {
            Token { kind: TokenKind::End, .. } => {
                ("the end of the spec".to_owned(), self.tokens.end_before(self.at))
            }
            token => (format!("`{}`", abridged(token.written)), token.span()),
        };
        Diagnostic::new(Code::Syntax, format!("expected {what}, found {found}")).label(span, "")
    }

    fn found(&self) -> Token<'a> {
        self.tokens.get(self.at)
    }

    fn expects(&self, token: &str) -> bool {
        self.expected.contains(&token)
    }
}

fn starts_item(token: Token) -> bool {
    matches!(token.kind, TokenKind::Name | TokenKind::Literal | TokenKind::Output | TokenKind::Block)
        || matches!(token.written, "(" | "@")
}

fn unknown_directive(token: Token) -> Diagnostic {
    let keyword = token.written;
    let meant = closest(keyword, KEYWORDS.split(' ').chain(INNER_KEYWORDS));
    let message = format!("there is no directive `{}`", abridged(keyword));
    let report = Diagnostic::new(Code::Syntax, message).label(token.span(), "");
    match (foreign::directive(keyword), meant) {
        _ if INNER_KEYWORDS.contains(&keyword) => {
            report.help(format!("`{keyword}` stands inside an alternative of a rule"))
        }
        (Some(cure), _) => report.help(cure),
        (None, Some(meant)) => report.suggest(meant),
        (None, None) => report.help(format!("the directives are {KEYWORDS}")),
    }
}
