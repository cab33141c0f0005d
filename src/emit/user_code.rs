//! The spec's own Rust, which goes into the file as it was written, comments and all.

use proc_macro2::{TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::{Item, UseTree};

use super::names::printable;
use crate::base::diagnostic::{Source, Span};
use crate::base::order::Gather;
use crate::read::grammar::{CodeId, Grammar};

/// Stands for a piece of code while the file is formatted. No other text can hold it, since strings and
/// comments from the spec are written with their invisible characters escaped.
const MARKER: &str = "CODE\u{200d}_";

pub fn marker(code: CodeId) -> String {
    format!("{MARKER}{}", code.0)
}

/// `calc.rtf:12`. The folder is left out, so that the file is the same wherever it is made.
pub fn origin(source: &Source, offset: usize) -> String {
    let file = source.file_at(offset).rsplit(['/', '\\']).next().unwrap_or_default();
    format!("{}:{}", printable(file), source.position(offset).0)
}

/// Puts the code in place of the markers.
pub fn splice(text: &str, grammar: &Grammar, source: &Source) -> String {
    let mut parts = text.split(MARKER);
    let mut whole = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let digits = part.bytes().take_while(u8::is_ascii_digit).count();
        let code = part[..digits].parse().ok().and_then(|number| grammar.code.get(CodeId(number).0 as usize));
        if let Some(block) = code.map(|code| &code.block) {
            let line = whole.rsplit('\n').next().unwrap_or_default();
            let margin = " ".repeat(line.len() - line.trim_start().len());
            whole +=
                &format!("/* {} */ {}", origin(source, block.span.start), reindented(&block.text, &margin));
        }
        whole += &part[digits..];
    }
    whole
}

/// Moves the later lines to the margin, unless a string spans lines and would change.
fn reindented(code: &str, margin: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let least = code.lines().skip(1).filter(|line| !line.trim().is_empty()).map(indent).min();
    let Some(least) = least.filter(|_| code.parse().is_ok_and(|tokens| !has_long_literal(tokens))) else {
        return code.to_owned();
    };
    let moved = |(at, line): (usize, &str)| match at {
        0 => line.trim_end().to_owned(),
        _ => format!("{margin}{}", line.get(least..).unwrap_or_default()).trim_end().to_owned(),
    };
    code.lines().enumerate().map(moved).into_list().join("\n")
}

fn has_long_literal(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => has_long_literal(group.stream()),
        TokenTree::Literal(literal) => literal.to_string().contains('\n'),
        _ => false,
    })
}

/// The items of the `%rust` blocks.
#[derive(Default)]
pub struct Items {
    pub text: String,
    /// What they define or import by name.
    pub names: Vec<String>,
    pub macros: Vec<String>,
    pub has_glob: bool,
    /// Their inner attributes, as outer ones. They hold for all of the spec's Rust.
    pub attributes: String,
}

impl Items {
    pub fn of(grammar: &Grammar, source: &Source) -> Self {
        let attributes = grammar
            .rust_attributes
            .iter()
            .map(|attribute| format!("#[{}]\n", attribute.text.trim()))
            .collect();
        let mut items = Items { attributes, ..Items::default() };
        for block in &grammar.rust_items {
            let Ok(file) = syn::parse_str::<syn::File>(&block.text) else { continue };
            let inside = source
                .slice(block.span)
                .find(&block.text)
                .map_or(block.span, |at| Span::new(block.span.start + at, block.span.end));
            let mut end = file.attrs.last().map_or(0, |last| last.span().byte_range().end);
            for item in &file.items {
                let range = item.span().byte_range();
                let (comments, code) =
                    (comments(&block.text[end..range.start]), reindented(&block.text[range.clone()], ""));
                // rustfmt would otherwise want the user's items its own way.
                let (origin, attributes) = (origin(source, inside.start + range.start), &items.attributes);
                items.text += &format!("\n{comments}// {origin}\n#[rustfmt::skip]\n{attributes}{code}\n");
                items.note_names(item);
                end = range.end;
            }
            items.text += &comments(&block.text[end..]);
        }
        items
    }

    fn note_names(&mut self, item: &Item) {
        let name = match item {
            Item::Use(import) => return self.note_imports(&import.tree),
            Item::Macro(item) => return self.macros.extend(item.ident.as_ref().map(ToString::to_string)),
            Item::Const(item) => &item.ident,
            Item::Enum(item) => &item.ident,
            Item::Fn(item) => &item.sig.ident,
            Item::Mod(item) => &item.ident,
            Item::Static(item) => &item.ident,
            Item::Struct(item) => &item.ident,
            Item::Trait(item) => &item.ident,
            Item::Type(item) => &item.ident,
            Item::Union(item) => &item.ident,
            _ => return,
        };
        self.names.push(name.to_string());
    }

    fn note_imports(&mut self, tree: &UseTree) {
        match tree {
            UseTree::Path(path) => self.note_imports(&path.tree),
            UseTree::Name(name) => self.names.push(name.ident.to_string()),
            UseTree::Rename(rename) => self.names.push(rename.rename.to_string()),
            UseTree::Glob(_) => self.has_glob = true,
            UseTree::Group(group) => group.items.iter().for_each(|inner| self.note_imports(inner)),
        }
    }
}

/// What stands between two items, as line comments: rustfmt leaves those alone, and none can become a doc comment.
fn comments(between: &str) -> String {
    let lines = between.lines().map(str::trim).filter(|line| !line.is_empty());
    let is_plain =
        |line: &str| line.starts_with("//") && !line.starts_with("///") && !line.starts_with("//!");
    lines.map(|line| if is_plain(line) { format!("{line}\n") } else { format!("// {line}\n") }).collect()
}
