//! The sets of tokens that a translator looks for, names in errors, and tests.

use crate::base::id::{Id, Interner, ids};
use crate::read::grammar::{Grammar, Level, Lexer, TokenId, TokenKind, TokenSet};

ids! {
    /// The first are the tokens, each alone.
    WantedId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Wanted {
    pub tokens: TokenSet,
    /// What an error names, if that is not `tokens`.
    pub named: Option<WantedId>,
    /// How it is scanned for, under the contextual lexer.
    pub context: Option<Context>,
    /// It is empty, and is noted where the `%nonassoc` operators of this level are barred.
    pub bar: Option<Level>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Context {
    /// The tokens that compete, beside the skips.
    pub candidates: TokenSet,
    /// Under `%indent`, what competes on a line that is indented further, and on one indented less. `None` if only
    /// the skips do.
    pub deeper: Option<WantedId>,
    pub shallower: Option<WantedId>,
}

#[derive(Clone)]
pub struct WantedSets {
    sets: Interner<WantedId, Wanted>,
    lexer: Lexer,
    pub all: WantedId,
    pub skips: WantedId,
    /// The skips that have leaves of their own, or if there are none, the end of the input.
    pub named_skips: WantedId,
    /// The same as `all` under the standard lexer.
    pub literals: WantedId,
}

impl WantedId {
    pub fn of(token: TokenId) -> Self {
        WantedId::new(token.index())
    }
}

impl Context {
    pub fn among(candidates: TokenSet) -> Self {
        Context { candidates, deeper: None, shallower: None }
    }
}

impl WantedSets {
    pub fn new(grammar: &Grammar) -> Self {
        let first = WantedId(0);
        let mut sets = WantedSets {
            sets: Interner::default(),
            lexer: grammar.lexer,
            all: first,
            skips: first,
            named_skips: first,
            literals: first,
        };
        for token in grammar.tokens.ids() {
            sets.plain(TokenSet::of(token));
        }
        let those = |holds: fn(&TokenKind) -> bool| {
            grammar.tokens.ids().filter(|&token| holds(&grammar.tokens[token].kind)).collect()
        };
        sets.all = sets.plain(those(|_| true));
        sets.skips = sets.plain(those(|kind| {
            matches!(kind, TokenKind::Skip | TokenKind::NamedSkip | TokenKind::DefaultSkip)
        }));
        let named_skips: TokenSet = those(|kind| matches!(kind, TokenKind::NamedSkip));
        if !named_skips.is_empty() {
            sets.named_skips = sets.plain(named_skips);
        }
        sets.literals = match grammar.lexer {
            Lexer::Standard => sets.all,
            Lexer::Contextual => sets.plain(those(|kind| matches!(kind, TokenKind::Literal { .. }))),
        };
        sets
    }

    /// A set for which only its own tokens compete, and which names them.
    pub fn plain(&mut self, tokens: TokenSet) -> WantedId {
        self.looked_for(tokens.clone(), &tokens, Context::among(tokens.clone()))
    }

    pub fn looked_for(&mut self, tokens: TokenSet, named: &TokenSet, context: Context) -> WantedId {
        let named = (*named != tokens).then(|| self.plain(named.clone()));
        let context = (self.lexer == Lexer::Contextual).then_some(context);
        self.sets.intern(Wanted { tokens, named, context, bar: None })
    }

    pub fn bar(&mut self, level: Level) -> WantedId {
        self.sets.intern(Wanted { tokens: TokenSet::default(), named: None, context: None, bar: Some(level) })
    }
}

impl std::ops::Deref for WantedSets {
    type Target = crate::base::id::IdVec<WantedId, Wanted>;

    fn deref(&self) -> &Self::Target {
        &self.sets
    }
}

/// The number of the first word of bits that is not zero, and the words from there to the last such.
pub fn bit_words(tokens: &TokenSet) -> (u32, Vec<u64>) {
    let first = tokens.iter().next().map_or(0, |token| token.0 / 64);
    let mut words = Vec::new();
    for token in tokens.iter() {
        let word = (token.0 / 64 - first) as usize;
        words.resize(word + 1, 0);
        words[word] |= 1 << (token.0 % 64);
    }
    (first, words)
}
