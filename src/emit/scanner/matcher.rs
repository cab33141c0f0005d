//! A part of the scanner's automaton as the body of a function.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::bytes::{self, Bytes, Run, WIDE};
use super::keywords;
use super::words::Word;
use crate::analyse::automaton::Slot;
use crate::analyse::scanner::{ClassId, ScanState, Scanner, State};
use crate::base::order::{Gather, Sorting};
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::names::Namer;
use crate::emit::syntax::{self, Arm, Branch, Expr, Graph, Locals, Pattern, PointId, Stmt};
use crate::read::grammar::{TokenId, TokenSet};

/// The position, and the last match before it.
const POS: Slot = Slot(0);
const FOUND: Slot = Slot(1);

/// A larger part is run from a table: as code it would be slow to compile and no faster.
const MOST_CODED_STATES: usize = 300;

/// The first characters that a function is called for, each with the state that it leads to.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Steps {
    pub ascii: BTreeMap<ScanState, Bytes>,
    pub wide: BTreeMap<ScanState, BTreeSet<ClassId>>,
}

pub struct Matchers<'a> {
    context: &'a Context<'a>,
    scanner: &'a Scanner,
    wide_classes: BTreeSet<ClassId>,
    divisible: Vec<ScanState>,
    namer: Namer,
    pub byte_tables: BTreeMap<Bytes, String>,
    pub keyword_patterns: BTreeSet<TokenId>,
}

/// The body of a `fn(&mut self, start: usize) -> Lexeme`.
pub struct Code {
    pub statements: Vec<Stmt>,
    pub text: String,
    pub attributes: &'static str,
}

impl Code {
    /// The whole as one expression, if it only runs over white space.
    pub fn one_run(&self) -> Option<String> {
        let [Stmt::Set(POS, _), Stmt::Set(POS, run), Stmt::Return(lexeme)] = &self.statements[..] else {
            return None;
        };
        let (table, head) =
            (run.text.strip_prefix("self.skip_blanks(pos")?, lexeme.text.strip_suffix(", pos)")?);
        head.starts_with("Lexeme(").then(|| format!("{head}, self.skip_blanks(start{table})"))
    }
}

struct Coding<'c> {
    graph: Graph,
    points: HashMap<ScanState, PointId>,
    /// The states in which an earlier match may have been recorded.
    after_a_match: BTreeSet<ScanState>,
    watched: bool,
    winners: &'c TokenSet,
}

struct ScanLocals;

impl Locals for ScanLocals {
    fn name(&self, slot: Slot) -> String {
        if slot == POS { "pos" } else { "found" }.to_owned()
    }
}

fn advance(bytes: &str) -> Stmt {
    Stmt::Do(at_pos(format!("pos += {bytes}")).changing([POS]))
}

fn at_pos(text: impl Into<String>) -> Expr {
    Expr::reading(text, [POS])
}

impl Steps {
    pub fn targets(&self) -> impl Iterator<Item = ScanState> {
        self.ascii.keys().chain(self.wide.keys()).copied()
    }
}

impl<'a> Matchers<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let scanner = &context.plan.scanning.scanner;
        let wide_classes = scanner.alphabet.wide.iter().map(|run| run.1).into_set();
        let (divisible, (namer, byte_tables, keyword_patterns)) =
            (scanner.divisible_skips(context.grammar), Default::default());
        Matchers { context, scanner, wide_classes, divisible, namer, byte_tables, keyword_patterns }
    }

    /// The name of a `[bool; 256]` that holds these bytes, which stand in these tokens.
    pub fn table(&mut self, bytes: &Bytes, tokens: &TokenSet) -> String {
        let name = || {
            self.namer.fresh(&format!("{}_BYTES", self.context.constants.names.of_set(tokens).to_uppercase()))
        };
        self.byte_tables.entry(bytes.clone()).or_insert_with(name).clone()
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

    /// Scans from `from`, taking one of `first` first. One of the `winners` will match, if any token does.
    pub fn code(&mut self, from: ScanState, first: &Steps, certain: Certainty, winners: &TokenSet) -> Code {
        let Some(states) = self.reachable(first) else { return self.by_table(from, winners) };
        let watched = states.iter().any(|&state| self.scanner.states[state].watched);
        let (graph, points, after_a_match) = Default::default();
        let mut coding = Coding { graph, points, after_a_match, watched, winners };
        let mut open = states.iter().copied().filter(|&state| self.records(state, watched)).into_list();
        while let Some(state) = open.pop() {
            let state_is_new = coding.after_a_match.insert(state);
            let onward = self.scanner.states[state].next.iter().flatten();
            open.extend(onward.filter(|_| state_is_new));
        }
        let nothing = Stmt::Set(FOUND, Expr { is_pure: true, ..Expr::from("None") });
        let entry = coding.graph.add(vec![nothing, Stmt::Set(POS, "start".into())], Branch::End);
        coding.points =
            states.iter().map(|&state| (state, coding.graph.add(Vec::new(), Branch::End))).collect();
        coding.graph.points[entry].branch = match (first.ascii.keys().into_list().as_slice(), certain) {
            ([only], Certainty::FirstByteFits) if first.wide.is_empty() => Branch::Goto(coding.points[only]),
            _ => self.dispatch(&mut coding, first, Stmt::Return(at_pos("failed(pos)"))),
        };
        states.iter().for_each(|&state| self.code_state(&mut coding, state));
        let mut pruned = coding.graph.clone();
        pruned.drop_dead_stores(|slot| slot == FOUND);
        // In a state loop the compiler cannot see what is set before it is used.
        let (statements, attributes) = match pruned.structured() {
            Some(statements) => (statements, ""),
            None => {
                let opening = std::mem::take(&mut coding.graph.points[entry].body);
                let is_read = |statement: &Stmt| {
                    !matches!(statement, Stmt::Set(FOUND, _)) || watched || !coding.after_a_match.is_empty()
                };
                (
                    opening.into_iter().filter(is_read).chain(coding.graph.state_loop("state")).collect(),
                    "#[allow(unused_mut)]",
                )
            }
        };
        Code { text: syntax::body(&statements, &ScanLocals, &pruned.reassigned()), statements, attributes }
    }

    pub fn plain_word(&mut self, Word { token, firsts, letters, sequels }: Word) -> String {
        let (own, context) = (TokenSet::of(token), self.context);
        let (firsts, sequels) = (self.table(&firsts, &own), bytes::pattern(&sequels).join(" | "));
        let run = Run { ascii: letters, all_wide: false, divisible: false };
        let end = run.end("start + 1", &context.features, |bytes| self.table(bytes, &own));
        format!(
            "if {firsts}[usize::from(self.byte(start))] {{
                let pos = {end};
                if !matches!(self.byte(pos), {sequels}) {{ return {}; }}
            }}",
            self.lexeme(token)
        )
    }

    fn by_table(&mut self, from: ScanState, winners: &TokenSet) -> Code {
        self.context.features.need(Feature::Automaton);
        let hosts = winners.iter().filter(|token| self.scanner.keywords.contains_key(token)).into_list();
        let arm = |token| {
            format!("Lexeme(Token::{}, pos) => {},", self.context.constants.token(token), self.lexeme(token))
        };
        let (arms, scan) = (
            hosts.into_iter().map(arm).collect::<String>(),
            format!("self.run_automaton(&AUTOMATON, {}, start)", from.0),
        );
        let text = if arms.is_empty() { scan } else { format!("match {scan} {{ {arms} found => found }}") };
        Code { statements: vec![Stmt::Return((&text).into())], text, attributes: "" }
    }

    /// Whether a match in this state is noted, since the scan may have to fall back to it.
    fn records(&self, id: ScanState, watched: bool) -> bool {
        let is_sure = |state: &State| state.accept.is_some() && state.accept_before_word.is_some();
        let state = &self.scanner.states[id];
        let may_fail = state.next.iter().flatten().any(|&to| !is_sure(&self.scanner.states[to]));
        state.accept.is_some() && (watched || may_fail || state.accept != state.accept_before_word)
    }

    /// What the scan gives if it ends in a state with no certain match.
    fn fallback(&self, coding: &Coding, id: ScanState) -> Stmt {
        Stmt::Return(match (coding.watched, coding.after_a_match.contains(&id)) {
            (true, _) => {
                self.context.features.need(Feature::Memo);
                Expr::reading("self.conclude(start, found, pos)", [POS, FOUND])
            }
            (false, true) => Expr::reading(
                format!("self.{}(start, found, pos)", self.context.features.call(Feature::FallBack)),
                [POS, FOUND],
            ),
            (false, false) => at_pos("failed(pos)"),
        })
    }

    fn reachable(&self, first: &Steps) -> Option<Vec<ScanState>> {
        let mut seen: BTreeSet<ScanState> = first.targets().into_set();
        let mut open = seen.clone().into_list();
        while let Some(state) = open.pop().filter(|_| seen.len() <= MOST_CODED_STATES) {
            open.extend(self.scanner.states[state].next.iter().flatten().filter(|&&next| seen.insert(next)));
        }
        (seen.len() <= MOST_CODED_STATES).then(|| seen.into_iter().collect())
    }

    fn code_state(&mut self, coding: &mut Coding, id: ScanState) {
        let (state, mut steps) = (&self.scanner.states[id], self.steps_from(id));
        // A state is entered on the last byte of the character that leads to it.
        let mut body = vec![advance("1")];
        if state.watched {
            body.push(Stmt::when(
                at_pos(format!("self.memo.is_hopeless({}, pos)", id.0)),
                vec![self.fallback(coding, id)],
            ));
            // Its steps stay, since input that is scanned again is looked up as it goes.
            let run = (state.accept == state.accept_before_word)
                .then(|| self.run(id, &mut steps.clone(), coding.winners, "pos"));
            body.extend(run.flatten().map(|run| Stmt::when(at_pos("self.memo.is_new(pos)"), vec![run])));
        } else if state.accept == state.accept_before_word {
            body = self.run(id, &mut steps, coding.winners, "pos + 1").map_or(body, |run| vec![run]);
        }
        body.extend(state.accept_at_end.map(|token| self.at_the_end(token, coding.watched)));
        if self.records(id, coding.watched) {
            body.extend(self.recording(state));
        }
        let stop = match state.accept.filter(|_| state.accept == state.accept_before_word && !coding.watched)
        {
            Some(token) => Stmt::Return(at_pos(self.lexeme(token))),
            None => self.fallback(coding, id),
        };
        let branch = if steps.targets().next().is_none() {
            match state.accept.filter(|_| body == [advance("1")] && !coding.watched) {
                Some(token) => body = vec![Stmt::Return(at_pos(self.lexeme_to(token, "pos + 1")))],
                None => body.push(stop),
            }
            Branch::End
        } else if let Some((text, to)) =
            self.spelling(id).filter(|_| state.accept.is_none() && body == [advance("1")])
        {
            let passes = format!(
                "!self.{}(&mut pos, b\"{}\")",
                self.context.features.call(Feature::Passes),
                text.escape_ascii()
            );
            let (otherwise, then) = (coding.points[&to], coding.graph.add_bound(vec![stop], Branch::End));
            Branch::If { condition: at_pos(passes).changing([POS]), then, otherwise }
        } else if let Some(model) = self.model_of(id).filter(|_| !coding.watched && body[0] == advance("1")) {
            self.exceptions(coding, (id, model), stop)
        } else {
            self.dispatch(coding, &steps, stop)
        };
        let point = &mut coding.graph.points[coding.points[&id]];
        (point.body, point.branch) = (body, branch);
    }

    /// A looping state that this one leads to, and is like but for a few bytes: a keyword's letters inside a name, or
    /// the first character behind an escape.
    fn model_of(&self, id: ScanState) -> Option<ScanState> {
        let (state, steps) = (&self.scanner.states[id], self.steps_from(id));
        let (&model, shared) = steps.ascii.iter().max_by_key(|(_, bytes)| bytes.len())?;
        let (other, others) = (&self.scanner.states[model], self.steps_from(model));
        let outcome = |state: &State| (state.accept, state.accept_before_word, state.accept_at_end);
        let is_alike = model != id
            && outcome(state) == outcome(other)
            && steps.wide == others.wide
            && others.ascii.get(&model).is_some_and(|own| own.len() >= shared.len());
        (is_alike && self.differences(id, model).count() * 2 < shared.len()).then_some(model)
    }

    /// The bytes on which a state does not do as its model does, each with where it goes.
    fn differences(&self, id: ScanState, model: ScanState) -> impl Iterator<Item = (u8, Option<ScanState>)> {
        let [own, theirs] = [id, model].map(|state| &self.scanner.states[state].next);
        let classes = (0..).zip(self.scanner.alphabet.ascii);
        classes
            .filter(move |&(_, class)| own[class] != theirs[class])
            .map(move |(byte, class)| (byte, own[class]))
    }

    fn exceptions(&self, coding: &mut Coding, (id, model): (ScanState, ScanState), stop: Stmt) -> Branch {
        let mut targets: BTreeMap<Option<ScanState>, Bytes> = BTreeMap::new();
        self.differences(id, model).for_each(|(byte, to)| _ = targets.entry(to).or_default().insert(byte));
        let mut arm = |pattern, body, to: Option<ScanState>| {
            let branch = to.map_or(Branch::End, |to| Branch::Goto(coding.points[&to]));
            Arm::new(pattern, coding.graph.add_bound(Vec::from_iter(body), branch))
        };
        let own = targets.iter().map(|(&to, bytes)| {
            arm(Pattern::Values(bytes::pattern(bytes)), to.is_none().then(|| stop.clone()), to)
        });
        let mut arms = own.into_list();
        // The model looks at this byte again.
        arms.push(arm(Pattern::Rest, Some(Stmt::Do(at_pos("pos -= 1").changing([POS]))), Some(model)));
        Branch::Match { on: at_pos("self.byte(pos)"), arms }
    }

    fn at_the_end(&mut self, token: TokenId, watched: bool) -> Stmt {
        let lexeme = self.lexeme(token);
        let result = if watched { format!("self.conclude(start, Some({lexeme}), pos)") } else { lexeme };
        Stmt::when(at_pos("self.byte(pos) == EOF"), vec![Stmt::Return(at_pos(result))])
    }

    /// The text of two bytes or more that alone leads on from a state, and the state after it.
    fn spelling(&self, mut state: ScanState) -> Option<(Vec<u8>, ScanState)> {
        const LONGEST: usize = 32;
        let mut text = Vec::new();
        while self.scanner.states[state].accept.is_none()
            && self.scanner.states[state].accept_at_end.is_none()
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
    fn run(&mut self, id: ScanState, steps: &mut Steps, winners: &TokenSet, from: &str) -> Option<Stmt> {
        let all_wide = steps.wide.get(&id) == Some(&self.wide_classes);
        let ascii = steps.ascii.remove(&id).unwrap_or_default();
        if all_wide {
            steps.wide.clear();
        } else if ascii.is_empty() {
            return None;
        }
        let (run, context) = (Run { ascii, all_wide, divisible: self.divisible.contains(&id) }, self.context);
        Some(Stmt::Set(POS, at_pos(run.end(from, &context.features, |bytes| self.table(bytes, winners)))))
    }

    fn recording(&mut self, state: &State) -> Option<Stmt> {
        let mut lexeme = |token: Option<TokenId>| token.map(|token| format!("Some({})", self.lexeme(token)));
        let (usual, before_word) = (lexeme(state.accept)?, lexeme(state.accept_before_word));
        if state.accept == state.accept_before_word {
            return Some(Stmt::Set(FOUND, at_pos(usual)));
        }
        self.context.features.need(Feature::Words);
        let reads = [POS].into_iter().chain(before_word.is_none().then_some(FOUND));
        let before_word = before_word.unwrap_or("found".to_owned());
        Some(Stmt::Set(
            FOUND,
            Expr::reading(format!("if self.is_word_at(pos) {{ {before_word} }} else {{ {usual} }}"), reads),
        ))
    }

    /// A match of this token up to `pos`.
    fn lexeme(&mut self, token: TokenId) -> String {
        self.lexeme_to(token, "pos")
    }

    fn lexeme_to(&mut self, token: TokenId, end: &str) -> String {
        if self.scanner.keywords.contains_key(&token) {
            self.keyword_patterns.insert(token);
            format!("self.{}(start, {end})", keywords::method_name(self.context, token))
        } else {
            format!("Lexeme(Token::{}, {end})", self.context.constants.token(token))
        }
    }

    fn dispatch(&mut self, coding: &mut Coding, steps: &Steps, stop: Stmt) -> Branch {
        let Coding { graph, points, .. } = coding;
        let mut step = |body: Option<Stmt>, to: &ScanState| {
            graph.add_bound(Vec::from_iter(body), Branch::Goto(points[to]))
        };
        let mut ascii: Vec<(&Bytes, PointId)> =
            steps.ascii.iter().map(|(to, bytes)| (bytes, step(None, to))).into_list();
        ascii.order();
        let mut arms = ascii
            .into_iter()
            .map(|(bytes, to)| Arm::new(Pattern::Values(bytes::pattern(bytes)), to))
            .into_list();
        let classes = |classes: &BTreeSet<ClassId>| {
            Pattern::Values(bytes::pattern_of(classes.iter().map(|class| class.0), |class| class.to_string()))
        };
        let mut wide = steps
            .wide
            .iter()
            .map(|(to, set)| Arm::new(classes(set), step(Some(advance("width(self.byte(pos)) - 1")), to)))
            .into_list();
        let leads = Pattern::Values(vec![WIDE.to_owned()]);
        if steps.wide.values().any(|set| *set == self.wide_classes) {
            arms.push(Arm::new(leads, wide[0].body));
        } else if !wide.is_empty() {
            wide.push(Arm::new(Pattern::Rest, graph.add_bound(vec![stop.clone()], Branch::End)));
            let on =
                at_pos(format!("self.{}(pos, WIDE_CLASSES)", self.context.features.call(Feature::WideClass)));
            arms.push(Arm::new(leads, graph.add_bound(Vec::new(), Branch::Match { on, arms: wide })));
        }
        arms.push(Arm::new(Pattern::Rest, graph.add_bound(vec![stop], Branch::End)));
        Branch::Match { on: at_pos("self.byte(pos)"), arms }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Certainty {
    FirstByteFits,
    AnyByte,
}
