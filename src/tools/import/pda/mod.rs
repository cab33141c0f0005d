//! A pushdown translator's table, by Lewis and Stearns' theorems 3 and 5.
//!
//! `machine` resolves the table, `runs` finds the grammar of its accepted runs, and `write` names the rules.

mod generated;
mod machine;
mod runs;
mod syntax;
#[cfg(test)]
mod tests;
mod write;

use std::collections::BTreeSet;

use super::draft::Draft;
use super::files::{FileId, Files, Stop, syntax_error};
use crate::base::diagnostic::{Code, Diagnostic};
use machine::{Machine, MoveId};
use runs::{MAX_ALTERNATIVES, NoRuns, Runs};
use syntax::Input;
use write::Kind;

const MOST_REPORTS: usize = 100;

pub fn read(files: &mut Files, start: Option<&str>) -> Result<Draft, Stop> {
    let [file] = files.ids()[..] else {
        return Err(Stop::Trouble("a machine's table is one file".to_owned()));
    };
    if start.is_some() {
        return Err(Stop::Trouble("`--start` does not apply to a table, which has its `%start`".to_owned()));
    }
    let machine = parse(files, file)?;
    let runs = Runs::of(&machine).map_err(|cause| files.refuse(file, no_runs(&machine, cause)))?;
    let used: BTreeSet<MoveId> =
        runs.rules.iter().flat_map(|rule| &rule.1).filter_map(|way| way.first).collect();
    for id in machine.moves.ids().filter(|id| !used.contains(id)).take(MOST_REPORTS) {
        files.report(file, unused(&machine, id));
    }
    let choice = machine.first_choice(used.iter().copied());
    if let Some([one, other]) = choice {
        let warning = Diagnostic::new(Code::Ambiguous, "the machine is not deterministic")
            .label(machine.places[other], "it can make this move")
            .label(machine.places[one], "where it can also make this one")
            .note("`rdtgen run --all` gives all its translations; other commands may refuse the spec");
        files.report(file, warning);
    }
    let kind = choice.map_or(Kind::Deterministic, |_| Kind::Nondeterministic);
    Ok(write::draft(&files.get(file).source, &machine, &runs, &used, kind))
}

fn parse(files: &mut Files, file: FileId) -> Result<Machine, Stop> {
    let text = &files.get(file).source.text;
    let machine = match generated::parse(text) {
        Ok(lines) => Machine::new(text, lines.into_iter().flatten()),
        Err(error) => {
            let line = text[..error.span().start].rsplit('\n').next().unwrap_or_default().trim_start();
            let help = match line.starts_with('%')
                || line.is_empty() && text[error.span().start..].starts_with('%')
            {
                true => "the directives are written as in `%start q Z` and `%accept p, q Z, r EMPTY`",
                false => {
                    "a move has a state, an input, a top, `->`, a state, what it pushes and its output, \
                          as in `p 'a' Z -> q A Z [text]`"
                }
            };
            Err(vec![syntax_error(error.span(), error.message(), error.expected()).help(help)])
        }
    };
    machine.map_err(|errors| {
        errors.into_iter().take(MOST_REPORTS).for_each(|error| files.report(file, error));
        Stop::Reported
    })
}

fn no_runs(machine: &Machine, cause: NoRuns) -> Diagnostic {
    match cause {
        NoRuns::NoneAccepted => Diagnostic::new(Code::Unproductive, "the machine accepts no input")
            .label(machine.start_place, "no run leads from here to what `%accept` names"),
        NoRuns::TooLarge => Diagnostic::new(Code::Limit, "the grammar of this machine is too large")
            .label(machine.start_place, "in the machine that starts here")
            .note(format!(
                "a spec may get {MAX_ALTERNATIVES} alternatives, and the search for them is bounded"
            ))
            .help("a push costs the square of the number of states in which its symbols can be popped"),
    }
}

fn unused(machine: &Machine, id: MoveId) -> Diagnostic {
    let step = &machine.moves[id];
    let warning = Diagnostic::new(Code::UnusedRule, "no accepted run makes this move")
        .label(machine.places[id], "it is left out");
    match !matches!(step.input, Input::Text(_)) && machine.accepts(step.from, step.top) {
        true => {
            warning.note("at the end of the input the machine stops as soon as it accepts, as it does here")
        }
        false => warning,
    }
}
