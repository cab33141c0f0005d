//! The spec's actions and `=> { }` blocks, each in a block of its own that binds the names that it sees.

use super::slots::{Slots, Storage};
use crate::analyse::automaton::{Role, Run, Slot, SlotKind};
use crate::base::order::Gather;
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::names::identifier;
use crate::emit::syntax::{Expr, Locals, Stmt};
use crate::emit::user_code::marker;

/// The lints that the spec's code can set off around it, by what it leaves unused or by not returning.
pub const ALLOWED: &str = "#[allow(non_snake_case, unreachable_code, unused_assignments, unused_braces, unused_mut, unused_parens, unused_variables)]";

pub fn run(slots: &Slots, run: &Run, reads: Vec<Slot>) -> Vec<Stmt> {
    let (context, parser) = (slots.context, slots.parser());
    let code = &context.grammar.code[run.code];
    let result = match run.role {
        Role::Value(slot) => slot,
        Role::Recovery { value, .. } => Some(value),
        Role::Action => None,
    };
    let lent: Vec<Slot> =
        run.arguments.iter().filter(|argument| argument.lent).map(|argument| argument.slot).into_list();
    let expression = |text: String| Expr::reading(text, reads.clone()).changing(lent.clone());
    let span = run.span.map(|span| slots.get(span)).unwrap_or_default();
    let of = result.and_then(|slot| slots.written_type(slot));
    let (known, block) = (of.as_deref().unwrap_or("_"), marker(run.code));
    let is_local = slots.storage == Storage::Locals;
    let made = if code.leaves_early {
        // The code runs in a closure, which is lent the parser.
        let (inner, ok) = (context.scope.own("this"), context.scope.variant("Ok"));
        let (values, others) = bindings(slots, run, &span, &inner);
        context.features.need(Feature::Refusals);
        let attempt = |opening: &str| {
            format!("{parser}.attempt::<{known}>({span}, |{inner}| {{ {opening} {others} {ok}({block}) }})?")
        };
        match lent.is_empty() && is_local {
            true => Made::Value(attempt(&values)),
            false => Made::ValueWhereCodeRuns(with_lent(slots, run, &values, &attempt(""))),
        }
    } else {
        let (values, others) = bindings(slots, run, &span, &parser);
        let block = with_lent(slots, run, &(values + &others), &block);
        // An expected type does not reach into a closure, and a closure cannot give back what it has moved.
        if is_local && result.is_some() && (!lent.is_empty() || of.is_none()) {
            context.features.need(Feature::Of);
            Made::ValueWhereCodeRuns(format!(
                "{}::<{}, {known}>::of({block})",
                context.scope.item("Value"),
                context.mode()
            ))
        } else {
            Made::Content(block)
        }
    };
    let statements = match (made, result) {
        (Made::Value(value), None) => vec![Stmt::Do(expression(value))],
        (Made::Content(block) | Made::ValueWhereCodeRuns(block), None) => {
            let statement = Stmt::Let("_".to_owned(), expression(block));
            vec![if code.runs_always { statement } else { slots.where_actions_run(statement) }]
        }
        (Made::Value(value), Some(slot)) => vec![Stmt::Set(slot, expression(value))],
        (Made::Content(block), Some(slot)) => vec![slots.set(slot, expression(block))],
        (Made::ValueWhereCodeRuns(value), Some(slot)) if is_local => {
            let nothing = format!("{}::nothing()", context.scope.item("Value"));
            vec![Stmt::Set(
                slot,
                expression(format!("if {} {{ {value} }} else {{ {nothing} }}", slots.runs_code())),
            )]
        }
        (Made::ValueWhereCodeRuns(value), Some(slot)) if context.features.has(Feature::Salvage) => {
            vec![Stmt::when(slots.runs_code(), slots.set_from(slot, expression(value), None))]
        }
        (Made::ValueWhereCodeRuns(value), Some(slot)) => {
            vec![slots.set(slot, expression(slots.unwrapped(&value)))]
        }
    };
    if matches!(run.role, Role::Recovery { .. }) {
        recovering(slots, run, &span, statements)
    } else {
        statements
    }
}

/// An expression for what code gives.
enum Made {
    Content(String),
    /// A `Value`, in any run.
    Value(String),
    ValueWhereCodeRuns(String),
}

/// Sets the value of `%recover` only where its rule takes a mistake.
fn recovering(slots: &Slots, run: &Run, span: &str, statements: Vec<Stmt>) -> Vec<Stmt> {
    let Context { grammar, plan, .. } = slots.context;
    let is_member = plan.listed.iter().any(|&rule| grammar.rules[rule].recovery == Some(run.code));
    let takes = format!("{}.recovers{}({span})", slots.parser(), if is_member { "_member" } else { "" });
    match &statements[..] {
        [Stmt::Set(slot, value)] => {
            let text = format!("if {takes} {{ {} }} else {{ {} }}", value.text, slots.name(*slot));
            vec![Stmt::Set(*slot, Expr { text, ..value.clone() })]
        }
        _ => vec![Stmt::when(Expr::reading(takes, run.span), statements)],
    }
}

/// The `let`s for the values that the code sees, and those for what it sees of the parser.
fn bindings(slots: &Slots, run: &Run, span: &str, parser: &str) -> (String, String) {
    let (context, grammar) = (slots.context, slots.context.grammar);
    let code = &grammar.code[run.code];
    let (mut values, mut others) = (String::new(), String::new());
    let is_label =
        |name: &str| run.arguments.iter().any(|argument| grammar.bindings[argument.label].name == name);
    let bytes =
        |span: &str| if code.runs_always { format!("{parser}.bytes({span})") } else { span.to_owned() };
    let writes = code.mentions_out && run.role == Role::Action;
    if writes && context.mostly_echoes() {
        [Feature::Echo, Feature::JoinedEchoes].into_iter().for_each(|feature| context.features.need(feature));
        others += &format!("{parser}.flush_echo();");
    }
    for argument in &run.arguments {
        let binding = &grammar.bindings[argument.label];
        let (name, mutable) = (identifier(&binding.name), if binding.mutable { "mut " } else { "" });
        match slots.slots[argument.slot].kind {
            SlotKind::Span => {
                others += &format!(
                    "let {mutable}{name} = {};",
                    context.text_of(parser, &bytes(&slots.get(argument.slot)))
                )
            }
            _ => values += &format!("let {mutable}{name} = {};", slots.get(argument.slot)),
        }
    }
    if code.mentions_span && !is_label("span") {
        others += &match context.features.has(Feature::Lexed) {
            true => format!("let span = {parser}.source.bytes({span});"),
            false => format!("let span = {0}.start..{0}.end;", bytes(span)),
        };
    }
    if writes && !is_label("out") {
        context.features.need(Feature::Out);
        let out = context.scope.item("Out");
        others += &format!(
            "#[allow(unused_imports)] use ::core::fmt::Write as _; let out = &mut {out}(&mut {parser}.out);"
        );
    }
    (values, others)
}

/// A block that gives `value`, and puts back the values that later code needs too.
fn with_lent(slots: &Slots, run: &Run, opening: &str, value: &str) -> String {
    let give_back = run.arguments.iter().filter(|argument| argument.lent).map(|argument| {
        slots.assignment(argument.slot, &identifier(&slots.context.grammar.bindings[argument.label].name))
            + ";"
    });
    let (closing, made) = (give_back.collect::<String>(), slots.context.scope.own("made"));
    // Code with an inner attribute must be the tail of a block.
    if closing.is_empty() {
        format!("{{ {opening} {value} }}")
    } else {
        format!("{{ {opening} let {made} = {{ {value} }}; {closing} {made} }}")
    }
}
