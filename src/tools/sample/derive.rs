//! Grows one derivation, steering it towards the productions that no input has reached.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::random::Random;
use crate::analyse::general::productions::{HeadId, ProductionId, Productions, Symbol};
use crate::analyse::general::shortest::Shortest;
use crate::base::id::{IdVec, ids};
use crate::read::grammar::TokenId;

ids! {
    NodeId,
}

/// The most nodes of one derivation.
const MAX_NODES: usize = 1_000_000;
/// A random choice does not take a production whose shortest sentence is longer.
const MAX_FREE_LENGTH: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Wanted,
    Reached,
    /// No input with it was accepted.
    Abandoned,
}

#[derive(Clone, Copy)]
pub struct Ambition {
    /// How many wanted productions to go after.
    pub quota: usize,
    /// How many of the other choices to make at random. The rest take the shortest way.
    pub freedom: usize,
}

pub struct Derivation {
    /// `None` past [`MAX_NODES`].
    pub tokens: Option<Vec<TokenId>>,
    pub used: Vec<ProductionId>,
    /// Those that were wanted and now count as reached, in the order of their choice.
    pub new: Vec<ProductionId>,
    pub work: usize,
}

pub struct Deriver<'a> {
    productions: &'a Productions,
    shortest: &'a Shortest,
    start: HeadId,
    users: IdVec<HeadId, Vec<ProductionId>>,
    status: IdVec<ProductionId, Status>,
    /// The fewest steps down to a head with a wanted production. As productions are reached it goes
    /// stale, and it is measured again only when it leads nowhere.
    distance: IdVec<HeadId, Option<usize>>,
}

struct Node {
    symbol: Symbol,
    children: Vec<NodeId>,
}

/// Whether a step may lead away from the nearest wanted production, to make room for more of them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detour {
    Allowed,
    Barred,
}

impl<'a> Deriver<'a> {
    pub fn new(productions: &'a Productions, shortest: &'a Shortest, start: HeadId) -> Self {
        let mut deriver = Self {
            productions,
            shortest,
            start,
            users: IdVec::filled(Vec::new(), productions.heads.len()),
            status: IdVec::filled(Status::Wanted, productions.all.len()),
            distance: IdVec::default(),
        };
        for production in productions.all.ids() {
            for head in deriver.children(production) {
                deriver.users[head].push(production);
            }
        }
        deriver.measure();
        deriver
    }

    pub fn mark(&mut self, production: ProductionId, status: Status) {
        self.status[production] = status;
    }

    pub fn replace(&mut self, old: Status, new: Status) {
        let marked = self.status.iter_mut().filter(|status| **status == old);
        marked.for_each(|status| *status = new);
    }

    pub fn has_more_to_reach(&mut self) -> bool {
        self.measure();
        self.distance[self.start].is_some()
    }

    pub fn derive(&mut self, mut ambition: Ambition, random: &mut Random) -> Derivation {
        let leaf = |symbol| Node { symbol, children: Vec::new() };
        let mut nodes: IdVec<NodeId, Node> = IdVec::default();
        let root = nodes.push(leaf(Symbol::Head(self.start)));
        let mut pending = vec![(root, self.start)];
        let (mut used, mut new) = (Vec::new(), Vec::new());
        let mut detour = Detour::Barred;
        while let Some(&(node, head)) = pending.last().filter(|_| nodes.len() < MAX_NODES) {
            let sought = match new.len() < ambition.quota {
                true => self.seek(head, detour, random),
                false => None,
            };
            let Some(production) = sought.or_else(|| self.fill(head, &mut ambition, random)) else {
                break;
            };
            // One detour for each production reached: so the derivation ends.
            if self.status[production] == Status::Wanted {
                self.status[production] = Status::Reached;
                new.push(production);
                detour = Detour::Allowed;
            } else if sought.is_some() && !self.descends(production) {
                detour = Detour::Barred;
            }
            used.push(production);
            pending.pop();
            let older = pending.len();
            for &symbol in &self.productions.all[production].symbols {
                let child = nodes.push(leaf(symbol));
                nodes[node].children.push(child);
                if let Symbol::Head(head) = symbol {
                    pending.push((child, head));
                }
            }
            // The nearest goes first. A list goes last, to grow for as long as its elements find more.
            pending[older..].sort_by_key(|&(_, child)| Reverse((child == head, self.distance[child])));
        }
        Derivation {
            tokens: pending.is_empty().then(|| frontier(&nodes, root)),
            work: nodes.len() + self.status.len(),
            used,
            new,
        }
    }

    fn seek(&mut self, head: HeadId, detour: Detour, random: &mut Random) -> Option<ProductionId> {
        self.distance[head]?;
        let productions = self.productions;
        let choices = productions.heads[head].productions.iter().copied();
        if !choices.clone().any(|choice| self.advances(choice)) {
            self.measure();
            self.distance[head]?;
        }
        let openings = |choice| {
            let children = self.children(choice);
            children.filter(|&child| self.distance[child].is_some()).count()
        };
        let is_useful = |&choice: &ProductionId| {
            let is_detour = detour == Detour::Allowed && openings(choice) > 1;
            self.advances(choice) || is_detour && self.status[choice] != Status::Abandoned
        };
        choices.filter(is_useful).max_by_key(|&choice| {
            let is_wanted = self.status[choice] == Status::Wanted;
            (openings(choice).min(2), is_wanted, random.below(1 << 16))
        })
    }

    fn fill(&self, head: HeadId, ambition: &mut Ambition, random: &mut Random) -> Option<ProductionId> {
        let choices = &self.productions.heads[head].productions;
        let shortest = self.shortest.production(head)?;
        if ambition.freedom == 0 || choices.len() == 1 {
            return Some(shortest);
        }
        ambition.freedom -= 1;
        let choice = choices[random.below(choices.len())];
        let length = self.shortest.length(&self.productions.all[choice].symbols);
        let is_fit = self.status[choice] != Status::Abandoned && length <= MAX_FREE_LENGTH;
        Some(if is_fit { choice } else { shortest })
    }

    fn advances(&self, production: ProductionId) -> bool {
        match self.status[production] {
            Status::Wanted => true,
            Status::Reached => self.descends(production),
            Status::Abandoned => false,
        }
    }

    /// Whether one of its children is nearer to a wanted production than its head is.
    fn descends(&self, production: ProductionId) -> bool {
        let own = self.distance[self.productions.all[production].head];
        let mut distances = self.children(production).filter_map(|child| self.distance[child]);
        distances.any(|distance| Some(distance) < own)
    }

    fn measure(&mut self) {
        let head = |production: ProductionId| self.productions.all[production].head;
        let wanted = self.status.ids().filter(|&id| self.status[id] == Status::Wanted);
        let mut pending: VecDeque<_> = wanted.map(|production| (head(production), 0)).collect();
        self.distance = IdVec::filled(None, self.productions.heads.len());
        while let Some((near, distance)) = pending.pop_front() {
            if self.distance[near].is_none() {
                self.distance[near] = Some(distance);
                let users = self.users[near].iter();
                let usable = users.filter(|&&user| self.status[user] != Status::Abandoned);
                pending.extend(usable.map(|&user| (head(user), distance + 1)));
            }
        }
    }

    fn children(&self, production: ProductionId) -> impl Iterator<Item = HeadId> + use<'a> {
        let symbols = self.productions.all[production].symbols.iter();
        symbols.filter_map(|symbol| match *symbol {
            Symbol::Head(head) => Some(head),
            Symbol::Token(_) => None,
        })
    }
}

fn frontier(nodes: &IdVec<NodeId, Node>, root: NodeId) -> Vec<TokenId> {
    let mut tokens = Vec::new();
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        match nodes[node].symbol {
            Symbol::Token(token) => tokens.push(token),
            Symbol::Head(_) => pending.extend(nodes[node].children.iter().rev()),
        }
    }
    tokens
}
