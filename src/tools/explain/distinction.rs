//! Lewis and Stearns' distinction index (their section 2D), and the schema that follows from it.
//!
//! Two places of one symbol are compatible. Their index is the number of tokens after the symbol that a
//! bottom-up parser must see to tell them apart. Where that is more than the lookahead, an output
//! needs no delay only if both places have the same one.

mod contexts;
mod overlap;
#[cfg(test)]
mod tests;
mod work;

use std::collections::BTreeMap;
use std::fmt;

use petgraph::unionfind::UnionFind;
use serde_json::{Value, json};

use super::columns::write_columns;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::{IdVec, Interner, ids};
use crate::read::grammar::Grammar;
use crate::read::grammar::bnf::{Bnf, ProductionId, Symbol};
use contexts::{Contexts, Dotted};
pub use overlap::Index;
use overlap::Overlap;
use work::{Failure, Work};

ids! {
    ParameterId,
}

/// The most pairs of compatible places.
const MAX_PAIRS: usize = 200_000;
const MAX_WORK: usize = 20_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Distinction {
    pub lookahead: usize,
    pub pairs: Vec<Pair>,
    /// One for each alternative, in file order.
    pub schema: Vec<SchemaRow>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pair {
    pub symbol: String,
    pub places: [Place; 2],
    pub index: Index,
}

/// Both count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub alternative: usize,
    pub position: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SchemaRow {
    pub rule: String,
    /// Each symbol, or `ε`, and the number of the output after it. Equal numbers must be equal outputs.
    pub outputs: Vec<(String, usize)>,
}

/// The grammar must be LR(k) at its own `%lookahead`, without the help of precedence or `%prefer`.
pub fn distinction(grammar: &Grammar) -> Result<Distinction, Diagnostic> {
    let bnf = Bnf::new(grammar, "the distinction index")?;
    let mut places: BTreeMap<Symbol, Vec<Dotted>> = BTreeMap::new();
    for (production, body) in bnf.productions.entries() {
        for (&symbol, dot) in body.symbols.iter().zip(1..) {
            places.entry(symbol).or_default().push(Dotted { production, dot });
        }
    }
    let indexes = indexes(&bnf, &places).map_err(|failure| report(&bnf, &failure))?;
    let mut pairs = Vec::new();
    for (&symbol, places) in &places {
        let symbol = bnf.name(symbol);
        pairs.extend(pairs_of(places).map(|(&one, &other)| {
            Pair {
                symbol: symbol.clone(),
                places: [one, other]
                    .map(|after| Place { alternative: after.production.number(), position: after.dot }),
                index: *indexes.get(&[one, other]).unwrap_or(&Index::Finite(0)),
            }
        }));
    }
    pairs.sort_by_key(|pair| pair.places);
    Ok(Distinction { lookahead: grammar.lookahead, schema: schema(&bnf, &indexes), pairs })
}

fn pairs_of<T>(all: &[T]) -> impl Iterator<Item = (&T, &T)> {
    let with_later = move |at: usize| all[at + 1..].iter().map(move |later| (&all[at], later));
    (0..all.len()).flat_map(with_later)
}

/// The indexes above 0: of the places that some LR(k) state has just passed together.
///
/// Like the paper's method, this compares places under one parse of what comes before them. Two parses
/// can differ only while fewer than k tokens follow, which never changes the schema.
fn indexes(
    bnf: &Bnf,
    places: &BTreeMap<Symbol, Vec<Dotted>>,
) -> Result<BTreeMap<[Dotted; 2], Index>, Failure> {
    let pairs = places.values().map(|all| all.len() * (all.len() - 1) / 2);
    if pairs.sum::<usize>() > MAX_PAIRS {
        return Err(Failure::TooLarge);
    }
    let mut work = Work(MAX_WORK);
    let contexts = Contexts::new(bnf, &mut work)?;
    let mut overlap = Overlap::new(bnf, &contexts.nullable, work);
    let mut indexes = BTreeMap::new();
    for kernel in contexts.kernels.iter() {
        for (one, other) in pairs_of(kernel) {
            let index = indexes.entry([one.0, other.0]).or_insert(Index::Finite(0));
            if *index != Index::Infinite {
                *index = overlap.index([one, other])?.max(*index);
            }
        }
    }
    Ok(indexes)
}

/// Theorem 7: places that the lookahead does not tell apart share a parameter.
fn schema(bnf: &Bnf, indexes: &BTreeMap<[Dotted; 2], Index>) -> Vec<SchemaRow> {
    let mut places = 0;
    let mut first_place: IdVec<ProductionId, usize> = IdVec::default();
    for production in bnf.productions.iter() {
        first_place.push(places);
        places += production.symbols.len().max(1);
    }
    let mut equated = UnionFind::new(places);
    for (pair, &index) in indexes {
        if index > Index::Finite(bnf.grammar.lookahead) {
            let [one, other] = pair.map(|after| first_place[after.production] + after.dot - 1);
            equated.union(one, other);
        }
    }
    let mut parameters: Interner<ParameterId, usize> = Interner::default();
    let mut rows = Vec::new();
    for (id, production) in bnf.productions.entries() {
        let names = production.symbols.iter().map(|&symbol| bnf.name(symbol));
        let names = names.chain(production.symbols.is_empty().then(|| "ε".to_owned()));
        let numbers = (first_place[id]..).map(|place| parameters.intern(equated.find(place)).0 as usize + 1);
        rows.push(SchemaRow {
            rule: bnf.name(Symbol::Rule(production.rule)),
            outputs: names.zip(numbers).collect(),
        });
    }
    rows
}

fn report(bnf: &Bnf, failure: &Failure) -> Diagnostic {
    let grammar = bnf.grammar;
    match *failure {
        Failure::TooLarge => {
            Diagnostic::new(Code::Limit, "the distinction indexes take too long to work out")
                .label(grammar.rules[grammar.starts[0]].head, "in the grammar that starts here")
                .help("try a smaller `%lookahead`, or a part of the grammar")
        }
        Failure::Conflict(productions) => {
            let k = grammar.lookahead;
            let [one, other] = productions.map(|production| bnf.productions[production].span);
            Diagnostic::new(Code::Unsupported, format!("the distinction index needs an LR({k}) grammar"))
                .label(one, "this may end")
                .label(other, "where this may end or go on, before the same tokens")
                .note("precedence and `%prefer` are not taken into account")
        }
    }
}

impl Distinction {
    pub fn to_json(&self) -> Value {
        let pair = |pair: &Pair| {
            let place =
                |place: Place| json!({ "alternative": place.alternative, "position": place.position });
            let index = match pair.index {
                Index::Finite(index) => json!(index),
                Index::Infinite => json!("infinite"),
            };
            json!({ "symbol": pair.symbol, "places": pair.places.map(place), "index": index })
        };
        let row = |row: &SchemaRow| {
            let output = |(symbol, output): &(String, usize)| json!({ "symbol": symbol, "output": output });
            json!({ "rule": row.rule, "outputs": row.outputs.iter().map(output).collect::<Value>() })
        };
        json!({
            "k": self.lookahead,
            "pairs": self.pairs.iter().map(pair).collect::<Value>(),
            "schema": self.schema.iter().map(row).collect::<Value>(),
        })
    }
}

impl fmt::Display for Distinction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let schema = self.schema.iter().zip(1..).map(|(row, number): (_, usize)| {
            let outputs = row.outputs.iter();
            let body: String = outputs.map(|(symbol, output)| format!(" {symbol} [w{output}]")).collect();
            [number.to_string(), format!("{} ={body}", row.rule)]
        });
        write_columns(out, ["Number", "Schema"], schema)?;
        writeln!(
            out,
            "\nWith lookahead {}, no output is delayed, whatever text each w stands for.\n",
            self.lookahead
        )?;
        let pairs = self.pairs.iter().map(|pair| {
            let [one, other] = pair.places.map(|place| format!("{}.{}", place.alternative, place.position));
            let index = match pair.index {
                Index::Finite(index) => index.to_string(),
                Index::Infinite => "∞".to_owned(),
            };
            [pair.symbol.clone(), one, other, index]
        });
        write_columns(out, ["Symbol", "Place", "Against", "Index"], pairs)?;
        writeln!(out, "\nPlace 2.3 is the third symbol of alternative 2.")
    }
}
