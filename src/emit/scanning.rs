//! The scanner, arranged by first byte.
//!
//! A decision looks only at the first bytes with which its own tokens can begin. Behind a byte the whole
//! automaton runs, so this changes the speed and never which token wins.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Write;

use super::bytes::{self, Bytes};
use super::groups::{Group, groups_of};
use super::matcher::{Certainty, Matchers};
use super::names::{Namer, Names};
use super::specials::competing;
use super::{Context, table_text};
use crate::analyse::scanner::{EntryId, ScanState, Scanner, SpecialId, SpecialKind};
use crate::analyse::sets::closure;
use crate::base::id::{IdVec, Interner, ids};
use crate::read::grammar::{Grammar, TokenId, TokenSet};

ids!(GroupId, OpenScanId);

/// How many bytes of code the copies of one scanning function may come to.
const MOST_INLINED: usize = 30_000;

pub struct Scanning<'a> {
    context: &'a Context<'a>,
    grammar: &'a Grammar,
    scanner: &'a Scanner,
    names: &'a Names,
    matchers: Matchers<'a>,
    groups: Interner<GroupId, Group>,
    /// For each group, an entry's start that it belongs to.
    starts: IdVec<GroupId, ScanState>,
    entries: IdVec<EntryId, Vec<GroupId>>,
    /// Groups whose token one place looks at and another takes.
    remembered: BTreeSet<GroupId>,
    functions: BTreeMap<GroupId, String>,
    /// The bodies of the scans of entries with `extern` tokens, which may begin with any byte.
    open_scans: Interner<OpenScanId, String>,
    skips: TokenSet,
    uses: IdVec<GroupId, usize>,
    namer: Namer,
    text: String,
}

impl<'a> Scanning<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let (grammar, scanner, names) = (context.grammar, &context.plan.scanner, &context.names);
        let matchers = Matchers::new(scanner, names, scanner.divisible_skips(grammar));
        let relation = scanner
            .states
            .iter()
            .map(|state| Vec::from_iter(BTreeSet::from_iter(state.next.iter().flatten().copied())))
            .collect();
        let winners = closure(
            &relation,
            scanner
                .states
                .iter()
                .map(|state| state.accept.into_iter().chain(state.accept_before_word).collect())
                .collect(),
        );
        let (mut groups, mut starts, mut entries) = (Interner::default(), IdVec::default(), IdVec::default());
        for entry in scanner.entries.iter() {
            let own: Vec<GroupId> = groups_of(scanner, &matchers, entry, &winners)
                .into_iter()
                .map(|group| groups.intern(group))
                .collect();
            while starts.len() < groups.len() {
                starts.push(entry.start);
            }
            entries.push(own);
        }
        let (remembered, functions, open_scans, text) = Default::default();
        let skips = grammar.tokens.entries().filter(|(_, token)| token.is_skip()).map(|(id, _)| id).collect();
        let uses = IdVec::filled(0, groups.len());
        let namer = Namer::avoiding(["scan_any", "scan_entry", "skip_one"]);
        Scanning {
            grammar,
            scanner,
            names,
            matchers,
            groups,
            starts,
            entries,
            remembered,
            functions,
            open_scans,
            context,
            skips,
            uses,
            namer,
            text,
        }
    }

    /// The bytes of a group with which one of `wanted` can begin.
    fn bytes_for(&self, group: &Group, wanted: &TokenSet) -> Bytes {
        if !group.winners.intersection(wanted).is_empty() {
            return group.bytes.clone();
        }
        let keywords = self.keywords(group).filter(|(_, keyword)| wanted.contains(*keyword));
        keywords.map(|(text, _)| text.as_bytes()[0]).filter(|byte| group.bytes.contains(byte)).collect()
    }

    fn keywords(&self, group: &Group) -> impl Iterator<Item = &(String, TokenId)> {
        group.winners.iter().filter_map(|token| self.scanner.keywords.get(&token)).flatten()
    }

    /// Notes that a decision scans for `wanted`, and may leave any token but those `taken` to another.
    pub fn note_look(&mut self, entry: EntryId, wanted: &TokenSet, taken: impl Fn(TokenId) -> bool) {
        for &id in &self.entries[entry] {
            let group = &self.groups[id];
            let mut all = group.winners.iter().chain(self.keywords(group).map(|keyword| keyword.1));
            if !self.remembered.contains(&id)
                && !self.bytes_for(group, wanted).is_empty()
                && all.any(|token| !taken(token))
            {
                drop(all);
                self.remembered.insert(id);
            }
        }
    }

    pub fn remember_all(&mut self) {
        self.remembered.extend(self.groups.ids());
    }

    /// The token of a group that is settled by its first byte.
    fn single_byte(&self, group: &Group) -> Option<TokenId> {
        let [&only] = Vec::from_iter(group.steps.ascii.keys())[..] else { return None };
        let state = &self.scanner.states[only];
        let is_plain = group.steps.wide.is_empty()
            && group.specials.is_empty()
            && state.next.iter().all(Option::is_none);
        state.accept.filter(|token| {
            is_plain && state.accept == state.accept_before_word && !self.scanner.keywords.contains_key(token)
        })
    }

    /// An expression for the lexeme at `pos`, where the first byte is one of the group's.
    fn scan(&mut self, id: GroupId) -> String {
        if let Some(token) = self.single_byte(&self.groups[id]) {
            return format!("Lexeme::new(Token::{}, pos, pos + 1)", self.names.tokens[token]);
        }
        let group = &self.groups[id];
        let mixed =
            group.winners.iter().any(|token| self.grammar.tokens[token].is_skip()) && !self.only_skips(group);
        let remembered = mixed || !group.specials.is_empty() || self.remembered.contains(&id);
        let name = self
            .functions
            .entry(id)
            .or_insert_with(|| self.namer.fresh(&format!("scan_{}", self.names.of_set(&group.winners))));
        if remembered {
            format!("self.remembering({}, pos, Self::{name})", id.0)
        } else {
            format!("self.{name}(pos)")
        }
    }

    fn only_skips(&self, group: &Group) -> bool {
        group.winners.iter().all(|token| self.grammar.tokens[token].is_skip())
            && self.keywords(group).next().is_none()
    }

    /// An expression for the lexeme at `pos`, if that can be one of `wanted`.
    pub fn dispatch(&mut self, entry: EntryId, wanted: &TokenSet) -> String {
        let externs = self.externs(entry);
        if externs.is_empty() {
            return self.by_first_byte(entry, wanted);
        }
        let mut rivals: TokenSet =
            externs.iter().map(|&special| self.scanner.specials[special].token).collect();
        self.entries[entry].iter().for_each(|&id| rivals.add_all(&self.groups[id].winners));
        let found = self.by_first_byte(entry, &rivals);
        let contest: String =
            externs.iter().map(|&special| competing(self.context, special, &rivals)).collect();
        let body = format!(
            "let pos = start; if self.byte(pos) == EOF {{ return Lexeme::new(Token::END, pos, pos); }} let mut found = {found}; {contest} found"
        );
        let id = self.open_scans.intern(body).0;
        format!("self.remembering({}, pos, Self::with_externs_{id})", self.groups.len() as u32 + id)
    }

    fn externs(&self, entry: EntryId) -> Vec<SpecialId> {
        let is_extern =
            |special: &SpecialId| matches!(self.scanner.specials[*special].kind, SpecialKind::Extern);
        self.scanner.entries[entry].specials.iter().copied().filter(is_extern).collect()
    }

    fn by_first_byte(&mut self, entry: EntryId, wanted: &TokenSet) -> String {
        let mut arms = String::new();
        for id in self.entries[entry].clone() {
            let bytes = self.bytes_for(&self.groups[id], wanted);
            if !bytes.is_empty() {
                let _ = write!(arms, "{} => {},", bytes::pattern(&bytes), self.scan(id));
            }
        }
        if wanted.contains(TokenId::END) {
            arms += "EOF => Lexeme::new(Token::END, pos, pos),";
        }
        let nothing = "Lexeme::new(Token::NONE, pos, pos)";
        if arms.is_empty() {
            nothing.to_owned()
        } else {
            format!("match self.byte(pos) {{ {arms} _ => {nothing}, }}")
        }
    }

    /// Statements that move `pos` past what is skipped, and set `next` to the lexeme there, if that can be one
    /// of `wanted`. A token that needs no skipping is tried first.
    pub fn find(&mut self, entry: EntryId, wanted: &TokenSet) -> String {
        // Line ends are looked for in what has been skipped, so a stream must keep that.
        let forget = if self.grammar.indentation.is_some() { "" } else { "pos = self.forget_before(pos);" };
        let has_externs = !self.externs(entry).is_empty();
        let may_skip = |&id: &GroupId| !self.groups[id].winners.intersection(&self.skips).is_empty();
        if self.skips.is_empty() || !(has_externs || self.entries[entry].iter().any(may_skip)) {
            return format!("{forget} let next = {};", self.dispatch(entry, wanted));
        } else if has_externs {
            let (scan, skips) = (self.dispatch(entry, wanted), self.names.pattern("", &self.skips));
            return format!(
                "let next = loop {{ {forget} match {scan} {{ Lexeme {{ token: {skips}, end, .. }} => pos = end, next => break next, }} }};"
            );
        }
        // A lookup in a table keeps the compiler from testing for skipped bytes before the wanted ones.
        let (mut arms, mut last_arms) = (String::new(), String::new());
        for id in self.entries[entry].clone() {
            let group = self.groups[id].clone();
            let skips = group.winners.intersection(&self.skips);
            let bytes = if skips.is_empty() { self.bytes_for(&group, wanted) } else { group.bytes.clone() };
            if bytes.is_empty() {
                continue;
            }
            let (pattern, scan) = (bytes::pattern(&bytes), self.scan(id));
            let _ = if skips.is_empty() {
                write!(arms, "{pattern} => break {scan},")
            } else if self.always_skips(&group) {
                write!(
                    last_arms,
                    "byte if {}[usize::from(byte)] => {scan}.end,",
                    self.matchers.shared.table(&bytes)
                )
            } else {
                let skips = self.names.pattern("", &skips);
                write!(
                    arms,
                    "{pattern} => match {scan} {{ Lexeme {{ token: {skips}, end, .. }} => end, next => break next, }},"
                )
            };
        }
        if wanted.contains(TokenId::END) {
            arms += "EOF => break Lexeme::new(Token::END, pos, pos),";
        }
        format!(
            "let next = loop {{ {forget} pos = match self.byte(pos) {{ {arms} {last_arms} _ => break Lexeme::new(Token::NONE, pos, pos), }}; }};"
        )
    }

    fn always_skips(&self, group: &Group) -> bool {
        self.only_skips(group)
            && group.specials.is_empty()
            && group.steps.wide.is_empty()
            && group.steps.targets().all(|to| self.scanner.states[to].accept.is_some())
    }

    /// Notes one more place in the rules that looks for `wanted`.
    pub fn count_use(&mut self, entry: EntryId, wanted: &TokenSet) {
        for &id in &self.entries[entry] {
            let group = &self.groups[id];
            let is_used = !group.winners.intersection(&self.skips).is_empty()
                || !self.bytes_for(group, wanted).is_empty();
            self.uses[id] += usize::from(is_used);
        }
    }

    /// The methods, and the constants that they need.
    pub fn finish(mut self) -> (String, String) {
        // Entries of the contextual lexer often differ in nothing that matters behind a first byte.
        let mut written: HashMap<String, String> = HashMap::new();
        let mut openers = BTreeSet::new();
        for (id, name) in std::mem::take(&mut self.functions) {
            let group = self.groups[id].clone();
            let mut body = match group.steps.targets().next() {
                Some(_) => self.matchers.body(self.starts[id], &group.steps, Certainty::FirstByteFits),
                None => "Lexeme::new(Token::NONE, start, start)".to_owned(),
            };
            if !group.specials.is_empty() {
                let plain = written.entry(body).or_insert_with_key(|body| {
                    let plain = self.namer.fresh(&format!("{name}_plain"));
                    self.text += &method(&plain, body, 0);
                    plain
                });
                let contest: String = group
                    .specials
                    .iter()
                    .map(|&special| competing(self.context, special, &group.winners))
                    .collect();
                body = format!("let mut found = self.{plain}(start); {contest} found");
                openers.extend(group.specials);
            }
            let first = written.entry(body.clone()).or_insert_with(|| name.clone());
            let body = if *first == name { body } else { format!("self.{first}(start)") };
            self.text += &method(&name, &body, self.uses[id]);
        }
        for (id, body) in self.open_scans.entries() {
            self.text += &method(&format!("with_externs_{}", id.0), body, 0);
        }
        for special in openers {
            if let SpecialKind::Fenced { opener, .. } = self.scanner.specials[special].kind {
                let body = self.matchers.body(opener, &self.matchers.steps_from(opener), Certainty::AnyByte);
                self.text += &method(&format!("opener_{}", special.0), &body, 0);
            }
        }
        for token in std::mem::take(&mut self.matchers.shared.keyword_patterns) {
            self.text += &super::keywords::method(self.names, token, &self.scanner.keywords[&token]);
        }
        let constants = table_text::scanner_constants(self.scanner, &self.matchers.shared);
        (self.text, constants)
    }
}

/// `uses` counts the places in the rules that call it. There the scan's outcome joins the branch on it,
/// and its result stays in registers.
fn method(name: &str, body: &str, uses: usize) -> String {
    let always = if (1..=MOST_INLINED).contains(&(uses * body.len())) { "(always)" } else { "" };
    format!("#[inline{always}] fn {name}(&mut self, start: usize) -> Lexeme {{ {body} }}")
}
