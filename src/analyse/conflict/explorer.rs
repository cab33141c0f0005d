//! What the searches behind all reports share: tables, a bound on their effort, and the paths of a token.

use std::cell::{Cell, OnceCell};
use std::collections::{HashMap, HashSet, VecDeque};

use super::analysis::{Analysis, Link};
use crate::analyse::automaton::{Edge, Network, Position, Symbol};
use crate::analyse::general::Parser;
use crate::analyse::sets::{Sets, Shortest, shortest_ends};
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, RuleId, TokenId};

/// Steps for all the reports of one kind: about a second. Past it, reports say less.
const EFFORT: usize = 12_000_000;

pub struct Explorer<'a> {
    pub analysis: &'a Analysis<'a>,
    pub grammar: &'a Grammar,
    pub network: &'a Network,
    pub sets: &'a Sets<'a>,
    pub shortest: IdVec<crate::analyse::automaton::StateId, Shortest>,
    pub call_sites: IdVec<RuleId, Vec<Link<'a>>>,
    /// The fewest calls from an entry point.
    depths: IdVec<RuleId, usize>,
    parser: OnceCell<Parser<'a>>,
    effort_left: Cell<usize>,
}

impl<'a> Explorer<'a> {
    pub fn new(analysis: &'a Analysis<'a>) -> Self {
        let sets = analysis.task.sets;
        let mut call_sites = sets.network.call_sites();
        for sites in call_sites.iter_mut() {
            sites.retain(|&(from, _)| sets.in_use[analysis.rule_of(from)]);
        }
        Explorer {
            analysis,
            grammar: analysis.grammar,
            network: sets.network,
            sets,
            shortest: shortest_ends(sets.network),
            call_sites,
            depths: depths(analysis.grammar),
            parser: OnceCell::new(),
            effort_left: Cell::new(EFFORT),
        }
    }

    /// `None` once the effort is spent.
    pub fn spend(&self, steps: usize) -> Option<()> {
        let left = self.effort_left.get().checked_sub(steps);
        self.effort_left.set(left.unwrap_or(0));
        left.map(drop)
    }

    /// Pays for a search that a report can do without, so long as half the effort is left for the others.
    pub fn afford(&self, steps: usize) -> Option<()> {
        (self.effort_left.get() > EFFORT / 2).then(|| self.spend(steps))?
    }

    pub fn parser(&self) -> &Parser<'a> {
        self.parser.get_or_init(|| Parser::new(self.grammar))
    }

    /// Whether the call leads back to a rule that is no further from the entry points than its caller.
    pub fn calls_outward(&self, (from, call): Link) -> bool {
        call.callee().is_some_and(|callee| self.depths[callee] <= self.depths[self.analysis.rule_of(from)])
    }

    pub fn begins_with(&self, edge: &Edge, token: TokenId) -> bool {
        match edge.label.symbol {
            Symbol::Token(wanted) => self.analysis.counts_as(token, wanted),
            Symbol::Rule(rule, _) => {
                let mut readings = self.analysis.task.soft.get(&token).into_iter().chain([&token]);
                readings.any(|&reading| self.sets.first[rule].contains(reading))
            }
            Symbol::Action(_) | Symbol::Guard(_) => false,
        }
    }

    /// The item behind `edge`, in the same rule, that can begin with `token`.
    pub fn reader_after(&self, edge: &Edge, token: TokenId) -> Option<&'a Edge> {
        let next = self.sets.leading_edges(edge.to);
        self.spend(next.len());
        let mut next = next.into_iter().map(|(_, next)| next);
        next.find(|next| !is_settled(edge, next) && self.begins_with(next, token))
    }

    /// The edge on which `token` itself is read first, when `edge` begins with it.
    pub fn origin(&self, edge: &'a Edge, token: TokenId) -> Option<&'a Edge> {
        let mut seen = HashSet::new();
        let mut open = VecDeque::from([edge]);
        while let Some(edge) = open.pop_front() {
            match edge.callee() {
                _ if !self.begins_with(edge, token) => {}
                None => return Some(edge),
                Some(callee) if seen.insert(callee) => {
                    let leading = self.sets.leading_edges(self.network.start(callee));
                    self.afford(leading.len())?;
                    open.extend(leading.into_iter().map(|(_, edge)| edge));
                }
                Some(_) => {}
            }
        }
        None
    }

    /// The fewest calls by which `token` gets into Follow(`rule`), the innermost first.
    pub fn follow_chain(&self, rule: RuleId, token: TokenId) -> Option<Vec<Link<'a>>> {
        let mut came_by: HashMap<RuleId, Option<Link>> = HashMap::from([(rule, None)]);
        let mut open = VecDeque::from([rule]);
        while let Some(callee) = open.pop_front() {
            for &(from, call) in &self.call_sites[callee] {
                self.afford(4)?;
                if self.reader_after(call, token).is_some() {
                    let inner = |link: &Link| came_by[&link.1.callee()?];
                    let mut chain: Vec<Link> = std::iter::successors(Some((from, call)), inner).into_list();
                    chain.reverse();
                    return Some(chain);
                }
                let caller = self.analysis.rule_of(from);
                if self.sets.vanishes[call.to] && !came_by.contains_key(&caller) {
                    came_by.insert(caller, Some((from, call)));
                    open.push_back(caller);
                }
            }
        }
        None
    }
}

/// Whether precedence has settled that `next` is no competitor to what `call` reads.
pub fn is_settled(call: &Edge, next: &Edge) -> bool {
    call.position == Position::Operand && next.label.level().is_some()
}

fn depths(grammar: &Grammar) -> IdVec<RuleId, usize> {
    let mut depths: IdVec<RuleId, usize> = IdVec::filled(usize::MAX, grammar.rules.len());
    let mut open: VecDeque<(RuleId, usize)> = grammar.starts.iter().map(|&start| (start, 0)).collect();
    while let Some((rule, depth)) = open.pop_front() {
        if depth < depths[rule] {
            depths[rule] = depth;
            open.extend(grammar.rules[rule].callees().into_iter().map(|callee| (callee, depth + 1)));
        }
    }
    depths
}
