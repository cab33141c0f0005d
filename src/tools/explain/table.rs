//! Melichar's item sets and translation table, read off the bottom-up engine's plan.

mod items;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde_json::{Value, json};

use super::columns::write_grid;
use super::words::{self, MOST_NAMES};
use crate::analyse::ascent::{self, Ascent, SetId};
use crate::analyse::ascent::{Lookaheads, items_of};
use crate::analyse::automaton::{Floor, Symbol, Way};
use crate::analyse::sets::Sets;
use crate::base::diagnostic::Diagnostic;
use crate::base::id::{Id, IdVec};
use crate::plan::{Action, ArrowId, BottomUp, Contest, Then};
use crate::read::grammar::{RuleId, TokenId, TokenSet};
use crate::translator::Translator;
use items::{Items, symbol_name};

/// With more columns the table is given row by row, under each set.
const MOST_COLUMNS: usize = 32;
/// The most branches shown in an entry that looks past the next token.
const MOST_BRANCHES: usize = 16;

pub struct Table {
    rows: Vec<Row>,
    /// The alternatives as they are written, in the order of their numbers.
    alternatives: Vec<String>,
    is_plain: bool,
}

struct Row {
    name: String,
    items: Vec<Item>,
    actions: Cells,
    gotos: Cells,
}

/// Each with the name of its column.
type Cells = BTreeMap<Column, (String, String)>;

/// In the paper's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Rule(RuleId),
    Other(Symbol),
    End,
}

struct Item {
    text: String,
    output: Option<String>,
    lookahead: Vec<String>,
}

struct Reader<'t> {
    translator: &'t Translator,
    machine: &'t BottomUp,
    ascent: &'t Ascent,
    lookaheads: Lookaheads,
    items: Items,
    names: IdVec<SetId, String>,
    /// The entry point that each initial or accepting set stands for, and whether it has been read.
    augmented: BTreeMap<SetId, String>,
    /// The number of each rule's first alternative.
    numbers: IdVec<RuleId, usize>,
}

pub fn table(
    source: &crate::base::diagnostic::Source,
    translator: &Translator,
    machine: &BottomUp,
) -> Result<Table, Diagnostic> {
    let Translator { grammar, automata, .. } = translator;
    let ascent = &translator.item_sets;
    let sets = Sets::new(&automata.network, &grammar.starts, grammar.rules_in_use());
    let mut augmented = BTreeMap::new();
    for (&set, &rule) in machine.starts.iter().zip(&grammar.starts) {
        let name = words::rule_name(grammar, rule);
        augmented.insert(set, format!("{name}' → • {name}"));
        let accepting = machine.rows[set].goto(rule).map(|arrow| machine.arrows[arrow].to);
        augmented.extend(accepting.map(|set| (set, format!("{name}' → {name} •"))));
    }
    let (mut alternatives, mut numbers) = (Vec::new(), IdVec::default());
    for (id, rule) in grammar.rules.entries() {
        numbers.push(alternatives.len() + 1);
        alternatives.extend(rule.alternatives.iter().map(|alternative| {
            let text = crate::analyse::automaton::anzai::spell(source, alternative.span);
            let text = if text.is_empty() { "ε".to_owned() } else { words::shortened(&text, 200) };
            format!("{} = {text}", words::rule_name(grammar, id))
        }));
    }
    let reader = Reader {
        translator,
        machine,
        ascent,
        lookaheads: Lookaheads::new(ascent, &sets),
        items: Items::new(grammar, &automata.network),
        names: machine.names(grammar).iter().map(|name| words::name(name)).collect(),
        augmented,
        numbers,
    };
    let mut names = 0;
    let row = |set| {
        names += reader.size(set);
        if names > MOST_NAMES { Err(words::too_large("the table")) } else { Ok(reader.row(set)) }
    };
    let rows = ascent.sets.ids().map(row).collect::<Result<_, _>>()?;
    Ok(Table { rows, alternatives, is_plain: reader.items.is_plain })
}

impl Reader<'_> {
    fn size(&self, id: SetId) -> usize {
        let (set, network) = (&self.ascent.sets[id], &self.translator.automata.network);
        let size = |item| {
            self.items.of_state[set.state_of(item, network)].len() * (4 + self.lookaheads.of(id, item).len())
        };
        items_of(set).map(size).sum::<usize>() + set.transitions.len()
    }

    fn row(&self, id: SetId) -> Row {
        let Translator { grammar, automata, .. } = self.translator;
        let (set, row) = (&self.ascent.sets[id], &self.machine.rows[id]);
        let mut items = Vec::from_iter(self.augmented.get(&id).map(|text| Item {
            text: text.clone(),
            output: self.items.is_plain.then(String::new),
            lookahead: words::token_names(grammar, &TokenSet::of(TokenId::END)),
        }));
        for item in items_of(set) {
            let lookahead = words::token_names(grammar, self.lookaheads.of(id, item));
            items.extend(self.items.of_state[set.state_of(item, &automata.network)].iter().map(|dotted| {
                Item {
                    text: dotted.text.clone(),
                    output: dotted.output.clone(),
                    lookahead: lookahead.clone(),
                }
            }));
        }
        let cell = |symbol: Symbol, entry: String| {
            let column = match symbol {
                Symbol::Rule(rule, _) => Column::Rule(rule),
                Symbol::Token(TokenId::END) => Column::End,
                _ => Column::Other(symbol),
            };
            (column, (symbol_name(grammar, symbol), entry))
        };
        let shifts =
            set.transitions.iter().filter(|transition| !matches!(transition.symbol, Symbol::Rule(..)));
        let shifts = shifts.map(|transition| cell(transition.symbol, self.names[transition.to].clone()));
        let calls = row.gotos.iter().map(|&(rule, arrow)| {
            let target = &self.names[self.machine.arrows[arrow].to];
            cell(Symbol::Rule(rule, Floor::NONE), format!("{target}{}", self.output_of_arrow(id, arrow)))
        });
        let actions = self.actions(id).into_iter().map(|(token, entry)| cell(Symbol::Token(token), entry));
        Row {
            name: self.names[id].clone(),
            items,
            actions: actions.collect(),
            gotos: shifts.chain(calls).collect(),
        }
    }

    /// The plan takes a default on any token. Here each action stands only under those that can come.
    fn actions(&self, id: SetId) -> BTreeMap<TokenId, String> {
        let (set, row) = (&self.ascent.sets[id], &self.machine.rows[id]);
        let decision = row.decision.map(|decision| &self.translator.plan.decisions[decision]);
        let possible = |way: Way| match set.actions[way.index()] {
            ascent::Action::Reduce { item, .. } => self.lookaheads.of(id, item).clone(),
            ascent::Action::ShiftAny | ascent::Action::Refuse => TokenSet::default(),
            ascent::Action::Accept => TokenSet::of(TokenId::END),
            ascent::Action::Shift(at) => match set.transitions[at].symbol {
                Symbol::Token(token) => TokenSet::of(token),
                _ => set.choice.candidates.clone(),
            },
        };
        let default = decision.map_or(Some(Way(0)), |decision| decision.default);
        let plan = &self.translator.plan;
        let arms =
            decision.iter().flat_map(|decision| &decision.branches).flat_map(|branch| match branch.contest {
                Some(Contest::Look(look)) => plan.looks[look]
                    .arms
                    .iter()
                    .map(|&(tokens, then)| (plan.scanning.sets[tokens].tokens.clone(), then))
                    .collect(),
                _ => vec![(branch.tokens.clone(), Then::Way(branch.way))],
            });
        let arms = arms.map(|(tokens, then)| match then {
            Then::Way(way) if matches!(row.actions[way], Action::Reduce(_)) => {
                (tokens.intersection(&possible(way)), then)
            }
            _ => (tokens, then),
        });
        let mut actions = BTreeMap::new();
        for (tokens, outcome) in arms.chain(default.map(|way| (possible(way), Then::Way(way)))) {
            let entry = self.entry(id, outcome, &mut MOST_BRANCHES.clone());
            for token in tokens.iter() {
                actions.entry(token).or_insert_with(|| entry.clone());
            }
        }
        actions
    }

    fn entry(&self, id: SetId, outcome: Then, branches_left: &mut usize) -> String {
        let Translator { grammar, plan, .. } = self.translator;
        let decision = match outcome {
            Then::Way(way) => return self.action(id, way),
            Then::Further(look) => &plan.looks[look],
        };
        let mut branches = Vec::new();
        for &(tokens, then) in &decision.arms {
            let Some(left) = branches_left.checked_sub(1) else {
                branches.push("…".to_owned());
                break;
            };
            *branches_left = left;
            let tokens =
                words::name(&words::token_names(grammar, &plan.scanning.sets[tokens].tokens).join(" "));
            branches.push(format!("{tokens}: {}", self.entry(id, then, branches_left)));
        }
        branches.extend(decision.default.map(|way| format!("else {}", self.action(id, way))));
        format!("[then {}]", branches.join("; "))
    }

    fn action(&self, id: SetId, way: Way) -> String {
        let (set, network) = (&self.ascent.sets[id], &self.translator.automata.network);
        match (self.machine.rows[id].actions[way], set.actions[way.index()]) {
            (Action::Shift(arrow), _) => format!("S{}", self.output_of_arrow(id, arrow)),
            (Action::Pass(arrow), _) => format!("S{{}}{}", self.output_of_arrow(id, arrow)),
            (Action::Reduce(reduction), ascent::Action::Reduce { item, .. }) => {
                let state = set.state_of(item, network);
                let outputs =
                    self.items.outputs(state, network.states[state].exit_way(), self.machine, reduction.item);
                format!("R{}{}", self.numbers[reduction.rule] + reduction.alternative, in_brackets(outputs))
            }
            (Action::ShiftAny, _) => "S".to_owned(),
            (Action::Refuse, _) => String::new(),
            _ => "A".to_owned(),
        }
    }

    fn output_of_arrow(&self, id: SetId, arrow: ArrowId) -> String {
        let (set, network) = (&self.ascent.sets[id], &self.translator.automata.network);
        let arrow = &self.machine.arrows[arrow];
        let at = set.transitions.partition_point(|transition| transition.symbol < arrow.symbol);
        let outputs =
            set.transitions[at].sources.iter().zip(&arrow.sources).flat_map(|(&(item, way), &source)| {
                self.items.outputs(set.state_of(item, network), way, self.machine, source)
            });
        in_brackets(outputs.collect())
    }
}

fn or_epsilon(output: &str) -> &str {
    if output.is_empty() { "ε" } else { output }
}

fn in_brackets(outputs: BTreeSet<String>) -> String {
    if outputs.iter().all(String::is_empty) {
        return String::new();
    }
    format!("({})", outputs.iter().map(|output| or_epsilon(output)).collect::<Vec<_>>().join(" | "))
}

impl Table {
    pub fn to_json(&self) -> Value {
        let cells = |cells: &Cells| cells.values().cloned().collect::<Value>();
        let item =
            |item: &Item| json!({"item": item.text, "output": item.output, "lookahead": item.lookahead});
        let row = |row: &Row| {
            let items: Value = row.items.iter().map(item).collect();
            json!({"name": row.name, "items": items, "actions": cells(&row.actions), "goto": cells(&row.gotos)})
        };
        let alternatives =
            self.alternatives.iter().zip(1..).map(|(rule, number)| json!({"number": number, "rule": rule}));
        json!({"alternatives": alternatives.collect::<Value>(), "sets": self.rows.iter().map(row).collect::<Value>()})
    }

    fn columns(&self, part: fn(&Row) -> &Cells) -> BTreeMap<Column, &str> {
        self.rows.iter().flat_map(part).map(|(&column, (name, _))| (column, name.as_str())).collect()
    }

    /// `None` if it would be too wide to read.
    fn grid(&self) -> Option<Vec<Vec<String>>> {
        let parts: [fn(&Row) -> &Cells; 2] = [|row| &row.actions, |row| &row.gotos];
        let columns = parts.map(|part| self.columns(part));
        if columns.iter().map(BTreeMap::len).sum::<usize>() > MOST_COLUMNS {
            return None;
        }
        let mut grid = vec![vec![String::new()]];
        grid.extend(self.rows.iter().map(|row| vec![row.name.clone()]));
        for (part, columns) in parts.into_iter().zip(columns) {
            grid.iter_mut().for_each(|line| line.push("│".to_owned()));
            for (column, name) in columns {
                grid[0].push(name.to_owned());
                for (line, row) in grid[1..].iter_mut().zip(&self.rows) {
                    line.push(part(row).get(&column).map(|(_, entry)| entry.clone()).unwrap_or_default());
                }
            }
        }
        Some(grid)
    }
}

/// Columns with the same entry share a line.
fn write_cells(out: &mut fmt::Formatter, cells: &Cells, verb: &str) -> fmt::Result {
    let mut by_entry: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    cells.values().for_each(|(column, entry)| by_entry.entry(entry).or_default().push(column));
    by_entry
        .iter()
        .try_for_each(|(entry, columns)| writeln!(out, "    {verb}{entry} on {}", columns.join(" ")))
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let numbered = self.alternatives.iter().zip(1..);
        write_grid(out, "", numbered.map(|(text, number)| vec![format!("({number})"), text.clone()]))?;
        let grid = self.grid();
        for row in &self.rows {
            writeln!(out, "\n{}", row.name)?;
            for Item { text, output, lookahead } in &row.items {
                let output = output.as_deref().map(|output| format!("{}, ", or_epsilon(output)));
                writeln!(out, "  [{text}, {}{}]", output.unwrap_or_default(), lookahead.join(" "))?;
            }
            if grid.is_none() {
                write_cells(out, &row.actions, "")?;
                write_cells(out, &row.gotos, "go to ")?;
            }
        }
        if let Some(grid) = grid {
            writeln!(out, "\nTranslation table │ goto table")?;
            write_grid(out, "", grid.into_iter())?;
        }
        writeln!(out, "\nS shifts, Rn reduces by alternative n, and A accepts. # is the end of the input.")?;
        writeln!(out, "(x) writes x; (x | y) is held back until the input decides.")?;
        out.write_str(if self.is_plain {
            "An item is [rule, output, lookahead]. {Cn} is the output of the nth symbol from the right.\n\
             Output stands on the move after it. The engine writes it earlier where it is decided earlier.\n"
        } else {
            "An item is [a shortest way to a state of the rule • what can come next, lookahead].\n\
             Output stands on the move that decides it: @ is input text, and … is output that was held back.\n"
        })
    }
}
