//! The automata under `%lookahead any`, with no predictor: their first path is the first reading, and the
//! ambiguities that are reported of them are real.

use std::collections::{HashMap, HashSet};

use super::harness::{Case, Failure, Verdict, check, ensure};
use super::specs::{Feature, Features};
use crate::analyse::automaton::{self, Automata, Op, Program, Slot, StepId, Symbol, Way};
use crate::analyse::general::first_reading::first_reading;
use crate::analyse::general::testing::Oracle;
use crate::analyse::general::{Refusal, Word};
use crate::analyse::sets::Sets;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::Id;
use crate::read::grammar::{End, Engine, Grammar, ItemKind, Prediction, RuleId, Times, TokenId};
use crate::translator::{compile_with, read};

/// The naive search is slow on longer inputs.
const MOST_WORDS: usize = 12;

/// The positions at which something can end, each with its first output.
type Ends = Vec<(usize, String)>;

/// What a path has written, and what its slots hold.
#[derive(Clone, Default)]
struct Writer {
    output: String,
    captures: Vec<String>,
    pieces: HashMap<Slot, String>,
}

/// Follows the ways of each state in their order.
struct Paths<'a> {
    automata: &'a Automata,
    words: &'a [Word],
    /// The ends of a rule from a position. `None` while they are looked for.
    known: HashMap<(RuleId, usize), Option<Ends>>,
}

impl Writer {
    /// `None` for a trail.
    fn perform(&mut self, ops: &[Op]) -> Option<()> {
        for op in ops {
            match op {
                Op::Write(text) => self.output += text,
                Op::Open(_) => self.captures.push(std::mem::take(&mut self.output)),
                Op::Cut(slot) => _ = self.pieces.insert(*slot, std::mem::take(&mut self.output)),
                Op::Close(slot) => {
                    _ = self.pieces.insert(*slot, std::mem::replace(&mut self.output, self.captures.pop()?))
                }
                Op::Merge(_) => self.output.insert_str(0, &self.captures.pop()?),
                Op::Append(slot) => self.output += &self.pieces[slot],
                Op::Move { to, from } => _ = self.pieces.insert(*to, self.pieces[from].clone()),
                Op::Log(_) | Op::Replay { .. } => return None,
                _ => {}
            }
        }
        Some(())
    }
}

/// Each method gives `None` for what only a predictor can follow: a trail, or left recursion through a call.
impl Paths<'_> {
    fn ends(&mut self, rule: RuleId, at: usize) -> Option<Ends> {
        if let Some(known) = self.known.get(&(rule, at)) {
            return known.clone();
        }
        self.known.insert((rule, at), None);
        let (program, mut writer, mut ends) = (&self.automata.programs[rule], Writer::default(), Vec::new());
        writer.perform(&program.entry)?;
        self.walk(program, (Program::START, at), writer, &mut HashSet::new(), &mut ends)?;
        self.known.insert((rule, at), Some(ends.clone()));
        Some(ends)
    }

    fn walk(
        &mut self,
        program: &Program,
        (step, at): (StepId, usize),
        writer: Writer,
        seen: &mut HashSet<(StepId, usize)>,
        ends: &mut Ends,
    ) -> Option<()> {
        if !seen.insert((step, at)) {
            return Some(());
        }
        let step = &program.steps[step];
        let state = &self.automata.network.states[step.state];
        let mut ways: Vec<Way> = state.ways().collect();
        ways.sort_by_key(|&way| state.order(way));
        for way in ways {
            let mut writer = writer.clone();
            let Some(next) = step.moves.get(way.index()) else {
                writer.perform(&step.exit.as_ref()?.ops)?;
                ends.extend(ends.iter().all(|end| end.0 != at).then_some((at, writer.output)));
                continue;
            };
            writer.perform(&next.effects.before)?;
            for (end, output) in self.read(next.label.symbol, at)? {
                let mut writer = Writer { output: writer.output.clone() + &output, ..writer.clone() };
                writer.perform(&next.effects.after)?;
                self.walk(program, (next.to, end), writer, seen, ends)?;
            }
        }
        Some(())
    }

    fn read(&mut self, symbol: Symbol, at: usize) -> Option<Ends> {
        let next = self.words.get(at).map(|word| word.token);
        let end = match symbol {
            Symbol::Rule(callee, _) => return self.ends(callee, at),
            Symbol::Token(TokenId::END) => next.is_none().then_some(at),
            Symbol::Token(token) => (next == Some(token)).then_some(at + 1),
            Symbol::Action(_) | Symbol::Guard(_) => Some(at),
        };
        Some(Vec::from_iter(end.map(|end| (end, String::new()))))
    }
}

/// The spec with no word on lookahead or on warnings, if it is well formed.
fn bare(case: &Case) -> Option<Case> {
    let lines =
        case.spec.lines().filter(|line| !line.starts_with("%lookahead") && !line.starts_with("%allow"));
    let case = Case { spec: lines.map(|line| format!("{line}\n")).collect(), ..case.clone() };
    read(&case.source()).result.map(|_| case)
}

/// Whether a loop or a round of left recursion uses a recursive rule that can match nothing. That cannot be
/// written out, so the automata cannot tell which turns are empty.
fn hides_an_empty_turn(grammar: &Grammar, automata: &Automata) -> bool {
    let vanishes =
        Sets::new(&automata.network, &grammar.starts, grammar.rules_in_use()).vanishing_at_the_end();
    let is_recursive = |rule| {
        let users = grammar.rules_that_reach(|used| used == rule);
        grammar.rules[rule].callees().into_iter().any(|callee| users[callee])
    };
    let hiding =
        grammar.rules_that_reach(|rule| vanishes[automata.network.start(rule)] && is_recursive(rule));
    let mut found = false;
    for (id, rule) in grammar.rules.entries() {
        for round in rule.alternatives.iter().filter(|each| !each.calls_of(id, End::Front).is_empty()) {
            let mut calls = Vec::new();
            round.walk(&mut |item| {
                calls.extend(if let ItemKind::Rule(callee) = item.kind { Some(callee) } else { None })
            });
            found |= calls[1..].iter().any(|&callee| hiding[callee]);
        }
        rule.walk(&mut |item| {
            if matches!(item.kind, ItemKind::Repeat { times: Times::Any | Times::AtLeastOnce, .. }) {
                item.walk(&mut |inner| {
                    found |= matches!(inner.kind, ItemKind::Rule(callee) if hiding[callee])
                });
            }
        });
    }
    found
}

fn the_first_path_is_the_first_reading(case: &Case) -> Result<Verdict, Failure> {
    let Some(oracle) = bare(case).map(|case| Oracle::new(&case.spec)) else { return Ok(Verdict::Vacuous) };
    let grammar = &Grammar { prediction: Prediction::Any, ..oracle.grammar.clone() };
    let automata = automaton::build(grammar);
    ensure(automata.is_ok(), "no grammar is refused", ())?;
    let (automata, mut verdict) = (&automata.unwrap(), Verdict::Vacuous);
    // Where alternatives read a rule together, its first reading wins before either of them does.
    let shares_a_call =
        automata.network.edges().any(|(_, edge)| edge.callee().is_some() && edge.places.len() > 1);
    let may_differ = shares_a_call || hides_an_empty_turn(grammar, automata);
    for input in case.inputs.iter().filter(|input| oracle.words(input).len() <= MOST_WORDS) {
        let words = &oracle.words(input);
        let Some(ends) = Paths { automata, words, known: HashMap::new() }.ends(grammar.starts[0], 0) else {
            continue;
        };
        let output = ends.into_iter().find(|end| end.0 == words.len()).map(|end| end.1);
        let is_a_translation = match (oracle.translations(input), &output) {
            (Ok(all), Some(output)) => all.contains(output),
            (all, _) => matches!(all, Err(Refusal::Rejected { .. })) == output.is_none(),
        };
        ensure(is_a_translation, "the result is one of the general parser's", &output)?;
        let Ok(first) = first_reading(grammar, input, words) else { continue };
        let first = first.map(|first| first.output);
        ensure(first == output || may_differ, "the reading is the first", (&output, &first))?;
        if first.is_some() && first == output {
            verdict = Verdict::Holds;
        }
    }
    Ok(verdict)
}

fn warnings(case: &Case) -> Vec<Diagnostic> {
    let outcome = compile_with(&case.source(), |grammar| grammar.prediction = Prediction::Any);
    outcome.diagnostics.into_iter().filter(|report| report.code == Code::Ambiguous).collect()
}

fn warnings_show_ambiguous_inputs(case: &Case) -> Result<Verdict, Failure> {
    let Some(case) = bare(case) else { return Ok(Verdict::Vacuous) };
    let (oracle, mut verdict) = (Oracle::new(&case.spec), Verdict::Vacuous);
    for example in warnings(&case).into_iter().filter_map(|warning| warning.example) {
        // The example of a rule whose output its callers drop is an input of that rule alone.
        let is_real = oracle.grammar.rules.ids().any(|start| oracle.is_ambiguous(start, &example));
        ensure(is_real, "the example has two readings", example)?;
        verdict = Verdict::Holds;
    }
    Ok(verdict)
}

fn what_has_no_conflict_gets_no_warning(case: &Case) -> Result<Verdict, Failure> {
    if case.translators().iter().all(|translator| translator.grammar.engine != Engine::Ll) {
        return Ok(Verdict::Vacuous);
    }
    let found = Vec::from_iter(warnings(case).into_iter().map(|warning| warning.notes));
    ensure(found.is_empty(), "no ambiguity is reported", found).map(|()| Verdict::Holds)
}

/// Outputs alone show the reading, over tokens that [`Oracle`] can scan.
fn ambiguous() -> Features {
    use Feature::*;
    let beyond =
        [Echoes, Templates, Macros, Precedence, Prefer, Patterns, Soft, Contextual, Delimited, Indent];
    Features::ALL.without(&beyond).with(Outputs).with(Prediction)
}

#[test]
fn the_first_path_through_the_automata_is_the_first_reading() {
    check(the_first_path_is_the_first_reading, ambiguous(), 700, 50);
    check(the_first_path_is_the_first_reading, ambiguous().with(Feature::Nullable), 200, 50);
}

#[test]
fn so_it_is_with_rules_that_are_written_out() {
    check(
        the_first_path_is_the_first_reading,
        ambiguous().with(Feature::Inline).with(Feature::EndOfInput),
        200,
        40,
    );
    check(the_first_path_is_the_first_reading, ambiguous().with(Feature::LeftCycles), 200, 20);
}

#[test]
fn an_ambiguity_is_reported_with_an_input_that_has_it() {
    check(warnings_show_ambiguous_inputs, ambiguous(), 60, 25);
}

#[test]
fn a_spec_with_no_conflict_is_not_called_ambiguous() {
    let features = Features::ALL.without(&[Feature::Prefer, Feature::Soft, Feature::BottomUp]);
    check(what_has_no_conflict_gets_no_warning, features, 150, 30);
    check(what_has_no_conflict_gets_no_warning, features.with(Feature::Precedence), 200, 15);
}
