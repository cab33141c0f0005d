//! Checks what a token or a skip matches: a literal, a pattern, `nested`, `fenced` or `extern`.

use regex_syntax::hir::{Capture, Hir, HirKind};

use super::fragments::Fragments;
use super::model::{CloserPart, Matcher, Regex};
use super::rust;
use super::tokens::empty_literal;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::read::spec::syntax::{self, Spec, Text};

pub struct Patterns<'a> {
    fragments: Fragments<'a>,
}

impl<'a> Patterns<'a> {
    pub fn new(spec: &'a Spec, reports: &mut Vec<Diagnostic>) -> Self {
        let fragments = Fragments::new(spec, reports);
        Self { fragments }
    }

    /// `subject` names the token in messages.
    pub fn matcher(
        &mut self,
        subject: &str,
        matcher: &syntax::Matcher,
        reports: &mut Vec<Diagnostic>,
    ) -> Option<Matcher> {
        let checked = match matcher {
            syntax::Matcher::Literal(text) if text.value.is_empty() => Err(empty_literal(text.span).into()),
            syntax::Matcher::Literal(text) => Ok(Matcher::Literal(text.value.clone())),
            syntax::Matcher::Regex(pattern) => Ok(Matcher::Regex(self.regex(subject, pattern, reports)?)),
            syntax::Matcher::Nested { open, close } => nested(open, close),
            syntax::Matcher::Fenced { opener, closer } => {
                let subject = format!("the opener of {subject}");
                fenced(self.regex(&subject, opener, reports)?, closer)
            }
            syntax::Matcher::Extern(path) => Ok(Matcher::Extern(rust::path(path, reports))),
        };
        checked.map_err(|error| reports.push(*error)).ok()
    }

    pub fn report_unused(&self, reports: &mut Vec<Diagnostic>) {
        self.fragments.report_unused(reports);
    }

    fn regex(&mut self, subject: &str, pattern: &Text, reports: &mut Vec<Diagnostic>) -> Option<Regex> {
        let hir = self.fragments.expand(pattern, reports)?;
        let span = pattern.span;
        if !matches_empty(&hir) {
            return Some(Regex { hir, span });
        }
        let error = Diagnostic::new(Code::EmptyToken, format!("{subject} matches the empty string"))
            .label(span, "")
            .help("make it take at least one character, as with `+` in place of `*`");
        reports.push(error);
        None
    }
}

/// `minimum_len` will not do: one branch that matches nothing leaves it unknown for all.
pub fn matches_empty(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => true,
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Repetition(repetition) => repetition.min == 0 || matches_empty(&repetition.sub),
        HirKind::Capture(capture) => matches_empty(&capture.sub),
        HirKind::Concat(parts) => parts.iter().all(matches_empty),
        HirKind::Alternation(branches) => branches.iter().any(matches_empty),
    }
}

fn nested(open: &Text, close: &Text) -> Result<Matcher, Box<Diagnostic>> {
    refuse_empty(open)?;
    refuse_empty(close)?;
    if open.value == close.value {
        let error = Diagnostic::new(Code::Pattern, "delimiters that are the same cannot nest")
            .label(open.span.to(close.span), "")
            .help("use `fenced`, or a pattern with a lazy quantifier, such as `/'.*?'/`");
        return Err(error.into());
    }
    Ok(Matcher::Nested { open: open.value.clone(), close: close.value.clone() })
}

fn refuse_empty(delimiter: &Text) -> Result<(), Box<Diagnostic>> {
    if !delimiter.value.is_empty() {
        return Ok(());
    }
    let error = Diagnostic::new(Code::EmptyToken, "a delimiter cannot be empty");
    Err(error.label(delimiter.span, "").into())
}

fn fenced(opener: Regex, written: &Text) -> Result<Matcher, Box<Diagnostic>> {
    refuse_empty(written)?;
    if opener.looks_for_end() {
        let error = Diagnostic::new(Code::Pattern, r"an opener cannot use `\z`");
        return Err(error.label(opener.span, "nothing is left for the closer there").into());
    }
    let mut groups = Vec::new();
    collect_groups(&opener.hir, &mut groups);
    let (mut closer, mut rest) = (Vec::new(), written.value.as_str());
    while let Some(character) = rest.chars().next() {
        if let Some((name, after)) = group_reference(rest, &groups) {
            let group = groups.iter().find(|group| is_called(group, name)).ok_or_else(|| {
                Diagnostic::new(Code::Pattern, format!("the opener has no group {name}"))
                    .label(written.span, "")
                    .label(opener.span, format!("groups here: {}", groups.len()))
                    .help("groups count from 1; a digit after one is `${1}0`, and a dollar sign `$$`")
            })?;
            closer.push(CloserPart::Group(group.index));
            rest = after;
            continue;
        }
        rest = rest.strip_prefix("$$").unwrap_or(&rest[character.len_utf8()..]);
        match closer.last_mut() {
            Some(CloserPart::Text(text)) => text.push(character),
            _ => closer.push(CloserPart::Text(character.into())),
        }
    }
    Ok(Matcher::Fenced { opener, closer })
}

fn collect_groups<'a>(hir: &'a Hir, groups: &mut Vec<&'a Capture>) {
    if let HirKind::Capture(capture) = hir.kind() {
        groups.push(capture);
    }
    for part in hir.kind().subs() {
        collect_groups(part, groups);
    }
}

fn is_called(group: &Capture, name: &str) -> bool {
    name.parse() == Ok(group.index) || group.name.as_deref() == Some(name)
}

/// The number or name in `$1`, `${1}`, `${name}` or `$name`, and the text after it.
/// `$word` is plain text unless a group has that name.
fn group_reference<'a>(text: &'a str, groups: &[&Capture]) -> Option<(&'a str, &'a str)> {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let split = |text: &'a str, belongs: &dyn Fn(char) -> bool| {
        Some(text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len())))
            .filter(|(name, _)| !name.is_empty())
    };
    if let Some(braced) = text.strip_prefix("${") {
        let (name, after) = split(braced, &|c| is_in_name(c) || matches!(c, '.' | '[' | ']'))?;
        return Some((name, after.strip_prefix('}')?));
    }
    let bare = text.strip_prefix('$')?;
    let is_known = |(name, _): &(&str, &str)| groups.iter().any(|group| is_called(group, name));
    split(bare, &|c| c.is_ascii_digit()).or_else(|| split(bare, &is_in_name).filter(is_known))
}
