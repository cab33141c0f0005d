//! Names the stretches of a machine's runs, and writes them as rules.

use std::collections::{BTreeSet, HashMap};
use std::iter::successors;

use super::machine::{Machine, MoveId};
use super::runs::{Control, Entry, Exit, Phase, Runs, Stretch, Way};
use super::syntax::Input;
use crate::base::diagnostic::Source;
use crate::read::grammar::quote_literal;
use crate::read::spec::is_identifier;
use crate::tools::import::draft::{Draft, Item, Matcher, Namer, Statement, StatementKind};

/// A name or an input stands in many alternatives, so a longer name is cut, and a longer input gets a rule.
const LONGEST_WORD: usize = 16;
const MOST_SYMBOLS_IN_A_NAME: usize = 3;

const LEGEND: [&str; 2] = [
    "// `A_s` runs from state s, with A on top, until the machine accepts.",
    "// `A_s_t` runs until it pops that A and is in state t. `line_n` is the move on line n.",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Deterministic,
    Nondeterministic,
}

pub fn draft(source: &Source, machine: &Machine, runs: &Runs, used: &BTreeSet<MoveId>, kind: Kind) -> Draft {
    let mut writer = Writer { machine, runs, names: Names::default() };
    let whole = writer.names.fresh("machine".to_owned());
    let (mut items, mut moves) = (HashMap::new(), Vec::new());
    for &id in used {
        let line = source.position(machine.places[id].start).0;
        items.insert(id, writer.step(id, line, &mut moves));
    }
    let mut names = HashMap::from([(runs.rules[0].0, whole)]);
    names.extend(runs.rules[1..].iter().map(|&(stretch, _)| (stretch, writer.name(stretch))));
    let alternative = |way: &Way| {
        let first = way.first.and_then(|id| items[&id].clone());
        first.into_iter().chain(way.then.iter().map(|part| Item::Name(names[part].clone()))).collect()
    };
    let mut rules = vec![Statement::comments(LEGEND.map(str::to_owned).into())];
    for (stretch, ways) in &runs.rules {
        rules.push(Statement::rule(&names[stretch], ways.iter().map(alternative).collect()));
    }

    let mut settings = match kind {
        Kind::Deterministic => vec![Statement::setting("%engine lr")],
        Kind::Nondeterministic => {
            let remark = "// The machine is not deterministic: `rdtgen run --all` gives its translations.";
            vec![Statement::comments(vec![remark.to_owned()]), Statement::setting("%lookahead any")]
        }
    };
    let tokens = writer.unread_tokens(used);
    let allowed = [("ambiguous", kind == Kind::Nondeterministic), ("unused-token", !tokens.is_empty())];
    let allowed = Vec::from_iter(allowed.into_iter().filter_map(|(code, applies)| applies.then_some(code)));
    settings
        .extend((!allowed.is_empty()).then(|| Statement::setting(&format!("%allow {}", allowed.join(" ")))));
    Draft(vec![settings, rules, moves, tokens])
}

struct Writer<'a> {
    machine: &'a Machine,
    runs: &'a Runs,
    names: Names,
}

impl Writer<'_> {
    /// The item for a move. One that writes is a rule of its own, the paper's φ, so that all output ends an
    /// alternative.
    fn step(&mut self, id: MoveId, line: usize, rules: &mut Vec<Statement>) -> Option<Item> {
        let step = &self.machine.moves[id];
        let text = match step.input {
            Input::Text(text) => Some(self.machine.texts[text].as_str()),
            Input::Nothing | Input::End => None,
        };
        if step.output.is_empty() && text.is_none_or(|text| text.len() <= LONGEST_WORD) {
            return text.map(|text| Item::Literal(text.to_owned()));
        }
        let name = self.names.fresh(format!("line_{line}"));
        let input = text.map_or_else(|| "ε".to_owned(), quote_literal);
        rules.push(
            StatementKind::Verbatim(format!("{name} = {input} => {} ;", quote_literal(&step.output))).into(),
        );
        Some(Item::Name(name))
    }

    fn name(&mut self, stretch: Stretch) -> String {
        let Entry { control, pile } = self.runs.entries[stretch.entry];
        let piles = successors(Some(pile), |pile| pile.rest.map(|rest| self.runs.piles[rest]));
        let symbols = piles.map(|pile| pile.top.map_or("empty", |top| self.machine.symbols[top].as_str()));
        let mut words = Vec::from_iter(symbols.take(MOST_SYMBOLS_IN_A_NAME).map(word));
        words.push(self.control(control));
        if let Exit::Popped(control) = stretch.exit {
            words.push(self.control(control));
        }
        let name = words.join("_");
        self.names.fresh(if is_identifier(&name) { name } else { format!("_{name}") })
    }

    fn control(&self, Control { state, phase }: Control) -> String {
        let ending = match phase {
            Phase::Open => "",
            Phase::Unfinished => "_more",
            Phase::Ended => "_eof",
        };
        word(&self.machine.states[state]) + ending
    }

    /// Inputs that no accepted run reads stay tokens, since they decide how the input is split.
    fn unread_tokens(&mut self, used: &BTreeSet<MoveId>) -> Vec<Statement> {
        let mut unread = BTreeSet::from_iter(self.machine.texts.ids());
        for &id in used {
            if let Input::Text(text) = self.machine.moves[id].input {
                unread.remove(&text);
            }
        }
        let token = |text| {
            let matcher = Matcher::Literal(String::clone(&self.machine.texts[text]));
            StatementKind::Token {
                name: self.names.fresh("REFUSED".to_owned()),
                matcher,
                changes: Vec::new(),
            }
            .into()
        };
        unread.into_iter().map(token).collect()
    }
}

/// A state or a symbol as part of an identifier.
fn word(name: &str) -> String {
    let fitting = |character| if is_identifier(&format!("_{character}")) { character } else { 'S' };
    name.chars().take(LONGEST_WORD).map(fitting).collect()
}

/// Counts each wish, so that thousands of one kind cost no search.
#[derive(Default)]
struct Names {
    wishes: HashMap<String, usize>,
    namer: Namer,
}

impl Names {
    fn fresh(&mut self, wish: String) -> String {
        let count = self.wishes.entry(wish.clone()).or_default();
        *count += 1;
        self.namer.fresh(&if *count == 1 { wish } else { format!("{wish}_{count}") })
    }
}
