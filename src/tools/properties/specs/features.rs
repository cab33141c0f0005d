//! What a random spec may use.

use super::random::Random;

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
    /// These too are only on request.
    LeftCycles,
    EndOfInput,
    Inline,
    /// `%lookahead any`, over so few tokens that most specs are ambiguous.
    Prediction,
    /// `$name`, outer labels, `%fresh`, collections and a `%filter` that takes any text.
    Ordered,
    Comparisons,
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

    pub fn drawn(self, random: &mut Random) -> Self {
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
