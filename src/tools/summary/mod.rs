//! What `rdtgen check` says of a spec as a whole, and the reasons that `rdtgen explain` gives for it.

mod bottom_up;
mod class;
mod holds;
mod leads;
#[cfg(test)]
mod tests;

use std::fmt;

use serde_json::{Value, json};

use crate::base::diagnostic::{Source, Span};
use crate::plan::Machine;
use crate::read::grammar::{Engine, Grammar, RuleId};
use crate::translator::Translator;
use bottom_up::Method;
use class::Class;
use holds::{Cause, Extent, Holds};
pub use leads::Leads;

pub struct Summary {
    engine: Engine,
    k: usize,
    class: Class,
    /// Only under the bottom-up engine.
    method: Option<Method>,
    /// The first of the causes for which output is held back.
    chief_cause: Option<Cause>,
    pub reasons: Vec<Reason>,
}

/// Why the class is no narrower, or why something is held back.
pub struct Reason {
    pub rule: Option<RuleId>,
    pub place: Span,
    pub why: &'static str,
    subject: Subject,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Class,
    Hold(Cause, Extent),
}

impl Summary {
    pub fn of(translator: &Translator) -> Self {
        let Translator { grammar, plan, automata, .. } = translator;
        let verdicts = class::verdicts(grammar, &automata.outputs);
        let class = verdicts.iter().map(|verdict| verdict.class).max().unwrap_or(Class::SimplePolish);
        let mut holds = Holds::of(translator);
        let method = match &plan.machine {
            Machine::TopDown(machine) => {
                holds.add_resumptions(machine);
                None
            }
            Machine::BottomUp(machine) => Some(bottom_up::method(translator, machine, &verdicts, &mut holds)),
        };
        let chief_cause = holds.causes().find(|cause| cause.holds_output());
        let witness = verdicts.iter().find(|verdict| verdict.class == class).map(|verdict| Reason {
            rule: Some(verdict.rule),
            place: verdict.place,
            why: verdict.why,
            subject: Subject::Class,
        });
        let reasons = witness.into_iter().chain(holds.into_reasons()).collect();
        Self { engine: grammar.engine, k: plan.k, class, method, chief_cause, reasons }
    }

    fn streams(&self) -> bool {
        !self.reasons.iter().any(|reason| matches!(reason.subject, Subject::Hold(_, Extent::Unbounded)))
    }

    fn engine_name(&self) -> &'static str {
        match self.engine {
            Engine::Ll => "ll",
            Engine::Lr => "lr",
        }
    }

    fn method_reason(&self) -> Option<&'static str> {
        match self.method? {
            Method::Postfix => Some("all output ends an alternative"),
            Method::RTranslation => Some("all output is known at a shift or a reduction"),
            Method::Buffered => self.chief_cause.map(Cause::summary),
        }
    }

    /// A spec with errors has the same keys, all null.
    pub fn to_json(summary: Option<&Self>) -> Value {
        json!({
            "engine": summary.map(Self::engine_name),
            "k": summary.map(|summary| summary.k),
            "translation": summary.map(|summary| summary.class.name()),
            "streams": summary.map(Self::streams),
            "method": summary.and_then(|summary| summary.method).map(Method::name),
            "method_reason": summary.and_then(Self::method_reason),
        })
    }

    /// The parts of the one-line summary.
    pub fn facts(&self) -> Vec<String> {
        let method = self.method.zip(self.method_reason());
        [
            format!("{}({})", self.engine_name().to_uppercase(), self.k),
            format!("{} translation", self.class.name()),
        ]
        .into_iter()
        .chain(method.map(|(method, why)| format!("{} ({why})", method.name())))
        .chain([if self.streams() { "streams" } else { "does not stream" }.to_owned()])
        .collect()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.facts().join(", "))
    }
}

impl Reason {
    pub fn effect(&self) -> &'static str {
        match self.subject {
            Subject::Class => "sets the class",
            Subject::Hold(_, Extent::Bounded) => "buffers a few tokens",
            Subject::Hold(_, Extent::Unbounded) => "buffers without bound",
        }
    }

    pub fn to_json(&self, source: &Source, grammar: &Grammar) -> Value {
        let (line, column) = source.position(self.place.start);
        let (kind, bounded) = match self.subject {
            Subject::Class => ("class", None),
            Subject::Hold(cause, extent) => (cause.name(), Some(extent == Extent::Bounded)),
        };
        let rule = self.rule.map(|rule| &grammar.rules[rule].name);
        json!({"rule": rule, "line": line, "column": column, "kind": kind, "bounded": bounded, "why": self.why})
    }
}
