//! Mutates a spec by whole items. Most changes to its bytes never get past the reader.

const DIRECTIVES: &[&str] = &[
    "%engine lr;",
    "%lookahead 2;",
    "%lookahead 4;",
    "%tree;",
    "%lexer contextual;",
    "%indent;",
    "%indent '(' ')';",
    "%ignore_case;",
    "%separator ' ';",
    "%skip none;",
    "%skip nested('(', ')');",
    "%skip /#[^\\n]*/;",
    "%soft 'a';",
    "%depth 2;",
    "%left '+' 'a';",
    "%right '-' 'b';",
    "%nonassoc '*' 'c';",
    "%token WORD = /[a-zé]+/;",
    "%token RAW = fenced(/<(=*)/, '$1>');",
];

const ITEMS: &[&str] = &[
    "'a'",
    "'b'",
    "'c'",
    "'+'",
    "'é'",
    "'\\n'",
    "[x]",
    "[\\n]",
    "|",
    "| %prefer",
    "WORD",
    "RAW",
    "NEWLINE",
    "INDENT",
    "DEDENT",
    "{ f(); }",
];

const WRAPPERS: &[(&str, &str)] = &[
    ("(", ")?"),
    ("(", ")*"),
    ("(", ")+"),
    ("(", ") ** ','"),
    ("(", ") ++ ('a' [,])"),
    ("@(", ")"),
    ("(%prefer", "| [e])"),
    ("(&{ true }", "| 'a')"),
    ("(x:(", ") => [<] x x)"),
    ("(x:(", ") y:'b'? => y upper(x))"),
    ("(x:(", ") => indent(x, ' '))"),
    ("(x:(", ") => strip(json(x), 1, 1))"),
    ("(x:(", ") => { x })"),
];

/// Draws small numbers from libFuzzer's seed.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// Has the contract of `libfuzzer_sys::fuzz_mutator!`, and leaves a share of the turns to libFuzzer.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut dice = Dice(seed.into());
    let text = str::from_utf8(&data[..size]).ok().filter(|_| dice.below(4) > 0);
    match text.and_then(|text| edited(text, &mut dice)).filter(|text| text.len() <= max_size) {
        Some(text) => {
            data[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
}

fn edited(text: &str, dice: &mut Dice) -> Option<String> {
    let mut words: Vec<&str> = text.split(' ').collect();
    let items = item_places(&words);
    if items.is_empty() {
        return None;
    }
    let (at, other) = (dice.pick(&items), words[dice.pick(&items)]);
    match dice.below(8) {
        0 => return Some(format!("{}\n{text}", dice.pick(DIRECTIVES))),
        1 => words[at] = other,
        2 => words.insert(at, other),
        3 => words[at] = "",
        4 | 5 => words.insert(at + dice.below(2), dice.pick(ITEMS)),
        _ => {
            let run = (at..).take(1 + dice.below(3)).take_while(|place| items.contains(place)).count();
            let (open, close) = dice.pick(WRAPPERS);
            words.insert(at + run, close);
            words.insert(at, open);
        }
    }
    Some(words.join(" "))
}

/// The words in the bodies of rules that look like whole items.
fn item_places(words: &[&str]) -> Vec<usize> {
    let (mut places, mut in_directive, mut in_body) = (Vec::new(), false, false);
    for (at, word) in words.iter().enumerate() {
        let last_line = word.rsplit('\n').next().unwrap_or_default();
        if word.contains(';') {
            (in_directive, in_body) = (last_line.starts_with('%'), false);
        } else if !in_body {
            in_directive |= last_line.starts_with('%');
            in_body = !in_directive && matches!(*word, "=" | "::=");
        } else if is_whole(word) {
            places.push(at);
        }
    }
    places
}

fn is_whole(word: &str) -> bool {
    let count = |mark| word.matches(mark).count();
    let is_balanced = count('(') == count(')') && count('[') == count(']') && count('\'') % 2 == 0;
    is_balanced && word.starts_with(|first: char| first.is_alphabetic() || "'[(@<".contains(first))
}
