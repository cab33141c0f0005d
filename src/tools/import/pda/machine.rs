//! The machine that a table describes, with its names resolved and its mistakes reported.

use std::collections::{HashMap, HashSet};

use super::syntax::{Acceptance, Condition, Input, Line, Row, Start};
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester, abridged};
use crate::base::id::{IdVec, Interner, ids};
use crate::read::spec::unescape;

ids!(StateId, SymbolId, TextId, MoveId);

pub struct Machine {
    pub states: IdVec<StateId, String>,
    pub symbols: IdVec<SymbolId, String>,
    /// What the moves read.
    pub texts: IdVec<TextId, String>,
    pub moves: IdVec<MoveId, Move>,
    pub places: IdVec<MoveId, Span>,
    pub start: StateId,
    /// The stack at the start, its top first.
    pub stack: Vec<SymbolId>,
    pub start_place: Span,
    accepting: HashSet<(StateId, Condition<SymbolId>)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Move {
    pub from: StateId,
    pub input: Input<TextId>,
    /// What it pops. With none, it fits any stack.
    pub top: Option<SymbolId>,
    pub to: StateId,
    /// The new top first.
    pub push: Vec<SymbolId>,
    pub output: String,
}

impl Machine {
    pub fn new(text: &str, lines: impl Iterator<Item = Line>) -> Result<Self, Vec<Diagnostic>> {
        let mut reader = Reader { text, ..Reader::default() };
        let (mut start, mut acceptances) = (None, Vec::new());
        for line in lines {
            match line {
                Line::Start(line) => reader.start(&line, &mut start),
                Line::Accept(all) => acceptances.extend(all),
                Line::Move(row) => reader.row(&row),
            }
        }
        let lacks = |directive, help| {
            Diagnostic::new(Code::Syntax, format!("this table has no `{directive}`"))
                .label(Span::default(), "")
                .help(help)
        };
        if start.is_none() {
            reader.errors.push(lacks("%start", "name the first state and stack, as in `%start q Z`"));
        }
        if acceptances.is_empty() {
            reader.errors.push(lacks("%accept", "name the accepting states, as in `%accept p, q`"));
        }
        let accepting = reader.accepting(&acceptances);
        let Some((start, stack, start_place)) = start.filter(|_| reader.errors.is_empty()) else {
            return Err(reader.errors);
        };
        Ok(Machine {
            states: reader.states.into_values(),
            symbols: reader.symbols.into_values(),
            texts: reader.texts.into_values(),
            moves: reader.moves.into_values(),
            places: reader.places,
            start,
            stack,
            start_place,
            accepting,
        })
    }

    /// `top` is `None` for the empty stack.
    pub fn accepts(&self, state: StateId, top: Option<SymbolId>) -> bool {
        let conditions = [Condition::Any, top.map_or(Condition::Empty, Condition::Top)];
        conditions.iter().any(|&condition| self.accepting.contains(&(state, condition)))
    }

    /// The first two of these moves between which the machine can have a choice.
    pub fn first_choice(&self, moves: impl Iterator<Item = MoveId>) -> Option<[MoveId; 2]> {
        // Each move is filed under its own input and top, and under `None`, which stands for all.
        let mut earlier = HashMap::new();
        for id in moves {
            let Move { from, input, top, .. } = self.moves[id];
            let inputs = match input {
                Input::Nothing => [None, None],
                _ => [Some(input), Some(Input::Nothing)],
            };
            let tops = if top.is_none() { [None, None] } else { [Some(top), Some(None)] };
            let mut rivals = inputs.into_iter().flat_map(|input| tops.map(|top| (from, input, top)));
            if let Some(&rival) = rivals.find_map(|key| earlier.get(&key)) {
                return Some([rival, id]);
            }
            for input in [None, Some(input)] {
                for top in [None, Some(top)] {
                    earlier.entry((from, input, top)).or_insert(id);
                }
            }
        }
        None
    }
}

#[derive(Default)]
struct Reader<'t> {
    text: &'t str,
    states: Interner<StateId, String>,
    symbols: Interner<SymbolId, String>,
    texts: Interner<TextId, String>,
    moves: Interner<MoveId, Move>,
    places: IdVec<MoveId, Span>,
    errors: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn name(&self, span: Span) -> String {
        self.text[span.start..span.end].to_owned()
    }

    fn state(&mut self, span: Span) -> StateId {
        self.states.intern(self.name(span))
    }

    fn symbol(&mut self, span: Span) -> SymbolId {
        self.symbols.intern(self.name(span))
    }

    fn stack(&mut self, spans: &[Span]) -> Vec<SymbolId> {
        spans.iter().map(|&span| self.symbol(span)).collect()
    }

    /// What stands between the quotes or brackets. A faulty escape is kept as it is written.
    fn unquoted(&mut self, span: Span) -> String {
        let written = &self.text[span.start + 1..span.end - 1];
        unescape(written, span.start + 1).unwrap_or_else(|error| {
            self.errors.push(*error);
            written.to_owned()
        })
    }

    fn twice(&mut self, what: &str, first: Span, again: Span) {
        let error = Diagnostic::new(Code::Duplicate, format!("{what} is given twice"));
        self.errors.push(error.label(again, "again here").label(first, "first here"));
    }

    fn start(&mut self, line: &Start, start: &mut Option<(StateId, Vec<SymbolId>, Span)>) {
        match start {
            Some((.., first)) => self.twice("`%start`", *first, line.span),
            None => *start = Some((self.state(line.state), self.stack(&line.stack), line.span)),
        }
    }

    fn row(&mut self, row: &Row) {
        let input = match row.input {
            Input::Nothing => Input::Nothing,
            Input::End => Input::End,
            Input::Text(span) => {
                let text = self.unquoted(span);
                if text.is_empty() {
                    let error = Diagnostic::new(Code::EmptyToken, "an input cannot be empty text");
                    self.errors.push(error.label(span, "").help("a move that reads nothing has `ε` or `-`"));
                }
                Input::Text(self.texts.intern(text))
            }
        };
        let step = Move {
            from: self.state(row.from),
            input,
            top: row.top.map(|span| self.symbol(span)),
            to: self.state(row.to),
            push: self.stack(&row.push),
            output: row.output.map(|span| self.unquoted(span)).unwrap_or_default(),
        };
        match self.moves.find(&step) {
            Some(first) => self.twice("this move", self.places[first], row.span),
            None => {
                self.moves.intern(step);
                self.places.push(row.span);
            }
        }
    }

    fn accepting(&mut self, acceptances: &[Acceptance]) -> HashSet<(StateId, Condition<SymbolId>)> {
        let (states, symbols) = (self.states.clone().into_values(), self.symbols.clone().into_values());
        let mut suggester = Suggester::default();
        let mut undefined = |what: &str, name: &str, span, known: &[String]| {
            let error = Diagnostic::new(Code::Undefined, format!("there is no {what} `{}`", abridged(name)))
                .label(span, "neither `%start` nor a move has it");
            match suggester.closest(name, known.iter().map(String::as_str)) {
                Some(close) => error.help(format!("did you mean `{close}`?")),
                None => error,
            }
        };
        let mut accepting = HashSet::new();
        for acceptance in acceptances {
            let name = self.name(acceptance.state);
            let Some(state) = self.states.find(&name) else {
                self.errors.push(undefined("state", &name, acceptance.state, &states));
                continue;
            };
            let condition = match acceptance.stack {
                Condition::Any => Condition::Any,
                Condition::Empty => Condition::Empty,
                Condition::Top(span) => {
                    let name = self.name(span);
                    let Some(top) = self.symbols.find(&name) else {
                        let error = undefined("stack symbol", &name, span, &symbols);
                        self.errors.push(error.note("between accepting states stands a comma"));
                        continue;
                    };
                    Condition::Top(top)
                }
            };
            accepting.insert((state, condition));
        }
        accepting
    }
}
