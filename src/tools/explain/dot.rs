//! Writing Graphviz's language.

use std::fmt::Display;

/// A label of several lines, in which nothing is an escape or an entity to Graphviz.
pub fn label(lines: &[String]) -> String {
    let escape = |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("label=\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}

pub fn cluster(name: impl Display, title: &[String], statements: impl Iterator<Item = String>) -> String {
    let body: String = statements.map(|statement| format!("    {statement};\n")).collect();
    format!("  subgraph cluster_{name} {{\n    {};\n{body}  }}\n", label(title))
}

pub fn digraph(name: &str, shape: &str, clusters: impl Iterator<Item = String>) -> String {
    let clusters: String = clusters.collect();
    format!("digraph {name} {{\n  rankdir=LR;\n  labeljust=l;\n  node [shape={shape}];\n{clusters}}}\n")
}
