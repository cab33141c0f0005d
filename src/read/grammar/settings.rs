//! The directives that set something for the whole grammar.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::RangeInclusive;

use super::names::{Meaning, Names, defined_twice, report_repeats, suggesting};
use super::{Engine, Expectation, Grammar, LetterCase, Lexer, Prediction, RuleId, Settling, Test, rust};
use crate::base::diagnostic::{Code, Diagnostic, Severity, Span, Suggester, closest};
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::spec::syntax::{DirectiveKind, Number, Outcome, Spec, Text};

const LOOKAHEADS: RangeInclusive<usize> = 1..=super::MOST_LOOKAHEAD;
const DEPTHS: RangeInclusive<usize> = 1..=u32::MAX as usize;
/// In KiB. The greatest is 1 GiB, whose bytes a 32-bit target can still count.
const STACKS: RangeInclusive<usize> = 1..=1 << 20;
const ENGINES: [(&str, Engine); 2] = [("ll", Engine::Ll), ("lr", Engine::Lr)];
const LEXERS: [(&str, Lexer); 2] = [("standard", Lexer::Standard), ("contextual", Lexer::Contextual)];

type Checked<T> = Result<T, Box<Diagnostic>>;

/// A grammar with its settings, and as yet no tokens or rules.
pub fn read(spec: &Spec, names: &Names, reports: &mut Vec<Diagnostic>) -> Grammar {
    let mut grammar = Grammar {
        rules: IdVec::default(),
        tokens: IdVec::default(),
        modes: IdVec::default(),
        bindings: IdVec::default(),
        variables: IdVec::default(),
        collections: IdVec::default(),
        filters: IdVec::default(),
        code: IdVec::default(),
        levels: IdVec::default(),
        token_levels: BTreeMap::new(),
        wide_precs: Vec::new(),
        settling: Settling::Strictly,
        starts: starts(spec, names, reports),
        engine: Engine::Ll,
        lookahead: 1,
        prediction: Prediction::Bounded,
        inlined: BTreeSet::new(),
        depth: None,
        stack: None,
        lexer: Lexer::Standard,
        letter_case: LetterCase::Exact,
        separator: None,
        indentation: None,
        tree: None,
        views: None,
        collapsed: BTreeSet::new(),
        error_type: None,
        generics: Vec::new(),
        token_type: None,
        rust_items: Vec::new(),
        rust_attributes: Vec::new(),
        context: None,
        tests: Vec::new(),
        allowed: Vec::new(),
    };
    let mut given = HashMap::new();
    for directive in &spec.directives {
        let span = directive.span;
        if let Some(keyword) = single_use_keyword(&directive.kind) {
            let first = *given.entry(keyword).or_insert(span);
            if first != span {
                reports.push(defined_twice(&format!("`{keyword}`"), first, span));
                continue;
            }
        }
        match &directive.kind {
            DirectiveKind::IgnoreCase => grammar.letter_case = LetterCase::Ignored,
            DirectiveKind::Separator(text) => grammar.separator = Some(text.value.clone()),
            DirectiveKind::Tree => grammar.tree = Some(span),
            DirectiveKind::TypedTree => (grammar.tree, grammar.views) = (Some(span), Some(span)),
            DirectiveKind::OwnLexer(text) => grammar.token_type = Some(rust::type_of(text, reports)),
            DirectiveKind::Error(text) => grammar.error_type = Some(rust::type_of(text, reports)),
            DirectiveKind::Generic(text) => grammar.generics.extend(rust::generics(text, reports)),
            DirectiveKind::Lexer(word) => {
                // After a fault, the setting that accepts most brings no errors in its wake.
                let lexer = or_report(one_of("lexer", word, LEXERS), reports);
                grammar.lexer = lexer.unwrap_or(Lexer::Contextual);
            }
            DirectiveKind::Engine(word) if word.value == "yacc" => {
                (grammar.engine, grammar.settling) = (Engine::Lr, Settling::Yacc);
            }
            DirectiveKind::Engine(word) => {
                let engine = or_report(one_of("engine", word, ENGINES), reports);
                grammar.engine = engine.unwrap_or(Engine::Lr);
            }
            DirectiveKind::Lookahead(number) => {
                grammar.lookahead = within("%lookahead", *number, LOOKAHEADS, reports);
            }
            DirectiveKind::LookaheadAny => grammar.prediction = Prediction::Any,
            DirectiveKind::Depth(number) => {
                grammar.depth = Some(within("%depth", *number, DEPTHS, reports));
            }
            DirectiveKind::Stack(number) => {
                grammar.stack = Some(within("%stack", *number, STACKS, reports));
            }
            DirectiveKind::Rust(block) => {
                let (attributes, items) = rust::items(block, reports);
                grammar.rust_attributes.extend(attributes);
                grammar.rust_items.push(items);
            }
            DirectiveKind::Context(text) => grammar.context = Some(rust::type_of(text, reports)),
            DirectiveKind::Allow(codes) => {
                let known = |code| or_report(warning_code(code), reports);
                grammar.allowed.extend(codes.iter().filter_map(known));
            }
            DirectiveKind::Test { input, outcome } => grammar.tests.push(Test {
                input: input.value.clone(),
                expectation: match outcome {
                    Outcome::Output(output) => Expectation::Output(output.value.clone()),
                    Outcome::Accepted => Expectation::Accepted,
                    Outcome::Fails => Expectation::Fails,
                },
                span,
            }),
            _ => {}
        }
    }
    if (grammar.prediction, grammar.engine) == (Prediction::Any, Engine::Lr) {
        // A misspelt engine has been reported, and gives way.
        let is_lr = |kind: &DirectiveKind| matches!(kind, DirectiveKind::Engine(word) if ["lr", "yacc"].contains(&&*word.value));
        let engine = spec.directives.iter().find(|directive| is_lr(&directive.kind));
        reports.extend(engine.map(|engine| any_is_top_down(given["%lookahead"], engine.span)));
        (grammar.engine, grammar.settling) = (Engine::Ll, Settling::Strictly);
    }
    if grammar.settling == Settling::Yacc && grammar.lookahead > 1 {
        let error = Diagnostic::new(Code::Unsupported, "`%engine yacc` looks at one token only")
            .label(given["%lookahead"], "")
            .help("remove this, or write `%engine lr;`");
        reports.push(error);
        grammar.lookahead = 1;
    }
    grammar
}

fn any_is_top_down(lookahead: Span, engine: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, "`%lookahead any` does not work with `%engine lr`")
        .label(lookahead, "")
        .label(engine, "")
        .help("remove `%engine lr;`: with `%lookahead any` the default engine takes every grammar")
}

fn single_use_keyword(kind: &DirectiveKind) -> Option<&'static str> {
    match kind {
        DirectiveKind::Lexer(_) | DirectiveKind::OwnLexer(_) => Some("%lexer"),
        DirectiveKind::Error(_) => Some("%error"),
        DirectiveKind::Engine(_) => Some("%engine"),
        DirectiveKind::Lookahead(_) | DirectiveKind::LookaheadAny => Some("%lookahead"),
        DirectiveKind::Depth(_) => Some("%depth"),
        DirectiveKind::Stack(_) => Some("%stack"),
        DirectiveKind::Context(_) => Some("%context"),
        DirectiveKind::Indent(_) => Some("%indent"),
        DirectiveKind::Separator(_) => Some("%separator"),
        _ => None,
    }
}

fn starts(spec: &Spec, names: &Names, reports: &mut Vec<Diagnostic>) -> Vec<RuleId> {
    let listed = spec.directives.iter().flat_map(|each| match &each.kind {
        DirectiveKind::Start(listed) => listed.as_slice(),
        _ => &[],
    });
    report_repeats("the entry point", listed.clone(), reports);
    let mut suggester = Suggester::default();
    let mut is_start: IdVec<RuleId, bool> = IdVec::filled(false, names.rules.len());
    let mut starts = Vec::new();
    for Text { value: name, span } in listed {
        let mut meaning = names.meaning(name);
        if !matches!(meaning, Some(Meaning::Rule(_))) {
            let rules = names.rules.iter().map(|rule| rule.name.value.as_str());
            let meant = suggester.closest(name, rules);
            let label = match meaning {
                Some(Meaning::Macro(_)) => "a macro rule cannot be an entry point",
                Some(_) => "a token cannot be an entry point",
                None => "",
            };
            let error = Diagnostic::new(Code::Undefined, format!("there is no rule `{name}`"));
            reports.push(suggesting(error.label(*span, label), meant));
            meaning = meant.and_then(|meant| names.meaning(meant));
        }
        if let Some(Meaning::Rule(rule)) = meaning
            && !std::mem::replace(&mut is_start[rule], true)
        {
            starts.push(rule);
        }
    }
    if starts.is_empty() {
        starts.push(RuleId(0));
    }
    starts
}

fn or_report<T>(checked: Checked<T>, reports: &mut Vec<Diagnostic>) -> Option<T> {
    checked.map_err(|error| reports.push(*error)).ok()
}

fn one_of<T: Copy>(setting: &str, word: &Text, choices: [(&str, T); 2]) -> Checked<T> {
    let found = choices.iter().find(|choice| choice.0 == word.value);
    found.map(|choice| choice.1).ok_or_else(|| {
        let [(first, _), (second, _)] = choices;
        let message = format!("there is no {setting} `{}`", word.value);
        Diagnostic::new(Code::Undefined, message)
            .label(word.span, "")
            .help(format!("write `%{setting} {first};` or `%{setting} {second};`"))
            .into()
    })
}

fn within(
    keyword: &str,
    number: Number,
    range: RangeInclusive<usize>,
    reports: &mut Vec<Diagnostic>,
) -> usize {
    let (least, most) = range.into_inner();
    let value = number.value.clamp(least, most);
    if value != number.value {
        let message = format!("`{keyword}` must be from {least} to {most}");
        reports.push(Diagnostic::new(Code::Limit, message).label(number.span, ""));
    }
    value
}

fn warning_code(word: &Text) -> Checked<Code> {
    let is_warning = |code: &&Code| code.severity() == Severity::Warning;
    let warnings = Code::ALL.iter().filter(is_warning).map(|code| code.name());
    let label = match Code::ALL.iter().find(|code| code.name() == word.value) {
        Some(code) if is_warning(&code) => return Ok(*code),
        Some(_) => "this is an error, which cannot be allowed",
        None => "",
    };
    let message = format!("there is no warning `{}`", word.value);
    let error = Diagnostic::new(Code::Undefined, message).label(word.span, label);
    Err(Box::new(match closest(&word.value, warnings.clone()) {
        None => error.help(format!("the warnings are {}", warnings.into_list().join(", "))),
        meant => suggesting(error, meant),
    }))
}
