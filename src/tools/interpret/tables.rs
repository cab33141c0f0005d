//! The plan in the forms that the support code takes.
//!
//! A generated file has these as constants, so they are `'static`. Here they are leaked: a process makes
//! them once for each spec that it runs.

use std::collections::HashMap;

use super::host::Kind;
use super::runtime::{self, Capture, Effect, Fence, Readings, Token, Wins};
use crate::analyse::automaton::{Logged, Op, Program};
use crate::analyse::lookahead::Outcome;
use crate::analyse::scanner::{
    AsciiSet, CaptureStep, FencePart, ScanState, Scanner, Special, SpecialId, SpecialKind, Standing, standing,
};
use crate::base::id::IdVec;
use crate::plan::{Act, Cost, Decision, NodeKind, Numbering, Plan, Route, TopDown};
use crate::read::grammar::{Filter, Grammar, LayoutRole, TokenId, TokenSet};
use crate::translator::Translator;

pub(crate) struct Tables {
    pub scanner: Scanner,
    pub dead_ends: IdVec<ScanState, bool>,
    pub divisible: Vec<ScanState>,
    /// Each with how it stands against every token.
    pub specials: IdVec<SpecialId, (Token, Delimited, Vec<Wins>)>,
    /// These four are indexed by token.
    pub skips: Vec<bool>,
    pub keywords: Vec<HashMap<String, Token>>,
    pub effects: Vec<Effect>,
    pub descriptions: Vec<&'static str>,
    pub layout: Option<[Token; 3]>,
    pub marks: Vec<&'static [u32]>,
    pub levels: usize,
    pub separator: Option<&'static str>,
    pub enders: IdVec<TokenId, AsciiSet>,
    pub filters: HashMap<Filter, &'static runtime::Filter>,
    pub readings: HashMap<Logged, Readings>,
    pub arrows: std::cell::OnceCell<IdVec<crate::plan::ArrowId, &'static runtime::Arrow>>,
}

pub(crate) enum Delimited {
    Nested(String, String),
    Fenced(ScanState, Vec<Fence>),
    Extern,
}

pub(super) fn leak<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}

fn text(text: &str) -> &'static str {
    text.to_owned().leak()
}

fn numbers(tokens: &TokenSet) -> &'static [u32] {
    leak(tokens.iter().map(|token| token.0))
}

impl Tables {
    pub fn new(translator: &Translator) -> Self {
        let Translator { grammar, plan, automata, .. } = translator;
        let mut tables = Tables::for_scanning(grammar, plan.scanner.clone());
        tables.marks = plan.marks.iter().map(numbers).collect();
        for op in automata.programs.iter().flat_map(Program::ops) {
            if let Op::AppendFiltered(_, used) = op {
                tables.filters.entry(used.clone()).or_insert_with(|| Box::leak(Box::new(filter(used))));
            }
        }
        for logged in
            automata.programs.iter().flat_map(|program| &program.trail).flat_map(|trail| trail.logs.iter())
        {
            let readings = logged
                .readings
                .iter()
                .map(|&(earlier, block)| (earlier.map(|reading| reading as u32), block.0));
            tables.readings.insert(logged.clone(), leak(readings));
        }
        tables
    }

    pub fn for_scanning(grammar: &Grammar, scanner: Scanner) -> Self {
        let keywords = |token| {
            scanner
                .keywords
                .get(&token)
                .into_iter()
                .flatten()
                .map(|(text, keyword)| (text.clone(), Token(keyword.0)))
                .collect()
        };
        let effect = |token| match grammar.layout_role(token) {
            Some(LayoutRole::Newline) => Effect::Newline,
            Some(LayoutRole::Indent) => Effect::Indent,
            Some(LayoutRole::Dedent) => Effect::Dedent,
            Some(LayoutRole::Opens) => Effect::Opens,
            Some(LayoutRole::Closes) => Effect::Closes,
            None => Effect::Plain,
        };
        Tables {
            dead_ends: scanner.states.iter().map(|state| state.next.iter().all(Option::is_none)).collect(),
            divisible: scanner.divisible_skips(grammar),
            specials: scanner.specials.iter().map(|kind| special(grammar, kind)).collect(),
            skips: grammar.tokens.iter().map(|token| token.is_skip()).collect(),
            keywords: grammar.tokens.ids().map(keywords).collect(),
            effects: grammar.tokens.ids().map(effect).collect(),
            descriptions: grammar.tokens.iter().map(|token| text(&token.description)).collect(),
            layout: grammar.indentation.as_ref().map(|layout| {
                [layout.newline, layout.indent, layout.dedent].map(|TokenId(token)| Token(token))
            }),
            marks: Vec::new(),
            levels: grammar.levels.len(),
            enders: scanner.enders(grammar),
            separator: grammar.separator.as_deref().map(text),
            filters: HashMap::new(),
            readings: HashMap::new(),
            arrows: std::cell::OnceCell::new(),
            scanner,
        }
    }
}

fn special(grammar: &Grammar, special: &Special) -> (Token, Delimited, Vec<Wins>) {
    let kind = match &special.kind {
        SpecialKind::Nested { open, close } => Delimited::Nested(open.clone(), close.clone()),
        SpecialKind::Fenced { opener, closer, captures } => {
            let steps = leak(captures.iter().map(|step| match *step {
                CaptureStep::Class(ref ranges, next) => Capture::Class(leak(ranges.clone()), next),
                CaptureStep::Split(first, second) => Capture::Split(first, second),
                CaptureStep::Save { bound, next } => Capture::Save(bound, next),
                CaptureStep::Match => Capture::Match,
            }));
            let part = |part: &FencePart| match *part {
                FencePart::Text(ref part) => Fence::Text(text(part)),
                FencePart::Inner { front, back } => Fence::Inner(front, back),
                FencePart::Group(group) => Fence::Group(group, steps),
            };
            Delimited::Fenced(*opener, closer.iter().map(part).collect())
        }
        SpecialKind::Extern => Delimited::Extern,
    };
    let wins = |other| match standing(grammar, special.token, other) {
        Standing::Always => Wins::Always,
        Standing::IfAsLong => Wins::IfAsLong,
        Standing::IfLonger => Wins::IfLonger,
        Standing::Never => Wins::Never,
    };
    (Token(special.token.0), kind, grammar.tokens.ids().map(wins).collect())
}

fn filter(filter: &Filter) -> runtime::Filter {
    match filter {
        Filter::Upper => runtime::Filter::Upper,
        Filter::Lower => runtime::Filter::Lower,
        Filter::Trim => runtime::Filter::Trim,
        Filter::Json => runtime::Filter::Json,
        Filter::Xml => runtime::Filter::Xml,
        &Filter::Strip { front, back } => runtime::Filter::Strip(front, back),
        Filter::Replace { from, to } => runtime::Filter::Replace(text(from), text(to)),
        Filter::Indent(prefix) => runtime::Filter::Indent(text(prefix)),
    }
}

pub(super) fn kinds(grammar: &Grammar) -> &'static [(Kind, &'static str)] {
    leak(NodeKind::all(grammar).map(|kind| (Kind, text(kind.name(grammar)))))
}

/// The tables for recovery, and the state in which the default entry point starts.
pub(super) fn recovery(grammar: &Grammar, plan: &Plan, top_down: &TopDown) -> (runtime::Machine, u32) {
    let numbering = &Numbering::of(top_down);
    let states = top_down.functions.entries().flat_map(|(id, function)| {
        let way = move |route: &Route| {
            let act = match route.act {
                Act::Take(token) => runtime::Act::Take(token.0),
                Act::Call(call) => runtime::Act::Call {
                    start: numbering.state(call.function, Program::START),
                    floor: call.floor.lowest.0,
                    bars: call.floor.bars.map(|level| level.0),
                    nests: call.cost == Cost::OneLevel,
                    repeats: call.resumption.is_some(),
                },
                Act::Nothing => runtime::Act::Nothing,
                Act::Return => runtime::Act::Return,
            };
            (act, numbering.state(id, route.to.unwrap_or(Program::START)), route.wraps)
        };
        function.nodes.iter().map(move |node| runtime::State {
            kind: NodeKind::number_of(grammar, function.rule),
            choice: node.decision.map(|decision| decision.0),
            ways: leak(node.ways.iter().map(way)),
            escape: node.escape.0,
        })
    });
    let machine = runtime::Machine {
        states: leak(states),
        choices: leak(plan.decisions.iter().map(|decision| choice(plan, decision))),
        end: top_down.end.0,
        tokens: Numbering::suppliable(grammar).leak(),
        lookahead: plan.k,
        depth: plan.depth.unwrap_or(usize::MAX),
    };
    (machine, numbering.state(top_down.starts[0], Program::START))
}

fn choice(plan: &Plan, decision: &Decision) -> runtime::Choice {
    let outcome = |outcome| match outcome {
        Outcome::Take(way) => runtime::Outcome::Take(way.0),
        Outcome::Guarded(code, way) => runtime::Outcome::Guarded(code.0, way.0),
        Outcome::Look(look) => runtime::Outcome::Look(plan.looks[&look].0),
    };
    runtime::Choice {
        entry: decision.entry.0,
        arms: leak(decision.arms.iter().map(|arm| (numbers(&arm.tokens), outcome(arm.outcome)))),
        default: decision.default.map(|way| way.0),
        gates: leak(decision.gates.iter().map(|(way, level)| (way.0, level.0))),
        mark: decision.mark.0,
        gated_marks: leak(decision.gated_marks.iter().map(|(level, mark)| (level.0, mark.0))),
    }
}
