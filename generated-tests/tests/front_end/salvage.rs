//! `%recover` and `parse_all`.

pub fn damaged(valid: &str, words: &[&'static str], seed: u64) -> String {
    let (mut random, mut tokens) = (fastrand::Rng::with_seed(seed), Vec::from_iter(valid.split(' ')));
    for _ in 0..random.usize(..5) {
        let (at, word) = (random.usize(..=tokens.len()), words[random.usize(..words.len())]);
        match random.u8(..10) {
            0 => tokens.truncate(at),
            1..4 => tokens.insert(at, word),
            _ if at == tokens.len() => {}
            4..8 => drop(tokens.remove(at)),
            _ => tokens[at] = word,
        }
    }
    // With no space, a supplied token stands at the same byte as the next.
    let tight = tokens.join(" ").replace(" ;", ";").replace("; ", ";").replace(" (", "(").replace(" {", "{");
    if random.bool() { tight } else { tokens.join(" ") }
}

crate::for_each!(counted counted_lr counted_any => {
    use std::collections::HashSet;
    use std::rc::Rc;

    fn salvaged(input: &str) -> (Option<String>, usize) {
        let (value, errors) = spec::parse_all(input, &mut spec::Log::default());
        (value.map(|made| made.0), errors.len())
    }

    #[test]
    fn the_innermost_rule_takes_the_mistake() {
        for (input, value, errors) in [
            ("do a + ; do b;", "do(+(name !)) do(name)", 1),
            ("do 300 + a ^ 400; do b;", "do(+(! ^(name !))) do(name)", 2),
            ("do a do b;", "? do(name)", 1),
            ("if a: if b: do c do d;", "if(name if(name ?)) do(name)", 1),
            ("{ do a; say b; do c; } do d;", "block(do(name) ? do(name)) do(name)", 1),
            ("do a; ) do b; )", "do(name) do(name)", 2),
            ("set a, 300, b, !", "get(other(name) other(!) other(name))", 1),
            ("do a; { do b; do (c", "do(name) ?", 1),
        ] {
            assert_eq!(salvaged(input), (Some(format!("file({value})")), errors), "{input}");
        }
    }

    #[test]
    fn rules_that_the_input_leaves_open_are_finished_however_many() {
        assert_eq!(salvaged(&format!("do a; {}", "{".repeat(50))), (Some("file(do(name) ?)".to_owned()), 1));
    }

    #[test]
    fn on_broken_inputs_it_agrees_with_parse_runs_no_code_twice_and_leaks_nothing() {
        let valid = "do a + 1 ^ ( b + 2 ) ^ c ; if a : if b : { do 3 ; set a , b + 1 , = } set 4 , ! say \"s\" a b ; { }";
        let words = ["do", "if", "set", "say", "{", "}", "(", ")", ";", ",", ":", "=", "!", "+", "^", "a", "7", "300", "\"", "é"];
        let (mut broken, mut kept) = (0, 0);
        for seed in 0..1000 {
            let (input, mut log) = (super::damaged(valid, &words, seed), spec::Log::default());
            let (value, errors) = spec::parse_all(&input, &mut log);
            match spec::parse(&input, &mut spec::Log::default()) {
                Ok(whole) => assert_eq!((value.as_ref(), &errors[..]), (Some(&whole), &[][..]), "{input}"),
                Err(first) => {
                    assert!(errors.contains(&first) || first.expected().is_empty() && !errors.is_empty(), "{input}\n{first}\n{errors:?}");
                    (broken, kept) = (broken + 1, kept + usize::from(value.is_some()));
                }
            }
            assert!(errors.is_sorted_by_key(|error| error.span().start), "{input}");
            // Several rules may be supplied at one place, or end where the input does.
            let mut seen = HashSet::new();
            assert!(log.runs.iter().all(|run| ["!", "?"].contains(&run.0) || run.1.is_empty() || seen.insert(run)), "{input}\n{:?}", log.runs);
            drop(value);
            assert_eq!(Rc::strong_count(&log.alive), 1, "{input}");
        }
        assert!(broken > 500 && kept * 100 >= broken * 99, "{kept} of {broken}");
    }
});
