//! How a typed view finds a node's children.

use super::*;

/// A state of an automaton over a node's children. Each goes on to the next, but for a jump.
#[allow(dead_code)]
pub(super) enum Part {
    Child(&'static [Kind]),
    /// Or else to this part.
    Fork(usize),
    Jump(usize),
}

/// The part that a reading has come to, and its last match among those made.
type Thread = (usize, Option<usize>);

/// Takes each thread to the parts at which it needs a child. The earlier is preferred.
fn settled(shape: &[Part], mut threads: Vec<Thread>) -> Vec<Thread> {
    let (mut settled, mut is_seen) = (Vec::new(), vec![false; shape.len() + 1]);
    threads.reverse();
    while let Some((at, last)) = threads.pop() {
        match shape.get(at) {
            _ if core::mem::replace(&mut is_seen[at], true) => {}
            Some(&Part::Fork(other)) => threads.extend([(other, last), (at + 1, last)]),
            Some(&Part::Jump(to)) => threads.push((to, last)),
            _ => settled.push((at, last)),
        }
    }
    settled
}

#[allow(dead_code)]
impl<'tree, 'input> Node<'tree, 'input> {
    pub(super) fn is_of(self, kinds: &[Kind]) -> bool {
        kinds.contains(&self.kind())
    }

    /// Its child, if it is of this kind, and else itself.
    pub(super) fn inside(self, kind: Kind) -> Self {
        (self.kind() == kind).then(|| self.children_backwards().next()).flatten().unwrap_or(self)
    }

    pub(super) fn children_of(self, kinds: &'static [Kind]) -> impl Iterator<Item = Node<'tree, 'input>> {
        self.children().filter(move |child| child.is_of(kinds) && !child.is_missing())
    }

    /// The children that these parts take in the first reading. Where the input broke off, that ends early.
    pub(super) fn children_at(
        self,
        shape: &[Part],
        parts: &[usize],
    ) -> <Vec<Self> as IntoIterator>::IntoIter {
        let (mut threads, mut matches) = (settled(shape, vec![(0, None)]), Vec::new());
        for child in self.children() {
            let mut moved = Vec::new();
            for &(at, last) in &threads {
                if matches!(shape.get(at), Some(Part::Child(kinds)) if child.is_of(kinds)) {
                    moved.push((at + 1, Some(matches.len())));
                    matches.push((at, child, last));
                }
            }
            // Skipped text and what fits nowhere move none.
            if !moved.is_empty() {
                threads = settled(shape, moved);
            }
        }
        let best = threads.iter().find(|thread| thread.0 == shape.len()).or(threads.first());
        let taken = core::iter::successors(best.and_then(|thread| thread.1), |&at| matches[at].2)
            .map(|at| matches[at]);
        let mut found = Vec::from_iter(taken.filter(|taken| parts.contains(&taken.0)).map(|taken| taken.1));
        found.retain(|child| !child.is_missing());
        found.reverse();
        found.into_iter()
    }
}
