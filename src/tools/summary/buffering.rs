//! What a translator buffers, and whether that can span any amount of input.
//!
//! The support code counts its captures and its pins, and lets go only when a count is zero. So does this.

use std::collections::BTreeMap;

use super::piles;
use super::reason::{Cause, Extent, Reason, Subject};
use crate::analyse::automaton::{Instruction, Move, Network, Op, Program, StateId, StepId, Symbol};
use crate::analyse::sets::{Relation, components};
use crate::base::diagnostic::Span;
use crate::base::id::{Id, IdVec};
use crate::plan::{self, Act, Call, Cost, TopDown};
use crate::read::grammar::{Engine, ItemKind, Matcher, RuleId};
use crate::translator::Translator;

pub struct Buffering<'t> {
    translator: &'t Translator,
    /// From here the rule can read any amount of input.
    endless: IdVec<StateId, bool>,
    /// One for each cause in each rule.
    found: BTreeMap<(Cause, Option<RuleId>), (Extent, Span)>,
}

impl<'t> Buffering<'t> {
    /// Those that both engines have.
    pub fn of(translator: &'t Translator) -> Self {
        let Translator { grammar, automata, .. } = translator;
        let mut buffering =
            Buffering { translator, endless: endless_states(&automata.network), found: BTreeMap::new() };
        for (rule, _) in grammar.rules_in_use().entries().filter(|(_, used)| **used) {
            buffering.add_program(rule);
        }
        piles::add(grammar, &mut buffering);
        let external =
            grammar.tokens.iter().find(|token| matches!(token.matcher(), Some(Matcher::Extern(_))));
        if let Some(token) = external {
            buffering.found.insert((Cause::ExternToken, None), (Extent::Unbounded, token.span));
        } else if plan::borrows(grammar, automata) {
            let types = grammar.rules.iter().filter_map(|rule| rule.value_type.as_ref());
            let place = types.chain(grammar.code.iter().map(|code| &code.block)).map(|rust| rust.span).next();
            buffering
                .found
                .insert((Cause::BorrowedValue, None), (Extent::Unbounded, place.unwrap_or_default()));
        }
        buffering
    }

    pub fn add(&mut self, rule: RuleId, cause: Cause, extent: Extent, place: Span) {
        let known = self.found.entry((cause, Some(rule))).or_insert((extent, place));
        if extent > known.0 {
            *known = (extent, place);
        }
    }

    pub fn is_endless(&self, rule: RuleId) -> bool {
        self.endless[self.translator.automata.network.start(rule)]
    }

    pub fn calls_endless(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Rule(callee, _) if self.is_endless(callee))
    }

    pub fn causes(&self) -> impl Iterator<Item = Cause> {
        self.found.keys().map(|&(cause, _)| cause)
    }

    /// The unbounded ones first, and otherwise in the order of the spec.
    pub fn into_reasons(self) -> impl Iterator<Item = Reason> {
        let mut found = Vec::from_iter(self.found);
        found.sort_by_key(|&(_, (extent, place))| (std::cmp::Reverse(extent), place));
        found.into_iter().map(|((cause, rule), (extent, place))| Reason {
            rule,
            place,
            why: cause.why(),
            subject: Subject::Buffer(cause, extent),
        })
    }

    /// A last call to itself costs a rule no depth, so nothing limits what is left to do after such calls.
    pub fn add_resumptions(&mut self, machine: &TopDown) {
        for function in machine.functions.iter() {
            let steps = self.translator.automata.programs[function.rule].steps.iter();
            let moves =
                function.nodes.iter().zip(steps).flat_map(|(node, step)| node.ways.iter().zip(&step.moves));
            for (route, next) in moves {
                // A free call is an operand of a higher level, which never starts the function again.
                if let Act::Call(Call { resumption: Some(at), cost: Cost::OneLevel, .. }) = route.act
                    && !function.resumptions[at].ops.is_empty()
                {
                    self.add(function.rule, Cause::WorkAfterRecursion, Extent::Unbounded, next.places[0]);
                }
            }
        }
    }

    fn add_program(&mut self, rule: RuleId) {
        let Translator { grammar, automata, .. } = self.translator;
        let program = &automata.programs[rule];
        let blame = Blame::in_rule(self.translator, rule);
        if program.trail.is_some() {
            // A replay opens and closes buffers at run time, so they cannot be counted here.
            let place = program.undecided.first().copied().unwrap_or(grammar.rules[rule].head);
            return self.add(rule, blame.undecided, Extent::unbounded_if(self.is_endless(rule)), place);
        }
        for (next, loops) in
            [Resource::Output, Resource::Input].into_iter().flat_map(|kind| kind.buffered_moves(program))
        {
            let extent = Extent::unbounded_if(loops || self.calls_endless(next.label.symbol));
            self.add(rule, blame.cause(next), extent, next.places[0]);
        }
    }
}

/// Tells from the spec why a move is made while a buffer is open.
struct Blame<'t> {
    program: &'t Program,
    engine: Engine,
    echoes: Regions,
    templates: Regions,
    undecided: Cause,
    otherwise: Cause,
}

/// The outermost of some spans, in order.
struct Regions(Vec<Span>);

impl Regions {
    fn new(mut spans: Vec<Span>) -> Self {
        spans.sort_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
        spans.dedup_by(|inner, outer| outer.contains(*inner));
        Regions(spans)
    }

    fn contain(&self, place: Span) -> bool {
        let after = self.0.partition_point(|region| region.start <= place.start);
        self.0[..after].last().is_some_and(|region| region.contains(place))
    }
}

impl<'t> Blame<'t> {
    fn in_rule(translator: &'t Translator, rule: RuleId) -> Self {
        let (engine, program) = (translator.grammar.engine, &translator.automata.programs[rule]);
        let rule = &translator.grammar.rules[rule];
        let mut echoes = Vec::new();
        rule.walk(&mut |item| match &item.kind {
            ItemKind::Echo(inner) if !matches!(inner.kind, ItemKind::Token(_)) => echoes.push(item.span),
            _ => {}
        });
        let templated =
            rule.all_alternatives().into_iter().filter(|alternative| alternative.template.is_some());
        let templates = Regions::new(templated.map(|alternative| alternative.span).collect());
        let undecided = if engine == Engine::Lr { Cause::TranslationConflict } else { Cause::Undecided };
        let otherwise = if program.ops().any(|op| matches!(op, Op::Merge(_))) {
            Cause::LeftRecursion
        } else if !program.undecided.is_empty() {
            undecided
        } else if !rule.code().is_empty() || rule.value_type.is_some() {
            Cause::Code
        } else if program.ops().any(|op| matches!(op, Op::Instruct(Instruction::Extend(..)))) {
            Cause::Template
        } else if program.ops().any(|op| matches!(op, Op::Note { .. } | Op::Claim { .. })) {
            Cause::Comparison
        } else if templates.0.is_empty() {
            Cause::Echo
        } else {
            Cause::Template
        };
        Blame { program, engine, echoes: Regions::new(echoes), templates, undecided, otherwise }
    }

    fn cause(&self, next: &Move) -> Cause {
        let is_undecided =
            next.places.iter().any(|place| self.program.undecided.binary_search(place).is_ok());
        if next.places.iter().any(|&place| self.templates.contain(place)) {
            Cause::Template
        } else if next.places.iter().any(|&place| self.echoes.contain(place)) {
            Cause::Echo
        } else if !is_undecided {
            self.otherwise
        } else if self.engine == Engine::Lr && matches!(next.label.symbol, Symbol::Rule(..)) {
            Cause::OutputBeforeRule
        } else {
            self.undecided
        }
    }
}

#[derive(Clone, Copy)]
enum Resource {
    Output,
    Input,
}

impl Resource {
    /// The count of open buffers after `ops`, and the lowest that it is on the way.
    fn count(self, start: usize, ops: &[Op]) -> (usize, usize) {
        ops.iter().fold((start, start), |(count, lowest), op| {
            let count = match (self, op) {
                (Resource::Output, Op::Open(_) | Op::Cut(_)) | (Resource::Input, Op::Pin) => count + 1,
                (Resource::Output, Op::Instruct(Instruction::Open(_))) => count + 1,
                (Resource::Output, Op::Instruct(Instruction::Release)) => count.saturating_sub(1),
                (Resource::Output, Op::Release) | (Resource::Input, Op::Unpin) => count.saturating_sub(1),
                _ => count,
            };
            (count, lowest.min(count))
        })
    }

    /// The moves that read while a buffer is open, each with whether it is on a loop that never lets go.
    fn buffered_moves(self, program: &Program) -> Vec<(&Move, bool)> {
        let mut seen: IdVec<StepId, bool> = IdVec::filled(false, program.steps.len());
        let mut unbroken: Relation<StepId> = IdVec::filled(Vec::new(), program.steps.len());
        let mut held = Vec::new();
        let mut open = vec![(Program::START, self.count(0, &program.entry).0)];
        while let Some((step, count)) = open.pop() {
            if std::mem::replace(&mut seen[step], true) {
                continue;
            }
            for next in &program.steps[step].moves {
                let (reading, lowest_before) = self.count(count, &next.effects.before);
                let (after, lowest_after) = self.count(reading, &next.effects.after);
                let stays_open = lowest_before.min(lowest_after) > 0;
                unbroken[step].extend(stays_open.then_some(next.to));
                held.extend((reading > 0).then_some((step, next, stays_open)));
                open.push((next.to, after));
            }
        }
        let mut component: IdVec<StepId, usize> = IdVec::filled(0, program.steps.len());
        for (number, members) in components(&unbroken).into_iter().enumerate() {
            members.into_iter().for_each(|step| component[step] = number);
        }
        let on_loop = |step, next: &Move| component[step] == component[next.to];
        held.into_iter().map(|(step, next, stays_open)| (next, stays_open && on_loop(step, next))).collect()
    }
}

fn endless_states(network: &Network) -> IdVec<StateId, bool> {
    let mut successors: Relation<StateId> = IdVec::filled(Vec::new(), network.states.len());
    for (from, edge) in network.edges() {
        successors[from]
            .extend([edge.to].into_iter().chain(edge.callee().map(|callee| network.start(callee))));
    }
    reaching_a_cycle(&successors)
}

pub fn reaching_a_cycle<I: Id>(relation: &Relation<I>) -> IdVec<I, bool> {
    let mut reaches: IdVec<I, bool> = IdVec::filled(false, relation.len());
    for members in components(relation) {
        let first = members[0];
        let found = members.len() > 1
            || relation[first].iter().any(|&next| next.index() == first.index() || reaches[next]);
        members.into_iter().for_each(|member| reaches[member] = found);
    }
    reaches
}
