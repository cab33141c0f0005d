//! The constants for tokens, sets and kinds. A file has those that its code names.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::names::{Namer, Names, camel, printable};
use super::print::Item;
use crate::analyse::automaton::Program;
use crate::base::id::Id;
use crate::base::order::Gather;
use crate::plan::{LookId, Machine, NodeKind, Plan, WantedId, WantedSets};
use crate::read::grammar::{CollectionId, Grammar, RuleId, TokenId, TokenKind, TokenSet, VariableId};

/// A set of up to so many tokens is named after them, and a comment lists so many of a larger one.
const MOST_IN_A_NAME: usize = 2;
const MOST_IN_A_COMMENT: usize = 12;

pub struct Constants<'a> {
    grammar: &'a Grammar,
    pub names: Names,
    /// The plan's, and those that stand for long patterns.
    pub sets: RefCell<WantedSets>,
    /// Each variant of `Kind`, by the number of its elements. No node is made of some tokens.
    pub kinds: Vec<Option<String>>,
    /// The rule that each set begins.
    firsts: HashMap<TokenSet, RuleId>,
    named: RefCell<Named>,
}

#[derive(Default)]
struct Named {
    tokens: BTreeSet<TokenId>,
    sets: (BTreeMap<WantedId, String>, Namer),
    looks: (BTreeMap<LookId, String>, Namer),
    forks: (BTreeMap<u32, String>, Namer),
    /// The variables, and behind them the collections.
    shared: (BTreeMap<usize, String>, Namer),
}

impl<'a> Constants<'a> {
    pub fn new(grammar: &'a Grammar, plan: &Plan) -> Self {
        let (names, sets) = (Names::of(grammar, &plan.scanning.scanner), plan.scanning.sets.clone());
        let mut firsts = HashMap::new();
        if let Machine::TopDown(machine) = &plan.machine {
            for function in machine.functions.iter() {
                if let Some(first) = function.nodes[Program::START].decision {
                    firsts.entry(sets[plan.decisions[first].wanted].tokens.clone()).or_insert(function.rule);
                }
            }
        }
        Constants {
            grammar,
            kinds: kinds(grammar, &names),
            names,
            sets: RefCell::new(sets),
            firsts,
            named: RefCell::default(),
        }
    }

    /// The name of its constant in `Token`.
    pub fn token(&self, token: TokenId) -> &str {
        self.named.borrow_mut().tokens.insert(token);
        &self.names.tokens[token]
    }

    /// The token that the set is.
    pub fn single(&self, set: WantedId) -> Option<TokenId> {
        ((set.0 as usize) < self.grammar.tokens.len()).then_some(TokenId(set.0))
    }

    /// The name of its constant in `Set`. `user` names the first place that uses it.
    pub fn set(&self, id: WantedId, user: &str) -> String {
        let (sets, mut named) = (self.sets.borrow(), self.named.borrow_mut());
        let (known, namer) = &mut named.sets;
        let tokens = &sets[id].tokens;
        let wish = || match self.firsts.get(tokens) {
            _ if sets[id].bar.is_some() => format!("{user}_barred"),
            _ if tokens.is_empty() => "nothing".to_owned(),
            _ if tokens.len() <= MOST_IN_A_NAME => self.names.of_set(tokens),
            Some(&rule) => self.names.rules[rule].clone(),
            None => format!("in_{user}"),
        };
        known.entry(id).or_insert_with(|| namer.fresh(&constant(&wish()))).clone()
    }

    /// The name of its constant in `Look`.
    pub fn look(&self, id: LookId, user: &str) -> String {
        let (known, namer) = &mut self.named.borrow_mut().looks;
        known.entry(id).or_insert_with(|| namer.fresh(&constant(user))).clone()
    }

    /// The name of the constant in `Fork` for this state of the rows.
    pub fn fork(&self, state: u32, user: &str) -> String {
        let (known, namer) = &mut self.named.borrow_mut().forks;
        known.entry(state).or_insert_with(|| namer.fresh(&constant(user))).clone()
    }

    /// The name of its constant in `Name`.
    pub fn variable(&self, variable: VariableId) -> String {
        self.shared(variable.index(), &self.grammar.variables[variable].name)
    }

    pub fn collection(&self, collection: CollectionId) -> String {
        self.shared(self.grammar.variables.len() + collection.index(), &self.grammar.collections[collection])
    }

    fn shared(&self, number: usize, name: &str) -> String {
        let (known, namer) = &mut self.named.borrow_mut().shared;
        let words = name
            .split(|letter: char| !letter.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .into_list();
        let wish = if words.is_empty() { "name".to_owned() } else { words.join("_") };
        known.entry(number).or_insert_with(|| namer.fresh(&constant(&wish))).clone()
    }

    pub fn kind(&self, rule: RuleId) -> &str {
        self.kinds[NodeKind::number_of(self.grammar, rule) as usize].as_deref().unwrap_or_default()
    }

    pub fn definitions(&self, visibility: &str) -> impl Iterator<Item = Item> {
        let (named, sets) = (self.named.borrow(), self.sets.borrow());
        let line =
            |of: &str, name: &str, number: u32| format!("{visibility}const {name}: {of} = {of}({number});\n");
        let tokens = named.tokens.iter().filter(|&&token| token != TokenId::END);
        let tokens = tokens.map(|&token| line("Token", &self.names.tokens[token], token.0)).collect();
        let set = |(&id, name): (&WantedId, &String)| {
            let tokens = &sets[id].tokens;
            let listed = tokens
                .iter()
                .take(MOST_IN_A_COMMENT)
                .map(|token| printable(&self.grammar.tokens[token].name));
            let listed = listed.chain((tokens.len() > MOST_IN_A_COMMENT).then(|| "…".to_owned())).into_list();
            let comment = if tokens.len() > MOST_IN_A_NAME {
                format!("// {}\n", listed.join(" "))
            } else {
                String::new()
            };
            comment + &line("Set", name, id.0)
        };
        let looks = named.looks.0.iter().map(|(id, name)| line("Look", name, id.0)).collect();
        let forks = named.forks.0.iter().map(|(&state, name)| line("Fork", name, state)).collect();
        let shared = named.shared.0.iter().map(|(&number, name)| line("Name", name, number as u32)).collect();
        let blocks: [(&str, String); 5] = [
            ("Name", shared),
            ("Token", tokens),
            ("Set", named.sets.0.iter().map(set).collect()),
            ("Look", looks),
            ("Fork", forks),
        ];
        let blocks = blocks.into_iter().filter(|block| !block.1.is_empty());
        blocks.filter_map(|(of, lines)| Item::block(format!("impl {of}"), vec![Item::Lines(lines)]))
    }
}

fn constant(name: &str) -> String {
    let prefix = if name.starts_with(|first: char| first.is_ascii_digit()) { "RULE_" } else { "" };
    format!("{prefix}{}", name.to_uppercase())
}

/// Tokens are in capitals and rules in camel case, so that adding one never renames another kind.
fn kinds(grammar: &Grammar, names: &Names) -> Vec<Option<String>> {
    let mut namer = Namer::avoiding(["Self"]);
    let variant = |kind: NodeKind| match kind {
        NodeKind::Skipped | NodeKind::Error | NodeKind::Rule(_) => {
            Some(namer.fresh(&camel(kind.name(grammar))))
        }
        NodeKind::Token(token) => match grammar.tokens[token].kind {
            TokenKind::End | TokenKind::Skip | TokenKind::DefaultSkip => None,
            _ => Some(namer.fresh(&names.tokens[token])),
        },
    };
    NodeKind::all(grammar).map(variant).into_list()
}
