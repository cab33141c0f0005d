//! The filters of templates. They run while pieces are joined, so that nesting them copies nothing.

use super::*;

#[derive(PartialEq)]
pub(crate) enum Filter {
    #[cfg(not(no_upper))]
    Upper,
    #[cfg(not(no_lower))]
    Lower,
    #[cfg(not(no_trim))]
    Trim,
    #[cfg(not(no_json))]
    Json,
    #[cfg(not(no_xml))]
    Xml,
    #[cfg(not(no_unjson))]
    Unjson,
    #[cfg(not(no_unxml))]
    Unxml,
    #[cfg(not(no_style))]
    Style(Style),
    #[cfg(not(no_strip))]
    Strip(usize, usize),
    #[cfg(not(no_replace))]
    Replace(&'static str, &'static str),
    #[cfg(not(no_indent))]
    Indent(&'static str),
    /// Changes nothing, and only says that its text is one echo.
    #[cfg(not(no_separator))]
    Echo,
}

/// The filters that are under way.
#[derive(Default)]
pub(super) struct Filters {
    /// Each with where its text begins.
    open: Vec<(&'static Filter, usize)>,
    /// The `indent` filters inside the innermost other filter, and those around each other filter.
    #[cfg(not(no_indent))]
    indents: (Indents, Vec<Indents>),
    /// A part of the text that this filter would leave as it is, so that nesting it reads that part once.
    #[cfg(not(no_substitution))]
    clean: Option<(&'static Filter, Range<usize>)>,
}

#[cfg(not(no_indent))]
#[derive(Default)]
struct Indents {
    prefixes: Vec<&'static str>,
    /// How many of them the current line has been given.
    given: usize,
}

#[cfg(not(no_indent))]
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

impl Filters {
    #[inline]
    pub(super) fn add(&mut self, part: Part<&str>, text: &mut String) {
        match part {
            #[cfg(not(no_indent))]
            Part::Text(part) if !self.indents.0.prefixes.is_empty() => self.indents.0.add_to(text, part),
            Part::Text(part) => text.push_str(part),
            #[cfg(not(no_indent))]
            Part::Begin(Filter::Indent(prefix)) if !prefix.contains(['\n', '\r']) => {
                self.indents.0.prefixes.push(prefix)
            }
            Part::Begin(filter) => {
                self.open.push((filter, text.len()));
                #[cfg(not(no_indent))]
                self.indents.1.push(core::mem::take(&mut self.indents.0));
            }
            #[cfg(not(no_indent))]
            Part::Finish(_) if self.indents.0.prefixes.pop().is_some() => {
                self.indents.0.given = self.indents.0.given.min(self.indents.0.prefixes.len());
            }
            Part::Finish(filter) => {
                let start = self.open.pop().map_or(0, |open| open.1);
                #[cfg(not(no_indent))]
                {
                    self.indents.0 = self.indents.1.pop().unwrap_or_default();
                }
                self.apply(filter, text, start);
                #[cfg(not(no_indent))]
                if !self.indents.0.prefixes.is_empty() {
                    let filtered = text.split_off(start);
                    self.indents.0.add_to(text, &filtered);
                    #[cfg(not(no_substitution))]
                    self.clean.take();
                }
            }
        }
    }

    /// Rewrites the text from `start` on.
    fn apply(&mut self, filter: &'static Filter, text: &mut String, start: usize) {
        #[cfg(not(no_substitution))]
        let clean = self
            .clean
            .take()
            .filter(|clean| clean.0 == filter && clean.1.start >= start)
            .map(|clean| clean.1);
        match *filter {
            #[cfg(not(no_upper))]
            Filter::Upper => self.recase(filter, text, start, str::to_uppercase),
            #[cfg(not(no_lower))]
            Filter::Lower => self.recase(filter, text, start, str::to_lowercase),
            #[cfg(not(no_trim))]
            Filter::Trim => keep(text, start, str::trim),
            #[cfg(not(no_strip))]
            Filter::Strip(front, back) => keep(text, start, |text| {
                let mut characters = text.chars();
                characters.by_ref().take(front).for_each(drop);
                characters.by_ref().rev().take(back).for_each(drop);
                characters.as_str()
            }),
            #[cfg(not(no_json))]
            Filter::Json => {
                self.clean = substitute(text, start, clean, "", json).map(|clean| (filter, clean))
            }
            #[cfg(not(no_xml))]
            Filter::Xml => self.clean = substitute(text, start, clean, "", xml).map(|clean| (filter, clean)),
            #[cfg(not(no_unjson))]
            Filter::Unjson => rewrite(text, start, |part| unescaped(part, '\\', json_escape)),
            #[cfg(not(no_unxml))]
            Filter::Unxml => rewrite(text, start, |part| unescaped(part, '&', xml_reference)),
            #[cfg(not(no_style))]
            Filter::Style(style) => rewrite(text, start, |part| styled(part, style)),
            #[cfg(not(no_replace))]
            Filter::Replace(from, to) => {
                self.clean = substitute(text, start, clean, from, |part| part.replace(from, to))
                    .map(|clean| (filter, clean));
            }
            #[cfg(not(no_indent))]
            Filter::Indent(prefix) => {
                let lines = text.split_off(start);
                Indents { prefixes: vec![prefix], given: 0 }.add_to(text, &lines);
            }
            #[cfg(not(no_separator))]
            Filter::Echo => text.truncate(start.max(text.len())),
        }
    }

    #[cfg(not(all(no_upper, no_lower)))]
    fn recase(&self, filter: &Filter, text: &mut String, start: usize, change: fn(&str) -> String) {
        // The filter around this one will do the same.
        let is_idle = self.open.last().is_some_and(|outer| outer.0 == filter);
        #[cfg(not(no_indent))]
        let is_idle = is_idle && self.indents.0.prefixes.is_empty();
        if !is_idle {
            let changed = change(&text[start..]);
            text.replace_range(start.., &changed);
        }
    }
}

#[cfg(not(all(no_unjson, no_unxml, no_style)))]
fn rewrite(text: &mut String, start: usize, change: impl Fn(&str) -> String) {
    let changed = change(&text[start..]);
    text.replace_range(start.., &changed);
}

/// Cuts the text from `start` on down to a part of it.
#[cfg(not(all(no_trim, no_strip)))]
fn keep(text: &mut String, start: usize, part: impl Fn(&str) -> &str) {
    let kept = part(&text[start..]);
    let from = kept.as_ptr() as usize - text.as_ptr() as usize;
    text.truncate(from + kept.len());
    text.drain(start..from);
}

/// Rewrites the text from `start` on, without reading its `clean` part if nothing before that changes. Gives the
/// part that is clean afterwards. What is `sought` may reach into that part from either side.
#[cfg(not(no_substitution))]
fn substitute(
    text: &mut String,
    start: usize,
    clean: Option<Range<usize>>,
    sought: &str,
    rewrite: impl Fn(&str) -> String,
) -> Option<Range<usize>> {
    let reach = sought.len();
    let is_clean = |part: &str| if reach == 0 { rewrite(part) == part } else { !part.contains(sought) };
    let inside = clean.and_then(|clean| {
        let mut bounds =
            (clean.start + reach..=clean.end.checked_sub(reach)?).filter(|&at| text.is_char_boundary(at));
        bounds.next().zip(bounds.next_back())
    });
    let from = inside.filter(|inside| is_clean(&text[start..inside.0])).map_or(start, |inside| inside.1);
    let rewritten = rewrite(&text[from..]);
    text.replace_range(from.., &rewritten);
    // A new match may begin just before what has been rewritten.
    let checked =
        (start..=from.saturating_sub(reach)).rfind(|&at| text.is_char_boundary(at)).unwrap_or(start);
    Some(start..if is_clean(&text[checked..]) { text.len() } else { from }).filter(|clean| !clean.is_empty())
}

#[cfg(not(no_json))]
fn json(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            '\u{8}' => out.push_str("\\b"),
            '\u{c}' => out.push_str("\\f"),
            '\0'..='\u{1f}' => out.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => out.push(character),
        }
    }
    out
}

#[cfg(not(no_xml))]
fn xml(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&apos;"),
            // A reader of XML would turn it into a line feed.
            '\r' => out.push_str("&#13;"),
            '\t' | '\n' => out.push(character),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => out.push('\u{fffd}'),
            _ => out.push(character),
        }
    }
    out
}
