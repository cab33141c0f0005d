//! Random specs, as text from a seed, and inputs for them.
//!
//! A grammar is first drawn over
//! input symbols alone and then given its outputs, so that alternatives which start alike write differently.

mod inputs;
mod outputs;
mod shapes;

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Outputs,
    Echoes,
    Templates,
    Filters,
    Groups,
    Repetition,
    SharedPrefixes,
    Nullable,
    LeftRecursion,
    LastCalls,
    Precedence,
    Prefer,
    Lookahead,
    Macros,
    Patterns,
    Soft,
    Contextual,
    Delimited,
    Indent,
    Tree,
    Starts,
    Depth,
    BottomUp,
    /// Only on request: the oracles that have no scanner cannot follow it.
    Separator,
}

/// What a spec may use. Each spec draws its own part of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features {
    allowed: u32,
    /// Those that every spec draws.
    certain: u32,
}

fn bits(features: &[Feature]) -> u32 {
    features.iter().fold(0, |bits, &feature| bits | 1 << feature as u32)
}

impl Features {
    pub const ALL: Features = Features { allowed: (2 << Feature::BottomUp as u32) - 1, certain: 0 };

    pub fn without(self, features: &[Feature]) -> Self {
        Features { allowed: self.allowed & !bits(features), ..self }
    }

    /// Every spec will draw this one.
    pub fn with(self, feature: Feature) -> Self {
        Features { allowed: self.allowed | bits(&[feature]), certain: self.certain | bits(&[feature]) }
    }

    pub fn has(self, feature: Feature) -> bool {
        self.allowed & bits(&[feature]) != 0
    }

    fn drawn(self, random: &mut Random) -> Self {
        use Feature::*;
        let rare = [Precedence, Prefer, Macros, Soft, Contextual, Delimited, Indent, Tree, Starts, Depth];
        let uncommon = [LeftRecursion, LastCalls, Nullable, Lookahead, Patterns, BottomUp];
        let percent = |bit| match (bits(&rare) & bit, bits(&uncommon) & bit) {
            (0, 0) => 80,
            (0, _) => 50,
            _ => 25,
        };
        let drawn: u32 = (0..32).map(|at| 1 << at).filter(|&bit| random.chance(percent(bit))).sum();
        Features { allowed: self.allowed & (drawn | self.certain), ..self }
    }
}

/// A linear congruential generator, of which only the high bits are used.
#[derive(Clone)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        let spread = seed.wrapping_add(1).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        Random(spread ^ spread >> 29)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(0x9E37);
        (self.0 >> 35) as usize % bound
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}

/// A spec that is well formed but for rare slips. It may have conflicts. It has no Rust code.
pub struct Spec {
    pub text: String,
    /// The features that it drew.
    pub features: Features,
    rules: Vec<Vec<Alternative>>,
    random: Random,
}

#[derive(Clone, Default)]
struct Alternative {
    items: Vec<Item>,
    /// `%prefer`, and `%prec` with its name, as they are written.
    head: &'static str,
    tail: &'static str,
    template: Option<String>,
}

#[derive(Clone)]
enum Item {
    /// As a spec spells it.
    Token(&'static str),
    Rule(usize),
    /// A use of the macro rule that reads the first item one or more times, with the second between.
    List(Box<Item>, &'static str),
    Output(String),
    Echo(Box<Item>),
    Label(String, Box<Item>),
    Group(Vec<Alternative>),
    Repeat(Box<Item>, Times),
}

#[derive(Clone)]
enum Times {
    AtMostOnce,
    AtLeast(usize, Option<Box<Item>>),
}

const LISTS: [&str; 3] = [
    "list!(x, s) = x (s [,] x)* ;",
    "list!(x, s) = x | l:list!(x, s) s r:x => r [,] l ;",
    "list!(x, s) = [(] x (s list!(x, s))? [)] ;",
];

impl Spec {
    pub fn new(seed: u64, features: Features) -> Self {
        let mut random = Random::new(seed);
        let features = features.drawn(&mut random);
        let (mut rules, levels) = shapes::rules(features, &mut random);
        outputs::add(&mut rules, features, &mut random);
        let mut body = String::new();
        for (number, alternatives) in rules.iter().enumerate() {
            body += &format!("r{number} = {} ;\n", choice(alternatives));
        }
        if body.contains("list!") {
            body += &format!("{}\n", random.pick(&LISTS));
        }
        let entries = if features.has(Feature::Starts) { rules.len().min(2 + random.below(2)) } else { 1 };
        let starts: Vec<String> = (0..entries).map(|number| format!("r{number}")).collect();
        let has_name = body.contains("NAME");
        let directives = [
            (features.has(Feature::BottomUp), "%engine lr;".to_owned()),
            (features.has(Feature::Lookahead), format!("%lookahead {};", 2 + random.below(2))),
            (features.has(Feature::Depth), format!("%depth {};", 1 + random.below(4))),
            (features.has(Feature::Tree), "%tree;".to_owned()),
            (features.has(Feature::Separator), "%separator '_';".to_owned()),
            (entries > 1, format!("%start {};", starts.join(" "))),
            (features.has(Feature::Contextual), "%lexer contextual;".to_owned()),
            (features.has(Feature::Indent), "%indent;".to_owned()),
            (
                features.has(Feature::Indent) || features.has(Feature::Delimited),
                r"%skip /[ \n]+/;".to_owned(),
            ),
            (features.has(Feature::Delimited), "%skip nested('{', '}');".to_owned()),
            (features.has(Feature::Soft) && has_name && body.contains("'a'"), "%soft 'a';".to_owned()),
            (has_name, "%token NAME = /[a-zé]+/;".to_owned()),
            (body.contains("NUM"), r"%token NUM = /[0-9]+(\.[0-9]+)?/;".to_owned()),
            (body.contains("RAW"), r#"%token RAW = fenced(/(#*)"/, '"$1');"#.to_owned()),
        ];
        let used = directives.into_iter().filter_map(|(used, directive)| used.then_some(directive));
        let head: String = used.chain(levels).map(|line| line + "\n").collect();
        Spec { text: head + &body, features, rules, random }
    }
}

fn choice(alternatives: &[Alternative]) -> String {
    alternatives.iter().map(Alternative::to_string).collect::<Vec<_>>().join(" | ")
}

impl Alternative {
    fn of(items: Vec<Item>) -> Self {
        Alternative { items, ..Alternative::default() }
    }
}

impl Display for Alternative {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let items = self.items.iter().map(Item::to_string);
        let template = self.template.iter().map(|template| format!("=> {template}"));
        let words = [self.head.to_owned()].into_iter().chain(items).chain([self.tail.to_owned()]);
        let words: Vec<String> = words.chain(template).filter(|word| !word.is_empty()).collect();
        formatter.write_str(&words.join(" "))
    }
}

impl Item {
    /// In brackets, unless an operator would take it whole anyway.
    fn operand(&self) -> String {
        match self {
            Item::Token(_) | Item::Rule(_) | Item::List(..) | Item::Group(_) => self.to_string(),
            _ => format!("( {self} )"),
        }
    }
}

impl Display for Item {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Item::Token(token) => formatter.write_str(token),
            Item::Rule(rule) => write!(formatter, "r{rule}"),
            Item::List(item, separator) => write!(formatter, "list!({item}, {separator})"),
            Item::Output(text) => write!(formatter, "[{text}]"),
            Item::Echo(item) => write!(formatter, "@{}", item.operand()),
            Item::Label(label, item) => write!(formatter, "{label}:{item}"),
            Item::Group(alternatives) => write!(formatter, "( {} )", choice(alternatives)),
            Item::Repeat(item, Times::AtMostOnce) => write!(formatter, "{}?", item.operand()),
            Item::Repeat(item, Times::AtLeast(least, separator)) => {
                let (item, sign) = (item.operand(), ["*", "+"][*least]);
                match separator {
                    Some(separator) => write!(formatter, "{item} {sign}{sign} {}", separator.operand()),
                    None => write!(formatter, "{item}{sign}"),
                }
            }
        }
    }
}
