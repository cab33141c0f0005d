//! Semantic tokens. Rust code is left to the editor, but for the labels in it.

use std::collections::BTreeMap;

use lsp_types::{
    Position, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend,
    SemanticTokensParams, SemanticTokensResult,
};

use super::names::{Nest, Sort, Space, Target};
use super::scopes::{Families, Scope};
use super::workspace::{File, Workspace};
use crate::base::diagnostic::Span;
use crate::read::grammar::{END_NAME, LAYOUT_NAMES};
use crate::read::spec::tree::{Kind, Node};

/// Its number is its place in the legend.
#[derive(Clone, Copy)]
enum Class {
    Comment,
    Keyword,
    Operator,
    Number,
    Literal,
    Output,
    Pattern,
    Rule,
    Macro,
    Token,
    Mode,
    Filter,
    Label,
    Parameter,
}

const TYPES: [SemanticTokenType; Class::Parameter as usize + 1] = [
    SemanticTokenType::COMMENT,
    SemanticTokenType::KEYWORD,
    SemanticTokenType::OPERATOR,
    SemanticTokenType::NUMBER,
    SemanticTokenType::STRING,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::REGEXP,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::MACRO,
    SemanticTokenType::ENUM_MEMBER,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::METHOD,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PARAMETER,
];

#[derive(Clone, Copy)]
struct Stretch {
    span: Span,
    class: Class,
    defines: bool,
}

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.to_vec(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    }
}

pub fn tokens(workspace: &Workspace, params: SemanticTokensParams) -> Option<SemanticTokensResult> {
    let file = workspace.document(&params.text_document.uri)?;
    let (families, mut sorts) = (Families::with(workspace, &file), BTreeMap::new());
    let nests = [Nest::Top].into_iter().chain(file.names.filters.iter().copied());
    let seen =
        Vec::from_iter(nests.map(|nest| (nest, families.neighbours(Scope { file: file.clone(), nest }))));
    for (nest, scope) in seen.iter().flat_map(|(nest, scopes)| scopes.iter().map(|scope| (*nest, scope))) {
        let is_own = scope.file.key == file.key;
        for (mention, definition) in scope.definitions().filter(|found| is_own || found.0.target.is_shared())
        {
            let sort = sorts.entry((nest, mention.target, &*mention.name)).or_insert(definition.sort);
            *sort = definition.sort.min(*sort);
        }
    }
    let mut stretches = Vec::from_iter(file.names.mentions.iter().filter_map(|mention| {
        let sort = sorts.get(&(mention.nest, mention.target, &*mention.name)).copied();
        let class = sort.map(class_of_sort).or_else(|| built_in(mention.target, &mention.name))?;
        let defines = mention.definition.is_some_and(|definition| Some(definition.sort) == sort);
        Some(Stretch { span: mention.span, class, defines })
    }));
    let mut add = |span, class| stretches.push(Stretch { span, class, defines: false });
    file.tree.comments.iter().for_each(|&comment| add(comment, Class::Comment));
    for leaf in file.tree.definitions.iter().flat_map(Node::leaves) {
        let Some(class) = class_of_leaf(leaf.kind, leaf.text(&file.text)) else { continue };
        // Tokens may not overlap, and a pattern has the names of fragments in it.
        let (mentions, mut start) = (&file.names.mentions, leaf.span.start);
        let later = &mentions[mentions.partition_point(|mention| mention.span.start < start)..];
        for inner in later.iter().take_while(|mention| mention.span.end <= leaf.span.end) {
            add(Span::new(std::mem::replace(&mut start, inner.span.end), inner.span.start), class);
        }
        add(Span::new(start, leaf.span.end), class);
    }
    stretches.sort_by_key(|stretch| stretch.span);
    Some(SemanticTokens { result_id: None, data: encoded(&file, &stretches) }.into())
}

/// One token for each line of a stretch.
fn encoded(file: &File, stretches: &[Stretch]) -> Vec<SemanticToken> {
    let (mut tokens, mut last) = (Vec::new(), Position::default());
    for stretch in stretches {
        let mut offset = stretch.span.start;
        for line in file.slice(stretch.span).split('\n') {
            let at = file.lines.position(offset);
            offset += line.len() + 1;
            if !line.is_empty() {
                tokens.push(SemanticToken {
                    delta_line: at.line - last.line,
                    delta_start: at.character - if at.line == last.line { last.character } else { 0 },
                    length: line.encode_utf16().count() as u32,
                    token_type: stretch.class as u32,
                    token_modifiers_bitset: stretch.defines.into(),
                });
                last = at;
            }
        }
    }
    tokens
}

fn class_of_sort(sort: Sort) -> Class {
    match sort {
        Sort::Rule => Class::Rule,
        Sort::Macro => Class::Macro,
        Sort::Token | Sort::Fragment | Sort::Level => Class::Token,
        Sort::Mode => Class::Mode,
        Sort::Filter => Class::Filter,
        Sort::Label | Sort::Variable | Sort::Collection => Class::Label,
        Sort::Parameter => Class::Parameter,
    }
}

fn built_in(target: Target, name: &str) -> Option<Class> {
    match target {
        Target::Shared(Space::Symbol) if name == END_NAME || LAYOUT_NAMES.contains(&name) => {
            Some(Class::Token)
        }
        Target::Shared(Space::Mode) => Some(Class::Mode),
        Target::Shared(Space::Filter) => Some(Class::Filter),
        _ => None,
    }
}

fn class_of_leaf(kind: Kind, text: &str) -> Option<Class> {
    Some(match kind {
        Kind::NAME | Kind::ANGLE_NAME | Kind::BLOCK | Kind::TYPE | Kind::PATH | Kind::Error => return None,
        Kind::LITERAL | Kind::EXAMPLE => Class::Literal,
        Kind::OUTPUT => Class::Output,
        Kind::PATTERN => Class::Pattern,
        Kind::NUMBER => Class::Number,
        _ if text.starts_with(|first: char| first == '%' || first.is_alphabetic()) => Class::Keyword,
        _ if text.starts_with(['(', ')', '{', '}', ',', ';', ':']) && text != "::=" => return None,
        _ => Class::Operator,
    })
}
