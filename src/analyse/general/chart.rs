//! Earley's recogniser, keeping every way in which each item came about.
//!
//! Leo's shortcut keeps right recursion linear: where finishing a head can only finish its one caller,
//! and so on up, the chart goes straight to the last of them. [`Chart::ways`] fills in the rest on demand.
//!
//! Items before `EOF` wait until [`Chart::end`], and then pass it as they would an empty rule.

use std::collections::HashMap;
use std::ops::Range;

use super::productions::{HeadId, ProductionId, Productions, Symbol};
use super::refusal::{Refusal, Work};
use super::shortest::Shortest;
use crate::base::id::{Id, IdVec, ids};
use crate::base::order::Gather;
use crate::read::grammar::{RuleId, TokenId, TokenSet};

ids! {
    ItemId,
    CallId,
    NodeId,
    LinkId,
}

impl CallId {
    pub const START: CallId = CallId(0);
}

#[derive(Clone, Copy)]
pub struct Item {
    pub production: ProductionId,
    /// How many of its symbols are read.
    pub dot: u32,
    pub call: CallId,
    links: Option<LinkId>,
    /// The next caller of the same call, or the next finished item of the same node.
    sibling: Option<ItemId>,
}

/// A head that is wanted at some position.
struct Call {
    head: HeadId,
    position: u32,
    callers: Option<ItemId>,
    latest: Option<NodeId>,
    /// The outermost of the chain of sole callers that end with this call.
    outermost: Option<ItemId>,
    /// Its callers need nothing but `EOF` after it.
    may_be_last: bool,
}

/// A call that is satisfied by the words up to `end`.
struct Node {
    call: CallId,
    end: u32,
    items: Option<ItemId>,
}

#[derive(Clone, Copy)]
struct Link {
    before: ItemId,
    cause: Cause,
    sibling: Option<LinkId>,
}

#[derive(Clone, Copy)]
enum Cause {
    Word(u32),
    End,
    Node(NodeId),
    /// The innermost node of a chain that was skipped.
    Shortcut(NodeId),
}

/// An item is the item `before`, and then `words`: one token, or the head of `node`.
pub struct Way {
    pub before: ItemId,
    pub words: Range<u32>,
    pub node: Option<NodeId>,
}

pub struct Chart<'p> {
    pub productions: &'p Productions,
    at_end: &'p Shortest,
    pub items: IdVec<ItemId, Item>,
    pub work: Work,
    calls: IdVec<CallId, Call>,
    nodes: IdVec<NodeId, Node>,
    links: IdVec<LinkId, Link>,
    latest_call: IdVec<HeadId, Option<CallId>>,
    position: u32,
    here: Here,
}

/// What is kept only for the current position.
#[derive(Default)]
struct Here {
    first_call: usize,
    advanced: HashMap<(ProductionId, u32, CallId), ItemId>,
    pending: Vec<ItemId>,
    before_tokens: Vec<(TokenId, ItemId)>,
    before_end: Vec<ItemId>,
    is_end: bool,
}

impl<'p> Chart<'p> {
    pub fn new(
        productions: &'p Productions,
        at_end: &'p Shortest,
        start: RuleId,
        work: Work,
    ) -> Result<Self, Refusal> {
        let mut chart = Chart {
            productions,
            at_end,
            items: IdVec::default(),
            work,
            calls: IdVec::default(),
            nodes: IdVec::default(),
            links: IdVec::default(),
            latest_call: IdVec::filled(None, productions.heads.len()),
            position: 0,
            here: Here::default(),
        };
        chart.call(start.into());
        chart.close()?;
        Ok(chart)
    }

    /// Reads a word. After [`Refusal::Rejected`] the chart is as it was.
    pub fn scan(&mut self, token: TokenId, also: Option<TokenId>) -> Result<(), Refusal> {
        let mut readers = Vec::new();
        let productions = self.productions;
        for token in also.into_iter().chain([token]) {
            let waiting = self.here.before_tokens.iter();
            readers.extend(waiting.filter(|entry| entry.0 == token).map(|entry| entry.1));
            // These were not predicted: a choice among thousands of keywords would cost that many items.
            for call in self.calls_here() {
                let opened = productions.heads[self.calls[call].head].opened_by.get(&token);
                let opened = opened.into_iter().flatten();
                readers.extend(opened.map(|&production| self.add_item(production, 0, call)));
            }
        }
        if readers.is_empty() {
            return Err(self.rejection());
        }
        self.here = Here { first_call: self.calls.len(), ..Here::default() };
        self.position += 1;
        for reader in readers {
            self.advance(reader, Cause::Word(self.position - 1))?;
        }
        self.close()
    }

    /// Ends the input.
    pub fn end(&mut self) -> Result<(), Refusal> {
        if !self.expected().contains(TokenId::END) {
            return Err(self.rejection());
        }
        self.here.is_end = true;
        // These calls may get more callers yet.
        self.calls_here().for_each(|call| self.calls[call].outermost = None);
        self.here.pending = std::mem::take(&mut self.here.before_end);
        self.work_off()
    }

    pub fn expected(&self) -> TokenSet {
        let waiting = self.here.before_tokens.iter().map(|entry| entry.0);
        let may_end = self.node_here(CallId::START).is_some()
            || self.here.before_end.iter().any(|&item| self.may_be_last(item));
        let end = may_end.then_some(TokenId::END);
        let mut expected: TokenSet = waiting.chain(end).collect();
        for call in self.calls_here() {
            expected.add_all(&self.productions.heads[self.calls[call].head].openers);
        }
        expected
    }

    /// The start rule over all the words.
    pub fn root(&self) -> Result<NodeId, Refusal> {
        self.node_here(CallId::START).ok_or_else(|| self.rejection())
    }

    pub fn finished_items(&self, node: NodeId) -> impl Iterator<Item = ItemId> {
        self.siblings(self.nodes[node].items)
    }

    pub fn callers(&self, call: CallId) -> impl Iterator<Item = ItemId> {
        self.siblings(self.calls[call].callers)
    }

    /// For each item that reads a token next, the symbols that it has yet to read and its call.
    pub fn continuations(&self) -> Vec<(&'p [Symbol], CallId)> {
        let under_way = |&(_, item): &(TokenId, ItemId)| (self.rest(item), self.items[item].call);
        let mut found = self.here.before_tokens.iter().map(under_way).into_list();
        let productions = self.productions;
        for call in self.calls_here() {
            let opened = productions.heads[self.calls[call].head].opened_by.values();
            found.extend(opened.flatten().map(|&id| (&productions.all[id].symbols[..], call)));
        }
        found
    }

    pub fn rest(&self, item: ItemId) -> &'p [Symbol] {
        let item = self.items[item];
        &self.productions.all[item.production].symbols[item.dot as usize..]
    }

    pub fn calls(&self) -> impl Iterator<Item = CallId> + Clone + use<> {
        self.calls.ids()
    }

    /// Every way in which `item` came about. Ask once for an item, and before asking about its parts.
    pub fn ways(&mut self, item: ItemId) -> Vec<Way> {
        let link = |link: Option<LinkId>| link.map(|link| self.links[link]);
        let first = link(self.items[item].links);
        let links: Vec<Link> = std::iter::successors(first, |last| link(last.sibling)).into_list();
        let mut known = HashMap::new();
        if links.iter().any(|link| matches!(link.cause, Cause::Shortcut(_))) {
            for link in &links {
                if let Cause::Node(node) | Cause::Shortcut(node) = link.cause {
                    known.insert(self.nodes[node].call, node);
                }
            }
        }
        let way = |Link { before, cause, .. }| {
            let node = match cause {
                Cause::Word(word) => {
                    let (words, node) = (word..word + 1, None);
                    return Some(Way { before, words, node });
                }
                Cause::End => return Some(Way { before, words: self.position..self.position, node: None }),
                Cause::Node(node) => node,
                Cause::Shortcut(innermost) => self.unfold(innermost, before, &mut known)?,
            };
            let Node { call, end, .. } = self.nodes[node];
            Some(Way { before, words: self.calls[call].position..end, node: Some(node) })
        };
        links.into_iter().filter_map(way).into_list()
    }

    /// Makes the nodes that a shortcut skipped, and gives the one that `outermost` called for.
    /// Gives none if the chain joins a node that is `known`, and so has a way of its own.
    fn unfold(
        &mut self,
        mut node: NodeId,
        outermost: ItemId,
        known: &mut HashMap<CallId, NodeId>,
    ) -> Option<NodeId> {
        loop {
            let caller = self.calls[self.nodes[node].call].callers?;
            if caller == outermost {
                return Some(node);
            }
            let Item { production, dot, call, .. } = self.items[caller];
            let finished = self.add_item(production, dot + 1, call);
            self.add_link(finished, caller, Cause::Node(node));
            if let Some(&joined) = known.get(&call) {
                self.items[finished].sibling = self.nodes[joined].items.replace(finished);
                return None;
            }
            node = self.nodes.push(Node { call, end: self.nodes[node].end, items: Some(finished) });
            known.insert(call, node);
        }
    }

    fn work_off(&mut self) -> Result<(), Refusal> {
        while let Some(item) = self.here.pending.pop() {
            self.work.spend(1)?;
            match self.rest(item).first() {
                Some(Symbol::Token(TokenId::END)) if self.here.is_end => self.advance(item, Cause::End)?,
                Some(Symbol::Token(TokenId::END)) => self.here.before_end.push(item),
                Some(&Symbol::Token(token)) => self.here.before_tokens.push((token, item)),
                Some(&Symbol::Head(head)) => {
                    let call = self.call(head);
                    self.items[item].sibling = self.calls[call].callers.replace(item);
                    if let Some(empty) = self.node_here(call) {
                        self.advance(item, Cause::Node(empty))?;
                    }
                }
                None => self.finish(item)?,
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), Refusal> {
        self.work_off()?;
        // A caller's own call is older than the call that it makes, so is settled first.
        for call in self.calls_here().filter(|&call| call != CallId::START) {
            let sole = self.calls[call].callers;
            let sole = sole.filter(|&caller| self.items[caller].sibling.is_none());
            self.calls[call].outermost = sole
                .filter(|&caller| self.rest(caller).len() == 1)
                .map(|caller| self.calls[self.items[caller].call].outermost.unwrap_or(caller));
        }
        if self.productions.reads_end {
            self.mark_last_calls()?;
        }
        Ok(())
    }

    fn mark_last_calls(&mut self) -> Result<(), Refusal> {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for call in self.calls_here() {
                if !self.calls[call].may_be_last && self.callers(call).any(|caller| self.may_be_last(caller))
                {
                    (self.calls[call].may_be_last, changed) = (true, true);
                }
            }
            self.work.spend(self.calls_here().count() / 8)?;
        }
        Ok(())
    }

    /// Whether the input may end once the item has passed its next symbol.
    fn may_be_last(&self, item: ItemId) -> bool {
        self.calls[self.items[item].call].may_be_last && self.at_end.length(&self.rest(item)[1..]) == 0
    }

    fn call(&mut self, head: HeadId) -> CallId {
        let is_here = |call: &CallId| call.index() >= self.here.first_call;
        if let Some(call) = self.latest_call[head].filter(is_here) {
            return call;
        }
        let call = self.calls.push(Call {
            head,
            position: self.position,
            callers: None,
            latest: None,
            outermost: None,
            may_be_last: self.calls.is_empty(),
        });
        self.latest_call[head] = Some(call);
        for &production in &self.productions.heads[head].unopened {
            let item = self.add_item(production, 0, call);
            self.here.pending.push(item);
        }
        call
    }

    fn finish(&mut self, item: ItemId) -> Result<(), Refusal> {
        let call = self.items[item].call;
        if let Some(node) = self.node_here(call) {
            self.items[item].sibling = self.nodes[node].items.replace(item);
            return Ok(());
        }
        let node = self.nodes.push(Node { call, end: self.position, items: Some(item) });
        self.calls[call].latest = Some(node);
        if let Some(outermost) = self.calls[call].outermost {
            return self.advance(outermost, Cause::Shortcut(node));
        }
        let mut next = self.calls[call].callers;
        while let Some(caller) = next {
            self.advance(caller, Cause::Node(node))?;
            next = self.items[caller].sibling;
        }
        Ok(())
    }

    fn advance(&mut self, before: ItemId, cause: Cause) -> Result<(), Refusal> {
        let Item { production, dot, call, .. } = self.items[before];
        let fresh = ItemId::new(self.items.len());
        let item = *self.here.advanced.entry((production, dot, call)).or_insert(fresh);
        if item == fresh {
            self.add_item(production, dot + 1, call);
            self.here.pending.push(item);
        }
        self.add_link(item, before, cause);
        self.work.spend(1)
    }

    fn add_item(&mut self, production: ProductionId, dot: u32, call: CallId) -> ItemId {
        self.items.push(Item { production, dot, call, links: None, sibling: None })
    }

    fn add_link(&mut self, item: ItemId, before: ItemId, cause: Cause) {
        self.items[item].links =
            Some(self.links.push(Link { before, cause, sibling: self.items[item].links }));
    }

    fn siblings(&self, first: Option<ItemId>) -> impl Iterator<Item = ItemId> {
        std::iter::successors(first, |&item| self.items[item].sibling)
    }

    fn calls_here(&self) -> impl Iterator<Item = CallId> + use<> {
        (self.here.first_call..self.calls.len()).map(CallId::new)
    }

    fn node_here(&self, call: CallId) -> Option<NodeId> {
        let latest = self.calls[call].latest;
        latest.filter(|&node| self.nodes[node].end == self.position)
    }

    fn rejection(&self) -> Refusal {
        Refusal::Rejected { at: self.position as usize, expected: self.expected() }
    }
}
