//! Reordering: infix to S-expressions, beside LALRPOP building a tree and printing it.

use fastrand::Rng;

use crate::baseline::both;
use crate::corpus::{self, Input};
use crate::race::{Entrant, Race};
use crate::{Experiment, Result};

pub fn translate() -> Result<Box<dyn Experiment>> {
    Race::between(
        both!(Entrant::writing("rdtgen", |text, out| lisp::translate_into(text, out).is_ok())),
        vec![
            Entrant::writing("LALRPOP with logos, recursive ascent", peers::lisp::by_ascent),
            Entrant::writing("LALRPOP with logos, table-driven", peers::lisp::by_table),
            Entrant::writing("LALRPOP with its own lexer", peers::lisp::translator()).target(4.0),
        ],
        vec![Input::new("short", program(20_000, 6)), Input::new("long", program(400, 300))],
        || Ok(corpus::damaged(&program(10, 20), 500)),
    )
}

fn program(statements: usize, atoms: usize) -> String {
    let mut random = Rng::with_seed(0);
    let statement =
        |number| format!("v{} = {}", number % 100, expression(random.usize(1..2 * atoms), &mut random));
    (0..statements).map(statement).collect::<Vec<_>>().join(";\n")
}

/// Comparisons do not chain, so each is in parentheses.
fn expression(atoms: usize, random: &mut Rng) -> String {
    let shape = random.u8(..9);
    let mut one_of = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    if atoms == 1 {
        let prefix = one_of(&["", "", "", "", "", "", "-", "!"]);
        return format!(
            "{prefix}{}",
            one_of(&["x", "i", "count", "total_price", "rate", "1", "42", "3.14159"])
        );
    }
    let (before, operator, after) = match shape {
        0 => ("(", one_of(&[" + ", " - ", " || ", " = "]), ")"),
        1 => ("(", one_of(&[" == ", " != ", " < ", " <= ", " > ", " >= "]), ")"),
        2 => (one_of(&["max(", "f(", "curry(f)("]), ", ", ")"),
        _ => (
            "",
            one_of(&[" + ", " + ", " - ", " * ", " * ", " / ", " % ", " ^ ", " << ", " >> ", " && ", " || "]),
            "",
        ),
    };
    let left = random.usize(1..atoms);
    let operands = [left, atoms - left].map(|atoms| expression(atoms, random));
    format!("{before}{}{after}", operands.join(operator))
}
