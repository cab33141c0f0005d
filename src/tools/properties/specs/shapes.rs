//! Draws a grammar over input symbols alone. Every rule derives something.

use super::features::{Feature, Features};
use super::random::Random;
use super::syntax::{Alternative, Item, Times, choice};

const LITERALS: [&str; 14] =
    ["'a'", "'b'", "'c'", "'.'", "'é'", "'d'", "';'", "'..'", "'e'", "'f'", "'→'", "'g'", "'ab'", "'h'"];
const OPERATORS: [&str; 6] = ["'+'", "'-'", "'*'", "'^'", "'<'", "'!'"];

struct Shaper<'r> {
    features: Features,
    random: &'r mut Random,
    tokens: Vec<&'static str>,
    /// Tokens are mostly taken in turn, which keeps conflicts from being the rule.
    turn: usize,
    rules: usize,
    rule: usize,
    /// The first rule that may be called.
    callable: usize,
}

/// Also returns the lines that declare precedence.
pub(super) fn rules(features: Features, random: &mut Random) -> (Vec<Vec<Alternative>>, Vec<String>) {
    let sizes: &[usize] =
        if features.has(Feature::Prediction) { &[1, 2, 2, 3, 4] } else { &[2, 3, 4, 6, 9, 14, 14] };
    let mut tokens = LITERALS[..random.pick(sizes)].to_vec();
    let patterns = [(Feature::Patterns, "NAME"), (Feature::Patterns, "NUM"), (Feature::Delimited, "RAW")];
    for (_, pattern) in patterns.into_iter().filter(|(feature, _)| features.has(*feature)) {
        tokens.insert(random.below(3).min(tokens.len()), pattern);
    }
    let first = usize::from(features.has(Feature::Indent));
    let count = first + 1 + random.below(4);
    let expression = features.has(Feature::Precedence).then(|| first + random.below(count - first));
    let mut shaper = Shaper { features, random, tokens, turn: 0, rules: count, rule: 0, callable: 0 };
    let mut rules: Vec<Vec<Alternative>> = (0..first).map(|_| lines()).collect();
    let mut levels = Vec::new();
    for rule in first..count {
        shaper.rule = rule;
        let mut alternatives = shaper.rule(first);
        if expression == Some(rule) {
            alternatives.truncate(2);
            levels = shaper.operators(&mut alternatives);
        }
        let turns = shaper.random.below(alternatives.len());
        alternatives.rotate_left(turns);
        rules.push(alternatives);
    }
    (rules, levels)
}

/// Lines of the second rule, in blocks.
fn lines() -> Vec<Alternative> {
    let group = |items| Box::new(Item::Group(vec![Alternative::of(items)]));
    let block = group(vec![Item::Token("INDENT"), Item::Rule(0), Item::Token("DEDENT")]);
    let line = group(vec![Item::Rule(1), Item::Token("NEWLINE"), Item::Repeat(block, Times::AtMostOnce)]);
    vec![Alternative::of(vec![Item::Repeat(line, Times::AtLeast(1, None))])]
}

impl Shaper<'_> {
    fn uses(&mut self, feature: Feature, percent: usize) -> bool {
        self.features.has(feature) && self.random.chance(percent)
    }

    fn token(&mut self) -> &'static str {
        self.turn += 1;
        match self.random.chance(85) {
            true => self.tokens[(self.turn - 1) % self.tokens.len()],
            false => self.random.pick(&self.tokens),
        }
    }

    fn rule(&mut self, first: usize) -> Vec<Alternative> {
        self.callable = self.rule + 1;
        let mut alternatives = vec![Alternative::of(self.sequence(0))];
        self.callable = first;
        for _ in 0..self.random.below(3) {
            let mut alternative = self.rival(&alternatives, 0);
            if self.uses(Feature::LeftCycles, 50) {
                // A later rule often stands alone here, as in `value = field | call`.
                let corner = first + self.random.below(self.rules - first);
                alternative.items.retain(|_| corner <= self.rule || self.random.chance(40));
                alternative.items.insert(0, Item::Rule(corner));
            } else if self.uses(Feature::LeftRecursion, 40) {
                alternative.items.insert(0, Item::Rule(self.rule));
            } else if !alternative.items.is_empty() && self.uses(Feature::LastCalls, 40) {
                alternative.items.push(Item::Rule(self.rule));
            }
            alternatives.push(alternative);
        }
        if self.rule + 1 < self.rules && !choice(&alternatives).contains(&format!("r{}", self.rule + 1)) {
            let owner = self.random.below(alternatives.len());
            let items = &mut alternatives[owner].items;
            items.insert(self.random.below(items.len() + 1), Item::Rule(self.rule + 1));
        }
        alternatives
    }

    /// One more alternative beside `others`.
    fn rival(&mut self, others: &[Alternative], depth: usize) -> Alternative {
        let mut items = Vec::new();
        if self.uses(Feature::SharedPrefixes, 45) {
            items = self.random.pick(others).items;
            items.truncate(1 + self.random.below(items.len() + 1));
            if self.random.chance(85) {
                items.push(Item::Token(self.token()));
            }
        } else if !self.uses(Feature::Nullable, 25) {
            items = self.sequence(depth);
        }
        Alternative { head: self.preference(), ..Alternative::of(items) }
    }

    fn preference(&mut self) -> &'static str {
        if self.uses(Feature::Prefer, 35) { "%prefer" } else { "" }
    }

    fn sequence(&mut self, depth: usize) -> Vec<Item> {
        let mut items =
            vec![if self.random.chance(55) { Item::Token(self.token()) } else { self.item(depth) }];
        items.extend((0..self.random.below(if depth == 0 { 3 } else { 2 })).map(|_| self.item(depth)));
        items
    }

    fn item(&mut self, depth: usize) -> Item {
        if depth < 2 && self.uses(Feature::Repetition, 25) {
            let item = Box::new(self.item(depth + 1));
            let separator = self.random.chance(25).then(|| Box::new(self.item(2)));
            let least = self.random.below(3);
            Item::Repeat(item, if least == 2 { Times::AtMostOnce } else { Times::AtLeast(least, separator) })
        } else if depth < 2 && self.uses(Feature::Groups, 20) {
            let head = self.preference();
            let mut alternatives = vec![Alternative { head, ..Alternative::of(self.sequence(depth + 1)) }];
            for _ in 0..self.random.pick(&[0, 1, 1, 2]) {
                alternatives.push(self.rival(&alternatives, depth + 1));
            }
            Item::Group(alternatives)
        } else if depth < 2 && self.uses(Feature::Macros, 20) {
            Item::List(Box::new(self.item(2)), self.token())
        } else if self.uses(Feature::EndOfInput, 20) {
            let others = self.random.chance(70).then(|| self.token());
            Item::Group(
                others
                    .into_iter()
                    .chain(["EOF"])
                    .map(|token| Alternative::of(vec![Item::Token(token)]))
                    .collect(),
            )
        } else if self.callable < self.rules && self.random.chance(35) {
            let first =
                if self.random.chance(60) { (self.rule + 1).min(self.rules - 1) } else { self.callable };
            Item::Rule(first + self.random.below(self.rules - first))
        } else {
            Item::Token(self.token())
        }
    }

    /// Adds binary, prefix and postfix alternatives, and returns the lines that give their levels.
    fn operators(&mut self, alternatives: &mut Vec<Alternative>) -> Vec<String> {
        let mut levels = vec![Vec::new(); 1 + self.random.below(4)];
        let own = || Item::Rule(self.rule);
        for operator in OPERATORS[..2 + self.random.below(5)].iter().copied() {
            let level = self.random.below(levels.len());
            levels[level].push(operator);
            let sign = || Item::Token(operator);
            alternatives.push(Alternative::of(match self.random.below(8) {
                0 => vec![sign(), own()],
                1 => vec![own(), sign()],
                2 => vec![own(), sign(), own(), Item::Token("':'"), own()],
                _ => vec![own(), sign(), own()],
            }));
        }
        if self.random.chance(40) {
            let level = self.random.below(levels.len());
            levels[level].push("UNARY");
            let items = vec![Item::Token(self.random.pick(&["'~'", "'-'"])), own()];
            alternatives.push(Alternative { tail: "%prec UNARY", ..Alternative::of(items) });
        }
        levels.retain(|level| !level.is_empty());
        let line = |level: &Vec<&str>| {
            format!("%{} {};", self.random.pick(&["left", "left", "right", "nonassoc"]), level.join(" "))
        };
        levels.iter().map(line).collect()
    }
}
