//! The filters of templates. They run while pieces are joined, so that nesting them copies nothing.

use super::*;

#[derive(PartialEq)]
pub(crate) enum Filter {
    Upper,
    Lower,
    Trim,
    Json,
    Xml,
    Strip(usize, usize),
    Replace(&'static str, &'static str),
    Indent(&'static str),
}

#[derive(Default)]
pub(crate) struct Filters {
    /// The prefixes of the `indent` filters inside the innermost other filter.
    indents: Indents,
    /// The other filters: where each one's text begins, and the indents around it.
    open: Vec<(&'static dyn core::any::Any, usize, Indents)>,
    /// A part of the text that this filter would leave as it is, so that nesting it reads that part once.
    clean: Option<(&'static dyn core::any::Any, Range<usize>)>,
}

#[derive(Default)]
struct Indents {
    prefixes: Vec<&'static str>,
    /// How many of them the current line has been given.
    given: usize,
}

impl Joined {
    #[inline]
    pub(crate) fn add(&mut self, text: &str) {
        if self.filters.indents.prefixes.is_empty() {
            self.text.push_str(text);
        } else {
            self.filters.indents.add_to(&mut self.text, text);
        }
    }
}

impl Indents {
    fn add_to(&mut self, out: &mut String, text: &str) {
        for line in text.split_inclusive('\n') {
            let content = line.trim_start_matches(['\r', '\n']);
            out.push_str(&line[..line.len() - content.len()]);
            if !content.is_empty() {
                out.extend(self.prefixes[self.given..].iter().copied());
                self.given = self.prefixes.len();
            }
            out.push_str(content);
            if line.ends_with('\n') {
                self.given = 0;
            }
        }
    }
}

impl Rewrite for Filter {
    fn begin(&'static self, joined: &mut Joined) {
        let filters = &mut joined.filters;
        match self {
            Filter::Indent(prefix) if !prefix.contains(['\n', '\r']) => filters.indents.prefixes.push(prefix),
            _ => filters.open.push((self, joined.text.len(), core::mem::take(&mut filters.indents))),
        }
    }

    fn finish(&self, joined: &mut Joined) {
        let filters = &mut joined.filters;
        if filters.indents.prefixes.pop().is_some() {
            filters.indents.given = filters.indents.given.min(filters.indents.prefixes.len());
            return;
        }
        let Some((own, start, indents)) = filters.open.pop() else { return };
        filters.indents = indents;
        let outer = filters.open.last().and_then(|outer| outer.0.downcast_ref::<Filter>());
        let unindented = filters.indents.prefixes.is_empty();
        let clean = filters
            .clean
            .take()
            .filter(|clean| clean.0.downcast_ref() == Some(self) && clean.1.start >= start);
        let text = &joined.text[start..];
        let kept = match *self {
            // The filter around this one will do the same.
            Filter::Upper | Filter::Lower if unindented && outer == Some(self) => return,
            Filter::Trim => text.trim(),
            Filter::Strip(front, back) => {
                let mut characters = text.chars();
                characters.by_ref().take(front).for_each(drop);
                characters.by_ref().rev().take(back).for_each(drop);
                characters.as_str()
            }
            Filter::Json | Filter::Xml | Filter::Replace(..) if unindented => {
                let clean = self.rewrite_around(&mut joined.text, start, clean.map(|clean| clean.1));
                filters.clean = clean.map(|clean| (own, clean));
                return;
            }
            _ => {
                let rewritten = self.rewritten(text);
                joined.text.truncate(start);
                return joined.add(&rewritten);
            }
        };
        let from = kept.as_ptr() as usize - joined.text.as_ptr() as usize;
        joined.text.truncate(from + kept.len());
        joined.text.drain(start..from);
        if !unindented {
            let kept = joined.text.split_off(start);
            joined.add(&kept);
        }
    }
}

impl Filter {
    /// Rewrites the text from `start` on, without reading its `clean` part if nothing before that changes.
    /// Gives the part that is clean afterwards.
    fn rewrite_around(
        &self,
        text: &mut String,
        start: usize,
        clean: Option<Range<usize>>,
    ) -> Option<Range<usize>> {
        // What `replace` looks for may reach into the clean part from either side.
        let reach = if let Filter::Replace(from, _) = self { from.len() } else { 0 };
        let is_clean = |part: &str| {
            self.rewritten(part) == part && !matches!(self, Filter::Replace(from, _) if part.contains(from))
        };
        let inside = clean.and_then(|clean| {
            let mut bounds =
                (clean.start + reach..=clean.end.checked_sub(reach)?).filter(|&at| text.is_char_boundary(at));
            bounds.next().zip(bounds.next_back())
        });
        let from = inside.filter(|inside| is_clean(&text[start..inside.0])).map_or(start, |inside| inside.1);
        let rewritten = self.rewritten(&text[from..]);
        text.truncate(from);
        text.push_str(&rewritten);
        // A new match may begin just before what has been rewritten.
        let checked =
            (start..=from.saturating_sub(reach)).rfind(|&at| text.is_char_boundary(at)).unwrap_or(start);
        Some(start..if is_clean(&text[checked..]) { text.len() } else { from })
            .filter(|clean| !clean.is_empty())
    }

    fn rewritten(&self, text: &str) -> String {
        let mut out = String::with_capacity(text.len());
        match *self {
            Filter::Upper => return text.to_uppercase(),
            Filter::Lower => return text.to_lowercase(),
            Filter::Replace(from, to) => return text.replace(from, to),
            Filter::Indent(prefix) => Indents { prefixes: vec![prefix], given: 0 }.add_to(&mut out, text),
            _ => text.chars().for_each(|character| self.escape(character, &mut out)),
        }
        out
    }

    fn escape(&self, character: char, out: &mut String) {
        out.push_str(match (self, character) {
            (Filter::Json, '"') => "\\\"",
            (Filter::Json, '\\') => "\\\\",
            (Filter::Json, '\n') => "\\n",
            (Filter::Json, '\r') => "\\r",
            (Filter::Json, '\t') => "\\t",
            (Filter::Json, '\u{8}') => "\\b",
            (Filter::Json, '\u{c}') => "\\f",
            (Filter::Json, '\0'..='\u{1f}') => {
                return out.push_str(&format!("\\u{:04x}", u32::from(character)));
            }
            (Filter::Xml, '&') => "&amp;",
            (Filter::Xml, '<') => "&lt;",
            (Filter::Xml, '>') => "&gt;",
            (Filter::Xml, '"') => "&quot;",
            (Filter::Xml, '\'') => "&apos;",
            _ => return out.push(character),
        });
    }
}
