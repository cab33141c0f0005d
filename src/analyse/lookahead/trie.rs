//! Sets of token strings as shared tries.
//!
//! A trie goes on only behind the tokens that some decision could not settle with, so it stays small
//! where a table of all k-tuples would not.

use std::collections::{BTreeMap, HashMap};

use crate::base::id::{Interner, ids};
use crate::base::order::Gather;
use crate::read::grammar::{TokenId, TokenSet};

ids!(TrieId);

impl TrieId {
    /// No string at all.
    pub const NOTHING: TrieId = TrieId(0);
    /// The empty string alone.
    pub const EPSILON: TrieId = TrieId(1);
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Trie {
    /// A string ends here, and what follows the rule comes next.
    pub ends: bool,
    pub tokens: TokenSet,
    /// What comes behind some of the tokens, sorted by token.
    pub deeper: Vec<(TokenId, TrieId)>,
}

pub struct Tries {
    nodes: Interner<TrieId, Trie>,
    unions: HashMap<(TrieId, TrieId), TrieId>,
    joins: HashMap<(TrieId, TrieId, usize), TrieId>,
    work: usize,
    budget: usize,
}

impl Tries {
    pub fn new(budget: usize) -> Self {
        let mut nodes = Interner::default();
        nodes.intern(Trie::default());
        nodes.intern(Trie { ends: true, ..Trie::default() });
        Tries { nodes, unions: HashMap::new(), joins: HashMap::new(), work: 0, budget }
    }

    pub fn get(&self, trie: TrieId) -> &Trie {
        &self.nodes[trie]
    }

    pub fn behind(&self, trie: TrieId, token: TokenId) -> TrieId {
        let deeper = &self.nodes[trie].deeper;
        deeper.binary_search_by_key(&token, |entry| entry.0).map_or(TrieId::NOTHING, |at| deeper[at].1)
    }

    pub fn add(&mut self, trie: Trie) -> TrieId {
        self.spend(1 + trie.deeper.len());
        self.nodes.intern(trie)
    }

    pub fn of_tokens(&mut self, tokens: TokenSet) -> TrieId {
        self.add(Trie { ends: false, tokens, deeper: Vec::new() })
    }

    pub fn spend(&mut self, work: usize) {
        self.work += work;
    }

    pub fn work(&self) -> usize {
        self.work
    }

    /// Once this is true, results are wrong and must be thrown away.
    pub fn is_exhausted(&self) -> bool {
        self.work > self.budget
    }

    pub fn union(&mut self, one: TrieId, other: TrieId) -> TrieId {
        let key = (one.min(other), one.max(other));
        if key.0 == TrieId::NOTHING || one == other {
            return key.1;
        }
        if let Some(&known) = self.unions.get(&key) {
            return known;
        }
        let union = self.union_of([one, other]);
        self.unions.insert(key, union);
        union
    }

    pub fn union_of(&mut self, tries: impl IntoIterator<Item = TrieId>) -> TrieId {
        let mut sum = Trie::default();
        let mut deeper: BTreeMap<TokenId, TrieId> = BTreeMap::new();
        for trie in tries {
            if self.is_exhausted() {
                return TrieId::NOTHING;
            }
            let trie = &self.nodes[trie];
            sum.ends |= trie.ends;
            sum.tokens.add_all(&trie.tokens);
            for (token, behind) in trie.deeper.clone() {
                let known = deeper.get(&token).copied().unwrap_or(TrieId::NOTHING);
                deeper.insert(token, self.union(known, behind));
            }
        }
        sum.deeper = deeper.into_iter().into_list();
        self.add(sum)
    }

    /// The strings of `front` followed by those of `back`, cut off after `depth` tokens.
    pub fn join(&mut self, front: TrieId, back: TrieId, depth: usize) -> TrieId {
        let node = &self.nodes[front];
        if self.is_exhausted() || (!node.ends && node.deeper.is_empty()) {
            return front;
        }
        if let Some(&known) = self.joins.get(&(front, back, depth)) {
            return known;
        }
        let Trie { ends, tokens, mut deeper } = node.clone();
        if depth == 1 {
            deeper.clear();
        }
        deeper.iter_mut().for_each(|(_, behind)| *behind = self.join(*behind, back, depth - 1));
        let mut joined = self.add(Trie { ends: false, tokens, deeper });
        if ends {
            let rest = if back == TrieId::EPSILON { back } else { self.join(back, TrieId::EPSILON, depth) };
            joined = self.union(joined, rest);
        }
        self.joins.insert((front, back, depth), joined);
        joined
    }

    /// Whether what follows the rule shows anywhere in the trie.
    pub fn is_open(&mut self, trie: TrieId, depth: usize) -> bool {
        self.join(trie, TrieId::NOTHING, depth) != trie
    }

    pub fn without(&mut self, trie: TrieId, tokens: &TokenSet) -> TrieId {
        let mut trie = self.nodes[trie].clone();
        trie.tokens = trie.tokens.without(tokens);
        trie.deeper.retain(|(token, _)| !tokens.contains(*token));
        self.add(trie)
    }
}
