//! Leaves out the support code that a file does not use.
//!
//! It goes by names alone: an item stays if something that stays mentions its name. That can keep too
//! much, and never too little.

use std::collections::HashSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, ImplItem, Item, Member, Stmt, TraitItem, UseTree};

/// The struct whose fields are left out too.
const PARSER: &str = "Parser";

#[derive(Default)]
pub struct Mentions {
    names: HashSet<String>,
    /// Those that stand behind a `.` or a `::`.
    members: HashSet<String>,
}

impl Mentions {
    pub fn add(&mut self, tokens: TokenStream) {
        // Counts the dots and colons just before an identifier.
        let (mut dots, mut colons, mut in_attribute) = (0, 0, false);
        for token in tokens {
            match &token {
                TokenTree::Group(group) if !in_attribute => self.add(group.stream()),
                TokenTree::Ident(name) if dots == 1 => drop(self.members.insert(name.to_string())),
                TokenTree::Ident(name) => {
                    self.members.extend((colons == 2).then(|| name.to_string()));
                    self.names.insert(name.to_string());
                }
                _ => {}
            }
            let is = |sign| matches!(&token, TokenTree::Punct(punct) if punct.as_char() == sign);
            (dots, colons, in_attribute) =
                (if is('.') { dots + 1 } else { 0 }, if is(':') { colons + 1 } else { 0 }, is('#'));
        }
    }

    fn has(&self, condition: &Condition) -> bool {
        condition.names.iter().all(|name| self.names.contains(name))
            && condition.member.as_ref().is_none_or(|member| self.members.contains(member))
    }
}

/// What must be mentioned for a piece of code to stay.
#[derive(Clone, Default)]
struct Condition {
    names: Vec<String>,
    member: Option<String>,
}

pub fn prune(items: &mut Vec<Item>, mut mentions: Mentions) {
    let own: HashSet<String> = items.iter().filter_map(name_of).collect();
    let mut waiting: Vec<(Condition, TokenStream)> = Vec::new();
    sift(
        &mut items.clone(),
        &own,
        &mut |condition, tokens| {
            waiting.push((condition, tokens.to_token_stream()));
            false
        },
        Pass::Collect,
    );
    loop {
        let (ready, rest): (Vec<_>, Vec<_>) =
            waiting.into_iter().partition(|(condition, _)| mentions.has(condition));
        if ready.is_empty() {
            break;
        }
        ready.into_iter().for_each(|(_, tokens)| mentions.add(tokens));
        waiting = rest;
    }
    sift(items, &own, &mut |condition, _| mentions.has(&condition), Pass::Remove);
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Collect,
    Remove,
}

pub fn name_of(item: &Item) -> Option<String> {
    match item {
        Item::Const(item) => Some(item.ident.to_string()),
        Item::Static(item) => Some(item.ident.to_string()),
        Item::Fn(item) => Some(item.sig.ident.to_string()),
        Item::Struct(item) => Some(item.ident.to_string()),
        Item::Enum(item) => Some(item.ident.to_string()),
        Item::Trait(item) => Some(item.ident.to_string()),
        Item::Type(item) => Some(item.ident.to_string()),
        Item::Use(item) => {
            let mut tree = &item.tree;
            while let UseTree::Path(path) = tree {
                tree = &path.tree;
            }
            if let UseTree::Name(name) = tree { Some(name.ident.to_string()) } else { None }
        }
        _ => None,
    }
}

/// Asks `stays` about every piece of code, the inner ones first, and removes those that do not.
fn sift(
    items: &mut Vec<Item>,
    own: &HashSet<String>,
    stays: &mut dyn FnMut(Condition, &dyn ToTokens) -> bool,
    pass: Pass,
) {
    items.retain_mut(|item| {
        let mut whole = Condition { names: name_of(item).into_iter().collect(), member: None };
        match item {
            Item::Struct(item) if item.ident == PARSER => {
                if let syn::Fields::Named(fields) = &mut item.fields {
                    let kept = std::mem::take(&mut fields.named)
                        .into_iter()
                        .filter(|field| stays(field_condition(field.ident.as_ref()), field));
                    fields.named = kept.collect();
                }
            }
            Item::Trait(item) => item.items.retain(|inner| match inner {
                TraitItem::Fn(method) => {
                    stays(Condition { member: Some(method.sig.ident.to_string()), ..whole.clone() }, inner)
                }
                _ => true,
            }),
            Item::Impl(block) => {
                let mut header = Mentions::default();
                header.add(block.self_ty.to_token_stream());
                let of_trait = block
                    .trait_
                    .as_ref()
                    .and_then(|of| of.0.segments.last())
                    .map(|segment| segment.ident.to_string());
                whole.names = header
                    .names
                    .into_iter()
                    .chain(of_trait.clone())
                    .filter(|name| own.contains(name))
                    .collect();
                let is_foreign = of_trait.as_ref().is_some_and(|name| !own.contains(name));
                block.items.retain_mut(|inner| {
                    let member = match inner {
                        ImplItem::Fn(method)
                            if !is_foreign && !matches!(method.vis, syn::Visibility::Public(_)) =>
                        {
                            sift_constructor(method, stays);
                            Some(method.sig.ident.to_string())
                        }
                        ImplItem::Const(constant) if of_trait.is_none() => Some(constant.ident.to_string()),
                        _ => None,
                    };
                    stays(Condition { member, ..whole.clone() }, inner)
                });
                if pass == Pass::Remove && of_trait.is_none() && block.items.is_empty() {
                    return false;
                }
            }
            _ => {}
        }
        stays(whole, item)
    });
}

/// The field that only marks the mode is never mentioned, and always needed.
fn field_condition(name: Option<&syn::Ident>) -> Condition {
    Condition { names: Vec::new(), member: name.map(ToString::to_string).filter(|name| name != "mode") }
}

fn sift_constructor(method: &mut syn::ImplItemFn, stays: &mut dyn FnMut(Condition, &dyn ToTokens) -> bool) {
    let [Stmt::Expr(Expr::Struct(literal), None)] = &mut method.block.stmts[..] else { return };
    if literal.path.is_ident(PARSER) {
        let name = |member: &Member| if let Member::Named(name) = member { Some(name.clone()) } else { None };
        literal.fields = std::mem::take(&mut literal.fields)
            .into_iter()
            .filter(|field| stays(field_condition(name(&field.member).as_ref()), field))
            .collect();
    }
}
