//! What all parts of the emitter need to know about the file being written.

use super::constants::Constants;
use super::features::{Feature, Features};
use super::filters::Filters;
use super::generics::Generics;
use super::names::printable;
use super::options::{Library, Options};
use super::scope::Scope;
use super::user_code::Items;
use crate::analyse::automaton::{Automata, Keep, Op, Program, Symbol};
use crate::base::diagnostic::Source;
use crate::base::order::Gather;
use crate::plan::{Act, Form, Machine, Plan, WantedId, borrows, with_lifetimes};
use crate::read::grammar::{Grammar, Lexer, Matcher, RuleId, Token, TokenId, TokenKind};
use crate::translator::Translator;

/// With more decisions than this, a copy of the scanner's first step for each would cost more than it gains.
const MOST_DIRECT_DECISIONS: usize = 64;

pub struct Context<'a> {
    pub source: &'a Source,
    pub grammar: &'a Grammar,
    pub automata: &'a Automata,
    pub plan: &'a Plan,
    pub filters: Filters,
    pub options: Options,
    pub items: Items,
    pub scope: Scope,
    pub constants: Constants<'a>,
    pub features: Features,
    pub generics: Generics,
    pub borrows: bool,
}

impl<'a> Context<'a> {
    pub fn new(translator: &'a Translator, source: &'a Source, options: Options) -> Self {
        let Translator { grammar, automata, plan, .. } = translator;
        let (items, borrows) = (Items::of(grammar, source), borrows(grammar, automata));
        let (scope, constants) = (Scope::new(grammar, &items), Constants::new(grammar, plan));
        let features = Features::default();
        features.need_if(options.reads_streams() && !borrows, Feature::Stream);
        features.need_if(grammar.compares(), Feature::Compare);
        // Code sees positions that count from the start of the input.
        features.need_if(!grammar.code.iter().any(|code| code.mentions_span), Feature::Renumbering);
        features.need_if(grammar.lexer == Lexer::Contextual, Feature::Contextual);
        features.need_if(grammar.indentation.is_some(), Feature::Layout);
        features.need_if(grammar.tree.is_some(), Feature::Tree);
        features.need_if(!plan.scanning.scanner.switches.is_empty(), Feature::Modes);
        let has_named_skips = grammar.tokens.iter().any(|token| matches!(token.kind, TokenKind::NamedSkip));
        features.need_if(has_named_skips && grammar.tree.is_some(), Feature::NamedSkips);
        features.need(if first_byte_decides(grammar, plan) { Feature::Direct } else { Feature::SharedScan });
        let moves =
            automata.programs.iter().flat_map(|program| program.steps.iter()).flat_map(|step| &step.moves);
        let mut symbols = moves.map(|next| next.label.symbol);
        features.need_if(symbols.any(|symbol| symbol == Symbol::Token(TokenId::END)), Feature::EndTaken);
        features.need_if(plan.scanning.listed_rivals().next().is_some(), Feature::Listed);
        need_predictor(&features, plan);
        need_front_end(&features, grammar);
        features.need_if(options.library == Library::Std, Feature::StdLibrary);
        let generics = Generics::of(grammar);
        let context = Context {
            source,
            grammar,
            automata,
            plan,
            filters: Filters::of(translator),
            options,
            items,
            scope,
            constants,
            features,
            generics,
            borrows,
        };
        let has_nodes =
            automata.programs.iter().flat_map(Program::ops).any(|op| matches!(op, Op::Node { .. }));
        context.features.need_if(has_nodes, Feature::InlinedNodes);
        context
    }

    /// `Token::PLUS`, as a rule spells it.
    pub fn token(&self, token: TokenId) -> String {
        format!("{}::{}", self.scope.item("Token"), self.constants.token(token))
    }

    /// A set, or the token that it is. `user` names the place that uses it.
    pub fn wanted(&self, set: WantedId, user: &str) -> String {
        self.constants.single(set).map_or_else(|| self.set(set, user), |token| self.token(token))
    }

    pub fn set(&self, set: WantedId, user: &str) -> String {
        format!("{}::{}", self.scope.item("Set"), self.constants.set(set, user))
    }

    pub fn kind(&self, rule: RuleId) -> String {
        format!("{}::{}", self.scope.item("Kind"), self.constants.kind(rule))
    }

    pub fn rule_name(&self, rule: RuleId) -> &str {
        &self.constants.names.rules[rule]
    }

    /// The type parameter for the mode.
    pub fn mode(&self) -> String {
        self.scope.own("M")
    }

    /// Whether the run does more than check the syntax.
    pub fn writes(&self) -> String {
        self.features.need(Feature::Effects);
        format!("{}::WRITES", self.mode())
    }

    pub fn failure(&self) -> String {
        format!("{}({})", self.scope.variant("Err"), self.scope.item("Stop"))
    }

    pub fn type_of(&self, rule: RuleId) -> String {
        self.grammar.rules[rule]
            .value_type
            .as_ref()
            .map_or("()".to_owned(), |written| one_line(&written.text))
    }

    /// What a rule's function returns.
    pub fn result_of(&self, rule: RuleId) -> String {
        if self.grammar.rules[rule].value_type.is_none() {
            return self.scope.item("Step");
        }
        self.features.need(Feature::Values);
        format!(
            "{}<{}<{}, {}>>",
            self.scope.item("Step"),
            self.scope.item("Value"),
            self.mode(),
            self.type_of(rule)
        )
    }

    pub fn context_type(&self) -> Option<String> {
        self.grammar.context.as_ref().map(|written| one_line(&written.text))
    }

    /// That of `%lexer extern`.
    pub fn token_type(&self) -> Option<String> {
        self.grammar.token_type.as_ref().map(|written| one_line(&written.text))
    }

    /// The type of the value of one of the user's own tokens.
    pub fn payload_type(&self, token: TokenId) -> String {
        let mapping = self.grammar.tokens[token].mapping.as_ref();
        let written = mapping.and_then(|mapping| {
            mapping.payload.as_ref().map(|payload| one_line(&payload.0.text)).or(self.token_type())
        });
        written.unwrap_or("()".to_owned())
    }

    /// `'input`, if the rules name it.
    pub fn input_lifetime(&self) -> &'static [&'static str] {
        if self.borrows { &["'input"] } else { &[] }
    }

    /// All lifetimes and type parameters, for an item that stands by itself.
    pub fn declared_generics(&self) -> String {
        self.generics.declared(self.input_lifetime(), &[])
    }

    /// A `Value`, with this turbofish. After a mistake its content is evaluated only if it `is_sound`.
    pub fn value(&self, of: &str, is_sound: &str, content: &str) -> String {
        match self.features.has(Feature::Salvage) {
            true => format!("{}::value_if{of}({is_sound}, || {content})", self.mode()),
            false => format!("{}::value{of}(|| {content})", self.mode()),
        }
    }

    /// Empty, or a comma and the parameter.
    pub fn context_parameter(&self) -> String {
        self.context_type().map(|of| format!(", ctx: &mut {of}")).unwrap_or_default()
    }

    /// The input under a span. On a stream it lasts only until more is read.
    pub fn text_of(&self, parser: &str, span: &str) -> String {
        if self.borrows {
            format!("{parser}.{}({span})", self.features.call(Feature::Text))
        } else {
            format!("{}(&{parser}.source, {span})", self.scope.path("slice"))
        }
    }

    /// The rule as the user wrote it, as a doc comment.
    pub fn documentation(&self, rule: RuleId) -> String {
        let text = self.source.slice(self.grammar.rules[rule].span);
        let longest_ticks = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(3.max(longest_ticks + 1));
        let lines: String =
            text.lines().map(|line| format!("/// {}\n", printable(line.trim_end()))).collect();
        format!("/// {fence}text\n{lines}/// {fence}\n")
    }

    /// Whether so much of the input is written as it stands that copying it in long pieces pays.
    pub fn mostly_echoes(&self) -> bool {
        let steps = self.automata.programs.iter().flat_map(|program| program.steps.iter());
        let reads =
            steps.flat_map(|step| &step.moves).filter(|next| matches!(next.label.symbol, Symbol::Token(_)));
        let (echoed, others): (Vec<_>, Vec<_>) = reads.map(|next| &next.effects).partition(|effects| {
            effects.keep == Keep::Echo && !effects.before.iter().chain(&effects.after).any(Op::touches_output)
        });
        echoed.len() > others.len()
    }

    /// Whether the cursor moves only over skipped text and over tokens that are written at once. Ask once the rules are written.
    pub fn only_copies(&self) -> bool {
        let copies = |program: &Program| {
            let mut moves = program.steps.iter().flat_map(|step| &step.moves);
            moves
                .all(|next| !matches!(next.label.symbol, Symbol::Token(_)) || next.effects.keep == Keep::Echo)
                && program.ops().all(|op| matches!(op, Op::Write(_)))
        };
        let has = |feature| self.features.has(feature);
        matches!(self.plan.machine, Machine::TopDown(_))
            && has(Feature::Direct)
            && has(Feature::JoinedEchoes)
            && !has(Feature::Look)
            && !has(Feature::Salvage)
            && self.grammar.separator.is_none()
            && self.automata.programs.iter().all(copies)
    }

    /// Sorts effects so that code comes after the code that gives its arguments their types.
    pub fn inference_order(&self, ops: &[Op]) -> impl Ord + use<> {
        let end = |op: &Op| {
            if let Op::Run(run) = op { Some(self.grammar.code[run.code].block.span.end) } else { None }
        };
        let ends: Vec<usize> = ops.iter().filter_map(end).into_list();
        (ends.iter().max().copied(), std::cmp::Reverse(ends.len()))
    }
}

fn need_front_end(features: &Features, grammar: &Grammar) {
    let (is_text, has_tree) = (grammar.token_type.is_none(), grammar.tree.is_some());
    features.need(if is_text { Feature::TextInput } else { Feature::Lexed });
    features.need(if grammar.has_always() || grammar.compares() {
        Feature::Always
    } else {
        Feature::PureChecks
    });
    features.need_if(grammar.error_type.is_some(), Feature::UserError);
    features.need_if(grammar.views.is_some(), Feature::Views);
    features
        .need_if(has_tree, if grammar.has_always() { Feature::ScoutedTree } else { Feature::SurveyedTree });
    features.need_if(features.has(Feature::Direct) && features.has(Feature::SurveyedTree), Feature::Draft);
    if grammar.salvages() {
        features.need(Feature::Salvage);
        features.need(if grammar.code_steers_guards() { Feature::Scout } else { Feature::Survey });
    }
    let is_short = |matcher: &Matcher| match matcher {
        Matcher::Literal(text) => text.chars().count() == 1,
        other => matches!(other, Matcher::Blanks),
    };
    let mut matchers = grammar.tokens.iter().flat_map(|token| &token.declarations).map(|each| &each.matcher);
    features.need_if(is_text && !matchers.all(is_short), Feature::LongTokens);
    let opens = |token: &Token| ["('", "['", "{'"].iter().any(|end| token.description.ends_with(end));
    features.need_if(is_text && grammar.tokens.iter().any(opens), Feature::Brackets);
}

fn need_predictor(features: &Features, plan: &Plan) {
    let (Some(predictor), Machine::TopDown(machine)) = (&plan.predictor, &plan.machine) else { return };
    features.need(Feature::Predict);
    features.need_if(predictor.has_soft_keywords, Feature::Soft);
    features.need_if(predictor.is_cyclic, Feature::Cycles);
    features.need_if(machine.forks().all(|fork| fork.guards.is_empty()), Feature::Unguarded);
    features.need_if(plan.scanning.sets.iter().any(|set| set.bar.is_some()), Feature::Bars);
    let mut routes = machine.functions.iter().flat_map(|function| function.routes());
    features.need_if(
        routes.any(|route| matches!(route.act, Act::Call(call) if call.site.is_some())),
        Feature::By,
    );
}

/// Whether each choice is to have the scanner's first step compiled into it, cut down to its own tokens. That pays
/// where a byte tells the tokens apart. Where a word must be read to know its token, one scan serves all choices.
fn first_byte_decides(grammar: &Grammar, plan: &Plan) -> bool {
    plan.scanning.scanner.keywords.is_empty()
        && plan.predictor.is_none()
        && !matches!(&plan.machine, Machine::BottomUp(machine) if machine.form == Form::Tables)
        && plan.scanning.scanner.switches.is_empty()
        && grammar.indentation.is_none()
        && !grammar.tokens.iter().any(|token| matches!(token.matcher(), Some(Matcher::Extern(_))))
        && plan.decisions.len() <= MOST_DIRECT_DECISIONS
}

/// A type with no comment or line break in it.
pub fn one_line(written: &str) -> String {
    let text = with_lifetimes(written);
    match text.parse::<proc_macro2::TokenStream>() {
        Ok(tokens) if text.contains(['\n', '/']) => tokens.to_string(),
        _ => text.trim().to_owned(),
    }
}
