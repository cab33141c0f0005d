//! The parts of the support code that a file needs. The emitter asks for each where it writes a use of it.

use std::cell::RefCell;
use std::collections::BTreeSet;

macro_rules! features {
    ($($feature:ident)*) => {
        /// In snake case, each is what the support code calls it after `no_`. Most are the names of functions.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Feature { $($feature),* }

        impl Feature {
            pub const ALL: &[Feature] = &[$(Feature::$feature),*];
        }
    };
}

features! {
    // Runs
    Interpreter Spec StdLibrary TextInput Lexed LongTokens Brackets Descriptions UserError Acts PureChecks Always Stream Renumbering Growing Pins WholeText Program Depth Deeper Emerge DefaultStack Retry Failures
    // Choices
    Direct SharedScan Unseen Contextual Seen Peek Require Expect Eat Is NextSpan Bars Look Furthest EndTaken Predict Unguarded By Finish Soft Cycles Inexact Ascent SmallAscent Ladder Climb Doubts Rehearsal LadderRecovery SymbolSpan Captures
    // Scanning
    Layout EmptyTokens Quotes Memo Automaton WideClass Characters Words Rest HashedKeywords Failed FallBack
    Listed KeywordTable FoldedKeywords Modes EndOfInput
    Delimited Nested Fenced FenceText FenceInner FenceGroup External
    RunUntil RunOver ShortRun SkipBlanks Passes ByteTable SignTable Within LowerCase UpTo Equal ControlOr
    // Output
    Effects Write Echo Copy ExpectCopy JoinedEchoes ChosenEchoes Here LastEnd Reach Separator SpacedTokens
    Hold Cut Merge Replay Rendered Filter Substitution Upper Lower Trim Json Xml Strip Replace Indent
    Unjson Unxml Style Ordered Variables Fresh Collections OwnFilters Compare Claims
    // Values
    Values Get Push Of Locals Boxed Certain Refusals Out Text
    // Trees
    Tree Draft OpenNodes Reopen Wrap InlinedNodes NamedSkips Trivia Recovery Machine Walker ChartRecovery LineRepairs Collapse Views SurveyedTree ScoutedTree Salvage Survey Scout
}

impl Feature {
    pub fn name(self) -> String {
        super::names::snake(&format!("{self:?}"))
    }

    /// What its code uses.
    fn uses(self) -> &'static [Feature] {
        use Feature::*;
        match self {
            Stream => &[Growing],
            Depth => &[Failures],
            Deeper | Emerge => &[Depth],
            SharedScan => &[Unseen],
            Look => &[Furthest, Unseen],
            Predict => &[Furthest, Machine, Failures, Acts],
            Memo => &[FallBack],
            Contextual => &[Words],
            Ascent => &[Failures, Effects, Here, LastEnd],
            Layout => &[EmptyTokens, Rest],
            Automaton => &[WideClass, Memo, Words],
            WideClass | Words => &[Characters],
            HashedKeywords | Passes => &[Rest],
            FoldedKeywords => &[KeywordTable],
            NamedSkips => &[Trivia],
            Nested => &[Delimited],
            Fenced => &[Delimited, RunUntil, Equal],
            External => &[Delimited, Rest],
            ShortRun => &[RunUntil],
            Equal | ControlOr => &[UpTo],
            Write | Echo | Hold | Acts => &[Effects],
            LastEnd | Replay => &[Acts],
            Copy => &[Echo],
            ExpectCopy => &[Copy],
            Separator => &[Echo, Write, Growing],
            SpacedTokens => &[Separator, Rest],
            Cut | Merge | Rendered | Filter | Captures => &[Hold],
            Json | Xml | Replace => &[Filter, Substitution],
            Upper | Lower | Trim | Strip | Indent | Unjson | Unxml | Style => &[Filter],
            Ordered => &[Hold],
            Variables | Collections => &[Ordered, Rendered, Write],
            Fresh => &[Ordered, Write],
            OwnFilters => &[Ordered, Rendered, Write, Failures],
            Compare => &[Failures],
            Claims => &[Compare],
            Get | Of => &[Values],
            Push => &[Get],
            Refusals => &[Of, Failures, Effects],
            Lexed => &[Refusals],
            Recovery => &[EmptyTokens],
            Tree => &[Recovery, Trivia],
            Salvage => &[Recovery, Values, Effects],
            ScoutedTree => &[Scout],
            Walker => &[Machine],
            Doubts | LadderRecovery => &[Rehearsal],
            _ => &[],
        }
    }
}

#[derive(Default)]
pub struct Features(RefCell<BTreeSet<Feature>>);

impl Features {
    pub fn need(&self, feature: Feature) {
        if self.0.borrow_mut().insert(feature) {
            feature.uses().iter().for_each(|&used| self.need(used));
        }
    }

    pub fn need_if(&self, condition: bool, feature: Feature) {
        if condition {
            self.need(feature);
        }
    }

    /// The name of the function that the feature is.
    pub fn call(&self, function: Feature) -> String {
        self.need(function);
        function.name()
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.0.borrow().contains(&feature)
    }

    /// Adds what only two features together use.
    pub fn complete(&self) {
        let both = |one, other| self.has(one) && self.has(other);
        self.need_if(both(Feature::Stream, Feature::Furthest), Feature::Pins);
        self.need_if(both(Feature::Stream, Feature::Compare), Feature::Pins);
        self.need_if(both(Feature::Recovery, Feature::Predict), Feature::ChartRecovery);
        self.need_if(
            self.has(Feature::Recovery) && !self.has(Feature::Predict) && !self.has(Feature::Ladder),
            Feature::Walker,
        );
        self.need_if(both(Feature::Recovery, Feature::Layout), Feature::LineRepairs);
        self.need_if(both(Feature::Recovery, Feature::Ladder), Feature::LadderRecovery);
        self.need_if(both(Feature::Separator, Feature::Hold), Feature::Filter);
    }
}
