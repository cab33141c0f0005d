//! Takes one decision of the plan.

use super::tables::{Parser, set};
use crate::analyse::automaton::Way;
use crate::plan::{Contest, Decision, Gate};
use crate::read::grammar::{Level, TokenId};
use crate::runtime::{Look, Mode, Source, Step, Stop};

pub(super) fn decide<S: Source, M: Mode>(
    parser: &mut Parser<S, M>,
    decision: &Decision,
    floor: Level,
) -> Step<Way> {
    let is_open = |parser: &mut Parser<S, M>, gate: Gate| {
        gate.level >= floor && gate.bar.is_none_or(|bar| parser.allows(set(bar)))
    };
    if parser.at(set(decision.wanted)) {
        let token = TokenId(parser.next.0.0);
        for branch in decision.branches.iter().filter(|branch| branch.tokens.contains(token)) {
            let is_taken = branch.gate.is_none_or(|gate| is_open(parser, gate))
                && match &branch.contest {
                    None => true,
                    Some(Contest::Guard { free, .. }) => free.contains(token),
                    Some(Contest::Look(look)) => parser.picks(Look(look.0), branch.way.0),
                };
            if is_taken {
                return Ok(branch.way);
            }
        }
        parser.note(set(decision.wanted));
    }
    for &(gate, operators) in &decision.operators {
        if is_open(parser, gate) {
            parser.note(set(operators));
        }
    }
    decision.default.ok_or(Stop)
}
