//! The words of Rust code that can be variables. It goes by tokens, so it takes macros and unfinished code too.
//!
//! A variable of the code's own that hides a label is among them. To rename both keeps the meaning.

use std::ops::Range;

use super::Form;
use crate::read::spec::{Piece, next_piece};

const KEYWORDS: &str = "_ Self abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";
/// Their strings are no format strings.
const PLAIN_MACROS: [&str; 5] = ["concat", "json", "matches", "stringify", "vec"];
/// The types whose names a label is likely to have.
const PRIMITIVES: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize str u8 u16 u32 u64 u128 usize";

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    Plain,
    Fields,
    /// Its format string is the first string behind so many commas.
    Macro(usize),
}

/// What decides whether a `{` behind a name opens the fields of a struct.
#[derive(Clone, Copy, PartialEq)]
enum Heading {
    None,
    /// That of `if let` or `for`.
    Pattern,
    /// The next `{` opens a block.
    Condition,
}

pub fn is_rust_keyword(word: &str) -> bool {
    KEYWORDS.split_ascii_whitespace().any(|keyword| keyword == word)
}

pub fn variables(code: &str) -> Vec<(Range<usize>, Form)> {
    let (mut pieces, mut at) = (Vec::new(), 0);
    while let Some((piece, length)) = next_piece(&code[at..]) {
        pieces.extend((piece != Piece::Blank).then_some((piece, at..at + length)));
        at += length;
    }
    let (mut found, mut around, mut inside) = (Vec::new(), Vec::new(), (Bracket::Plain, Heading::None));
    for (index, (piece, range)) in pieces.iter().cloned().enumerate() {
        let near = |step| index.checked_add_signed(step).and_then(|at| pieces.get(at));
        let [earlier, before, this, next, later] =
            [-2, -1, 0, 1, 2].map(|step| near(step).map_or("", |near| &code[near.1.clone()]));
        inside.1 = match (inside.1, before, this) {
            (_, _, "if" | "while" | "match") | (_, "-", ">") | (Heading::Pattern, _, "=" | "in") => {
                Heading::Condition
            }
            (Heading::Condition, _, "let") | (_, _, "for") => Heading::Pattern,
            (_, "=", ">") | (_, _, ";") => Heading::None,
            (heading, ..) => heading,
        };
        match piece {
            Piece::Mark('(' | '[' | '{') => {
                let is_block = this == "{" && inside.1 == Heading::Condition;
                let is_name = |word: &str| word.starts_with(char::is_alphabetic) && !is_rust_keyword(word);
                let bracket = match before {
                    "!" if is_name(earlier) && !PLAIN_MACROS.contains(&earlier) => {
                        Bracket::Macro(arguments_before_format(earlier))
                    }
                    _ if this != "{" || is_block => Bracket::Plain,
                    ">" if earlier != "=" => Bracket::Fields,
                    _ if before.starts_with(char::is_uppercase) => Bracket::Fields,
                    _ => Bracket::Plain,
                };
                around.push((inside.0, if is_block { Heading::None } else { inside.1 }));
                inside = (bracket, Heading::None);
            }
            Piece::Mark(')' | ']' | '}') => inside = around.pop().unwrap_or(inside),
            Piece::Mark(',') => {
                if let Bracket::Macro(commas) = &mut inside.0 {
                    *commas = commas.saturating_sub(1);
                }
            }
            Piece::Quoted if inside.0 == Bracket::Macro(0) && this.ends_with(['"', '#']) => {
                inside.0 = Bracket::Plain;
                let moved =
                    |name: Range<usize>| (range.start + name.start..range.start + name.end, Form::Rust);
                found.extend(in_format_string(this).into_iter().map(moved));
            }
            Piece::Word => {
                let begins_field = inside.0 == Bracket::Fields && matches!(before, "{" | ",");
                let is_member = before == "." && earlier != "." || begins_field && next == ":";
                let is_path = [earlier, before] == [":"; 2] || [next, later] == [":"; 2];
                let is_macro = next == "!" && later != "=";
                let is_prefix = code[range.end..].starts_with(['"', '\'', '#']);
                let is_type = PRIMITIVES.split(' ').any(|primitive| primitive == this)
                    && match [earlier, before] {
                        [_, "as"] | ["-", ">"] => true,
                        [outer, "<"] => outer == ":" || outer.starts_with(char::is_uppercase),
                        [_, ":"] | [":" | "<", "&"] => inside.0 != Bracket::Fields,
                        _ => false,
                    };
                let form =
                    if begins_field && matches!(next, "," | "}") { Form::Shorthand } else { Form::Rust };
                found.extend(
                    (!is_member && !is_path && !is_macro && !is_prefix && !is_type).then_some((range, form)),
                );
            }
            _ => {}
        }
    }
    found
}

fn arguments_before_format(name: &str) -> usize {
    match name.trim_start_matches("debug_") {
        "assert_eq" | "assert_ne" => 2,
        "assert" | "ensure" | "write" | "writeln" => 1,
        _ => 0,
    }
}

/// `name` in `{name}`, `{name:?}` and `{:name$}`.
fn in_format_string(string: &str) -> Vec<Range<usize>> {
    let is_break = |character: char| !character.is_alphanumeric() && character != '_';
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(open) = string[at..].find('{').map(|distance| at + distance) {
        at = open + 1;
        if string[at..].starts_with('{') {
            at += 1;
        } else if !string[..open].ends_with("\\u") {
            let inside = string[at..].split(['{', '}']).next().unwrap_or_default();
            found.push(at..at + inside.find(is_break).unwrap_or(inside.len()));
            for (end, _) in inside.match_indices('$') {
                let name = inside[..end].rsplit(is_break).next().unwrap_or_default();
                found.push(at + end - name.trim_start_matches('0').len()..at + end);
            }
        }
    }
    found.dedup();
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_variables_are_found() {
        for (code, expected) in [
            (
                "{ a.a + a::a + a!(a) + (0..a) + (a != 'a') /* a */ }",
                "{ V.a + a::a + a!(V) + (0..V) + (V != 'a') /* a */ }",
            ),
            ("{ S { a, b: a } T { a: a } Self { b, a } }", "{ S { F, b: V } T { a: V } Self { b, F } }"),
            ("{ if b == K::N { a } else { S { a } } }", "{ if b == K::N { V } else { S { F } } }"),
            ("{ P::<u8> { a } }", "{ P::<u8> { F } }"),
            (
                r#"{ f!("{}{a}", "{a}"); assert_ne!(a, "{a}", "{a}") }"#,
                r#"{ f!("{}{V}", "{a}"); assert_ne!(V, "{a}", "{V}") }"#,
            ),
            ("{ if let S { a } = N { a } }", "{ if let S { F } = N { V } }"),
            ("{ match N { S { a } if N => T { a }, } }", "{ match N { S { F } if N => T { F }, } }"),
            (
                r#"{ f("{a}"); w!(o, "{a} {{a}} {a:?} {:>a$} \u{a}") }"#,
                r#"{ f("{a}"); w!(o, "{V} {{a}} {V:?} {:>V$} \u{a}") }"#,
            ),
        ] {
            let mut marked = code.to_owned();
            for (range, form) in variables(code).into_iter().filter(|found| &code[found.0.clone()] == "a") {
                marked.replace_range(range, if form == Form::Shorthand { "F" } else { "V" });
            }
            assert_eq!(marked, expected);
        }
    }
}
