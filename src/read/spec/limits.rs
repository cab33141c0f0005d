//! What the reader refuses to go beyond.

/// Levels of nesting in a spec, and in the expansion of macro rules.
pub const NESTING_LIMIT: usize = 256;

/// An unclosed delimiter costs a search to the end of the text, so the number of errors is bounded.
pub const MOST_ERRORS: usize = 100;

/// How many filters may stand one within the other. Each may use as much stack as a whole run.
pub const MOST_NESTED_FILTERS: usize = 4;
