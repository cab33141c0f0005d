//! Recursive descent: one method a rule.

use super::Start;
use super::calls::{Signature, signatures};
use super::effects::Effects;
use super::function::Builder;
use super::slots::{Slots, Storage};
use crate::analyse::automaton::Program;
use crate::analyse::descent::InstanceId;
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::emit::context::Context;
use crate::emit::print::Item;
use crate::emit::support::inline_always;
use crate::emit::syntax;
use crate::plan::TopDown;

/// The methods, the entry points among them, and no other item.
pub fn methods(context: &Context, machine: &TopDown) -> (Vec<Item>, Vec<Start>, Vec<Item>) {
    let signatures = signatures(context, machine);
    let used = machine.functions.ids().filter(|&id| !signatures[id].nodes.is_empty());
    let methods = used.map(|id| Item::Code(method(context, machine, &signatures, id))).into_list();
    let start = |&id: &InstanceId| Start {
        rule: machine.functions[id].rule,
        method: signatures[id].name.clone(),
        has_floor: signatures[id].has_floor,
        state: context.plan.rows.as_ref().map_or(0, |rows| rows.state(id, Program::START)),
    };
    (methods, machine.starts.iter().map(start).into_list(), Vec::new())
}

fn method(
    context: &Context,
    machine: &TopDown,
    signatures: &IdVec<InstanceId, Signature>,
    id: InstanceId,
) -> String {
    let (function, signature) = (&machine.functions[id], &signatures[id]);
    let attempt = |storage| {
        let slots = Slots::new(context, &function.slots, storage, &mut context.scope.namer());
        let effects = Effects { slots, trail: function.trail.as_ref() };
        let (mut statements, mut graph) = Builder::new(machine, signatures, id, &effects).build();
        let is_intricate = storage == Storage::Checked && !function.slots.is_empty()
            || !statements.is_empty() && function.resumptions.iter().any(|rest| !rest.saved.is_empty());
        graph.copy_short_tails();
        graph.drop_dead_stores(|slot| !effects.slots.is_value(slot));
        let state_loop =
            || (storage == Storage::Checked).then(|| graph.state_loop(&context.scope.own("state")));
        statements.extend(graph.structured().or_else(state_loop)?);
        Some((syntax::body(&statements, &effects.slots, &graph.reassigned()), is_intricate))
    };
    let plain = if function.trail.is_none() { attempt(Storage::Locals) } else { None };
    let (body, is_intricate) = plain.or_else(|| attempt(Storage::Checked)).unwrap_or_default();

    // Where the spec has code, the block around all methods allows these.
    let is_quiet = !is_intricate || context.grammar.has_rust();
    let allowed = if is_quiet { "" } else { "#[allow(unused_assignments, unused_mut, unused_variables)]" };
    let floor =
        if signature.has_floor { format!(", {}: u32", context.scope.own("floor")) } else { String::new() };
    let ctx = match context.context_type() {
        Some(of) if signature.reaches_code => format!(", ctx: &mut {of}"),
        Some(of) if machine.starts.contains(&id) => format!(", _: &mut {of}"),
        _ => String::new(),
    };
    let (documentation, inline) =
        (context.documentation(function.rule), if signature.is_inlined { inline_always() } else { "" });
    format!(
        "{documentation} {allowed} {inline} fn {}{}(&mut self{floor}{ctx}) -> {}{} {{ {body} }}",
        signature.name,
        context.generics.of_method(),
        context.result_of(function.rule),
        context.generics.bounds(None)
    )
}
