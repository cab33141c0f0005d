//! A worker for the parser that its first argument names. Each builds its tree and drops it.

#[path = "../../workers/serve.rs"]
mod serve;

use std::error::Error;
use std::hint::black_box;

use serve::serve;
use sqlparser::dialect::SQLiteDialect;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let language = match arguments.next().as_deref() {
        Some("ruff") => {
            return serve(arguments, |text| black_box(ruff_python_parser::parse_module(text)).is_ok());
        }
        Some("sqlparser") => {
            let parse = |text: &str| sqlparser::parser::Parser::parse_sql(&SQLiteDialect {}, text);
            return serve(arguments, |text| black_box(parse(text)).is_ok());
        }
        Some("tree-sitter-java") => tree_sitter_java::LANGUAGE,
        Some("tree-sitter-python") => tree_sitter_python::LANGUAGE,
        other => return Err(format!("no parser is called {other:?}").into()),
    };
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&language.into())?;
    serve(arguments, |text| parser.parse(text, None).is_some_and(|tree| !tree.root_node().has_error()))
}
