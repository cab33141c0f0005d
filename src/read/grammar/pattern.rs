//! Checks what a token or a skip matches: a pattern, `nested`, `fenced` or `extern`.

use regex_syntax::hir::{Hir, HirKind};

use super::fragments::Fragments;
use super::{CloserPart, Matcher, Regex, rust};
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
fn matches_empty(hir: &Hir) -> bool {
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
    let closer = closer_parts(&written.value);
    let mut groups = Vec::new();
    collect_groups(&opener.hir, &mut groups);
    for part in &closer {
        if let CloserPart::Group(group) = part
            && groups.binary_search(group).is_err()
        {
            let error = Diagnostic::new(Code::Pattern, format!("the opener has no group {group}"))
                .label(written.span, "")
                .label(opener.span, format!("groups here: {}", groups.len()))
                .help("groups count from 1; a digit after one is `${1}0`, and a dollar sign `$$`");
            return Err(error.into());
        }
    }
    Ok(Matcher::Fenced { opener, closer })
}

/// In rising order.
fn collect_groups(hir: &Hir, groups: &mut Vec<u32>) {
    if let HirKind::Capture(capture) = hir.kind() {
        groups.push(capture.index);
    }
    for part in hir.kind().subs() {
        collect_groups(part, groups);
    }
}

fn closer_parts(mut rest: &str) -> Vec<CloserPart> {
    let mut parts = Vec::new();
    while let Some(character) = rest.chars().next() {
        if let Some((group, after)) = group_reference(rest) {
            parts.push(CloserPart::Group(group));
            rest = after;
            continue;
        }
        rest = rest.strip_prefix("$$").unwrap_or(&rest[character.len_utf8()..]);
        match parts.last_mut() {
            Some(CloserPart::Text(text)) => text.push(character),
            _ => parts.push(CloserPart::Text(character.into())),
        }
    }
    parts
}

/// `$1` or `${1}`, and the text after it.
fn group_reference(text: &str) -> Option<(u32, &str)> {
    let (number, closer) = match text.strip_prefix("${") {
        Some(number) => (number, "}"),
        None => (text.strip_prefix('$')?, ""),
    };
    let after = number.trim_start_matches(|c: char| c.is_ascii_digit());
    let group = number[..number.len() - after.len()].parse().ok()?;
    Some((group, after.strip_prefix(closer)?))
}
