//! Decides how each lexer rule is declared, so that the spec's scanner takes the tokens that ANTLR's takes.

use std::collections::{HashMap, HashSet};

use super::super::draft::Matcher;
use super::super::pattern::Pattern;
use super::lexer::{DEFAULT_MODE, Effect, Fate, LexerRule};
use super::matching::{Comparison, Machine, Scanner, compare};
use super::recursion::Unfolded;
use super::sources::Margin;

pub struct Declaration {
    /// Its place among the lexer rules.
    pub rule: usize,
    pub pattern: Pattern,
    /// Where something other than the pattern is written.
    pub matcher: Option<Matcher>,
    pub effect: Effect,
}

/// `implicit` holds the literals that only parser rules name. They win over all lexer rules.
pub fn declare(
    rules: &mut [LexerRule],
    unfolded: &Unfolded,
    implicit: &[String],
    ignores_case: bool,
    margin: &mut Margin,
) -> Vec<Declaration> {
    let mut declarations = Vec::new();
    for (at, rule) in rules.iter_mut().enumerate().filter(|(_, rule)| !rule.placed.rule.is_fragment) {
        let is_recursive =
            unfolded.levels.contains_key(rule.name()) || rule.pattern().fragments().contains(&rule.name());
        for (written, effect) in rule.branches.clone() {
            let whole = match rule.branches.len() {
                1 if unfolded.nestings.contains_key(rule.name()) => Pattern::Fragment(rule.name().to_owned()),
                1 if is_recursive => unfolded.definitions.get(rule.name()).pattern.clone(),
                _ => written,
            };
            for (pattern, matcher) in parts(rule, whole, &effect, unfolded, margin) {
                declarations.push(Declaration { rule: at, pattern, matcher, effect: effect.clone() });
            }
        }
    }
    choose_literals(&mut declarations, rules, unfolded, implicit, ignores_case);
    warn_of_nesting(&declarations, rules, unfolded, implicit, margin);
    declarations
}

/// One branch of a rule may take several declarations.
fn parts(
    rule: &mut LexerRule,
    whole: Pattern,
    effect: &Effect,
    unfolded: &Unfolded,
    margin: &mut Margin,
) -> Vec<(Pattern, Option<Matcher>)> {
    let definitions = &unfolded.definitions;
    let (mut parts, mut plain) = (Vec::new(), Vec::new());
    for branch in whole.into_branches() {
        match nested(&branch, unfolded) {
            Some(matcher) => parts.push((branch, Some(matcher))),
            None => plain.push(branch),
        }
    }
    let plain = Pattern::choice(plain);
    if definitions.facts(&plain).matches_empty && !effect.changes.is_empty() {
        rule.warn(margin, "a token cannot be empty", "the mode changes only where this takes some text");
    }
    let plain = definitions.never_empty(&plain);
    if plain != Pattern::NOTHING || parts.is_empty() {
        parts.extend(
            with_antlrs_laziness(rule, plain, unfolded, margin).into_iter().map(|pattern| (pattern, None)),
        );
    }
    parts
}

fn nested(pattern: &Pattern, unfolded: &Unfolded) -> Option<Matcher> {
    let Pattern::Fragment(name) = pattern else { return None };
    match unfolded.nestings.get(name) {
        Some(nesting) => Some(Matcher::Nested { open: nesting.open.clone(), close: nesting.close.clone() }),
        None => nested(&unfolded.definitions.get(name).pattern, unfolded),
    }
}

/// The pattern whole if that is exact, or else its lazy ways apart from the others.
fn with_antlrs_laziness(
    rule: &mut LexerRule,
    pattern: Pattern,
    unfolded: &Unfolded,
    margin: &mut Margin,
) -> Vec<Pattern> {
    let definitions = &unfolded.definitions;
    let machine = |pattern: &Pattern, scanner| Machine::new(pattern, rule.ignores_case, definitions, scanner);
    let against = |parts: &[Pattern]| {
        let ours: Option<Vec<_>> = parts.iter().map(|part| machine(part, Scanner::Spec)).collect();
        machine(&pattern, Scanner::Antlr)
            .zip(ours)
            .map_or(Comparison::TooLarge, |(theirs, ours)| compare(&theirs, &ours))
    };
    let whole = vec![pattern.clone()];
    let effect = match definitions.facts(&pattern).is_lazy.then(|| against(&whole)) {
        None | Some(Comparison::Same) => return whole,
        Some(Comparison::DiffersOn(text)) => format!("only one of ANTLR and the spec matches {text:?}"),
        Some(Comparison::TooLarge) => "this rule is too large to tell".to_owned(),
    };
    let mut apart = definitions.greedy_and_lazy(&pattern).to_vec();
    apart.retain(|part| *part != Pattern::NOTHING);
    if apart.len() > 1 && against(&apart) == Comparison::Same {
        return apart;
    }
    rule.warn(margin, "a non-greedy loop may stop elsewhere than in ANTLR", &effect);
    whole
}

/// In a spec a literal wins a tie, so it is written as a pattern where an earlier rule would win.
fn choose_literals(
    declarations: &mut [Declaration],
    rules: &[LexerRule],
    unfolded: &Unfolded,
    implicit: &[String],
    ignores_case: bool,
) {
    let key = |text: &str| if ignores_case { text.to_lowercase() } else { text.to_owned() };
    let mut literals: HashSet<(&str, String)> =
        implicit.iter().map(|text| (DEFAULT_MODE, key(text))).collect();
    let mut patterns: HashMap<&str, Vec<Option<Machine>>> = HashMap::new();
    let last_text = declarations.iter().rposition(|each| text_of(&each.pattern, unfolded).is_some());
    for declaration in &mut declarations[..last_text.map_or(0, |last| last + 1)] {
        let rule = &rules[declaration.rule];
        let earlier = patterns.entry(&rule.mode).or_default();
        let own = text_of(&declaration.pattern, unfolded).filter(|&(text, own_case)| {
            let may_win =
                |machine: &Option<Machine>| machine.as_ref().is_none_or(|it| it.matches(text, ignores_case));
            let has_right_case = own_case.unwrap_or(rule.ignores_case) == ignores_case
                || !Pattern::Text(text.into()).minds_case();
            matches!(declaration.effect.fate, Fate::Token(_))
                && has_right_case
                && !earlier.iter().any(may_win)
        });
        match own.filter(|(text, _)| literals.insert((&rule.mode, key(text)))) {
            Some((text, _)) => declaration.matcher = Some(Matcher::Literal(text.to_owned())),
            None => earlier.push(Machine::new(
                &declaration.pattern,
                rule.ignores_case,
                &unfolded.definitions,
                Scanner::Antlr,
            )),
        }
    }
}

/// The one text that it matches, and if that is a fragment's, whether the fragment ignores case.
fn text_of<'a>(pattern: &'a Pattern, unfolded: &'a Unfolded) -> Option<(&'a str, Option<bool>)> {
    match pattern {
        Pattern::Text(text) => Some((text, None)),
        Pattern::Fragment(name) => {
            let definition = unfolded.definitions.get(name);
            text_of(&definition.pattern, unfolded)
                .map(|(text, inner)| (text, inner.or(Some(definition.ignores_case))))
        }
        _ => None,
    }
}

/// `nested` fails at an opener with no closer, where ANTLR looks for another reading.
fn warn_of_nesting(
    declarations: &[Declaration],
    rules: &mut [LexerRule],
    unfolded: &Unfolded,
    implicit: &[String],
    margin: &mut Margin,
) {
    for declaration in declarations {
        let Some(Matcher::Nested { open, close }) = &declaration.matcher else { continue };
        let takes_front = |other: &Declaration| {
            let rule = &rules[other.rule];
            let machine =
                || Machine::new(&other.pattern, rule.ignores_case, &unfolded.definitions, Scanner::Antlr);
            rule.mode == rules[declaration.rule].mode
                && machine().is_none_or(|machine| machine.matches(open, false))
        };
        let is_lenient =
            unfolded.nestings.values().any(|nesting| nesting.open == *open && nesting.is_lenient);
        if is_lenient || implicit.contains(open) || declarations.iter().any(takes_front) {
            let loss = format!("each `{}` now needs its own `{}`", open.escape_debug(), close.escape_debug());
            rules[declaration.rule].warn(margin, &loss, "ANTLR reads one that has none in another way");
        }
    }
}
