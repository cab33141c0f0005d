//! What `rdtgen check` says of a spec as a whole.

use std::fmt;

use serde_json::{Value, json};

use crate::grammar::Engine;
use crate::translator::Translator;

pub struct Summary {
    engine: Engine,
    k: usize,
}

impl Summary {
    pub fn of(translator: &Translator) -> Self {
        Self { engine: translator.grammar.engine, k: translator.plan.k }
    }

    fn engine_name(&self) -> &'static str {
        match self.engine {
            Engine::Ll => "ll",
            Engine::Lr => "lr",
        }
    }

    /// A spec with errors has the same keys, all null.
    pub fn to_json(summary: Option<&Self>) -> Value {
        json!({"engine": summary.map(Self::engine_name), "k": summary.map(|summary| summary.k)})
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}({})", self.engine_name().to_uppercase(), self.k)
    }
}
