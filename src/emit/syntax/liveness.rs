//! What rustc's lints would find out about locals: which stores are dead, and which locals are set twice.

use std::collections::BTreeSet;

use super::graph::{Branch, Graph, PointId};
use super::statement::Stmt;
use crate::analyse::automaton::Slot;
use crate::base::id::IdVec;
use crate::base::order::Gather;

type Slots = BTreeSet<Slot>;

impl Graph {
    /// Turns a store that nothing reads into its expression alone, for the slots that `may_go`.
    pub fn drop_dead_stores(&mut self, may_go: impl Fn(Slot) -> bool) {
        let order = self.reverse_postorder().0;
        let mut live: IdVec<PointId, Slots> = IdVec::filled(Slots::new(), self.points.len());
        let after = |graph: &Graph, live: &IdVec<PointId, Slots>, point: PointId| -> Slots {
            let branch = &graph.points[point].branch;
            let own = match branch {
                Branch::If { condition: head, .. } | Branch::Match { on: head, .. } => &head.reads[..],
                Branch::End | Branch::Goto(_) => &[],
            };
            branch.targets().into_iter().flat_map(|to| &live[to]).chain(own).copied().into_set()
        };
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for &point in order.iter().rev() {
                let mut slots = after(self, &live, point);
                self.points[point]
                    .body
                    .iter()
                    .rev()
                    .for_each(|statement| step_back(statement, &mut slots, &may_go));
                is_changing |= slots != live[point];
                live[point] = slots;
            }
        }
        for point in order {
            let mut slots = after(self, &live, point);
            let body =
                std::mem::take(&mut self.points[point].body).into_iter().rev().filter_map(|statement| {
                    let is_dead =
                        matches!(statement, Stmt::Set(slot, _) if may_go(slot) && !slots.contains(&slot));
                    step_back(&statement, &mut slots, &may_go);
                    match statement {
                        Stmt::Set(_, value) if is_dead => (!value.is_pure).then_some(Stmt::Do(value)),
                        other => Some(other),
                    }
                });
            self.points[point].body = body.into_list().into_iter().rev().into_list();
        }
    }

    /// The slots that some path sets twice.
    pub fn reassigned(&self) -> Slots {
        let mut set_before: IdVec<PointId, Option<Slots>> = IdVec::filled(None, self.points.len());
        let (mut twice, mut open) = (Slots::new(), vec![(Graph::ENTRY, Slots::new())]);
        while let Some((point, arriving)) = open.pop() {
            if set_before[point].as_ref().is_some_and(|known| arriving.is_subset(known)) {
                continue;
            }
            let known = set_before[point].get_or_insert_default();
            known.extend(arriving);
            let mut slots = known.clone();
            for statement in &self.points[point].body {
                statement.walk(&mut |inner| {
                    if let &Stmt::Set(slot, _) = inner
                        && (!slots.insert(slot) || !std::ptr::eq(inner, statement))
                    {
                        twice.insert(slot);
                    }
                });
            }
            open.extend(self.points[point].branch.targets().into_iter().map(|to| (to, slots.clone())));
        }
        twice
    }
}

/// From the slots that are live after a statement to those that are before it.
fn step_back(statement: &Stmt, live: &mut Slots, may_go: impl Fn(Slot) -> bool) {
    if let Stmt::Set(slot, value) = statement
        && !live.remove(slot)
        && value.is_pure
        && may_go(*slot)
    {
        return;
    }
    statement.walk(&mut |inner| {
        live.extend(inner.head().into_iter().flat_map(|head| head.reads.iter().chain(&head.changes)))
    });
}
