//! The bottom-up engine as rows of numbers, which `runtime::Ladder` reads.

use std::collections::{BTreeMap, HashMap};

use super::bottom_up::{Action, ArrowId, BottomUp, Row, Source};
use super::decision::{Branch, Contest, Decision, DecisionId};
use super::tree::NodeKind;
use super::wanted::WantedSets;
use crate::analyse::ascent::{Ascent, Certainty, ItemSet, SetId};
use crate::analyse::automaton::{Network, StateId, Symbol, Way};
use crate::analyse::sets::{Shortest, shortest_ends};
use crate::base::id::{Id, IdVec, Interner, ids};
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, TokenId, TokenSet};

ids!(RunId, ReductionId);

#[derive(Default)]
pub struct Ladder {
    pub states: Vec<[u32; 5]>,
    pub branches: Vec<[u32; 5]>,
    pub reductions: Interner<ReductionId, (u32, Source, u32, u32)>,
    pub usual: Vec<u32>,
    pub exceptions: Vec<Vec<[u32; 2]>>,
    pub rules: (u32, u32),
    /// Some state's deeds must be tried out first.
    pub has_doubts: bool,
}

/// In the order of `runtime::Ladder::deed`.
#[derive(Clone, Copy)]
enum Deed {
    Refuse,
    ShiftAny,
    Shift,
    Pass,
    Reduce,
    Accept,
}

impl Deed {
    fn with(self, number: u32) -> u32 {
        8 * number + self as u32
    }
}

struct Writer<'w> {
    grammar: &'w Grammar,
    machine: &'w BottomUp,
    sets: &'w mut WantedSets,
    runs: Interner<RunId, Vec<[u32; 2]>>,
    ladder: Ladder,
}

impl Ladder {
    pub(super) fn of(
        (grammar, network): (&Grammar, &Network),
        (ascent, machine): (&Ascent, &BottomUp),
        decisions: &IdVec<DecisionId, Decision>,
        sets: &mut WantedSets,
    ) -> Self {
        let ladder = Ladder { usual: usual_arrows(grammar, machine), ..Ladder::default() };
        let mut writer = Writer { grammar, machine, sets, runs: Interner::default(), ladder };
        let shortest = shortest_ends(network);
        for (set, row) in ascent.sets.iter().zip(machine.rows.iter()) {
            let escape = escape(set, network, &shortest).map_or(0, |token| token.0 + 1);
            writer.add_state(row, row.decision.map(|decision| &decisions[decision]), set.certainty, escape);
        }
        let Writer { runs, mut ladder, .. } = writer;
        ladder.rules = (grammar.tokens.len() as u32, runs.len() as u32);
        ladder.exceptions = runs.to_vec();
        ladder.exceptions.resize(runs.len() + grammar.rules.len(), Vec::new());
        for (state, row) in machine.rows.entries() {
            for &(rule, arrow) in &row.gotos {
                if ladder.usual[grammar.tokens.len() + rule.index()] != arrow.0 {
                    ladder.exceptions[runs.len() + rule.index()].push([state.0, arrow.0]);
                }
            }
        }
        ladder
    }
}

/// For each token and then each rule, the arrow that most states have.
fn usual_arrows(grammar: &Grammar, machine: &BottomUp) -> Vec<u32> {
    let mut uses: IdVec<ArrowId, usize> = IdVec::filled(0, machine.arrows.len());
    machine.rows.iter().flat_map(|row| &row.arrows).for_each(|&arrow| uses[arrow] += 1);
    let mut usual = vec![(0, 0); grammar.tokens.len() + grammar.rules.len()];
    for (id, arrow) in machine.arrows.entries() {
        let place = match arrow.symbol {
            Symbol::Token(token) => token.index(),
            Symbol::Rule(rule, _) => grammar.tokens.len() + rule.index(),
            Symbol::Action(_) | Symbol::Guard(_) => continue,
        };
        usual[place] = usual[place].max((uses[id], id.0));
    }
    usual.into_iter().map(|(_, arrow)| arrow).into_list()
}

/// The first token of the shortest way to finish one of the kernel's items. `None` if that needs none.
fn escape(set: &ItemSet, network: &Network, shortest: &IdVec<StateId, Shortest>) -> Option<TokenId> {
    // Another round of a left-recursive rule leads no further out.
    let is_a_round = |state: StateId| {
        let rule = network.states[state].rule;
        network.states[network.start(rule)]
            .edges
            .iter()
            .any(|edge| edge.to == state && edge.callee() == Some(rule))
    };
    let best = set.kernel.iter().copied().min_by_key(|&state| (is_a_round(state), shortest[state].tokens));
    let mut open = best.filter(|&state| shortest[state].tokens > 0).into_list();
    while let Some(state) = open.pop() {
        let edge = network.states[state].edge(shortest[state].way)?;
        match edge.label.symbol {
            Symbol::Token(token) => return Some(token).filter(|&token| token != TokenId::END),
            Symbol::Rule(callee, _) if shortest[network.start(callee)].tokens > 0 => {
                open.push(network.start(callee))
            }
            _ => open.push(edge.to),
        }
    }
    None
}

impl Writer<'_> {
    fn add_state(&mut self, row: &Row, decision: Option<&Decision>, certainty: Certainty, escape: u32) {
        let default = decision.map_or(Some(Way(0)), |decision| decision.default);
        let default = default.map_or(Deed::Refuse.with(0), |way| self.deed(row.actions[way]));
        let (wanted, first) =
            (decision.map_or(0, |decision| decision.wanted.0 + 1), self.ladder.branches.len());
        self.ladder.has_doubts |= certainty == Certainty::Doubtful;
        self.ladder.states.push([
            wanted,
            default,
            first as u32,
            u32::from(certainty == Certainty::Doubtful),
            escape,
        ]);

        let (mut shifts, mut others) = (BTreeMap::new(), Vec::new());
        let mut by_token = HashMap::new();
        for branch in decision.iter().flat_map(|decision| &decision.branches) {
            match (row.actions[branch.way], branch.gate.and_then(|gate| gate.bar), &branch.contest) {
                (Action::Shift(arrow), None, None) => {
                    shifts.extend(branch.tokens.iter().map(|token| (token, arrow)))
                }
                (Action::ShiftAny, ..) => {
                    by_token
                        .extend(row.arrows.iter().map(|&arrow| (self.machine.arrows[arrow].symbol, arrow)));
                    shifts.extend(branch.tokens.iter().map(|token| (token, by_token[&Symbol::Token(token)])));
                }
                _ => others.push(branch),
            }
        }
        // A guard's branch shares its tokens with the one that is taken if it fails.
        let guarded =
            others.iter().take_while(|branch| matches!(branch.contest, Some(Contest::Guard { .. })));
        let (guarded, others) = others.split_at(guarded.count());
        guarded.iter().for_each(|branch| self.add_branch(row, branch));
        self.add_shifts(&shifts);
        others.iter().for_each(|branch| self.add_branch(row, branch));
    }

    fn add_shifts(&mut self, shifts: &BTreeMap<TokenId, ArrowId>) {
        let deed = match shifts.values().take(2).into_list()[..] {
            [] => return,
            [only] => Deed::Shift.with(only.0),
            _ => {
                let unusual =
                    shifts.iter().filter(|(token, arrow)| self.ladder.usual[token.index()] != arrow.0);
                Deed::ShiftAny
                    .with(self.runs.intern(unusual.map(|(token, arrow)| [token.0, arrow.0]).into_list()).0)
            }
        };
        let tokens: TokenSet = shifts.keys().copied().collect();
        self.ladder.branches.push([self.sets.plain(tokens).0, deed, 0, 0, 0]);
    }

    fn add_branch(&mut self, row: &Row, branch: &Branch) {
        let (test, argument) = match &branch.contest {
            None => (0, 0),
            Some(Contest::Guard { code, free }) if free.is_empty() => (4 * code.0 + 1, 0),
            Some(Contest::Guard { code, free }) => (4 * code.0 + 1, self.sets.plain(free.clone()).0 + 1),
            Some(Contest::Look(look)) => (4 * look.0 + 2, branch.way.0),
        };
        let bar = branch.gate.and_then(|gate| gate.bar).map_or(0, |bar| bar.0 + 1);
        let (tokens, deed) = (self.sets.plain(branch.tokens.clone()), self.deed(row.actions[branch.way]));
        self.ladder.branches.push([tokens.0, deed, bar, test, argument]);
    }

    fn deed(&mut self, action: Action) -> u32 {
        match action {
            Action::Shift(arrow) => Deed::Shift.with(arrow.0),
            Action::Pass(arrow) => Deed::Pass.with(arrow.0),
            Action::Reduce(reduction) => {
                let kind = NodeKind::number_of(self.grammar, reduction.rule);
                let row = (reduction.rule.0, reduction.item, reduction.bar.map_or(0, |bar| bar.0 + 1), kind);
                Deed::Reduce.with(self.ladder.reductions.intern(row).0)
            }
            Action::Accept => Deed::Accept.with(0),
            // A default is a way that can read nothing, so it is never a shift of any token.
            Action::ShiftAny | Action::Refuse => Deed::Refuse.with(0),
        }
    }
}

impl BottomUp {
    /// The arrows that the tables number: the machine's, and then one into each initial set.
    pub fn numbered_arrows(&self) -> impl Iterator<Item = (SetId, bool, &[Source])> {
        let own = self.arrows.iter().map(|arrow| (arrow.to, arrow.pins, &arrow.sources[..]));
        own.chain(self.starts.iter().map(|&set| (set, false, &[][..])))
    }
}
