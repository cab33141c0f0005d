//! Puts the parts of the file together, and lays them out.

use proc_macro2::TokenStream;
use syn::Item;

use super::Context;
use super::prune::{Mentions, prune};
use super::user_code::splice;
use super::views::Features;

macro_rules! runtime {
    ($($name:literal),+) => { [$(include_str!(concat!("../runtime/", $name, ".rs"))),+] };
}

/// Lints that code made from an automaton cannot always satisfy. Whole groups of clippy's are allowed, since a
/// file must stay quiet under lints that do not exist yet. Those on correctness and speed stay on.
const ALLOWED: &str = "#[rustfmt::skip]
#[allow(dead_code, non_camel_case_types, private_interfaces, unused_assignments, unused_braces, unused_imports)]
#[allow(non_snake_case, unreachable_code, unreachable_patterns, unused_labels, unused_mut, unused_parens, unused_variables)]
#[allow(clippy::complexity, clippy::style, clippy::large_enum_variant, clippy::never_loop, clippy::if_same_then_else)]
";

pub struct Parts {
    /// Laid out already.
    pub api: String,
    /// Items.
    pub rules: Vec<String>,
    pub scanner: String,
    pub host: String,
    pub inlines_stack: bool,
}

pub fn file(context: &Context, features: Features, parts: Parts) -> syn::Result<String> {
    let mut mentions = Mentions::default();
    let mut parse = |text: &str| {
        let tokens: TokenStream = text.parse()?;
        mentions.add(tokens.clone());
        syn::parse2::<syn::File>(tokens).map(|file| file.items)
    };
    let mut rules = parts.rules.iter().map(|text| parse(text)).collect::<syn::Result<Vec<_>>>()?;
    let scanner = parse(&parts.scanner)?;
    mentions.add(parts.api.replace(&context.items.text, "").parse()?);
    let mut support =
        syn::parse_str::<syn::File>(&(parts.host + &support_code(context, features, parts.inlines_stack)))?
            .items;
    prune(&mut support, mentions);

    let imports =
        support.iter().take_while(|item| matches!(item, Item::Use(_) | Item::ExternCrate(_))).count();
    let inside = if context.prefix.is_empty() { rules.remove(0) } else { Vec::new() };
    support.splice(imports..imports, inside.into_iter().chain(scanner));
    let mut module: syn::ItemMod = syn::parse_str(&format!("mod {} {{}}", context.module))?;
    module.content.iter_mut().for_each(|content| content.1 = std::mem::take(&mut support));

    let mut text = parts.api;
    for items in rules.into_iter().chain([vec![Item::Mod(module)]]) {
        let mut file: syn::File = syn::parse_str("")?;
        file.items = items;
        text += &format!(
            "\n{ALLOWED}{}",
            splice(&spaced(&prettyplease::unparse(&file)), context.grammar, context.source)
        );
    }
    Ok(text)
}

/// Parts that the spec cannot need are not even read.
fn support_code(context: &Context, features: Features, inlines_stack: bool) -> String {
    let [stack] = runtime!["ascent"];
    let stack = if inlines_stack { stack.to_owned() } else { stack.replace("#[inline(always)]", "") };
    let mut files = runtime![
        "parser",
        "error",
        "scan",
        "memo",
        "delimited",
        "layout",
        "hold",
        "filter",
        "trail",
        "values",
        "tree"
    ]
    .to_vec();
    files.extend(runtime!["spacing"].into_iter().filter(|_| context.grammar.separator.is_some()));
    files.extend(runtime!["recover", "repair"].into_iter().filter(|_| features.recovers));
    files.extend(runtime!["chunks", "stream"].into_iter().filter(|_| features.std));
    files.extend(runtime!["ahead", "program"].into_iter().filter(|_| features.main));
    files.extend((context.grammar.engine == crate::read::grammar::Engine::Lr).then_some(stack.as_str()));
    files.into_iter().filter_map(|file| file.split_once("use super::*;")).map(|(_, code)| code).collect()
}

/// Puts a blank line between items, and keeps debug builds from inlining: their frames would be huge.
fn spaced(text: &str) -> String {
    const OPENERS: [&str; 12] = [
        "///", "#[", "fn ", "pub ", "pub(", "impl", "struct ", "enum ", "trait ", "type ", "const ",
        "static ",
    ];
    let mut spaced = String::with_capacity(text.len() * 9 / 8);
    let mut last = "";
    for line in text.lines() {
        let code = line.trim_start();
        let is_constant = |code: &str| code.contains("const ") || code.contains("use ");
        let ends_item = last == "}"
            || (last.ends_with(';') && !last.starts_with("///") && !(is_constant(last) && is_constant(code)));
        if ends_item && OPENERS.iter().any(|opener| code.starts_with(opener)) {
            spaced.push('\n');
        }
        spaced += &line[..line.len() - code.len()];
        spaced += if code == "#[inline(always)]" {
            "#[cfg_attr(not(debug_assertions), inline(always))]"
        } else {
            code
        };
        spaced.push('\n');
        last = code;
    }
    spaced
}
