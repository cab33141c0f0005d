//! A grammar's tokens, compiled and checked, from which scanners are put together.

use std::collections::BTreeMap;

use super::competitors::{Competitor, CompetitorId};
use super::compile::{Fences, machines};
use super::keywords::Keywords;
use super::machines::{Machines, ThreadId};
use super::model::{Entry, ScanState, Scanner, Special, SpecialId, SpecialKind, Switch};
use super::product::{Product, starting_threads, too_large};
use super::table::Table;
use super::texts::Texts;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::Id;
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, Lexer, Matcher, ModeId, Token, TokenId, TokenKind, TokenSet};

#[derive(Clone, Debug)]
pub struct Lexicon {
    pub(super) machines: Machines,
    pub(super) fences: Fences,
    /// It has a start for each mode, from which all its tokens compete, keywords too.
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

    /// The token or skip of the automaton that all of `text` scans as when all of the default mode competes.
    pub fn winner(&self, text: &str) -> Option<TokenId> {
        Some(self.winner_in(ModeId::DEFAULT, text)?.token)
    }

    pub(super) fn winner_in(&self, mode: ModeId, text: &str) -> Option<&Competitor> {
        Some(&self.machines.competitors[self.everything.winner(&self.machines, mode, text)?])
    }

    /// `candidates` is empty for the standard lexer. Skips compete in every set.
    pub fn scanner(&self, grammar: &Grammar, candidates: &[TokenSet]) -> Result<Scanner, Diagnostic> {
        let machines = &self.machines;
        let keywords = Keywords::find(grammar, machines);
        let mut fields: Vec<Vec<CompetitorId>> =
            grammar.modes.ids().map(|mode| of_mode(machines, mode)).into_list();
        // The contextual lexer has only the default mode, though a spec may name empty ones.
        fields.truncate(if grammar.lexer == Lexer::Contextual { 1 } else { usize::MAX });
        fields.iter_mut().for_each(|field| field.retain(|id| !keywords.left_out.contains(id)));
        fields.extend(candidates.iter().map(|tokens| {
            let competes = |competitor: &Competitor| competitor.is_skip || tokens.contains(competitor.token);
            machines.competitors.ids().filter(|&id| competes(&machines.competitors[id])).into_list()
        }));
        let mut starts: Vec<Vec<ThreadId>> =
            fields.iter().map(|field| starting_threads(machines, field)).into_list();
        starts.extend(self.fences.keys().map(|fenced| vec![machines.starts[fenced]]));
        let product = Product::new(grammar, machines, &starts)?;
        let table = Table::new(&product, machines).ok_or_else(|| too_large(grammar, machines, &starts[0]))?;

        let (entry_starts, openers) = table.starts.split_at(fields.len());
        let (ids, specials): (Vec<_>, Vec<_>) = self.specials(openers).unzip();
        let special = |id: &CompetitorId| ids.binary_search(id).ok().map(SpecialId::new);
        let entry = |(&start, field): (&ScanState, &Vec<CompetitorId>)| Entry {
            start,
            specials: field.iter().filter_map(special).into_list(),
        };
        Ok(Scanner {
            entries: entry_starts.iter().zip(&fields).map(entry).collect(),
            alphabet: table.alphabet,
            states: table.states,
            specials: specials.into(),
            switches: switches(machines),
            keywords: keywords.by_host,
        })
    }

    fn build(grammar: &Grammar) -> Result<Lexicon, Vec<Diagnostic>> {
        let (machines, fences) = machines(grammar)?;
        let start = |mode| starting_threads(&machines, &of_mode(&machines, mode));
        let starts = grammar.modes.ids().map(start).into_list();
        let everything = Product::new(grammar, &machines, &starts).map_err(|error| vec![error])?;
        Ok(Lexicon {
            soft: soft_readings(grammar, &machines),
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
        grammar.tokens.entries().filter_map(report).into_list()
    }

    fn shadowed_tokens(&self, grammar: &Grammar) -> Vec<Diagnostic> {
        let soft_readings: TokenSet = self.soft.values().copied().collect();
        let is_shadowed = |&id: &CompetitorId| {
            let competitor = &self.machines.competitors[id];
            !competitor.is_special() && !self.texts.wins(id) && !soft_readings.contains(competitor.token)
        };
        let shadowed = self.machines.starts.keys().copied().filter(is_shadowed);
        shadowed.map(|id| self.shadow_warning(grammar, id)).into_list()
    }

    fn shadow_warning(&self, grammar: &Grammar, id: CompetitorId) -> Diagnostic {
        let loser = &self.machines.competitors[id];
        let (name, span) = (&grammar.tokens[loser.token].name, loser.declaration.span);
        let text = self.texts.shortest(&self.machines, id);
        let Some(winner) = self.winner_in(loser.declaration.mode, &text) else {
            let message = format!("`{name}` matches no text");
            return Diagnostic::new(Code::ShadowedToken, message).label(span, "this can never match");
        };
        let winner_name = &grammar.tokens[winner.token].name;
        let help = match (winner.literal(), loser.literal()) {
            (Some(one), Some(other)) if one == other => "remove one of the two declarations".to_owned(),
            (Some(_), Some(_)) => "under `%ignore_case` these are one word: spell it one way".to_owned(),
            (Some(text), None) => {
                let literal = crate::read::grammar::quote_literal(text);
                format!("a literal wins over a pattern; `%soft {literal};` lets it count as both")
            }
            _ if grammar.has_modes() => {
                format!("the earlier declaration wins a tie: declare `{name}` before `{winner_name}`")
            }
            _ => format!(
                "the earlier declaration wins a tie: declare `{name}` before `{winner_name}`, or use `%lexer contextual;`"
            ),
        };
        Diagnostic::new(Code::ShadowedToken, format!("`{name}` never wins against `{winner_name}`"))
            .label(span, "all that this matches goes to another token")
            .label(winner.declaration.span, format!("this takes {text:?}"))
            .example(text)
            .help(help)
    }

    /// `openers` has a state for each fence, in order.
    fn specials(&self, openers: &[ScanState]) -> impl Iterator<Item = (CompetitorId, Special)> {
        let mut fences = self.fences.values().zip(openers);
        self.machines.competitors.entries().filter_map(move |(id, competitor)| {
            let kind = match competitor.matcher() {
                Matcher::Literal(_) | Matcher::Regex(_) | Matcher::Blanks => return None,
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
            Some((id, Special { token: competitor.outcome, kind }))
        })
    }
}

fn switches(machines: &Machines) -> BTreeMap<TokenId, Switch> {
    let switch = |Competitor { token, outcome, declaration, .. }: &Competitor| {
        let switch =
            || Switch { mode: declaration.mode, token: *token, changes: declaration.changes.clone() };
        (outcome != token).then(|| (*outcome, switch()))
    };
    machines.competitors.iter().filter_map(switch).into_map()
}

fn of_mode(machines: &Machines, mode: ModeId) -> Vec<CompetitorId> {
    machines.competitors.ids().filter(|&id| machines.competitors[id].declaration.mode == mode).into_list()
}

/// A soft literal counts as the first pattern of its own mode that matches it.
fn soft_readings(grammar: &Grammar, machines: &Machines) -> BTreeMap<TokenId, TokenId> {
    let patterns = machines.competitors.entries().filter(|(_, each)| each.is_regex() && !each.is_skip);
    let patterns = patterns.into_list();
    let reading = |(id, token): (TokenId, &Token)| {
        let TokenKind::Literal { text, soft: Some(_) } = &token.kind else { return None };
        let mode = token.declarations.first()?.mode;
        let mut patterns = patterns.iter().filter(|(_, pattern)| pattern.declaration.mode == mode);
        Some((id, patterns.find(|(pattern, _)| machines.matches(*pattern, text))?.1.token))
    };
    grammar.tokens.entries().filter_map(reading).into_map()
}
