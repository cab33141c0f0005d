//! The grammar of a machine's accepted runs (Lewis and Stearns, appendix II).
//!
//! A rule is a stretch of a run: from a state with a symbol on top, either to the pop of that symbol in some
//! state, or to acceptance with no such pop. The paper writes a rule for all states. Here a stretch is
//! followed only once the machine gets to it, and gains an alternative only when all parts of that can end.

use std::collections::{HashMap, HashSet};

use super::machine::{Machine, MoveId, StateId, SymbolId};
use super::syntax::Input;
use crate::base::id::{IdVec, ids};

/// For the search, which also meets what no accepted run needs.
const MAX_WORK: usize = 2_000_000;
pub const MAX_ALTERNATIVES: usize = 50_000;

ids!(PileId, EntryId);

/// What the input still holds, as far as the run so far tells. The paper assumes a machine that needs no
/// such record: one that reads nothing after the endmarker, and has no move where it accepts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Phase {
    Open,
    /// It has moved on from where it would have accepted, so more input must follow.
    Unfinished,
    /// It has read the endmarker.
    Ended,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Control {
    pub state: StateId,
    pub phase: Phase,
}

/// The top part of a stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pile {
    /// `None` lies under every stack, and is never popped.
    pub top: Option<SymbolId>,
    pub rest: Option<PileId>,
}

/// Where a stretch begins.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entry {
    pub control: Control,
    pub pile: Pile,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Exit {
    Accepted,
    /// The whole pile is popped.
    Popped(Control),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stretch {
    pub entry: EntryId,
    pub exit: Exit,
}

/// One way through a stretch.
#[derive(Clone, Default)]
pub struct Way {
    pub first: Option<MoveId>,
    /// At most two.
    pub then: Vec<Stretch>,
}

pub struct Runs {
    pub entries: IdVec<EntryId, Entry>,
    pub piles: IdVec<PileId, Pile>,
    /// The whole run first. Each is part of some accepted run.
    pub rules: Vec<(Stretch, Vec<Way>)>,
}

pub enum NoRuns {
    NoneAccepted,
    TooLarge,
}

impl Runs {
    pub fn of(machine: &Machine) -> Result<Runs, NoRuns> {
        let mut search = Search::new(machine);
        let bottom = Pile { top: None, rest: None };
        let pile = search.pile(&machine.stack, Some(bottom)).unwrap_or(bottom);
        let entry = search.enter(Control { state: machine.start, phase: Phase::Open }, pile);
        while let Some(task) = search.tasks.pop() {
            match task {
                Task::Begin(entry) => search.begin(entry),
                Task::Resume(waiter, done) => search.resume(waiter, done),
            }
            if search.work > MAX_WORK {
                return Err(NoRuns::TooLarge);
            }
        }
        let rules = reached(Stretch { entry, exit: Exit::Accepted }, search.ways)?;
        Ok(Runs { entries: search.entries, piles: search.piles, rules })
    }
}

fn reached(whole: Stretch, mut ways: HashMap<Stretch, Vec<Way>>) -> Result<Vec<(Stretch, Vec<Way>)>, NoRuns> {
    let (mut order, mut seen) = (vec![whole], HashSet::from([whole]));
    let (mut rules, mut alternatives) = (Vec::new(), 0);
    while let Some(&stretch) = order.get(rules.len()) {
        let mut own = ways.remove(&stretch).ok_or(NoRuns::NoneAccepted)?;
        own.sort_by_key(|way| way.first);
        alternatives += own.len();
        if alternatives > MAX_ALTERNATIVES {
            return Err(NoRuns::TooLarge);
        }
        order.extend(own.iter().flat_map(|way| &way.then).filter(|&&part| seen.insert(part)));
        rules.push((stretch, own));
    }
    Ok(rules)
}

/// A way that waits for the exits of its next stretch.
#[derive(Clone)]
struct Waiter {
    caller: EntryId,
    so_far: Way,
    /// What is left of the pile after that stretch.
    rest: Option<PileId>,
}

enum Task {
    Begin(EntryId),
    Resume(Waiter, Stretch),
}

struct Search<'m> {
    machine: &'m Machine,
    moves_by_top: HashMap<(StateId, Option<SymbolId>), Vec<MoveId>>,
    piles: IdVec<PileId, Pile>,
    known_piles: HashMap<Pile, PileId>,
    entries: IdVec<EntryId, Entry>,
    known: HashMap<Entry, EntryId>,
    exits: IdVec<EntryId, Vec<Exit>>,
    waiters: IdVec<EntryId, Vec<Waiter>>,
    ways: HashMap<Stretch, Vec<Way>>,
    tasks: Vec<Task>,
    work: usize,
}

impl<'m> Search<'m> {
    fn new(machine: &'m Machine) -> Self {
        let mut moves_by_top: HashMap<_, Vec<_>> = HashMap::new();
        for (id, step) in machine.moves.entries() {
            moves_by_top.entry((step.from, step.top)).or_default().push(id);
        }
        let (piles, known_piles, entries, known, exits, waiters, ways, tasks, work) = Default::default();
        Search {
            machine,
            moves_by_top,
            piles,
            known_piles,
            entries,
            known,
            exits,
            waiters,
            ways,
            tasks,
            work,
        }
    }

    fn pile(&mut self, symbols: &[SymbolId], below: Option<Pile>) -> Option<Pile> {
        self.work += symbols.len();
        symbols.iter().rev().fold(below, |below, &symbol| {
            let rest =
                below.map(|pile| *self.known_piles.entry(pile).or_insert_with(|| self.piles.push(pile)));
            Some(Pile { top: Some(symbol), rest })
        })
    }

    fn enter(&mut self, control: Control, pile: Pile) -> EntryId {
        let entry = Entry { control, pile };
        *self.known.entry(entry).or_insert_with(|| {
            self.exits.push(Vec::new());
            self.waiters.push(Vec::new());
            let id = self.entries.push(entry);
            self.tasks.push(Task::Begin(id));
            id
        })
    }

    fn begin(&mut self, id: EntryId) {
        let (machine, Entry { control, pile }) = (self.machine, self.entries[id]);
        if pile.rest.is_some() {
            return self.work_off(id, Way::default(), control, pile);
        }
        let mut phase = control.phase;
        if phase != Phase::Unfinished && machine.accepts(control.state, pile.top) {
            self.add(id, Exit::Accepted, Way::default());
            if phase == Phase::Ended {
                return;
            }
            phase = Phase::Unfinished;
        }
        let tops = [None].into_iter().chain(pile.top.map(Some));
        let moves = tops.filter_map(|top| self.moves_by_top.get(&(control.state, top))).flatten();
        for first in Vec::from_iter(moves.copied()) {
            self.work += 1;
            let step = &machine.moves[first];
            let phase = match (step.input, phase) {
                (Input::Nothing, _) => phase,
                (Input::Text(_), Phase::Open | Phase::Unfinished) => Phase::Open,
                (Input::End, Phase::Open) => Phase::Ended,
                _ => continue,
            };
            let (way, control) =
                (Way { first: Some(first), then: Vec::new() }, Control { state: step.to, phase });
            match self.pile(&step.push, step.top.is_none().then_some(pile)) {
                Some(pile) => self.work_off(id, way, control, pile),
                None => self.add(id, Exit::Popped(control), way),
            }
        }
    }

    /// Goes on with the top of the pile, and then with the rest of it.
    fn work_off(&mut self, caller: EntryId, so_far: Way, control: Control, pile: Pile) {
        let entry = self.enter(control, Pile { rest: None, ..pile });
        self.wait(entry, Waiter { caller, so_far, rest: pile.rest });
    }

    fn wait(&mut self, entry: EntryId, waiter: Waiter) {
        self.work += 1 + self.exits[entry].len();
        let known = self.exits[entry].iter().map(|&exit| Stretch { entry, exit });
        self.tasks.extend(known.map(|done| Task::Resume(waiter.clone(), done)));
        self.waiters[entry].push(waiter);
    }

    fn resume(&mut self, Waiter { caller, mut so_far, rest }: Waiter, done: Stretch) {
        so_far.then.push(done);
        match (done.exit, rest) {
            (Exit::Popped(control), Some(rest)) => {
                let entry = self.enter(control, self.piles[rest]);
                self.wait(entry, Waiter { caller, so_far, rest: None });
            }
            (exit, _) => self.add(caller, exit, so_far),
        }
    }

    fn add(&mut self, entry: EntryId, exit: Exit, way: Way) {
        let done = Stretch { entry, exit };
        let ways = self.ways.entry(done).or_default();
        ways.push(way);
        if ways.len() == 1 {
            self.work += self.waiters[entry].len();
            self.exits[entry].push(exit);
            self.tasks.extend(self.waiters[entry].iter().map(|waiter| Task::Resume(waiter.clone(), done)));
        }
    }
}
