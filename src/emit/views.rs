//! What the templates are filled with.

use askama::Template;

/// The file as its user sees it: the header, the entry points and the user's items.
#[derive(Template)]
#[template(path = "api.rs.txt", escape = "none")]
pub struct Api<'a> {
    pub module: &'a str,
    pub exports: String,
    pub user_items: &'a str,
    pub default: &'a Entry,
    pub others: &'a [Entry],
    /// Empty, or a comma and the parameter.
    pub context_parameter: &'a str,
    /// `ctx`, or nothing.
    pub context_argument: &'a str,
    /// `<'input>` and `'input `, if the context borrows the input.
    pub lifetime: &'a str,
    pub reference: &'a str,
    pub features: Features,
}

pub struct Entry {
    pub rule: String,
    pub module: String,
    /// The methods that run it with and without its effects.
    pub translate: String,
    pub validate: String,
    pub build: String,
    pub value_type: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Features {
    pub std: bool,
    pub main: bool,
    /// The rules run on a stream, and not on all of the input at once.
    pub streams: bool,
    /// A run has no effects but its result, so it can be repeated with more stack.
    pub retries: bool,
    pub context_borrows: bool,
    pub writes: bool,
    pub tree: bool,
    pub recovers: bool,
    pub laid_out: bool,
    pub tracks_end: bool,
    pub joins_echoes: bool,
    pub renumbers: bool,
}

/// What the support code needs of this translator.
#[derive(Template)]
#[template(path = "host.rs.txt", escape = "none")]
pub struct Host {
    pub features: Features,
    /// Each token's constant, number and description.
    pub tokens: Vec<(String, u32, String)>,
    pub marks: Vec<String>,
    pub levels: usize,
    pub depth: usize,
    pub layout_tokens: String,
    pub layout_arms: String,
    pub skips: String,
    pub scan_any: String,
    /// As a Rust literal.
    pub separator: Option<String>,
    pub ender_arms: String,
    pub entry_arms: String,
    /// Each kind's variant, and its name in the spec.
    pub kinds: Vec<(String, String)>,
    /// The method that requires the end of the input, under the top-down engine.
    pub peek_end: Option<String>,
}
