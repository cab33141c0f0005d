//! Builds the automata of all rules.

use std::collections::{BTreeMap, BTreeSet};

use super::comparisons;
use super::delay::Delay;
use super::determinize::{ArcCache, MOST_STATES, TooLarge, determinize};
use super::directors::Directors;
use super::functional::{Ambiguity, Search};
use super::left_cycles::LeftCycles;
use super::lowering::{Allowance, Facts};
use super::minimise::{add_states, merge_equal_steps};
use super::network::{Network, Symbol};
use super::nfa::{Nfa, NodeKind};
use super::outputs::Outputs;
use super::program::Program;
use super::recursion::lower_rule;
use super::trail::Logging;
use super::ways::Sharing;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::IdVec;
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{Grammar, Prediction, RuleId};

/// The most edges that a rule may have beyond one for each place in its text. Each becomes code.
const MOST_EDGES: usize = 150_000;
/// The most nodes that all rules may take where they are written out in others. An item takes two or three.
const MOST_WRITTEN_OUT: usize = 1_000_000;

pub struct Automata {
    pub network: Network,
    pub programs: IdVec<RuleId, Program>,
    pub outputs: Outputs,
    /// Errors, but under `%lookahead any` only warnings.
    pub ambiguities: Vec<Ambiguity>,
}

struct Builder<'a> {
    facts: &'a Facts<'a>,
    /// Only under `%lookahead any`.
    directors: Option<Directors<'a>>,
    ambiguities: Vec<Ambiguity>,
}

pub fn build(grammar: &Grammar) -> Result<Automata, Diagnostic> {
    let facts = Facts::of(grammar);
    comparisons::refuse_empty_claims(&facts)?;
    let directors = (grammar.prediction == Prediction::Any).then(|| Directors::of(grammar, &facts.emptiness));
    let mut builder = Builder { facts: &facts, directors, ambiguities: Vec::new() };
    let mut called = builder.called_rules()?;
    if let Some(directors) = builder.directors.as_mut().filter(|_| called.values().any(shares_a_call)) {
        directors.learn_continuations(&called);
        builder.ambiguities.clear();
        called = builder.called_rules()?;
    }
    let (mut network, mut programs) = (Network::default(), IdVec::default());
    for rule in grammar.rules.ids() {
        let mut program = match called.remove(&rule) {
            Some(program) => program,
            None => {
                let as_written = lower_rule(&facts, rule, &[rule], &mut Allowance::Nothing);
                builder.program(rule, as_written).map_err(|TooLarge| too_large(grammar, rule))?
            }
        };
        add_states(&mut network, &mut program, rule, grammar.engine);
        programs.push(program);
    }
    let mut ambiguities = builder.ambiguities;
    ambiguities.order_by_key(|ambiguity| ambiguity.rule);
    Ok(Automata { network, programs, outputs: facts.outputs, ambiguities })
}

impl Builder<'_> {
    /// The rules that a run can call. Any other is unused, or is written out wherever it is used.
    fn called_rules(&mut self) -> Result<BTreeMap<RuleId, Program>, Diagnostic> {
        let grammar = self.facts.grammar;
        let mut cycles = LeftCycles::of(grammar, &self.facts.emptiness);
        let mut allowance = Allowance::Nodes(MOST_WRITTEN_OUT);
        let mut programs = BTreeMap::new();
        let mut open: BTreeSet<RuleId> = grammar.starts.iter().copied().into_set();
        while let Some(rule) = open.pop_first() {
            let nfa = lower_rule(self.facts, rule, cycles.members(&rule), &mut allowance);
            if allowance == Allowance::Overdrawn {
                return Err(too_much_written_out(grammar, rule));
            }
            let program = match self.program(rule, nfa) {
                Ok(program) => program,
                Err(TooLarge) if grammar.prediction == Prediction::Any && cycles.leave(rule) => {
                    open.insert(rule);
                    continue;
                }
                Err(TooLarge) => return Err(too_large(grammar, rule)),
            };
            for next in program.steps.iter().flat_map(|step| &step.moves) {
                if let Symbol::Rule(callee, _) = next.label.symbol {
                    open.extend((callee != rule && !programs.contains_key(&callee)).then_some(callee));
                }
            }
            programs.insert(rule, program);
        }
        Ok(programs)
    }

    fn program(&mut self, rule: RuleId, mut nfa: Nfa) -> Result<Program, TooLarge> {
        let Facts { grammar, outputs, .. } = self.facts;
        let mut cache = ArcCache::default();
        let is_small = |program: &Program| repeated_edges(program) <= MOST_EDGES;
        let mut attempt = |sharing| deterministic(&mut nfa, &mut cache, outputs, sharing);
        let program = match &self.directors {
            Some(directors) => match attempt(Sharing::InOrder(directors, rule)) {
                Ok(program) if is_small(&program) => program,
                _ => attempt(Sharing::None)?,
            },
            None => Some(attempt(Sharing::ByLabel)?).filter(is_small).ok_or(TooLarge)?,
        };
        let has_effects = outputs.writes(rule)
            || nfa
                .nodes
                .iter()
                .any(|node| matches!(&node.kind, NodeKind::Op(op) if !nfa.is_for_the_tree(op)))
            || nfa.result.is_some();
        if cache.converged && has_effects {
            match (Search { grammar, outputs, rule, nfa: &nfa, cache: &mut cache }.run(), grammar.prediction)
            {
                (Ok(found), _) => self.ambiguities.extend(found),
                // The first reading wins in any case, so only a warning is lost.
                (Err(TooLarge), Prediction::Any) => {}
                (Err(TooLarge), Prediction::Bounded) => return Err(TooLarge),
            }
        }
        Ok(program)
    }
}

/// Undecided effects wait in the states if they can, and else on the trail.
fn deterministic(
    nfa: &mut Nfa,
    cache: &mut ArcCache,
    outputs: &Outputs,
    sharing: Sharing,
) -> Result<Program, TooLarge> {
    let own_slots = nfa.slots.clone();
    let mut delay = Delay::new(outputs);
    let mut outcome = determinize(nfa, cache, &mut delay, sharing);
    if outcome.is_err() && delay.has_waited {
        nfa.slots.clone_from(&own_slots);
        let mut logging = Logging::new(nfa, outputs);
        outcome = determinize(nfa, cache, &mut logging, sharing)
            .and_then(|mut program| logging.finish(&mut program).map(|()| program));
    }
    nfa.slots = own_slots;
    let mut program = outcome?;
    merge_equal_steps(&mut program);
    Ok(program)
}

fn shares_a_call(program: &Program) -> bool {
    let mut moves = program.steps.iter().flat_map(|step| &step.moves);
    moves.any(|next| matches!(next.label.symbol, Symbol::Rule(..)) && next.places.len() > 1)
}

fn repeated_edges(program: &Program) -> usize {
    let moves = || program.steps.iter().flat_map(|step| &step.moves);
    let places: BTreeSet<_> = moves().flat_map(|next| &next.places).into_set();
    moves().count().saturating_sub(places.len())
}

pub(super) fn too_large(grammar: &Grammar, rule: RuleId) -> Diagnostic {
    let rule = &grammar.rules[rule];
    Diagnostic::new(Code::Limit, format!("the automaton of rule `{}` is too large", rule.name))
        .label(rule.head, format!("a rule may have {MOST_STATES} states and {MOST_EDGES} edges, fewer if they are costly to find"))
        .note("the automaton must remember every way in which the input so far can be read, and here the ways multiply")
        .help("split the rule, or rewrite it so that each token says which part it belongs to")
}

fn too_much_written_out(grammar: &Grammar, rule: RuleId) -> Diagnostic {
    let rule = &grammar.rules[rule];
    let error =
        Diagnostic::new(Code::Limit, format!("rule `{}` is too large once it is written out", rule.name))
            .label(rule.head, "");
    match grammar.inlined.is_empty() {
        true => error
            .note("a loop whose body can match nothing is written out, to leave out its empty turns")
            .help("make each turn of its loops read at least one token"),
        false => error
            .note("each use of an inlined rule is a copy of it, and of all that is inlined in it")
            .help("take the largest or the most used rules out of `%inline`"),
    }
}
