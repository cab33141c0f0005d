//! The reasons that `rdtgen explain` gives, and their wording.

use serde_json::{Value, json};

use crate::base::diagnostic::{Source, Span};
use crate::read::grammar::{Grammar, RuleId};

/// Why the class is no narrower, why a choice is left to run time, or why something is held back.
pub struct Reason {
    pub rule: Option<RuleId>,
    pub place: Span,
    pub why: &'static str,
    pub subject: Subject,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Class,
    /// A choice that is left to run time.
    Fork,
    Buffer(Cause, Extent),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Template,
    OutputBeforeRule,
    TranslationConflict,
    Undecided,
    LeftRecursion,
    Echo,
    WorkAfterRecursion,
    Collection,
    Comparison,
    Code,
    ExternToken,
    BorrowedValue,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    Bounded,
    Unbounded,
}

impl Cause {
    /// Its name in JSON, a few words, and a sentence.
    fn words(self) -> [&'static str; 3] {
        match self {
            Cause::Template => {
                ["template", "a template", "its template cannot write this output as it is read"]
            }
            Cause::OutputBeforeRule => [
                "output-before-rule",
                "an output before a rule",
                "the output of a rule waits until it is known what comes before it",
            ],
            Cause::TranslationConflict => [
                "translation-conflict",
                "a translation conflict",
                "items that read the same input write different output, which waits until one is left",
            ],
            Cause::Undecided => [
                "undecided",
                "undecided output",
                "the output waits until later input decides between alternatives",
            ],
            Cause::LeftRecursion => [
                "left-recursion",
                "left recursion",
                "each round of its left recursion may write in front of all earlier rounds",
            ],
            Cause::Echo => ["echo", "an echo", "`@` keeps the input until the item has ended"],
            Cause::WorkAfterRecursion => [
                "work-after-recursion",
                "work after recursion",
                "work is left after its last call to itself, and piles up with each call",
            ],
            Cause::Collection => {
                ["collection", "a collection", "`into` keeps its text until `collected` takes it"]
            }
            Cause::Comparison => [
                "comparison",
                "a comparison",
                "`==` keeps the input until the label's whole text has been compared",
            ],
            Cause::Code => ["code", "Rust code", "Rust code needs this text or output as a whole"],
            Cause::ExternToken => {
                ["extern-token", "an extern token", "an extern token must see all the rest of the input"]
            }
            Cause::BorrowedValue => [
                "borrowed-value",
                "a borrowed value",
                "Rust values borrow from the input, so all of it is read first",
            ],
        }
    }

    pub fn name(self) -> &'static str {
        self.words()[0]
    }

    pub fn why(self) -> &'static str {
        self.words()[2]
    }

    pub fn summary(self) -> &'static str {
        self.words()[1]
    }

    /// The others keep only input, and say nothing of the translation.
    pub fn buffers_output(self) -> bool {
        !matches!(self, Cause::Comparison | Cause::Code | Cause::ExternToken | Cause::BorrowedValue)
    }
}

impl Extent {
    pub fn unbounded_if(unbounded: bool) -> Self {
        if unbounded { Extent::Unbounded } else { Extent::Bounded }
    }
}

impl Reason {
    pub fn effect(&self) -> &'static str {
        match self.subject {
            Subject::Class => "sets the class",
            Subject::Fork => "chooses at run time",
            Subject::Buffer(_, Extent::Bounded) => "buffers a few tokens",
            Subject::Buffer(_, Extent::Unbounded) => "buffers without bound",
        }
    }

    pub fn to_json(&self, source: &Source, grammar: &Grammar) -> Value {
        let (line, column) = source.position(self.place.start);
        let (kind, bounded) = match self.subject {
            Subject::Class => ("class", None),
            Subject::Fork => ("prediction", None),
            Subject::Buffer(cause, extent) => (cause.name(), Some(extent == Extent::Bounded)),
        };
        let rule = self.rule.map(|rule| &grammar.rules[rule].name);
        json!({"rule": rule, "line": line, "column": column, "kind": kind, "bounded": bounded, "why": self.why})
    }
}
