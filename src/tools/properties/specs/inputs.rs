//! Inputs for a random spec: its shortest strings of tokens, its sentences, and sentences with a slip.

use std::collections::BTreeSet;

use super::features::{Feature, Features};
use super::random::Random;
use super::syntax::{Alternative, Item, Times};

type Tokens = Vec<&'static str>;

/// A derivation that takes more steps is cut off, which leaves a prefix of a sentence.
const MOST_STEPS: usize = 60;

pub struct Language {
    pub features: Features,
    pub rules: Vec<Vec<Alternative>>,
    pub random: Random,
}

impl Language {
    pub fn inputs(&self, count: usize) -> Vec<String> {
        let random = &mut self.random.clone();
        let mut sentences: Vec<Tokens> = Vec::new();
        for _ in 0..count {
            let mut derivation = Derivation { rules: &self.rules, random, tokens: Vec::new(), steps: 0 };
            derivation.item(&Item::Rule(0));
            sentences.push(derivation.tokens);
        }
        let alphabet =
            Vec::from_iter(BTreeSet::from_iter(sentences.iter().flatten().copied().chain(["'?'"])));
        let mut strings: Vec<Tokens> = vec![Vec::new()];
        for at in 0..count / 4 {
            strings.push([&strings[at / alphabet.len()][..], &[alphabet[at % alphabet.len()]]].concat());
        }
        for (number, mut tokens) in sentences.into_iter().enumerate() {
            let at = random.below(tokens.len() + 1);
            match number % 8 {
                0 => tokens.truncate(at),
                1 => tokens.insert(at, random.pick(&alphabet)),
                2 if at < tokens.len() => drop(tokens.remove(at)),
                3 if at < tokens.len() => tokens[at] = random.pick(&alphabet),
                _ => {}
            }
            strings.push(tokens);
        }
        let mut inputs: Vec<String> = strings.iter().map(|tokens| self.spelt(tokens, random)).collect();
        inputs.sort_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
        inputs.dedup();
        inputs
    }

    fn spelt(&self, tokens: &[&str], random: &mut Random) -> String {
        let mut gaps = vec![" "];
        if random.chance(25) {
            gaps.extend(["", "  "]);
            gaps.extend((!self.features.has(Feature::Indent)).then_some("\n"));
            gaps.extend(self.features.has(Feature::Delimited).then_some(" {é{}} "));
        }
        let (mut input, mut level) = (String::from(if random.chance(2) { "\u{feff}" } else { "" }), 0usize);
        let mut line_start = input.len();
        for &token in tokens {
            let text = match token {
                "INDENT" | "DEDENT" => {
                    level = if token == "INDENT" { level + 1 } else { level.saturating_sub(1) };
                    continue;
                }
                "NEWLINE" => {
                    input += random.pick(&["\n", "\n", "\n \n"]);
                    line_start = input.len();
                    continue;
                }
                "EOF" => continue,
                "NAME" => random.pick(&["n", "éa", "a", "abc"]),
                "NUM" => random.pick(&["1", "23", "4.5"]),
                "RAW" => random.pick(&[r#""é""#, r##"#"a"b"#"##, r#""""#]),
                literal => literal.trim_matches('\''),
            };
            input +=
                &if input.len() == line_start { "  ".repeat(level) } else { random.pick(&gaps).to_owned() };
            input += text;
        }
        input + random.pick(&gaps).trim_start_matches(' ')
    }
}

struct Derivation<'d> {
    rules: &'d [Vec<Alternative>],
    random: &'d mut Random,
    tokens: Tokens,
    steps: usize,
}

impl Derivation<'_> {
    fn item(&mut self, item: &Item) {
        match item {
            _ if self.steps > MOST_STEPS => {}
            Item::Token(token) => self.tokens.push(token),
            Item::Rule(rule) => self.choice(&self.rules[*rule]),
            Item::List(item, separator) => self.repeat(item, 1, Some(&Item::Token(separator))),
            Item::Output(_) | Item::Fresh => {}
            Item::Echo(item) | Item::Equal(item, _) | Item::Label(_, item) => self.item(item),
            Item::Group(alternatives) => self.choice(alternatives),
            Item::Repeat(item, Times::AtMostOnce) if self.random.chance(50) => self.item(item),
            Item::Repeat(_, Times::AtMostOnce) => {}
            Item::Repeat(item, Times::AtLeast(least, separator)) => {
                self.repeat(item, *least, separator.as_deref())
            }
        }
    }

    /// The further it has got, the more it leans to alternatives that call little.
    fn choice(&mut self, alternatives: &[Alternative]) {
        self.steps += 1;
        let calls = |alternative: &&Alternative| alternative.items.iter().filter(|item| item.calls()).count();
        let drawn = (0..=self.steps / 3).map(|_| &alternatives[self.random.below(alternatives.len())]);
        let chosen = drawn.min_by_key(calls);
        chosen.iter().flat_map(|alternative| &alternative.items).for_each(|item| self.item(item));
    }

    fn repeat(&mut self, item: &Item, least: usize, separator: Option<&Item>) {
        self.steps += 1;
        let more = if self.tokens.len() > 8 { 0 } else { self.random.pick(&[0, 1, 1, 2, 3]) };
        for round in 0..least.max(more) {
            separator.into_iter().filter(|_| round > 0).for_each(|separator| self.item(separator));
            self.item(item);
        }
    }
}

impl Item {
    fn calls(&self) -> bool {
        match self {
            Item::Rule(_) => true,
            Item::Token(_) | Item::Output(_) | Item::Fresh => false,
            Item::List(item, _)
            | Item::Echo(item)
            | Item::Equal(item, _)
            | Item::Label(_, item)
            | Item::Repeat(item, _) => item.calls(),
            Item::Group(alternatives) => alternatives.iter().flat_map(|each| &each.items).any(Item::calls),
        }
    }
}
