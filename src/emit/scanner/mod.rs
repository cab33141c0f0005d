//! The scanner as Rust: one dispatch on the first byte, and behind it a function for each group of tokens.
//!
//! Behind a byte the whole automaton runs, so leaving out the bytes of tokens that are not wanted changes the speed and
//! never which token wins.

mod bytes;
mod groups;
mod keywords;
mod matcher;
mod specials;
mod tables;
mod words;

use std::collections::{BTreeMap, BTreeSet, HashMap};

pub use bytes::{literal as byte_literal, pattern_of};
use groups::{Group, groups_of};
use matcher::{Certainty, Matchers};
use words::Word;

use super::context::Context;
use super::features::Feature;
use super::names::Namer;
use super::print::Item;
use super::support::inline_always;
use super::syntax::Stmt;
use crate::analyse::scanner::{EntryId, ScanState, Scanner, SpecialId, SpecialKind};
use crate::analyse::sets::closure;
use crate::base::id::{Id, IdVec, Interner, ids};
use crate::base::order::Gather;
use crate::plan::WantedId;
use crate::read::grammar::{TokenId, TokenSet};

ids!(GroupId);

/// How many statements the copies of one scanning function may come to, where choices have their own.
const MOST_INLINED: usize = 1500;

/// A longer function would take registers from the scan of every token.
const MOST_IN_A_SHARED_SCAN: usize = 20;

/// So many tokens of one byte are looked up in a table.
const FEWEST_SIGNS: usize = 6;

const NO_TOKEN: &str = "Lexeme(Token::NONE, start)";

struct Scanning<'a> {
    context: &'a Context<'a>,
    scanner: &'a Scanner,
    matchers: Matchers<'a>,
    /// The sets that are scanned for, by their entry.
    sets: BTreeMap<EntryId, Vec<WantedId>>,
    /// Functions that would be the same are one.
    functions: HashMap<Vec<Stmt>, String>,
    openers: HashMap<SpecialId, String>,
    namer: Namer,
    methods: Vec<Item>,
    /// The tokens of one byte, if they are in a table.
    signs: Vec<(u8, TokenId)>,
    /// The token that has a short cut, so that its functions seldom run.
    word: Option<TokenId>,
}

/// The parser's method `scan`, and the items that it needs.
pub fn scanner(context: &Context) -> Vec<Item> {
    let plan = &context.plan.scanning;
    let mut sets = [(EntryId::EVERYTHING, vec![plan.sets.all])].into_map();
    if context.features.has(Feature::Modes) {
        sets.extend(plan.scanner.entries.ids().map(|mode| (mode, vec![plan.sets.all])));
    }
    plan.entries.iter().for_each(|(&set, &entry)| sets.entry(entry).or_default().push(set));
    if context.features.has(Feature::Doubts) && context.features.has(Feature::Contextual) {
        // An error scans for what a rehearsal has noted, which no choice may look for.
        let noted = plan.sets.ids().filter(|set| *set != plan.sets.all && !plan.entries.contains_key(set));
        sets.entry(EntryId::EVERYTHING).or_default().extend(noted);
    }
    let (functions, openers, namer, methods, signs) = Default::default();
    let mut scanning = Scanning {
        context,
        scanner: &plan.scanner,
        matchers: Matchers::new(context),
        sets,
        functions,
        openers,
        namer,
        methods,
        signs,
        word: None,
    };
    let dispatch = scanning.dispatch();
    let Scanning { mut methods, matchers, signs, .. } = scanning;
    methods.extend(matchers.keyword_patterns.iter().map(|&pattern| keywords::method(context, pattern)));
    methods.insert(0, dispatch);
    let methods = Item::Block("impl<S: Source, M: Mode> Parser<S, M>".to_owned(), methods, "");
    [methods]
        .into_iter()
        .chain(tables::signs(context, &signs))
        .chain(tables::constants(context, &matchers.byte_tables))
        .collect()
}

/// The tokens that can win from each state.
fn winners(scanner: &Scanner) -> IdVec<ScanState, TokenSet> {
    let targets =
        scanner.states.iter().map(|state| state.next.iter().flatten().copied().into_set().into_list());
    let own = scanner.states.iter().map(|state| {
        [state.accept, state.accept_before_word, state.accept_at_end].into_iter().flatten().collect()
    });
    closure(&targets.collect(), own.collect())
}

impl Scanning<'_> {
    fn dispatch(&mut self) -> Item {
        let (winners, is_direct) = (winners(self.scanner), self.context.features.has(Feature::Direct));
        let mut groups: Interner<GroupId, Group> = Interner::default();
        let mut users: IdVec<GroupId, Vec<EntryId>> = IdVec::default();
        for &entry in self.sets.keys() {
            for group in groups_of(self.scanner, &self.matchers, &self.scanner.entries[entry], &winners) {
                let id = groups.intern(group);
                if id.index() == users.len() {
                    users.push(Vec::new());
                }
                users[id].push(entry);
            }
        }
        let (mut arms, mut last_arms, mut asks) = (String::new(), String::new(), false);
        // In a shared scanner a test is foreseen more often than a jump, so the commonest tokens have tests.
        let has_tests = !is_direct && self.sets.len() == 1;
        let is_words = |&(_, group): &(GroupId, &Group)| {
            group.bytes.len() > 1
                && group.winners.iter().any(|token| self.scanner.keywords.contains_key(&token))
        };
        let words = groups.entries().filter(is_words).max_by_key(|(_, group)| group.bytes.len());
        let (words, mut words_arm) = (words.filter(|_| has_tests).map(|(id, _)| id), String::new());
        let short_cut = words.and_then(|names| self.short_cut(&groups[names], &groups));
        let words = words.filter(|_| short_cut.is_none());
        let is_sign =
            |group: &Group| self.single_byte(group).filter(|&token| has_tests && !self.is_skip(token));
        let mut signs: BTreeMap<GroupId, TokenId> = groups
            .entries()
            .filter_map(|(id, group)| Some((id, is_sign(group).filter(|_| group.bytes.len() == 1)?)))
            .into_map();
        if signs.len() >= FEWEST_SIGNS {
            arms += "byte if SIGNS[usize::from(byte)] != Token::NONE => Lexeme(SIGNS[usize::from(byte)], start + 1),";
            self.signs = signs
                .iter()
                .flat_map(|(&id, &token)| groups[id].bytes.iter().map(move |&byte| (byte, token)))
                .into_list();
        } else {
            signs.clear();
        }
        for (id, group) in groups.entries().filter(|(id, _)| !signs.contains_key(id)) {
            let skips = group.winners.iter().filter(|&token| self.is_skip(token)).count();
            let condition = match self.among(&users[id]) {
                None if is_direct && skips == 0 && self.sets.len() == 1 => Some(self.wants(&group.winners)),
                among => among,
            };
            asks |= condition.is_some();
            let scan = self.scan(group, self.scanner.entries[users[id][0]].start);
            // A lookup in a table keeps the compiler from testing for skipped bytes before the wanted ones.
            // In a shared scanner they come first, which spares every other token a jump.
            let is_blank = is_direct || scan.contains("skip_blanks") || group.bytes.contains(&b' ');
            if words == Some(id) {
                let table = self.matchers.table(&group.bytes, &group.winners);
                words_arm = format!("byte if {table}[usize::from(byte)] => {scan},");
            } else if is_blank && condition.is_none() && skips == group.winners.len() && group.bytes.len() > 1
            {
                let table = self.matchers.table(&group.bytes, &group.winners);
                let arm = format!("byte if {table}[usize::from(byte)] => {scan},");
                if is_direct { last_arms += &arm } else { arms.insert_str(0, &arm) }
            } else {
                let pattern = bytes::pattern(&group.bytes).join(" | ");
                arms += &match condition {
                    None => format!("{pattern} => {scan},"),
                    // With the guard first, what a choice does not want is no part of its jump.
                    Some(wanted) if is_direct => {
                        let wanted = if wanted.contains("||") { format!("({wanted})") } else { wanted };
                        let is_it = match group.bytes.len() {
                            1 if !pattern.contains("..") => format!("byte == {pattern}"),
                            _ => format!("matches!(byte, {pattern})"),
                        };
                        format!("byte if {wanted} && {is_it} => {scan},")
                    }
                    Some(wanted) => format!("{pattern} if {wanted} => {scan},"),
                };
            }
        }
        let contests = self.externs();
        let has_list = self.context.features.has(Feature::Listed);
        asks |= has_list || !contests.is_empty() && self.sets.len() > 1;
        let end = match is_direct {
            true => format!("byte if {} && byte == EOF", self.wants(&TokenSet::of(TokenId::END))),
            false => "EOF".to_owned(),
        };
        let end = format!(
            "{end} => {}Lexeme(Token::END, start),",
            if contests.is_empty() { "" } else { "return " }
        );
        let mut body = short_cut.unwrap_or_default()
            + &format!("match self.byte(start) {{ {words_arm} {arms} {end} {last_arms} _ => {NO_TOKEN} }}");
        let last = if has_list { "self.or_listed(found, start, wanted)" } else { "found" };
        if has_list || !contests.is_empty() {
            let mutable = if contests.is_empty() { "" } else { "mut" };
            body = format!("let {mutable} found = {body}; {contests} {last}");
        }
        let wanted =
            if is_direct || asks && !self.context.features.has(Feature::Modes) { "wanted" } else { "_" };
        let inline = match is_direct {
            true if self.methods.is_empty() => "#[inline(always)]",
            true => inline_always(),
            false => "#[inline]",
        };
        // The arms of different entries overlap, and their guards tell them apart.
        let overlap = self.sets.len() > 1 && !is_direct;
        let allowed = if overlap { "#[allow(overlapping_range_endpoints)]" } else { "" };
        Item::Code(format!(
            "{inline} {allowed} fn scan(&mut self, start: usize, {wanted}: Set) -> Lexeme {{ {body} }}"
        ))
    }

    /// The statement that returns a plain word. Tokens that compete behind the dispatch would be left out by it.
    fn short_cut(&mut self, names: &Group, groups: &[Group]) -> Option<String> {
        let has_externs =
            self.scanner.specials.iter().any(|special| matches!(special.kind, SpecialKind::Extern));
        if has_externs || self.context.features.has(Feature::Listed) {
            return None;
        }
        let word = Word::of(self.scanner, &self.matchers, names, groups)?;
        self.word = Some(word.token);
        Some(self.matchers.plain_word(word))
    }

    fn is_skip(&self, found: TokenId) -> bool {
        self.context.grammar.tokens[self.scanner.token_of(found)].is_skip()
    }

    /// The test that the mode or the wanted set has one of these entries, unless all have.
    fn among(&self, entries: &[EntryId]) -> Option<String> {
        let (asked, numbers): (_, BTreeSet<u32>) = match self.context.features.has(Feature::Modes) {
            true => ("self.lexer_mode()", entries.iter().map(|mode| mode.0).into_set()),
            false => {
                ("wanted.0", entries.iter().flat_map(|entry| &self.sets[entry]).map(|set| set.0).into_set())
            }
        };
        (entries.len() < self.sets.len()).then(|| {
            format!(
                "matches!({asked}, {})",
                bytes::pattern_of(numbers, |number| number.to_string()).join(" | ")
            )
        })
    }

    fn wants(&self, tokens: &TokenSet) -> String {
        let holds = |token| format!("TABLES.holds(wanted, Token::{})", self.context.constants.token(token));
        tokens.iter().map(holds).into_list().join(" || ")
    }

    /// The statements by which `extern` tokens compete. They may begin with any byte.
    fn externs(&mut self) -> String {
        let all: TokenSet =
            self.context.grammar.tokens.ids().chain(self.scanner.switches.keys().copied()).collect();
        let externs = self
            .scanner
            .specials
            .entries()
            .filter(|(_, special)| matches!(special.kind, SpecialKind::Extern));
        let contest = |(id, _): (SpecialId, _)| {
            let users = self
                .sets
                .keys()
                .copied()
                .filter(|&entry| self.scanner.entries[entry].specials.contains(&id))
                .into_list();
            let contest = specials::competing(self.context, id, "", &all);
            self.among(&users).map_or(contest.clone(), |among| format!("if {among} {{ {contest} }}"))
        };
        externs.map(contest).collect()
    }

    /// An expression for the lexeme at `start`, where the first byte is one of the group's.
    fn scan(&mut self, group: &Group, from: ScanState) -> String {
        if let Some(token) = self.single_byte(group) {
            return format!("Lexeme(Token::{}, start + 1)", self.context.constants.token(token));
        }
        let plain = group.steps.targets().next().map(|_| {
            let winners = group.winners.without(
                &group.specials.iter().map(|&special| self.scanner.specials[special].token).collect(),
            );
            let code = self.matchers.code(from, &group.steps, Certainty::FirstByteFits, &winners);
            code.one_run().unwrap_or_else(|| format!("self.{}(start)", self.function(&winners, code)))
        });
        let plain = plain.unwrap_or(NO_TOKEN.to_owned());
        if group.specials.is_empty() {
            return plain;
        }
        let contest = |&special: &SpecialId| {
            specials::competing(self.context, special, &self.opener(special), &group.winners)
        };
        let contests: String = group.specials.iter().map(contest).collect();
        format!("{{ let mut found = {plain}; {contests} found }}")
    }

    /// The name of the function that finds a fenced token's opener.
    fn opener(&mut self, id: SpecialId) -> String {
        let special = &self.scanner.specials[id];
        let SpecialKind::Fenced { opener, .. } = special.kind else { return String::new() };
        if !self.openers.contains_key(&id) {
            let own = TokenSet::of(special.token);
            let code =
                self.matchers.code(opener, &self.matchers.steps_from(opener), Certainty::AnyByte, &own);
            let name = self.function(&own, code);
            self.openers.insert(id, name);
        }
        self.openers[&id].clone()
    }

    fn function(&mut self, winners: &TokenSet, code: matcher::Code) -> String {
        let has_skip = winners.iter().any(|token| self.is_skip(token));
        let (context, namer, methods) = (self.context, &mut self.namer, &mut self.methods);
        let (key, is_rare) = (code.statements.clone(), self.word.is_some_and(|word| winners.contains(word)));
        let write = || {
            let name = namer.fresh(&format!("scan_{}", context.constants.names.of_set(winners)));
            context.features.need_if(code.text.contains("failed("), Feature::Failed);
            let mut size = 0;
            code.statements.iter().for_each(|statement| statement.walk(&mut |_| size += 1));
            let is_used = |wanted: &TokenSet| has_skip || winners.iter().any(|token| wanted.contains(token));
            let copies = context
                .plan
                .decisions
                .iter()
                .filter(|decision| is_used(&context.plan.scanning.sets[decision.wanted].tokens))
                .count();
            // Inlined, the scan's outcome joins the branch on it, and its result stays in registers.
            let inline = match context.features.has(Feature::Direct) {
                true if copies * size <= MOST_INLINED => inline_always(),
                false if is_rare || size > MOST_IN_A_SHARED_SCAN => "#[inline(never)]",
                _ => "#[inline]",
            };
            methods.push(Item::Code(format!(
                "{inline} {} fn {name}(&mut self, start: usize) -> Lexeme {{ {} }}",
                code.attributes, code.text
            )));
            name
        };
        self.functions.entry(key).or_insert_with(write).clone()
    }

    /// The token of a group that is settled by its first byte.
    fn single_byte(&self, group: &Group) -> Option<TokenId> {
        let [&only] = group.steps.ascii.keys().into_list()[..] else { return None };
        let state = &self.scanner.states[only];
        let is_plain = group.steps.wide.is_empty()
            && group.specials.is_empty()
            && state.accept_at_end.is_none()
            && state.next.iter().all(Option::is_none);
        state.accept.filter(|token| {
            is_plain && state.accept == state.accept_before_word && !self.scanner.keywords.contains_key(token)
        })
    }
}
