//! Random machines are run directly, and their imports must translate and refuse alike.

use std::collections::{BTreeSet, HashSet};

use crate::analyse::general::testing::seeded;
use crate::base::diagnostic::{Code, Source};
use crate::tools::import::{Files, Format, import};
use crate::tools::interpret::{GeneralTranslator, Interpreter, NoTranslations};
use crate::tools::properties::harness::seeds;
use crate::tools::summary::Summary;
use crate::translator;

const LETTERS: [char; 2] = ['a', 'b'];
const END: char = '#';
const SYMBOLS: [char; 3] = ['Z', 'A', 'B'];
const LONGEST_INPUT: usize = 5;

struct Row {
    from: usize,
    input: Option<char>,
    top: Option<char>,
    to: usize,
    push: String,
    output: &'static str,
}

struct Table {
    stack: String,
    /// Each with what follows it in `%accept`.
    accepting: Vec<(usize, String)>,
    rows: Vec<Row>,
}

impl Row {
    fn rivals(&self, other: &Row) -> bool {
        let overlap = |one: Option<char>, other: Option<char>| one.zip(other).is_none_or(|(a, b)| a == b);
        self.from == other.from && overlap(self.input, other.input) && overlap(self.top, other.top)
    }

    fn text(&self) -> String {
        let input = match self.input {
            None => "ε".to_owned(),
            Some(END) => "EOF".to_owned(),
            Some(letter) => format!("'{letter}'"),
        };
        let (top, push) = (self.top.unwrap_or('-'), spaced(&self.push));
        format!("q{} {input} {top} -> q{} {push} [{}]\n", self.from, self.to, self.output)
    }
}

fn spaced(symbols: &str) -> String {
    symbols.chars().flat_map(|symbol| [symbol, ' ']).collect()
}

impl Table {
    /// At most `choices` of its rows have a rival among the earlier ones.
    fn random(seed: u64, mut choices: usize) -> Table {
        let mut below = seeded(seed);
        let (states, symbols) = (1 + below(4), 1 + below(SYMBOLS.len()));
        let mut rows: Vec<Row> = Vec::new();
        for _ in 0..6 * states * symbols {
            let row = Row {
                from: below(states),
                input: [None, Some(END), Some('a'), Some('b'), Some('a'), Some('b')][below(6)],
                top: (below(8) > 0).then(|| SYMBOLS[below(symbols)]),
                to: below(states),
                push: (0..[0, 0, 1, 2, 2, 3, 4][below(7)]).map(|_| SYMBOLS[below(symbols)]).collect(),
                output: ["", "", "x", "y", ";", " z "][below(6)],
            };
            let cost = usize::from(rows.iter().any(|other| row.rivals(other)));
            if cost <= choices && rows.iter().all(|other| other.text() != row.text()) {
                choices -= cost;
                rows.push(row);
            }
        }
        let mut accepting = Vec::new();
        for _ in 0..1 + below(2) {
            let row = &rows[below(rows.len())];
            let top = String::from_iter(row.top);
            accepting.push((row.to, ["", "", "EMPTY", &top][below(4)].to_owned()));
        }
        Table { stack: ["Z", "Z", "Z", "ZZ", ""][below(5)].to_owned(), accepting, rows }
    }

    fn text(&self) -> String {
        let accepting =
            Vec::from_iter(self.accepting.iter().map(|(state, stack)| format!("q{state} {stack}")));
        let rows = String::from_iter(self.rows.iter().map(Row::text));
        format!("%start q0 {}\n%accept {}\n{rows}", spaced(&self.stack), accepting.join(", "))
    }

    fn accepts(&self, state: usize, stack: &str) -> bool {
        let fits =
            |wanted: &str| if wanted == "EMPTY" { stack.is_empty() } else { stack.starts_with(wanted) };
        self.accepting.iter().any(|(accepting, wanted)| *accepting == state && fits(wanted))
    }

    /// The outputs of the accepted runs, and whether all runs were followed to their end.
    fn run(&self, input: &str) -> (BTreeSet<String>, bool) {
        const MOST_STEPS: usize = 300;
        let tape = format!("{input}{END}");
        let mut reached = vec![(0, tape.as_str(), self.stack.clone(), String::new())];
        let (mut seen, mut outputs) = (HashSet::new(), BTreeSet::new());
        for step in 0..MOST_STEPS {
            let Some((state, tape, stack, output)) = reached.get(step).cloned() else {
                return (outputs, true);
            };
            if tape.len() <= 1 && self.accepts(state, &stack) {
                outputs.insert(output);
                continue;
            }
            for row in self.rows.iter().filter(|row| row.from == state) {
                let tape = row.input.map_or(Some(tape), |letter| tape.strip_prefix(letter));
                let stack = row.top.map_or(Some(&*stack), |top| stack.strip_prefix(top));
                let Some((tape, stack)) = tape.zip(stack) else { continue };
                let next = (row.to, tape, row.push.clone() + stack, output.clone() + row.output);
                if seen.insert(next.clone()) {
                    reached.push(next);
                }
            }
        }
        (outputs, false)
    }
}

fn inputs() -> Vec<String> {
    let of_length = |length| {
        (0..1_usize << length).map(move |bits| (0..length).map(|at| LETTERS[bits >> at & 1]).collect())
    };
    (0..=LONGEST_INPUT).flat_map(of_length).collect()
}

fn imported(table: &str) -> (Option<Source>, Vec<Code>) {
    let mut files = Files::default();
    files.supply("m.pda", table);
    let spec = import(Format::Pda, &mut files, None).ok().map(|spec| Source::new("m.rtf", spec));
    (spec, files.all()[0].reports.iter().map(|report| report.code).collect())
}

/// The spec, unless the machine accepts nothing.
fn spec_of(table: &Table) -> Option<(Source, Vec<Code>)> {
    let (spec, codes) = imported(&table.text());
    if spec.is_none() {
        assert_eq!(codes, [Code::Unproductive], "{}", table.text());
        assert!(inputs().iter().all(|input| table.run(input).0.is_empty()), "{}", table.text());
    }
    Some((spec?, codes))
}

#[test]
fn a_deterministic_machine_gives_a_postfix_lr_1_spec_that_translates_alike() {
    let mut accepted = 0;
    for seed in seeds(300) {
        let table = Table::random(seed, 0);
        let Some((spec, codes)) = spec_of(&table) else { continue };
        let shown = format!("{}\n{}", table.text(), spec.text);
        assert!(!codes.contains(&Code::Ambiguous), "{shown}");
        let outcome = translator::compile(&spec);
        assert_eq!(outcome.diagnostics, [], "{shown}");
        let translator = outcome.result.unwrap();
        let summary = Summary::of(&translator).to_string();
        assert!(summary.contains("LR(1)") && summary.contains("postfix"), "{summary}\n{shown}");
        let interpreter = Interpreter::new(&translator);
        for input in inputs() {
            // A run of such a small machine that has not ended by then is in a loop.
            let direct = table.run(&input).0;
            assert_eq!(BTreeSet::from_iter(interpreter.translate(&input).ok()), direct, "{input:?}\n{shown}");
            accepted += direct.len() as u64;
        }
    }
    assert!(accepted > 5 * seeds(300).end, "{accepted}");
}

#[test]
fn any_machine_gives_a_spec_with_all_its_translations() {
    let mut with_several = 0;
    for seed in seeds(200) {
        let table = Table::random(seed, 1 + seed as usize % 3);
        let Some((spec, codes)) = spec_of(&table) else { continue };
        let shown = format!("{}\n{}", table.text(), spec.text);
        let outcome = translator::read(&spec);
        assert_eq!(outcome.diagnostics, [], "{shown}");
        assert!(codes.contains(&Code::Ambiguous) || translator::compile(&spec).result.is_some(), "{shown}");
        let (grammar, lexicon) = outcome.result.unwrap();
        let mut general = GeneralTranslator::new(&grammar, &lexicon);
        for input in inputs().iter().filter(|input| input.len() < LONGEST_INPUT) {
            let (direct, is_complete) = table.run(input);
            let all = match general.translations(input) {
                Ok(all) => all,
                Err(NoTranslations::Input(_)) => BTreeSet::new(),
                Err(_) if is_complete => panic!("{input:?} has only {direct:?}\n{shown}"),
                Err(_) => continue,
            };
            let agrees = if is_complete { direct == all } else { direct.is_subset(&all) };
            assert!(agrees, "{input:?}: {direct:?} and {all:?}\n{shown}");
            assert!(all.len() < 2 || codes.contains(&Code::Ambiguous), "{shown}");
            with_several += u64::from(is_complete && all.len() > 1);
        }
    }
    assert!(with_several > seeds(200).end, "{with_several}");
}

#[test]
fn names_and_texts_that_a_spec_reads_otherwise_are_kept() {
    let table = "%start 0 $\n%accept ᾅ_eof\n0 'a' $ -> 0 # $ [;]\n0 'b' # -> 0 [\\] a = 'b' ;\\n]\n\
                 0 'ab' $ -> stuck\n0 'a text that is very long' - -> 0\n0 EOF $ -> ᾅ_eof";
    let (spec, codes) = imported(table);
    assert_eq!(codes, [Code::UnusedRule]);
    let outcome = translator::compile(&spec.unwrap());
    assert_eq!(outcome.diagnostics, []);
    let translator = outcome.result.unwrap();
    let interpreter = Interpreter::new(&translator);
    assert_eq!(interpreter.translate("a a text that is very long b").unwrap(), ";] a = 'b' ;\n");
    assert!(interpreter.translate("ab").is_err());
}

#[test]
fn a_grammar_that_is_too_large_is_refused() {
    let row = |state: usize| {
        let [next, other] = [state + 1, 2 * state].map(|to| to % 51);
        format!("{state} 'a' A -> {next} A A\n{state} 'b' A -> {other}\n{state} 'c' A -> {next} A\n")
    };
    let table = format!("%start 0 A\n%accept 0 EMPTY\n{}", String::from_iter((0..51).map(row)));
    assert_eq!(imported(&table).1, [Code::Limit]);
}
