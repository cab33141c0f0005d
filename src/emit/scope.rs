//! How the rules spell the names of the support code and their own locals.
//!
//! The spec's Rust stands among them, and must see the user's names and none of ours. So a name is used plainly only
//! if that Rust cannot mean another thing by it.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};

use super::names::{Namer, identifier};
use super::user_code::Items;
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, Matcher};

/// Macros whose expansion names nothing of the user's.
const STANDARD_MACROS: &str = "assert assert_eq assert_ne cfg concat dbg debug_assert debug_assert_eq eprint eprintln \
    format format_args macro_rules matches panic print println stringify todo unimplemented unreachable vec write writeln";

pub struct Scope {
    /// The name of the module of support code.
    pub module: String,
    /// The spec brings no names of its own, so the rules and the entry points stand inside that module.
    pub is_inside: bool,
    /// Every identifier in the spec's Rust, and every label.
    mentioned: Rc<HashSet<String>>,
    /// That Rust uses a macro that is defined elsewhere, and may expand to any name.
    is_opaque: bool,
    /// It may hide `Ok`, `Some` and their like.
    hides_variants: bool,
    imports: RefCell<BTreeSet<&'static str>>,
}

impl Scope {
    pub fn new(grammar: &Grammar, items: &Items) -> Self {
        let patterns = grammar.tokens.iter().filter_map(|token| Some(&token.mapping.as_ref()?.pattern));
        let types =
            grammar.written_types().chain(&grammar.generics).chain(&grammar.error_type).chain(patterns);
        let externs = grammar.tokens.iter().filter_map(|token| match token.matcher() {
            Some(Matcher::Extern(path)) => Some(path),
            _ => None,
        });
        let texts = types
            .chain(externs.clone())
            .chain(&grammar.rust_items)
            .chain(grammar.code.iter().map(|code| &code.block));
        let (mut mentioned, mut macros) = (HashSet::new(), HashSet::new());
        texts
            .filter_map(|rust| rust.text.parse().ok())
            .for_each(|tokens| collect(tokens, &mut mentioned, &mut macros));
        mentioned.extend(
            grammar.bindings.iter().map(|binding| binding.name.clone()).filter(|_| grammar.has_rust()),
        );
        let modules = grammar.starts.iter().map(|&start| identifier(&grammar.rules[start].name));
        let is_known = |name: &String| {
            STANDARD_MACROS.split(' ').any(|known| known == name) || items.macros.contains(name)
        };
        Scope {
            module: Namer::avoiding(items.names.iter().cloned().chain(modules)).fresh("support"),
            is_inside: !grammar.has_rust() && externs.count() == 0 && grammar.starts.len() == 1,
            mentioned: Rc::new(mentioned),
            is_opaque: !macros.iter().all(is_known),
            hides_variants: items.has_glob
                || ["Ok", "Err", "Some", "None"].iter().any(|name| items.names.iter().any(|own| own == name)),
            imports: RefCell::default(),
        }
    }

    fn is_free(&self, name: &str) -> bool {
        !self.is_opaque && !self.mentioned.contains(name)
    }

    /// An item of the support code, other than a trait: importing one would bring in its methods.
    pub fn item(&self, name: &'static str) -> String {
        if !self.is_free(name) {
            return self.path(name);
        }
        self.imports.borrow_mut().insert(name);
        name.to_owned()
    }

    pub fn path(&self, name: &str) -> String {
        if self.is_inside { name.to_owned() } else { format!("{}::{name}", self.module) }
    }

    /// Of what the rules use in the support code.
    pub fn visibility(&self) -> &'static str {
        if self.is_inside { "" } else { "pub(crate) " }
    }

    /// `Ok`, `Err`, `Some` or `None`.
    pub fn variant(&self, name: &str) -> String {
        if self.hides_variants { self.path(name) } else { name.to_owned() }
    }

    /// A local or a type parameter.
    pub fn own(&self, name: &str) -> String {
        let mut own = if self.is_opaque { format!("{name}_") } else { name.to_owned() };
        while self.mentioned.contains(&own) {
            own.push('_');
        }
        own
    }

    /// For the locals of slots, whose names end in a word for their kind.
    pub fn namer(&self) -> Namer {
        Namer::sharing(Rc::clone(&self.mentioned))
    }

    /// An empty list would draw a warning.
    pub fn import(&self) -> Option<String> {
        let names = self.imports.borrow().iter().copied().into_list();
        (!names.is_empty()).then(|| format!("use self::{}::{{{}}};", self.module, names.join(", ")))
    }
}

fn collect(tokens: TokenStream, names: &mut HashSet<String>, macros: &mut HashSet<String>) {
    let tokens = tokens.into_list();
    for (at, token) in tokens.iter().enumerate() {
        match (token, &tokens[at + 1..]) {
            (TokenTree::Group(group), _) => collect(group.stream(), names, macros),
            (TokenTree::Ident(name), rest) => {
                let name = name.to_string();
                let is_macro = matches!(rest, [TokenTree::Punct(bang), TokenTree::Group(_), ..] if bang.as_char() == '!');
                macros
                    .extend((is_macro && syn::parse_str::<syn::Ident>(&name).is_ok()).then(|| name.clone()));
                names.insert(name.trim_start_matches("r#").to_owned());
            }
            // A format string may name a constant.
            (TokenTree::Literal(text), _) => {
                let text = text.to_string();
                let fields = text.split('{').skip(1).filter_map(|field| field.split(['}', ':']).next());
                names.extend(fields.map(str::to_owned));
            }
            (TokenTree::Punct(_), _) => {}
        }
    }
}
