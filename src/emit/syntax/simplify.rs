//! Small rewrites that make statements read as a person would have written them.

use std::collections::HashMap;

use super::statement::{Arm, Pattern, Stmt};

pub fn simplified(statements: Vec<Stmt>) -> Vec<Stmt> {
    let mut out = Vec::new();
    for mut statement in statements {
        statement.blocks_mut().into_iter().for_each(|block| *block = simplified(std::mem::take(block)));
        if let Stmt::Match { arms, .. } = &mut statement {
            *arms = merged(std::mem::take(arms));
        }
        let after = match statement {
            Stmt::If { .. } | Stmt::Match { .. } => take_rest(statement.blocks_mut()),
            _ => Vec::new(),
        };
        out.push(statement);
        out.extend(after);
    }
    out
}

/// Joins arms that do the same. One with no guard is the last for its values, so it may move down.
fn merged(arms: Vec<Arm<Vec<Stmt>>>) -> Vec<Arm<Vec<Stmt>>> {
    let mut kept: Vec<Arm<Vec<Stmt>>> = Vec::new();
    let mut places: HashMap<Vec<Stmt>, usize> = HashMap::new();
    for arm in arms.into_iter().rev() {
        let is_plain = arm.guard.is_none() && arm.binds.is_empty();
        let later = places.get(&arm.body).filter(|_| is_plain).map(|&at| &mut kept[at].pattern);
        match (&arm.pattern, later) {
            (Pattern::Values(_), Some(Pattern::Rest)) => {}
            (Pattern::Values(own), Some(Pattern::Values(later)))
            | (Pattern::Names(own), Some(Pattern::Names(later))) => {
                later.splice(..0, own.iter().cloned());
            }
            _ => {
                places.extend(is_plain.then(|| (arm.body.clone(), kept.len())));
                kept.push(arm);
            }
        }
    }
    kept.reverse();
    kept
}

/// Takes out of branches what can stand behind them: how all that go on end, or the long rest of the only one that does.
fn take_rest(branches: Vec<&mut Vec<Stmt>>) -> Vec<Stmt> {
    let gives_up = |branch: &[Stmt]| matches!(branch, [only] if only.is_jump());
    let longest = branches.iter().max_by_key(|branch| branch.len()).and_then(|branch| branch.last()).cloned();
    let (mut going_on, others): (Vec<_>, Vec<_>) =
        branches.into_iter().partition(|branch| !gives_up(branch) || branch.last() == longest.as_ref());
    if let [only] = &mut going_on[..] {
        let is_long = only.iter().any(|statement| !statement.blocks().is_empty());
        let is_guard = others.iter().all(|branch| matches!(branch[..], [Stmt::Return(_)]));
        let own = usize::from(matches!(only.first(), Some(Stmt::Do(first)) if !first.changes.is_empty()));
        return if is_long && (is_guard || own > 0) { only.split_off(own) } else { Vec::new() };
    }
    let mut rest = Vec::new();
    while let Some(last @ (Stmt::Return(_) | Stmt::Do(_))) = going_on[0].last().cloned() {
        // The arms' own locals would have to be declared before them.
        let is_local = matches!(&last, Stmt::Do(expression) if !expression.reads.is_empty() || !expression.changes.is_empty());
        if is_local || going_on.iter().any(|branch| branch.last() != Some(&last)) {
            break;
        }
        going_on.iter_mut().for_each(|branch| drop(branch.pop()));
        rest.insert(0, last);
    }
    rest
}
