//! Infix expressions: to S-expressions, beside LALRPOP building a tree and printing it, and to that tree.

use std::hint::black_box;

use fastrand::Rng;
use peers::lisp::{Tree, by_ascent, by_table, print};

use crate::baseline::{Both, both};
use crate::corpus::{self, Input};
use crate::race::{Entrant, Race};
use crate::{Experiment, Result};

const ASCENT: &str = "LALRPOP with logos, recursive ascent";
const TABLE: &str = "LALRPOP with logos, table-driven";

pub fn translate() -> Result<Box<dyn Experiment>> {
    race(
        both!(Entrant::writing("rdtgen", |text, out| lisp::translate_into(text, out).is_ok())),
        vec![
            Entrant::writing(ASCENT, |text, out| print(by_ascent(text), out)),
            Entrant::writing(TABLE, |text, out| print(by_table(text), out)),
            Entrant::writing("LALRPOP with its own lexer", peers::lisp::translator()).target(4.0),
        ],
    )
}

/// Dropping the tree is part of the work.
pub fn value() -> Result<Box<dyn Experiment>> {
    let building = |name, parse: fn(&str) -> Option<Vec<Tree<'_>>>| {
        Entrant::silent(name, move |text| black_box(parse(text)).is_some())
            .described(move |text, out| print(parse(text), out))
    };
    race(
        both!(building("rdtgen", |text| lisp_tree::parse(text).ok())),
        vec![building(ASCENT, by_ascent).target(2.0), building(TABLE, by_table).target(2.0)],
    )
}

fn race(rdtgen: Both<Entrant>, peers: Vec<Entrant>) -> Result<Box<dyn Experiment>> {
    let inputs = vec![Input::new("short", program(20_000, 6)), Input::new("long", program(400, 300))];
    Race::between(rdtgen, peers, inputs, || Ok(corpus::damaged(&program(10, 20), 500)))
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
