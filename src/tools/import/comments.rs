//! Carries a file's comments to the parts of the spec that they stand beside.

use std::collections::BTreeMap;

use crate::base::diagnostic::Span;

pub struct Notation {
    /// Begins a comment that runs to the end of its line.
    pub line: &'static str,
    pub has_blocks: bool,
}

/// Those that no part of the spec has taken yet, by their offsets. They are written as a spec writes them.
#[derive(Default)]
pub struct Comments {
    left: BTreeMap<usize, Comment>,
}

struct Comment {
    text: String,
    /// Other text stands before it on its line.
    is_trailing: bool,
    is_before_gap: bool,
}

impl Comments {
    /// `quoted` holds the places in which no comment begins.
    pub fn find(text: &str, mut quoted: Vec<Span>, notation: &Notation) -> Self {
        quoted.sort_unstable();
        let mut quoted = quoted.into_iter().peekable();
        let (mut comments, mut at, mut is_trailing) = (Comments::default(), 0, false);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            let (length, written) = if let Some(span) = quoted.next_if(|span| span.start <= at) {
                (span.end.saturating_sub(at), None)
            } else if let Some(line) = rest.strip_prefix(notation.line) {
                let line = line.split('\n').next().unwrap_or_default();
                (notation.line.len() + line.len(), Some(format!("//{}", line.trim_end())))
            } else if notation.has_blocks && rest.starts_with("/*") {
                let length = rest[2..].find("*/").map_or(rest.len(), |inside| inside + "/**/".len());
                (length, Some(rest[..length].to_owned()))
            } else {
                (first.len_utf8(), None)
            };
            match written {
                Some(written) => {
                    let blanks = rest[length..].chars().take_while(|next| next.is_whitespace());
                    let is_before_gap = blanks.filter(|&blank| blank == '\n').count() > 1;
                    comments.left.insert(at, Comment { text: written, is_trailing, is_before_gap });
                }
                None if first == '\n' => is_trailing = false,
                None if first.is_whitespace() => {}
                None => is_trailing = true,
            }
            at += length;
        }
        comments
    }

    /// Takes those in `span`, as lines to put above something. An empty one keeps a gap.
    pub fn above(&mut self, span: Span) -> Vec<String> {
        let lines =
            |comment: Comment| std::iter::once(comment.text).chain(comment.is_before_gap.then(String::new));
        self.take(span).flat_map(lines).collect()
    }

    /// Takes those inside `span`, and those that trail it before `limit`, where the next part begins.
    pub fn beside(&mut self, span: Span, limit: usize) -> Vec<String> {
        let later = self.left.range(span.end..limit.max(span.end));
        let on_its_line = later.take_while(|(_, comment)| comment.is_trailing).last();
        let end = on_its_line.map_or(span.end, |(&at, _)| at + 1);
        self.take(Span::new(span.start, end)).map(|comment| comment.text).collect()
    }

    pub fn split_off_before(&mut self, offset: usize) -> Comments {
        let later = self.left.split_off(&offset);
        Comments { left: std::mem::replace(&mut self.left, later) }
    }

    fn take(&mut self, span: Span) -> impl Iterator<Item = Comment> {
        let offsets: Vec<usize> =
            self.left.range(span.start..span.end.max(span.start)).map(|(&at, _)| at).collect();
        offsets.into_iter().filter_map(|at| self.left.remove(&at))
    }
}
