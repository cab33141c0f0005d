//! Restates each translation over the leaves of its fragment.
//!
//! Rules correspond in their order. A token that is copied must be the same token of the input, and not merely
//! one of its kind. If it has left the fragment, a literal is written as text. Any other echo follows its token
//! across the edge of a rule's output, which all that rule's alternatives and all its callers must allow.

use std::collections::{BTreeMap, BTreeSet};

use super::Words;
use super::places::{Anchor, Frame, Layout, Owner, Place};
use crate::read::grammar::bnf::{Element, Symbol, append};
use crate::read::grammar::{LetterCase, TokenId, TokenKind};
use crate::tools::cover::fragment::{Fragment, Pair};
use crate::tools::cover::sides::{Grammars, Refusal, Side, fault};

/// How many pieces may be rewritten: so many, and so many more for each that there is.
const MAX_WORK: (usize, usize) = (100_000, 100);

/// A part of a translation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece<At = Place> {
    Character(char),
    /// The output of the call with this number.
    Call(usize),
    Echo(TokenId, At),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edge {
    Front,
    Back,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    /// Out of a rule's alternatives, to its callers.
    Up,
    Down,
}

/// Output that crosses one edge of a rule's output.
struct Shift {
    pair: Pair,
    direction: Direction,
    edge: Edge,
    pieces: Vec<Piece<Anchor>>,
}

/// Fragments with their new translations.
type Changes = Vec<(usize, Vec<Piece>)>;

/// An echo as the source has it.
#[derive(Clone, Copy)]
struct Origin {
    fragment: usize,
    token: TokenId,
}

/// Why an echo cannot follow its token.
enum Stuck {
    Blocked,
    TooLong,
}

pub fn retarget(words: &Words, fragments: &mut [Fragment]) -> Result<(), Refusal> {
    let mut mover = Mover::new(words, fragments);
    mover.settle().map_err(|(origin, stuck)| {
        refusal(words.grammars, &fragments[origin.fragment], origin.token, stuck)
    })?;
    let Mover { layouts, translations, .. } = mover;
    for ((fragment, layout), pieces) in fragments.iter_mut().zip(layouts).zip(translations) {
        fragment.translation.clear();
        for piece in pieces {
            let element = match piece {
                Piece::Character(character) => Element::Text(character.into()),
                Piece::Call(number) => Element::Symbol(layout.calls[number].leaf),
                Piece::Echo(_, place) => Element::Symbol(layout.tokens[&place]),
            };
            append(&mut fragment.translation, element);
        }
    }
    Ok(())
}

/// Each list has an entry for each fragment.
struct Mover<'a> {
    grammars: &'a Grammars<'a>,
    pairs: Vec<Pair>,
    layouts: Vec<Layout>,
    translations: Vec<Vec<Piece>>,
    /// The fragments of each pair, and those that call it.
    involved: BTreeMap<Pair, BTreeSet<usize>>,
    work_left: usize,
}

impl<'a> Mover<'a> {
    fn new(words: &Words<'a>, fragments: &[Fragment]) -> Self {
        let mut mover = Mover {
            grammars: words.grammars,
            pairs: fragments.iter().map(|fragment| fragment.pair).collect(),
            layouts: Layout::all(words, fragments),
            translations: Vec::new(),
            involved: BTreeMap::new(),
            work_left: MAX_WORK.0,
        };
        for (number, (fragment, layout)) in fragments.iter().zip(&mover.layouts).enumerate() {
            for pair in layout.calls.iter().map(|call| call.pair).chain([fragment.pair]) {
                mover.involved.entry(pair).or_default().insert(number);
            }
            let symbols = &words.grammars.source.productions[fragment.source].symbols;
            let pieces = fragment.translation.iter().flat_map(|element| match *element {
                Element::Text(ref text) => text.chars().map(Piece::Character).collect(),
                Element::Symbol(at) => match symbols[at] {
                    Symbol::Rule(_) => vec![Piece::Call(layout.symbols[at].gap)],
                    Symbol::Token(token) => vec![Piece::Echo(token, layout.symbols[at])],
                },
            });
            let pieces = mover.spelt_out(number, pieces.collect());
            mover.work_left += MAX_WORK.1 * pieces.len();
            mover.translations.push(pieces);
        }
        mover
    }

    /// With text for each literal that the fragment does not read.
    fn spelt_out(&self, number: usize, pieces: Vec<Piece>) -> Vec<Piece> {
        let spelt = |piece| match piece {
            Piece::Echo(token, place) if !self.layouts[number].tokens.contains_key(&place) => {
                fixed_text(self.grammars, token).map(|text| text.chars().map(Piece::Character).collect())
            }
            _ => None,
        };
        pieces.into_iter().flat_map(|piece| spelt(piece).unwrap_or_else(|| vec![piece])).collect()
    }

    /// The echoes of tokens that the fragment does not read.
    fn strays(&self, number: usize) -> Vec<(usize, TokenId, Place)> {
        let stray = |(at, &piece): (usize, &Piece)| match piece {
            Piece::Echo(token, place) if !self.layouts[number].tokens.contains_key(&place) => {
                Some((at, token, place))
            }
            _ => None,
        };
        self.translations[number].iter().enumerate().filter_map(stray).collect()
    }

    /// Moves echoes until none strays. One that is blocked is tried again when others have moved.
    fn settle(&mut self) -> Result<(), (Origin, Stuck)> {
        let originals = self.translations.clone();
        let mut pending = Vec::from_iter((0..originals.len()).rev().map(|number| (number, None)));
        let (mut blocked, mut has_moved) = (BTreeMap::new(), false);
        'next: while let Some((number, inherited)) = pending.pop() {
            blocked.remove(&number);
            for (at, token, place) in self.strays(number) {
                let is_original = originals[number].contains(&Piece::Echo(token, place));
                let origin = inherited.filter(|_| !is_original).unwrap_or(Origin { fragment: number, token });
                match self.follow(number, at, place) {
                    Ok(changed) => {
                        pending.extend(changed.into_iter().map(|number| (number, Some(origin))));
                        has_moved = true;
                        continue 'next;
                    }
                    Err(Stuck::Blocked) => blocked.entry(number).or_insert(origin),
                    Err(stuck) => return Err((origin, stuck)),
                };
            }
            if pending.is_empty() && std::mem::take(&mut has_moved) {
                pending.extend(blocked.iter().map(|(&number, &origin)| (number, Some(origin))));
            }
        }
        blocked.into_values().next().map_or(Ok(()), |origin| Err((origin, Stuck::Blocked)))
    }

    /// Takes an echo one rule nearer to its token, and gives the fragments that this changes.
    fn follow(&mut self, number: usize, at: usize, place: Place) -> Result<Vec<usize>, Stuck> {
        for shift in self.shifts(number, at, place) {
            if let Some(changed) = self.shifted(&shift)? {
                let numbers = changed.iter().map(|&(number, _)| number).collect();
                for (number, pieces) in changed {
                    self.translations[number] = self.spelt_out(number, pieces);
                }
                return Ok(numbers);
            }
        }
        Err(Stuck::Blocked)
    }

    /// The echo goes with all that stands between it and the edge.
    fn shifts(&self, number: usize, at: usize, place: Place) -> Vec<Shift> {
        let (layout, pieces) = (&self.layouts[number], &self.translations[number]);
        let (pair, direction, frame, front, back) = match layout.owner(place) {
            None => return Vec::new(),
            Some(Owner::Caller) => {
                (self.pairs[number], Direction::Up, layout.own, Some(0..at + 1), Some(at..pieces.len()))
            }
            Some(Owner::Callee(number, call)) => {
                let is_call = |&at: &usize| pieces[at] == Piece::Call(number);
                let front = (at..pieces.len()).find(is_call).map(|next| at..next);
                let back = (0..at).rfind(is_call).map(|last| last + 1..at + 1);
                (call.pair, Direction::Down, call.frame, front, back)
            }
        };
        let anchored = |&piece: &Piece| match piece {
            Piece::Character(character) => Some(Piece::Character(character)),
            Piece::Call(_) => None,
            Piece::Echo(token, place) => {
                // It would have to come back the same way.
                let is_bound =
                    layout.tokens.contains_key(&place) && fixed_text(self.grammars, token).is_none();
                frame.anchor(place).filter(|_| !is_bound).map(|anchor| Piece::Echo(token, anchor))
            }
        };
        let shift = |(edge, range): (Edge, Option<std::ops::Range<usize>>)| {
            Some(Shift {
                pair,
                direction,
                edge,
                pieces: pieces[range?].iter().map(anchored).collect::<Option<_>>()?,
            })
        };
        let is_entry = self.grammars.starts().any(|start| start == pair);
        [(Edge::Front, front), (Edge::Back, back)]
            .into_iter()
            .filter(|_| !is_entry)
            .filter_map(shift)
            .collect()
    }

    /// The new translations, if all allow the shift.
    fn shifted(&mut self, shift: &Shift) -> Result<Option<Changes>, Stuck> {
        let mut changed = Vec::new();
        for &number in &self.involved[&shift.pair] {
            let (layout, pieces) = (&self.layouts[number], &self.translations[number]);
            let calls = pieces.iter().filter(|piece| matches!(piece, Piece::Call(_))).count();
            let work = pieces.len() + (1 + calls) * shift.pieces.len();
            self.work_left = self.work_left.checked_sub(work).ok_or(Stuck::TooLong)?;
            let Some(pieces) = shift.apply(pieces, layout, self.pairs[number] == shift.pair) else {
                return Ok(None);
            };
            changed.push((number, pieces));
        }
        Ok(Some(changed))
    }
}

impl Shift {
    /// Adds before it takes away, so that output can pass along a rule that calls itself at that edge.
    fn apply(&self, pieces: &[Piece], layout: &Layout, is_own: bool) -> Option<Vec<Piece>> {
        let own = if is_own { self.placed(layout.own) } else { Vec::new() };
        let mut done = if self.direction == Direction::Down { own.clone() } else { Vec::new() };
        for piece in self.edge_first(pieces.to_vec()) {
            if let Piece::Call(number) = piece
                && layout.calls[number].pair == self.pair
            {
                let beside = self.placed(layout.calls[number].frame);
                match self.direction {
                    Direction::Up => done.extend(beside),
                    Direction::Down => done.truncate(done.strip_suffix(&beside[..])?.len()),
                }
            }
            done.push(piece);
        }
        if self.direction == Direction::Up {
            done = done.strip_prefix(&own[..])?.to_vec();
        }
        Some(self.edge_first(done))
    }

    fn placed(&self, frame: Frame) -> Vec<Piece> {
        let placed = |&piece: &Piece<Anchor>| match piece {
            Piece::Character(character) => Piece::Character(character),
            Piece::Call(number) => Piece::Call(number),
            Piece::Echo(token, anchor) => Piece::Echo(token, frame.place(anchor)),
        };
        self.edge_first(self.pieces.iter().map(placed).collect())
    }

    fn edge_first(&self, mut pieces: Vec<Piece>) -> Vec<Piece> {
        if self.edge == Edge::Back {
            pieces.reverse();
        }
        pieces
    }
}

/// Text that does all that an echo of the token would. It would get no separator, and keep no letter case.
fn fixed_text<'g>(Grammars { source, target, .. }: &Grammars<'g>, token: TokenId) -> Option<&'g str> {
    let either = [source.grammar, target.grammar];
    match &source.grammar.tokens[token].kind {
        TokenKind::End => Some(""),
        TokenKind::Literal { text, .. } => {
            let folds = either.iter().any(|grammar| grammar.letter_case == LetterCase::Ignored);
            let separates = either.iter().any(|grammar| grammar.separator.is_some());
            let varies = folds && text.to_lowercase() != text.to_uppercase();
            (!separates && !varies).then_some(text)
        }
        _ => None,
    }
}

fn refusal(
    Grammars { source, target, .. }: &Grammars,
    fragment: &Fragment,
    token: TokenId,
    stuck: Stuck,
) -> Refusal {
    let (name, root) = (source.name(Symbol::Token(token)), fragment.root.production);
    let report = fault(format!("the translation of `{}` cannot be carried", source.show(fragment.source)))
        .label(source.productions[fragment.source].span, format!("this copies `{name}`"))
        .note(match stuck {
            Stuck::Blocked => {
                "an echo follows its token only where all of a rule's outputs begin or end with it alike, \
                 or all its callers write it alike next to that output"
            }
            Stuck::TooLong => "the search for a rule that can write it takes too long",
        });
    let counterpart = fault(format!("that `{name}` has moved out of `{}`", target.show(root)))
        .label(target.productions[root].span, "another rule reads it")
        .help("leave this token in its rule");
    Refusal::new(Side::Source, report).and(Side::Target, counterpart)
}
