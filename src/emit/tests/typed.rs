//! One random grammar written twice: with Rust values, and with templates that give the same text.

use crate::tools::properties::specs::Random;

const SHOW: &str = "%rust {
    trait Show { fn show(self) -> String; }
    impl Show for &str { fn show(self) -> String { self.to_owned() } }
    impl Show for String { fn show(self) -> String { self } }
    impl<T: Show> Show for Option<T> { fn show(self) -> String { self.map(T::show).unwrap_or_default() } }
    impl<T: Show> Show for Vec<T> { fn show(self) -> String { self.into_iter().map(T::show).collect() } }
}
s = v:r0 { write!(out, \"{v}\")?; } ;
";

const RULES: usize = 3;
const TOKENS: [&str; 4] = ["a", "b", "c", "d"];

pub struct Twins {
    pub with_values: String,
    pub with_templates: String,
    pub inputs: Vec<String>,
}

/// A piece of both specs, and an input that it may match.
#[derive(Clone, Default)]
struct Piece {
    values: String,
    templates: String,
    sample: String,
}

/// How a rule uses itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recursion {
    Direct,
    /// Through a second rule. One of the two may be inlined.
    Indirect,
}

struct Drawing {
    recursion: Recursion,
    random: Random,
    rule: usize,
    alternatives: usize,
    samples: [String; RULES],
    inputs: Vec<String>,
}

impl Twins {
    pub fn new(seed: u64, recursion: Recursion) -> Self {
        let mut drawing = Drawing {
            recursion,
            random: Random::new(seed),
            rule: 0,
            alternatives: 0,
            samples: Default::default(),
            inputs: Vec::new(),
        };
        let options = format!("%lookahead 2; %engine {};\n", drawing.random.pick(&["ll", "ll", "lr"]));
        let (mut with_values, mut with_templates) =
            (format!("{options}{SHOW}"), format!("{options}s = r0 ;\n"));
        for rule in (0..RULES).rev() {
            drawing.rule = rule;
            let body = drawing.choice(0);
            with_values += &format!("r{rule} -> String = {} ;\n", body.values);
            with_templates += &format!("r{rule} = {} ;\n", body.templates);
            if recursion == Recursion::Indirect {
                let inlined = drawing.random.pick(&[None, None, Some("r"), Some("via")]);
                let inline = inlined.map(|name| format!("%inline {name}{rule};")).unwrap_or_default();
                with_values += &format!("{inline} via{rule} -> String = v:r{rule} => {{ v + \"'\" }} ;\n");
                with_templates += &format!("{inline} via{rule} = v:r{rule} => v \"'\" ;\n");
            }
        }
        Twins { with_values, with_templates, inputs: drawing.inputs }
    }
}

impl Drawing {
    /// Alternatives that often begin with the same items.
    fn choice(&mut self, depth: usize) -> Piece {
        let mut items: Vec<Piece> = Vec::new();
        let mut all: Vec<Piece> = Vec::new();
        for number in 0..1 + self.random.below(3) {
            items.truncate(self.random.below(3));
            let name =
                format!("{}{}", if self.recursion == Recursion::Direct { "r" } else { "via" }, self.rule);
            let own =
                Piece { values: name.clone(), templates: name, sample: self.samples[self.rule].clone() };
            let recursion = if depth == 0 && number > 0 { self.random.below(4) } else { 2 };
            if recursion == 0 {
                items = vec![own.clone()];
            }
            items.extend((0..1 + self.random.below(2)).map(|_| self.item(depth)).collect::<Vec<_>>());
            items.extend((recursion == 1).then_some(own));
            let alternative = self.alternative(&items);
            if depth == 0 {
                self.samples[self.rule] = alternative.sample.clone();
                self.inputs.extend([alternative.sample.clone(), alternative.sample.repeat(2)]);
            }
            all.push(alternative);
        }
        let joined = |part: fn(&Piece) -> &str| all.iter().map(part).collect::<Vec<_>>().join(" | ");
        Piece {
            values: joined(|piece| &piece.values),
            templates: joined(|piece| &piece.templates),
            sample: self.random.pick(&all).sample,
        }
    }

    fn alternative(&mut self, items: &[Piece]) -> Piece {
        self.alternatives += 1;
        let mut piece = Piece::default();
        let mut labels = Vec::new();
        for item in items {
            let label = format!("{}{}", self.random.pick(&["x", "x", "y"]), labels.len());
            piece.values += &format!("{label}:{} ", item.values);
            piece.templates += &format!("{label}:{} ", item.templates);
            piece.sample += &item.sample;
            labels.insert(self.random.below(labels.len() + 1), label);
        }
        let shown: String = labels.iter().map(|label| format!("{label}.show(), ")).collect();
        piece.values += &format!("=> {{ [{shown}\"{}\".to_owned()].concat() }}", self.alternatives);
        piece.templates += &format!("=> {} \"{}\"", labels.join(" "), self.alternatives);
        piece
    }

    fn item(&mut self, depth: usize) -> Piece {
        let plain = |text: String, sample: &str| Piece {
            values: text.clone(),
            templates: text,
            sample: sample.to_owned(),
        };
        let token = self.random.pick(&TOKENS);
        let mut piece = match self.random.below(6) {
            0 | 1 if self.rule + 1 < RULES => {
                let callee = self.rule + 1 + self.random.below(RULES - self.rule - 1);
                plain(format!("r{callee}"), &self.samples[callee])
            }
            2 if depth < 2 => {
                let inner = self.choice(depth + 1);
                Piece {
                    values: format!("({})", inner.values),
                    templates: format!("({})", inner.templates),
                    ..inner
                }
            }
            _ => plain(format!("'{token}'"), token),
        };
        let (sign, times) =
            self.random.pick(&[("", 1), ("", 1), ("", 1), ("?", 0), ("?", 1), ("*", 3), ("+", 2)]);
        piece.values += sign;
        piece.templates += sign;
        piece.sample = piece.sample.repeat(times);
        piece
    }
}
