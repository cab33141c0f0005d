//! Tells keywords from the other words that a pattern matches, once the word has been scanned.

use std::collections::HashSet;

use crate::base::order::Gather;
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::print::Item;
use crate::plan::keyword_table;
use crate::read::grammar::{LetterCase, TokenId};

/// Longer keywords do not fit the word that is hashed.
const LONGEST_HASHED: usize = 8;
/// For fewer keywords a `match` is as fast, and for more a perfect table would be large.
const HASHED: std::ops::RangeInclusive<usize> = 5..=80;

pub fn method_name(context: &Context, pattern: TokenId) -> String {
    format!("keyword_or_{}", context.constants.names.tokens[pattern].to_lowercase())
}

pub fn method(context: &Context, pattern: TokenId) -> Item {
    let keywords = &context.plan.scanning.scanner.keywords[&pattern];
    let is_few = keywords.len() <= *HASHED.end() && context.grammar.letter_case == LetterCase::Exact;
    if is_few { by_code(context, pattern, keywords) } else { by_table(context, pattern, keywords) }
}

fn by_table(context: &Context, pattern: TokenId, keywords: &[(String, TokenId)]) -> Item {
    let token = |token| format!("Token::{}", context.constants.token(token));
    let row = |place: Option<&(String, TokenId)>| match place {
        Some((text, keyword)) => format!("({text:?}, {})", token(*keyword)),
        None => "FREE".to_owned(),
    };
    let (feature, found) = match context.grammar.letter_case {
        LetterCase::Exact => {
            (Feature::KeywordTable, "find_keyword(KEYWORDS, word, |keyword| keyword == word)")
        }
        LetterCase::Ignored => (Feature::FoldedKeywords, "find_in_any_case(KEYWORDS, word)"),
    };
    context.features.need(feature);
    let lines = [
        Item::Lines("const FREE: (&str, Token) = (\"\", Token::NONE);".to_owned()),
        Item::table("static KEYWORDS: &[(&str, Token)]", keyword_table(keywords).into_iter().map(row)),
        Item::Lines(format!(
            "let word = slice(&self.source, Span {{ start, end }});\nLexeme({found}.unwrap_or({}), end)",
            token(pattern)
        )),
    ];
    let head = format!("fn {}(&self, start: usize, end: usize) -> Lexeme", method_name(context, pattern));
    Item::Block(head, lines.into(), "")
}

fn by_code(context: &Context, pattern: TokenId, keywords: &[(String, TokenId)]) -> Item {
    let token = |token| format!("Token::{}", context.constants.token(token));
    let own = token(pattern);
    let (short, long): (Vec<_>, Vec<_>) = keywords.iter().partition(|(text, _)| text.len() <= LONGEST_HASHED);
    let matched = |keywords: &[&(String, TokenId)]| {
        let arms: String =
            keywords.iter().map(|(text, keyword)| format!("{text:?} => {},", token(*keyword))).collect();
        format!("match slice(&self.source, word) {{ {arms} _ => {own} }}")
    };
    let keys: Vec<u64> = short.iter().map(|(text, _)| key(text)).into_list();
    let (table, found) = match HASHED.contains(&keys.len()).then(|| perfect_hash(&keys)).flatten() {
        None => (String::new(), matched(&keywords.into_list())),
        Some((size, factor)) => {
            context.features.need(Feature::HashedKeywords);
            let entries: String = short
                .iter()
                .map(|(text, keyword)| {
                    format!("(b\"{}\", {}),", text.as_bytes().escape_ascii(), token(*keyword))
                })
                .collect();
            let table = format!(
                "static KEYWORDS: Keywords<{size}> = Keywords::hashed_by({factor:#x}, {own}, &[{entries}]);"
            );
            let hashed = "self.keyword(&KEYWORDS, word, |bytes| bytes)";
            let either =
                format!("if end - start > {LONGEST_HASHED} {{ {} }} else {{ {hashed} }}", matched(&long));
            (table, if long.is_empty() { hashed.to_owned() } else { either })
        }
    };
    let name = method_name(context, pattern);
    Item::Code(format!(
        "#[inline] fn {name}(&self, start: usize, end: usize) -> Lexeme {{ {table} let word = Span {{ start, end }}; Lexeme({found}, end) }}"
    ))
}

/// As `Keywords` in the support code makes it.
fn key(text: &str) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0xff)))
}

/// The size of a table, and a factor under which no two keys share a place in it.
fn perfect_hash(keys: &[u64]) -> Option<(usize, u64)> {
    const TRIES: usize = 2000;
    (keys.len().ilog2() + 2..=10).find_map(|bits| {
        let factors = std::iter::successors(Some(0x9e37_79b9_7f4a_7c15u64), |last| {
            Some(last.wrapping_mul(0xd134_2543_de82_ef95))
        });
        let is_perfect = |factor: &u64| {
            let mut places = HashSet::new();
            keys.iter().all(|key| places.insert(key.wrapping_mul(*factor) >> (64 - bits)))
        };
        factors.take(TRIES).find(is_perfect).map(|factor| (1 << bits, factor))
    })
}
