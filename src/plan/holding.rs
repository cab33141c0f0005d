//! Under the bottom-up engine, where a rule's output can be written at once.
//!
//! It can where nothing that still waits on the stack, and no caller that may yet turn out to be the
//! right one, would have written before it. Everything starts out so, and what is not is struck off.

use std::collections::{BTreeSet, HashMap};

use crate::analyse::ascent::{Ascent, Origin, SetId};
use crate::analyse::automaton::{Automata, Keep, Op, StateId, Step, StepId, Symbol};
use crate::base::id::Id;
use crate::base::order::Gather;
use crate::read::grammar::RuleId;

/// An item in a set. It is *late* if output of its own rule may be missing up to here.
type Place = (SetId, Origin);

pub(super) struct Holding {
    late: BTreeSet<Place>,
    writes: Vec<bool>,
}

impl Holding {
    pub fn of(automata: &Automata, ascent: &Ascent) -> Self {
        let network = &automata.network;
        let writes: Vec<bool> = network.rules.ids().map(|rule| automata.outputs.writes(rule)).into_list();
        let touches = |ops: &[Op]| ops.iter().any(Op::touches_output);
        let mut open: Vec<Place> = Vec::new();
        let mut spreads: HashMap<Place, Vec<Place>> = HashMap::new();
        for (id, set) in ascent.sets.entries().filter(|_| writes.contains(&true)) {
            for transition in &set.transitions {
                let callee = match transition.symbol {
                    Symbol::Rule(callee, _) if writes[callee.index()] => {
                        Some((id, Origin::Predicted(callee)))
                    }
                    _ => None,
                };
                for (index, &(item, way)) in transition.sources.iter().enumerate() {
                    let effects = &step_of(automata, set.state_of(item, network)).moves[way.index()].effects;
                    let opens =
                        matches!(item, Origin::Predicted(rule) if touches(&automata.programs[rule].entry));
                    let writes_before = opens || touches(&effects.before);
                    let waiting = (!ascent.sets[transition.to].is_decided())
                        .then_some((transition.to, Origin::Kernel(index)));
                    open.extend(callee.filter(|_| writes_before));
                    open.extend(
                        waiting.filter(|_| {
                            writes_before || effects.keep == Keep::Echo || touches(&effects.after)
                        }),
                    );
                    spreads.entry((id, item)).or_default().extend(callee.into_iter().chain(waiting));
                    callee.into_iter().for_each(|callee| spreads.entry(callee).or_default().extend(waiting));
                }
            }
        }
        let mut late = BTreeSet::new();
        while let Some(place) = open.pop() {
            if late.insert(place) {
                open.extend(spreads.get(&place).into_iter().flatten());
            }
        }
        Holding { late, writes }
    }

    pub fn captures(&self, set: SetId, rule: RuleId) -> bool {
        self.writes[rule.index()] && self.late.contains(&(set, Origin::Predicted(rule)))
    }
}

/// The step that a state stands for. Under this engine they match one to one.
pub(super) fn step_of(automata: &Automata, state: StateId) -> &Step {
    let rule = automata.network.states[state].rule;
    &automata.programs[rule].steps[StepId::new(state.index() - automata.network.start(rule).index())]
}
