//! How the next token is found for each set that is looked for.

use std::collections::{BTreeMap, BTreeSet};

use super::quotes::{Quote, quotes};
use super::wanted::{WantedId, WantedSets};
use crate::analyse::scanner::{EntryId, Lexicon, Scanner};
use crate::base::diagnostic::Diagnostic;
use crate::base::id::{Id, Interner};
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, Lexer, TokenId, TokenSet};

pub struct Scanning {
    pub scanner: Scanner,
    pub sets: WantedSets,
    /// Under the contextual lexer, for each set that is scanned for. Any other has [`EntryId::EVERYTHING`].
    pub entries: BTreeMap<WantedId, EntryId>,
    /// The literals that those entries leave to a lookup, sorted.
    pub listed: Vec<(String, TokenId)>,
    /// For each set that is scanned for, those of them that compete.
    listed_in: BTreeMap<WantedId, WantedId>,
    pub quotes: Vec<Quote>,
    pub lines: Option<Lines>,
}

/// What `%indent` needs beside its three tokens.
pub struct Lines {
    pub openers: WantedId,
    pub closers: WantedId,
    /// Under the contextual lexer, for each set: whether a line may end there, and what competes on a line that is
    /// indented further, and on one indented less.
    pub contexts: Vec<(bool, WantedId, WantedId)>,
}

impl Scanning {
    pub fn new(
        grammar: &Grammar,
        lexicon: &Lexicon,
        mut sets: WantedSets,
        looked_for: impl Iterator<Item = WantedId>,
    ) -> Result<Self, Diagnostic> {
        let mut scanned: BTreeSet<WantedId> =
            looked_for.chain([WantedId::of(TokenId::END), sets.skips, sets.literals]).into_set();
        let contexts = scanned.iter().filter_map(|&set| sets[set].context.as_ref());
        scanned
            .extend(contexts.flat_map(|context| [context.deeper, context.shallower]).flatten().into_list());
        let lines = Lines::of(grammar, &mut sets, scanned.last().map_or(0, |last| last.index() + 1));
        let mut candidates: Interner<EntryId, TokenSet> = Interner::default();
        let (listed, mut listed_in) = (lexicon.listed_literals(grammar), BTreeMap::new());
        let apart: TokenSet = listed.iter().map(|literal| literal.1).collect();
        let entry = |set: WantedId| {
            let all = sets[set].context.as_ref().filter(|_| set != sets.all)?.candidates.clone();
            let rivals = all.intersection(&apart);
            listed_in.extend((!rivals.is_empty()).then(|| (set, sets.plain(rivals))));
            Some((set, EntryId::new(candidates.intern(all.without(&apart)).index() + 1)))
        };
        let entries = scanned.into_iter().filter_map(entry).into_map();
        let scanner = lexicon.scanner(grammar, &candidates)?;
        Ok(Scanning { quotes: quotes(&scanner), scanner, sets, entries, listed, listed_in, lines })
    }

    /// As `runtime::Tables` has them.
    pub fn listed_rivals(&self) -> impl Iterator<Item = u32> {
        let sets = self.listed_in.last_key_value().map_or(0, |last| last.0.0 + 1);
        (0..sets).map(|set| self.listed_in.get(&WantedId(set)).map_or(0, |rivals| rivals.0))
    }

    #[cfg(feature = "cli")]
    pub fn entry(&self, set: WantedId) -> EntryId {
        self.entries.get(&set).copied().unwrap_or(EntryId::EVERYTHING)
    }
}

impl Lines {
    fn of(grammar: &Grammar, sets: &mut WantedSets, scanned: usize) -> Option<Self> {
        let layout = grammar.indentation.as_ref()?;
        let contexts =
            sets.iter().take(scanned).filter(|_| grammar.lexer == Lexer::Contextual).map(|wanted| {
                let Some(context) = &wanted.context else { return (true, sets.skips, sets.skips) };
                let [deeper, shallower] =
                    [context.deeper, context.shallower].map(|set| set.unwrap_or(sets.skips));
                (context.candidates.contains(layout.newline), deeper, shallower)
            });
        let contexts = contexts.into_list();
        let (openers, closers): (Vec<_>, Vec<_>) = layout.brackets.iter().copied().unzip();
        let [openers, closers] = [openers, closers].map(|tokens| sets.plain(tokens.into_iter().collect()));
        Some(Lines { openers, closers, contexts })
    }
}
