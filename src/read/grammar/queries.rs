//! Questions about a grammar that several stages ask.

use super::{
    Alternative, Binding, BindingId, CodeId, Declaration, Grammar, Item, ItemKind, ModeId, Part, Rule,
    RuleId, RustText, Times, TokenId, Value, VariableId,
};
use crate::base::diagnostic::Span;
use crate::base::id::IdVec;
use crate::base::order::Gather;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayoutRole {
    Newline,
    Indent,
    Dedent,
    Opens,
    Closes,
}

impl Grammar {
    /// For each rule, those that use it, once for each use.
    pub fn users(&self) -> IdVec<RuleId, Vec<RuleId>> {
        let mut users: IdVec<RuleId, Vec<RuleId>> = IdVec::filled(Vec::new(), self.rules.len());
        for (user, rule) in self.rules.entries() {
            rule.callees().into_iter().for_each(|callee| users[callee].push(user));
        }
        users
    }

    /// Marks the rules for which `holds` is true, and all that use one of them, however indirectly.
    pub fn rules_that_reach(&self, holds: impl Fn(RuleId) -> bool) -> IdVec<RuleId, bool> {
        let users = self.users();
        spread(self.rules.len(), self.rules.ids().filter(|&rule| holds(rule)).into_list(), |rule| {
            users[rule].clone()
        })
    }

    /// Marks the rules that an entry point uses.
    pub fn rules_in_use(&self) -> IdVec<RuleId, bool> {
        spread(self.rules.len(), self.starts.clone(), |rule| self.rules[rule].callees())
    }

    /// Counts the alternatives of all rules from 1, in file order, as the papers do.
    #[cfg(feature = "cli")]
    pub fn alternative_number(&self, rule: RuleId, alternative: usize) -> usize {
        self.rules.iter().take(rule.0 as usize).map(|earlier| earlier.alternatives.len()).sum::<usize>()
            + alternative
            + 1
    }

    /// What the token is to `%indent`.
    pub fn layout_role(&self, token: TokenId) -> Option<LayoutRole> {
        let layout = self.indentation.as_ref()?;
        let supplied = [
            (layout.newline, LayoutRole::Newline),
            (layout.indent, LayoutRole::Indent),
            (layout.dedent, LayoutRole::Dedent),
        ];
        let brackets = layout
            .brackets
            .iter()
            .flat_map(|&(open, close)| [(open, LayoutRole::Opens), (close, LayoutRole::Closes)]);
        supplied.into_iter().chain(brackets).find(|(known, _)| *known == token).map(|(_, role)| role)
    }

    pub fn has_modes(&self) -> bool {
        self.first_modal_declaration().is_some()
    }

    /// The first that stands in another mode than the default, or changes the mode.
    pub fn first_modal_declaration(&self) -> Option<&Declaration> {
        let declarations = self.tokens.iter().flat_map(|token| &token.declarations);
        let modal = declarations.filter(|each| each.mode != ModeId::DEFAULT || !each.changes.is_empty());
        modal.min_by_key(|each| each.span)
    }

    pub fn has_rust(&self) -> bool {
        !self.code.is_empty()
            || !self.rust_items.is_empty()
            || !self.generics.is_empty()
            || self.error_type.is_some()
            || self.written_types().next().is_some()
    }

    /// Those of the rules, the context and the tokens.
    pub fn written_types(&self) -> impl Iterator<Item = &RustText> {
        let payloads =
            self.tokens.iter().filter_map(|token| Some(&token.mapping.as_ref()?.payload.as_ref()?.0));
        let rules = self.rules.iter().flat_map(|rule| &rule.value_type);
        rules.chain(&self.context).chain(&self.token_type).chain(payloads)
    }

    pub fn guards(&self) -> impl Iterator<Item = CodeId> {
        self.rules.iter().flat_map(Rule::all_alternatives).filter_map(|alternative| alternative.guard)
    }

    /// Whether a rule has `%recover`.
    pub fn salvages(&self) -> bool {
        self.rules.iter().any(|rule| rule.recovery.is_some())
    }

    /// Whether some run reads on after a mistake.
    pub fn recovers(&self) -> bool {
        self.tree.is_some() || self.salvages()
    }

    /// Whether the item's value is all the input that it matches.
    pub fn is_text(&self, item: &Item) -> bool {
        self.token_type.is_none() && super::front_end::is_text(item)
    }

    /// Whether some rule has `==`.
    pub fn compares(&self) -> bool {
        self.bindings.iter().any(|binding| binding.equals.is_some())
    }

    /// The `$name` that the binding gives its text to, if a template uses that.
    pub fn written_by(&self, binding: &Binding) -> Option<VariableId> {
        binding.hands_down.filter(|&variable| self.variables[variable].is_written)
    }

    /// Whether the rule's own items or templates must take effect in the order of the input, and not just be linked in it.
    pub fn needs_order(&self, rule: &Rule) -> bool {
        let mut needs = false;
        rule.walk(&mut |item| {
            needs |= match item.kind {
                ItemKind::Bind(binding, _) => self.written_by(&self.bindings[binding]).is_some(),
                _ => matches!(item.kind, ItemKind::Fresh),
            }
        });
        needs || rule.parts().any(|part| part.has_effect() || matches!(part, Part::Variable(..)))
    }

    pub fn has_ordered_output(&self) -> bool {
        self.rules.iter().any(|rule| self.needs_order(rule))
    }

    pub fn has_always(&self) -> bool {
        self.code.iter().any(|code| code.runs_always)
    }

    /// Whether `parse_all` cannot look for mistakes ahead of its code, since that may change what guards say.
    pub fn code_steers_guards(&self) -> bool {
        let sees_ctx = |code: CodeId| self.code[code].mentions_ctx;
        self.has_always()
            || self.guards().any(sees_ctx) && self.rules.iter().flat_map(Rule::code).any(sees_ctx)
    }
}

fn spread(rules: usize, mut open: Vec<RuleId>, next: impl Fn(RuleId) -> Vec<RuleId>) -> IdVec<RuleId, bool> {
    let mut marked: IdVec<RuleId, bool> = IdVec::filled(false, rules);
    while let Some(rule) = open.pop() {
        if !std::mem::replace(&mut marked[rule], true) {
            open.extend(next(rule));
        }
    }
    marked
}

impl Rule {
    pub fn callees(&self) -> Vec<RuleId> {
        let mut callees = Vec::new();
        self.walk(&mut |item| {
            if let ItemKind::Rule(callee) = item.kind {
                callees.push(callee);
            }
        });
        callees
    }

    /// Its own alternatives and those of its groups.
    pub fn all_alternatives(&self) -> Vec<&Alternative> {
        let mut all: Vec<&Alternative> = self.alternatives.iter().into_list();
        self.walk(&mut |item| {
            if let ItemKind::Group(alternatives) = &item.kind {
                all.extend(alternatives);
            }
        });
        all
    }

    /// All parts of all its templates.
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.all_alternatives().into_iter().flat_map(|each| each.template.as_deref()).flat_map(Part::all_in)
    }

    /// Its actions and `=> { }` blocks.
    pub fn code(&self) -> Vec<CodeId> {
        self.all_alternatives().into_iter().flat_map(Alternative::own_code).chain(self.recovery).into_list()
    }
}

impl Alternative {
    /// These items and nothing else.
    pub fn of(items: Vec<Item>, span: Span) -> Self {
        Alternative {
            items,
            preferred: None,
            guard: None,
            level: None,
            wide_level: None,
            template: None,
            gathers: Vec::new(),
            value: None,
            span,
        }
    }

    /// Those that stand directly before its own items, in the order in which they end.
    pub fn own_bindings(&self) -> Vec<BindingId> {
        let mut all = Vec::new();
        for mut item in &self.items {
            let first = all.len();
            while let ItemKind::Bind(binding, inner) = &item.kind {
                all.push(*binding);
                item = inner;
            }
            all[first..].reverse();
        }
        all
    }

    pub fn is_plainly_optional(&self) -> bool {
        self.items.iter().all(Item::is_plainly_optional)
    }

    pub fn has_value_code(&self) -> bool {
        matches!(self.value, Some(Value::Code(_)))
    }

    /// Its actions and its `=> { }`, but not those of the groups in it.
    pub fn own_code(&self) -> impl Iterator<Item = CodeId> {
        let actions = self.items.iter().filter_map(|mut item| {
            loop {
                match &item.kind {
                    ItemKind::Action(code) => return Some(*code),
                    ItemKind::Echo(inner)
                    | ItemKind::Bind(_, inner)
                    | ItemKind::Repeat { item: inner, .. } => item = inner,
                    _ => return None,
                }
            }
        });
        actions.chain(if let Some(Value::Code(code)) = self.value { Some(code) } else { None })
    }
}

impl Item {
    /// Whether it can match nothing, as far as can be seen without a look into other rules.
    pub fn is_plainly_optional(&self) -> bool {
        match &self.kind {
            ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => true,
            ItemKind::Repeat { times, .. } => *times != Times::AtLeastOnce,
            ItemKind::Bind(_, item) | ItemKind::Echo(item) => item.is_plainly_optional(),
            ItemKind::Group(alternatives) => alternatives.iter().any(Alternative::is_plainly_optional),
            ItemKind::Token(_) | ItemKind::Rule(_) => false,
        }
    }
}
