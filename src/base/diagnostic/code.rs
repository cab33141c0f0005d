//! The stable codes of diagnostics. A released name never changes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code {
            $($variant,)+
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)+];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)+
                }
            }

            pub fn severity(self) -> Severity {
                match self {
                    $(Code::$variant => Severity::$severity,)+
                }
            }
        }
    };
}

codes! {
    Encoding "encoding" Error,
    Syntax "syntax" Error,
    Limit "limit" Error,
    Undefined "undefined" Error,
    Duplicate "duplicate" Error,
    Unproductive "unproductive" Error,
    Macro "macro" Error,
    Template "template" Error,
    LostOutput "lost-output" Error,
    Value "value" Error,
    Precedence "precedence" Error,
    Pattern "pattern" Error,
    EmptyToken "empty-token" Error,
    Conflict "conflict" Error,
    LeftRecursion "left-recursion" Error,
    TwoTranslations "two-translations" Error,
    Unsupported "unsupported" Error,
    TestFailed "test-failed" Error,
    Cover "cover" Error,
    UnusedRule "unused-rule" Warning,
    UnusedToken "unused-token" Warning,
    Ambiguous "ambiguous" Warning,
    UnusedCollection "unused-collection" Warning,
    UnusedPrec "unused-prec" Warning,
    UnusedGuard "unused-guard" Warning,
    ShadowedToken "shadowed-token" Warning,
    OptionalBrackets "optional-brackets" Warning,
    NotImported "not-imported" Warning,
    LostInput "lost-input" Warning,
    SettledByDefault "settled-by-default" Warning,
}
