//! The plan for the bottom-up engine.
//!
//! While several items are alive, symbols wait on the stack. As soon as one item is left, or reduces,
//! its rule's effects run over them. So output is written on a shift wherever it is decided (Melichar),
//! and is otherwise captured and linked in when its place is known (Vinař).

use super::decision::{DecisionId, Decisions, Gated};
use super::holding::{Holding, step_of};
use super::nesting::Nesting;
use super::wanted::WantedId;
use crate::analyse::ascent::{self, Ascent, Certainty, ItemSet, Origin, SetId};
use crate::analyse::automaton::{Automata, Effects, Keep, Op, Program, StateId, Symbol, Way};
use crate::analyse::lookahead::Outcome;
use crate::base::id::{Id, IdVec, Interner, ids};
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, Level, RuleId};

ids!(WorkId, ArrowId);

pub struct BottomUp {
    pub rows: IdVec<SetId, Row>,
    pub starts: Vec<SetId>,
    pub arrows: IdVec<ArrowId, Arrow>,
    pub works: IdVec<WorkId, Work>,
    /// Some effect needs input from before the symbol at which it runs, so a stream must keep all of it.
    pub pins_input: bool,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Small enough for the stack machine to be copied into every state.
    InlinedCode,
    Code,
    Tables,
}

/// The most transitions for each form of code.
const MOST_INLINED: usize = 120;
const MOST_CODED: usize = 1500;

pub struct Row {
    /// `None` if the one action does not need the next token.
    pub decision: Option<DecisionId>,
    pub actions: IdVec<Way, Action>,
    /// One for each transition.
    pub arrows: Vec<ArrowId>,
    /// Sorted by rule.
    pub gotos: Vec<(RuleId, ArrowId)>,
    pub decided: bool,
    /// What begins on top of it is one level deeper.
    pub nests: bool,
}

#[derive(Clone, Copy)]
pub enum Action {
    Shift(ArrowId),
    /// By the arrow of the token.
    ShiftAny,
    Refuse,
    /// Moves over an action symbol or a guard.
    Pass(ArrowId),
    Reduce(Reduction),
    Accept,
}

#[derive(Clone, Copy)]
pub struct Reduction {
    pub rule: RuleId,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the commands read it"))]
    pub alternative: usize,
    pub item: Source,
    pub bar: Option<WantedId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Arrow {
    pub symbol: Symbol,
    pub to: SetId,
    /// One for each kernel item of the target.
    pub sources: Vec<Source>,
    /// The token's text is needed when it no longer waits.
    pub pins: bool,
}

/// An item, and the effects of its next move.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Source {
    pub from: From,
    pub work: Option<WorkId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum From {
    Kernel(usize),
    /// The rule begins here. If it is `captured`, its output waits until its caller is known.
    Start {
        captured: bool,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Work {
    pub rule: RuleId,
    pub effects: Effects,
    pub reads: Reads,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reads {
    Token,
    /// A rule's value, and its output if that was captured.
    Rule(RuleId),
    Nothing,
    /// The rule ends, and hands on its value.
    End,
}

#[cfg(feature = "cli")]
impl Row {
    pub fn shift(&self, machine: &BottomUp, token: crate::read::grammar::TokenId) -> Option<ArrowId> {
        let at =
            self.arrows.binary_search_by_key(&Symbol::Token(token), |&arrow| machine.arrows[arrow].symbol);
        at.ok().map(|at| self.arrows[at])
    }

    pub fn goto(&self, rule: RuleId) -> Option<ArrowId> {
        self.gotos.binary_search_by_key(&rule, |goto| goto.0).ok().map(|at| self.gotos[at].1)
    }
}

impl BottomUp {
    /// Melichar's names: `#` for an initial set, and else the symbol that leads to it, with a count.
    pub fn names(&self, grammar: &Grammar) -> IdVec<SetId, String> {
        let mut names: IdVec<SetId, String> = IdVec::filled("#".to_owned(), self.rows.len());
        let entries: std::collections::BTreeMap<SetId, Symbol> =
            self.arrows.iter().map(|arrow| (arrow.to, arrow.symbol)).into_map();
        let mut counts = std::collections::HashMap::new();
        for (set, symbol) in entries {
            let name = match symbol {
                Symbol::Token(token) => &grammar.tokens[token].name,
                Symbol::Rule(rule, _) => &grammar.rules[rule].name,
                Symbol::Action(_) | Symbol::Guard(_) => "{}",
            };
            let name = Some(name.trim_matches('\''))
                .filter(|bare| !bare.is_empty() && bare.chars().all(char::is_alphabetic))
                .unwrap_or(name);
            names[set] = format!("{name}{}", counts.entry(name).and_modify(|count| *count += 1).or_insert(1));
        }
        names
    }
}

struct Planner<'a> {
    automata: &'a Automata,
    holding: Holding,
    works: Interner<WorkId, Work>,
}

pub(super) fn build(
    grammar: &Grammar,
    automata: &Automata,
    ascent: &Ascent,
    decisions: &mut Decisions,
) -> BottomUp {
    let network = &automata.network;
    let nesting = Nesting::of(grammar, network);
    let mut planner =
        Planner { automata, holding: Holding::of(automata, ascent), works: Interner::default() };
    let (mut rows, mut arrows) = (IdVec::default(), Interner::<ArrowId, Arrow>::default());
    for (id, set) in ascent.sets.entries() {
        let own: Vec<ArrowId> = set
            .transitions
            .iter()
            .map(|transition| arrows.intern(planner.arrow(id, set, transition)))
            .into_list();
        let action = |action: &ascent::Action| match *action {
            ascent::Action::Shift(at) if matches!(set.transitions[at].symbol, Symbol::Token(_)) => {
                Action::Shift(own[at])
            }
            ascent::Action::Shift(at) => Action::Pass(own[at]),
            ascent::Action::Reduce { item, bars } => {
                let state = &network.states[set.state_of(item, network)];
                let alternative = state.exit.as_ref().and_then(|exit| exit.alternative).unwrap_or(0);
                Action::Reduce(Reduction {
                    rule: state.rule,
                    alternative,
                    item: planner.source(id, set, item, state.exit_way()),
                    bar: bars.and_then(|level| decisions.bar(level)),
                })
            }
            ascent::Action::Accept => Action::Accept,
            ascent::Action::ShiftAny => Action::ShiftAny,
            ascent::Action::Refuse => Action::Refuse,
        };
        let actions: IdVec<Way, Action> = set.actions.iter().map(action).collect();
        let goto = |&arrow: &ArrowId| {
            if let Symbol::Rule(rule, _) = arrows[arrow].symbol { Some((rule, arrow)) } else { None }
        };
        // What reads nothing needs the next token all the same, for the position of its span.
        let blind = set.certainty == Certainty::Exact
            && matches!(
                *actions,
                [Action::Reduce(Reduction { item: Source { from: From::Kernel(_), .. }, bar: None, .. })]
            );
        let predicted = set.predicted.iter().map(|&rule| network.start(rule));
        let states: Vec<StateId> = set.kernel.iter().copied().chain(predicted).into_list();
        let decision = (!blind).then(|| decisions.add(&set.choice, &gates(set), &states));
        let nests = states.iter().any(|&state| {
            let rule = network.states[state].rule;
            let is_a_loop = |edge: &crate::analyse::automaton::Edge| {
                edge.callee() == Some(rule)
                    && (state == network.start(rule) || network.states[edge.to].edges.is_empty())
            };
            network.states[state]
                .edges
                .iter()
                .any(|edge| nesting.counts(network, state, edge) && !is_a_loop(edge))
        });
        rows.push(Row {
            decision,
            actions,
            gotos: own.iter().filter_map(goto).into_list(),
            arrows: own,
            decided: set.is_decided(),
            nests,
        });
    }
    let pins_input = automata.programs.iter().any(pins_a_span);
    let (starts, arrows, works) = (ascent.starts.clone(), arrows.into_values(), planner.works.into_values());
    BottomUp { rows, starts, arrows, works, pins_input, form: form_of(ascent) }
}

fn form_of(ascent: &Ascent) -> Form {
    let needs_tables = |set: &ItemSet| {
        set.certainty == Certainty::Doubtful
            || set.choice.arms.iter().any(|arm| matches!(arm.outcome, Outcome::Guarded(..)))
    };
    match ascent.transitions() {
        _ if ascent.sets.iter().any(needs_tables) => Form::Tables,
        ..=MOST_INLINED => Form::InlinedCode,
        count if count <= MOST_CODED => Form::Code,
        _ => Form::Tables,
    }
}

fn pins_a_span(program: &Program) -> bool {
    let ops: Vec<&Op> = program.ops().into_list();
    program.trail.is_some() || ops.windows(2).any(|pair| matches!(pair, [Op::MarkStart(_), Op::Pin]))
}

fn gates(set: &ItemSet) -> Vec<Gated> {
    let gate = |(level, tokens): &(Level, crate::read::grammar::TokenSet)| {
        let arms = set.choice.arms.iter().filter(|arm| arm.tokens.without(tokens).is_empty());
        let ways = arms.filter_map(|arm| if let Outcome::Take(way) = arm.outcome { Some(way) } else { None });
        Gated {
            level: *level,
            tokens: tokens.clone(),
            ways: ways.filter(|way| matches!(set.actions[way.index()], ascent::Action::Shift(_))).into_list(),
        }
    };
    set.gated.iter().map(gate).into_list()
}

impl Planner<'_> {
    fn arrow(&mut self, id: SetId, set: &ItemSet, transition: &ascent::Transition) -> Arrow {
        let sources: Vec<Source> =
            transition.sources.iter().map(|&(item, way)| self.source(id, set, item, way)).into_list();
        let keeps = sources
            .iter()
            .filter_map(|source| source.work)
            .any(|work| self.works[work].effects.keep != Keep::Nothing);
        Arrow {
            symbol: transition.symbol,
            to: transition.to,
            sources,
            pins: keeps && matches!(transition.symbol, Symbol::Token(_)),
        }
    }

    fn source(&mut self, id: SetId, set: &ItemSet, item: Origin, way: Way) -> Source {
        let state = set.state_of(item, &self.automata.network);
        let rule = self.automata.network.states[state].rule;
        let (program, step) = (&self.automata.programs[rule], step_of(self.automata, state));
        let (mut effects, reads) =
            match step.moves.get(way.index()).map(|next| (next.effects.clone(), next.label.symbol)) {
                Some((effects, Symbol::Token(_))) => (effects, Reads::Token),
                Some((effects, Symbol::Rule(callee, _))) => (effects, Reads::Rule(callee)),
                Some((effects, Symbol::Action(_) | Symbol::Guard(_))) => (effects, Reads::Nothing),
                None => {
                    let before = step.exit.iter().flat_map(|exit| exit.ops.clone()).into_list();
                    (
                        Effects {
                            before,
                            keep: program.result.map_or(Keep::Nothing, Keep::Into),
                            after: Vec::new(),
                        },
                        Reads::End,
                    )
                }
            };
        let from = match item {
            Origin::Kernel(index) => From::Kernel(index),
            Origin::Predicted(_) => {
                effects.before.splice(..0, program.entry.iter().cloned());
                From::Start { captured: self.holding.captures(id, rule) }
            }
        };
        let delivers = matches!(reads, Reads::Rule(callee) if self.holding.captures(id, callee));
        let idle = effects.before.is_empty()
            && effects.keep == Keep::Nothing
            && effects.after.is_empty()
            && !delivers;
        Source { from, work: (!idle).then(|| self.works.intern(Work { rule, effects, reads })) }
    }
}
