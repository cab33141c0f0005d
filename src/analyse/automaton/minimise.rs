//! Merges the steps of a program that do the same, and the states of the network that read the same.

use super::network::{Edge, Exit, Network, Rank, State, StateId};
use super::program::{Effects, Move, Program, Step, StepId};
use crate::base::id::Id;
use crate::base::order::{Gather, Sorting};
use crate::base::partition::{equivalent_states, representatives};
use crate::read::grammar::{Engine, RuleId};

fn successors(program: &Program) -> Vec<Vec<usize>> {
    program.steps.iter().map(|step| step.moves.iter().map(|next| next.to.index()).into_list()).into_list()
}

/// What a decision sees of a step. Only the order of the ranks matters.
fn input_signature(step: &Step) -> impl Eq + std::hash::Hash + use<> {
    let ranks: Vec<Rank> =
        step.moves.iter().map(|next| next.rank).chain(step.exit.iter().map(|exit| exit.rank)).into_list();
    let mut distinct = ranks.clone();
    distinct.order();
    distinct.dedup();
    let ranking: Vec<usize> =
        ranks.iter().map(|rank| distinct.partition_point(|lower| lower < rank)).into_list();
    let labels = step.moves.iter().map(|next| (next.label, next.position, next.order)).into_list();
    (labels, ranking, step.exit.as_ref().map(|exit| (exit.alternative, exit.order)))
}

/// One step for each class, which stands for the places of all its members.
fn merged(program: &Program, classes: &[usize]) -> Vec<Step> {
    let mut steps: Vec<Step> = representatives(classes)
        .into_iter()
        .map(|first| program.steps[StepId::new(first)].clone())
        .into_list();
    for (step, &class) in program.steps.iter().zip(classes) {
        steps[class]
            .moves
            .iter_mut()
            .zip(&step.moves)
            .for_each(|(kept, next)| kept.places.extend(&next.places));
    }
    for next in steps.iter_mut().flat_map(|step| &mut step.moves) {
        next.to = StepId::new(classes[next.to.index()]);
        next.places.order();
        next.places.dedup();
    }
    steps
}

pub(super) fn merge_equal_steps(program: &mut Program) {
    let signatures = program.steps.iter().map(|step| {
        let effects: Vec<&Effects> = step.moves.iter().map(|next| &next.effects).into_list();
        (input_signature(step), effects, step.exit.as_ref().map(|exit| &exit.ops))
    });
    program.steps = merged(program, &equivalent_states(signatures, &successors(program))).into();
}

pub(super) fn add_states(network: &mut Network, program: &mut Program, rule: RuleId, engine: Engine) {
    let classes = match engine {
        Engine::Ll => equivalent_states(program.steps.iter().map(input_signature), &successors(program)),
        // An LR item must say which effects are pending, so steps stay apart.
        Engine::Lr => (0..program.steps.len()).into_list(),
    };
    let first = network.states.len();
    for step in merged(program, &classes) {
        let edge = |next: Move| Edge {
            label: next.label,
            to: StateId::new(first + next.to.index()),
            rank: next.rank,
            order: next.order,
            position: next.position,
            places: next.places,
        };
        let exit =
            step.exit.map(|exit| Exit { rank: exit.rank, order: exit.order, alternative: exit.alternative });
        network.states.push(State { rule, edges: step.moves.into_iter().map(edge).into_list(), exit });
    }
    network.rules.push(first as u32..network.states.len() as u32);
    program.steps.iter_mut().zip(classes).for_each(|(step, class)| step.state = StateId::new(first + class));
}
