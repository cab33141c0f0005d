//! A part of the scanner's automaton as the body of a function.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::bytes::{self, Bytes, Run, WIDE};
use super::code::{self, NoLocals, Stmt, line};
use super::flow::{Branch, Graph, PointId};
use super::names::Names;
use crate::analyse::scanner::{ClassId, ScanState, Scanner, State};
use crate::base::id::{Id, Interner, ids};
use crate::read::grammar::TokenId;

ids!(TableId);

/// A larger part is run from a table: as code it would be slow to compile and no faster.
const MOST_CODED_STATES: usize = 300;

/// The first characters that a function is called for, each with the state that it leads to.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Steps {
    pub ascii: BTreeMap<ScanState, Bytes>,
    pub wide: BTreeMap<ScanState, BTreeSet<ClassId>>,
}

/// The constants that matchers share.
#[derive(Default)]
pub struct Shared {
    pub byte_tables: Interner<TableId, Bytes>,
    pub needs_classes: bool,
    pub needs_automaton: bool,
    pub keyword_patterns: BTreeSet<TokenId>,
}

pub struct Matchers<'a> {
    pub scanner: &'a Scanner,
    names: &'a Names,
    wide_classes: BTreeSet<ClassId>,
    divisible: Vec<ScanState>,
    pub shared: Shared,
}

struct Coding {
    graph: Graph,
    points: HashMap<ScanState, PointId>,
    /// What a scan gives when it has to fall back.
    fallback: &'static str,
    watched: bool,
}

impl Shared {
    /// The name of a `[bool; 256]` that holds these bytes.
    pub fn table(&mut self, bytes: &Bytes) -> String {
        format!("BYTES_{}", self.byte_tables.intern(bytes.clone()).index())
    }
}

impl Steps {
    pub fn targets(&self) -> impl Iterator<Item = ScanState> {
        self.ascii.keys().chain(self.wide.keys()).copied()
    }
}

impl<'a> Matchers<'a> {
    pub fn new(scanner: &'a Scanner, names: &'a Names, divisible: Vec<ScanState>) -> Self {
        Matchers {
            scanner,
            names,
            wide_classes: scanner.alphabet.wide.iter().map(|run| run.1).collect(),
            divisible,
            shared: Shared::default(),
        }
    }

    pub fn steps_from(&self, state: ScanState) -> Steps {
        let (next, mut steps) = (&self.scanner.states[state].next, Steps::default());
        for (byte, &class) in self.scanner.alphabet.ascii.iter().enumerate() {
            if let Some(to) = next[class] {
                steps.ascii.entry(to).or_default().insert(byte as u8);
            }
        }
        for (class, to) in self.wide_classes.iter().filter_map(|&class| Some((class, next[class]?))) {
            steps.wide.entry(to).or_default().insert(class);
        }
        steps
    }

    /// The body of a `fn(&mut self, start: usize) -> Lexeme` that scans from `from`, taking one of `first`
    /// first. With `certain`, the caller has checked that the first byte is one of them.
    pub fn body(&mut self, from: ScanState, first: &Steps, certain: Certainty) -> String {
        let Some(states) = self.reachable(first) else {
            self.shared.needs_automaton = true;
            let keywords: Vec<TokenId> = self.scanner.keywords.keys().copied().collect();
            let arms = keywords.into_iter().map(|token| {
                format!("Token::{} => {},", self.names.tokens[token], self.lexeme(token, "found.end"))
            });
            let arms: String = arms.collect();
            let scan = format!("self.run_automaton(&AUTOMATON, {}, start)", from.0);
            return if arms.is_empty() {
                scan
            } else {
                format!("let found = {scan}; match found.token {{ {arms} _ => found }}")
            };
        };
        let watched = states.iter().any(|&state| self.scanner.states[state].watched);
        let fallback = if watched {
            "return self.memo.conclude(found, pos);"
        } else {
            "return found.or_failed_at(pos);"
        };
        let mut coding = Coding { graph: Graph::default(), points: HashMap::new(), fallback, watched };
        let entry = coding.graph.add(Vec::new(), Branch::End);
        coding.points =
            states.iter().map(|&state| (state, coding.graph.add(Vec::new(), Branch::End))).collect();
        let mut opening = vec![line("let mut pos = start;")];
        coding.graph.points[entry].branch = match (Vec::from_iter(first.ascii.keys()).as_slice(), certain) {
            ([only], Certainty::FirstByteFits) if first.wide.is_empty() => {
                opening = vec![line("let mut pos = start + 1;")];
                Branch::Goto(coding.points[only])
            }
            _ => self.dispatch(&mut coding, first, fallback.to_owned()),
        };
        states.iter().for_each(|&state| self.code_state(&mut coding, state));
        opening.extend(coding.graph.structured().unwrap_or_else(|| coding.graph.state_loop()));
        let text = code::body(&opening, &NoLocals);
        if text.contains("found") {
            format!("let mut found = Lexeme::new(Token::NONE, start, start); {text}")
        } else {
            text
        }
    }

    fn reachable(&self, first: &Steps) -> Option<Vec<ScanState>> {
        let mut seen: BTreeSet<ScanState> = first.targets().collect();
        let mut open = Vec::from_iter(seen.clone());
        while let Some(state) = open.pop().filter(|_| seen.len() <= MOST_CODED_STATES) {
            open.extend(self.scanner.states[state].next.iter().flatten().filter(|&&next| seen.insert(next)));
        }
        (seen.len() <= MOST_CODED_STATES).then(|| seen.into_iter().collect())
    }

    fn code_state(&mut self, coding: &mut Coding, id: ScanState) {
        let state = &self.scanner.states[id];
        let mut steps = self.steps_from(id);
        let mut body = Vec::new();
        if state.watched {
            body.push(line(format!("if self.memo.is_hopeless({}, pos) {{ {} }}", id.0, coding.fallback)));
        }
        if state.accept == state.accept_before_word {
            body.extend(if state.watched { self.run_if_new(id, &steps) } else { self.run(id, &mut steps) });
        }
        let is_sure = |state: &State| state.accept.is_some() && state.accept_before_word.is_some();
        let sure = state.accept.filter(|_| state.accept == state.accept_before_word && !coding.watched);
        if sure.is_none() || steps.targets().any(|to| !is_sure(&self.scanner.states[to])) {
            body.extend(self.recording(state));
        }
        let stop =
            sure.map_or(coding.fallback.to_owned(), |token| format!("return {};", self.lexeme(token, "pos")));
        let branch = if steps.targets().next().is_none() {
            body.push(line(stop));
            Branch::End
        } else if let Some((text, to)) =
            self.spelling(id).filter(|_| state.accept.is_none() && body.is_empty())
        {
            let (otherwise, then) =
                (coding.points[&to], coding.graph.add_bound(vec![line(stop)], Branch::End));
            Branch::If {
                condition: format!("!self.passes(&mut pos, b\"{}\")", text.escape_ascii()),
                then,
                otherwise,
            }
        } else {
            self.dispatch(coding, &steps, stop)
        };
        let point = &mut coding.graph.points[coding.points[&id]];
        (point.body, point.branch) = (body, branch);
    }

    /// The text of two bytes or more that alone leads on from a state, and the state after it.
    fn spelling(&self, mut state: ScanState) -> Option<(Vec<u8>, ScanState)> {
        const LONGEST: usize = 32;
        let mut text = Vec::new();
        while self.scanner.states[state].accept.is_none()
            && !self.scanner.states[state].watched
            && text.len() < LONGEST
        {
            let steps = self.steps_from(state);
            let mut bytes =
                steps.ascii.iter().flat_map(|(&to, bytes)| bytes.iter().map(move |&byte| (byte, to)));
            let (Some((byte, to)), None, true) = (bytes.next(), bytes.next(), steps.wide.is_empty()) else {
                break;
            };
            text.push(byte);
            state = to;
        }
        (text.len() > 1).then_some((text, state))
    }

    /// Takes the state's steps to itself out of `steps`, as one run.
    fn run(&mut self, id: ScanState, steps: &mut Steps) -> Option<Stmt> {
        let all_wide = steps.wide.get(&id) == Some(&self.wide_classes);
        let ascii = steps.ascii.remove(&id).unwrap_or_default();
        if all_wide {
            steps.wide.clear();
        } else if ascii.is_empty() {
            return None;
        }
        let table = |bytes: &Bytes| self.shared.table(bytes);
        Some(line(format!(
            "pos = {};",
            Run { ascii, all_wide, divisible: self.divisible.contains(&id) }.end(table)
        )))
    }

    /// The same for a watched state. Its steps stay, since input that is scanned again is looked up as it goes.
    fn run_if_new(&mut self, id: ScanState, steps: &Steps) -> Option<Stmt> {
        let then = vec![self.run(id, &mut steps.clone())?];
        Some(Stmt::If { condition: "self.memo.is_new(pos)".to_owned(), then, otherwise: Vec::new() })
    }

    fn recording(&mut self, state: &State) -> Option<Stmt> {
        let mut record =
            |token: Option<TokenId>| token.map(|token| format!("found = {};", self.lexeme(token, "pos")));
        let (usual, before_word) = (record(state.accept)?, record(state.accept_before_word));
        Some(line(match before_word {
            Some(same) if same == usual => usual,
            Some(other) => format!("if self.is_word_at(pos) {{ {other} }} else {{ {usual} }}"),
            None => format!("if !self.is_word_at(pos) {{ {usual} }}"),
        }))
    }

    fn lexeme(&mut self, token: TokenId, end: &str) -> String {
        let name = &self.names.tokens[token];
        if self.scanner.keywords.contains_key(&token) {
            self.shared.keyword_patterns.insert(token);
            format!("self.keyword_or_{}(start, {end})", name.to_lowercase())
        } else {
            format!("Lexeme::new(Token::{name}, start, {end})")
        }
    }

    fn dispatch(&mut self, coding: &mut Coding, steps: &Steps, stop: String) -> Branch {
        let Coding { graph, points, .. } = coding;
        let mut step = |length: &str, to: &ScanState| {
            graph.add_bound(vec![line(format!("pos += {length};"))], Branch::Goto(points[to]))
        };
        let mut arms: Vec<(&Bytes, PointId)> =
            steps.ascii.iter().map(|(to, bytes)| (bytes, step("1", to))).collect();
        arms.sort();
        let mut arms: Vec<(String, PointId)> =
            arms.into_iter().map(|(bytes, to)| (bytes::pattern(bytes), to)).collect();
        let classes = |classes: &BTreeSet<ClassId>| {
            bytes::pattern_of(classes.iter().map(|class| class.0), |class| class.to_string())
        };
        let mut wide: Vec<(String, PointId)> =
            steps.wide.iter().map(|(to, set)| (classes(set), step("width(self.byte(pos))", to))).collect();
        if steps.wide.values().any(|set| *set == self.wide_classes) {
            arms.push((WIDE.to_owned(), wide[0].1));
        } else if !wide.is_empty() {
            self.shared.needs_classes = true;
            wide.push(("_".to_owned(), graph.add_bound(vec![line(&stop)], Branch::End)));
            let by_class = Branch::Match { on: "self.wide_class(pos, WIDE_CLASSES)".to_owned(), arms: wide };
            arms.push((WIDE.to_owned(), graph.add_bound(Vec::new(), by_class)));
        }
        arms.push(("_".to_owned(), graph.add_bound(vec![line(stop)], Branch::End)));
        Branch::Match { on: "self.byte(pos)".to_owned(), arms }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Certainty {
    FirstByteFits,
    AnyByte,
}
