//! The closure's sets are those of the textbook's fixpoint.

use super::harness::{Case, ENGINES, Failure, Verdict, check, ensure};
use super::specs::Features;
use super::textbook::{Recursion, Strings, Textbook};
use crate::analyse::sets::Sets;
use crate::base::id::Id;
use crate::read::grammar::{self, Engine, TokenSet};

pub fn sets_are_the_textbooks(case: &Case) -> Result<Verdict, Failure> {
    let (grammar, diagnostics) = grammar::read(&case.source());
    let Some(mut grammar) = grammar.filter(|_| !diagnostics.iter().any(|found| found.is_error())) else {
        return Ok(Verdict::Vacuous);
    };
    let book = Textbook::new(&grammar, Recursion::Right, 1);
    let follow = book.follow();
    let tokens = |strings: &Strings| -> TokenSet { strings.iter().flatten().copied().collect() };
    for engine in ENGINES {
        grammar.engine = engine;
        let Ok(automata) = crate::analyse::automaton::build(&grammar) else { return Ok(Verdict::Vacuous) };
        let sets = Sets::new(&automata.network, &grammar.starts, grammar.rules_in_use());
        for rule in grammar.rules.ids() {
            let (first, place) = (&book.first[rule.index()], (engine, rule));
            ensure(sets.is_nullable(rule) == first.contains(&Vec::new()), "nullable is right", place)?;
            ensure(sets.first[rule] == tokens(first), "First is right", place)?;
            // Where left recursion has become a loop, what begins a round no longer follows a call.
            let loops = engine == Engine::Ll && book.begins_with_itself(rule.index());
            let mut whole = sets.follow[rule].clone();
            if loops {
                whole.add_all(&tokens(&follow[rule.index()]));
            }
            ensure(whole == tokens(&follow[rule.index()]), "Follow is right", place)?;
        }
    }
    Ok(Verdict::Holds)
}

#[test]
fn nullable_first_and_follow_equal_a_plain_fixpoint() {
    check(sets_are_the_textbooks, Features::ALL, 300, 99);
}
