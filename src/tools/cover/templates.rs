//! Shares the translation of each source alternative out over the alternatives of its fragment.
//!
//! A node writes one piece, so what its leaves write must stand together in the translation, and be
//! the same wherever it is repeated. Text between pieces goes to the root, as in the paper. Where the
//! root serves other fragments too, as after left factoring, it goes down to a node that does not.

use std::collections::BTreeMap;
use std::ops::Range;

use super::fragment::{Child, Fragment, Node};
use super::sides::{Grammars, Refusal, Side, fault};
use crate::read::grammar::bnf::{Element, ProductionId, Symbol};

/// For each target alternative whose output is used.
pub type Templates = BTreeMap<ProductionId, Vec<Element>>;

/// The templates that one fragment needs.
type Sharing = Vec<(ProductionId, Vec<Element>)>;

/// How many sharings are tried before the first clash among them is reported.
const MAX_TRIES: usize = 100_000;
/// How many places in a translation are tried for a node that has no written leaf to fix its place.
const MAX_PLACES: usize = 16;

pub fn share_out(grammars: &Grammars, fragments: &[Fragment]) -> Result<Templates, Refusal> {
    let mut uses: BTreeMap<ProductionId, usize> = BTreeMap::new();
    for node in fragments.iter().flat_map(|fragment| fragment.root.preorder()) {
        *uses.entry(node.production).or_default() += 1;
    }
    let mut choices = Vec::new();
    for fragment in fragments {
        let nodes = fragment.root.preorder();
        let owner = nodes.iter().copied().find(|node| uses[&node.production] == 1);
        let sharings = sharings(&fragment.root, owner.unwrap_or(&fragment.root), &fragment.translation);
        choices.push((fragment.source, sharings.map_err(|node| scattered(grammars, fragment, node))?));
    }
    choices.sort_by_key(|(_, sharings)| sharings.len());
    agree(&choices).map_err(|clash| clash.refusal(grammars))
}

/// The ways to share `translation` out, the one that gives `owner` most first.
/// Fails with a node whose leaves cannot be written in one piece.
fn sharings<'f>(root: &'f Node, owner: &Node, translation: &[Element]) -> Result<Vec<Sharing>, &'f Node> {
    let share = |place| {
        let mut sharer = Sharer { owner, place, sharing: Vec::new() };
        sharer.share(root, translation).map(|()| sharer.sharing)
    };
    let mut sharings = vec![share(None)?];
    if !std::ptr::eq(root, owner) {
        let places = 0..=translation.len().min(MAX_PLACES);
        sharings.splice(0..0, places.filter_map(|place| share(Some(place)).ok()));
        sharings.dedup();
    }
    Ok(sharings)
}

struct Sharer<'f> {
    owner: &'f Node,
    /// Which gap the owner takes, from the last, if none of its leaves is written. `None` leaves the
    /// owner no more than any other node.
    place: Option<usize>,
    sharing: Sharing,
}

impl Sharer<'_> {
    fn share<'f>(&mut self, node: &'f Node, text: &[Element]) -> Result<(), &'f Node> {
        let mut pieces: Vec<(Range<usize>, usize)> = Vec::new();
        for (number, child) in node.children.iter().enumerate() {
            let is_own =
                |&at: &usize| matches!(text[at], Element::Symbol(leaf) if child.leaves().contains(&leaf));
            let written: Vec<usize> = (0..text.len()).filter(is_own).collect();
            let ranges = match child {
                Child::Leaf(_) => written.iter().map(|&at| at..at + 1).collect(),
                Child::Node(inner) => {
                    let mut ranges = repeats(text, &written).ok_or(inner)?;
                    if let Some(place) = self.place.filter(|_| self.is_above_owner(inner)) {
                        widen(&mut ranges, text, place);
                    }
                    if let Some(first) = ranges.first() {
                        self.share(inner, &text[first.clone()])?;
                    }
                    ranges
                }
            };
            pieces.extend(ranges.into_iter().map(|range| (range, number)));
        }
        pieces.sort_by_key(|(range, _)| (range.start, range.end));
        let mut template = Vec::new();
        let mut done = 0;
        for (range, child) in pieces {
            // Pieces overlap only when the owner's gap lies inside another child's piece.
            template.extend_from_slice(text.get(done..range.start).ok_or(node)?);
            template.push(Element::Symbol(child));
            done = range.end;
        }
        template.extend_from_slice(&text[done..]);
        self.sharing.push((node.production, template));
        Ok(())
    }

    fn is_above_owner(&self, node: &Node) -> bool {
        node.preorder().into_iter().any(|below| std::ptr::eq(below, self.owner))
    }
}

/// Cuts the elements `written` into the shortest equal pieces of `text` that hold no other symbol.
fn repeats(text: &[Element], written: &[usize]) -> Option<Vec<Range<usize>>> {
    let cut = |size: usize| {
        let pieces: Vec<_> = written.chunks(size).map(|piece| piece[0]..piece[piece.len() - 1] + 1).collect();
        let first = &text[pieces[0].clone()];
        let symbols = first.iter().filter(|element| matches!(element, Element::Symbol(_)));
        let fits = symbols.count() == size && pieces.iter().all(|piece| text[piece.clone()] == *first);
        fits.then_some(pieces)
    };
    match written.len() {
        0 => Some(Vec::new()),
        all => (1..=all).filter(|size| all % size == 0).find_map(cut),
    }
}

/// Gives a child the texts on both sides of its piece; or, if it has no piece, a gap.
fn widen(pieces: &mut Vec<Range<usize>>, text: &[Element], place: usize) {
    let is_text = |at: usize| matches!(text.get(at), Some(Element::Text(_)));
    let around = |piece: &Range<usize>| {
        let start = piece.start.checked_sub(1).filter(|&before| is_text(before));
        start.unwrap_or(piece.start)..piece.end + usize::from(is_text(piece.end))
    };
    match &mut pieces[..] {
        [only] => *only = around(only),
        [] => {
            let mut gaps = (0..=text.len()).rev().filter(|&at| !is_text(at)).map(|at| around(&(at..at)));
            pieces.extend(gaps.nth(place));
        }
        _ => {}
    }
}

/// A target alternative that two source alternatives, or two places in one, want different things of.
struct Clash {
    shared: ProductionId,
    sources: [ProductionId; 2],
}

/// Picks a sharing for each fragment so that no alternative gets two templates, by backtracking.
fn agree(choices: &[(ProductionId, Vec<Sharing>)]) -> Result<Templates, Clash> {
    let mut taken: BTreeMap<ProductionId, (usize, &Vec<Element>)> = BTreeMap::new();
    let mut picks = vec![0];
    let mut first_clash = None;
    let mut tries = 0;
    while let Some((source, sharings)) = choices.get(picks.len() - 1) {
        let fragment = picks.len() - 1;
        let clash = sharings[picks[fragment]].iter().find_map(|(shared, template)| {
            let &mut (by, earlier) = taken.entry(*shared).or_insert((fragment, template));
            let sources = [*source, choices[by].0];
            (earlier != template).then_some(Clash { shared: *shared, sources })
        });
        let Some(clash) = clash else {
            picks.push(0);
            continue;
        };
        let clash = first_clash.take().unwrap_or(clash);
        tries += 1;
        loop {
            let Some(pick) = picks.pop().filter(|_| tries < MAX_TRIES) else {
                return Err(clash);
            };
            let sharings = &choices[picks.len()].1;
            for (shared, _) in &sharings[pick] {
                if taken.get(shared).is_some_and(|&(by, _)| by == picks.len()) {
                    taken.remove(shared);
                }
            }
            if pick + 1 < sharings.len() {
                picks.push(pick + 1);
                break;
            }
        }
        first_clash = Some(clash);
    }
    Ok(taken.into_iter().map(|(id, (_, template))| (id, template.clone())).collect())
}

impl Clash {
    fn refusal(&self, Grammars { source, target, .. }: &Grammars) -> Refusal {
        let [one, other] = self.sources;
        let shared = target.show(self.shared);
        let mut report = fault(format!("the translation of `{}` cannot be carried", source.show(one)))
            .label(source.productions[one].span, format!("this needs `{shared}` to write one thing"));
        report = match one == other {
            true => report.note("and in another place it needs it to write something else"),
            false => report.label(source.productions[other].span, "and this needs it to write another"),
        };
        let counterpart = fault(format!("`{shared}` can have only one template"))
            .label(target.productions[self.shared].span, "this is used for both")
            .help("give each use a rule of its own");
        Refusal::new(Side::Source, report).and(Side::Target, counterpart)
    }
}

fn scattered(Grammars { source, target, .. }: &Grammars, fragment: &Fragment, node: &Node) -> Refusal {
    let production = &source.productions[fragment.source];
    let mut rules = production.symbols.iter().filter(|symbol| symbol.rule().is_some());
    let name = |&leaf: &Symbol| {
        leaf.rule().and_then(|_| rules.next()).map_or_else(|| target.name(leaf), |&rule| source.name(rule))
    };
    let group = Vec::from_iter(fragment.leaves.iter().map(name))[node.leaves.clone()].join(" ");
    let helper = target.show(node.production);
    let report = fault(format!("the order of `{}` cannot be carried", source.show(fragment.source)))
        .label(production.span, format!("this does not write `{group}` in one piece"));
    let counterpart = fault(format!("`{helper}` keeps `{group}` together"))
        .label(target.productions[node.production].span, "nothing from outside can come between its outputs")
        .help("group only symbols whose outputs stay next to one another");
    Refusal::new(Side::Source, report).and(Side::Target, counterpart)
}
