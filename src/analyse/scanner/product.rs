//! Runs the automata of many tokens side by side, and decides which of them wins where.

use std::cmp::Reverse;

use super::ScanState;
use super::machines::{BLANKS, Machines, ThreadId};
use super::subsets::{Budget, Edge, Nondeterministic, Overflow, Subsets, determinise, follow};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::IdVec;
use crate::read::grammar::{Grammar, Lexer, Matcher, Token, TokenId, TokenKind};

/// The most states of the scanner, before it is minimised.
const MAX_STATES: usize = 300_000;

#[derive(Clone, Debug)]
pub struct Product {
    pub threads: IdVec<ScanState, Vec<ThreadId>>,
    pub edges: IdVec<ScanState, Vec<Edge<ScanState>>>,
    pub starts: Vec<ScanState>,
    pub winners: IdVec<ScanState, Winners>,
}

/// As in [`super::State`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Winners {
    pub accept: Option<TokenId>,
    pub accept_before_word: Option<TokenId>,
}

impl Product {
    pub fn new(grammar: &Grammar, machines: &Machines, starts: &[Vec<ThreadId>]) -> Result<Self, Diagnostic> {
        let mut race = Race { grammar, machines };
        let Subsets { members, edges, starts } =
            determinise(&mut race, starts, MAX_STATES, &mut Budget::new())
                .map_err(|Overflow(alive)| too_large(grammar, machines, &alive))?;
        Ok(Self {
            winners: members.iter().map(|alive| race.winners(alive)).collect(),
            threads: members,
            edges,
            starts,
        })
    }

    /// The token that wins from the first start, if the input is just `text` and one matches all of it.
    pub fn winner(&self, machines: &Machines, text: &str) -> Option<TokenId> {
        let state = text.chars().try_fold(self.starts[0], |state, character| {
            follow(&self.edges[state], machines.class(character))
        })?;
        self.winners[state].accept
    }
}

/// The threads with which a scan for `tokens` begins.
pub fn starting_threads(grammar: &Grammar, machines: &Machines, tokens: &[TokenId]) -> Vec<ThreadId> {
    let may_begin = |token: TokenId, blank: char| match grammar.tokens[token].matcher() {
        Some(Matcher::Extern(_)) => true,
        Some(Matcher::Nested { open, .. }) => open.starts_with(blank),
        _ => machines.after(token, blank.encode_utf8(&mut [0; 4])).is_some(),
    };
    let start = |&token: &TokenId| match &grammar.tokens[token].kind {
        TokenKind::DefaultSkip => {
            let begins_some = |&bit: &usize| tokens.iter().any(|&to| may_begin(to, BLANKS[bit]));
            let beginners = (0..BLANKS.len()).filter(begins_some);
            Some(machines.default_skips[beginners.map(|bit| 1 << bit).sum::<usize>()])
        }
        _ if is_special(&grammar.tokens[token]) => None,
        _ => machines.starts.get(&token).copied(),
    };
    tokens.iter().filter_map(start).collect()
}

pub fn is_special(token: &Token) -> bool {
    !matches!(token.matcher(), None | Some(Matcher::Regex(_)))
}

/// Blames the token with the largest automaton among the threads that are `alive`.
pub fn too_large(grammar: &Grammar, machines: &Machines, alive: &[ThreadId]) -> Diagnostic {
    let mut sizes: IdVec<TokenId, usize> = IdVec::filled(0, grammar.tokens.len());
    for thread in machines.threads.iter() {
        sizes[thread.token] += 1;
    }
    let culprit = alive
        .iter()
        .map(|&thread| machines.threads[thread].token)
        .filter(|&token| !matches!(grammar.tokens[token].kind, TokenKind::DefaultSkip))
        .max_by_key(|&token| (sizes[token], Reverse(token)));
    let token = &grammar.tokens[culprit.unwrap_or(TokenId::END)];
    let message = format!("the scanner is too large when `{}` competes with the other tokens", token.name);
    Diagnostic::new(Code::Limit, message)
        .label(token.span, "the largest of the tokens that overlap")
        .help("simplify the patterns that match the same text, or move some of their structure into rules")
}

/// Of two matches of one length, the lesser wins; then the earlier declaration.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Literal,
    Declared,
    ContextualSkip,
    DefaultSkip,
}

struct Race<'a> {
    grammar: &'a Grammar,
    machines: &'a Machines,
}

impl Race<'_> {
    fn token(&self, thread: ThreadId) -> &Token {
        &self.grammar.tokens[self.machines.threads[thread].token]
    }

    fn is_contextual(&self) -> bool {
        self.grammar.lexer == Lexer::Contextual
    }

    fn winners(&self, alive: &[ThreadId]) -> Winners {
        let threads = alive.iter().map(|&thread| &self.machines.threads[thread]);
        let matches = threads.filter(|thread| thread.accepts());
        let tokens = matches.map(|thread| thread.token);
        let rank = |&token: &TokenId| match self.grammar.tokens[token].kind {
            TokenKind::Literal { .. } => (Rank::Literal, token),
            TokenKind::Skip(_) if self.is_contextual() => (Rank::ContextualSkip, token),
            TokenKind::DefaultSkip => (Rank::DefaultSkip, token),
            _ => (Rank::Declared, token),
        };
        let may_touch_word = |&token: &TokenId| match &self.grammar.tokens[token].kind {
            TokenKind::Literal { text, .. } if self.is_contextual() => {
                !text.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
            }
            _ => true,
        };
        Winners {
            accept: tokens.clone().min_by_key(rank),
            accept_before_word: tokens.filter(may_touch_word).min_by_key(rank),
        }
    }
}

impl Nondeterministic for Race<'_> {
    type Member = ThreadId;

    fn edges(&self, thread: ThreadId) -> impl Iterator<Item = Edge<ThreadId>> {
        self.machines.threads[thread].edges.iter().cloned()
    }

    fn settle(&mut self, reached: &[ThreadId], _: &mut Budget) -> Vec<ThreadId> {
        let mut alive = reached.to_vec();
        let is_matched_pattern = |&thread: &ThreadId| {
            self.machines.threads[thread].accepts()
                && matches!(self.token(thread).kind, TokenKind::Pattern(_))
        };
        if self.is_contextual() && reached.iter().any(is_matched_pattern) {
            alive.retain(|&thread| !self.token(thread).is_skip());
        }
        alive.sort_unstable();
        alive
    }
}
