//! The top-down engine: a choice for every state.
//!
//! A choice that depends on the caller (Lewis and Stearns' appendix I) makes one instance of its rule
//! for each thing that can follow. Instances that turn out to choose alike are merged again.

mod forks;

pub use forks::{Forks, Offer, decide_any};

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::analyse::automaton::{Rank, StateId, Symbol, Way};
use crate::analyse::lookahead::{
    Choice, Chooser, Clash, Contender, Context, Forecast, Overruling, Reached, Task, TrieId, Verdict,
    widen_until_decided,
};
use crate::base::id::{Id, IdVec, Interner, ids};
use crate::base::order::{Gather, Sorting};
use crate::base::partition::{equivalent_states, representatives};
use crate::read::grammar::{RuleId, TokenId};

ids!(InstanceId, ChoiceId);

#[derive(Default)]
pub struct Descent {
    pub instances: IdVec<InstanceId, Instance>,
    /// One for each entry point.
    pub starts: Vec<InstanceId>,
    pub choices: Interner<ChoiceId, Choice>,
    pub conflicts: Vec<Conflict>,
    pub overrulings: BTreeSet<(StateId, Overruling)>,
    /// Under `%lookahead any`, if some choice is left to run time.
    pub forks: Option<Forks>,
}

#[derive(Clone)]
pub struct Instance {
    pub rule: RuleId,
    pub choices: BTreeMap<StateId, ChoiceId>,
    pub callees: BTreeMap<(StateId, Way), InstanceId>,
}

#[derive(Clone, Debug)]
pub struct Conflict {
    pub state: StateId,
    pub clash: Clash,
}

impl Descent {
    fn record(&mut self, state: StateId, verdict: Verdict) -> ChoiceId {
        self.conflicts.extend(verdict.clashes.into_iter().map(|clash| Conflict { state, clash }));
        self.overrulings.extend(verdict.overrulings.into_iter().map(|overruling| (state, overruling)));
        self.choices.intern(verdict.choice)
    }
}

/// If the grammar has [`crate::analyse::sets::cycles`], only the result's conflicts are of use.
pub fn decide(task: Task) -> Option<Reached<Descent>> {
    widen_until_decided(task, |chooser| {
        let network = task.sets.network;
        let mut descent = Descent::default();
        let mut shared = BTreeMap::new();
        let mut needy = BTreeSet::new();
        for state in network.states.ids().filter(|&state| task.sets.in_use[network.states[state].rule]) {
            let follow = chooser.forecast.follow[network.states[state].rule];
            let verdict = choose(chooser, state, follow, Context::Shared);
            // With one token, a clash for any caller is a clash for some caller.
            if verdict.needs_context && (task.k > 1 || verdict.clashes.is_empty()) {
                needy.insert(network.states[state].rule);
            } else {
                shared.insert(state, descent.record(state, verdict));
            }
        }
        let sensitive = chooser.forecast.sensitive_rules(needy);
        instantiate(&mut descent, chooser, &shared, &sensitive);
        merge_instances(&mut descent);
        descent
    })
}

fn choose(chooser: &mut Chooser, id: StateId, follow: TrieId, context: Context) -> Verdict {
    let state = &chooser.forecast.sets.network.states[id];
    let contender = |way| {
        let local = chooser.forecast.way(id, way);
        let guard = state
            .edge(way)
            .and_then(|edge| if let Symbol::Guard(code) = edge.label.symbol { Some(code) } else { None });
        let rank = match context {
            Context::Predicted => Rank::by_order(state.order(way)),
            Context::Shared | Context::Exact => state.rank(way),
        };
        Contender { way, local, full: chooser.forecast.join(local, follow), rank, guard }
    };
    let contenders: Vec<Contender> = state.ways().map(contender).into_list();
    let dangles = |forecast: &Forecast, way, token| {
        state.edge(way).is_some_and(|edge| forecast.follows_only_through(state.rule, token, edge))
    };
    chooser.choose(&contenders, context, &dangles)
}

fn instantiate(
    descent: &mut Descent,
    chooser: &mut Chooser,
    shared: &BTreeMap<StateId, ChoiceId>,
    sensitive: &IdVec<RuleId, bool>,
) {
    let sets = chooser.forecast.sets;
    let key = |rule, follow| (rule, if sensitive[rule] { follow } else { TrieId::NOTHING });
    let mut keys: Interner<InstanceId, (RuleId, TrieId)> = Interner::default();
    let end = chooser.forecast.token(TokenId::END);
    descent.starts = sets.starts.iter().map(|&start| keys.intern(key(start, end))).into_list();
    let mut reported = HashSet::new();
    while let Some(&(rule, follow)) = keys.get(descent.instances.len()) {
        if chooser.forecast.tries.is_exhausted() {
            descent.instances = IdVec::default();
            descent.starts.clear();
            return;
        }
        let mut instance = Instance { rule, choices: BTreeMap::new(), callees: BTreeMap::new() };
        for state in sets.network.states_of(rule) {
            let choice = shared.get(&state).copied().unwrap_or_else(|| {
                let mut verdict = choose(chooser, state, follow, Context::Exact);
                verdict.clashes.retain(|clash| reported.insert((state, clash.ways.clone(), clash.reason)));
                descent.record(state, verdict)
            });
            instance.choices.insert(state, choice);
            for (way, edge) in sets.network.states[state].edges.iter().enumerate() {
                if let Some(callee) = edge.callee() {
                    let follow = if sensitive[callee] {
                        chooser.forecast.context_of_call(edge, follow)
                    } else {
                        follow
                    };
                    instance.callees.insert((state, Way::new(way)), keys.intern(key(callee, follow)));
                }
            }
        }
        chooser
            .forecast
            .tries
            .spend(8 * (instance.choices.len() + instance.callees.len()) * usize::from(sensitive[rule]));
        descent.instances.push(instance);
    }
}

/// Also puts the instances in the order of their rules.
fn merge_instances(descent: &mut Descent) {
    let Descent { instances, choices, starts, .. } = descent;
    let behaviour = |choice: &ChoiceId| choices[*choice].behaviour();
    let signatures = instances
        .iter()
        .map(|instance| (instance.rule, instance.choices.values().map(behaviour).into_list()));
    let successors: Vec<Vec<usize>> = instances
        .iter()
        .map(|instance| instance.callees.values().map(|callee| callee.index()).into_list())
        .into_list();
    let classes = equivalent_states(signatures, &successors);
    let mut merged: Vec<(usize, Instance)> = representatives(&classes)
        .into_iter()
        .map(|first| instances[InstanceId::new(first)].clone())
        .enumerate()
        .into_list();
    for (instance, &class) in instances.iter().zip(&classes) {
        for (kept, other) in merged[class]
            .1
            .choices
            .values_mut()
            .zip(instance.choices.values())
            .filter(|(kept, other)| kept != other)
        {
            let mut choice = choices[*kept].clone();
            choice.candidates.add_all(&choices[*other].candidates);
            *kept = choices.intern(choice);
        }
    }
    merged.order_by_key(|(_, instance)| instance.rule);
    let mut renamed = vec![InstanceId(0); merged.len()];
    merged.iter().enumerate().for_each(|(place, (class, _))| renamed[*class] = InstanceId::new(place));
    let uses = merged.iter_mut().flat_map(|(_, instance)| instance.callees.values_mut()).chain(starts);
    uses.for_each(|instance| *instance = renamed[classes[instance.index()]]);
    *instances = merged.into_iter().map(|(_, instance)| instance).collect();
}
