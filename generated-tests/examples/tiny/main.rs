//! A front end for `specs/tiny.rtf`: a REPL that asks for more lines, reports all errors at once, and lints.
//!
//! Run it with `cargo run -p generated-tests --example tiny`.

mod evaluate;
mod lint;

use std::io::{self, BufRead, Write};

use bumpalo::Bump;
use evaluate::Variables;
use generated_tests::tiny;

fn main() -> io::Result<()> {
    converse(io::stdin().lock(), &mut io::stdout())
}

fn converse(lines: impl BufRead, out: &mut impl Write) -> io::Result<()> {
    let (mut lines, mut variables, mut text) = (lines.lines(), Variables::new(), String::new());
    loop {
        write!(out, "{}", if text.is_empty() { "> " } else { "| " })?;
        out.flush()?;
        let Some(line) = lines.next() else { return Ok(()) };
        text += &(line? + "\n");

        let arena = Bump::new();
        let (program, errors) = tiny::parse_all(&text, &mut &arena);
        if errors.first().is_some_and(tiny::Error::is_incomplete) {
            continue;
        }
        for error in &errors {
            writeln!(out, "{}", error.render("input", &text))?;
        }
        for warning in lint::warnings(&tiny::parse_tree(&text, &mut &arena).0) {
            writeln!(out, "{warning}")?;
        }
        for line in evaluate::run(&program.unwrap_or_default(), &text, &mut variables) {
            writeln!(out, "{line}")?;
        }
        text.clear();
    }
}

#[test]
fn a_conversation() {
    let typed = "let a = (1 +\n2) * 3; /* on\n*/ print a, a < 5;\nlet = 1; print 99999999999999999999; print a / 0;\n\
        if a { } else { print a - a; }\n";
    let mut shown = Vec::new();
    converse(typed.as_bytes(), &mut shown).unwrap();
    let expected = "\
> | | 9 0
> input:1:5: expected a name, found '='
    let = 1; print 99999999999999999999; print a / 0;
        ^
input:1:16: this number does not fit into 64 bits
    let = 1; print 99999999999999999999; print a / 0;
                   ^
`a / 0` has no value
> 1:6: warning: this block is empty
1:23: warning: both sides of `-` are the same
> ";
    assert_eq!(String::from_utf8(shown).unwrap(), expected);
}
