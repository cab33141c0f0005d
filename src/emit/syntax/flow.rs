//! Turns a graph of jumps into nested `while`, `if` and `match`.
//!
//! A node with one way in is written where it is reached. A node with more follows a block that holds
//! its dominator, and is reached by leaving that block. Most such blocks turn out not to be needed.

use std::collections::HashSet;

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::NodeIndex;

use super::graph::{Branch, Graph, PointId};
use super::simplify::simplified;
use super::statement::{Arm, Label, Pattern, Stmt};
use crate::base::id::{Id, IdVec};
use crate::base::order::{Gather, Sorting};

/// Deeper nesting reads worse than a state loop, and strains the compiler.
const DEEPEST: usize = 40;

impl Graph {
    /// `None` if a loop has two ways in, or the nesting would be too deep.
    pub fn structured(&self) -> Option<Vec<Stmt>> {
        const LARGEST_UNTANGLED: usize = 500;
        let untangled = || super::untangle::variants(self).find_map(|variant| variant.nested());
        self.nested().or_else(|| (self.points.len() <= LARGEST_UNTANGLED).then(untangled)?)
    }

    fn nested(&self) -> Option<Vec<Stmt>> {
        let mut writer =
            Structurer { graph: self, shape: Shape::of(self)?, open: Vec::new(), depth: 0, too_deep: false };
        let mut statements = Vec::new();
        writer.write(Self::ENTRY, None, &mut statements);
        (!writer.too_deep).then(|| simplified(statements))
    }

    /// Works for any graph. `state` names the local that it needs.
    pub fn state_loop(&self, state: &str) -> Vec<Stmt> {
        const LARGEST_NESTED: usize = 100;
        let (order, entries) = (self.reverse_postorder().0, self.entries());
        let first = match self.points[Self::ENTRY].branch {
            Branch::Goto(to) if self.points[Self::ENTRY].body.is_empty() && entries[Self::ENTRY] == 0 => to,
            _ => Self::ENTRY,
        };
        let is_state = |&point: &PointId| {
            let here = &self.points[point];
            let would_nest = order.len() > LARGEST_NESTED && !here.bound && here.branch.targets().len() > 1;
            point == first || entries[point] > 1 || would_nest
        };
        let mut numbers: IdVec<PointId, Option<usize>> = IdVec::filled(None, self.points.len());
        let states: Vec<PointId> = order.iter().copied().filter(is_state).into_list();
        states.iter().enumerate().for_each(|(number, &point)| numbers[point] = Some(number));
        let pattern = |number: usize| {
            if number + 1 == states.len() { Pattern::Rest } else { Pattern::Values(vec![number.to_string()]) }
        };
        let arms = states
            .iter()
            .enumerate()
            .map(|(number, &point)| Arm::new(pattern(number), self.state_body(point, &numbers, state)))
            .into_list();
        vec![
            Stmt::Let(format!("mut {state}"), "0".into()),
            Stmt::Labelled(Label::Loop(0), vec![Stmt::Match { on: state.into(), arms }]),
        ]
    }

    /// For a graph with no cycle: each point is written wherever it is reached.
    pub fn tree(&self) -> Vec<Stmt> {
        self.state_body(Self::ENTRY, &IdVec::filled(None, self.points.len()), "")
    }

    fn state_body(&self, point: PointId, numbers: &IdVec<PointId, Option<usize>>, state: &str) -> Vec<Stmt> {
        let go = |to: PointId| {
            numbers[to].map_or_else(
                || self.state_body(to, numbers, state),
                |number| vec![Stmt::run(format!("{state} = {number}"))],
            )
        };
        let mut statements = self.points[point].body.clone();
        statements.extend(branched(&self.points[point].branch, go));
        statements
    }
}

fn branched(branch: &Branch, mut go: impl FnMut(PointId) -> Vec<Stmt>) -> Vec<Stmt> {
    match branch {
        Branch::End => Vec::new(),
        Branch::Goto(to) => go(*to),
        Branch::If { condition, then, otherwise } => {
            vec![Stmt::If { condition: condition.clone(), then: go(*then), otherwise: go(*otherwise) }]
        }
        Branch::Match { on, arms } => vec![Stmt::Match {
            on: on.clone(),
            arms: arms.iter().map(|arm| arm.with(go(arm.body))).into_list(),
        }],
    }
}

/// Where each point is written.
struct Shape {
    is_loop: IdVec<PointId, bool>,
    /// It is written after a block, and not where it is reached.
    is_placed: IdVec<PointId, bool>,
    /// The points that follow this one's branch, and those that follow its loop, in order.
    inner: IdVec<PointId, Vec<PointId>>,
    outer: IdVec<PointId, Vec<PointId>>,
}

impl Shape {
    fn of(graph: &Graph) -> Option<Shape> {
        let (order, edges) = graph.reverse_postorder();
        let size = graph.points.len();
        let dominators = simple_fast(&edges, NodeIndex::new(0));
        let dominator = |point: PointId| {
            dominators
                .immediate_dominator(NodeIndex::new(point.index()))
                .map(|node| PointId::new(node.index()))
        };
        let mut rank: IdVec<PointId, usize> = IdVec::filled(0, size);
        order.iter().enumerate().for_each(|(at, &point)| rank[point] = at);
        let mut sources: IdVec<PointId, Vec<PointId>> = IdVec::filled(Vec::new(), size);
        order.iter().for_each(|&from| {
            graph.points[from].branch.targets().into_iter().for_each(|to| sources[to].push(from))
        });

        let mut shape = Shape {
            is_loop: IdVec::filled(false, size),
            is_placed: IdVec::filled(false, size),
            inner: IdVec::filled(Vec::new(), size),
            outer: IdVec::filled(Vec::new(), size),
        };
        // The loops around each point, outermost first.
        let mut loops: IdVec<PointId, Vec<PointId>> = IdVec::filled(Vec::new(), size);
        let mut main_exits = HashSet::new();
        for &head in &order {
            let mut open: Vec<PointId> =
                sources[head].iter().copied().filter(|&from| rank[from] >= rank[head]).into_list();
            shape.is_loop[head] = !open.is_empty();
            let mut members = Vec::new();
            open.extend(shape.is_loop[head].then_some(head));
            while let Some(point) = open.pop() {
                if rank[point] < rank[head] || loops[point].len() > DEEPEST {
                    return None;
                }
                if loops[point].last() != Some(&head) {
                    loops[point].push(head);
                    members.push(point);
                    open.extend(sources[point].iter().filter(|_| point != head));
                    open.extend(
                        graph.points[point].branch.targets().into_iter().filter(|&to| graph.points[to].bound),
                    );
                }
            }
            members.order_by_key(|&member| rank[member]);
            let exits = members
                .iter()
                .flat_map(|&member| graph.points[member].branch.targets())
                .filter(|&to| loops[to].last() != Some(&head));
            main_exits.extend(exits.take(1));
        }
        for &point in &order {
            let Some(above) = dominator(point) else { continue };
            let is_join = sources[point].iter().filter(|&&from| rank[from] < rank[point]).count() > 1;
            shape.is_placed[point] = is_join || main_exits.contains(&point);
            match loops[above].iter().find(|head| !loops[point].contains(head)) {
                _ if !shape.is_placed[point] => {}
                Some(&left) => shape.outer[left].push(point),
                None => shape.inner[above].push(point),
            }
        }
        Some(shape)
    }
}

/// Writes statements whose end leads to the given point.
type Writing<'w, Writer> = dyn FnMut(&mut Writer, Option<PointId>, &mut Vec<Stmt>) + 'w;

struct Structurer<'a> {
    graph: &'a Graph,
    shape: Shape,
    /// The heads of the loops being written.
    open: Vec<PointId>,
    depth: usize,
    too_deep: bool,
}

impl Structurer<'_> {
    /// Writes a point and all that it dominates. Falling off the end leads to `next`.
    fn write(&mut self, point: PointId, next: Option<PointId>, out: &mut Vec<Stmt>) {
        let outer = self.shape.outer[point].clone();
        self.followed_by(&outer, next, out, &mut |this, next, out| {
            if !this.shape.is_loop[point] {
                return this.write_inside(point, next, out);
            }
            let mut body = Vec::new();
            this.open.push(point);
            this.write_inside(point, Some(point), &mut body);
            this.open.pop();
            let label = Label::Loop(point.index());
            // What comes right after the loop is reached by leaving it.
            next.into_iter().for_each(|next| redirect(&mut body, &this.jump(next), &label));
            out.push(Stmt::Labelled(label, body));
        });
    }

    fn write_inside(&mut self, point: PointId, next: Option<PointId>, out: &mut Vec<Stmt>) {
        let here = &self.graph.points[point];
        out.extend(here.body.iter().cloned());
        let inner = self.shape.inner[point].clone();
        self.followed_by(&inner, next, out, &mut |this, next, out| {
            let nests = usize::from(!matches!(here.branch, Branch::Goto(_)));
            this.depth += nests;
            this.too_deep |= this.depth > DEEPEST;
            match here.branch {
                _ if this.too_deep => {}
                Branch::Goto(to) => this.go(to, next, out),
                _ => out.extend(branched(&here.branch, |to| {
                    let mut arm = Vec::new();
                    this.go(to, next, &mut arm);
                    arm
                })),
            }
            this.depth -= nests;
        });
    }

    /// Writes `first`, and then each of `followers`, in blocks that can be left to reach them.
    fn followed_by(
        &mut self,
        followers: &[PointId],
        next: Option<PointId>,
        out: &mut Vec<Stmt>,
        first: &mut Writing<Self>,
    ) {
        self.too_deep |= followers.len() > DEEPEST;
        let Some((&last, earlier)) = followers.split_last().filter(|_| !self.too_deep) else {
            return first(self, next, out);
        };
        let mut block = Vec::new();
        self.followed_by(earlier, Some(last), &mut block, first);
        let label = self.block_before(last);
        match block.iter().position(|statement| leaves(statement, &label)) {
            Some(at) => {
                let rest = block.split_off(at);
                out.extend(block.into_iter().chain([Stmt::Labelled(label, rest)]));
            }
            None => out.extend(block),
        }
        self.write(last, next, out);
    }

    fn go(&mut self, to: PointId, next: Option<PointId>, out: &mut Vec<Stmt>) {
        if !self.open.contains(&to) && !self.shape.is_placed[to] {
            self.write(to, next, out);
        } else if next != Some(to) {
            out.push(self.jump(to));
        }
    }

    fn block_before(&self, point: PointId) -> Label {
        Label::Block(point.index(), self.graph.points[point].name.clone())
    }

    fn jump(&self, to: PointId) -> Stmt {
        if self.open.contains(&to) {
            Stmt::Continue(Label::Loop(to.index()))
        } else {
            Stmt::Break(self.block_before(to))
        }
    }
}

fn leaves(statement: &Stmt, label: &Label) -> bool {
    matches!(statement, Stmt::Break(left) if left == label)
        || statement.blocks().into_iter().flatten().any(|inner| leaves(inner, label))
}

/// Turns every such `jump` into leaving the loop `label`.
fn redirect(statements: &mut [Stmt], jump: &Stmt, label: &Label) {
    for statement in statements {
        if statement.is_jump() && statement == jump {
            *statement = Stmt::Break(label.clone());
        }
        statement.blocks_mut().into_iter().for_each(|block| redirect(block, jump, label));
    }
}
