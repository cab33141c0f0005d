//! Which parts of which files have their names in common. A `%filter` has names of its own, and may include files too.

use std::path::Path;
use std::sync::Arc;

use super::names::{Definition, LinkKind, Mention, Nest, Sort};
use super::workspace::{File, Workspace};

/// The top of a file, or the inside of one of its filters.
#[derive(Clone)]
pub struct Scope {
    pub file: Arc<File>,
    pub nest: Nest,
}

/// The scopes of all specs and filters, in groups that share their names.
pub struct Families(Vec<Vec<Scope>>);

impl Scope {
    pub fn of(file: &Arc<File>, mention: &Mention) -> Scope {
        Scope { file: file.clone(), nest: mention.nest }
    }

    pub fn mentions(&self) -> impl Iterator<Item = &Mention> {
        self.file.names.mentions.iter().filter(|mention| mention.nest == self.nest)
    }

    pub fn definitions(&self) -> impl Iterator<Item = (&Mention, Definition)> {
        self.mentions().filter_map(|mention| Some((mention, mention.definition?)))
    }

    pub fn like<'s>(&'s self, other: &'s Mention) -> impl Iterator<Item = &'s Mention> {
        self.mentions().filter(|mention| mention.target == other.target && mention.name == other.name)
    }

    fn key(&self) -> (&Path, Nest) {
        (&self.file.key, self.nest)
    }

    fn is_among(&self, scopes: &[Scope]) -> bool {
        scopes.iter().any(|scope| scope.key() == self.key())
    }
}

impl Families {
    /// `file` is among them even if it is neither open nor included.
    pub fn with(workspace: &Workspace, file: &Arc<File>) -> Families {
        let mut families = Vec::new();
        for program in workspace.programs_and(file) {
            let nests = |file: &Arc<File>| {
                Vec::from_iter(file.names.filters.iter().map(|&nest| Scope { file: file.clone(), nest }))
            };
            let top = Scope { file: program.root().clone(), nest: Nest::Top };
            let heads = program.parts().iter().flat_map(nests).chain([top]);
            families.extend(heads.map(|head| family(workspace, head)));
        }
        Families(families)
    }

    /// The scope, and then all others whose names it sees.
    pub fn neighbours(&self, scope: Scope) -> Vec<Scope> {
        let mut found = vec![scope.clone()];
        for other in self.0.iter().filter(|family| scope.is_among(family)).flatten() {
            found.extend((!other.is_among(&found)).then(|| other.clone()));
        }
        found
    }

    /// Where the definition of a mention in `file` can be.
    pub fn seen_from(&self, file: &Arc<File>, mention: &Mention) -> Vec<Scope> {
        let own = Scope::of(file, mention);
        if mention.target.is_shared() { self.neighbours(own) } else { vec![own] }
    }

    /// All that mention the same thing. Two specs share it if both include a file that mentions it.
    pub fn mentioning(&self, file: &Arc<File>, mention: &Mention) -> Vec<Scope> {
        let mut found = vec![Scope::of(file, mention)];
        let mut left = Vec::from_iter(self.0.iter().filter(|_| mention.target.is_shared()));
        while let Some(at) = left.iter().position(|family| family.iter().any(|scope| scope.is_among(&found)))
        {
            for scope in left.swap_remove(at) {
                let is_new = !scope.is_among(&found) && scope.like(mention).next().is_some();
                found.extend(is_new.then(|| scope.clone()));
            }
        }
        found[1..].sort_by(|one, other| one.key().cmp(&other.key()));
        found
    }
}

fn family(workspace: &Workspace, head: Scope) -> Vec<Scope> {
    let (mut family, mut pending) = (Vec::new(), vec![head]);
    while let Some(scope) = pending.pop() {
        if !scope.is_among(&family) {
            let links = scope.file.names.links.iter().rev();
            let includes = links.filter(|link| link.kind == LinkKind::Include && link.nest == scope.nest);
            let files = includes.filter_map(|link| workspace.file(&scope.file.beside(&link.path)));
            pending.extend(files.map(|file| Scope { file, nest: Nest::Top }));
            family.push(scope);
        }
    }
    family
}

pub fn definitions<'s>(
    scopes: &'s [Scope],
    mention: &'s Mention,
) -> Vec<(&'s Arc<File>, &'s Mention, Definition)> {
    let in_scope = |scope: &'s Scope| {
        scope.like(mention).filter_map(|found| Some((&scope.file, found, found.definition?)))
    };
    let (levels, others): (Vec<_>, Vec<_>) =
        scopes.iter().flat_map(in_scope).partition(|found| found.2.sort == Sort::Level);
    if others.is_empty() { levels } else { others }
}
