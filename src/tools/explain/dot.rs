//! Writing Graphviz's language.

use std::fmt::Display;

/// In characters. Graphviz refuses a string of over 16,384 bytes, and a label that is very wide.
const LINE_LENGTH: usize = 80;
const MOST_LINES_A_TEXT: usize = 10;

/// A label of up to three texts, in which nothing is an escape or an entity to Graphviz.
pub fn label(texts: &[String]) -> String {
    let escape = |line: &str| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let lines: Vec<String> = texts.iter().flat_map(|text| wrapped(text)).map(escape).collect();
    format!("label=\"{}\"", lines.join("\\n"))
}

/// Broken at spaces where it has any. A last line of `…` stands for what does not fit.
fn wrapped(mut text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    while let Some((limit, _)) = text.char_indices().nth(LINE_LENGTH) {
        let (line, rest) =
            text[..limit].rfind(' ').map_or(text.split_at(limit), |at| (&text[..at], &text[at + 1..]));
        lines.push(line);
        text = if lines.len() < MOST_LINES_A_TEXT { rest } else { "…" };
    }
    lines.push(text);
    lines
}

pub fn cluster(name: impl Display, title: &[String], statements: impl Iterator<Item = String>) -> String {
    let body: String = statements.map(|statement| format!("    {statement};\n")).collect();
    format!("  subgraph cluster_{name} {{\n    {};\n{body}  }}\n", label(title))
}

pub fn digraph(name: &str, shape: &str, clusters: impl Iterator<Item = String>) -> String {
    let clusters: String = clusters.collect();
    format!("digraph {name} {{\n  rankdir=LR;\n  labeljust=l;\n  node [shape={shape}];\n{clusters}}}\n")
}
