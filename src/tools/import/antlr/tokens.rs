//! Writes the directives for tokens, skips, fragments and modes.

use std::collections::{HashMap, HashSet};

use super::super::draft::{Change, Matcher, Notes, Statement, StatementKind};
use super::super::pattern::Pattern;
use super::declarations::Declaration;
use super::lexer::{DEFAULT_MODE, LexerRule};
use super::recursion::Unfolded;
use super::sources::Margin;
use super::vocabulary::Role;
use crate::base::diagnostic::Span;

pub struct Tokens<'a> {
    pub declarations: &'a [Declaration],
    pub roles: &'a [Role],
    pub unfolded: &'a Unfolded,
}

impl Tokens<'_> {
    /// A paragraph for each mode.
    pub fn write(&self, rules: &mut [LexerRule], margin: &mut Margin) -> Vec<Vec<Statement>> {
        let fragments = self.fragments(rules);
        let writer = Writer { unfolded: self.unfolded, is_mixed: rules.iter().any(|rule| rule.ignores_case) };
        let mut of_rule: HashMap<usize, Vec<(&Declaration, &Role)>> = HashMap::new();
        self.declarations
            .iter()
            .zip(self.roles)
            .for_each(|each| of_rule.entry(each.0.rule).or_default().push(each));
        let mut modes: Vec<(String, Vec<Statement>)> = vec![(DEFAULT_MODE.to_owned(), Vec::new())];
        for (at, rule) in rules.iter_mut().enumerate() {
            let own = of_rule.remove(&at).unwrap_or_default();
            let is_written_out =
                fragments.contains(rule.name()) || own.iter().any(|(each, _)| each.matcher.is_none());
            if let Some(levels) = self.unfolded.cut_off.get(rule.name()).filter(|_| is_written_out) {
                rule.warn(
                    margin,
                    &format!("this rule now nests at most {levels} deep"),
                    "a pattern cannot contain itself",
                );
            }
            let levels = self.unfolded.levels.get(rule.name()).into_iter().flatten().map(String::as_str);
            let defined = levels.chain([rule.name()]).filter(|name| fragments.contains(name));
            let mut statements: Vec<Statement> = defined.map(|name| writer.fragment(name)).collect();
            for (declaration, role) in own {
                statements.push(writer.declaration(rule, declaration, role, fragments.contains(rule.name())));
            }
            annotate(&mut statements, rule, margin);
            let known = modes.iter().position(|(mode, _)| *mode == rule.mode);
            match known {
                Some(mode) => modes[mode].1.extend(statements),
                None => modes.push((rule.mode.clone(), statements)),
            }
        }
        for change in self.declarations.iter().flat_map(|each| &each.effect.changes) {
            if let Change::Push(mode) | Change::Switch(mode) = change
                && modes.iter().all(|known| known.0 != *mode)
            {
                modes.push((mode.clone(), Vec::new()));
            }
        }
        let paragraph = |(name, members): (String, Vec<Statement>)| match name == DEFAULT_MODE
            && !repeats_a_name(&members)
        {
            true => members,
            false => vec![StatementKind::Mode { name, members }.into()],
        };
        modes.into_iter().map(paragraph).collect()
    }

    /// The definitions that the spec has as fragments: those that patterns use, and unused ones as they were written.
    fn fragments<'r>(&'r self, rules: &[LexerRule<'r>]) -> HashSet<&'r str> {
        let patterns = self.declarations.iter().filter(|each| each.matcher.is_none());
        let mut pending: Vec<&str> = patterns.flat_map(|each| each.pattern.fragments()).collect();
        let written = rules.iter().filter(|rule| rule.placed.rule.is_fragment).map(LexerRule::name);
        pending.extend(written.filter(|name| !self.unfolded.levels.contains_key(*name)));
        let mut fragments = HashSet::new();
        while let Some(name) = pending.pop() {
            if fragments.insert(name) {
                pending.extend(self.unfolded.definitions.get(name).pattern.fragments());
            }
        }
        fragments
    }
}

fn annotate(statements: &mut Vec<Statement>, rule: &mut LexerRule, margin: &mut Margin) {
    let (span, room) = (rule.placed.rule.span, rule.placed.room);
    let comments = margin.comments(rule.placed.unit.id);
    let mut above = comments.above(Span::new(room.start, span.start));
    above.append(&mut rule.losses);
    if statements.is_empty() {
        statements.push(Statement::comments(Vec::new()));
    }
    let mut beside = comments.beside(span, room.end);
    if matches!(statements[0].kind, StatementKind::Nothing) {
        above.append(&mut beside);
    }
    statements[0].notes = Notes { above, beside };
}

/// Only a `%mode` may do so.
fn repeats_a_name(members: &[Statement]) -> bool {
    let mut seen = HashSet::new();
    members.iter().any(|member| match &member.kind {
        StatementKind::Token { name, .. } | StatementKind::Skip { name: Some(name), .. } => {
            !seen.insert(name)
        }
        _ => false,
    })
}

struct Writer<'a> {
    unfolded: &'a Unfolded,
    /// Some rules ignore case, and a fragment takes the flags of its user.
    is_mixed: bool,
}

impl Writer<'_> {
    fn fragment(&self, name: &str) -> Statement {
        let definition = self.unfolded.definitions.get(name);
        let flag = match definition.ignores_case {
            _ if !definition.pattern.minds_case() => "",
            true => "(?i)",
            false if self.is_mixed => "(?-i)",
            false => "",
        };
        StatementKind::Fragment {
            name: name.to_owned(),
            pattern: format!("{flag}{}", definition.pattern.written()),
        }
        .into()
    }

    fn declaration(
        &self,
        rule: &LexerRule,
        declaration: &Declaration,
        role: &Role,
        is_fragment_too: bool,
    ) -> Statement {
        let Declaration { pattern, matcher, effect, .. } = declaration;
        let matcher = matcher.clone().unwrap_or_else(|| {
            Matcher::Pattern(match pattern {
                _ if is_fragment_too && *pattern == self.unfolded.definitions.get(rule.name()).pattern => {
                    Pattern::Fragment(rule.name().to_owned()).written()
                }
                _ if rule.ignores_case && pattern.minds_case() => format!("(?i){}", pattern.written()),
                _ => pattern.written(),
            })
        });
        let changes = effect.changes.clone();
        match role.clone() {
            Role::Token(name) => StatementKind::Token { name, matcher, changes }.into(),
            Role::Skip(name) => StatementKind::Skip { name, matcher, changes }.into(),
        }
    }
}
