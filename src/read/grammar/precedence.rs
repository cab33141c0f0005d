//! Reads `%left`, `%right` and `%nonassoc`, and gives each operator alternative its level.

use std::collections::{HashMap, HashSet};

use super::ends::End;
use super::names::{Names, suggesting};
use super::tokens::{TokenIndex, unread_literal};
use super::{
    Alternative, Associativity, Engine, Grammar, Item, ItemKind, Level, RuleId, Settling, Times, TokenId,
    quote_literal,
};
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester};
use crate::base::order::Gather;
use crate::read::spec::NESTING_LIMIT;
use crate::read::spec::syntax::{self, DirectiveKind, Spec, Symbol};

pub fn assign(
    spec: &Spec,
    names: &Names,
    tokens: &TokenIndex,
    grammar: &mut Grammar,
    reports: &mut Vec<Diagnostic>,
) {
    let mut table = Table::declare(spec, tokens, grammar, reports);
    let is_token = |name: &str| grammar.settling == Settling::Yacc && tokens.find_named(name).is_some();
    let stated = table.stated_levels(spec, is_token, reports);
    table.report_unused(reports);
    grammar.token_levels = table.by_token.iter().map(|(&token, &level)| (token, level)).into_map();
    assign_wide_levels(grammar, &stated, &table.by_token);
    if grammar.settling == Settling::Yacc {
        return;
    }

    let mut operators = Operators { grammar, levels: &table.by_token, of_rules: HashMap::new(), depth: 0 };
    let is_undefined = |item: &Item| matches!(item.kind, ItemKind::Token(token) if names.is_undefined(&grammar.tokens[token]));
    let (mut assigned, mut wide_precs) = (Vec::new(), Vec::new());
    for (id, rule) in grammar.rules.entries() {
        let meets = |alternative: &Alternative, end| !alternative.calls_of(id, end).is_empty();
        // A level settles only whether an operand takes an operator. A list has no operands.
        let has_operands = [End::Front, End::Back]
            .into_iter()
            .all(|end| rule.alternatives.iter().any(|each| meets(each, end)));
        for (at, alternative) in rule.alternatives.iter().enumerate() {
            let is_recursive = meets(alternative, End::Front) || meets(alternative, End::Back);
            let level = match stated.get(&alternative.span) {
                Some(&(_, span)) if !is_recursive && grammar.engine == Engine::Lr => {
                    wide_precs.push((id, at, span));
                    continue;
                }
                Some(&(_, span)) if !is_recursive => {
                    reports.push(idle_prec(span));
                    continue;
                }
                _ if !has_operands => continue,
                Some(&(level, _)) => level,
                None if is_recursive => operators.first_level(id, alternative, reports).or_else(|| {
                    // An undefined name may be a misspelt operator, whose conflicts would be false.
                    let mut is_in_doubt = false;
                    alternative.walk(&mut |item| is_in_doubt |= is_undefined(item));
                    grammar.levels.ids().next().filter(|_| is_in_doubt)
                }),
                None => continue,
            };
            assigned.push((id, at, level));
        }
    }
    grammar.wide_precs = wide_precs;
    for (rule, at, level) in assigned {
        grammar.rules[rule].alternatives[at].level = level;
    }
}

/// That of `%prec`. With none, yacc takes the last token's, and else an alternative that ends with an operand takes
/// its first listed operator's.
fn assign_wide_levels(
    grammar: &mut Grammar,
    stated: &HashMap<Span, (Option<Level>, Span)>,
    levels: &HashMap<TokenId, Level>,
) {
    let mut operators = Operators { grammar, levels, of_rules: HashMap::new(), depth: 0 };
    let mut wide_level = |rule, alternative: &Alternative| {
        let (mut last_token, mut ends_with_a_rule) = (None, false);
        alternative.walk(&mut |item| match item.kind {
            ItemKind::Token(token) => (last_token, ends_with_a_rule) = (Some(token), false),
            ItemKind::Rule(_) => ends_with_a_rule = true,
            _ => {}
        });
        match (stated.get(&alternative.span), grammar.settling) {
            (Some(&(level, _)), _) => level,
            (None, Settling::Yacc) => levels.get(&last_token?).copied(),
            (None, Settling::Strictly) if ends_with_a_rule => {
                operators.first_level(rule, alternative, &mut Vec::new())
            }
            (None, Settling::Strictly) => None,
        }
    };
    let all =
        grammar.rules.entries().flat_map(|(id, rule)| rule.alternatives.iter().map(move |each| (id, each)));
    let found = all.map(|(rule, alternative)| wide_level(rule, alternative)).into_list();
    let alternatives = grammar.rules.iter_mut().flat_map(|rule| &mut rule.alternatives);
    alternatives.zip(found).for_each(|(alternative, level)| alternative.wide_level = level);
}

pub fn idle_prec(span: Span) -> Diagnostic {
    Diagnostic::new(Code::UnusedPrec, "`%prec` has no effect here")
        .label(span, "")
        .note("a level settles a rule's own alternatives that begin or end with that rule, and under `%engine lr` also a shift against a reduction")
        .help("remove it; `%prefer` settles other conflicts")
}

/// A symbol as a spec spells it, so that the literal `'a'` and the name `a` differ.
fn spelling(symbol: &Symbol) -> String {
    match symbol {
        Symbol::Literal(text) => quote_literal(&text.value),
        Symbol::Name(name) => name.value.clone(),
    }
}

#[derive(Default)]
struct Table<'a> {
    by_token: HashMap<TokenId, Level>,
    by_spelling: HashMap<String, (Level, Span)>,
    spellings: Vec<String>,
    /// Listed symbols that are no token, and so are of use only to `%prec`.
    for_prec: Vec<&'a Symbol>,
    named_by_prec: HashSet<String>,
}

impl<'a> Table<'a> {
    fn declare(
        spec: &'a Spec,
        tokens: &TokenIndex,
        grammar: &mut Grammar,
        reports: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut table = Table::default();
        for directive in &spec.directives {
            let (associativity, symbols) = match &directive.kind {
                DirectiveKind::Left(symbols) => (Associativity::Left, symbols),
                DirectiveKind::Right(symbols) => (Associativity::Right, symbols),
                DirectiveKind::Nonassoc(symbols) => (Associativity::None, symbols),
                DirectiveKind::Precedence(symbols) if grammar.settling == Settling::Yacc => {
                    (Associativity::Unstated, symbols)
                }
                DirectiveKind::Precedence(symbols) => {
                    let error = Diagnostic::new(Code::Unsupported, "`%precedence` needs `%engine yacc`")
                        .label(directive.span, "")
                        .help("a level is declared with `%left`, `%right` or `%nonassoc`");
                    reports.push(error);
                    (Associativity::Right, symbols)
                }
                _ => continue,
            };
            let level = grammar.levels.push(associativity);
            for symbol in symbols {
                let (spelling, span) = (spelling(symbol), symbol.text().span);
                if let Some(&(_, first)) = table.by_spelling.get(&spelling) {
                    let message = format!("`{spelling}` is given a precedence twice");
                    let error = Diagnostic::new(Code::Duplicate, message)
                        .label(span, "listed again here")
                        .label(first, "first listed here")
                        .help("for a second use, list a new name and write `%prec NAME` there");
                    reports.push(error);
                    continue;
                }
                let token = match symbol {
                    Symbol::Literal(text) => tokens.find_literal(&text.value),
                    Symbol::Name(name) => tokens.find_named(&name.value),
                };
                if let Some(token) = token {
                    table.by_token.insert(token, level);
                } else {
                    table.for_prec.push(symbol);
                }
                table.spellings.push(spelling.clone());
                table.by_spelling.insert(spelling, (level, span));
            }
        }
        table
    }

    /// For each alternative of a rule that has `%prec`, by its span: the level, and where it is named.
    fn stated_levels(
        &mut self,
        spec: &Spec,
        may_have_none: impl Fn(&str) -> bool,
        reports: &mut Vec<Diagnostic>,
    ) -> HashMap<Span, (Option<Level>, Span)> {
        let mut stated = HashMap::new();
        let mut suggester = Suggester::default();
        for rule in &spec.rules {
            rule.walk(&mut |item| {
                if let syntax::ItemKind::Group(inner) = &item.kind {
                    for symbol in inner.iter().filter_map(|each| each.precedence.as_ref()) {
                        reports.push(idle_prec(symbol.text().span));
                        self.named_by_prec.insert(spelling(symbol));
                    }
                }
            });
            for alternative in &rule.alternatives {
                let Some(symbol) = &alternative.precedence else {
                    continue;
                };
                let (mut spelling, span) = (spelling(symbol), symbol.text().span);
                if !self.by_spelling.contains_key(&spelling) && may_have_none(&spelling) {
                    stated.insert(alternative.span, (None, span));
                    continue;
                }
                if !self.by_spelling.contains_key(&spelling) {
                    let listed = self.spellings.iter().map(String::as_str);
                    let meant = suggester.closest(&spelling, listed);
                    let message = format!("`{spelling}` has no precedence");
                    let error = Diagnostic::new(Code::Undefined, message).label(span, "");
                    reports.push(match meant {
                        None => error.help("list it in `%left`, `%right` or `%nonassoc`"),
                        _ => suggesting(error, meant),
                    });
                    spelling = meant.unwrap_or_default().to_owned();
                }
                // After an error any level will do to keep its conflicts from being reported too.
                let level = self.by_spelling.get(&spelling).map(|found| found.0);
                let level = level.or(self.spellings.first().map(|_| Level(0)));
                stated.insert(alternative.span, (level, span));
                self.named_by_prec.insert(spelling);
            }
        }
        stated
    }

    fn report_unused(&self, reports: &mut Vec<Diagnostic>) {
        let is_unused = |symbol: &&&Symbol| !self.named_by_prec.contains(&spelling(symbol));
        reports.extend(self.for_prec.iter().filter(is_unused).map(|symbol| match symbol {
            Symbol::Literal(literal) => unread_literal(literal),
            Symbol::Name(name) => {
                let message = format!("`{}` is no token, and no `%prec` names it", name.value);
                Diagnostic::new(Code::UnusedToken, message)
                    .label(name.span, "listing it has no effect")
                    .help("for a rule that is a choice of operators, list those operators")
            }
        }));
    }
}

/// What an item is to precedence.
#[derive(Clone, Copy)]
enum Operator {
    /// Tokens alone, all with this level or all with none. The span is that of one of them.
    Uniform(Option<Level>, Span),
    /// A choice of tokens, of which these two differ. The first has this level.
    Mixed(Level, Span, Span),
    /// More than a choice of tokens.
    Not,
}

struct Operators<'a> {
    grammar: &'a Grammar,
    levels: &'a HashMap<TokenId, Level>,
    of_rules: HashMap<RuleId, Operator>,
    depth: usize,
}

impl Operators<'_> {
    /// Only the first item that must be read, but for the leading operand, is sure to be meant as an operator.
    fn first_level(
        &mut self,
        rule: RuleId,
        alternative: &Alternative,
        reports: &mut Vec<Diagnostic>,
    ) -> Option<Level> {
        if self.levels.is_empty() {
            return None;
        }
        let operands = usize::from(!alternative.calls_of(rule, End::Front).is_empty());
        let operator = alternative.items.iter().filter(|item| !item.is_plainly_optional()).nth(operands);
        alternative.items.iter().find_map(|item| match self.item(item) {
            Operator::Uniform(level, _) => level,
            Operator::Not => None,
            Operator::Mixed(..) if operator.is_none_or(|operator| !std::ptr::eq(operator, item)) => None,
            Operator::Mixed(level, one, other) => {
                let message = "the tokens of this operator are not of one level of precedence";
                let error = Diagnostic::new(Code::Precedence, message)
                    .label(item.span, "")
                    .label(one, "this has one level")
                    .label(other, "this has another, or none")
                    .help("write one alternative for each level, or choose one with `%prec`");
                reports.push(error);
                Some(level)
            }
        })
    }

    fn item(&mut self, item: &Item) -> Operator {
        if self.depth == NESTING_LIMIT {
            return Operator::Not;
        }
        self.depth += 1;
        let unlisted = Operator::Uniform(None, item.span);
        let operator = match &item.kind {
            ItemKind::Token(token) => Operator::Uniform(self.levels.get(token).copied(), item.span),
            ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => unlisted,
            ItemKind::Bind(_, item) | ItemKind::Echo(item) => self.item(item),
            ItemKind::Repeat { item, times, .. } => match (self.item(item), times) {
                (operator @ Operator::Not, _) | (operator, Times::AtLeastOnce) => operator,
                _ => unlisted,
            },
            ItemKind::Group(alternatives) => self.choice(alternatives),
            ItemKind::Rule(rule) => self.of_rules.get(rule).copied().unwrap_or_else(|| {
                self.of_rules.insert(*rule, Operator::Not);
                let operator = self.choice(&self.grammar.rules[*rule].alternatives);
                self.of_rules.insert(*rule, operator);
                operator
            }),
        };
        self.depth -= 1;
        operator
    }

    fn choice(&mut self, alternatives: &[Alternative]) -> Operator {
        use Operator::{Mixed, Not, Uniform};
        let each = alternatives.iter().map(|each| self.sequence(each));
        let joined = each.reduce(|first, second| match (first, second) {
            (Not, _) | (_, Not) => Not,
            (mixed @ Mixed(..), _) | (_, mixed @ Mixed(..)) => mixed,
            (Uniform(Some(level), one), Uniform(another, other))
            | (Uniform(another, other), Uniform(Some(level), one))
                if another != Some(level) =>
            {
                Mixed(level, one, other)
            }
            _ => first,
        });
        match joined {
            // Like `x?`, it leaves the level to the next operator: the `'join'` of `t kind 'join' t`.
            Some(Mixed(_, span, _)) if alternatives.iter().any(Alternative::is_plainly_optional) => {
                Uniform(None, span)
            }
            _ => joined.unwrap_or(Not),
        }
    }

    /// An operator of several tokens, such as `'is' 'not'`, goes by the first that is listed.
    fn sequence(&mut self, alternative: &Alternative) -> Operator {
        let mut found = Operator::Uniform(None, alternative.span);
        for item in &alternative.items {
            match (found, self.item(item)) {
                (_, Operator::Not) => return Operator::Not,
                (_, Operator::Uniform(None, _)) => {}
                (Operator::Uniform(None, _), listed) => found = listed,
                _ => {}
            }
        }
        found
    }
}
