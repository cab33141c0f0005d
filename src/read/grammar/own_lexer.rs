//! `%lexer extern`: the tokens are patterns of the user's type.
//!
//! The translator writes a short code for each token that the user's lexer gives, and parses the text of those codes. So
//! all later stages see a spec whose tokens are literals.

use super::names::{Meaning, Names, defined_twice};
use super::tokens::{TokenIndex, empty_literal};
use super::{Declaration, Grammar, ItemKind, Mapping, Matcher, Part, TokenId, TokenKind, rust};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::read::spec::syntax::{self, DirectiveKind, Spec, Symbol};

/// Codes are written in the ASCII characters but the first.
const DIGITS: u32 = 127;

pub fn declare(
    spec: &Spec,
    names: &Names,
    index: &mut TokenIndex,
    grammar: &mut Grammar,
    reports: &mut Vec<Diagnostic>,
) {
    for directive in &spec.directives {
        let DirectiveKind::Mapping(written) = &directive.kind else { continue };
        let id = match &written.token {
            Symbol::Name(name) if !names.counts(name, Meaning::Token) => continue,
            Symbol::Name(name) => index.named(grammar, &name.value, directive.span),
            Symbol::Literal(text) if text.value.is_empty() => {
                reports.push(empty_literal(text.span));
                continue;
            }
            Symbol::Literal(text) => index.undeclared_literal(grammar, &text.value, directive.span),
        };
        let token = &mut grammar.tokens[id];
        if token.mapping.is_some() {
            reports.push(defined_twice(&token.name, token.span, directive.span));
            continue;
        } else if grammar.token_type.is_none() {
            let error = Diagnostic::new(Code::Unsupported, "a Rust pattern needs a lexer of your own")
                .label(written.pattern.span, "")
                .help("name the type of its tokens with `%lexer extern Type;`, or write a `/pattern/`");
            reports.push(error);
        }
        token.kind =
            if let Symbol::Name(_) = written.token { TokenKind::Pattern } else { token.kind.clone() };
        if let Some(description) = &written.description {
            token.description.clone_from(&description.value);
        }
        token.mapping = Some(Box::new(mapping(written, reports)));
    }
}

fn mapping(written: &syntax::Mapping, reports: &mut Vec<Diagnostic>) -> Mapping {
    let payload = written.payload.as_ref().map(|text| rust::type_of(text, reports));
    let (pattern, variables) = match rust::pattern(&written.pattern) {
        Ok(parsed) => parsed,
        Err(error) => {
            reports.push(*error);
            let payload = payload.map(|of| (of, String::new()));
            return Mapping { pattern: rust::kept(&written.pattern), test: String::new(), payload };
        }
    };
    let (mut test, mut names) = (pattern.text.clone(), Vec::new());
    for (name, range) in variables.iter().rev() {
        // `name @` goes, and a field that is named by its variable keeps its name.
        let opener = enclosing_bracket(&pattern.text[..range.start]);
        let is_field = opener == Some('{') && !pattern.text[..range.start].trim_end().ends_with(':');
        let blank = match pattern.text[range.clone()].contains('@') {
            true => String::new(),
            false if is_field => format!("{name}: _"),
            false => "_".to_owned(),
        };
        test.replace_range(range.clone(), &blank);
    }
    for (name, _) in &variables {
        names.extend((!names.contains(&&**name)).then_some(&**name));
    }
    let fault = match (&payload, &names[..]) {
        (Some(_), []) => Some(("this pattern binds no payload", "name it, as in `{ Token::Number(value) }`")),
        (None, [_, ..]) => Some((
            "this pattern binds a payload that has no type",
            "write `%token NAME -> Type = { … };`, or `_` in place of the variable",
        )),
        _ => None,
    };
    reports.extend(fault.map(|(message, help)| {
        Diagnostic::new(Code::Value, message).label(written.pattern.span, "").help(help)
    }));
    let value = if let [only] = names[..] { only.to_owned() } else { format!("({})", names.join(", ")) };
    Mapping { pattern, test, payload: payload.map(|of| (of, value)) }
}

fn enclosing_bracket(before: &str) -> Option<char> {
    let mut depth = 0;
    before.chars().rfind(|&character| {
        depth += i32::from(")]}".contains(character)) - i32::from("([{".contains(character));
        depth < 0
    })
}

fn code(grammar: &Grammar, token: TokenId) -> String {
    let digits = match grammar.tokens.len() as u32 {
        ..=DIGITS => vec![token.0],
        _ => vec![1 + token.0 / DIGITS, 1 + token.0 % DIGITS],
    };
    digits.into_iter().filter_map(char::from_u32).collect()
}

/// What stands for an error of the lexer, and for a token that the spec does not have.
pub fn no_code(grammar: &Grammar) -> String {
    "\0".repeat(code(grammar, TokenId(1)).len())
}

/// Gives each token its code, once all are known, and refuses what needs the input's text.
pub fn finish(spec: &Spec, grammar: &mut Grammar, reports: &mut Vec<Diagnostic>) {
    for id in grammar.tokens.ids() {
        let (code, token) = (code(grammar, id), &mut grammar.tokens[id]);
        if token.mapping.is_some() {
            token.declarations = vec![Declaration::plain(Matcher::Literal(code), token.span)];
        }
    }
    let Some(lexer) = grammar.token_type.as_ref().map(|written| written.span) else { return };
    let refuse = |what: &str, span: Span| {
        Diagnostic::new(Code::Unsupported, format!("{what} does not work with `%lexer extern`"))
            .label(span, "")
            .label(lexer, "the parser sees these tokens, and no text")
    };
    reports
        .extend(spec.directives.iter().filter_map(|each| Some(refuse(needs_text(&each.kind)?, each.span))));
    if grammar.tokens.len() as u32 > DIGITS * DIGITS {
        reports.push(refuse(&format!("a spec of more than {} tokens", DIGITS * DIGITS), lexer));
    }
    for token in grammar.tokens.iter().filter(|token| token.is_quoted() && token.mapping.is_none()) {
        let error = Diagnostic::new(Code::Undefined, format!("{} is none of the lexer's tokens", token.name))
            .label(token.span, "")
            .help(format!("say which it is, as in `%token {} = {{ Token::Variant }};`", token.name));
        reports.push(error);
    }
    for rule in grammar.rules.iter() {
        rule.walk(&mut |item| match item.kind {
            ItemKind::Echo(_) => reports.push(refuse("`@`", item.span)),
            ItemKind::Fresh => reports.push(refuse("`%fresh`", item.span)),
            ItemKind::Bind(binding, _) if grammar.bindings[binding].equals.is_some() => {
                reports.push(refuse("`==`", item.span).help("compare the values in code"));
            }
            ItemKind::Action(code) if grammar.code[code].runs_always => {
                reports
                    .push(refuse("`%always`", item.span).help("every run of such a parser runs all actions"));
            }
            _ => {}
        });
        let has_names = |parts: &Vec<Part>| parts.iter().any(|part| !matches!(part, Part::Text(_)));
        let templates =
            rule.all_alternatives().into_iter().filter(|each| each.template.as_ref().is_some_and(has_names));
        reports.extend(templates.map(|alternative| refuse("a template", alternative.span)));
    }
    for rule in
        grammar.starts.iter().map(|&start| &grammar.rules[start]).filter(|rule| rule.value_type.is_none())
    {
        reports.push(refuse("an entry point with no type", rule.head).help("add `-> Type`, or `-> ()`"));
    }
}

fn needs_text(directive: &DirectiveKind) -> Option<&'static str> {
    Some(match directive {
        DirectiveKind::Token { .. } | DirectiveKind::Literal { .. } => "a token with no Rust pattern",
        DirectiveKind::Fragment { .. } => "`%fragment`",
        DirectiveKind::Skip { .. } | DirectiveKind::SkipNone => "`%skip`",
        DirectiveKind::Mode(_) => "`%mode`",
        DirectiveKind::IgnoreCase => "`%ignore_case`",
        DirectiveKind::Separator(_) => "`%separator`",
        DirectiveKind::Soft(_) => "`%soft`",
        DirectiveKind::Indent(_) => "`%indent`",
        DirectiveKind::Test { .. } => "`%test`",
        DirectiveKind::Tree | DirectiveKind::TypedTree => "`%tree`",
        _ => return None,
    })
}
