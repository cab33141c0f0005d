//! Decisions as code: a method that finds the next token among those wanted, and a branch on it.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use super::Context;
use super::code::line;
use super::flow::{Branch, Graph, PointId};
use super::names::Namer;
use super::scanning::Scanning;
use crate::analyse::automaton::Way;
use crate::analyse::lookahead::{LookId, Outcome};
use crate::analyse::scanner::EntryId;
use crate::plan::{Act, Action, Decision, DecisionId, Machine, MarkId};
use crate::read::grammar::{Associativity, Level, TokenSet};

/// With more sets of tokens than this, a scan for each would take rustc far too long, and they share one.
const MOST_OWN_SCANS: usize = 120;

pub struct Deciding<'a> {
    context: &'a Context<'a>,
    pub scanning: Scanning<'a>,
    peeks: HashMap<(EntryId, TokenSet, MarkId), String>,
    later_marks: BTreeSet<MarkId>,
    is_large: bool,
    /// The entries that have a scan for all their tokens.
    shared: BTreeSet<EntryId>,
    namer: Namer,
    text: String,
}

/// Which tokens `next` can be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    InAnArm,
    Anywhere,
}

/// Whether the code around a decision has a `floor`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Floors {
    Passed,
    Absent,
}

impl<'a> Deciding<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let plan = context.plan;
        let mut scanning = Scanning::new(context);
        let is_large = plan.marks.len() > MOST_OWN_SCANS;
        if is_large {
            scanning.remember_all();
        }
        let mut seen = BTreeSet::new();
        let mut note = |id: Option<DecisionId>, takes: &dyn Fn(Way) -> bool| {
            let Some(decision) = id.filter(|&id| seen.insert(id)).map(|id| &plan.decisions[id]) else {
                return;
            };
            let wanted = decision.tokens();
            let taking =
                decision.arms.iter().filter(|arm| matches!(arm.outcome, Outcome::Take(way) if takes(way)));
            let taken: TokenSet = taking.flat_map(|arm| arm.tokens.iter()).collect();
            scanning.note_look(decision.entry, &wanted, |token| {
                taken.contains(token) || (decision.default.is_none() && !wanted.contains(token))
            });
        };
        match &plan.machine {
            Machine::TopDown(machine) => {
                machine.functions.iter().flat_map(|function| function.nodes.iter()).for_each(|node| {
                    note(node.decision, &|way| matches!(node.ways[way].act, Act::Take(_)));
                })
            }
            Machine::BottomUp(machine) => machine
                .rows
                .iter()
                .for_each(|row| note(row.decision, &|way| matches!(row.actions[way], Action::Shift(_)))),
        }
        let later_marks = plan.looks.values().map(|&look| plan.decisions[look].mark).collect();
        Deciding {
            context,
            scanning,
            peeks: HashMap::new(),
            later_marks,
            is_large,
            shared: BTreeSet::new(),
            namer: Namer::default(),
            text: String::new(),
        }
    }

    /// The name of a `fn(&mut self, pos: &mut usize) -> Step<Lexeme>` that fails unless one of the
    /// decision's tokens is next.
    pub fn peek(&mut self, decision: &Decision) -> String {
        let wanted = decision.tokens();
        if !self.is_large {
            self.scanning.count_use(decision.entry, &wanted);
        }
        let key = (decision.entry, wanted.clone(), decision.mark);
        if let Some(name) = self.peeks.get(&key) {
            return name.clone();
        }
        let names = &self.context.names;
        let name = self.namer.fresh(&format!("peek_{}", names.of_set(&wanted)));
        let find = if self.is_large {
            self.shared_find(decision.entry)
        } else {
            self.scanning.find(decision.entry, &wanted)
        };
        let is_laid_out = self.context.grammar.indentation.is_some();
        let find = if is_laid_out {
            let _ = write!(
                self.text,
                "fn find_for_{name}(&mut self, mut pos: usize) -> Lexeme {{ {find} next }}"
            );
            format!(
                "*at = self.forget_before(*at); let next = self.laid_out(*at, LAYOUT, Self::find_for_{name}); *at = next.start;"
            )
        } else {
            format!("let mut pos = *at; {find} *at = pos;")
        };
        let mark = decision.mark.0;
        let note = if is_laid_out || self.later_marks.contains(&decision.mark) {
            format!("self.note({mark}, next);")
        } else {
            format!("self.host.marks[{mark}] = pos + 1;")
        };
        let found = if wanted.is_empty() {
            String::new()
        } else {
            format!("if let {} = next.token {{ return Ok(next); }}", names.pattern("", &wanted))
        };
        let _ = write!(
            self.text,
            "#[inline(always)] pub(crate) fn {name}(&mut self, at: &mut usize) -> Step<Lexeme> {{ {find} {found} {note} Err(Stop) }}"
        );
        self.peeks.insert(key, name.clone());
        name
    }

    fn shared_find(&mut self, entry: EntryId) -> String {
        if self.shared.insert(entry) {
            let find = self.scanning.find(entry, &self.context.grammar.tokens.ids().collect());
            let _ = write!(
                self.text,
                "#[inline(never)] fn find_{}(&mut self, mut pos: usize) -> Lexeme {{ {find} next }}",
                entry.0
            );
        }
        format!("let next = self.find_{}(pos); pos = next.start;", entry.0)
    }

    /// Adds a decision to a graph. `way` adds what happens on a way, where `next` is the token; it is
    /// called again for a way that several arms lead to. `default` is where the default way begins.
    pub fn branch(
        &mut self,
        graph: &mut Graph,
        decision: &Decision,
        floors: Floors,
        default: Option<PointId>,
        way: impl FnMut(&mut Graph, Way) -> PointId,
    ) -> PointId {
        let peek = format!("self.{}(&mut pos)", self.peek(decision));
        let otherwise = self.otherwise(graph, decision, floors, default);
        let Some(chosen) = self.among_arms(graph, decision, floors, (otherwise, Next::InAnArm), way) else {
            return graph.add(vec![line(format!("let _ = {peek};"))], Branch::Goto(otherwise));
        };
        if default.is_none() && decision.gated_marks.is_empty() {
            return graph.add(vec![line(format!("let next = {peek}?;"))], Branch::Goto(chosen));
        }
        let condition = format!("let {}(next) = {peek}", self.context.prelude("Ok"));
        graph.add(Vec::new(), Branch::If { condition, then: chosen, otherwise })
    }

    /// The same where the caller has found `next` already, and knows that it is valid.
    pub fn branch_on_next(
        &self,
        graph: &mut Graph,
        decision: &Decision,
        default: Option<PointId>,
        way: impl FnMut(&mut Graph, Way) -> PointId,
    ) -> PointId {
        let otherwise = self.otherwise(graph, decision, Floors::Absent, default);
        let next = if default.is_some() { Next::Anywhere } else { Next::InAnArm };
        self.among_arms(graph, decision, Floors::Absent, (otherwise, next), way).unwrap_or(otherwise)
    }

    /// `None` if there is no arm.
    fn among_arms(
        &self,
        graph: &mut Graph,
        decision: &Decision,
        floors: Floors,
        (otherwise, next): (PointId, Next),
        mut way: impl FnMut(&mut Graph, Way) -> PointId,
    ) -> Option<PointId> {
        let prefix = &self.context.prefix;
        let mut arms: Vec<(String, PointId)> = Vec::new();
        let mut is_total = true;
        for arm in &decision.arms {
            for (chosen, test) in self.outcomes(arm.outcome) {
                if matches!(arm.outcome, Outcome::Look(_)) && Some(chosen) == decision.default {
                    is_total = false;
                    continue;
                }
                let gate = decision.gates.get(&chosen).and_then(|&level| self.gate(level, floors));
                let tests: Vec<String> = gate.into_iter().chain(test).collect();
                is_total &= tests.is_empty();
                let guard =
                    if tests.is_empty() { String::new() } else { format!(" if {}", tests.join(" && ")) };
                arms.push((self.context.names.pattern(prefix, &arm.tokens) + &guard, way(graph, chosen)));
            }
        }
        if !is_total || next == Next::Anywhere {
            let note = (!is_total).then(|| line(format!("self.note({}, next);", decision.mark.0)));
            arms.push(("_".to_owned(), graph.add_bound(note.into_iter().collect(), Branch::Goto(otherwise))));
        }
        arms.last_mut()?.0 = "_".to_owned();
        Some(match arms[..] {
            [(_, only)] => only,
            _ => graph.add_bound(Vec::new(), Branch::Match { on: "next.token".to_owned(), arms }),
        })
    }

    fn otherwise(
        &self,
        graph: &mut Graph,
        decision: &Decision,
        floors: Floors,
        default: Option<PointId>,
    ) -> PointId {
        let failure = format!("return {}({}Stop);", self.context.prelude("Err"), self.context.prefix);
        let last = default.unwrap_or_else(|| graph.add(vec![line(failure)], Branch::End));
        let note = |&(level, mark): &(Level, MarkId)| {
            line(format!(
                "if {} {{ self.note_at({}, pos); }}",
                self.gate(level, floors).unwrap_or_else(|| "true".to_owned()),
                mark.0
            ))
        };
        if decision.gated_marks.is_empty() {
            last
        } else {
            graph.add(decision.gated_marks.iter().map(note).collect(), Branch::Goto(last))
        }
    }

    fn gate(&self, level: Level, floors: Floors) -> Option<String> {
        let high_enough = (floors == Floors::Passed)
            .then(|| if level.0 == 0 { "floor == 0".to_owned() } else { format!("floor <= {}", level.0) });
        let unbarred = (self.context.grammar.levels[level] == Associativity::None)
            .then(|| format!("self.host.barred[{}] != pos", level.0));
        high_enough.into_iter().chain(unbarred).reduce(|one, other| format!("{one} && {other}"))
    }

    /// The ways that an outcome can lead to, each with its test.
    fn outcomes(&self, outcome: Outcome) -> Vec<(Way, Option<String>)> {
        match outcome {
            Outcome::Take(way) => vec![(way, None)],
            Outcome::Guarded(code, way) => {
                let context = if self.context.grammar.context.is_some() { ", ctx" } else { "" };
                let text = self.context.text_of("self", "next.span()");
                vec![(way, Some(format!("Self::guard_{}({text}{context})", code.0)))]
            }
            Outcome::Look(look) => {
                let test = |way: Way| {
                    format!(
                        "self.look_past(next, Self::look_{}) == {}({})",
                        look.0,
                        self.context.prelude("Some"),
                        way.0
                    )
                };
                self.ways_behind(look).into_iter().map(|way| (way, Some(test(way)))).collect()
            }
        }
    }

    fn ways_behind(&self, first: LookId) -> BTreeSet<Way> {
        let (mut ways, mut seen, mut open) = (BTreeSet::new(), BTreeSet::from([first]), vec![first]);
        while let Some(look) = open.pop() {
            let decision = &self.context.plan.decisions[self.context.plan.looks[&look]];
            ways.extend(decision.default);
            for arm in &decision.arms {
                match arm.outcome {
                    Outcome::Take(way) | Outcome::Guarded(_, way) => drop(ways.insert(way)),
                    Outcome::Look(further) => open.extend(seen.insert(further).then_some(further)),
                }
            }
        }
        ways
    }

    /// The methods of the decisions and of the scanner, and their constants.
    pub fn finish(mut self) -> (String, String) {
        let plan = self.context.plan;
        for (look, &decision) in &plan.looks {
            let decision = &plan.decisions[decision];
            let arm = |arm: &crate::analyse::lookahead::Arm| match arm.outcome {
                Outcome::Take(way) | Outcome::Guarded(_, way) => format!("Some({})", way.0),
                Outcome::Look(further) => format!("self.look_past(next, Self::look_{})", further.0),
            };
            let arms: String = (decision.arms.iter())
                .map(|known| {
                    format!(
                        "Ok(next @ Lexeme {{ token: {}, .. }}) => {},",
                        self.context.names.pattern("", &known.tokens),
                        arm(known)
                    )
                })
                .collect();
            let (peek, default) = (self.peek(decision), decision.default.map(|way| way.0));
            let _ = write!(
                self.text,
                "/// Chooses a way by a token further on.
                pub(crate) fn look_{}(&mut self, mut pos: usize) -> Option<u32> {{ match self.{peek}(&mut pos) {{ {arms} _ => {default:?}, }} }}",
                look.0,
            );
        }
        let (methods, constants) = self.scanning.finish();
        (self.text + &methods, constants)
    }
}
