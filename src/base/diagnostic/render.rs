//! Diagnostics as text, in the manner of rustc.

use std::borrow::Cow;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::code::Severity;
use super::model::{Diagnostic, Label};
use super::source::Source;
use super::span::Span;
use crate::base::order::{Gather, Sorting};

const MOST_DIAGNOSTICS: usize = 100;
const MOST_LABELS: usize = 16;
/// In characters, for a message, a label or a note.
const LONGEST_TEXT: usize = 2_000;
/// Labels that need more bytes of the spec than this are each shown in a window of their own.
const LONGEST_EXCERPT: usize = 32 * 1024;
const WINDOW_MARGIN: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Plain,
    #[cfg(feature = "cli")]
    Ansi,
}

/// The reports in order, with a blank line between them. Of too many, errors are kept first.
pub fn render(source: &Source, diagnostics: &[Diagnostic], colour: Colour) -> String {
    let renderer = match colour {
        Colour::Plain => Renderer::plain(),
        #[cfg(feature = "cli")]
        Colour::Ansi => Renderer::styled(),
    };
    let mut shown: Vec<usize> = (0..diagnostics.len()).into_list();
    shown.order_by_key(|&at| !diagnostics[at].is_error());
    let hidden = shown.split_off(shown.len().min(MOST_DIAGNOSTICS));
    shown.order();

    let mut groups: Vec<Group> = shown.iter().map(|&at| report(source, &diagnostics[at])).into_list();
    if !hidden.is_empty() {
        let errors = hidden.iter().filter(|&&at| diagnostics[at].is_error());
        let title = format!(
            "only {MOST_DIAGNOSTICS} reports are shown; left out: {} (errors among them: {})",
            hidden.len(),
            errors.count()
        );
        groups.push(Group::with_title(Level::NOTE.primary_title(title)));
    }
    let reports: Vec<String> = groups.into_iter().map(|group| renderer.render(&[group]) + "\n").into_list();
    reports.join("\n")
}

fn report<'a>(source: &'a Source, diagnostic: &'a Diagnostic) -> Group<'a> {
    let level = match diagnostic.code.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let title = level.primary_title(printable(&diagnostic.message));
    let group = Group::with_title(title.id(diagnostic.code.name()));
    let labels = &diagnostic.labels[..diagnostic.labels.len().min(MOST_LABELS)];
    let hidden = diagnostic.labels.len() - labels.len();

    let hidden = (hidden > 0).then(|| format!("further places left out: {hidden}"));
    let example = diagnostic.example.as_deref().map(|input| match input {
        "" => "example: the empty input".to_owned(),
        _ => format!("example: `{}`", input.replace('\n', "\\n")),
    });
    let notes = hidden.iter().chain(&example).chain(&diagnostic.notes);
    let help = diagnostic.help.iter();
    with_excerpts_by_file(group, source, labels)
        .elements(notes.map(|note| Level::NOTE.message(printable(note))))
        .elements(help.map(|help| Level::HELP.message(printable(help))))
}

fn with_excerpts_by_file<'a>(group: Group<'a>, source: &'a Source, labels: &[Label]) -> Group<'a> {
    let mut files: Vec<(&Source, Vec<(usize, Label)>)> = Vec::new();
    for (rank, label) in labels.iter().enumerate() {
        let (file, span) = source.locate(label.span);
        let label = (rank, Label { span, text: label.text.clone() });
        match files.iter_mut().find(|known| std::ptr::eq(known.0, file)) {
            Some(known) => known.1.push(label),
            None => files.push((file, vec![label])),
        }
    }
    files.extend(labels.is_empty().then_some((source, Vec::new())));
    files.into_iter().fold(group, |group, (file, labels)| with_excerpts(group, file, &labels))
}

/// Each label comes with its place among those of the report.
fn with_excerpts<'a>(group: Group<'a>, source: &'a Source, labels: &[(usize, Label)]) -> Group<'a> {
    let labels = labels.iter().map(|(rank, label)| (*rank, label));
    let spans = labels.clone().map(|(_, label)| clamped(source, label.span));
    let Some(all) = spans.reduce(Span::to) else {
        return group.element(Origin::path(&source.name));
    };
    let lines = source.line_around(all.start).to(source.line_around(all.end));
    if lines.end - lines.start <= LONGEST_EXCERPT {
        let annotations = labels.map(|(rank, label)| annotation(source, lines, rank, label));
        let excerpt = excerpt(source, lines).path(&source.name);
        return group.element(excerpt.annotations(annotations));
    }
    labels.fold(group, |group, (rank, label)| {
        let start = source.boundary(label.span.start);
        let (line, column) = source.position(start);
        let whole = source.line_around(start);
        let window = Span::new(
            source.boundary(start.saturating_sub(WINDOW_MARGIN).max(whole.start)),
            source.boundary((start + WINDOW_MARGIN).min(whole.end)),
        );
        group
            .element(Origin::path(&source.name).line(line).char_column(column))
            .element(excerpt(source, window).annotation(annotation(source, window, rank, label)))
    })
}

fn excerpt(source: &Source, window: Span) -> Snippet<'_, Annotation<'_>> {
    // An empty text has no line for a caret to stand under.
    let text = match source.slice(window) {
        "" => " ",
        text => text,
    };
    Snippet::source(text).line_start(source.position(window.start).0)
}

fn annotation<'a>(source: &Source, window: Span, rank: usize, label: &Label) -> Annotation<'a> {
    let kind = match rank {
        0 => AnnotationKind::Primary,
        _ => AnnotationKind::Context,
    };
    let span = clamped(source, label.span);
    let text = (!label.text.is_empty()).then(|| Cow::Owned(printable(&label.text)));
    kind.span(span.start - window.start..span.end.min(window.end) - window.start).label(text)
}

fn clamped(source: &Source, span: Span) -> Span {
    let start = source.boundary(span.start);
    Span::new(start, source.boundary(span.end).max(start))
}

/// Messages quote the spec, whose control characters must not reach a terminal.
fn printable(text: &str) -> String {
    let mut shown = String::new();
    let mut characters = text.chars();
    for character in characters.by_ref().take(LONGEST_TEXT) {
        if character.is_control() && character != '\n' {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown.extend(characters.next().map(|_| '…'));
    shown
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::diagnostic::Code;

    fn at(start: usize, end: usize) -> Diagnostic {
        Diagnostic::new(Code::Conflict, "message").label(Span::new(start, end), "here")
    }

    fn plain(text: &str, diagnostics: &[Diagnostic]) -> String {
        render(&Source::new("a.rtf", text), diagnostics, Colour::Plain)
    }

    #[test]
    fn a_report_with_no_label_names_the_file() {
        let diagnostic = Diagnostic::new(Code::Limit, "message").example("a\nb");
        let text = plain("", &[diagnostic]);
        assert!(text.starts_with("error[limit]: message\n"), "{text}");
        assert!(text.contains("a.rtf") && text.contains("`a\\nb`"), "{text}");
    }

    #[test]
    fn every_span_is_shown_at_its_position() {
        for text in ["", "\n", "é\t⊖\n\nb", "a\n"] {
            for start in 0..text.len() + 2 {
                for end in 0..text.len() + 2 {
                    let (line, column) = Source::new("", text).position(start);
                    let shown = plain(text, &[at(start, end)]);
                    let place = format!("a.rtf:{line}:{column}\n");
                    assert!(shown.contains(&place), "{text:?} {start}..{end}\n{shown}");
                }
            }
        }
    }

    #[test]
    fn a_huge_line_is_cut_and_keeps_its_column() {
        let text = plain(&"é".repeat(1_000_000), &[at(1_000_000, 1_900_000)]);
        assert!(text.contains("a.rtf:1:500001") && text.len() < 1_000, "{text}");
    }

    #[test]
    fn a_flood_of_warnings_does_not_hide_an_error() {
        let mut diagnostics = vec![Diagnostic::new(Code::UnusedRule, "message"); 5_000];
        diagnostics.push(at(0, 1));
        let text = plain("a", &diagnostics);
        assert!(text.contains("error[conflict]") && text.contains("left out: 4901"));
    }
}
