//! Analyses the spec as it would be if advice were followed. All trials share one budget.

use std::cell::{Cell, OnceCell};
use std::collections::HashSet;

use super::analysis::Analysis;
use super::directives::Directives;
use super::model::{Conflict, Side, Tables};
use crate::analyse::lookahead::{FULL_BUDGET, Task};
use crate::analyse::scanner::Lexicon;
use crate::analyse::sets::{Sets, cycles};
use crate::analyse::{ascent, automaton, descent};
use crate::base::diagnostic::{Diagnostic, Edits, Fix, Source};
use crate::base::order::Gather;
use crate::read::grammar::{self, Engine, Grammar, MOST_LOOKAHEAD};

/// For the edits of one kind of report. Past it, advice proposes no text.
const EFFORT: usize = 2 * FULL_BUDGET;
/// For one other setting, which may need far more than the spec's own.
const SETTING_BUDGET: usize = FULL_BUDGET / 6;
/// What reading a spec and building its automata costs, in units of the budget.
const COST_OF_A_BYTE: usize = 2;
const COST_OF_AN_EDGE: usize = 16;
/// How many more tokens of lookahead are tried together with the other engine.
const MORE_WITH_ENGINE: usize = 2;

/// Runs each trial of a setting when it is first needed, and once.
pub struct Trials<'a> {
    analysis: &'a Analysis<'a>,
    effort_left: Cell<usize>,
    directives: OnceCell<Directives>,
    /// An edit may leave the faults that the spec has, but add none.
    faults: OnceCell<Faults>,
    /// By lookahead, from 1.
    lookaheads: [OnceCell<Option<Clashing>>; MOST_LOOKAHEAD],
    bottom_up: OnceCell<Option<usize>>,
}

struct Faults {
    errors: usize,
    ambiguities: usize,
    cycles: usize,
}

struct Clashing {
    sides: HashSet<Side>,
    cut_short: bool,
}

impl<'a> Trials<'a> {
    pub fn new(analysis: &'a Analysis<'a>) -> Self {
        let (directives, faults, lookaheads, bottom_up) = Default::default();
        Trials { analysis, effort_left: Cell::new(EFFORT), directives, faults, lookaheads, bottom_up }
    }

    pub fn directives(&self) -> &Directives {
        self.directives.get_or_init(|| Directives::of(self.analysis.source))
    }

    /// Gives `judge` the edited spec, if it reads and has no new fault other than conflicts.
    pub fn edited<T>(&self, edits: &Edits, judge: impl FnOnce(&Analysis) -> Option<T>) -> Option<T> {
        self.edited_under(self.analysis.grammar.engine, edits, judge)
    }

    fn edited_under<T>(
        &self,
        engine: Engine,
        edits: &Edits,
        judge: impl FnOnce(&Analysis) -> Option<T>,
    ) -> Option<T> {
        let old = self.analysis;
        self.spend(
            COST_OF_A_BYTE * old.source.text.len() + COST_OF_AN_EDGE * old.automata.network.edges().count(),
        )?;
        let known = self.faults.get_or_init(|| Faults::of(old, &grammar::read(old.source).1));
        let source = Source::new(&old.source.name, edits.apply(&old.source.text));
        let (grammar, reports) = grammar::read(&source);
        // A command may have set these in place of the text.
        let grammar = Grammar { engine, lookahead: old.grammar.lookahead, ..grammar? };
        let names = |grammar: &Grammar| grammar.tokens.iter().map(|token| token.name.clone()).into_list();
        let renumbered = match names(&grammar) == names(old.grammar) {
            true => None,
            false => {
                Lexicon::compile(&grammar).0.map(|lexicon| (lexicon.rivals(&grammar), lexicon)).map(Some)?
            }
        };
        let (rivals, lexicon) =
            renumbered.as_ref().map_or((old.task.rivals, old.lexicon), |new| (&new.0, &new.1));
        let automata = automaton::build(&grammar).ok()?;
        let sets = Sets::new(&automata.network, &grammar.starts, grammar.rules_in_use());
        let task = Task { sets: &sets, soft: lexicon.soft(), rivals, ..old.task };
        let new = Analysis { source: &source, grammar: &grammar, lexicon, automata: &automata, task };
        let found = Faults::of(&new, &reports);
        (found.errors <= known.errors
            && found.ambiguities <= known.ambiguities
            && found.cycles <= known.cycles)
            .then(|| judge(&new))?
    }

    /// Gives `judge` the choices of the spec's engine.
    pub fn decide<T>(
        &self,
        analysis: &Analysis,
        task: Task,
        judge: impl FnOnce(Tables) -> Option<T>,
    ) -> Option<T> {
        self.spend(1)?;
        let task = Task { budget: task.budget.min(self.effort_left.get()), ..task };
        let judge = |tables: Option<Tables>| {
            self.spend(tables.map_or(task.budget, Tables::work));
            judge(tables?)
        };
        match analysis.grammar.engine {
            Engine::Ll => judge(descent::decide(task).as_ref().map(Tables::TopDown)),
            Engine::Lr if !cycles(task.sets, Engine::Lr).is_empty() => None,
            Engine::Lr => judge(ascent::decide(analysis.grammar, task).as_ref().map(Tables::BottomUp)),
        }
    }

    /// `None` once the effort is spent.
    pub fn spend(&self, work: usize) -> Option<()> {
        let left = self.effort_left.get().checked_sub(work);
        self.effort_left.set(left.unwrap_or(0));
        left.map(drop)
    }

    /// The least lookahead with which none of the conflicts is left.
    pub fn lookahead_settling(&self, conflicts: &[Conflict]) -> Option<usize> {
        for (k, trial) in (1..).zip(&self.lookaheads).skip(self.analysis.task.k) {
            let clashing = trial.get_or_init(|| self.try_lookahead(k)).as_ref()?;
            let is_left = |conflict: &Conflict| {
                conflict.sides.iter().filter(|side| clashing.sides.contains(side)).count() > 1
            };
            if !conflicts.iter().any(is_left) {
                return Some(k);
            }
            if clashing.cut_short {
                break;
            }
        }
        None
    }

    fn try_lookahead(&self, k: usize) -> Option<Clashing> {
        let task = Task { k, budget: SETTING_BUDGET, ..self.analysis.task };
        self.decide(self.analysis, task, |tables| {
            let sides = tables.conflicts(task.sets).into_iter().flat_map(|conflict| conflict.sides).collect();
            Some(Clashing { sides, cut_short: tables.cut_short().is_some() })
        })
    }

    /// Advises the bottom-up engine, if it takes the whole spec with a lookahead of less than `below`.
    pub fn engine_advice(&self, below: Option<usize>) -> Option<Fix> {
        let k = self.bottom_up.get_or_init(|| self.try_bottom_up());
        let k = k.filter(|&k| below.is_none_or(|below| k < below))?;
        let engine = self.directives().bottom_up();
        let more = (k > self.analysis.task.k).then(|| self.directives().lookahead(k).edit);
        let and = if more.is_some() { format!(" and `%lookahead {k};`") } else { String::new() };
        let title = format!("{}{and}, with which the spec has no conflict", engine.wording);
        Some(Fix { title, edits: [engine.edit].into_iter().chain(more).collect() })
    }

    /// Gives `judge` the spec under the bottom-up engine, if that engine takes its cycles.
    pub fn under_bottom_up<T>(&self, judge: impl FnOnce(&Analysis) -> Option<T>) -> Option<T> {
        if self.analysis.grammar.engine == Engine::Lr {
            return None;
        }
        let edits = Edits::from_iter([self.directives().bottom_up().edit]);
        self.edited_under(Engine::Lr, &edits, |new| {
            cycles(new.task.sets, Engine::Lr).is_empty().then(|| judge(new))?
        })
    }

    /// The lookahead that the bottom-up engine needs.
    fn try_bottom_up(&self) -> Option<usize> {
        self.under_bottom_up(|new| {
            for k in (new.task.k..=MOST_LOOKAHEAD).take(1 + MORE_WITH_ENGINE) {
                let task = Task { k, budget: SETTING_BUDGET, ..new.task };
                let is_free = |tables: Tables| {
                    tables.cut_short().is_none().then(|| tables.conflicts(task.sets).is_empty())
                };
                if self.decide(new, task, is_free)? {
                    return Some(k);
                }
            }
            None
        })
    }
}

impl Faults {
    /// `reports` are those of reading the spec.
    fn of(analysis: &Analysis, reports: &[Diagnostic]) -> Self {
        let sets = analysis.task.sets;
        Faults {
            errors: reports.iter().filter(|report| report.is_error()).count(),
            ambiguities: analysis.automata.ambiguities.iter().filter(|found| sets.in_use[found.rule]).count(),
            cycles: cycles(sets, analysis.grammar.engine).len(),
        }
    }
}
