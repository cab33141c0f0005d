//! Small rewrites that make statements read as a person would have written them.

use std::collections::HashMap;

use super::code::Stmt;

pub fn simplified(statements: Vec<Stmt>) -> Vec<Stmt> {
    let mut out = Vec::new();
    for statement in statements {
        match statement {
            Stmt::If { condition, then, otherwise } => {
                let mut branches = [simplified(then), simplified(otherwise)];
                let after = take_shared_return(&mut branches.each_mut());
                let [then, mut otherwise] = branches;
                let gives_up = matches!(&then[..], [only @ Stmt::Line(_)] if diverges(only));
                let after = if gives_up { std::mem::take(&mut otherwise) } else { Vec::new() }
                    .into_iter()
                    .chain(after);
                out.extend([Stmt::If { condition, then, otherwise }].into_iter().chain(after));
            }
            Stmt::Match { on, arms } => {
                let arms = arms.into_iter().map(|(pattern, body)| (pattern, simplified(body))).collect();
                matching(on, merged(arms), &mut out);
            }
            Stmt::Each { head, binds, body } => out.push(Stmt::Each { head, binds, body: simplified(body) }),
            Stmt::Labelled(label, body) => out.push(Stmt::Labelled(label, simplified(body))),
            other => out.push(other),
        }
    }
    out
}

type Arm = (String, Vec<Stmt>);

fn is_guarded(arm: &Arm) -> bool {
    arm.0.contains(" if ")
}

/// Joins arms that do the same. One with no guard is the last for its tokens, so it may move down.
fn merged(arms: Vec<Arm>) -> Vec<Arm> {
    let mut kept: Vec<Arm> = Vec::new();
    let mut places: HashMap<Vec<Stmt>, usize> = HashMap::new();
    for arm in arms.into_iter().rev() {
        match places.get(&arm.1).filter(|_| !is_guarded(&arm)) {
            Some(&at) if kept[at].0 == "_" => {}
            Some(&at) => kept[at].0 = format!("{} | {}", arm.0, kept[at].0),
            None => {
                places.extend((!is_guarded(&arm)).then(|| (arm.1.clone(), kept.len())));
                kept.push(arm);
            }
        }
    }
    kept.reverse();
    kept
}

fn matching(on: String, mut arms: Vec<Arm>, out: &mut Vec<Stmt>) {
    if let [(pattern, only)] = &mut arms[..]
        && pattern == "_"
    {
        return out.append(only);
    }
    // Nothing that an arm does changes the token.
    while on == "next.token" && !arms.iter().any(is_guarded) {
        let Some(first @ Stmt::Line(_)) =
            arms[0].1.first().filter(|first| arms.iter().all(|arm| arm.1.first() == Some(first)))
        else {
            break;
        };
        if matches!(first, Stmt::Line(line) if line.text.starts_with("let next")) {
            break;
        }
        out.push(first.clone());
        arms.iter_mut().for_each(|arm| drop(arm.1.remove(0)));
    }
    let mut after =
        Vec::from_iter(take_shared_return(&mut arms.iter_mut().map(|arm| &mut arm.1).collect::<Vec<_>>()));
    // Where all other arms give up, what follows the one that goes on need not be nested in it.
    let mut going_on = arms.iter_mut().filter(|arm| !(arm.1.len() == 1 && diverges(&arm.1[0])));
    if let (Some((_, body)), None) = (going_on.next(), going_on.next())
        && body
            .iter()
            .any(|statement| !matches!(statement, Stmt::Line(_) | Stmt::Break(_) | Stmt::Continue(_)))
    {
        after
            .splice(..0, body.split_off(usize::from(matches!(body[0], Stmt::Line(_)) && on != "next.token")));
    }
    out.extend([Stmt::Match { on, arms }].into_iter().chain(after));
}

fn diverges(statement: &Stmt) -> bool {
    match statement {
        Stmt::Line(line) => line.text.starts_with("return "),
        other => matches!(other, Stmt::Break(_) | Stmt::Continue(_)),
    }
}

/// Takes off the `return` with which all branches end.
fn take_shared_return(branches: &mut [&mut Vec<Stmt>]) -> Option<Stmt> {
    let last = branches[0].last().filter(|last| diverges(last) && matches!(last, Stmt::Line(_)))?.clone();
    branches.iter().all(|branch| branch.last() == Some(&last)).then(|| {
        branches.iter_mut().for_each(|branch| drop(branch.pop()));
        last
    })
}
