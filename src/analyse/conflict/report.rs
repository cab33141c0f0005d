//! Writes the report of one group of disputes.

use std::collections::BTreeSet;

use super::advice::{self, Ambiguous};
use super::causes::Group;
use super::dispute::{Dispute, Side};
use super::explorer::Explorer;
use super::places::{Surroundings, end_of_rule, place};
use super::sentences::{LONGEST_EXAMPLE, Pending};
use super::trail::{Track, Trail, Upcoming};
use super::trials::Trials;
use super::wording::{count_of_tokens, list};
use super::{Analysis, Link, operators};
use crate::analyse::automaton::{Edge, Symbol};
use crate::analyse::lookahead::Undecided;
use crate::analyse::sets::Cycle;
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::read::grammar::{Engine, TokenId, TokenSet};

const MOST_SIDES: usize = 4;
/// Of a longer chain into Follow, only the calls that are likely to be the mistake are shown.
const LONGEST_CHAIN: usize = 3;
/// What one search of the general parser for an ambiguity costs.
const AMBIGUITY_EFFORT: usize = 400_000;

pub struct Reporter<'e, 'a> {
    explorer: &'e Explorer<'a>,
    analysis: &'a Analysis<'a>,
    /// The depth at which the search for lookahead had to stop.
    cut_short: Option<usize>,
    /// No setting can be tried on a grammar with cycles.
    trials: Option<Trials<'a>>,
}

impl<'e, 'a> Reporter<'e, 'a> {
    pub fn new(explorer: &'e Explorer<'a>, cut_short: Option<usize>, cycles: &[Cycle]) -> Self {
        let analysis = explorer.analysis;
        Reporter { explorer, analysis, cut_short, trials: cycles.is_empty().then(|| Trials::new(analysis)) }
    }

    pub fn report(&self, group: &Group) -> Diagnostic {
        let dispute = &group.disputes[0];
        if let (Undecided::PreferenceMustWait, Some(depth)) = (dispute.reason, self.cut_short) {
            return self.out_of_budget(group, depth);
        }
        let trail = self.trail(dispute);
        let mut report = Diagnostic::new(Code::Conflict, self.headline(group));
        if let Some(rule) = group.operators_of {
            report = operators::explain(self.explorer, rule, group, report);
            self.add_example(&mut report, dispute, trail.as_ref());
            return report;
        }
        let chain = self.chain(dispute, trail.as_ref());
        report = self.with_sides(report, dispute);
        let mut ambiguous = self.add_example(&mut report, dispute, trail.as_ref());
        report = self.with_follow(report, &chain, dispute.token());
        if advice::action(self.explorer, dispute).is_some() {
            report =
                report.note("an action symbol runs at its place: unlike an output, it cannot be held back");
        }
        report.notes.extend(self.others(group));
        let mut cures = Vec::new();
        if ambiguous != Ambiguous::Certainly {
            cures = self.settings(group);
            ambiguous = if cures.is_empty() { Ambiguous::Perhaps } else { Ambiguous::No };
            if let Some(depth) = self.cut_short {
                report.code = Code::Limit;
                report.notes.push(self.stopped_at(depth));
            }
        }
        let particular = operators::inner_operand(self.explorer, dispute)
            .or_else(|| operators::apart_from_operands(self.explorer, dispute))
            .or_else(|| advice::open_end(self.explorer, group, &chain));
        match particular {
            Some(cure) => cures.push(cure),
            None => cures.extend(advice::rewrites(self.explorer, dispute, ambiguous)),
        }
        report.help.extend(
            cures.into_iter().enumerate().map(|(at, cure)| if at == 0 { cure } else { format!("or {cure}") }),
        );
        report
    }

    fn out_of_budget(&self, group: &Group, depth: usize) -> Diagnostic {
        let mut report = self
            .with_sides(Diagnostic::new(Code::Limit, self.headline(group)), &group.disputes[0])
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

    /// Adds an input that comes to the dispute, and one with two readings if a short search finds it.
    fn add_example(&self, report: &mut Diagnostic, dispute: &Dispute, trail: Option<&Trail>) -> Ambiguous {
        let Some(trail) = trail else { return Ambiguous::Perhaps };
        let Some(read) = self.explorer.shortest_sentence(trail.symbols.iter().copied().map(Pending::Symbol))
        else {
            report.notes.push(format!("every input that comes here has over {LONGEST_EXAMPLE} tokens"));
            return Ambiguous::Perhaps;
        };
        report.example = Some(self.explorer.input(&[&read, dispute.lookahead].concat()).text);
        report.notes.push(self.moment(dispute, &read));
        let Some(readings) = self.two_readings(dispute, trail, &read) else { return Ambiguous::Perhaps };
        report.notes.push(readings);
        Ambiguous::Certainly
    }

    fn headline(&self, group: &Group) -> String {
        let Reporter { analysis, explorer, .. } = self;
        let dispute = &group.disputes[0];
        let [first, last] = dispute.first_and_last();
        let [rule, ending] = [first, last].map(|side| analysis.rule_name(analysis.rule_of(side.state)));
        if group.operators_of.is_some() {
            return format!("rule {rule} does not say how its operators group");
        }
        let mut tokens = TokenSet::default();
        let alike = group.disputes.iter().filter(|other| other.sides == dispute.sides);
        alike.for_each(|other| tokens.add_all(other.tokens));
        // A soft keyword goes without saying beside the token that it counts as.
        let is_implied = |token| analysis.task.soft.get(&token).is_some_and(|&name| tokens.contains(name));
        let next = list(
            tokens.iter().filter(|&token| !is_implied(token)).map(|token| analysis.token_name(token)),
            "or",
        );
        let reads = [first, last].map(|side| side.edge(explorer.network).is_some());
        match (analysis.grammar.engine, reads) {
            _ if advice::action(explorer, dispute).is_some() => {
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

    fn trail(&self, dispute: &Dispute) -> Option<Trail<'a>> {
        let last = dispute.first_and_last()[1];
        // The sides of a bottom-up dispute share their input, but each may stand in calls of its own.
        let sides = match self.analysis.grammar.engine {
            Engine::Ll => &dispute.sides[..],
            Engine::Lr => &[last],
        };
        Upcoming::new(self.explorer, dispute.lookahead)?.trail(dispute.track, last.state, sides)
    }

    fn with_sides(&self, mut report: Diagnostic, dispute: &Dispute) -> Diagnostic {
        let Reporter { analysis, explorer, .. } = *self;
        let [first, last] = dispute.first_and_last();
        let shown = dispute.sides[..dispute.sides.len() - 1].iter().take(MOST_SIDES - 1).chain([&last]);
        let mut labels: Vec<(bool, Span, String)> = Vec::new();
        let mut origins = Vec::new();
        for &side in shown {
            let Some(edge) = side.edge(explorer.network) else {
                let (span, text) = self.ending(side, first);
                labels.push((true, span, text));
                continue;
            };
            labels.push((false, place(edge), self.going_on(side, edge, dispute.token())));
            let origin = edge.callee().zip(explorer.origin(edge, dispute.token()));
            origins.extend(origin.map(|(callee, origin)| (place(origin), analysis.rule_name(callee))));
        }
        labels.sort();
        for (at, (_, span, text)) in labels.into_iter().enumerate() {
            report = report.label(span, if at == 0 { text } else { format!("or {text}") });
        }
        if let (Some(skipped), Some(_)) = (advice::greedy(explorer, dispute), last.edge(explorer.network))
            && let Some(repetition) = skipped.opened
        {
            report = report.label(repetition.mark(), format!("this can {}", repetition.way_out()));
        }
        for (span, callee) in origins {
            if report.labels.iter().all(|label| label.span != span) {
                report = report.label(span, format!("{callee} can begin here"));
            }
        }
        report
    }

    fn going_on(&self, side: Side, edge: &Edge, token: TokenId) -> String {
        let name = self.analysis.token_name(token);
        match edge.label.symbol {
            Symbol::Token(_) => format!("{name} can be read here"),
            Symbol::Action(_) => format!("this action can run before {name}"),
            Symbol::Guard(_) => format!("this guard can be asked before {name}"),
            Symbol::Rule(callee, _) if self.explorer.begins_with(edge, token) => {
                format!("{name} can begin {}", self.analysis.rule_name(callee))
            }
            Symbol::Rule(callee, _) => {
                let callee = self.analysis.rule_name(callee);
                match self.explorer.reader_after(edge, token) {
                    Some(_) => format!("{callee} can match nothing, with {name} after it"),
                    None => {
                        let rule = self.analysis.rule_name(self.analysis.rule_of(side.state));
                        format!("{callee} can match nothing, and {rule} end")
                    }
                }
            }
        }
    }

    fn ending(&self, side: Side, rival: Side) -> (Span, String) {
        let Explorer { grammar, network, .. } = *self.explorer;
        let rule = self.analysis.rule_of(side.state);
        let name = self.analysis.rule_name(rule);
        let rival = rival.edge(network).filter(|_| rival.state == side.state).map(place);
        match rival.and_then(|rival| Surroundings::of(&grammar.rules[rule], rival).opened) {
            Some(opened) => (opened.mark(), format!("this can {}, and {name} end", opened.way_out())),
            None => (end_of_rule(grammar, network, side.state, rival), format!("{name} can end with this")),
        }
    }

    /// The calls by which the token gets into Follow, the innermost first: those of the example if there is one.
    fn chain(&self, dispute: &Dispute, trail: Option<&Trail<'a>>) -> Vec<Link<'a>> {
        let Reporter { analysis, explorer, .. } = *self;
        let Some(side) = dispute.leaving_side(explorer.sets) else { return Vec::new() };
        let is_source = |(_, call): &Link| explorer.reader_after(call, dispute.token()).is_some();
        let chain = match trail {
            Some(Trail { calls, .. }) => calls
                .iter()
                .rposition(is_source)
                .map(|source| calls[source..].iter().rev().copied().collect()),
            None => explorer.follow_chain(analysis.rule_of(side.state), dispute.token()),
        };
        chain.unwrap_or_default()
    }

    fn with_follow(&self, mut report: Diagnostic, chain: &[Link], token: TokenId) -> Diagnostic {
        let Reporter { analysis, explorer, .. } = *self;
        let Some((&(_, source), inner)) = chain.split_last() else { return report };
        let Some(rule) = chain[0].1.callee() else { return report };
        let name = analysis.token_name(token);
        let callee = |call: &Edge| analysis.rule_name(call.callee().unwrap_or(rule));
        let shown =
            inner.iter().filter(|&&link| inner.len() <= LONGEST_CHAIN || explorer.calls_outward(link));
        for &(from, call) in shown.take(LONGEST_CHAIN) {
            let caller = analysis.rule_name(analysis.rule_of(from));
            let text =
                format!("{caller} can end with this {}, so what follows {caller} follows it", callee(call));
            report = report.label(place(call), text);
        }
        let text = format!("{name} can follow this {}", callee(source));
        let follow = format!("Follow({})", explorer.grammar.rules[rule].name);
        report =
            report.label(self.place_before(source, token), format!("{text}, which puts it into {follow}"));
        if inner.len() > LONGEST_CHAIN {
            let through = inner.iter().map(|&(from, _)| analysis.rule_name(analysis.rule_of(from)));
            report = report.note(format!(
                "{} can be the last thing in {}",
                analysis.rule_name(rule),
                list(through, "and")
            ));
        }
        report
    }

    /// Of the places of `call`, the one that `token` follows most closely.
    fn place_before(&self, call: &Edge, token: TokenId) -> Span {
        let reader = self.explorer.reader_after(call, token).map(place).unwrap_or_default();
        call.places.iter().copied().rfind(|at| at.end <= reader.start).unwrap_or(place(call))
    }

    /// Says where in the example the parser must choose.
    fn moment(&self, dispute: &Dispute, read: &[TokenId]) -> String {
        let names: Vec<String> =
            dispute.lookahead.iter().map(|&token| self.analysis.token_name(token)).collect();
        let when = match read {
            [] => "at the start".to_owned(),
            _ => format!("after `{}`", self.explorer.input(read).text),
        };
        format!("the parser must choose {when}, and sees only {}", names.join(" then "))
    }

    fn two_readings(&self, dispute: &Dispute, trail: &Trail, read: &[TokenId]) -> Option<String> {
        let explorer = self.explorer;
        explorer.afford(AMBIGUITY_EFFORT)?;
        let seen = dispute.lookahead.strip_suffix(&[TokenId::END]).unwrap_or(dispute.lookahead);
        let sentence = explorer.parser().find_ambiguity(trail.start, &[read, seen].concat())?;
        // The general parser also finds ambiguities that lie elsewhere, or that precedence has settled.
        let rest = [&sentence[read.len()..], &[TokenId::END]].concat();
        let upcoming = Upcoming::new(explorer, &rest)?;
        for side in dispute.first_and_last() {
            upcoming.trail(Track::Along(&trail.symbols), side.state, &[side])?;
        }
        let input = explorer.input(&sentence);
        let [one, other] = explorer.parser().readings(trail.start, &input.text, &input.words)?;
        let shown =
            if input.text.is_empty() { "the empty input".to_owned() } else { format!("`{}`", input.text) };
        Some(format!(
            "the spec is ambiguous, so no lookahead can help: {shown} has two readings\n  {one}\n  {other}"
        ))
    }

    /// Names the rules with further conflicts of the same cause.
    fn others(&self, group: &Group) -> Option<String> {
        let first = &group.disputes[0];
        let others = group.disputes.iter().filter(|other| other.sides != first.sides);
        let rules: BTreeSet<_> = others.map(|other| self.analysis.rule_of(other.sides[0].state)).collect();
        let names = list(rules.iter().map(|&rule| self.analysis.rule_name(rule)), "and");
        (!rules.is_empty()).then(|| format!("the same cause brings further conflicts in {names}"))
    }

    /// The directives that have been checked to settle the group.
    fn settings(&self, group: &Group) -> Vec<String> {
        let Some(trials) = &self.trials else { return Vec::new() };
        let verb = if self.analysis.task.k == 1 { "add" } else { "change to" };
        let k = self.cut_short.is_none().then(|| trials.lookahead_settling(group)).flatten();
        let lookahead = k.map(|k| format!("{verb} `%lookahead {k};`, which settles this"));
        lookahead.into_iter().chain(trials.engine_advice(k)).collect()
    }
}
