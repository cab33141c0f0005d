//! The pipeline: from the text of a spec to its plan, with all that there is to say about it.

use std::rc::Rc;

use crate::analyse::ascent;
use crate::analyse::automaton::{self, Automata};
use crate::analyse::conflict::{self, Analysis, Tables};
use crate::analyse::descent;
use crate::analyse::lookahead::{FULL_BUDGET, Task};
use crate::analyse::scanner::Lexicon;
use crate::analyse::sets::{Sets, cycles};
use crate::base::diagnostic::{Diagnostic, Source};
use crate::base::id::IdVec;
use crate::base::order::Sorting;
use crate::plan::{self, Decided, Plan};
use crate::read::grammar::{self, Engine, FilterId, Grammar, Prediction, Settling};

/// A spec with no errors.
pub struct Translator {
    pub grammar: Grammar,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the commands read it"))]
    pub lexicon: Lexicon,
    pub automata: Automata,
    pub plan: Plan,
    pub filters: IdVec<FilterId, Rc<Translator>>,
    /// What the plan was made from, under the bottom-up engine.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the commands read it"))]
    pub item_sets: ascent::Ascent,
}

/// A stage's result, if there were no errors, and the diagnostics of all stages so far.
pub struct Outcome<T> {
    pub result: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<T> Outcome<T> {
    fn new(
        result: Option<T>,
        mut diagnostics: Vec<Diagnostic>,
        allowed: &[crate::base::diagnostic::Code],
    ) -> Self {
        diagnostics.retain(|diagnostic| diagnostic.is_error() || !allowed.contains(&diagnostic.code));
        diagnostics.order_by_key(|diagnostic| diagnostic.labels.first().map(|label| label.span.start));
        Outcome { result: result.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)), diagnostics }
    }
}

pub fn compile(source: &Source) -> Outcome<Translator> {
    compile_with(source, |_| {})
}

/// `adjust` may change the grammar's options before it is analysed.
pub fn compile_with(source: &Source, adjust: impl FnOnce(&mut Grammar)) -> Outcome<Translator> {
    let (grammar, mut diagnostics) = grammar::read(source);
    let Some(mut grammar) = grammar else { return Outcome::new(None, diagnostics, &[]) };
    adjust(&mut grammar);
    let allowed = grammar.allowed.clone();
    let translator = analyse(source, grammar, &mut diagnostics);
    Outcome::new(translator, diagnostics, &allowed)
}

/// The grammar and its tokens alone, for what works on any context-free spec.
#[cfg(feature = "cli")]
pub fn read(source: &Source) -> Outcome<(Grammar, Lexicon)> {
    let (grammar, mut diagnostics) = grammar::read(source);
    let Some(grammar) = grammar else { return Outcome::new(None, diagnostics, &[]) };
    let (lexicon, more) = Lexicon::compile(&grammar);
    diagnostics.extend(more);
    let allowed = grammar.allowed.clone();
    Outcome::new(lexicon.map(|lexicon| (grammar, lexicon)), diagnostics, &allowed)
}

/// The translators of a spec's own filters.
pub fn filters(source: &Source, grammar: &Grammar) -> Outcome<IdVec<FilterId, Rc<Translator>>> {
    let (mut translators, mut diagnostics) = (Vec::new(), Vec::new());
    for filter in grammar.filters.iter() {
        let mut own = Vec::new();
        let translator = analyse(source, filter.grammar.clone(), &mut own);
        let outcome = Outcome::new(translator, own, &filter.grammar.allowed);
        translators.push(outcome.result.map(Rc::new));
        diagnostics.extend(outcome.diagnostics);
    }
    Outcome { result: translators.into_iter().collect(), diagnostics }
}

fn analyse(source: &Source, grammar: Grammar, diagnostics: &mut Vec<Diagnostic>) -> Option<Translator> {
    let filters = filters(source, &grammar);
    diagnostics.extend(filters.diagnostics);
    let (lexicon, more) = Lexicon::compile(&grammar);
    diagnostics.extend(more);
    let automata = automaton::build(&grammar).map_err(|error| diagnostics.push(error)).ok()?;
    let lexicon = lexicon?;
    let sets = Sets::new(&automata.network, &grammar.starts, grammar.rules_in_use());
    let rivals = lexicon.rivals(&grammar);
    let task = Task {
        sets: &sets,
        soft: lexicon.soft(),
        rivals: &rivals,
        k: grammar.lookahead,
        budget: FULL_BUDGET,
    };
    let analysis = Analysis { source, grammar: &grammar, lexicon: &lexicon, automata: &automata, task };
    let is_predicted = grammar.prediction == Prediction::Any && grammar.engine == Engine::Ll;
    let takes_cycles = is_predicted || grammar.settling == Settling::Yacc;
    let cycles = if takes_cycles { Vec::new() } else { cycles(&sets, grammar.engine) };
    diagnostics.extend(conflict::two_translations(&analysis));
    diagnostics.extend(conflict::cycles(&analysis, &cycles));
    let sound = |diagnostics: &[Diagnostic]| !diagnostics.iter().any(Diagnostic::is_error);
    let mut item_sets = ascent::Ascent::default();
    let plan = match grammar.engine {
        Engine::Ll => {
            let reached =
                if is_predicted { descent::decide_any(task, grammar.lexer) } else { descent::decide(task) };
            diagnostics.extend(conflict::top_down(&analysis, reached.as_ref(), &cycles));
            let reached = reached.filter(|_| sound(diagnostics))?;
            diagnostics.extend(conflict::unused_guards(&analysis, reached.result.choices.iter()));
            if !is_predicted {
                diagnostics.extend(conflict::lost_inputs(&analysis, Tables::TopDown(&reached)));
            }
            plan::build(
                &grammar,
                &automata,
                (&lexicon, &sets),
                Decided::Descent(&reached.result),
                &reached.looks,
            )
        }
        Engine::Lr if !cycles.is_empty() => return None,
        Engine::Lr => {
            let reached = ascent::decide(&grammar, task);
            diagnostics.extend(conflict::bottom_up(&analysis, reached.as_ref()));
            let reached = reached.filter(|_| sound(diagnostics))?;
            diagnostics.extend(conflict::lost_inputs(&analysis, Tables::BottomUp(&reached)));
            item_sets = reached.result;
            diagnostics
                .extend(conflict::unused_guards(&analysis, item_sets.sets.iter().map(|set| &set.choice)));
            diagnostics.extend(conflict::settled_by_default(&analysis, &item_sets));
            diagnostics.extend(conflict::idle_precs(&analysis, &item_sets));
            plan::build(&grammar, &automata, (&lexicon, &sets), Decided::Ascent(&item_sets), &reached.looks)
        }
    };
    let plan = plan.map_err(|error| diagnostics.push(error)).ok()?;
    Some(Translator { grammar, lexicon, automata, plan, filters: filters.result?, item_sets })
}

/// Runs `work` on a stack large enough for a spec that is nested up to the limits.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    const STACK: usize = 512 << 20;
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
