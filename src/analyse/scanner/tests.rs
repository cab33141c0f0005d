//! Scanners against a naive longest match, and at their limits.

use std::collections::BTreeSet;

use regex::Regex;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::{EntryId, FencePart, Lexicon, Scanner, SpecialKind};
use crate::analyse::general::testing::seeded;
use crate::base::diagnostic::Code;
use crate::read::grammar::{
    Grammar, Lexer, Matcher, ModeChange, ModeId, TokenId, TokenKind, TokenSet, for_test,
};

fn build(spec: &str) -> (Grammar, Lexicon, Scanner) {
    let grammar = for_test(spec);
    let lexicon = Lexicon::compile(&grammar).0.unwrap();
    let scanner = lexicon.scanner(&grammar, &[]).unwrap();
    (grammar, lexicon, scanner)
}

fn token(grammar: &Grammar, name: &str) -> TokenId {
    grammar.tokens.ids().find(|&id| grammar.tokens[id].name == name).unwrap()
}

fn reports(spec: &str) -> Vec<(Code, String)> {
    let reports = Lexicon::compile(&for_test(spec)).1.into_iter();
    reports.map(|report| (report.code, report.message)).collect()
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The first token of `input` and its length, as the automaton has it.
fn scan(scanner: &Scanner, entry: EntryId, input: &str) -> Option<(TokenId, usize)> {
    scan_and_switch(scanner, entry, input).map(|(token, length, _)| (token, length))
}

fn scan_and_switch<'s>(
    scanner: &'s Scanner,
    entry: EntryId,
    input: &str,
) -> Option<(TokenId, usize, &'s [ModeChange])> {
    let mut state = &scanner.states[scanner.entries[entry].start];
    let mut best = None;
    for (at, character) in input.char_indices() {
        let Some(next) = state.next[scanner.alphabet.class(character)] else {
            break;
        };
        state = &scanner.states[next];
        let end = at + character.len_utf8();
        let accept = match input[end..].chars().next() {
            None => state.accept_at_end.or(state.accept),
            Some(next) if is_word(next) => state.accept_before_word,
            Some(_) => state.accept,
        };
        best = accept.map(|token| (token, end)).or(best);
    }
    let (token, end) = best?;
    let mut keywords = scanner.keywords.get(&token).into_iter().flatten();
    let keyword = keywords.find(|keyword| keyword.0 == input[..end]);
    let found = keyword.map_or(token, |keyword| keyword.1);
    let changes = scanner.switches.get(&found).map_or(&[][..], |switch| &switch.changes);
    Some((scanner.token_of(found), end, changes))
}

/// Where a match of `hir` that begins at one of `starts` can end.
fn ends(hir: &Hir, input: &str, starts: &BTreeSet<usize>) -> BTreeSet<usize> {
    match hir.kind() {
        HirKind::Literal(literal) => {
            let matching = starts.iter().filter(|&&at| input.as_bytes()[at..].starts_with(&literal.0));
            matching.map(|at| at + literal.0.len()).collect()
        }
        HirKind::Class(Class::Unicode(class)) => {
            let holds = |read: &char| class.iter().any(|range| (range.start()..=range.end()).contains(read));
            let end = |&at: &usize| Some(at + input[at..].chars().next().filter(holds)?.len_utf8());
            starts.iter().filter_map(end).collect()
        }
        HirKind::Repetition(repetition) => {
            let rounds =
                std::iter::successors(Some(starts.clone()), |last| Some(ends(&repetition.sub, input, last)));
            let most = repetition.max.unwrap_or(12) as usize;
            rounds.take(most + 1).skip(repetition.min as usize).flatten().collect()
        }
        HirKind::Capture(capture) => ends(&capture.sub, input, starts),
        HirKind::Concat(parts) => {
            parts.iter().fold(starts.clone(), |starts, part| ends(part, input, &starts))
        }
        HirKind::Alternation(choices) => {
            choices.iter().flat_map(|choice| ends(choice, input, starts)).collect()
        }
        _ => starts.clone(),
    }
}

fn naive(grammar: &Grammar, candidates: &TokenSet, input: &str) -> Option<(TokenId, usize)> {
    let contextual = grammar.lexer == Lexer::Contextual;
    let length = |id: TokenId| match grammar.tokens[id].matcher()? {
        Matcher::Literal(text) => {
            let runs_on = input.strip_prefix(text)?.starts_with(is_word) && text.chars().all(is_word);
            (!(contextual && runs_on)).then_some(text.len())
        }
        Matcher::Regex(regex) => ends(&regex.hir, input, &[0].into()).last().copied(),
        _ => None,
    };
    let is_pattern = |id: TokenId| matches!(grammar.tokens[id].kind, TokenKind::Pattern);
    let skips_yield = contextual && candidates.iter().any(|id| is_pattern(id) && length(id).is_some());
    let competes = |&id: &TokenId| match grammar.tokens[id].is_skip() {
        true => !skips_yield,
        false => candidates.contains(id),
    };
    let matches = grammar.tokens.ids().rev().filter(competes).filter_map(|id| Some((id, length(id)?)));
    matches.max_by_key(|&(id, length)| (length, grammar.tokens[id].is_quoted()))
}

fn random_pattern(below: &mut impl FnMut(usize) -> usize, depth: usize) -> String {
    let choice = below(if depth == 0 { 1 } else { 5 });
    if choice == 0 {
        return ["a", "b", "é", "-", "[ab]", "[^a]", r"\w"][below(7)].into();
    }
    let (one, other) = (random_pattern(below, depth - 1), random_pattern(below, depth - 1));
    match choice {
        1 => format!("({one}|{other})"),
        2 => format!("{one}{other}"),
        3 => format!("({one}){}{other}", ["*", "?", "{0,2}"][below(3)]),
        _ => format!("({one}){}", ["+", "{2}", "{2,}"][below(3)]),
    }
}

fn random_input(below: &mut impl FnMut(usize) -> usize, longest: usize) -> String {
    (0..=below(longest)).map(|_| ['a', 'a', 'b', 'é', '-'][below(5)]).collect()
}

#[test]
fn random_scanners_agree_with_a_naive_longest_match() {
    for seed in 0..300 {
        let below = &mut seeded(seed);
        let [p, q, skip] = [3, 2, 1].map(|depth| random_pattern(below, depth));
        let [x, y, z] = [1, 2, 3].map(|longest| random_input(below, longest));
        let lexer = ["", "%lexer contextual;"][below(2)];
        let spec = format!(
            "{lexer} %token P = /{p}/; %skip /{skip}/; %token Q = /{q}/; s = P Q '{x}' '{y}' '{z}' ;"
        );
        let grammar = for_test(&spec);
        let lexicon = Lexicon::compile(&grammar).0.unwrap();
        let mut sets = vec![TokenSet::from_iter(grammar.tokens.ids())];
        for _ in 0..lexer.len().min(3) {
            sets.push(grammar.tokens.ids().filter(|_| below(2) == 0).collect());
        }
        let scanner = lexicon.scanner(&grammar, &sets[1..]).unwrap();
        for _ in 0..40 {
            let input = random_input(below, 8);
            for (entry, set) in scanner.entries.ids().zip(&sets) {
                assert_eq!(scan(&scanner, entry, &input), naive(&grammar, set, &input), "{spec} on {input}");
            }
        }
    }
}

/// It may match nothing, and loop on that.
fn random_lazy_pattern(below: &mut impl FnMut(usize) -> usize, depth: usize) -> String {
    const MARKS: [&str; 10] = ["*", "+", "?", "{0,2}", "*?", "+?", "??", "{1,3}?", "{2,}?", "*?"];
    let choice = below(if depth == 0 { 1 } else { 5 });
    if choice == 0 {
        return ["a", "b", "ab", "é", ".", "[^a]", "[ab]", ""][below(8)].into();
    }
    let (one, other) = (random_lazy_pattern(below, depth - 1), random_lazy_pattern(below, depth - 1));
    match choice {
        1 => format!("(?:{one}|{other})"),
        2 => format!("({one}){}", MARKS[below(MARKS.len())]),
        _ => format!("(?:{one}){}{other}", MARKS[below(MARKS.len())]),
    }
}

fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || hir.kind().subs().iter().any(is_lazy)
}

#[test]
fn a_token_matches_what_the_regex_crate_does_if_lazy_and_else_the_longest_it_can() {
    let mut lazy = 0;
    for seed in 0..600 {
        let below = &mut seeded(seed);
        let pattern = format!("[ab]{}{}", random_lazy_pattern(below, 3), ["", "", "", r"(-|\z)"][below(4)]);
        let (grammar, _, scanner) = build(&format!("%skip none; %token T = /{pattern}/; s = T ;"));
        let is_lazy = matches!(grammar.tokens[TokenId(1)].matcher(), Some(Matcher::Regex(regex)) if is_lazy(&regex.hir));
        lazy += usize::from(is_lazy);
        let oracle = match is_lazy {
            true => Regex::new(&format!("^(?:{pattern})")),
            false => Regex::new(&format!("^(?:{})$", pattern.replace(r"\z", "#"))),
        };
        let oracle = oracle.unwrap();
        for _ in 0..30 {
            let input = random_input(below, 8);
            let matches_up_to = |&end: &usize| {
                let is_whole =
                    end == input.len() && oracle.is_match(&format!("{input}#")) && pattern.contains(r"\z");
                input.get(..end).is_some_and(|front| oracle.is_match(front)) || is_whole
            };
            let expected = match is_lazy {
                true => oracle.find(&input).map(|found| found.end()),
                false => (1..=input.len()).rfind(matches_up_to),
            };
            let found = scan(&scanner, EntryId::EVERYTHING, &input).map(|(_, length)| length);
            assert_eq!(found, expected, "/{pattern}/ on {input}");
        }
    }
    assert!((300..550).contains(&lazy), "{lazy}");
}

#[test]
fn a_match_of_the_end_of_the_input_wins_a_tie() {
    let (grammar, _, scanner) =
        build(r"%token N = /[a-z]+/; %token STOP = /\.(\s|\z)|end\z/; s = (N | STOP | '.' | 'end')* ;");
    for (input, name, length) in
        [(".a", "'.'", 1), (". ", "STOP", 2), (".", "STOP", 1), ("end", "STOP", 3), ("end.", "'end'", 3)]
    {
        assert_eq!(
            scan(&scanner, EntryId::EVERYTHING, input),
            Some((token(&grammar, name), length)),
            "{input}"
        );
    }
}

/// Few names and texts, so that tokens are declared again, and keywords differ from mode to mode.
#[test]
fn each_mode_scans_as_its_own_declarations_would_alone() {
    const TAILS: [&str; 5] = ["", "", "", "-> pop", "-> push(other)"];
    let mut with_keywords = 0;
    for seed in 0..400 {
        let below = &mut seeded(seed);
        let mut declaration = |_| match ["'a'", "'ab'", "/[ab]+/", "/a+/", "/.b?/"][below(5)] {
            literal if literal.starts_with('\'') => format!("%token {literal} {};", TAILS[below(5)]),
            pattern => format!("%token {} = {pattern} {};", ["P", "Q"][below(2)], TAILS[below(5)]),
        };
        let [default, other] = [3, 2].map(|count| String::from_iter((0..count).map(&mut declaration)));
        let spec = format!("%skip none; %mode default {{ {default} }} %mode other {{ {other} }} s = ;");
        let (grammar, _, scanner) = build(&spec);
        with_keywords += usize::from(!scanner.keywords.is_empty());
        for (mode, input) in (0..40).map(|round| (ModeId(round % 2), random_input(below, 3))) {
            let declared = grammar
                .tokens
                .entries()
                .flat_map(|(id, token)| token.declarations.iter().map(move |each| (id, each)));
            let matches = declared.filter(|(_, each)| each.mode == mode).filter_map(|(id, each)| {
                let (length, is_literal) = match &each.matcher {
                    Matcher::Literal(text) => (input.starts_with(text).then_some(text.len())?, true),
                    Matcher::Regex(regex) => (*ends(&regex.hir, &input, &[0].into()).last()?, false),
                    _ => return None,
                };
                Some(((length, is_literal, std::cmp::Reverse(each.span)), (id, length, &each.changes[..])))
            });
            let expected = matches.max_by_key(|found| found.0).map(|found| found.1);
            assert_eq!(scan_and_switch(&scanner, EntryId(mode.0), &input), expected, "{spec} on {input}");
        }
    }
    assert!(with_keywords > 100, "{with_keywords}");
}

#[test]
fn the_default_skip_gives_way_to_tokens() {
    let (grammar, _, scanner) = build(r"s = '\n' '\ta' ;");
    let first = |input| scan(&scanner, EntryId::EVERYTHING, input);
    let skip = token(&grammar, "skip");
    assert_eq!(first(" \r \n"), Some((skip, 3)));
    assert_eq!(first("\t\ta"), Some((skip, 1)));
    assert_eq!(first("\n "), Some((token(&grammar, r"'\n'"), 1)));
}

#[test]
fn keywords_cost_no_states_where_a_pattern_matches_all_their_spellings() {
    let states = |settings, letters| {
        build(&format!("{settings} %skip none; %token N = /{letters}+/; s = 'if' 'else' N ;")).2.states.len()
    };
    assert_eq!(states("", "[a-z]"), 2);
    assert_eq!(states("%ignore_case;", "(?i)[a-z]"), 2);
    // `ſ` is an `s` to the literal, and to this pattern no letter.
    let (grammar, _, scanner) = build("%ignore_case; %token N = /[a-zA-Z]+/; s = 'if' 'else' N ;");
    assert_eq!(scanner.keywords[&token(&grammar, "N")], [("if".to_owned(), token(&grammar, "'if'"))]);
    assert_eq!(scan(&scanner, EntryId::EVERYTHING, "eLſe"), Some((token(&grammar, "'else'"), 5)));
}

#[test]
fn only_cycles_after_a_match_are_watched() {
    let watched = |spec| build(spec).2.states.iter().filter(|state| state.watched).count();
    assert_eq!(watched("%token T = /a+b/; s = T 'a' ;"), 1);
    assert_eq!(watched("%token T = /a+b/; s = T ;"), 0);
}

#[test]
fn fences_find_their_groups() {
    let closer = |fence: &str| {
        let (grammar, lexicon, scanner) = build(&format!("%token F = fenced({fence}); s = F ;"));
        let SpecialKind::Fenced { closer, .. } = scanner.specials.first().unwrap().kind.clone() else {
            panic!("{fence}");
        };
        (closer, lexicon.spell(&grammar, token(&grammar, "F")))
    };
    let (parts, text) = closer(r"/é\[(=+)\[/, ']$1]'");
    assert!(matches!(parts[1], FencePart::Inner { front: 3, back: 1 }));
    assert_eq!(text, "é[=[]=]");
    let (parts, text) = closer("/<-*([a-z]+)/, '$1'");
    assert!(matches!(parts[0], FencePart::Group(1)));
    assert_eq!(text, "<a a");
}

#[test]
fn made_up_texts_scan_as_their_tokens() {
    let spec = r#"%token N = /[a-z]+/; %token D = /[0-9]+/; %token S = /"[^"]*"/; s = N D S 'a' 'b' ;"#;
    let (grammar, lexicon, scanner) = build(spec);
    let tokens = ["N", "D", "S"].map(|name| token(&grammar, name));
    assert_eq!(tokens.map(|id| lexicon.spell(&grammar, id)), ["c", "1", "\"\""]);
    let mut below = seeded(1);
    for &id in tokens.iter().cycle().take(300) {
        let text = lexicon.random_text(&grammar, id, &mut below);
        assert_eq!(scan(&scanner, EntryId::EVERYTHING, &text), Some((id, text.len())));
    }
}

#[test]
fn tokens_that_never_win_are_reported() {
    let spec = "%token N = /[a-z]+/; %token X = /x+/; s = N X ;";
    assert_eq!(reports(spec), [(Code::ShadowedToken, "`X` never wins against `N`".into())]);
    assert_eq!(reports(&format!("%lexer contextual; {spec}")), []);
    assert_eq!(reports("%token I = /if/; s = I 'if' ;")[0].0, Code::ShadowedToken);
    assert_eq!(reports("%soft '+'; %token N = /a/; s = N '+' ;")[0].0, Code::Pattern);
}

#[test]
fn explosive_patterns_are_refused_by_name() {
    for pattern in ["(a|b)*a(a|b){30}", r"(\w{1000}){1000}", "a{4000000000}"] {
        let spec = format!("%token N = /c+/; %token BIG = /{pattern}/; s = N BIG ;");
        assert_eq!(reports(&spec), [(Code::Limit, "`BIG` is too large to scan".into())]);
    }
}

#[test]
fn a_long_choice_of_single_characters_is_one_set() {
    let letter = |at: u32| {
        format!(r"\u{{{:X}}}|[\u{{{:X}}}-\u{{{:X}}}]", 0x100 + 8 * at, 0x102 + 8 * at, 0x105 + 8 * at)
    };
    let letters = Vec::from_iter((0..2_000).map(letter)).join("|");
    let spec =
        format!("%skip none; %fragment L = /{letters}/; %token N = /((?&L)|_)((?&L)|_|[0-9])*/; s = N ;");
    assert_eq!(build(&spec).2.states.len(), 2);
}

#[test]
fn large_but_honest_scanners_are_built() {
    assert_eq!(build(r"%skip none; %token W = /\w{1,500}/; s = W ;").2.states.len(), 501);
    let mut below = seeded(2);
    let mut keyword = |_| String::from_iter((0..6).map(|_| (b'a' + below(26) as u8) as char));
    let keywords = Vec::from_iter((0..5_000).map(&mut keyword));
    let spec = format!(r"%lexer contextual; %token N = /\w+/; s = N | '{}' ;", keywords.join("' | '"));
    let grammar = for_test(&spec);
    let lexicon = Lexicon::compile(&grammar).0.unwrap();
    let set = |_| grammar.tokens.ids().filter(|id| id.0 == 1 || below(250) == 0).collect();
    let scanner = lexicon.scanner(&grammar, &Vec::from_iter((0..300).map(set))).unwrap();
    let last = token(&grammar, &format!("'{}'", keywords[4_999]));
    assert_eq!(scan(&scanner, EntryId::EVERYTHING, &keywords[4_999]), Some((last, 6)));
}
