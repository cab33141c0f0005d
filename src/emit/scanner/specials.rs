//! How a `nested`, `fenced` or `extern` token competes with what the automaton has found.

use std::collections::BTreeMap;

use crate::analyse::scanner::{CaptureStep, FencePart, Priority, SpecialId, SpecialKind, priority};
use crate::base::order::Gather;
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::read::grammar::TokenSet;

/// Statements that put the special's match at `start` into `found`, if it wins. `opener` finds a fenced token's opener.
pub fn competing(context: &Context, id: SpecialId, opener: &str, rivals: &TokenSet) -> String {
    let (scanner, features) = (&context.plan.scanning.scanner, &context.features);
    let special = &scanner.specials[id];
    let name = || context.constants.token(special.token);
    let rival = match &special.kind {
        SpecialKind::Nested { open, close } => {
            format!(
                "let rival = self.{}(Token::{}, start, {open:?}, {close:?});",
                features.call(Feature::Nested),
                name()
            )
        }
        SpecialKind::Extern => format!(
            "let rival = self.{}(Token::{}, start, Spec::SCAN_{});",
            features.call(Feature::External),
            name(),
            context.constants.names.tokens[scanner.token_of(special.token)]
        ),
        SpecialKind::Fenced { closer, captures, .. } => {
            let parts = closer.iter().map(|part| fence(context, part, captures)).into_list().join(", ");
            format!(
                "let opener = self.{opener}(start); let rival = self.{}(start, opener, &[{parts}]);",
                features.call(Feature::Fenced)
            )
        }
    };
    let mut priorities: BTreeMap<Priority, Vec<_>> = BTreeMap::new();
    for other in rivals.iter().filter(|&other| other != special.token) {
        priorities.entry(priority(context.grammar, scanner, special.token, other)).or_default().push(other);
    }
    priorities.remove(&Priority::IfLonger);
    let arm = |(priority, tokens): (&Priority, &Vec<_>)| {
        let names =
            tokens.iter().map(|&token| format!("Token::{}", context.constants.token(token))).into_list();
        format!("{} => Wins::{priority:?},", names.join(" | "))
    };
    let arms: String = priorities.iter().map(arm).collect();
    let wins = if arms.is_empty() {
        "|_| Wins::IfLonger".to_owned()
    } else {
        format!("|token| match token {{ {arms} _ => Wins::IfLonger }}")
    };
    format!("{rival} found = found.against(rival, {wins});")
}

fn fence(context: &Context, part: &FencePart, captures: &[CaptureStep]) -> String {
    let step = |step: &CaptureStep| match step {
        CaptureStep::Class(ranges, next) => format!("Capture::Class(&{ranges:?}, {next}),"),
        CaptureStep::Split(first, second) => format!("Capture::Split({first}, {second}),"),
        CaptureStep::Save { bound, next } => format!("Capture::Save({bound}, {next}),"),
        CaptureStep::Match => "Capture::Match,".to_owned(),
    };
    let (feature, text) = match part {
        FencePart::Text(text) => (Feature::FenceText, format!("Fence::Text({text:?})")),
        FencePart::Inner { front, back } => (Feature::FenceInner, format!("Fence::Inner({front}, {back})")),
        FencePart::Group(group) => (
            Feature::FenceGroup,
            format!("Fence::Group({group}, &[{}])", captures.iter().map(step).collect::<String>()),
        ),
    };
    context.features.need(feature);
    text
}
