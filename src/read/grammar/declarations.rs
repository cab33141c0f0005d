//! Reads `%token`, `%skip` and `%mode` into the tokens of a grammar.

use std::collections::{HashMap, HashSet};

use super::model::{Declaration, Grammar, Lexer, Matcher, ModeChange, ModeId, Token, TokenId, TokenKind};
use super::names::{DEFAULT_MODE, Meaning, Names, suggesting};
use super::own_lexer;
use super::pattern::Patterns;
use super::quote::quote_literal;
use super::tokens::{TokenIndex, empty_literal, placeholder};
use crate::base::diagnostic::{Code, Diagnostic, Span, closest};
use crate::base::order::{Gather, Sorting};
use crate::read::spec::syntax::{self, Change, Directive, DirectiveKind, Spec, Text};

pub fn declare(
    spec: &Spec,
    names: &Names,
    grammar: &mut Grammar,
    reports: &mut Vec<Diagnostic>,
) -> TokenIndex {
    grammar.tokens.push(Token {
        description: "end of input".to_owned(),
        ..Token::new("#", TokenKind::End, Span::default())
    });
    let mut reader = Reader {
        index: TokenIndex::new(grammar.letter_case),
        patterns: Patterns::new(spec, reports),
        modes: HashMap::new(),
        entered: HashSet::from([ModeId::DEFAULT]),
        skips: HashMap::new(),
        names,
        grammar,
        reports,
    };
    reader.declare_modes(spec);
    spec.directives.iter().for_each(|directive| reader.declare(directive));
    reader.index.adopt_named_literals(reader.grammar);
    spec.directives.iter().for_each(|directive| reader.declare_literal(directive));
    own_lexer::declare(spec, names, &mut reader.index, reader.grammar, reader.reports);
    if reader.grammar.token_type.is_none() {
        reader.add_default_skip(spec);
    }
    reader.check_modes(spec);
    reader.patterns.report_unused(reader.reports);
    reader.index
}

struct Reader<'a> {
    index: TokenIndex,
    patterns: Patterns<'a>,
    modes: HashMap<&'a str, ModeId>,
    entered: HashSet<ModeId>,
    /// Those that have a name.
    skips: HashMap<&'a str, TokenId>,
    names: &'a Names<'a>,
    grammar: &'a mut Grammar,
    reports: &'a mut Vec<Diagnostic>,
}

impl<'a> Reader<'a> {
    fn declare_modes(&mut self, spec: &'a Spec) {
        for name in std::iter::once(DEFAULT_MODE).chain(mode_heads(spec).map(|name| &*name.value)) {
            self.modes.entry(name).or_insert_with(|| self.grammar.modes.push(name.to_owned()));
        }
    }

    fn declare(&mut self, directive: &'a Directive) {
        let span = directive.span;
        match &directive.kind {
            DirectiveKind::Token { name, description, matcher, changes } => {
                let declaration = self.declaration(&format!("`{}`", name.value), matcher, changes, directive);
                if self.names.counts(name, Meaning::Token) {
                    let token = self.index.named(self.grammar, &name.value, span);
                    self.extend(token, TokenKind::Pattern, declaration);
                    if let Some(description) = description {
                        self.grammar.tokens[token].description.clone_from(&description.value);
                    }
                }
            }
            DirectiveKind::Skip { name: Some(name), matcher, changes } => {
                let declaration = self.declaration(&format!("`{}`", name.value), matcher, changes, directive);
                if self.names.counts(name, Meaning::Skip) {
                    let new = || placeholder(self.grammar, &name.value, span);
                    let token = *self.skips.entry(&name.value).or_insert_with(new);
                    self.extend(token, TokenKind::NamedSkip, declaration);
                }
            }
            DirectiveKind::Skip { name: None, matcher, changes } => {
                if let Some(declaration) = self.declaration("this skip", matcher, changes, directive) {
                    let token = placeholder(self.grammar, "skip", span);
                    self.extend(token, TokenKind::Skip, Some(declaration));
                }
            }
            _ => {}
        }
    }

    /// `%token '"' -> pop;`, which may add to a token that has a name.
    fn declare_literal(&mut self, directive: &Directive) {
        let DirectiveKind::Literal { text, changes } = &directive.kind else { return };
        if text.value.is_empty() {
            return self.reports.push(empty_literal(text.span));
        }
        let matcher = syntax::Matcher::Literal(text.clone());
        let declaration = self.declaration(&quote_literal(&text.value), &matcher, changes, directive);
        let token = self.index.undeclared_literal(self.grammar, &text.value, directive.span);
        let declarations = &mut self.grammar.tokens[token].declarations;
        declarations.extend(declaration);
        declarations.order_by_key(|declaration| declaration.span);
    }

    fn declaration(
        &mut self,
        subject: &str,
        matcher: &syntax::Matcher,
        changes: &[Change],
        directive: &Directive,
    ) -> Option<Declaration> {
        let matcher = self.patterns.matcher(subject, matcher, self.reports);
        let change = |change: &Change| match change {
            Change::Push(mode) => self.enter(mode).map(ModeChange::Push),
            Change::Switch(mode) => self.enter(mode).map(ModeChange::Switch),
            Change::Pop => Some(ModeChange::Pop),
        };
        let changes = changes.iter().filter_map(change).into_list();
        Some(Declaration { matcher: matcher?, mode: self.mode_of(directive), changes, span: directive.span })
    }

    fn mode_of(&self, directive: &Directive) -> ModeId {
        directive.mode.as_ref().map_or(ModeId::DEFAULT, |name| self.modes[&*name.value])
    }

    fn enter(&mut self, name: &Text) -> Option<ModeId> {
        let found = self.modes.get(&*name.value).copied();
        let meant = found.or_else(|| {
            let meant = closest(&name.value, self.grammar.modes.iter().map(String::as_str));
            let error = Diagnostic::new(Code::Undefined, format!("there is no mode `{}`", name.value))
                .label(name.span, "");
            self.reports.push(match meant {
                None => error.help(format!(
                    "declare it with `%mode {} {{ … }}`; the first mode is `{DEFAULT_MODE}`",
                    name.value
                )),
                _ => suggesting(error, meant),
            });
            meant.map(|meant| self.modes[meant])
        });
        self.entered.extend(meant);
        found
    }

    /// A token all of whose declarations are faulty stays a placeholder.
    fn extend(&mut self, token: TokenId, kind: TokenKind, declaration: Option<Declaration>) {
        let Some(declaration) = declaration else { return };
        let token = &mut self.grammar.tokens[token];
        let function = |declaration: &Declaration| match &declaration.matcher {
            Matcher::Extern(path) => Some(path.text.clone()),
            _ => None,
        };
        if let Some(first) =
            token.declarations.first().filter(|first| function(first) != function(&declaration))
        {
            let message = format!(
                "`{}` is `extern`, so each of its declarations must name the same function",
                token.name
            );
            let error = Diagnostic::new(Code::Unsupported, message).label(declaration.span, "");
            return self.reports.push(error.label(first.span, "first declared here"));
        }
        token.kind = kind;
        token.declarations.push(declaration);
    }

    fn add_default_skip(&mut self, spec: &Spec) {
        let is_skip = |each: &&Directive| {
            matches!(each.kind, DirectiveKind::Skip { .. }) && self.mode_of(each) == ModeId::DEFAULT
        };
        let none = spec.directives.iter().rfind(|each| matches!(each.kind, DirectiveKind::SkipNone));
        match (spec.directives.iter().find(is_skip), none) {
            (None, None) => {
                let skip = Token::new("skip", TokenKind::DefaultSkip, Span::default());
                self.grammar.tokens.push(Token {
                    declarations: vec![Declaration::plain(Matcher::Blanks, Span::default())],
                    ..skip
                });
            }
            (Some(skip), Some(none)) => self.reports.push(
                Diagnostic::new(Code::Duplicate, "`%skip none` contradicts another `%skip`")
                    .label(none.span, "this skips nothing")
                    .label(skip.span, "this skips something")
                    .help("remove `%skip none;`: any `%skip` turns the default off"),
            ),
            _ => {}
        }
    }

    fn check_modes(&mut self, spec: &Spec) {
        for name in mode_heads(spec).filter(|name| self.entered.insert(self.modes[&*name.value])) {
            let warning =
                Diagnostic::new(Code::UnusedToken, format!("the mode `{}` is never entered", name.value))
                    .label(name.span, "")
                    .help(format!("a token enters it with `-> push({})` before its `;`", name.value));
            self.reports.push(warning);
        }
        let Some(modal) = self.grammar.first_modal_declaration() else { return };
        for directive in &spec.directives {
            let (form, help) = match directive.kind {
                DirectiveKind::Lexer(_) if self.grammar.lexer == Lexer::Contextual => {
                    ("%lexer contextual", "keep one of the two: either lets the tokens depend on the place")
                }
                DirectiveKind::Separator(_) => {
                    ("%separator", "write the white space with `[ ]` where it is needed")
                }
                _ => continue,
            };
            let error = Diagnostic::new(Code::Unsupported, format!("`{form}` does not work with modes"));
            self.reports
                .push(error.label(directive.span, "").label(modal.span, "this uses modes").help(help));
        }
    }
}

fn mode_heads(spec: &Spec) -> impl Iterator<Item = &Text> {
    spec.directives.iter().filter_map(|each| match &each.kind {
        DirectiveKind::Mode(name) => Some(name),
        _ => None,
    })
}
