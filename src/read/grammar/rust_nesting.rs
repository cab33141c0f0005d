//! Keeps Rust code shallow enough for syn, which recurses as it parses, prints and drops.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use crate::read::spec::NESTING_LIMIT;

pub const KEYWORDS: [&str; 36] = [
    "as", "async", "await", "become", "box", "break", "const", "continue", "crate", "dyn", "else", "enum",
    "extern", "false", "fn", "for", "if", "impl", "in", "let", "loop", "match", "mod", "move", "mut", "pub",
    "ref", "return", "static", "struct", "true", "type", "unsafe", "use", "while", "yield",
];

/// syn recurses on operators as well as on brackets: `- - - x`, `a = b = c`, `a + b + c`.
pub const LONGEST_CHAIN: usize = 4 * NESTING_LIMIT;

/// Bounds the depth of the tree that syn would build, from the tokens alone.
pub fn check_nesting(
    tokens: TokenStream,
    brackets: usize,
    links_outside: usize,
) -> Result<(), proc_macro2::Span> {
    let mut chain = Chain::default();
    for token in tokens {
        chain.add(&token);
        let links = links_outside + chain.links;
        match token {
            _ if links > LONGEST_CHAIN => return Err(token.span()),
            TokenTree::Group(group) if brackets == NESTING_LIMIT => return Err(group.span_open()),
            TokenTree::Group(group) => check_nesting(group.stream(), brackets + 1, links)?,
            _ => {}
        }
    }
    Ok(())
}

/// The operators, keywords and brackets since the start of a statement, an item or an element of a list.
#[derive(Default)]
struct Chain {
    links: usize,
    /// A comma inside `<…>` or `|…|` ends nothing.
    open_angles: usize,
    in_closure_head: bool,
    previous: Previous,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Previous {
    #[default]
    Operator,
    /// The first character of an operator such as `=>`.
    Half(char),
    Operand,
    Braces,
}

impl Chain {
    fn add(&mut self, token: &TokenTree) {
        let previous = self.previous;
        self.previous = match token {
            TokenTree::Literal(_) => Previous::Operand,
            TokenTree::Group(group) => {
                self.links += 1;
                match group.delimiter() {
                    Delimiter::Brace => Previous::Braces,
                    _ => Previous::Operand,
                }
            }
            TokenTree::Ident(word) => {
                let word = word.to_string();
                if previous == Previous::Braces && !matches!(&*word, "else" | "as" | "in") {
                    *self = Chain::default();
                }
                if KEYWORDS.contains(&&*word) {
                    self.links += 1;
                    Previous::Operator
                } else {
                    Previous::Operand
                }
            }
            TokenTree::Punct(mark) => {
                self.add_mark(mark.as_char(), previous);
                match mark.spacing() {
                    Spacing::Joint if mark.as_char() != '|' || previous == Previous::Operand => {
                        Previous::Half(mark.as_char())
                    }
                    _ => Previous::Operator,
                }
            }
        };
    }

    fn add_mark(&mut self, mark: char, previous: Previous) {
        self.links += 1;
        match (previous, mark) {
            (_, ';') | (Previous::Half('='), '>') | (Previous::Braces, '#') => {
                *self = Chain::default();
            }
            // Attributes, of which a doc comment has one a line, stand side by side.
            (_, '#') => self.links = self.links.saturating_sub(2),
            (_, ',') if self.open_angles == 0 && !self.in_closure_head => self.links = 0,
            (_, '<') => self.open_angles += 1,
            (Previous::Half('-'), '>') => {}
            (_, '>') => self.open_angles = self.open_angles.saturating_sub(1),
            (_, '|') if self.in_closure_head => self.in_closure_head = false,
            (Previous::Operand | Previous::Half('|'), '|') => {}
            (_, '|') => self.in_closure_head = true,
            _ => {}
        }
    }
}
