use super::{Automata, Op, Symbol, build};
use crate::read::grammar::{Grammar, Prediction, RuleId, for_test};

fn ordered(spec: &str) -> (Grammar, Automata) {
    let grammar = Grammar { prediction: Prediction::Any, ..for_test(spec) };
    let automata = build(&grammar).unwrap();
    (grammar, automata)
}

/// The ways of each state of the first rule, in their order. The exit is `.`.
fn ways(spec: &str) -> Vec<String> {
    let (grammar, Automata { network, .. }) = ordered(spec);
    let of_state = |id| {
        let state = &network.states[id];
        let mut ways: Vec<_> = state.ways().collect();
        ways.sort_by_key(|&way| state.order(way));
        let name = |way| match state.edge(way).map(|edge| edge.label.symbol) {
            Some(Symbol::Token(token)) => &*grammar.tokens[token].name,
            Some(Symbol::Rule(rule, _)) => &grammar.rules[rule].name,
            Some(_) => "{}",
            None => ".",
        };
        Vec::from_iter(ways.into_iter().map(name)).join(" ")
    };
    network.states_of(RuleId(0)).map(of_state).collect()
}

fn writes(automata: &Automata) -> Vec<&str> {
    let ops = automata.programs[RuleId(0)].ops();
    ops.filter_map(|op| if let Op::Write(text) = op { Some(&**text) } else { None }).collect()
}

#[test]
fn ways_stand_in_the_order_of_their_readings() {
    assert_eq!(ways("s = 'b' | ε | 'a' | %prefer 'c' ;")[0], "'c' 'b' . 'a'");
    assert_eq!(ways("s = 'b'* 'a'? ;")[0], "'b' 'a' .");
    assert_eq!(ways("s = 'b'* (%prefer) 'a' ;")[0], "'a' 'b'");
    assert_eq!(ways("s = 'n' | s '!' ;"), ["'n'", "'!' ."]);
}

#[test]
fn the_first_reading_keeps_its_effects() {
    for (spec, text) in [("s = 'a' [1] | 'a' [2] ;", "1"), ("s = 'a' [1] | %prefer 'a' [2] ;", "2")] {
        let (_, automata) = ordered(spec);
        assert_eq!(writes(&automata), [text]);
    }
}

#[test]
fn alternatives_share_an_edge_unless_one_between_them_can_take_the_same_input() {
    assert_eq!(ways("s = a 'x' | b | a 'y' ; a = 'p' ; b = 'q' ;")[0], "a b");
    assert_eq!(ways("s = a 'x' | b | a 'y' ; a = 'p' ; b = 'p' 'y' ;")[0], "a b a");
    assert_eq!(ways("s = 'p' 'x' | ε | 'p' 'y' | '(' s ')' ;")[0], "'p' . '('");
    assert_eq!(ways("s = 'p' 'x' | ε | 'p' 'y' | '(' s 'p' ;")[0], "'p' . 'p' '('");
}

#[test]
fn a_call_is_not_shared_where_the_callee_might_take_what_follows_it() {
    assert_eq!(ways("s = a 'x' | a ; a = 'p' 'q'? ;")[0], "a");
    assert_eq!(ways("s = a 'x' | a ; a = b ; b = 'p' | 'p' 'x' ;")[0], "a a");
    assert_eq!(ways("s = %prefer a 'x' | a ; a = 'p' 'x'? ;")[0], "a");
}

#[test]
fn a_loop_has_no_empty_turn() {
    assert_eq!(ways("s = (a [.])* 'z' ; a = ε | 'x' ;"), ["'x' 'z'", "."]);
    assert_eq!(writes(&ordered("s = ('x' | [.])* ;").1), [""; 0]);
    assert_eq!(writes(&ordered("s = ('x' | [.])+ ;").1), ["."]);
}

#[test]
fn a_rule_whose_subsets_multiply_stays_as_it_is_written() {
    let spec = format!("s = ('a' | 'b')* 'a' {};", "('a' | 'b') ".repeat(30));
    let ways = ways(&spec);
    assert_eq!((ways.len(), &*ways[0]), (32, "'a' 'b' 'a'"));
}

#[test]
fn any_number_of_preferences_can_follow_each_other() {
    let nested = |depth: usize| format!("{}[{depth}]{}", "(%prefer ".repeat(depth), ")".repeat(depth));
    let spec = format!("s = ({}) 'x' ;", Vec::from_iter((1..=20).map(nested)).join(" | "));
    assert_eq!(writes(&build(&for_test(&spec)).unwrap()), ["20"]);
}

#[test]
fn a_preferred_empty_turn_that_writes_has_no_single_translation() {
    assert_eq!(build(&for_test("s = (%prefer [x] | 'a')* ;")).unwrap().ambiguities.len(), 1);
}
