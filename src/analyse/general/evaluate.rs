//! Works out the texts of a forest from the leaves up.
//!
//! A vertex has a set of drafts: its production's pieces, with the children read so far filled in and
//! neighbouring texts joined. Derivations that write the same share a draft, so their number costs nothing.

use std::collections::BTreeSet;
use std::ops::Range;

use super::chart::Chart;
use super::filter;
use super::forest::{Forest, Split, Vertex, VertexId};
use super::productions::{Piece, ProductionId};
use super::refusal::{Refusal, Work};
use super::rope::{Ropes, Spacing, TextId};
use crate::base::id::{IdVec, Interner, ids};
use crate::base::order::Gather;
use crate::read::grammar::Filter;

ids! {
    FilterId,
}

/// The most translations of an input, and the most drafts of any part of it.
const MAX_TRANSLATIONS: usize = 10_000;

/// A [`Piece`], or what has become of one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cell {
    Text(TextId),
    Child { child: u32, channel: u32 },
    Echo { first: u32, last: u32 },
    EchoFrom { word: u32, last: u32 },
    Open,
    Apply(FilterId),
    End,
}

/// That of a whole head is one [`Cell::Text`] for each channel.
type Draft = Vec<Cell>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    All,
    /// Enough to show an ambiguity.
    Two,
    /// Enough to show that a cycle writes without end.
    Longest,
}

pub fn translations(
    chart: &mut Chart,
    input: &str,
    spans: &[Range<usize>],
    spacing: Option<Spacing>,
) -> Result<BTreeSet<String>, Refusal> {
    let productions = chart.productions;
    let pieces = |production: ProductionId| &productions.all[production].pieces[..];
    let is_needed = |production, wanted| {
        let fills = |piece: &Piece| matches!(*piece, Piece::Child { child, .. } if child == wanted);
        pieces(production).iter().any(fills)
    };
    let forest = Forest::new(chart, is_needed)?;
    // Made anew so that its lifetime can shrink to the forest's.
    let spacing = spacing.map(|Spacing { separator, clash }| Spacing { separator, clash });
    let evaluator = Evaluator::new(&forest, &pieces, input, spans, spacing, &mut chart.work);
    Ok(evaluator.texts(Keep::All)?.into_iter().collect())
}

pub struct Evaluator<'a> {
    forest: &'a Forest,
    pieces: &'a dyn Fn(ProductionId) -> &'a [Piece],
    input: &'a str,
    spans: &'a [Range<usize>],
    work: &'a mut Work,
    ropes: Ropes<'a>,
    filters: Interner<FilterId, &'a Filter>,
}

type Drafts = IdVec<VertexId, Vec<Draft>>;

impl<'a> Evaluator<'a> {
    pub fn new(
        forest: &'a Forest,
        pieces: &'a dyn Fn(ProductionId) -> &'a [Piece],
        input: &'a str,
        spans: &'a [Range<usize>],
        spacing: Option<Spacing<'a>>,
        work: &'a mut Work,
    ) -> Self {
        Self { forest, pieces, input, spans, work, ropes: Ropes::new(spacing), filters: Interner::default() }
    }

    /// The distinct texts of the root.
    pub fn texts(mut self, keep: Keep) -> Result<Vec<String>, Refusal> {
        let mut drafts = Drafts::filled(Vec::new(), self.forest.vertices.len());
        for component in self.forest.components() {
            if let [vertex] = component[..] {
                self.update(vertex, keep, &mut drafts)?;
                continue;
            }
            if keep == Keep::All {
                self.refuse_growth(&component, &mut drafts)?;
            }
            while self.update_all(&component, keep, &mut drafts)? {}
        }
        let outputs = drafts[VertexId::ROOT].iter().map(|draft| channel(draft, 0));
        outputs.map(|text| self.ropes.string(text)).collect()
    }

    /// As in Bellman and Ford's search: what still grows after a round for each vertex grows for ever.
    fn refuse_growth(&mut self, cycle: &[VertexId], drafts: &mut Drafts) -> Result<(), Refusal> {
        for _ in 0..cycle.len() + 2 {
            if !self.update_all(cycle, Keep::Longest, drafts)? {
                return Ok(());
            }
            let longest = cycle.iter().flat_map(|&vertex| &drafts[vertex]);
            if longest.map(|draft| self.length(draft)).any(|length| length == usize::MAX) {
                break;
            }
        }
        Err(Refusal::Endless)
    }

    fn update_all(&mut self, cycle: &[VertexId], keep: Keep, drafts: &mut Drafts) -> Result<bool, Refusal> {
        let mut changed = false;
        for &vertex in cycle {
            changed |= self.update(vertex, keep, drafts)?;
        }
        Ok(changed)
    }

    /// Says whether the vertex gained a draft.
    fn update(&mut self, vertex: VertexId, keep: Keep, drafts: &mut Drafts) -> Result<bool, Refusal> {
        let mut found: BTreeSet<Draft> = drafts[vertex].iter().cloned().into_set();
        let mut offer = |evaluator: &mut Self, draft: Draft| {
            evaluator.work.spend(1 + draft.len() / 8)?;
            match keep {
                Keep::Two if found.len() == 2 => return Ok(()),
                Keep::All | Keep::Two => {}
                Keep::Longest => {
                    let length = |draft: &Draft| evaluator.length(draft);
                    if found.first().map(length) >= Some(length(&draft)) {
                        return Ok(());
                    }
                    found.clear();
                }
            }
            found.insert(draft);
            match found.len() {
                ..=MAX_TRANSLATIONS => Ok(()),
                _ => Err(Refusal::TooMany),
            }
        };
        match &self.forest.vertices[vertex] {
            Vertex::Unread(production) => {
                let draft = self.blank(*production)?;
                offer(self, draft)?;
            }
            Vertex::Partial { child, splits } => {
                let unneeded = [Draft::new()];
                for split in splits {
                    let wholes = split.whole.map_or(&unneeded[..], |whole| &drafts[whole]);
                    for before in &drafts[split.before] {
                        for whole in wholes {
                            let draft = self.filled(before, *child, split, whole)?;
                            offer(self, draft)?;
                        }
                    }
                }
            }
            Vertex::Whole(finished) => {
                for draft in finished.iter().flat_map(|&vertex| &drafts[vertex]) {
                    let draft = self.filtered(draft)?;
                    offer(self, draft)?;
                }
            }
        }
        let changed = !found.iter().eq(&drafts[vertex]);
        drafts[vertex] = found.into_iter().into_list();
        Ok(changed)
    }

    fn blank(&mut self, production: ProductionId) -> Result<Draft, Refusal> {
        let mut draft = Draft::new();
        for piece in (self.pieces)(production) {
            let cell = match *piece {
                Piece::Text(ref text) => Cell::Text(self.ropes.leaf(text)?),
                Piece::Child { child, channel } => Cell::Child { child, channel },
                Piece::Echo { first, last } => Cell::Echo { first, last },
                Piece::Open => Cell::Open,
                Piece::Apply(ref filter) => Cell::Apply(self.filters.intern(filter)),
                Piece::End => Cell::End,
            };
            self.append(&mut draft, cell);
        }
        Ok(draft)
    }

    /// `before`, once its child number `read` is known to be `whole`.
    fn filled(&mut self, before: &Draft, read: u32, split: &Split, whole: &Draft) -> Result<Draft, Refusal> {
        let mut draft = Draft::with_capacity(before.len());
        for &cell in before {
            let cell = match cell {
                Cell::Child { child, channel: at } if child == read => Cell::Text(channel(whole, at)),
                Cell::Echo { first, last } if first == read => {
                    let word = split.words.start;
                    Cell::EchoFrom { word, last }
                }
                other => other,
            };
            let cell = match cell {
                Cell::EchoFrom { word, last } if last == read => {
                    Cell::Text(self.ropes.echo(self.echo(word..split.words.end))?)
                }
                other => other,
            };
            self.append(&mut draft, cell);
        }
        Ok(draft)
    }

    /// The channels of a draft whose children are all filled in.
    fn filtered(&mut self, draft: &Draft) -> Result<Draft, Refusal> {
        let mut channels = Draft::new();
        let mut outer = Vec::new();
        let mut text = TextId::EMPTY;
        for &cell in draft {
            match cell {
                Cell::Text(more) => text = self.ropes.join(text, more),
                Cell::Open => outer.push(std::mem::replace(&mut text, TextId::EMPTY)),
                Cell::Apply(filter) => {
                    let (filter, operand) = (self.filters[filter], self.ropes.string(text)?);
                    if !self.ropes.can_hold(filter::insertion(filter, &operand)) {
                        return Err(Refusal::TooMany);
                    }
                    let result = self.ropes.leaf(filter::apply(filter, &operand))?;
                    text = self.ropes.join(outer.pop().unwrap_or(TextId::EMPTY), result);
                }
                Cell::End => channels.push(Cell::Text(std::mem::replace(&mut text, TextId::EMPTY))),
                Cell::Child { .. } | Cell::Echo { .. } | Cell::EchoFrom { .. } => {}
            }
        }
        Ok(channels)
    }

    fn append(&mut self, draft: &mut Draft, cell: Cell) {
        match (draft.last_mut(), cell) {
            (_, Cell::Text(TextId::EMPTY)) => {}
            (Some(Cell::Text(last)), Cell::Text(more)) => *last = self.ropes.join(*last, more),
            _ => draft.push(cell),
        }
    }

    fn echo(&self, words: Range<u32>) -> &'a str {
        let bytes = extent(&self.spans[words.start as usize..words.end as usize]);
        bytes.and_then(|bytes| self.input.get(bytes)).unwrap_or_default()
    }

    fn length(&self, draft: &Draft) -> usize {
        let length = |cell: &Cell| match *cell {
            Cell::Text(text) => self.ropes.length(text),
            _ => 0,
        };
        draft.iter().map(length).fold(0, usize::saturating_add)
    }
}

/// From the first of these words to the last that has text.
pub fn extent(words: &[Range<usize>]) -> Option<Range<usize>> {
    // A DEDENT has no text, and stands behind the blank lines that follow its block.
    Some(words.first()?.start..words.iter().rfind(|word| !word.is_empty())?.end)
}

fn channel(whole: &Draft, number: u32) -> TextId {
    match whole.get(number as usize) {
        Some(&Cell::Text(text)) => text,
        _ => TextId::EMPTY,
    }
}
