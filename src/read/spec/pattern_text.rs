//! Finds where a `/pattern/` ends, and its comments. Whether it is valid is for regex-syntax to say.

use std::ops::Range;

/// The length of the pattern that `text` begins with, slashes included.
pub fn pattern_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('/').filter(|inside| !inside.starts_with(['/', '*']))?;
    Some(Walk::default().run(inside)? + "//".len())
}

/// The comments that the flag `x` allows, in a pattern without its slashes.
pub fn pattern_comments(pattern: &str) -> Vec<Range<usize>> {
    let mut walk = Walk::default();
    walk.run(pattern);
    walk.comments
}

#[derive(Default)]
struct Walk {
    is_verbose: bool,
    /// `is_verbose` outside each open group.
    groups: Vec<bool>,
    classes: usize,
    comments: Vec<Range<usize>>,
}

impl Walk {
    /// The offset of the closing slash. One inside a class is a member, and only `x` allows a line end.
    fn run(&mut self, text: &str) -> Option<usize> {
        let (bytes, mut at) = (text.as_bytes(), 0);
        let mut may_break = false;
        loop {
            match *bytes.get(at)? {
                b'\\' => at += 1,
                b'\n' if !may_break => return None,
                b'#' if self.is_verbose => {
                    let end = at + comment_length(&text[at..]);
                    self.comments.push(at..end);
                    if bytes.get(end) == Some(&b'/') {
                        return Some(end);
                    }
                    at = end;
                }
                b'[' => {
                    self.classes += 1;
                    // A `]` that comes first is a member.
                    at += usize::from(bytes.get(at + 1) == Some(&b'^'));
                    at += usize::from(bytes.get(at + 1) == Some(&b']'));
                }
                b']' => self.classes = self.classes.saturating_sub(1),
                _ if self.classes > 0 => {}
                b'/' => return Some(at),
                b'(' => {
                    at += self.open_group(&text[at..]);
                    may_break |= self.is_verbose;
                }
                b')' => self.is_verbose = self.groups.pop().unwrap_or(self.is_verbose),
                _ => {}
            }
            at += 1;
        }
    }

    /// Gives the length of what follows the `(` and sets flags.
    fn open_group(&mut self, text: &str) -> usize {
        let after_mark = text.strip_prefix("(?").unwrap_or_default();
        let rest = after_mark
            .trim_start_matches(|flag: char| flag.is_ascii_lowercase() || matches!(flag, '-' | 'U' | 'R'));
        let flags = &after_mark[..after_mark.len() - rest.len()];
        if !rest.starts_with(')') {
            self.groups.push(self.is_verbose);
        }
        if !rest.starts_with([')', ':']) {
            return 0;
        }
        let (on, off) = flags.split_once('-').unwrap_or((flags, ""));
        self.is_verbose = (self.is_verbose || on.contains('x')) && !off.contains('x');
        flags.len() + "?)".len()
    }
}

/// A comment runs to the end of its line, or to a slash that the rest of the directive follows.
fn comment_length(text: &str) -> usize {
    let end = text.find('\n').unwrap_or(text.len());
    let line = &text[..end];
    let before_remark = line.rsplit_once("; //").map_or(line, |(before, _)| &line[..=before.len()]);
    let ends_directive = before_remark.trim_end().ends_with(';');
    let closes = |&(at, _): &(usize, &str)| {
        let rest = line[at + 1..].trim_start();
        let is_closer =
            rest.strip_prefix(',').is_some_and(|closer| closer.trim_start().starts_with(['\'', '"']));
        line[at + 1..].starts_with(';')
            || ends_directive
                && (rest.starts_with("->")
                    || is_closer
                    || at + 1 < before_remark.len() && before_remark[at + 1..].trim() == ";")
    };
    line.match_indices('/').find(closes).map_or(end, |(at, _)| at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flag_x_counts_wherever_it_is_set() {
        for (pattern, rest) in [
            ("/(?x) a # either / or\n b/", ";"),
            ("/(?i)(?x) a\n b/", ";"),
            ("/a(?x: b # [\n )#/", " ;"),
            ("/((?x) a)#/", " ; // /\n"),
            ("/(?x) a (?-x)#/", " -> pop\n;"),
            ("/(?x) [a # ] or /\n b]/", ";"),
            ("/(?x) a # + - / ; ,\n/", ";"),
            ("/(?x) a # last/", "; s = A ;"),
            ("/(?x) a # last /", " ; // why"),
            ("/(?x) a # last /", " -> pop;"),
            ("/(?x) (a) # last /", ", '$1');"),
            (r"/(?x) \# [\#/] /", ";"),
        ] {
            assert_eq!(
                pattern_length(&format!("{pattern}{rest}\n%skip /b/;")),
                Some(pattern.len()),
                "{pattern}"
            );
        }
        assert_eq!(pattern_length("/(?s-x) a\n/;"), None);
    }
}
