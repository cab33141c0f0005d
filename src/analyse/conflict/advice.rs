//! What would settle a group of conflicts. A text is proposed only if the group is gone with it.

use std::collections::{BTreeSet, HashSet};

use super::analysis::{Analysis, Link};
use super::causes::Group;
use super::counterexample::{self, FULL_EFFORT};
use super::explorer::Explorer;
use super::model::{Conflict, Side, Tables};
use super::places::place;
use super::preference::{self, Change, alternative_of, greedy};
use super::trials::Trials;
use super::wording::quoted_input;
use super::{levels, operators};
use crate::analyse::automaton::{Edge, Symbol};
use crate::base::diagnostic::{Edit, Edits, Fix};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{Engine, RuleId, quote_name};

/// More changes than this at once are no cure for one mistake.
const MOST_CHANGES: usize = 4;
/// For the search for an input that one proposed `%prefer` loses.
const LOSS_EFFORT: usize = FULL_EFFORT / 20;

/// Whether the input that shows a conflict has two readings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ambiguous {
    Certainly,
    Perhaps,
    No,
}

pub enum Cure {
    Checked(Fix),
    /// Words alone, with no text to write.
    Hint(String),
}

/// What a conflict is known by before and after an edit.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Trace {
    /// An item that competes, by where it begins in the text as the user wrote it.
    Item(Option<usize>),
    /// The names of rules whose ends compete.
    Ends(Vec<String>),
}

pub struct Adviser<'e, 'a> {
    explorer: &'e Explorer<'a>,
    trials: Trials<'a>,
    /// One such trial serves all reports, so those of edits must not use up its budget.
    trials_of_settings: Trials<'a>,
    /// Those of all conflicts of the spec.
    traces: HashSet<Trace>,
}

impl<'e, 'a> Adviser<'e, 'a> {
    pub fn new(explorer: &'e Explorer<'a>, tables: Tables) -> Self {
        let conflicts = tables.conflicts(explorer.sets);
        let traces = traces_of_all(explorer.analysis, &conflicts);
        let [trials, trials_of_settings] = [explorer.analysis; 2].map(Trials::new);
        Adviser { explorer, trials, trials_of_settings, traces }
    }

    /// The directives that settle the group.
    pub fn settings(&self, group: &Group, may_look_further: bool) -> Vec<Cure> {
        let k =
            may_look_further.then(|| self.trials_of_settings.lookahead_settling(&group.conflicts)).flatten();
        let lookahead = k.map(|k| self.trials.directives().lookahead(k)).map(|setting| Fix {
            title: format!("{}, which settles this", setting.wording),
            edits: Edits::from_iter([setting.edit]),
        });
        lookahead.into_iter().chain(self.trials_of_settings.engine_advice(k)).map(Cure::Checked).into_list()
    }

    /// For a rule whose operators lack levels.
    pub fn precedence(&self, rule: RuleId, group: &Group) -> Cure {
        let name = &self.explorer.grammar.rules[rule].name;
        let is_cured = |fix: &Fix| {
            let judge = |new: &Analysis, tables: Tables| {
                let explorer = Explorer::new(new);
                let lacking = tables.conflicts(new.task.sets).into_iter();
                let mut lacking =
                    lacking.filter_map(|conflict| operators::operator_rule(&explorer, &conflict));
                lacking.all(|rule| new.grammar.rules[rule].name != *name).then_some(())
            };
            self.decided(&fix.edits, judge).is_some()
        };
        let lacking = operators::lacking_levels(self.explorer, rule, &group.conflicts);
        let mut proposals = levels::declarations(self.explorer, self.trials.directives(), rule, &lacking);
        proposals.dedup();
        proposals.into_iter().find(is_cured).map_or_else(
            || Cure::Hint("give each of these alternatives a level of precedence".to_owned()),
            Cure::Checked,
        )
    }

    /// Changes to the rules. `chain` has the calls by which the token gets into Follow.
    pub fn rewrites(&self, group: &Group, chain: &[Link], ambiguous: Ambiguous) -> Vec<Cure> {
        let (explorer, conflict) = (self.explorer, &group.conflicts[0]);
        if action(explorer, conflict).is_some() {
            let hint = "move the action behind the token that decides, or make it an output or a value, which can wait";
            return vec![Cure::Hint(hint.to_owned())];
        }
        if let Some(hint) = operators::inner_operand(explorer, conflict) {
            return vec![Cure::Hint(hint)];
        }
        if let Some(apart) = levels::Apart::find(explorer, conflict, chain) {
            let fix = apart.joined(explorer, self.trials.directives());
            return match fix.filter(|fix| self.cures(group, &fix.edits, |_, _| ()).is_some()) {
                Some(fix) => vec![Cure::Checked(fix)],
                None => {
                    let hint = Cure::Hint(apart.hint(explorer));
                    [hint].into_iter().chain(self.preference(group, ambiguous)).into_list()
                }
            };
        }
        if let Some(cures) = self.open_end(group, chain) {
            return cures;
        }
        self.preference(group, ambiguous)
            .into_iter()
            .chain([Cure::Hint(self.hint(conflict, ambiguous))])
            .into_list()
    }

    fn hint(&self, conflict: &Conflict, ambiguous: Ambiguous) -> String {
        let (explorer, analysis) = (self.explorer, self.explorer.analysis);
        let token = analysis.token_name(conflict.token());
        let [first, last] = conflict.first_and_last();
        let repetition = greedy(explorer, conflict).map(|around| around.opened);
        match (conflict.leaving_side(explorer.sets), repetition) {
            (_, None) if ambiguous == Ambiguous::Certainly => {
                "make the alternatives match different inputs".to_owned()
            }
            (Some(_), _) if first.edge(explorer.network).is_none() => {
                let [one, other] = [first, last].map(|side| analysis.rule_name(analysis.rule_of(side.state)));
                let (what, them) =
                    if one == other { (one, "it") } else { (format!("{one} and {other}"), "them") };
                format!(
                    "write out {what} in the rules that use {them}, so that the choice can wait for later tokens"
                )
            }
            (Some(side), _) => format!(
                "change the rules so that {token} cannot follow {} there, for example with a closing token",
                analysis.rule_name(analysis.rule_of(side.state))
            ),
            (None, Some(Some(repetition))) => format!(
                "change the rule so that what follows `{}` cannot begin with {token}",
                analysis.text(repetition.whole.span)
            ),
            (None, _) if explorer.grammar.engine == Engine::Ll => {
                "factor out the common beginning: alternatives written out in one rule may start alike"
                    .to_owned()
            }
            (None, _) => "change the rules so that an earlier token tells these apart".to_owned(),
        }
    }

    /// A `%prefer` more or less, with what it costs.
    fn preference(&self, group: &Group, ambiguous: Ambiguous) -> Option<Cure> {
        let (explorer, analysis, conflict) = (self.explorer, self.explorer.analysis, &group.conflicts[0]);
        let is_greedy = greedy(explorer, conflict).is_some();
        if ambiguous == Ambiguous::No || !(is_greedy || ambiguous == Ambiguous::Certainly) {
            return None;
        }
        let in_order = |conflict: &Conflict| {
            let mut alternatives =
                conflict.sides.iter().filter_map(|&side| alternative_of(explorer, side)).into_list();
            alternatives.order_by_key(|alternative| alternative.span);
            alternatives
        };
        let promoted = |conflict: &Conflict| match greedy(explorer, conflict) {
            Some(around) => Change::going_on(&around),
            None => Change::preferring(in_order(conflict).first()?),
        };
        let demoted = |conflict: &Conflict| {
            let later = in_order(conflict).into_iter().skip(1);
            later.filter_map(|alternative| Change::not_preferring(analysis, alternative)).into_list()
        };
        let for_one = |conflict| promoted(conflict).map_or_else(|| demoted(conflict), |change| vec![change]);
        let for_all: BTreeSet<Change> = group.conflicts.iter().flat_map(for_one).into_set();
        let mut proposals = vec![for_one(conflict), for_all.into_list()];
        proposals.extend(Change::outranking(explorer, conflict).map(|change| vec![change]));
        proposals.dedup();
        proposals
            .retain(|changes| (1..=MOST_CHANGES).contains(&changes.len()) && preference::are_apart(changes));
        let (changes, edits, lost) = proposals.into_iter().find_map(|changes| {
            let edits = preference::edits(&changes);
            let lost =
                self.cures(group, &edits, |new, tables| self.lost_input(group, &edits, new, tables))?;
            Some((changes, edits, lost))
        })?;
        let aim = match is_greedy {
            true => {
                format!("to read {} there whenever it can be read", analysis.token_name(conflict.token()))
            }
            false => "to let the first of them win".to_owned(),
        };
        let mut title = format!("{aim}, {}", preference::wording(analysis, &changes));
        let directives = self.trials.directives();
        let offence =
            group.conflicts.iter().find_map(|conflict| levels::offence(explorer, directives, conflict));
        title.extend(offence.map(|offence| format!("; against the declared levels, {offence}")));
        match lost {
            Some(input) => title += &format!("; the parser then refuses {}", quoted_input(&input)),
            None if ambiguous == Ambiguous::Perhaps => {
                title += "; input that needs the other way may then be refused"
            }
            None => {}
        }
        Some(Cure::Checked(Fix { title, edits }))
    }

    /// An input that the edited spec loses where the group's conflicts were.
    fn lost_input(&self, group: &Group, edits: &Edits, new: &Analysis, tables: Tables) -> Option<String> {
        let own = traces_of_all(self.explorer.analysis, &group.conflicts);
        let mut settled = tables.settled(new.task.sets);
        settled.retain(|each| {
            traces(new, &[each.winner, each.loser], edits).iter().any(|trace| own.contains(trace))
        });
        self.trials.spend(LOSS_EFFORT / 4);
        let explorer = Explorer::new(new);
        let lost = counterexample::find(&explorer, tables, settled, LOSS_EFFORT).next();
        lost.map(|lost| lost.text)
    }

    /// For conflicts at many levels that come from one call at the end of an inner rule. `%prefer` would be
    /// needed at each of them.
    fn open_end(&self, group: &Group, chain: &[Link]) -> Option<Vec<Cure>> {
        let (explorer, analysis) = (self.explorer, self.explorer.analysis);
        let rule = |conflict: &Conflict| analysis.rule_of(conflict.sides[0].state);
        group.conflicts.iter().find(|other| rule(other) != rule(&group.conflicts[0]))?;
        let &(from, call) = chain.split_last()?.1.iter().find(|&&link| explorer.calls_outward(link))?;
        let rules = [analysis.rule_of(from), call.callee()?];
        explorer.grammar.rules_that_reach(|rule| rule == rules[0])[rules[1]].then_some(())?;
        let [inner, outer] = rules.map(|rule| analysis.rule_name(rule));
        let hint = format!(
            "nothing shows where the {outer} at the end of {inner} stops: put a closing token after it"
        );
        let tighter = quote_name(&explorer.grammar.rules[rules[0]].name);
        let edits = Edits::from_iter([Edit::replace(place(call), tighter)]);
        let title =
            format!("write {inner} in place of that {outer}; a looser {outer} can then not stand there");
        let fix = (rules[0] != rules[1]).then(|| self.cures(group, &edits, |_, _| ())).flatten();
        Some(
            [Cure::Hint(hint)]
                .into_iter()
                .chain(fix.map(|()| Cure::Checked(Fix { title, edits })))
                .into_list(),
        )
    }

    /// What `inspect` finds in the edited spec, if that has none of the group's conflicts and no new one.
    fn cures<T>(
        &self,
        group: &Group,
        edits: &Edits,
        inspect: impl FnOnce(&Analysis, Tables) -> T,
    ) -> Option<T> {
        let own = traces_of_all(self.explorer.analysis, &group.conflicts);
        let is_anothers = |trace: &Trace| self.traces.contains(trace) && !own.contains(trace);
        self.decided(edits, |new, tables| {
            let left = tables.conflicts(new.task.sets);
            let is_cured =
                left.iter().all(|conflict| traces(new, &conflict.sides, edits).iter().all(is_anothers));
            is_cured.then(|| inspect(new, tables))
        })
    }

    fn decided<T>(&self, edits: &Edits, judge: impl FnOnce(&Analysis, Tables) -> Option<T>) -> Option<T> {
        self.trials.edited(edits, |new| {
            self.trials
                .decide(new, new.task, |tables| tables.cut_short().is_none().then(|| judge(new, tables))?)
        })
    }
}

/// The action symbol that one of the sides runs.
pub fn action<'a>(explorer: &Explorer<'a>, conflict: &Conflict) -> Option<&'a Edge> {
    let mut edges = conflict.sides.iter().filter_map(|side| side.edge(explorer.network));
    edges.find(|edge| matches!(edge.label.symbol, Symbol::Action(_)))
}

/// `edits` have made the text of `analysis` from the user's.
fn traces(analysis: &Analysis, sides: &[Side], edits: &Edits) -> Vec<Trace> {
    let edges = sides.iter().filter_map(|side| side.edge(&analysis.automata.network));
    let places = edges.flat_map(|edge| &edge.places);
    let items: Vec<Trace> = places.map(|place| Trace::Item(edits.origin(place.start))).into_list();
    let name = |side: &Side| analysis.grammar.rules[analysis.rule_of(side.state)].name.clone();
    if items.is_empty() { vec![Trace::Ends(sides.iter().map(name).into_list())] } else { items }
}

fn traces_of_all(analysis: &Analysis, conflicts: &[Conflict]) -> HashSet<Trace> {
    conflicts.iter().flat_map(|conflict| traces(analysis, &conflict.sides, &Edits::default())).collect()
}
