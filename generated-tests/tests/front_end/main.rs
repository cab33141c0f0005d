//! What a compiler's front end needs, as compiled code under each engine.

mod errors;
mod own_lexer;
mod own_tokens;
mod salvage;
mod steered_guards;
mod views;

/// The tests, in a module for each of these generated modules. They know it as `spec`.
macro_rules! for_each {
    ($first:ident $($others:ident)* => $tests:tt) => {
        mod $first {
            use generated_tests::$first as spec;
            $crate::items! $tests
        }
        $crate::for_each!($($others)* => $tests);
    };
    (=> $tests:tt) => {};
}

macro_rules! items {
    ($($item:item)*) => { $($item)* };
}

pub(crate) use {for_each, items};
