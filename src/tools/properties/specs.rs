//! Random specs, as text from a seed, and inputs for them.
//!
//! A grammar is first drawn over
//! input symbols alone and then given its outputs, so that alternatives which start alike write differently.

mod features;
mod indented;
mod inputs;
mod outputs;
mod random;
mod shapes;
mod syntax;

pub use features::{Feature, Features};
pub use indented::{Indented, Program};
use inputs::Language;
pub use random::Random;
use syntax::choice;

/// A spec that is well formed but for rare slips. It may have conflicts. It has no Rust code.
pub struct Spec {
    pub text: String,
    language: Language,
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
        let mut body = if features.has(Feature::Ordered) { outputs::ORDERED_HEAD } else { "" }.to_owned();
        for (number, alternatives) in rules.iter().enumerate() {
            body += &format!("r{number} = {} ;\n", choice(alternatives));
        }
        if body.contains("list!") {
            body += &format!("{}\n", random.pick(&LISTS));
        }
        let entries = if features.has(Feature::Starts) && !features.has(Feature::Ordered) {
            rules.len().min(2 + random.below(2))
        } else {
            1
        };
        let starts: Vec<String> = (0..entries).map(|number| format!("r{number}")).collect();
        let has_name = body.contains("NAME");
        let is_inlined = |number: &usize| {
            features.has(Feature::Inline)
                && !choice(&rules[*number]).contains(&format!("r{number}"))
                && random.chance(70)
        };
        let inlined: String =
            (0..rules.len()).filter(is_inlined).map(|number| format!(" r{number}")).collect();
        let predicts = features.has(Feature::Prediction);
        let directives = [
            (!inlined.is_empty(), format!("%inline{inlined};")),
            (predicts, "%lookahead any;\n%allow ambiguous;".to_owned()),
            (features.has(Feature::BottomUp) && !predicts, "%engine lr;".to_owned()),
            (features.has(Feature::Lookahead) && !predicts, format!("%lookahead {};", 2 + random.below(2))),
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
        Spec { text: head + &body, language: Language { features, rules, random } }
    }

    /// About `count` different inputs, valid and not, shortest first. Sentences are of the default entry point.
    pub fn inputs(&self, count: usize) -> Vec<String> {
        self.language.inputs(count)
    }
}
