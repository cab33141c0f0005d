//! The lifetimes and the type parameters that a spec's types bring.

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{GenericParam, Token};

use crate::base::order::Gather;
use crate::plan::with_lifetimes;
use crate::read::grammar::Grammar;

#[derive(Default)]
pub struct Generics {
    /// All but `'input`.
    pub lifetimes: BTreeSet<String>,
    /// The names of the types and constants of `%generic`, each with its declaration.
    pub parameters: Vec<(String, String)>,
    /// What must outlive what, for every type to be well formed in every function.
    outlives: BTreeSet<String>,
}

impl Generics {
    pub fn of(grammar: &Grammar) -> Self {
        let mut generics = Generics::default();
        let read = |text| {
            syn::parse::Parser::parse_str(Punctuated::<GenericParam, Token![,]>::parse_terminated, text)
        };
        for parameter in grammar.generics.iter().filter_map(|generic| read(&generic.text).ok()).flatten() {
            let declared = parameter.to_token_stream().to_string();
            generics.visit_generic_param(&parameter);
            match parameter {
                GenericParam::Lifetime(own) => {
                    generics.outlives.extend((!own.bounds.is_empty()).then_some(declared))
                }
                GenericParam::Type(own) => generics.parameters.push((own.ident.to_string(), declared)),
                GenericParam::Const(own) => generics.parameters.push((own.ident.to_string(), declared)),
            }
        }
        let types =
            grammar.written_types().filter_map(|written| syn::parse_str(&with_lifetimes(&written.text)).ok());
        types.for_each(|of| generics.visit_type(&of));
        generics
    }

    pub fn is_empty(&self) -> bool {
        self.lifetimes.is_empty() && self.parameters.is_empty()
    }

    /// `<T: Bound>`, for a method of an `impl` that has the lifetimes.
    pub fn of_method(&self) -> String {
        bracketed("<", self.parameters.iter().map(|parameter| &*parameter.1))
    }

    /// `<'input, 'a, T: Bound>`, with these lifetimes before and these types behind the spec's.
    pub fn declared(&self, before: &[&str], behind: &[&str]) -> String {
        let own = self.lifetimes.iter().chain(self.parameters.iter().map(|parameter| &parameter.1));
        bracketed("<", before.iter().copied().chain(own.map(String::as_str)).chain(behind.iter().copied()))
    }

    /// `<'input, 'a, T>`, for a type that is declared so.
    pub fn used(&self, before: &[&str]) -> String {
        let own = self.lifetimes.iter().chain(self.parameters.iter().map(|parameter| &parameter.0));
        bracketed("<", before.iter().copied().chain(own.map(String::as_str)))
    }

    /// `::<T>`, for a call.
    pub fn given(&self) -> String {
        bracketed("::<", self.parameters.iter().map(|parameter| &*parameter.0))
    }

    /// A `where` clause with a space before it, or nothing.
    pub fn bounds(&self, more: Option<&str>) -> String {
        let all = self.outlives.iter().map(String::as_str).chain(more).into_list();
        if all.is_empty() { String::new() } else { format!(" where {}", all.join(", ")) }
    }

    /// A type that uses every lifetime and type parameter.
    pub fn phantom(&self) -> String {
        let types = self.parameters.iter().filter(|parameter| !parameter.1.starts_with("const "));
        let lifetimes = self.lifetimes.iter().map(|lifetime| format!("&{lifetime} (),"));
        let parts: String =
            lifetimes.chain(types.map(|parameter| format!("*const {},", parameter.0))).collect();
        format!("::core::marker::PhantomData<({parts})>")
    }
}

fn bracketed<'t>(opening: &str, parts: impl Iterator<Item = &'t str>) -> String {
    let parts = parts.into_list();
    if parts.is_empty() { String::new() } else { format!("{opening}{}>", parts.join(", ")) }
}

/// The lifetimes that a part of a type names and does not bind, and its words.
#[derive(Default)]
struct Mentions {
    lifetimes: BTreeSet<String>,
    bound: BTreeSet<String>,
    words: BTreeSet<String>,
}

impl Mentions {
    fn free(self) -> impl Iterator<Item = String> {
        let is_free =
            move |name: &String| !self.bound.contains(name) && !["'static", "'_"].contains(&&**name);
        self.lifetimes.into_iter().filter(is_free)
    }
}

impl Visit<'_> for Mentions {
    fn visit_lifetime(&mut self, lifetime: &syn::Lifetime) {
        self.lifetimes.insert(lifetime.to_string());
    }

    fn visit_bound_lifetimes(&mut self, binder: &syn::BoundLifetimes) {
        let mut inner = Mentions::default();
        visit::visit_bound_lifetimes(&mut inner, binder);
        self.bound.extend(inner.lifetimes);
    }

    fn visit_type_path(&mut self, of: &syn::TypePath) {
        self.words.extend(of.path.get_ident().map(ToString::to_string));
        visit::visit_type_path(self, of);
    }
}

/// The references in a type.
struct References<'t>(Vec<&'t syn::TypeReference>);

impl<'t> Visit<'t> for References<'t> {
    fn visit_type_reference(&mut self, reference: &'t syn::TypeReference) {
        self.0.push(reference);
        visit::visit_type_reference(self, reference);
    }
}

impl Generics {
    fn add_lifetimes(&mut self, mentions: Mentions) {
        self.lifetimes.extend(mentions.free().filter(|name| name != "'input"));
    }

    fn visit_generic_param(&mut self, parameter: &GenericParam) {
        let mut mentions = Mentions::default();
        mentions.visit_generic_param(parameter);
        self.add_lifetimes(mentions);
    }

    fn visit_type(&mut self, of: &syn::Type) {
        let (mut whole, mut references) = (Mentions::default(), References(Vec::new()));
        whole.visit_type(of);
        references.visit_type(of);
        let bound = whole.bound.clone();
        self.add_lifetimes(whole);
        for reference in references.0 {
            let Some(outer) = reference.lifetime.as_ref().map(ToString::to_string) else { continue };
            let mut inner = Mentions { bound: bound.clone(), ..Mentions::default() };
            inner.visit_type(&reference.elem);
            let is_type = |parameter: &&(String, String)| {
                inner.words.contains(&parameter.0) && !parameter.1.starts_with("const ")
            };
            let types =
                self.parameters.iter().filter(is_type).map(|parameter| parameter.0.clone()).into_list();
            if outer == "'input" || self.lifetimes.contains(&outer) && !bound.contains(&outer) {
                let longer = inner.free().chain(types).filter(|name| *name != outer);
                self.outlives.extend(longer.map(|name| format!("{name}: {outer}")));
            }
        }
    }
}
