//! A grammar's tokens, compiled and checked, from which scanners are put together.

use std::collections::BTreeMap;

use super::classes::{CHARACTERS, Classes, ordinal};
use super::fence::Fence;
use super::machines::{BLANKS, MAX_TOKEN_STATES, Machines};
use super::nfa::{MAX_STEPS, Nfa, Sets};
use super::product::{Product, is_special, starting_threads, too_large};
use super::subsets::Budget;
use super::table::Table;
use super::texts::Texts;
use super::{Entry, ScanState, Scanner, Special, SpecialId, SpecialKind};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::{Id, IdVec};
use crate::read::grammar::{Grammar, LetterCase, Lexer, Matcher, Token, TokenId, TokenKind, TokenSet};

/// The most steps of all tokens together.
const MAX_TOTAL_STEPS: usize = 20 * MAX_STEPS;

#[derive(Clone, Debug)]
pub struct Lexicon {
    pub(super) machines: Machines,
    pub(super) fences: BTreeMap<TokenId, Fence>,
    /// Every token competes in it, keywords too.
    pub(super) everything: Product,
    pub(super) texts: Texts,
    soft: BTreeMap<TokenId, TokenId>,
}

impl Lexicon {
    /// There is no lexicon when a limit is met.
    pub fn compile(grammar: &Grammar) -> (Option<Lexicon>, Vec<Diagnostic>) {
        match Self::build(grammar) {
            Ok(lexicon) => {
                let mut diagnostics = lexicon.unmatched_soft_literals(grammar);
                if grammar.lexer == Lexer::Standard {
                    diagnostics.extend(lexicon.shadowed_tokens(grammar));
                }
                (Some(lexicon), diagnostics)
            }
            Err(diagnostics) => (None, diagnostics),
        }
    }

    /// For each `%soft` literal, the pattern token that matches it.
    pub fn soft(&self) -> &BTreeMap<TokenId, TokenId> {
        &self.soft
    }

    /// The token or skip of the automaton that all of `text` scans as when everything competes.
    pub fn winner(&self, text: &str) -> Option<TokenId> {
        self.everything.winner(&self.machines, text)
    }

    /// `candidates` is empty for the standard lexer. Skips compete in every set.
    pub fn scanner(&self, grammar: &Grammar, candidates: &[TokenSet]) -> Result<Scanner, Diagnostic> {
        let keywords = self.keywords(grammar);
        let competitors = competitors(grammar, &keywords, candidates);
        let mut starts: Vec<_> =
            competitors.iter().map(|tokens| starting_threads(grammar, &self.machines, tokens)).collect();
        let opener = |token| vec![self.machines.starts[token]];
        starts.extend(self.fences.keys().map(opener));
        let product = Product::new(grammar, &self.machines, &starts)?;
        let table = Table::new(&product, &self.machines.classes)
            .ok_or_else(|| too_large(grammar, &self.machines, &starts[0]))?;

        let (entry_starts, openers) = table.starts.split_at(competitors.len());
        let specials = self.specials(grammar, openers);
        let special = |token: &TokenId| {
            let found = specials.binary_search_by_key(token, |special| special.token);
            found.ok().map(SpecialId::new)
        };
        let entry = |(&start, tokens): (&ScanState, &Vec<TokenId>)| Entry {
            start,
            specials: tokens.iter().filter_map(special).collect(),
        };
        Ok(Scanner {
            entries: entry_starts.iter().zip(&competitors).map(entry).collect(),
            alphabet: table.alphabet,
            states: table.states,
            specials,
            keywords,
        })
    }

    fn build(grammar: &Grammar) -> Result<Lexicon, Vec<Diagnostic>> {
        let (machines, fences) = machines(grammar)?;
        let tokens: Vec<TokenId> = grammar.tokens.ids().collect();
        let start = starting_threads(grammar, &machines, &tokens);
        let everything = Product::new(grammar, &machines, &[start]).map_err(|error| vec![error])?;
        let mut patterns = regex_tokens(grammar);
        patterns.retain(|&token| !grammar.tokens[token].is_skip());
        let soft = grammar.tokens.entries().filter_map(|(id, token)| {
            let TokenKind::Literal { text, soft } = &token.kind else {
                return None;
            };
            soft.and_then(|_| Some((id, first_match(&machines, &patterns, text)?)))
        });
        Ok(Lexicon {
            soft: soft.collect(),
            texts: Texts::new(&machines, &everything),
            machines,
            fences,
            everything,
        })
    }

    fn unmatched_soft_literals(&self, grammar: &Grammar) -> Vec<Diagnostic> {
        let report = |(id, token): (TokenId, &Token)| match token.kind {
            TokenKind::Literal { soft: Some(span), .. } if !self.soft.contains_key(&id) => {
                let message = format!("no pattern matches the soft literal {}", token.name);
                let error = Diagnostic::new(Code::Pattern, message)
                    .label(span, "this has no other token to count as")
                    .help("declare a `%token` whose pattern matches it, or take it out of `%soft`");
                Some(error)
            }
            _ => None,
        };
        grammar.tokens.entries().filter_map(report).collect()
    }

    fn shadowed_tokens(&self, grammar: &Grammar) -> Vec<Diagnostic> {
        let soft_readings: TokenSet = self.soft.values().copied().collect();
        let is_shadowed = |&token: &TokenId| {
            !is_special(&grammar.tokens[token]) && !self.texts.wins(token) && !soft_readings.contains(token)
        };
        let shadowed = self.machines.starts.keys().copied().filter(is_shadowed);
        shadowed.map(|token| self.shadow_warning(grammar, token)).collect()
    }

    fn shadow_warning(&self, grammar: &Grammar, id: TokenId) -> Diagnostic {
        let token = &grammar.tokens[id];
        let text = self.texts.shortest(&self.machines, id);
        let Some(winner) = self.winner(&text) else {
            let message = format!("`{}` matches no text", token.name);
            return Diagnostic::new(Code::ShadowedToken, message).label(token.span, "this can never match");
        };
        let winner = &grammar.tokens[winner];
        let help = match (&winner.kind, &token.kind) {
            (TokenKind::Literal { .. }, TokenKind::Literal { .. }) => {
                "under `%ignore_case` these are one word: spell it one way".to_owned()
            }
            (TokenKind::Literal { .. }, _) => {
                format!("a literal wins over a pattern; `%soft {};` lets it count as both", winner.name)
            }
            _ => format!(
                "the earlier declaration wins a tie: declare `{}` before `{}`, or use `%lexer contextual;`",
                token.name, winner.name
            ),
        };
        let message = format!("`{}` never wins against `{}`", token.name, winner.name);
        Diagnostic::new(Code::ShadowedToken, message)
            .label(token.span, "all that this matches goes to another token")
            .label(winner.span, format!("this takes {text:?}"))
            .example(text)
            .help(help)
    }

    fn keywords(&self, grammar: &Grammar) -> BTreeMap<TokenId, Vec<(String, TokenId)>> {
        let mut keywords: BTreeMap<TokenId, Vec<_>> = BTreeMap::new();
        if grammar.lexer == Lexer::Contextual || grammar.letter_case == LetterCase::Ignored {
            return keywords;
        }
        let patterns = regex_tokens(grammar);
        for (id, token) in grammar.tokens.entries() {
            if let TokenKind::Literal { text, .. } = &token.kind
                && let Some(host) = first_match(&self.machines, &patterns, text)
                && !grammar.tokens[host].is_skip()
            {
                keywords.entry(host).or_default().push((text.clone(), id));
            }
        }
        keywords
    }

    /// `openers` has a state for each fence, in order.
    fn specials(&self, grammar: &Grammar, openers: &[ScanState]) -> IdVec<SpecialId, Special> {
        let mut fences = self.fences.values().zip(openers);
        let special = |(id, token): (TokenId, &Token)| {
            let kind = match token.matcher()? {
                Matcher::Regex(_) => return None,
                Matcher::Nested { open, close } => {
                    SpecialKind::Nested { open: open.clone(), close: close.clone() }
                }
                Matcher::Fenced { .. } => {
                    let (fence, &opener) = fences.next()?;
                    SpecialKind::Fenced {
                        opener,
                        closer: fence.closer.clone(),
                        captures: fence.captures.clone(),
                    }
                }
                Matcher::Extern(_) => SpecialKind::Extern,
            };
            Some(Special { token: id, kind })
        };
        grammar.tokens.entries().filter_map(special).collect()
    }
}

/// The tokens and skips that compete from each entry, in rising order.
fn competitors(
    grammar: &Grammar,
    keywords: &BTreeMap<TokenId, Vec<(String, TokenId)>>,
    candidates: &[TokenSet],
) -> Vec<Vec<TokenId>> {
    let everything: TokenSet = grammar.tokens.ids().collect();
    let left_out: TokenSet = keywords.values().flatten().map(|word| word.1).collect();
    let is_skip = |&token: &TokenId| grammar.tokens[token].is_skip();
    let skips: TokenSet = everything.iter().filter(is_skip).collect();
    let with_skips = |set: &TokenSet| {
        let mut tokens = set.without(&left_out);
        tokens.add_all(&skips);
        tokens.iter().collect()
    };
    let sets = std::iter::once(&everything).chain(candidates);
    sets.map(with_skips).collect()
}

fn regex_tokens(grammar: &Grammar) -> Vec<TokenId> {
    let is_regex = |&id: &TokenId| matches!(grammar.tokens[id].matcher(), Some(Matcher::Regex(_)));
    grammar.tokens.ids().filter(is_regex).collect()
}

fn first_match(machines: &Machines, patterns: &[TokenId], text: &str) -> Option<TokenId> {
    let mut patterns = patterns.iter().copied();
    patterns.find(|&pattern| machines.matches(pattern, text))
}

fn machines(grammar: &Grammar) -> Result<(Machines, BTreeMap<TokenId, Fence>), Vec<Diagnostic>> {
    let mut sets = Sets::default();
    for blank in BLANKS.map(ordinal) {
        sets.intern(std::iter::once(blank..blank + 1).collect());
    }
    let mut errors = Vec::new();
    let mut fences = BTreeMap::new();
    let mut nfas = Vec::new();
    let mut total_steps = 0;
    for (id, token) in grammar.tokens.entries() {
        let nfa = match (&token.kind, token.matcher()) {
            (TokenKind::Literal { text, .. }, _) => Nfa::of_literal(text, grammar.letter_case, &mut sets),
            (_, Some(Matcher::Regex(regex) | Matcher::Fenced { opener: regex, .. })) => {
                Nfa::of_pattern(&regex.hir, &mut sets)
            }
            _ => continue,
        };
        total_steps += nfa.as_ref().map_or(MAX_STEPS, |nfa| nfa.steps.len());
        if total_steps > MAX_TOTAL_STEPS {
            let reason = format!("the tokens up to here take more than {MAX_TOTAL_STEPS} steps");
            errors.push(limit(token, reason));
            return Err(errors);
        }
        let Some(nfa) = nfa else {
            let reason = format!("written out in full, it takes more than {MAX_STEPS} steps");
            errors.push(limit(token, reason));
            continue;
        };
        if let Some(Matcher::Fenced { opener, closer }) = token.matcher() {
            fences.insert(id, Fence::new(&opener.hir, closer, &nfa, &sets));
        }
        nfas.push((id, nfa));
    }

    let classes = Classes::new(&sets, CHARACTERS);
    let sets = sets.iter().map(|set| classes.covering(set)).collect();
    let mut machines = Machines::new(classes);
    let mut budget = Budget::new();
    for (id, nfa) in &nfas {
        if machines.add(*id, nfa, &sets, &mut budget).is_some() {
            continue;
        }
        let token = &grammar.tokens[*id];
        if budget.is_spent() {
            errors.push(limit(token, "its automaton takes too long to build".into()));
            break;
        }
        let reason = format!("its automaton has more than {MAX_TOKEN_STATES} states");
        errors.push(limit(token, reason));
    }
    let is_default_skip = |&id: &TokenId| matches!(grammar.tokens[id].kind, TokenKind::DefaultSkip);
    if let Some(skip) = grammar.tokens.ids().find(is_default_skip) {
        machines.add_default_skip(skip);
    }
    match errors.is_empty() {
        true => Ok((machines, fences)),
        false => Err(errors),
    }
}

fn limit(token: &Token, reason: String) -> Diagnostic {
    Diagnostic::new(Code::Limit, format!("`{}` is too large to scan", token.name))
        .label(token.span, reason)
        .help("use `*` or `+` in place of large counts, or move some of the structure into rules")
}
