//! Operators bind as they would under yacc.

use std::cmp::Ordering;

use super::harness::{Case, seeds};
use super::specs::Random;
use crate::tools::interpret::Interpreter;

#[derive(Clone, Copy, PartialEq)]
enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

#[derive(Clone, Copy)]
struct Operator {
    sign: char,
    fixity: Fixity,
    level: usize,
}

struct Table {
    associativities: Vec<&'static str>,
    operators: Vec<Operator>,
}

impl Table {
    /// A sign may be a prefix operator as well as one of the others, as minus is.
    fn new(random: &mut Random) -> Self {
        let levels = 1 + random.below(4);
        let associativities = (0..levels).map(|_| random.pick(&["left", "right", "nonassoc"])).collect();
        let mut operators = Vec::new();
        for sign in "+-*^<".chars() {
            let fixities = [random.pick(&[Fixity::Infix, Fixity::Infix, Fixity::Postfix]), Fixity::Prefix];
            for &fixity in &fixities[random.pick(&[0..1, 0..1, 0..2, 1..2])] {
                operators.push(Operator { sign, fixity, level: random.below(levels) });
            }
        }
        Table { associativities, operators }
    }

    fn spec(&self, random: &mut Random) -> String {
        let mut spec = format!("%lookahead {};\n", 1 + random.below(2));
        for (level, associativity) in self.associativities.iter().enumerate() {
            let listed =
                self.operators.iter().filter(|each| each.level == level && each.fixity != Fixity::Prefix);
            let signs: String = listed.map(|operator| format!(" '{}'", operator.sign)).collect();
            spec += &format!("%{associativity} L{level}{signs};\n");
        }
        spec += "e = @'n' | '(' e ')'";
        for &Operator { sign, fixity, level } in &self.operators {
            spec += &match fixity {
                Fixity::Prefix => format!(" | [<] @'{sign}' e [>] %prec L{level}"),
                Fixity::Infix => format!(" | [<] e @'{sign}' e [>]"),
                Fixity::Postfix => format!(" | [<] e @'{sign}' [>]"),
            };
        }
        spec + " ;"
    }

    fn input(&self, random: &mut Random) -> String {
        let mut input = String::from("n");
        for _ in 0..random.below(7) {
            let Operator { sign, fixity, .. } = random.pick(&self.operators);
            let at = random.pick(&Vec::from_iter(input.match_indices('n').map(|(at, _)| at)));
            let grown = match fixity {
                Fixity::Prefix => format!("{sign}n"),
                Fixity::Infix => format!("n{sign}n"),
                Fixity::Postfix => format!("n{sign}"),
            };
            input.replace_range(at..=at, &if random.chance(15) { format!("({grown})") } else { grown });
        }
        input
    }

    /// Shifts and reduces on two stacks, where `None` is an open bracket. Fails at a non-associative operator.
    fn translate(&self, input: &str) -> Result<String, usize> {
        let (mut operands, mut waiting) = (Vec::<String>::new(), Vec::<Option<Operator>>::new());
        let mut wants_operand = true;
        for (at, sign) in format!("({input})").char_indices() {
            let fits =
                |each: &&Operator| each.sign == sign && (each.fixity == Fixity::Prefix) == wants_operand;
            let next = self.operators.iter().find(fits).copied();
            while let Some(&Some(top)) = waiting.last().filter(|_| !wants_operand) {
                match (Some(top.level).cmp(&next.map(|next| next.level)), self.associativities[top.level]) {
                    (Ordering::Less, _) | (Ordering::Equal, "right") => break,
                    (Ordering::Equal, "nonassoc") => return Err(at - 1),
                    _ => waiting.pop(),
                };
                let right = operands.pop().unwrap();
                let left = if top.fixity == Fixity::Infix { operands.pop().unwrap() } else { String::new() };
                operands.push(format!("<{left}{}{right}>", top.sign));
            }
            let is_postfix = next.is_some_and(|next| next.fixity == Fixity::Postfix);
            match sign {
                'n' => operands.push("n".to_owned()),
                ')' => drop(waiting.pop()),
                _ if is_postfix => {
                    operands.last_mut().into_iter().for_each(|last| *last = format!("<{last}{sign}>"))
                }
                _ => waiting.push(next),
            }
            wants_operand = !matches!(sign, 'n' | ')') && !is_postfix;
        }
        Ok(operands.concat())
    }
}

#[test]
fn operators_bind_as_under_a_plain_shift_reduce_parser() {
    for seed in seeds(60) {
        let random = &mut Random::new(seed);
        let table = Table::new(random);
        let case = Case { spec: table.spec(random), inputs: (0..30).map(|_| table.input(random)).collect() };
        let translators = case.translators();
        assert_eq!(translators.len(), 2, "an engine refuses\n{}", case.spec);
        for translator in &translators {
            let interpreter = Interpreter::new(translator);
            for input in &case.inputs {
                let result = interpreter.translate(input).map_err(|error| error.span().start);
                let engine = translator.grammar.engine;
                assert_eq!(result, table.translate(input), "{engine:?} on {input}\n{}", case.spec);
            }
        }
    }
}

/// An operator with optional parts around it: its alternatives, and the texts that an `n` can grow into.
fn with_optional_parts(sign: char, level: usize, random: &mut Random) -> (String, Vec<String>) {
    let [word, suffix] = [b'a', b'A'].map(|first| char::from(first + sign as u8 % 13));
    let left = random.pick(&["e", "e", ""]);
    let head =
        format!("[<] {left} {} @'{sign}' e", random.pick(&[String::new(), format!("@'{word}'?")].each_ref()));
    let end = format!("[>] %prec L{level}");
    let (alternatives, tail) = match random.below(6) {
        0 => (format!("{head} {end}"), String::new()),
        1 => (format!("{head} (%prefer @'{suffix}')? {end}"), format!("{suffix}")),
        2 => (format!("{head} (%prefer @'{suffix}')* {end}"), format!("{suffix}{suffix}")),
        3 => (format!("{head} (%prefer @'{suffix}' e)? {end}"), format!("{suffix}n")),
        4 => (format!("{head} (%prefer @'{suffix}' e | [.]) {end}"), format!("{suffix}n")),
        _ => (format!("{head} {end} | %prefer {head} @'{suffix}' {end}"), format!("{suffix}")),
    };
    let (left, word) =
        (left.replace('e', "n"), if head.contains('?') { format!("{word}") } else { String::new() });
    (
        alternatives,
        vec![format!("{left}{sign}n"), format!("{left}{word}{sign}n"), format!("{left}{sign}n{tail}")],
    )
}

#[test]
fn operators_with_optional_parts_bind_alike_under_both_engines() {
    let mut accepted = 0;
    for seed in seeds(150) {
        let random = &mut Random::new(seed);
        let levels = 1 + random.below(3);
        let declare = |level| format!("%{} L{level};\n", random.pick(&["left", "right", "nonassoc"]));
        let mut spec = (0..levels).map(declare).collect::<String>() + "e = @'n'";
        let mut growths = Vec::new();
        for sign in "+-*".chars() {
            let (alternatives, texts) = with_optional_parts(sign, random.below(levels), random);
            spec += &format!("\n  | {alternatives}");
            growths.extend(texts);
        }
        let mut input = || {
            (0..random.below(5)).fold(String::from("n"), |mut input, _| {
                let at = random.pick(&Vec::from_iter(input.match_indices('n').map(|(at, _)| at)));
                input.replace_range(at..=at, &growths[random.below(growths.len())]);
                input
            })
        };
        let case = Case { inputs: (0..30).map(|_| input()).collect(), spec: spec + " ;" };
        let translators = case.translators();
        assert_eq!(translators.len(), 2, "an engine refuses\n{}", case.spec);
        let interpreters: Vec<Interpreter> = translators.iter().map(Interpreter::new).collect();
        for input in &case.inputs {
            let [top_down, bottom_up] = [0, 1]
                .map(|engine| interpreters[engine].translate(input).map_err(|error| error.span().start));
            assert_eq!(top_down, bottom_up, "on {input}\n{}", case.spec);
            accepted += u64::from(top_down.is_ok());
        }
    }
    assert!(accepted > 15 * seeds(150).end, "only {accepted} inputs are accepted");
}

#[test]
fn what_can_begin_with_an_operator_is_not_taken_for_one() {
    for rules in [
        "list = item | list ',' item ;",
        "list = item | item ',' list ;",
        "list = item | list item ',' ;",
        "list = 'n' | list ',' '-' 'n' | list ',' 'n' ;",
        "list = 'n' | list '-' list | list ',' item %prec '-' ;",
    ] {
        let spec = format!("%left '-'; %allow unused-rule; {rules} item = 'n' | '-' 'n' ;");
        assert_eq!(Case { spec, inputs: Vec::new() }.translators().len(), 2, "{rules}");
    }
}
