//! Tables as Rust constants: those of a large scanner, and those for recovery.

use std::fmt::Write;

use super::list;
use super::matcher::Shared;
use crate::analyse::automaton::Program;
use crate::analyse::lookahead::Outcome;
use crate::analyse::scanner::{CaptureStep, FencePart, Scanner, State};
use crate::plan::{Act, Cost, Decision, NodeKind, Numbering, Plan, Route, TopDown};
use crate::read::grammar::{Grammar, TokenId, TokenSet};

pub fn numbers(tokens: &TokenSet) -> String {
    format!("&[{}]", list(tokens.iter().map(|token| token.0.to_string())))
}

pub fn scanner_constants(scanner: &Scanner, shared: &Shared) -> String {
    let mut text = String::new();
    for (id, bytes) in shared.byte_tables.entries() {
        let _ = write!(text, "static BYTES_{}: [bool; 256] = {};", id.0, super::bytes::table(bytes));
    }
    if shared.needs_classes || shared.needs_automaton {
        let runs = list(
            scanner
                .alphabet
                .wide
                .iter()
                .map(|&(first, class)| format!("{:#x}, {}", u32::from(first), class.0)),
        );
        let _ = write!(
            text,
            "/// Pairs: the first character of a run, and the class of the run.\n const WIDE_CLASSES: &[u32] = &[{runs}];"
        );
    }
    if shared.needs_automaton {
        let ascii = list(scanner.alphabet.ascii.iter().map(|class| class.0.to_string()));
        let states = list(scanner.states.iter().map(table_state));
        let _ = write!(
            text,
            "static AUTOMATON: Automaton = Automaton {{ ascii: [{ascii}], wide: WIDE_CLASSES, states: &[{states}] }};"
        );
    }
    text
}

fn table_state(state: &State) -> String {
    let mut runs: Vec<(u32, u32)> =
        state.next.entries().map(|(class, to)| (class.0, to.map_or(0, |to| to.0 + 1))).collect();
    runs.dedup_by_key(|run| run.1);
    let token = |token: Option<TokenId>| token.map_or(0, |token| token.0);
    let runs = list(runs.into_iter().map(|(class, to)| format!("{class}, {to}")));
    format!("Row({}, {}, {}, &[{runs}])", token(state.accept), token(state.accept_before_word), state.watched)
}

pub fn fence(part: &FencePart, captures: &[CaptureStep]) -> String {
    let step = |step: &CaptureStep| match step {
        CaptureStep::Class(ranges, next) => format!("Capture::Class(&{ranges:?}, {next})"),
        CaptureStep::Split(first, second) => format!("Capture::Split({first}, {second})"),
        CaptureStep::Save { bound, next } => format!("Capture::Save({bound}, {next})"),
        CaptureStep::Match => "Capture::Match".to_owned(),
    };
    match part {
        FencePart::Text(text) => format!("Fence::Text({text:?})"),
        FencePart::Inner { front, back } => format!("Fence::Inner({front}, {back})"),
        FencePart::Group(group) => format!("Fence::Group({group}, &[{}])", list(captures.iter().map(step))),
    }
}

pub fn recovery(grammar: &Grammar, plan: &Plan, top_down: &TopDown) -> String {
    let numbering = &Numbering::of(top_down);
    let states = top_down.functions.entries().flat_map(|(id, function)| {
        let way = move |route: &Route| {
            let act = match route.act {
                Act::Take(token) => format!("Take({})", token.0),
                Act::Call(call) => format!(
                    "Call {{ start: {}, floor: {}, bars: {:?}, nests: {}, repeats: {} }}",
                    numbering.state(call.function, Program::START),
                    call.floor.lowest.0,
                    call.floor.bars.map(|level| level.0),
                    call.cost == Cost::OneLevel,
                    call.resumption.is_some(),
                ),
                Act::Nothing => "Nothing".to_owned(),
                Act::Return => "Return".to_owned(),
            };
            format!(
                "(Act::{act}, {}, {})",
                numbering.state(id, route.to.unwrap_or(Program::START)),
                route.wraps
            )
        };
        function.nodes.iter().map(move |node| {
            let (kind, choice) =
                (NodeKind::number_of(grammar, function.rule), node.decision.map(|decision| decision.0));
            format!(
                "State {{ kind: {kind}, choice: {choice:?}, ways: &[{}], escape: {} }}",
                list(node.ways.iter().map(way)),
                node.escape.0
            )
        })
    });
    format!(
        "static MACHINE: Machine = Machine {{ states: &[{}], choices: &[{}], end: {}, tokens: &{:?}, lookahead: {}, depth: DEPTH }};",
        list(states),
        list(plan.decisions.iter().map(|decision| choice(plan, decision))),
        top_down.end.0,
        Numbering::suppliable(grammar),
        plan.k,
    )
}

fn choice(plan: &Plan, decision: &Decision) -> String {
    let outcome = |outcome| match outcome {
        Outcome::Take(way) => format!("Take({})", way.0),
        Outcome::Guarded(code, way) => format!("Guarded({}, {})", code.0, way.0),
        Outcome::Look(look) => format!("Look({})", plan.looks[&look].0),
    };
    format!(
        "Choice {{ entry: {}, arms: &[{}], default: {:?}, gates: &{:?}, mark: {}, gated_marks: &{:?} }}",
        decision.entry.0,
        list(decision.arms.iter().map(|arm| format!(
            "({}, Outcome::{})",
            numbers(&arm.tokens),
            outcome(arm.outcome)
        ))),
        decision.default.map(|way| way.0),
        Vec::from_iter(decision.gates.iter().map(|(way, level)| (way.0, level.0))),
        decision.mark.0,
        Vec::from_iter(decision.gated_marks.iter().map(|(level, mark)| (level.0, mark.0))),
    )
}
