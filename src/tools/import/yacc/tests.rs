//! Random operator grammars, imported and held against the tables that bison reports.

use std::collections::HashMap;
use std::fmt::Write;
use std::process::Command;

use crate::base::diagnostic::{Colour, Source, render};
use crate::tools::import::{Files, Format, import};
use crate::tools::interpret::Interpreter;
use crate::tools::properties::harness::seeds;
use crate::tools::properties::specs::Random;
use crate::translator::compile;

const TOKENS: [&str; 6] = ["'n'", "'+'", "'*'", "'!'", "'('", "')'"];
const END: &str = "$end";

fn grammar(random: &mut Random) -> String {
    let (mut text, mut unlisted) = (String::new(), Vec::from(["'+'", "'*'", "'!'", "'('", "'n'", "LEVEL"]));
    for _ in 0..1 + random.below(4) {
        text += random.pick(&["%left", "%right", "%nonassoc", "%precedence"]);
        for _ in 0..(1 + random.below(2)).min(unlisted.len()).max(1) {
            text += &format!(" {}", unlisted.get(random.below(unlisted.len().max(1))).unwrap_or(&"SPARE"));
            unlisted.retain(|token| !text.contains(token));
        }
        text.push('\n');
        if unlisted.is_empty() {
            break;
        }
    }
    text += "%%\n";
    let rules = &["e", "t", "u"][..1 + random.below(3)];
    for (at, rule) in rules.iter().enumerate() {
        let mut alternatives = vec![rules.get(at + 1).map_or("'n'", |next| next).to_owned()];
        for _ in 0..1 + random.below(4) {
            let shapes =
                ["R T R", "R T R", "T R", "R T", "T R T", "R R", "R T T R", "T {} R", "T", "", "R T R T R"];
            let symbol = |shape: &str, random: &mut Random| match shape {
                "R" => random.pick(rules),
                "T" => random.pick(&TOKENS),
                _ => "{ }",
            };
            let shape = random.pick(&shapes).split_whitespace();
            let mut alternative = Vec::from_iter(shape.map(|shape| symbol(shape, random))).join(" ");
            if random.chance(25) {
                alternative += &format!(" %prec {}", random.pick(&["'+'", "'*'", "'!'", "LEVEL"]));
            }
            alternatives.insert(random.below(alternatives.len() + 1), alternative);
        }
        writeln!(text, "{rule} : {} ;", alternatives.join(" | ")).unwrap();
    }
    text
}

#[derive(Clone, Copy)]
enum Deed {
    Go(usize),
    Reduce(usize),
    Accept,
    Fail,
}

#[derive(Default)]
struct Tables {
    /// The head and the length of each.
    rules: Vec<(String, usize)>,
    states: Vec<HashMap<String, Deed>>,
}

type Stack = Vec<(usize, String)>;

impl Tables {
    fn of(grammar: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("g.y"), grammar).unwrap();
        let mut bison = Command::new("bison");
        bison
            .args(["-Flr.type=ielr", "-Wnone", "--report=state", "g.y"])
            .env("LC_ALL", "C")
            .current_dir(&folder);
        assert!(bison.status().unwrap().success(), "{grammar}");
        let report = std::fs::read_to_string(folder.path().join("g.output")).unwrap();
        let (mut tables, mut section) = (Tables::default(), "");
        for line in report.lines() {
            let words = Vec::from_iter(line.split_whitespace());
            let length = |body: &[&str]| body.iter().filter(|&&word| word != "%empty" && word != "ε").count();
            let deed = match (section, &words[..]) {
                (_, ["State", _]) => {
                    tables.states.push(HashMap::new());
                    section = "State";
                    continue;
                }
                _ if line.starts_with(char::is_alphabetic) => {
                    section = line;
                    continue;
                }
                ("Grammar", [_, head, body @ ..]) => {
                    let head = head
                        .strip_suffix(':')
                        .map_or_else(|| tables.rules.last().unwrap().0.clone(), str::to_owned);
                    tables.rules.push((head, length(body)));
                    continue;
                }
                ("State", [.., "go", "to", "state", number]) => Deed::Go(number.parse().unwrap()),
                ("State", [_, "reduce", "using", "rule", number, _]) => Deed::Reduce(number.parse().unwrap()),
                ("State", [_, "accept"]) => Deed::Accept,
                ("State", [_, "error", "(nonassociative)"]) => Deed::Fail,
                _ => continue,
            };
            tables.states.last_mut().unwrap().insert(words[0].to_owned(), deed);
        }
        tables
    }

    /// The stack behind the token. `None` also where bison would reduce for ever.
    fn after(&self, mut stack: Stack, token: &str) -> Option<Stack> {
        for _ in 0..200 {
            let state = &self.states[stack.last()?.0];
            match *state.get(token).or(state.get("$default"))? {
                Deed::Go(to) => {
                    stack.push((to, token.replace(END, "")));
                    return Some(stack);
                }
                Deed::Reduce(rule) => {
                    let (head, length) = &self.rules[rule];
                    let inside = String::from_iter(
                        stack.split_off(stack.len() - length).into_iter().map(|part| part.1),
                    );
                    let Deed::Go(to) = self.states[stack.last()?.0][head] else { return None };
                    stack.push((to, if inside.is_empty() { inside } else { format!("{head}[{inside}]") }));
                }
                Deed::Accept | Deed::Fail => return None,
            }
        }
        None
    }
}

fn shape(interpreter: &Interpreter, input: &str) -> String {
    let (tree, mut shown) = (interpreter.parse_tree(input).0, String::new());
    let mut open = vec![Some(tree.root())].into_iter().filter(|_| !input.is_empty()).collect::<Vec<_>>();
    while let Some(next) = open.pop() {
        match next {
            None => shown.push(']'),
            Some(node) if node.children().len() == 0 => shown += node.name(),
            Some(node) => {
                shown.extend([node.name(), "["]);
                open.push(None);
                open.extend(node.children().rev().map(Some));
            }
        }
    }
    shown
}

/// Walks through bison's tables at random, and at each place holds the tree or the error against the import's.
#[test]
#[ignore = "needs bison"]
fn random_operator_grammars_reduce_as_under_bison() {
    let mut trees = 0;
    for seed in seeds(300) {
        let random = &mut Random::new(seed);
        let (grammar, mut files) = (grammar(random), Files::default());
        files.supply("g.y", &grammar);
        let source = Source::new("g.rtf", import(Format::Yacc, &mut files, None).expect(&grammar));
        // The import says where it cannot keep the order of two reductions.
        if source.text.contains("yacc reduces this alternative") {
            continue;
        }
        let outcome = compile(&source);
        let translator = outcome
            .result
            .unwrap_or_else(|| panic!("{}", render(&source, &outcome.diagnostics, Colour::Plain)));
        let (interpreter, tables) = (Interpreter::new(&translator), Tables::of(&grammar));
        for _ in 0..12 {
            let (mut stack, mut input) = (vec![(0, String::new())], String::new());
            for _ in 0..10 {
                let about = format!("seed {seed} on {input:?}\n{grammar}");
                let mut expected = Vec::from_iter(
                    TOKENS.into_iter().filter(|token| tables.after(stack.clone(), token).is_some()),
                );
                expected.sort_unstable();
                let (next, whole) = (
                    expected.get(random.below(expected.len().max(1))).copied(),
                    tables.after(stack.clone(), END),
                );
                assert_eq!(interpreter.validate(&input).is_ok(), whole.is_some(), "{about}");
                if let Some(whole) = whole {
                    assert_eq!(shape(&interpreter, &input), whole[1].1, "{about}");
                    expected.push("end of input");
                    trees += 1;
                }
                let error = interpreter.validate(&format!("{input}#")).unwrap_err();
                assert_eq!((error.span().start, error.expected()), (input.len(), &expected[..]), "{about}");
                let Some(next) = next else { break };
                (stack, input) = (tables.after(stack, next).unwrap(), input + &next[1..2]);
            }
        }
    }
    assert!(trees > 3000, "{trees}");
}
