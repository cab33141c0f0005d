//! Writes the report of one group of conflicts.

use std::collections::BTreeSet;

use super::advice::{self, Adviser, Ambiguous, Cure};
use super::analysis::{Analysis, Link};
use super::causes::Group;
use super::explorer::Explorer;
use super::labels::{moment, with_follow, with_sides};
use super::model::{Conflict, Route, Side, Tables};
use super::operators;
use super::prefix::{Prefix, Upcoming};
use super::sentences::{LONGEST_EXAMPLE, Pending};
use super::wording::{count_of_tokens, list, quoted_input};
use crate::analyse::automaton::Symbol;
use crate::analyse::general::{Next, Passage};
use crate::analyse::lookahead::Undecided;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::order::Gather;
use crate::read::grammar::{Engine, TokenId, TokenSet};

const MOST_OPERATORS: usize = 8;
/// What one search of the general parser for an ambiguity costs.
const AMBIGUITY_EFFORT: usize = 400_000;

pub struct Reporter<'e, 'a> {
    explorer: &'e Explorer<'a>,
    analysis: &'a Analysis<'a>,
    /// The depth at which the search for lookahead had to stop.
    cut_short: Option<usize>,
    adviser: Adviser<'e, 'a>,
}

impl<'e, 'a> Reporter<'e, 'a> {
    pub fn new(explorer: &'e Explorer<'a>, tables: Tables) -> Self {
        let adviser = Adviser::new(explorer, tables);
        Reporter { explorer, analysis: explorer.analysis, cut_short: tables.cut_short(), adviser }
    }

    pub fn report(&self, group: &Group) -> Diagnostic {
        let conflict = &group.conflicts[0];
        if let (Undecided::PreferenceMustWait, Some(depth)) = (conflict.reason, self.cut_short) {
            return self.out_of_budget(group, depth);
        }
        let prefix = self.prefix(conflict);
        let mut report = Diagnostic::new(Code::Conflict, self.headline(group));
        if let Some(rule) = group.operators_of {
            for lacking in
                operators::lacking_levels(self.explorer, rule, &group.conflicts).iter().take(MOST_OPERATORS)
            {
                report = report.label(lacking.span, "this has no precedence");
            }
            self.add_example(&mut report, conflict, prefix.as_ref());
            return with_cures(report, vec![self.adviser.precedence(rule, group)]);
        }
        let chain = self.chain(conflict, prefix.as_ref());
        report = with_sides(self.explorer, report, conflict);
        let mut ambiguous = self.add_example(&mut report, conflict, prefix.as_ref());
        report = with_follow(self.explorer, report, &chain, conflict.token());
        if advice::action(self.explorer, conflict).is_some() {
            report =
                report.note("an action symbol runs at its place: unlike an output, it cannot be held back");
        }
        let network = self.explorer.network;
        if conflict.sides.iter().all(|side| network.states[side.state].rank(side.way).touched > 0) {
            report = report.note("each of these stands under as many `%prefer`s as the other, so none wins");
        }
        report.notes.extend(self.others(group));
        let mut cures = Vec::new();
        if ambiguous != Ambiguous::Certainly {
            cures = self.adviser.settings(group, self.cut_short.is_none());
            ambiguous = if cures.is_empty() { Ambiguous::Perhaps } else { Ambiguous::No };
            if let Some(depth) = self.cut_short {
                report.code = Code::Limit;
                report.notes.push(self.stopped_at(depth));
            }
        }
        cures.extend(self.adviser.rewrites(group, &chain, ambiguous));
        with_cures(report, cures)
    }

    fn out_of_budget(&self, group: &Group, depth: usize) -> Diagnostic {
        let mut report = with_sides(
            self.explorer,
            Diagnostic::new(Code::Limit, self.headline(group)),
            &group.conflicts[0],
        )
        .note(self.stopped_at(depth))
        .note("`%prefer` and `%soft` settle only what all the lookahead allowed does not");
        report.notes.extend(self.others(group));
        report.help("allow less lookahead, or change the rules so that an earlier token tells these apart")
    }

    fn stopped_at(&self, depth: usize) -> String {
        format!(
            "`%lookahead {}` allows more, but the search grew too large and stopped at {}",
            self.analysis.task.k,
            count_of_tokens(depth)
        )
    }

    /// Adds an input that comes to the conflict, and one with two readings if a short search finds it.
    fn add_example(
        &self,
        report: &mut Diagnostic,
        conflict: &Conflict,
        prefix: Option<&Prefix>,
    ) -> Ambiguous {
        let Some(prefix) = prefix else { return Ambiguous::Perhaps };
        let Some(read) = self.explorer.shortest_sentence(prefix.symbols.iter().copied().map(Pending::Symbol))
        else {
            report.notes.push(format!("every input that comes here has over {LONGEST_EXAMPLE} tokens"));
            return Ambiguous::Perhaps;
        };
        report.example = Some(self.explorer.input(&[&read, conflict.lookahead].concat()).text);
        report.notes.push(moment(self.explorer, &read, conflict.lookahead));
        let Some(readings) = self.two_readings(conflict, prefix, &read) else { return Ambiguous::Perhaps };
        report.notes.push(readings);
        Ambiguous::Certainly
    }

    fn headline(&self, group: &Group) -> String {
        let Reporter { analysis, explorer, .. } = self;
        let conflict = &group.conflicts[0];
        let [first, last] = conflict.first_and_last();
        let [rule, ending] = [first, last].map(|side| analysis.rule_name(analysis.rule_of(side.state)));
        if group.operators_of.is_some() {
            return format!("rule {rule} does not say how its operators group");
        }
        let mut tokens = TokenSet::default();
        let alike = group.conflicts.iter().filter(|other| other.sides == conflict.sides);
        alike.for_each(|other| tokens.add_all(other.tokens));
        // A soft keyword goes without saying beside the token that it counts as.
        let is_implied = |token| analysis.task.soft.get(&token).is_some_and(|&name| tokens.contains(name));
        let next = list(
            tokens.iter().filter(|&token| !is_implied(token)).map(|token| analysis.token_name(token)),
            "or",
        );
        let reads = [first, last].map(|side| side.edge(explorer.network).is_some());
        match (analysis.grammar.engine, reads) {
            _ if advice::action(explorer, conflict).is_some() => {
                format!("rule {rule} cannot tell whether to run an action when {next} comes next")
            }
            (Engine::Ll, [_, false]) => format!("rule {rule} can go on or end when {next} comes next"),
            (Engine::Ll, _) => format!("rule {rule} has more than one way to go on when {next} comes next"),
            (Engine::Lr, [true, _]) => {
                let choice = if rule == ending {
                    format!("{rule} can go on or end")
                } else {
                    format!("{rule} can go on, or {ending} end,")
                };
                format!("shift/reduce conflict: {choice} when {next} comes next")
            }
            (Engine::Lr, _) if rule == ending => {
                format!("reduce/reduce conflict: {rule} can end in two ways when {next} comes next")
            }
            (Engine::Lr, _) => {
                format!("reduce/reduce conflict: {rule} or {ending} can end when {next} comes next")
            }
        }
    }

    fn prefix(&self, conflict: &Conflict) -> Option<Prefix<'a>> {
        let last = conflict.first_and_last()[1];
        // The sides of a bottom-up conflict share their input, but each may stand in calls of its own.
        let sides = match self.analysis.grammar.engine {
            Engine::Ll => &conflict.sides[..],
            Engine::Lr => &[last],
        };
        Upcoming::new(self.explorer, conflict.lookahead)?.prefix(conflict.route, last.state, sides)
    }

    /// The calls by which the token gets into Follow, the innermost first: those of the example if there is one.
    fn chain(&self, conflict: &Conflict, prefix: Option<&Prefix<'a>>) -> Vec<Link<'a>> {
        let Reporter { analysis, explorer, .. } = *self;
        let Some(side) = conflict.leaving_side(explorer.sets) else { return Vec::new() };
        let is_source = |(_, call): &Link| explorer.reader_after(call, conflict.token()).is_some();
        let chain = match prefix {
            Some(Prefix { calls, .. }) => calls
                .iter()
                .rposition(is_source)
                .map(|source| calls[source..].iter().rev().copied().into_list()),
            None => explorer.follow_chain(analysis.rule_of(side.state), conflict.token()),
        };
        chain.unwrap_or_default()
    }

    fn two_readings(&self, conflict: &Conflict, prefix: &Prefix, read: &[TokenId]) -> Option<String> {
        let explorer = self.explorer;
        explorer.afford(AMBIGUITY_EFFORT)?;
        let seen = conflict.lookahead.strip_suffix(&[TokenId::END]).unwrap_or(conflict.lookahead);
        let sentence = explorer.parser().find_ambiguity(prefix.start, &[read, seen].concat())?;
        // The general parser also finds ambiguities that lie elsewhere, or that precedence has settled.
        let rest = [&sentence[read.len()..], &[TokenId::END]].concat();
        let upcoming = Upcoming::new(explorer, &rest)?;
        let sides = conflict.first_and_last();
        let along = |sides: &[Side]| upcoming.prefix(Route::Along(&prefix.symbols), sides[0].state, sides);
        let shared = (sides[0].state == sides[1].state).then(|| along(&sides)).flatten();
        let passage = |side| match &shared {
            Some(shared) => Some(self.passage(side, shared, read.len())),
            None => Some(self.passage(side, &along(&[side])?, read.len())),
        };
        let passages = [passage(sides[0])?, passage(sides[1])?];
        let input = explorer.input(&sentence);
        let [one, other] = explorer.parser().readings(prefix.start, &input.text, &input.words, &passages)?;
        let shown = quoted_input(&input.text);
        Some(format!(
            "the spec is ambiguous, so no lookahead can help: {shown} has two readings\n  {one}\n  {other}"
        ))
    }

    fn passage(&self, side: Side, prefix: &Prefix, at: usize) -> Passage {
        let next = match side.edge(self.explorer.network).map(|edge| edge.label.symbol) {
            Some(Symbol::Token(_)) => Next::Word,
            Some(Symbol::Rule(callee, _)) => Next::Rule(callee),
            Some(Symbol::Action(_) | Symbol::Guard(_)) => Next::Anything,
            None => Next::End,
        };
        let own = prefix.symbols.iter().rev().take(prefix.own).map(|&symbol| self.explorer.length(symbol));
        Passage { rule: self.analysis.rule_of(side.state), from: at - own.sum::<usize>(), at, next }
    }

    /// Names the rules with further conflicts of the same cause.
    fn others(&self, group: &Group) -> Option<String> {
        let first = &group.conflicts[0];
        let others = group.conflicts.iter().filter(|other| other.sides != first.sides);
        let rules: BTreeSet<_> = others.map(|other| self.analysis.rule_of(other.sides[0].state)).into_set();
        let names = list(rules.iter().map(|&rule| self.analysis.rule_name(rule)), "and");
        (!rules.is_empty()).then(|| format!("the same cause brings further conflicts in {names}"))
    }
}

fn with_cures(report: Diagnostic, cures: Vec<Cure>) -> Diagnostic {
    cures.into_iter().fold(report, |report, cure| {
        let or = if report.help.is_empty() { "" } else { "or " };
        match cure {
            Cure::Checked(fix) => report.fix(format!("{or}{}", fix.title), fix.edits),
            Cure::Hint(hint) => report.help(format!("{or}{hint}")),
        }
    })
}
