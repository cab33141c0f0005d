//! How the bottom-up engine gets its output written: on reductions, on shifts too, or through buffers.

use std::collections::BTreeSet;

use super::buffering::{Buffering, reaching_a_cycle};
use super::class::{Class, Verdict};
use super::item_outputs::ItemOutputs;
use super::reason::{Cause, Extent};
use crate::analyse::ascent::{Ascent, ItemSet, Origin, SetId, Transition};
use crate::analyse::automaton::{Op, Symbol};
use crate::analyse::sets::Relation;
use crate::base::diagnostic::Span;
use crate::base::id::IdVec;
use crate::plan::{Action, Arrow, BottomUp, From};
use crate::read::grammar::RuleId;
use crate::translator::Translator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Postfix,
    /// Melichar's class, with each output moved as far forward as the input allows.
    RTranslation,
    Buffered,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Method::Postfix => "postfix",
            Method::RTranslation => "R-translation",
            Method::Buffered => "buffered",
        }
    }
}

/// Also adds what only this engine buffers.
pub fn method(
    translator: &Translator,
    machine: &BottomUp,
    verdicts: &[Verdict],
    buffering: &mut Buffering,
) -> Method {
    let grammar = &translator.grammar;
    for verdict in verdicts.iter().filter(|verdict| verdict.class == Class::General) {
        buffering.add(verdict.rule, Cause::Template, Extent::Bounded, verdict.place);
    }
    if machine.pins_input {
        add_pinned_input(translator, buffering);
    }
    let ascent = &translator.item_sets;
    let outputs = grammar.rules.iter().map(|rule| ItemOutputs::of(grammar, rule)).collect();
    let survey = Survey { translator, outputs, waits_long: waiting_long(ascent, buffering) };
    for (set, row) in ascent.sets.iter().zip(machine.rows.iter()) {
        let arrows = Vec::from_iter(row.arrows.iter().map(|&arrow| &machine.arrows[arrow]));
        survey.item_set(set, &arrows, &row.actions, buffering);
    }
    let in_use = grammar.rules_in_use();
    if buffering.causes().any(Cause::buffers_output) {
        Method::Buffered
    } else if !verdicts.is_empty()
        || survey.outputs.entries().any(|(rule, outputs)| in_use[rule] && outputs.has_inner_output)
    {
        Method::RTranslation
    } else {
        Method::Postfix
    }
}

/// A span that starts at a symbol which may still wait makes the engine keep all of the input.
fn add_pinned_input(translator: &Translator, buffering: &mut Buffering) {
    let Translator { grammar, automata, .. } = translator;
    let extent = Extent::unbounded_if(grammar.starts.iter().any(|&start| buffering.is_endless(start)));
    for (rule, program) in automata.programs.entries() {
        let has = |wanted: fn(&Op) -> bool| program.ops().any(wanted);
        let cause = if program.trail.is_some() {
            Cause::TranslationConflict
        } else if !has(|op| matches!(op, Op::MarkStart(_))) || !has(|op| *op == Op::Pin) {
            continue;
        } else if has(|op| matches!(op, Op::Echo(_))) {
            Cause::Echo
        } else {
            Cause::Code
        };
        buffering.add(rule, cause, extent, grammar.rules[rule].head);
    }
}

/// The sets in which several items can stay alive over any amount of input.
fn waiting_long(ascent: &Ascent, buffering: &Buffering) -> IdVec<SetId, bool> {
    let still_waiting = |(id, set): (SetId, &ItemSet)| {
        let next = |transition: &Transition| {
            if buffering.calls_endless(transition.symbol) { id } else { transition.to }
        };
        set.transitions.iter().filter(|_| !set.is_decided()).map(next).collect()
    };
    let relation: Relation<SetId> = ascent.sets.entries().map(still_waiting).collect();
    reaching_a_cycle(&relation)
}

struct Survey<'t> {
    translator: &'t Translator,
    outputs: IdVec<RuleId, ItemOutputs>,
    waits_long: IdVec<SetId, bool>,
}

impl Survey<'_> {
    fn item_set(&self, set: &ItemSet, arrows: &[&Arrow], actions: &[Action], buffering: &mut Buffering) {
        let captured = captured_rules(set, arrows, actions);
        for (transition, arrow) in set.transitions.iter().zip(arrows) {
            let places = self.places(set, transition);
            let output = |&(rule, place): &(RuleId, Span)| self.outputs[rule].before(place);
            let Some(&(rule, place)) =
                places.iter().find(|place| !output(place).is_empty()).or(places.first())
            else {
                continue;
            };
            let waits =
                self.waits_long[transition.to] && arrow.sources.iter().any(|source| source.work.is_some());
            let extent = Extent::unbounded_if(waits || buffering.calls_endless(transition.symbol));
            match transition.symbol {
                Symbol::Rule(callee, _) if captured.contains(&callee) => {
                    // A rule that begins a captured one is captured for that one's sake.
                    let is_inherited = |&(item, _): &(Origin, _)| matches!(item, Origin::Predicted(caller) if captured.contains(&caller));
                    if !transition.sources.iter().all(is_inherited) || !output(&(rule, place)).is_empty() {
                        buffering.add(rule, self.cause_of_capture(rule, place), extent, place);
                    }
                }
                _ if waits => buffering.add(rule, Cause::TranslationConflict, Extent::Unbounded, place),
                Symbol::Token(_) if places.iter().any(|other| output(other) != output(&places[0])) => {
                    buffering.add(rule, Cause::TranslationConflict, Extent::Bounded, place);
                }
                _ => {}
            }
        }
    }

    fn cause_of_capture(&self, rule: RuleId, place: Span) -> Cause {
        let own = &self.translator.grammar.rules[rule].alternatives;
        let around = &own[..own.partition_point(|alternative| alternative.span.start <= place.start)];
        match around.last() {
            Some(alternative) if alternative.template.is_some() => Cause::Template,
            _ => Cause::OutputBeforeRule,
        }
    }

    /// The items of the spec that a transition moves over.
    fn places(&self, set: &ItemSet, transition: &Transition) -> Vec<(RuleId, Span)> {
        let network = &self.translator.automata.network;
        let mut places = Vec::new();
        for &(item, way) in transition.sources.iter() {
            let state = &network.states[set.state_of(item, network)];
            places.extend(
                state.edge(way).iter().flat_map(|edge| &edge.places).map(|&place| (state.rule, place)),
            );
        }
        places
    }
}

/// The rules whose output waits for their caller, if they begin in this set.
fn captured_rules(set: &ItemSet, arrows: &[&Arrow], actions: &[Action]) -> BTreeSet<RuleId> {
    let items = set.transitions.iter().flat_map(|transition| transition.sources.iter());
    let moving =
        items.zip(arrows.iter().flat_map(|arrow| &arrow.sources)).filter_map(|(&(item, _), source)| {
            if let Origin::Predicted(rule) = item { Some((rule, source.from)) } else { None }
        });
    let ending = actions.iter().filter_map(|action| {
        if let Action::Reduce(reduction) = action {
            Some((reduction.rule, reduction.item.from))
        } else {
            None
        }
    });
    let captured = moving.chain(ending).filter(|(_, from)| matches!(from, From::Start { captured: true }));
    captured.map(|(rule, _)| rule).collect()
}
