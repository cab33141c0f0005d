//! One deterministic automaton for each rule.
//!
//! A rule is lowered to a nondeterministic automaton with its effects in place, and made deterministic
//! over its input symbols alone. That gives its [`Program`]. Forgetting the effects and minimising
//! gives its part of the [`Network`], so an output can never cause a conflict.

#[cfg(feature = "cli")]
pub mod anzai;
mod delay;
mod determinize;
mod functional;
mod lower;
mod network;
mod nfa;
mod op;
mod outputs;
mod program;
mod recursion;
mod template;
mod trail;
mod values;

pub use functional::Ambiguity;
pub use network::*;
pub use op::*;
pub use outputs::Outputs;
pub use program::*;

use std::collections::BTreeSet;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::{Id, IdVec};
use crate::base::partition::{equivalent_states, representatives};
use crate::read::grammar::{Engine, Grammar, RuleId};
use determinize::{ArcCache, MOST_STATES, TooLarge, determinize};

/// The most edges that a rule may have beyond one for each place in its text. Each becomes code.
const MOST_EDGES: usize = 150_000;

pub struct Automata {
    pub network: Network,
    pub programs: IdVec<RuleId, Program>,
    pub outputs: Outputs,
    pub ambiguities: Vec<Ambiguity>,
}

pub fn build(grammar: &Grammar) -> Result<Automata, Diagnostic> {
    let outputs = Outputs::of(grammar);
    let (mut network, mut programs, mut ambiguities) = (Network::default(), IdVec::default(), Vec::new());
    for rule in grammar.rules.ids() {
        let (mut program, ambiguity) =
            program_of(grammar, &outputs, rule).map_err(|TooLarge| too_large(grammar, rule))?;
        merge_equal_steps(&mut program);
        if repeated_edges(&program) > MOST_EDGES {
            return Err(too_large(grammar, rule));
        }
        add_states(&mut network, &mut program, rule, grammar.engine);
        programs.push(program);
        ambiguities.extend(ambiguity);
    }
    Ok(Automata { network, programs, outputs, ambiguities })
}

fn program_of(
    grammar: &Grammar,
    outputs: &Outputs,
    rule: RuleId,
) -> Result<(Program, Option<Ambiguity>), TooLarge> {
    let mut nfa = recursion::lower_rule(grammar, outputs, rule);
    let mut cache = ArcCache::default();
    let own_slots = nfa.slots.clone();
    let mut delay = delay::Delay::new(outputs);
    let program = determinize(&mut nfa, &mut cache, &mut delay).or_else(|TooLarge| {
        if !delay.has_waited {
            return Err(TooLarge);
        }
        nfa.slots = own_slots;
        let mut logging = trail::Logging::new(&mut nfa, outputs);
        let mut program = determinize(&mut nfa, &mut cache, &mut logging)?;
        logging.finish(&mut program)?;
        Ok(program)
    })?;
    let has_effects = outputs.writes(rule)
        || nfa.nodes.iter().any(|node| matches!(node.kind, nfa::NodeKind::Op(_)))
        || nfa.result.is_some();
    if !(cache.converged && has_effects) {
        return Ok((program, None));
    }
    Ok((program, functional::Search { grammar, outputs, rule, nfa: &nfa, cache: &mut cache }.run()?))
}

fn repeated_edges(program: &Program) -> usize {
    let moves = || program.steps.iter().flat_map(|step| &step.moves);
    let places: BTreeSet<_> = moves().flat_map(|next| &next.places).collect();
    moves().count().saturating_sub(places.len())
}

fn too_large(grammar: &Grammar, rule: RuleId) -> Diagnostic {
    let rule = &grammar.rules[rule];
    Diagnostic::new(Code::Limit, format!("the automaton of rule `{}` is too large", rule.name))
        .label(rule.head, format!("a rule may have {MOST_STATES} states and {MOST_EDGES} edges, fewer if they are costly to find"))
        .note("the automaton must remember every way in which the input so far can be read, and here the ways multiply")
        .help("split the rule, or rewrite it so that each token says which part it belongs to")
}

fn successors(program: &Program) -> Vec<Vec<usize>> {
    program.steps.iter().map(|step| step.moves.iter().map(|next| next.to.index()).collect()).collect()
}

/// What a decision sees of a step. Only the order of the ranks matters.
fn input_signature(step: &Step) -> impl Eq + std::hash::Hash + use<> {
    let ranks: Vec<Rank> =
        step.moves.iter().map(|next| next.rank).chain(step.exit.iter().map(|exit| exit.rank)).collect();
    let mut distinct = ranks.clone();
    distinct.sort();
    distinct.dedup();
    let order: Vec<usize> = ranks.iter().map(|rank| distinct.partition_point(|lower| lower < rank)).collect();
    let labels: Vec<_> = step.moves.iter().map(|next| (next.label, next.position)).collect();
    (labels, order, step.exit.as_ref().map(|exit| exit.alternative))
}

/// One step for each class, which stands for the places of all its members.
fn merged(program: &Program, classes: &[usize]) -> Vec<Step> {
    let mut steps: Vec<Step> =
        representatives(classes).into_iter().map(|first| program.steps[StepId::new(first)].clone()).collect();
    for (step, &class) in program.steps.iter().zip(classes) {
        steps[class]
            .moves
            .iter_mut()
            .zip(&step.moves)
            .for_each(|(kept, next)| kept.places.extend(&next.places));
    }
    for next in steps.iter_mut().flat_map(|step| &mut step.moves) {
        next.to = StepId::new(classes[next.to.index()]);
        next.places.sort();
        next.places.dedup();
    }
    steps
}

fn merge_equal_steps(program: &mut Program) {
    let signatures = program.steps.iter().map(|step| {
        let effects: Vec<&Effects> = step.moves.iter().map(|next| &next.effects).collect();
        (input_signature(step), effects, step.exit.as_ref().map(|exit| &exit.ops))
    });
    program.steps = merged(program, &equivalent_states(signatures, &successors(program))).into();
}

fn add_states(network: &mut Network, program: &mut Program, rule: RuleId, engine: Engine) {
    let classes = match engine {
        Engine::Ll => equivalent_states(program.steps.iter().map(input_signature), &successors(program)),
        // An LR item must say which effects are pending, so steps stay apart.
        Engine::Lr => (0..program.steps.len()).collect(),
    };
    let first = network.states.len();
    for step in merged(program, &classes) {
        let edge = |next: Move| Edge {
            label: next.label,
            to: StateId::new(first + next.to.index()),
            rank: next.rank,
            position: next.position,
            places: next.places,
        };
        let exit = step.exit.map(|exit| Exit { rank: exit.rank, alternative: exit.alternative });
        network.states.push(State { rule, edges: step.moves.into_iter().map(edge).collect(), exit });
    }
    network.rules.push(first as u32..network.states.len() as u32);
    program.steps.iter_mut().zip(classes).for_each(|(step, class)| step.state = StateId::new(first + class));
}
