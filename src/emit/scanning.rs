//! The scanner, arranged by first byte.
//!
//! A decision looks only at the first bytes with which its own tokens can begin. Behind a byte the whole
//! automaton runs, so this changes the speed and never which token wins.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::bytes::{self, Bytes};
use super::matcher::{Certainty, Matchers, Steps};
use super::names::{Namer, Names};
use super::{list, table_text};
use crate::grammar::{Grammar, TokenId, TokenSet};
use crate::id::{IdVec, Interner, ids};
use crate::scanner::{EntryId, ScanState, Scanner, SpecialId, SpecialKind, Standing, standing};
use crate::sets::closure;

ids!(GroupId);

/// How many bytes of code the copies of one scanning function may come to.
const MOST_INLINED: usize = 30_000;

/// First characters behind which the same tokens can win. They share one function.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Group {
    steps: Steps,
    specials: Vec<SpecialId>,
    /// Without the keywords of its patterns.
    winners: TokenSet,
    bytes: Bytes,
}

pub struct Scanning<'a> {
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
    openers: BTreeSet<SpecialId>,
    skips: TokenSet,
    uses: IdVec<GroupId, usize>,
    namer: Namer,
    text: String,
}

impl<'a> Scanning<'a> {
    pub fn new(grammar: &'a Grammar, scanner: &'a Scanner, names: &'a Names) -> Self {
        let matchers = Matchers::new(scanner, names);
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
        let (remembered, functions, openers, text) = Default::default();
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
            openers,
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
        let forget = if self.grammar.indentation.is_some() { "" } else { "self.forget_before(pos);" };
        if self.entries[entry].iter().all(|&id| self.groups[id].winners.intersection(&self.skips).is_empty())
        {
            return format!("{forget} let next = {};", self.dispatch(entry, wanted));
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
        for (id, name) in std::mem::take(&mut self.functions) {
            let group = self.groups[id].clone();
            if group.specials.is_empty() {
                let body = self.matchers.body(self.starts[id], &group.steps, Certainty::FirstByteFits);
                // In a caller the scan's outcome joins the branch on it, and its result stays in registers.
                let always = if self.uses[id] * body.len() <= MOST_INLINED { "(always)" } else { "" };
                let _ = write!(
                    self.text,
                    "#[inline{always}] fn {name}(&mut self, start: usize) -> Lexeme {{ {body} }}"
                );
                continue;
            }
            let mut body = "let mut found = Lexeme::new(Token::NONE, start, start);".to_owned();
            if group.steps.targets().next().is_some() {
                let (plain, matcher) = (
                    format!("{name}_plain"),
                    self.matchers.body(self.starts[id], &group.steps, Certainty::FirstByteFits),
                );
                let plain = self.namer.fresh(&plain);
                self.method(&plain, &matcher);
                body = format!("let mut found = self.{plain}(start);");
            }
            group.specials.iter().for_each(|&special| body += &self.competing(special, &group.winners));
            self.method(&name, &(body + "found"));
        }
        for special in std::mem::take(&mut self.openers) {
            if let SpecialKind::Fenced { opener, .. } = self.scanner.specials[special].kind {
                let body = self.matchers.body(opener, &self.matchers.steps_from(opener), Certainty::AnyByte);
                self.method(&format!("opener_{}", special.0), &body);
            }
        }
        for token in std::mem::take(&mut self.matchers.shared.keyword_patterns) {
            let arm = |(text, keyword): &(String, TokenId)| {
                format!("b\"{}\" => Token::{},", text.as_bytes().escape_ascii(), self.names.tokens[*keyword])
            };
            let (arms, name): (String, _) =
                (self.scanner.keywords[&token].iter().map(arm).collect(), &self.names.tokens[token]);
            let _ = write!(
                self.text,
                "#[inline] fn keyword_or_{}(&self, start: usize, end: usize) -> Lexeme {{
                    let token = match &self.rest(start)[..end - start] {{ {arms} _ => Token::{name}, }};
                    Lexeme::new(token, start, end)
                }}",
                name.to_lowercase(),
            );
        }
        let constants = table_text::scanner_constants(self.scanner, &self.matchers.shared);
        (self.text, constants)
    }

    fn method(&mut self, name: &str, body: &str) {
        let _ = write!(self.text, "#[inline] fn {name}(&mut self, start: usize) -> Lexeme {{ {body} }}");
    }

    fn competing(&mut self, id: SpecialId, rivals: &TokenSet) -> String {
        let special = &self.scanner.specials[id];
        let token = format!("Token::{}", self.names.tokens[special.token]);
        let rival = match &special.kind {
            SpecialKind::Nested { open, close } => {
                format!("let rival = self.nested({token}, start, {open:?}, {close:?});")
            }
            SpecialKind::Extern { .. } => {
                format!("let rival = self.external({token}, start, Host::EXTERN_{});", special.token.0)
            }
            SpecialKind::Fenced { closer, captures, .. } => {
                self.openers.insert(id);
                let parts = list(closer.iter().map(|part| table_text::fence(part, captures)));
                format!(
                    "let opener = self.opener_{}(start); let rival = self.fenced(opener, &[{parts}]);",
                    id.0
                )
            }
        };
        let mut standings: BTreeMap<Standing, TokenSet> = BTreeMap::new();
        rivals.iter().for_each(|other| {
            standings.entry(standing(self.grammar, special.token, other)).or_default().insert(other)
        });
        standings.remove(&Standing::IfLonger);
        let arms: String = standings
            .iter()
            .map(|(standing, tokens)| format!("{} => Wins::{standing:?},", self.names.pattern("", tokens)))
            .collect();
        let wins = if arms.is_empty() {
            "|_| Wins::IfLonger".to_owned()
        } else {
            format!("|token| match token {{ {arms} _ => Wins::IfLonger, }}")
        };
        format!("{rival} found = found.against(rival, {wins});")
    }
}

fn groups_of(
    scanner: &Scanner,
    matchers: &Matchers,
    entry: &crate::scanner::Entry,
    winners: &IdVec<ScanState, TokenSet>,
) -> Vec<Group> {
    let all = matchers.steps_from(entry.start);
    let openers: Vec<Option<Steps>> = (entry.specials.iter())
        .map(|&special| {
            if let SpecialKind::Fenced { opener, .. } = scanner.specials[special].kind {
                Some(matchers.steps_from(opener))
            } else {
                None
            }
        })
        .collect();
    let specials_at = |byte: u8| -> Vec<SpecialId> {
        let begins = |&(&special, opener): &(&SpecialId, &Option<Steps>)| match (
            &scanner.specials[special].kind,
            opener,
        ) {
            (SpecialKind::Nested { open, .. }, _) => open.as_bytes()[0].min(0x80) == byte,
            (_, Some(steps)) if byte == 0x80 => !steps.wide.is_empty(),
            (_, Some(steps)) => steps.ascii.values().any(|bytes| bytes.contains(&byte)),
            (_, None) => true,
        };
        entry.specials.iter().zip(&openers).filter(begins).map(|(&special, _)| special).collect()
    };
    let mut groups: Vec<Group> = Vec::new();
    // 0x80 stands for every character outside ASCII.
    for byte in 0..=0x80u8 {
        let target = scanner
            .alphabet
            .ascii
            .get(usize::from(byte))
            .and_then(|&class| scanner.states[entry.start].next[class]);
        let targets: Vec<ScanState> =
            if byte == 0x80 { all.wide.keys().copied().collect() } else { target.into_iter().collect() };
        let specials = specials_at(byte);
        let mut own: TokenSet = specials.iter().map(|&special| scanner.specials[special].token).collect();
        targets.iter().for_each(|&to| own.add_all(&winners[to]));
        if own.is_empty() {
            continue;
        }
        let fits = |group: &Group| {
            group.winners == own
                && group.specials == specials
                && group.steps.targets().next().is_some() != targets.is_empty()
        };
        let at = groups.iter().position(fits).unwrap_or_else(|| {
            groups.push(Group {
                steps: Steps::default(),
                specials: specials.clone(),
                winners: own.clone(),
                bytes: Bytes::new(),
            });
            groups.len() - 1
        });
        if byte == 0x80 {
            groups[at].steps.wide = all.wide.clone();
            groups[at].bytes.extend(0xc2..=0xf4);
        } else {
            if let Some(to) = target {
                groups[at].steps.ascii.entry(to).or_default().insert(byte);
            }
            groups[at].bytes.insert(byte);
        }
    }
    groups
}
