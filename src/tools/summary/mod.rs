//! What `rdtgen check` says of a spec as a whole, and the reasons that `rdtgen explain` gives for it.

mod bottom_up;
mod buffering;
mod class;
mod item_outputs;
mod piles;
mod reason;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::fmt;

use serde_json::{Value, json};

use crate::plan::Machine;
use crate::read::grammar::Engine;
use crate::translator::Translator;
use bottom_up::Method;
use buffering::Buffering;
use class::Class;
pub use item_outputs::ItemOutputs;
pub use reason::Reason;
use reason::{Cause, Extent, Subject};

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

impl Summary {
    pub fn of(translator: &Translator) -> Self {
        let Translator { grammar, plan, automata, .. } = translator;
        let verdicts = class::verdicts(grammar, &automata.outputs);
        let class = verdicts.iter().map(|verdict| verdict.class).max().unwrap_or(Class::SimplePolish);
        let mut buffering = Buffering::of(translator);
        let method = match &plan.machine {
            Machine::TopDown(machine) => {
                buffering.add_resumptions(machine);
                None
            }
            Machine::BottomUp(machine) => {
                Some(bottom_up::method(translator, machine, &verdicts, &mut buffering))
            }
        };
        let chief_cause = buffering.causes().find(|cause| cause.buffers_output());
        let witness = verdicts.iter().find(|verdict| verdict.class == class).map(|verdict| Reason {
            rule: Some(verdict.rule),
            place: verdict.place,
            why: verdict.why,
            subject: Subject::Class,
        });
        let reasons = witness.into_iter().chain(forks(translator)).chain(buffering.into_reasons()).collect();
        Self { engine: grammar.engine, k: plan.k, class, method, chief_cause, reasons }
    }

    fn streams(&self) -> bool {
        !self.reasons.iter().any(|reason| matches!(reason.subject, Subject::Buffer(_, Extent::Unbounded)))
    }

    fn predicts(&self) -> bool {
        self.reasons.iter().any(|reason| reason.subject == Subject::Fork)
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
            "k": summary.map(|summary| if summary.predicts() { json!("any") } else { json!(summary.k) }),
            "translation": summary.map(|summary| summary.class.name()),
            "streams": summary.map(Self::streams),
            "method": summary.and_then(|summary| summary.method).map(Method::name),
            "method_reason": summary.and_then(Self::method_reason),
        })
    }

    /// The parts of the one-line summary.
    pub fn facts(&self) -> Vec<String> {
        let lookahead = if self.predicts() { "*".to_owned() } else { self.k.to_string() };
        let method = self.method.zip(self.method_reason());
        [
            format!("{}({})", self.engine_name().to_uppercase(), lookahead),
            format!("{} translation", self.class.name()),
        ]
        .into_iter()
        .chain(method.map(|(method, why)| format!("{} ({why})", method.name())))
        .chain([if self.streams() { "streams" } else { "does not stream" }.to_owned()])
        .collect()
    }
}

/// Each at the first item that it chooses among.
fn forks(translator: &Translator) -> Vec<Reason> {
    let Machine::TopDown(machine) = &translator.plan.machine else { return Vec::new() };
    let mut places = BTreeSet::new();
    for function in machine.functions.iter() {
        let steps = translator.automata.programs[function.rule].steps.iter();
        for (_, step) in function
            .nodes
            .iter()
            .zip(steps)
            .filter(|(node, _)| node.fork.as_ref().is_some_and(|fork| !fork.is_settled))
        {
            let place = step.moves.iter().flat_map(|next| &next.places).min();
            places.insert((*place.unwrap_or(&translator.grammar.rules[function.rule].head), function.rule));
        }
    }
    let why = "a few tokens do not always tell the ways on from here apart";
    places
        .into_iter()
        .map(|(place, rule)| Reason { rule: Some(rule), place, why, subject: Subject::Fork })
        .collect()
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.facts().join(", "))
    }
}
