//! Example 1.3, and grammars whose terminals are moved at random.

use std::collections::BTreeSet;

use crate::analyse::general::testing::{Oracle, seeded};
use crate::tools::cover::Side;
use crate::tools::cover::tests::{blamed, carried, run};
use crate::tools::properties::harness::seeds;

const ONES_SOURCE: &str = include_str!("../../../../tests/cases/cover/ones-source.rtf");
const ONES_TARGET: &str = include_str!("../../../../tests/cases/cover/ones-target.rtf");

#[test]
fn example_1_3_is_carried_both_ways_with_the_papers_map() {
    let spec = carried(ONES_SOURCE, ONES_TARGET);
    assert_eq!(run(ONES_SOURCE, ONES_TARGET, Some(&[(1, 1), (2, 2), (3, 3)])), Ok(spec.clone()));
    carried(&spec, ONES_SOURCE);
    assert!(run(ONES_SOURCE, ONES_TARGET, Some(&[(1, 1), (2, 3), (3, 2)])).is_err());
}

#[test]
fn a_copied_token_is_found_by_its_place_in_the_input() {
    let source =
        r#"%token N = /[0-9]/; s = @'(' t ; t = N l:N @';' | N r:N @',' t ; %test "(12,34;" => "(,;";"#;
    carried(source, "%token N = /[0-9]/; s = '(' N t ';' ; t = N | N ',' N t ;");
    let source = r#"%token N = /[0-9]/; s = '(' t ; t = N @N ';' | N @N ',' t ; %test "(12,34;" => "24";"#;
    carried(source, "%token N = /[0-9]/; s = '(' N t ; t = N ';' | N ',' N t ;");
    let source = "%token N = /[0-9]/; s = '(' t ; t = @N N ';' | N N ',' t ;";
    let target = "%token N = /[0-9]/; s = '(' N t ; t = N ';' | N ',' N t ;";
    assert_eq!(blamed(source, target, None), (Side::Source, "@N N ';'"));
}

#[test]
fn a_literal_that_moves_becomes_text_only_where_that_is_the_same() {
    let (source, target) = ("s = 'x' t ; t = @'a' | [<] @'a' 'b' t ;", "s = 'x' 'a' t ; t = | 'b' 'a' t ;");
    carried(&format!(r#"{source} %test "x a b a" => "<aa";"#), target);
    for directive in ["%ignore_case;", "%separator ' ';"] {
        assert_eq!(blamed(&format!("{directive} {source}"), target, None), (Side::Source, "@'a'"));
    }
}

#[test]
fn an_echo_follows_its_token() {
    let both_ways = |source: &str, target: &str| {
        let [source, target] = [source, target].map(|rules| format!("%token N = /[0-9]/; {rules}"));
        carried(&carried(&source, &target), &source);
    };
    both_ways(
        r#"s = '(' t ; t = [<] @N ';' [.] | [<] @N ',' t [+] ; %test "(1,2;" => "<1<2.+";"#,
        "s = '(' N t ; t = ';' | ',' N t ;",
    );
    both_ways(
        r#"s = '{' p '}' ; p = k:N ':' v => v [=] k ; v = @N | '{' p '}' ; %test "{1:{2:3}}" => "3=2=1";"#,
        "s = '{' N p '}' ; p = ':' v ; v = N | '{' N p '}' ;",
    );
    both_ways(
        r#"s = t ';' ; t = t '+' [+] | u ; u = @N '!' | @N '?' [?] ; %test "7?++;" => "7?++";"#,
        "s = N t ';' ; t = t '+' | u ; u = '!' | '?' ;",
    );
    both_ways(r#"s = t ';' ; t = @N ',' [-] @N ; %test "1,2;" => "1-2";"#, "s = t N ';' ; t = N ',' ;");
    both_ways(
        r#"s = a b ; a = 'x' [x] @N | 'y' a @N ; b = ';' | ',' [,] ; %test "yx12," => "x12,";"#,
        "s = a b ; a = 'x' | 'y' a N ; b = N ';' | N ',' ;",
    );
}

#[test]
fn a_terminal_may_pass_a_rule_that_reads_only_its_like() {
    carried(r#"s = 'a' s => [<] s [>] | [.] ; %test "aa" => "<<.>>";"#, "s = s 'a' | ;");
    let (source, target) = ("%token N = /[0-9]/; s = @N s | ;", "%token N = /[0-9]/; s = s N | ;");
    assert_eq!(blamed(source, target, None), (Side::Source, "@N s"));
}

#[test]
fn grammars_that_differ_only_on_long_inputs_are_refused() {
    let source = "s = t 'a' ; t = | 'a' t | 'a' 'a' 'a' 'b' 'a' 'a' 'a' ;";
    assert!(run(source, "s = 'a' t ; t = | 'a' t | 'a' 'a' 'b' 'a' 'a' 'a' 'a' ;", None).is_ok());
    // The shortest input through each alternative is the same in both, and `ab` is not.
    let refusal = run("s = | 'a' s | 'b' s ;", "s = | 'a' s | s 'b' ;", None).unwrap_err();
    assert_eq!(refusal.reports[0].0, Side::Target);
}

#[test]
fn shortest_inputs_that_double_with_each_rule_end_the_search() {
    let chain = String::from_iter((0..60).map(|at| format!("r{at} = r{0} r{0} ;", at + 1)));
    let refusal = run(&format!("{chain} r60 = 'a' ;"), &format!("{chain} r60 = 'b' ;"), None).unwrap_err();
    assert!(refusal.reports[0].1.notes.iter().any(|note| note.contains("too long")));
}

const TOKENS: [&str; 4] = ["'a'", "'b'", "'c'", "N"];
const DECLARATIONS: &str = "%token N = /[0-9]/; %token A = 'a'; %token B = 'b'; %token C = 'c';";

type Dice<'a> = &'a mut dyn FnMut(usize) -> usize;

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Token(&'static str),
    Rule(usize),
}

/// Each rule's alternatives, of which the first has only later rules.
#[derive(Clone)]
struct Rules(Vec<Vec<Vec<Part>>>);

impl Rules {
    fn random(below: Dice) -> Rules {
        let count = 2 + below(3);
        let mut rules = Vec::new();
        for rule in 0..count {
            let mut alternatives = vec![Vec::new(); 1 + below(3)];
            for (number, parts) in alternatives.iter_mut().enumerate() {
                for _ in 0..1 + below(3) {
                    let is_token = number == 0 || parts.is_empty() || below(2) == 0;
                    parts.push(if is_token { token(below) } else { Part::Rule(below(count)) });
                }
                if number == 0 && rule + 1 < count {
                    parts.push(Part::Rule(rule + 1));
                }
                let turn = below(parts.len());
                parts.rotate_left(turn);
            }
            rules.push(alternatives);
        }
        Rules(rules)
    }

    /// Puts a token at one end of all of a rule's alternatives, or else beside all its uses.
    fn attach(&mut self, rule: usize, token: Part, in_front: bool, inside: bool) {
        let with =
            |parts: &[Part]| if in_front { [&[token], parts].concat() } else { [parts, &[token]].concat() };
        if inside {
            return self.0[rule].iter_mut().for_each(|parts| *parts = with(parts));
        }
        for parts in self.0.iter_mut().flatten() {
            let beside = |&part: &Part| if part == Part::Rule(rule) { with(&[part]) } else { vec![part] };
            *parts = parts.iter().flat_map(beside).collect();
        }
    }

    fn sentence(&self, rule: usize, depth: usize, below: Dice) -> String {
        let parts = &self.0[rule][if depth < 3 { below(self.0[rule].len()) } else { 0 }];
        let text = |&part: &Part| match part {
            Part::Token("N") => below(10).to_string(),
            Part::Token(literal) => literal.replace('\'', ""),
            Part::Rule(inner) => self.sentence(inner, depth + 1, below),
        };
        parts.iter().map(text).collect()
    }

    /// With a template for each alternative. It copies the tokens that `copies` allows, and is rotated at random.
    fn spec(&self, name: char, copies: &dyn Fn(Part) -> bool, below: Dice) -> String {
        let mut spec = DECLARATIONS.to_owned();
        for (rule, alternatives) in self.0.iter().enumerate() {
            let mut written = Vec::new();
            for (number, parts) in alternatives.iter().enumerate() {
                let item = |(at, part): (usize, &Part)| match part {
                    Part::Token(token) => format!("x{at}:{token} "),
                    Part::Rule(inner) => format!("x{at}:{name}{inner} "),
                };
                let shown =
                    (0..parts.len()).filter(|&at| matches!(parts[at], Part::Rule(_)) || copies(parts[at]));
                let mut template = Vec::from_iter(shown.map(|at| format!("x{at}")));
                template.push(format!("'<{rule}{number}>'"));
                let turn = below(template.len());
                template.rotate_left(turn);
                written.push(format!(
                    "{}=> {}",
                    String::from_iter(parts.iter().enumerate().map(item)),
                    template.join(" ")
                ));
            }
            spec += &format!("\n{name}{rule} = {} ;", written.join(" | "));
        }
        spec
    }
}

fn token(below: Dice) -> Part {
    Part::Token(TOKENS[below(TOKENS.len())])
}

/// Two grammars with corresponding alternatives, and some tokens on different sides of their rules' ends.
fn moved(below: Dice) -> (Rules, Rules) {
    let mut source = Rules::random(below);
    let mut target = source.clone();
    let mut is_taken = BTreeSet::new();
    for _ in 0..1 + below(4) {
        let (rule, in_front, inside) = (1 + below(source.0.len() - 1), below(2) == 0, below(2) == 0);
        let token = token(below);
        if is_taken.insert((rule, in_front)) {
            source.attach(rule, token, in_front, inside);
            target.attach(rule, token, in_front, !inside);
        }
    }
    (source, target)
}

fn assert_alike(rules: [&Rules; 2], source: &str, carried: &str, below: Dice) {
    let (before, after) = (Oracle::new(source), Oracle::new(carried));
    for turn in 0..12 {
        let input = rules[turn % 2].sentence(0, turn / 4, below);
        let expected = before.translations(&input);
        assert!(turn % 2 == 1 || expected != Ok(Vec::new()));
        assert_eq!(expected.ok(), after.translations(&input).ok(), "{input}\n{source}\n{carried}");
    }
}

#[test]
fn every_random_move_is_carried_and_translates_alike() {
    for seed in seeds(60) {
        let below = &mut seeded(seed);
        let (old, mut new) = moved(below);
        let source = old.spec('r', &|part| part != Part::Token("N"), below);
        let same = Vec::from_iter((1..=old.0.concat().len()).map(|number| (number, number)));
        let target = new.spec('t', &|_| false, below);
        let spec =
            run(&source, &target, Some(&same)).unwrap_or_else(|why| panic!("{source}\n{target}\n{why:?}"));
        assert_alike([&old, &new], &source, &spec, below);

        let sentences = new.clone();
        new.0.iter_mut().for_each(|alternatives| alternatives.reverse());
        let target = new.spec('t', &|_| false, below);
        let spec = run(&source, &target, None).unwrap_or_else(|why| panic!("{source}\n{target}\n{why:?}"));
        assert_alike([&old, &sentences], &source, &spec, below);
    }
}

#[test]
fn echoes_in_the_order_of_the_input_follow_their_tokens() {
    let marks = regex::Regex::new("'<[0-9]+>'").unwrap();
    for seed in seeds(60) {
        let below = &mut seeded(seed);
        let (old, new) = moved(below);
        // With no rotation, each rule's output ends with a mark, which no echo can pass.
        let source = old.spec('r', &|_| true, &mut |_| 0);
        let target = new.spec('t', &|_| false, below);
        let unmarked = marks.replace_all(&source, "");
        let spec =
            run(&unmarked, &target, None).unwrap_or_else(|why| panic!("{unmarked}\n{target}\n{why:?}"));
        assert_alike([&old, &new], &unmarked, &spec, below);
        if let Ok(spec) = run(&source, &target, None) {
            assert_alike([&old, &new], &source, &spec, below);
        }
    }
}

#[test]
fn whatever_is_carried_after_regrouping_or_a_slip_translates_alike() {
    let (mut carried, mut refused) = (0, 0);
    for seed in seeds(180) {
        let below = &mut seeded(seed);
        let (old, mut new) = moved(below);
        let (rule, helper) = (below(new.0.len()), new.0.len());
        let number = below(new.0[rule].len());
        let parts = &mut new.0[rule][number];
        let (one, other) = (below(parts.len()), below(parts.len()));
        if seed % 2 == 0 {
            parts.swap(one, other);
        } else {
            let group = parts.splice(one.min(other)..=one.max(other), [Part::Rule(helper)]).collect();
            new.0.push(vec![group]);
        }
        let source = old.spec('r', &|part| seed % 3 == 0 || part == Part::Token("'a'"), below);
        match run(&source, &new.spec('t', &|_| false, below), None) {
            Ok(spec) => {
                assert_alike([&old, &new], &source, &spec, below);
                carried += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(carried > refused / 2 && refused > carried / 10, "{carried} {refused}");
}
