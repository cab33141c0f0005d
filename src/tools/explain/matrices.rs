//! The paper's matrices: First = Γ\*d, Follow = Θ\*d, and each rule's transition matrix.

use std::collections::BTreeSet;
use std::fmt;

use serde_json::{Value, json};

use super::analysis::Analysis;
use super::columns::write_grid;
use super::dot;
use crate::analyse::sets::Equation;
use crate::base::id::{Id, IdVec};
use crate::read::grammar::{RuleId, TokenSet};

/// The most rows of a dense matrix. Its text grows with their square, and its closure with their cube.
const MOST_ROWS: usize = 64;
const MOST_TRANSITION_MATRICES: usize = 256;

pub struct Matrices<'a> {
    analysis: &'a Analysis<'a>,
    systems: [System<'a>; 2],
}

/// `u = R u + d`, with its solution.
struct System<'a> {
    names: Names,
    related: IdVec<RuleId, BTreeSet<RuleId>>,
    d: IdVec<RuleId, TokenSet>,
    solution: &'a IdVec<RuleId, TokenSet>,
}

struct Names {
    letter: char,
    key: &'static str,
    solution: &'static str,
    meaning: &'static str,
}

const GAMMA: Names = Names { letter: 'Γ', key: "gamma", solution: "First", meaning: "X can begin with Y" };
const THETA: Names = Names { letter: 'Θ', key: "theta", solution: "Follow", meaning: "Y can end with X" };

type Dense = Vec<Vec<bool>>;

impl<'a> System<'a> {
    fn new(names: Names, equation: Equation, solution: &'a IdVec<RuleId, TokenSet>) -> Self {
        let related = equation.relation.iter().map(|row| row.iter().copied().collect()).collect();
        Self { names, related, d: equation.d, solution }
    }

    /// The relation and its reflexive, transitive closure, unless they are too large.
    fn dense(&self) -> Option<(Dense, Dense)> {
        if self.related.len() > MOST_ROWS {
            return None;
        }
        let row = |row: &BTreeSet<RuleId>| self.related.ids().map(|column| row.contains(&column)).collect();
        let matrix: Dense = self.related.iter().map(row).collect();
        Some((matrix.clone(), star(matrix)))
    }
}

/// Warshall's algorithm.
fn star(mut matrix: Dense) -> Dense {
    for middle in 0..matrix.len() {
        matrix[middle][middle] = true;
        let through = matrix[middle].clone();
        for row in matrix.iter_mut().filter(|row| row[middle]) {
            row.iter_mut().zip(&through).for_each(|(cell, reached)| *cell |= reached);
        }
    }
    matrix
}

impl<'a> Matrices<'a> {
    pub fn of(analysis: &'a Analysis<'a>) -> Self {
        let sets = &analysis.sets;
        let theta = sets.theta(|edge| sets.ahead[edge.to].clone());
        let systems =
            [System::new(GAMMA, sets.gamma(), &sets.first), System::new(THETA, theta, &sets.follow)];
        Self { analysis, systems }
    }

    /// The symbols that lead from each state to each, unless there are too many states.
    fn transition_matrix(&self, rule: RuleId) -> Option<Vec<Vec<Vec<String>>>> {
        let states = Some(self.analysis.state_count(rule)).filter(|&states| states <= MOST_ROWS)?;
        let mut matrix = vec![vec![Vec::new(); states]; states];
        for transition in self.analysis.transitions(rule) {
            let symbol = self.analysis.symbol_name(transition.edge.label.symbol);
            matrix[transition.from - 1][transition.to - 1].push(symbol);
        }
        Some(matrix)
    }

    /// The rules that get a transition matrix: of a large grammar, all together would be unreadable.
    fn shown_rules(&self) -> impl Iterator<Item = RuleId> {
        self.analysis.grammar.rules.ids().take(MOST_TRANSITION_MATRICES)
    }

    pub fn to_json(&self) -> Value {
        let analysis = self.analysis;
        let rules = &analysis.grammar.rules;
        let numbers = |matrix: Dense| -> Value {
            matrix.into_iter().map(|row| row.into_iter().map(u8::from).collect::<Value>()).collect()
        };
        let vector = |sets: &[TokenSet]| sets.iter().map(|set| analysis.set_json(set)).collect::<Value>();
        let transitions =
            self.shown_rules().map(|rule| (rules[rule].name.as_str(), json!(self.transition_matrix(rule))));
        let mut all = json!({
            "order": rules.iter().map(|rule| rule.name.as_str()).collect::<Value>(),
            "transitions": transitions.collect::<Value>(),
            "omitted": self.omissions(),
        });
        for system in &self.systems {
            let (matrix, closure) = system.dense().unzip();
            let entries = system.related.entries().flat_map(|(row, columns)| {
                columns
                    .iter()
                    .map(move |&column| json!([analysis.rule_name(row), analysis.rule_name(column)]))
            });
            all[system.names.key] = json!({
                "entries": entries.collect::<Value>(),
                "matrix": matrix.map(numbers),
                "closure": closure.map(numbers),
                "d": vector(&system.d),
                "solution": vector(system.solution),
            });
        }
        all
    }

    /// Γ and Θ as graphs.
    pub fn to_dot(&self) -> String {
        let analysis = self.analysis;
        let cluster = |system: &System| {
            let Names { letter, key, solution, meaning } = system.names;
            let nodes = system.d.entries().map(|(rule, d)| {
                let label = dot::label(&[
                    analysis.rule_name(rule),
                    format!("d = {}", analysis.set(d)),
                    format!("{solution} = {}", analysis.set(&system.solution[rule])),
                ]);
                format!("{key}{} [{label}]", rule.0)
            });
            let edges = system.related.entries().flat_map(|(row, columns)| {
                columns.iter().map(move |column| format!("{key}{} -> {key}{}", row.0, column.0))
            });
            dot::cluster(key, &[format!("{letter}: X → Y if {meaning}")], nodes.chain(edges))
        };
        dot::digraph("matrices", "box", self.systems.iter().map(cluster))
    }

    fn omissions(&self) -> Vec<String> {
        let (rules, shown) = (self.analysis.grammar.rules.len(), self.shown_rules().count());
        let large = self.shown_rules().filter(|&rule| self.analysis.state_count(rule) > MOST_ROWS);
        let mut omissions: Vec<String> = large
            .map(|rule| {
                format!(
                    "the matrix of {}, which has more than {MOST_ROWS} states",
                    self.analysis.rule_name(rule)
                )
            })
            .collect();
        if rules > shown {
            omissions.push(format!("the matrices of the rules after the first {shown}"));
        }
        if rules > MOST_ROWS {
            omissions.push(format!(
                "Γ, Θ and their closures in dense form, as there are more than {MOST_ROWS} rules"
            ));
        }
        omissions
    }

    fn write_system(&self, out: &mut fmt::Formatter, system: &System) -> fmt::Result {
        let analysis = self.analysis;
        let Names { letter, solution, meaning, .. } = system.names;
        let names: Vec<String> = system.d.ids().map(|rule| analysis.rule_name(rule)).collect();
        writeln!(out, "{letter}: row X has column Y if {meaning}")?;
        if let Some((matrix, closure)) = system.dense() {
            let marks =
                |row: Vec<bool>| row.into_iter().map(|set| if set { "λ" } else { "·" }.to_owned()).collect();
            write_square(out, &names, matrix.into_iter().map(marks))?;
            writeln!(out, "\n{letter}*")?;
            write_square(out, &names, closure.into_iter().map(marks))?;
        } else {
            let rows =
                system.related.entries().filter(|(_, columns)| !columns.is_empty()).map(|(row, columns)| {
                    let columns: Vec<&str> =
                        columns.iter().map(|column| names[column.index()].as_str()).collect();
                    vec![names[row.index()].clone(), columns.join(" ")]
                });
            write_grid(out, "  ", rows)?;
        }
        writeln!(out, "\n{solution} = {letter}*d")?;
        let heading = vec![String::new(), "d".to_owned(), solution.to_owned()];
        let rows = system.d.entries().map(|(rule, d)| {
            vec![names[rule.index()].clone(), analysis.set(d), analysis.set(&system.solution[rule])]
        });
        write_grid(out, "  ", std::iter::once(heading).chain(rows))?;
        writeln!(out)
    }
}

fn write_square(
    out: &mut fmt::Formatter,
    names: &[String],
    rows: impl Iterator<Item = Vec<String>>,
) -> fmt::Result {
    let heading = [&[String::new()], names].concat();
    let rows = names.iter().zip(rows).map(|(name, cells)| [vec![name.clone()], cells].concat());
    write_grid(out, "  ", std::iter::once(heading).chain(rows))
}

impl fmt::Display for Matrices<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for rule in self.shown_rules() {
            let Some(matrix) = self.transition_matrix(rule) else { continue };
            let states: Vec<String> = (1..=matrix.len()).map(|state| state.to_string()).collect();
            let cell =
                |symbols: Vec<String>| if symbols.is_empty() { "·".to_owned() } else { symbols.join(" + ") };
            writeln!(out, "Transition matrix of {}", self.analysis.rule_name(rule))?;
            write_square(out, &states, matrix.into_iter().map(|row| row.into_iter().map(cell).collect()))?;
            writeln!(out)?;
        }
        self.systems.iter().try_for_each(|system| self.write_system(out, system))?;
        self.omissions().iter().try_for_each(|omission| writeln!(out, "Left out: {omission}."))?;
        writeln!(out, "λ is true, · is false or empty, and # is the end of the input.")
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::analyse::sets::closure;
    use crate::read::grammar::TokenId;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn the_dense_closure_gives_the_same_sets_as_the_sparse(
            rows in prop::collection::vec((prop::collection::vec(0..12usize, 0..3), 0..70u32), 1..12),
        ) {
            let columns = |row: &[usize]| row.iter().map(|column| RuleId::new(column % rows.len())).collect();
            let relation: IdVec<RuleId, Vec<RuleId>> = rows.iter().map(|row| columns(&row.0)).collect();
            let d: IdVec<RuleId, TokenSet> = rows.iter().map(|row| TokenSet::of(TokenId(row.1))).collect();
            let sparse = closure(&relation, d.clone());
            let (_, dense) = System::new(GAMMA, Equation { relation, d: d.clone() }, &sparse).dense().unwrap();
            for (row, expected) in dense.iter().zip(sparse.iter()) {
                let reached = d.iter().zip(row).filter(|(_, set)| **set);
                prop_assert_eq!(&reached.flat_map(|(tokens, _)| tokens.iter()).collect::<TokenSet>(), expected);
            }
        }
    }
}
