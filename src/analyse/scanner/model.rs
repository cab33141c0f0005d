//! The scanner as data, for the interpreter and the emitter alike.
//!
//! A scan runs the automaton from an [`Entry`] as far as it goes and falls back to the last accepting
//! state. The entry's [`Special`]s then compete with that match.

use std::collections::BTreeMap;

use crate::base::id::{IdVec, ids};
use crate::read::grammar::{ModeChange, ModeId, TokenId};

ids! {
    /// Characters that no token tells apart.
    ClassId,
    ScanState,
    EntryId,
    SpecialId,
}

impl EntryId {
    /// Every token and skip of the default mode competes.
    pub const EVERYTHING: EntryId = EntryId(0);
}

#[derive(Clone, Debug)]
pub struct Scanner {
    pub alphabet: Alphabet,
    /// Minimal over all entries together. From every state but a start an accepting one can be reached.
    pub states: IdVec<ScanState, State>,
    /// One for each mode, with the mode's number; then one for each set of candidates asked for.
    pub entries: IdVec<EntryId, Entry>,
    pub specials: IdVec<SpecialId, Special>,
    /// A scan gives one of these numbers in place of the token. They follow the tokens'.
    pub switches: BTreeMap<TokenId, Switch>,
    /// Literals left out of the automaton because a pattern matches their text: a match of that
    /// pattern with this text is the literal. Either may be a switch.
    /// Empty for the contextual lexer.
    ///
    /// Under `%ignore_case` the texts are lower-case ASCII, and a match is folded before it is looked up:
    /// `A` to `Z`, and also U+017F to `s` and U+212A to `k`.
    pub keywords: BTreeMap<TokenId, Vec<(String, TokenId)>>,
}

/// A match that changes the mode, or that is outside its token's first mode.
/// The changes apply in order, to the scan that follows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Switch {
    /// The one in which it matches.
    pub mode: ModeId,
    pub token: TokenId,
    pub changes: Vec<ModeChange>,
}

#[derive(Clone, Debug)]
pub struct Alphabet {
    pub ascii: [ClassId; 128],
    /// The first character of each run of one class, rising from U+0080.
    pub wide: Vec<(char, ClassId)>,
}

#[derive(Clone, Debug)]
pub struct State {
    pub next: IdVec<ClassId, Option<ScanState>>,
    /// The token, skip or switch that wins if the match ends here.
    pub accept: Option<TokenId>,
    /// The winner instead when a letter, a digit or `_` comes next. Differs only under the contextual lexer.
    pub accept_before_word: Option<TokenId>,
    /// The winner instead when the input ends here: that of a pattern with `\z`.
    pub accept_at_end: Option<TokenId>,
    /// It lies on a cycle of states that may not accept, after one that may. Scans that fail from
    /// here must be remembered, or scanning is quadratic.
    pub watched: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    /// Never accepting.
    pub start: ScanState,
    pub specials: Vec<SpecialId>,
}

/// A token or skip that no finite automaton matches.
#[derive(Clone, Debug)]
pub struct Special {
    /// Or its switch.
    pub token: TokenId,
    pub kind: SpecialKind,
}

#[derive(Clone, Debug)]
pub enum SpecialKind {
    Nested {
        open: String,
        close: String,
    },
    /// The opener is the longest match from this state, which accepts the special's own token.
    Fenced {
        opener: ScanState,
        closer: Vec<FencePart>,
        captures: Vec<CaptureStep>,
    },
    Extern,
}

#[derive(Clone, Debug)]
pub enum FencePart {
    Text(String),
    /// The opener without this many bytes at its front and back: a group between parts of fixed length.
    Inner {
        front: usize,
        back: usize,
    },
    /// A group that only running `captures` over the opener can find.
    Group(usize),
}

/// One step of a backtracking matcher for an opener. It starts at step 0; operands are step numbers.
/// The list is empty when the closer has no [`FencePart::Group`].
#[derive(Clone, Debug)]
pub enum CaptureStep {
    Class(Vec<(char, char)>, usize),
    /// Tries the first, then the second.
    Split(usize, usize),
    /// Notes the position as bound `2 * group` (its start) or `2 * group + 1` (its end).
    Save {
        bound: usize,
        next: usize,
    },
    Match,
}

impl Scanner {
    /// The token that the parser sees for what a scan gives.
    pub fn token_of(&self, found: TokenId) -> TokenId {
        self.switches.get(&found).map_or(found, |switch| switch.token)
    }

    pub(super) fn begins_special(&self, entry: &Entry, class: ClassId) -> bool {
        entry.specials.iter().any(|&special| match &self.specials[special].kind {
            SpecialKind::Nested { open, .. } => open.starts_with(|first| self.alphabet.class(first) == class),
            SpecialKind::Fenced { opener, .. } => self.states[*opener].next[class].is_some(),
            SpecialKind::Extern => true,
        })
    }
}

impl Alphabet {
    pub fn class(&self, character: char) -> ClassId {
        match self.ascii.get(character as usize) {
            Some(&class) => class,
            None => self.wide[self.wide.partition_point(|run| run.0 <= character) - 1].1,
        }
    }
}
