//! The tokens with which an arc can begin, known before the automata are.
//!
//! Under `%lookahead any` they say which arcs may share an edge without upsetting the order of readings.
//! Directors may hold too much, never too little.

use std::collections::{BTreeMap, HashSet};

use super::arcs::{Arc, ArcEnd};
use super::emptiness::Emptiness;
use super::network::Symbol;
use super::nfa::{Nfa, NodeId, NodeKind};
use super::program::{Program, StepId};
use crate::analyse::closure::{Relation, closure};
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, Item, ItemKind, RuleId, Times, TokenId, TokenSet};

pub(super) struct Directors<'a> {
    emptiness: &'a Emptiness,
    first: IdVec<RuleId, TokenSet>,
    follow: IdVec<RuleId, TokenSet>,
    /// The tokens with which a rule can go on where it could also end, as far as they are known.
    continuations: IdVec<RuleId, TokenSet>,
}

/// What can come at some place in a rule.
#[derive(Clone, Default)]
struct Ahead {
    tokens: TokenSet,
    /// Also whatever follows the rule.
    leaves: bool,
}

impl<'a> Directors<'a> {
    pub fn of(grammar: &Grammar, emptiness: &'a Emptiness) -> Self {
        let nothing = || IdVec::filled(TokenSet::default(), grammar.rules.len());
        let mut directors =
            Directors { emptiness, first: nothing(), follow: nothing(), continuations: nothing() };

        let (mut begins_with, mut own) = (Relation::filled(Vec::new(), grammar.rules.len()), nothing());
        for (id, rule) in grammar.rules.entries() {
            let mut note = |symbol: &ItemKind| match *symbol {
                ItemKind::Token(token) => own[id].insert(token),
                ItemKind::Rule(callee) => begins_with[id].push(callee),
                _ => {}
            };
            rule.alternatives.iter().for_each(|each| directors.first_symbols(&each.items, &mut note));
        }
        directors.first = closure(&begins_with, own);

        let (mut ends, mut own) = (Relation::filled(Vec::new(), grammar.rules.len()), nothing());
        grammar.starts.iter().for_each(|&start| own[start].insert(TokenId::END));
        for (id, rule) in grammar.rules.entries() {
            let mut note = |callee: RuleId, ahead: &Ahead| {
                own[callee].add_all(&ahead.tokens);
                ends[callee].extend(ahead.leaves.then_some(id));
            };
            let end = Ahead { leaves: true, ..Ahead::default() };
            rule.alternatives.iter().for_each(|each| directors.calls(&each.items, end.clone(), &mut note));
        }
        directors.follow = closure(&ends, own);
        directors
    }

    /// `nfa` is that of `rule`.
    pub fn of_arc(&self, rule: RuleId, nfa: &Nfa, arc: &Arc) -> TokenSet {
        let ArcEnd::Read { read, to, .. } = &arc.end else { return self.follow[rule].clone() };
        let mut tokens = TokenSet::default();
        if self.add_first(read.symbol, &mut tokens) {
            tokens.add_all(&self.of_node(rule, nfa, *to));
        }
        tokens
    }

    /// Whether the arc calls a rule that may end in more than one place, for all that comes after the call.
    pub fn leaves_the_end_open(&self, rule: RuleId, nfa: &Nfa, arc: &Arc) -> bool {
        let ArcEnd::Read { read, to, .. } = &arc.end else { return false };
        let Symbol::Rule(callee, _) = read.symbol else { return false };
        let own = &self.continuations[callee];
        !own.is_empty() && !own.intersection(&self.of_node(rule, nfa, *to)).is_empty()
    }

    /// Takes the continuations from a first draft of the automata.
    pub fn learn_continuations(&mut self, programs: &BTreeMap<RuleId, Program>) {
        let mut ends_with = Relation::filled(Vec::new(), self.first.len());
        let mut own = IdVec::filled(TokenSet::default(), self.first.len());
        for (&rule, program) in programs {
            let mut last = self.last_steps(program);
            for next in program.steps.iter().flat_map(|step| &step.moves) {
                if let Symbol::Rule(callee, _) = next.label.symbol {
                    ends_with[rule].extend(last.contains(&next.to).then_some(callee));
                }
            }
            let mut open = last.iter().copied().into_list();
            while let Some(step) = open.pop() {
                for next in &program.steps[step].moves {
                    let passes = self.add_first(next.label.symbol, &mut own[rule]);
                    open.extend((passes && last.insert(next.to)).then_some(next.to));
                }
            }
        }
        self.continuations = closure(&ends_with, own);
    }

    /// The steps from which the rule can end with no more input.
    fn last_steps(&self, program: &Program) -> HashSet<StepId> {
        let mut sources: IdVec<StepId, Vec<StepId>> = IdVec::filled(Vec::new(), program.steps.len());
        for (from, step) in program.steps.entries() {
            let empty = step.moves.iter().filter(|next| self.may_be_empty(next.label.symbol));
            empty.for_each(|next| sources[next.to].push(from));
        }
        let mut last = HashSet::new();
        let mut open = program.steps.ids().filter(|&step| program.steps[step].exit.is_some()).into_list();
        while let Some(step) = open.pop() {
            if last.insert(step) {
                open.extend(&sources[step]);
            }
        }
        last
    }

    fn of_node(&self, rule: RuleId, nfa: &Nfa, node: NodeId) -> TokenSet {
        let (mut tokens, mut open, mut seen) = (TokenSet::default(), vec![node], HashSet::new());
        while let Some(node) = open.pop() {
            let node = &nfa.nodes[node];
            match node.kind {
                NodeKind::Accept { .. } => tokens.add_all(&self.follow[rule]),
                NodeKind::Read(read) if !self.add_first(read.symbol, &mut tokens) => {}
                _ => open.extend(node.next.iter().filter(|&&next| seen.insert(next))),
            }
        }
        tokens
    }

    /// Says whether the symbol can be empty.
    fn add_first(&self, symbol: Symbol, tokens: &mut TokenSet) -> bool {
        match symbol {
            Symbol::Token(token) => tokens.insert(token),
            Symbol::Rule(callee, _) => tokens.add_all(&self.first[callee]),
            Symbol::Action(_) | Symbol::Guard(_) => {}
        }
        self.may_be_empty(symbol)
    }

    fn may_be_empty(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Token(_) => false,
            Symbol::Rule(callee, _) => self.emptiness.rule(callee),
            Symbol::Action(_) | Symbol::Guard(_) => true,
        }
    }

    fn first_symbols(&self, items: &[Item], note: &mut impl FnMut(&ItemKind)) {
        for item in items {
            match &item.kind {
                ItemKind::Echo(inner) | ItemKind::Bind(_, inner) => self.first_symbols(one(inner), note),
                ItemKind::Group(alternatives) => {
                    alternatives.iter().for_each(|each| self.first_symbols(&each.items, note));
                }
                ItemKind::Repeat { item, separator, .. } => {
                    self.first_symbols(one(item), note);
                    let separator = separator.iter().filter(|_| self.emptiness.item(item));
                    separator.for_each(|separator| self.first_symbols(one(separator), note));
                }
                symbol => note(symbol),
            }
            if !self.emptiness.item(item) {
                return;
            }
        }
    }

    /// What can come before `item`, given what can come after it.
    fn before(&self, item: &Item, after: Ahead) -> Ahead {
        let mut ahead = if self.emptiness.item(item) { after } else { Ahead::default() };
        self.first_symbols(one(item), &mut |symbol| match *symbol {
            ItemKind::Token(token) => ahead.tokens.insert(token),
            ItemKind::Rule(callee) => ahead.tokens.add_all(&self.first[callee]),
            _ => {}
        });
        ahead
    }

    /// Gives `note` each call among `items`, with what can come after it.
    fn calls(&self, items: &[Item], mut after: Ahead, note: &mut impl FnMut(RuleId, &Ahead)) {
        for item in items.iter().rev() {
            match &item.kind {
                &ItemKind::Rule(callee) => note(callee, &after),
                ItemKind::Echo(inner) | ItemKind::Bind(_, inner) => {
                    self.calls(one(inner), after.clone(), note)
                }
                ItemKind::Group(alternatives) => {
                    alternatives.iter().for_each(|each| self.calls(&each.items, after.clone(), note));
                }
                ItemKind::Repeat { item, times: Times::AtMostOnce, .. } => {
                    self.calls(one(item), after.clone(), note);
                }
                ItemKind::Repeat { item, separator, .. } => {
                    let next_turn = self.before(item, Ahead::default());
                    let next_turn = separator.iter().fold(next_turn, |ahead, item| self.before(item, ahead));
                    let mut again = after.clone();
                    again.tokens.add_all(&next_turn.tokens);
                    self.calls(one(item), again.clone(), note);
                    if let Some(separator) = separator {
                        self.calls(one(separator), self.before(item, again), note);
                    }
                }
                ItemKind::Token(_) | ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => {}
            }
            after = self.before(item, after);
        }
    }
}

fn one(item: &Item) -> &[Item] {
    std::slice::from_ref(item)
}
