//! Lays out the items of a file.

use std::fmt::Write;

/// The columns that the rows of a table may fill.
const WIDTH: usize = 100;

pub enum Item {
    /// Rust in any layout, which prettyplease lays out.
    Code(String),
    /// Lines that are laid out already.
    Lines(String),
    /// What stands before the opening brace and behind the closing one, and the items between.
    Block(String, Vec<Item>, &'static str),
}

impl Item {
    pub fn block(head: impl Into<String>, items: Vec<Item>) -> Option<Item> {
        (!items.is_empty()).then(|| Item::Block(head.into(), items, ""))
    }

    /// An array with as many rows on a line as fit. prettyplease would give each row many lines.
    pub fn table(head: &str, rows: impl IntoIterator<Item = String>) -> Item {
        let (mut text, mut line) = (format!("{head} = &[\n"), String::new());
        for row in rows {
            if !line.is_empty() && line.len() + row.len() > WIDTH {
                let _ = writeln!(text, "   {}", std::mem::take(&mut line));
            }
            let _ = write!(line, " {row},");
        }
        Item::Lines(if line.is_empty() { format!("{head} = &[];") } else { format!("{text}   {line}\n];") })
    }
}

/// With a blank line between two items.
pub fn items(items: &[Item]) -> syn::Result<String> {
    let texts = items.iter().map(|item| match item {
        Item::Code(code) => Ok(prettyplease::unparse(&syn::parse_str(code)?)),
        Item::Lines(lines) => Ok(format!("{}\n", lines.trim())),
        Item::Block(head, inner, tail) => {
            Ok(format!("{head} {{\n{}}}{tail}\n", indented(&self::items(inner)?)))
        }
    });
    Ok(texts.collect::<syn::Result<Vec<String>>>()?.join("\n"))
}

pub fn indented(text: &str) -> String {
    text.lines().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("    {line}\n") }).collect()
}
