//! `#[precedence]`: a rule for each level, as LALRPOP makes them.

use std::collections::BTreeMap;

use super::syntax::{Alternative, Attribute, Kind, Rule, Symbol, Terminal};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::tools::import::draft::Namer;

/// Which of an alternative's uses of its own rule stay at its level. The others go to the next tighter one.
#[derive(Clone, Copy)]
enum Side {
    All,
    Left,
    Right,
    None,
}

/// The loosest level comes first, and keeps the rule's name.
pub fn of<'t>(rule: Rule<'t>, namer: &mut Namer) -> Result<Vec<Rule<'t>>, Box<Diagnostic>> {
    let refuse =
        |message: &str, span: Span| Box::new(Diagnostic::new(Code::Precedence, message).label(span, ""));
    let (mut levels, mut current) = (BTreeMap::<u32, Vec<(Side, Alternative)>>::new(), None);
    for alternative in &rule.alternatives {
        if let Some((level, span)) = Attribute::value_of(&alternative.attributes, "precedence") {
            current = Some((level.parse().map_err(|_| refuse("a level is a number", span))?, Side::All));
        }
        let Some((level, side)) = &mut current else { continue };
        *side = match Attribute::value_of(&alternative.attributes, "assoc") {
            None => *side,
            Some(("all", _)) => Side::All,
            Some(("left", _)) => Side::Left,
            Some(("right", _)) => Side::Right,
            Some(("none", _)) => Side::None,
            Some((_, span)) => return Err(refuse("a side is `left`, `right`, `none` or `all`", span)),
        };
        levels.entry(*level).or_default().push((*side, alternative.clone()));
    }
    let Some(&loosest) = levels.keys().last() else { return Ok(vec![rule]) };
    if levels.values().map(Vec::len).sum::<usize>() < rule.alternatives.len() {
        return Err(refuse(
            "the first alternative has no level, though a later one has",
            rule.alternatives[0].span,
        ));
    }
    let (mut tiers, mut tighter) = (Vec::new(), None::<String>);
    for (level, members) in levels {
        let name =
            if level == loosest { rule.name.clone() } else { namer.fresh(&format!("{}{level}", rule.name)) };
        let mut alternatives = Vec::new();
        for (side, mut alternative) in members {
            let uses = alternative
                .symbols
                .iter()
                .flat_map(Symbol::all)
                .filter(|symbol| is_use(symbol, &rule))
                .count();
            let stays = |at: usize| match side {
                Side::All => true,
                Side::Left => at == 0,
                Side::Right => at + 1 == uses,
                Side::None => false,
            };
            let names: Option<Vec<&String>> =
                (0..uses).map(|at| if stays(at) { Some(&name) } else { tighter.as_ref() }).collect();
            let mut names = names
                .ok_or_else(|| refuse("the tightest level can have no side", alternative.span))?
                .into_iter();
            let mut rename = |symbol: &mut Symbol| {
                if let (true, Kind::Named(Terminal::Name(own)) | Kind::Macro(own, _)) =
                    (is_use(symbol, &rule), &mut symbol.kind)
                {
                    names.next().into_iter().for_each(|name| own.clone_from(name));
                }
            };
            alternative.symbols.iter_mut().for_each(|symbol| symbol.change_all(&mut rename));
            alternatives.push(alternative);
        }
        alternatives.extend(tighter.replace(name.clone()).map(|tighter| only(tighter, &rule)));
        let span = if level == loosest { rule.span } else { Span::new(rule.span.end, rule.span.end) };
        tiers.push(Rule {
            name,
            alternatives,
            is_public: rule.is_public && level == loosest,
            span,
            ..rule.clone()
        });
    }
    tiers.reverse();
    Ok(tiers)
}

fn is_use(symbol: &Symbol, rule: &Rule) -> bool {
    matches!(&symbol.kind, Kind::Named(Terminal::Name(name)) | Kind::Macro(name, _) if *name == rule.name)
}

/// The alternative that is just another tier.
fn only<'t>(tier: String, rule: &Rule) -> Alternative<'t> {
    let named = |name: &String| Symbol { kind: Kind::Named(Terminal::Name(name.clone())), span: rule.head };
    let symbol = match &rule.parameters[..] {
        [] => named(&tier),
        parameters => {
            Symbol { kind: Kind::Macro(tier, parameters.iter().map(named).collect()), span: rule.head }
        }
    };
    Alternative {
        attributes: Vec::new(),
        symbols: vec![symbol],
        condition: None,
        action: None,
        span: Span::default(),
    }
}
