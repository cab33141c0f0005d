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
