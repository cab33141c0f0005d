//! Output that is held back or reordered.
//!
//! Text is written once, to the end of the buffer. Reordering only links pieces of it, and the links are
//! followed once, when the last hold is given back. So time is linear however deep the reordering goes.

use super::*;

/// A piece of up to so many bytes is copied, which is cheaper than a link.
const WORTH_COPYING: usize = 256;

/// Captured output: that of a link, if any, and then a range of the buffer.
#[derive(Clone, Copy, Default)]
pub(crate) struct Piece {
    /// Counted from 1.
    link: usize,
    start: usize,
    end: usize,
}

impl Piece {
    pub(super) fn is_blank(self) -> bool {
        self.link == 0 && self.start == self.end
    }

    /// What stands behind its link.
    #[cfg(not(no_ordered))]
    pub(super) fn tail(self) -> Piece {
        Piece { link: 0, ..self }
    }
}

#[cfg_attr(not(no_ordered), derive(Clone))]
#[cfg_attr(not(no_ordered), derive(Copy))]
pub(super) struct Link {
    pub(super) front: Piece,
    pub(super) back: Piece,
    /// Applies to the back.
    #[cfg(not(no_filter))]
    pub(super) filter: Option<&'static Filter>,
    /// In place of a back.
    #[cfg(not(no_ordered))]
    pub(super) instruction: Option<Instruction>,
    #[cfg(not(no_ordered))]
    pub(super) has_instructions: bool,
}

#[derive(Default)]
pub(crate) struct Rope {
    links: Vec<Link>,
    /// The piece being written. It reaches to the end of the buffer.
    pub(super) current: Piece,
    /// How many captures are alive.
    pub(crate) holds: usize,
    /// The buffer is final up to here.
    pub(super) settled: usize,
    /// A stream has written it up to here.
    #[cfg(not(no_stream))]
    pub(super) sent: usize,
    /// Kept for their capacity.
    tasks: Vec<Part<Piece>>,
    joined: String,
}

/// What a piece is made of.
pub(super) enum Part<T> {
    Text(T),
    #[cfg(not(no_filter))]
    Begin(&'static Filter),
    #[cfg(not(no_filter))]
    Finish(&'static Filter),
}

impl Rope {
    /// Gives the parts of a piece in their order.
    #[inline]
    pub(super) fn walk(&mut self, piece: Piece, buffer: &str, mut visit: impl FnMut(Part<&str>)) {
        self.tasks.push(Part::Text(piece));
        while let Some(task) = self.tasks.pop() {
            match task {
                Part::Text(mut piece) => {
                    while let Some(link) = self.links.get(piece.link.wrapping_sub(1)) {
                        let rest = Piece { link: 0, ..piece };
                        self.tasks.extend((!rest.is_blank()).then_some(Part::Text(rest)));
                        #[cfg(not(no_filter))]
                        self.tasks.extend(link.filter.map(Part::Finish));
                        self.tasks.push(Part::Text(link.back));
                        #[cfg(not(no_filter))]
                        self.tasks.extend(link.filter.map(Part::Begin));
                        piece = link.front;
                    }
                    visit(Part::Text(&buffer[piece.start..piece.end]));
                }
                #[cfg(not(no_filter))]
                Part::Begin(filter) => visit(Part::Begin(filter)),
                #[cfg(not(no_filter))]
                Part::Finish(filter) => visit(Part::Finish(filter)),
            }
        }
    }

    #[cfg(not(no_ordered))]
    pub(super) fn link_of(&self, piece: Piece) -> Option<&Link> {
        self.links.get(piece.link.wrapping_sub(1))
    }

    #[cfg(not(no_ordered))]
    pub(super) fn has_instructions(&self, piece: Piece) -> bool {
        self.link_of(piece).is_some_and(|link| link.has_instructions)
    }

    /// Whether the piece has at most so many bytes and links.
    #[cfg(not(no_variables))]
    pub(super) fn is_within(&self, piece: Piece, (most_bytes, most_links): (usize, usize)) -> bool {
        let (mut open, mut next, mut bytes, mut links) = (Vec::new(), Some(piece), 0, 0);
        while let Some(piece) = next.filter(|_| bytes <= most_bytes && links <= most_links) {
            bytes += piece.end - piece.start;
            if let Some(link) = self.link_of(piece) {
                links += 1;
                open.extend([link.front, link.back]);
            }
            next = open.pop();
        }
        bytes <= most_bytes && links <= most_links
    }

    /// Adds a piece to `text`.
    #[cfg(no_separator)]
    fn join(&mut self, piece: Piece, buffer: &str, text: &mut String) {
        #[cfg(not(no_filter))]
        let mut filters = Filters::default();
        self.walk(piece, buffer, |part| match part {
            #[cfg(no_filter)]
            Part::Text(part) => text.push_str(part),
            #[cfg(not(no_filter))]
            part => filters.add(part, text),
        });
    }
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Ends the piece being written, and starts an empty one.
    #[inline]
    pub(super) fn cut(&mut self) -> Piece {
        #[cfg(not(no_joined_echoes))]
        self.flush_echo();
        let end = self.out.len();
        Piece { end, ..core::mem::replace(&mut self.rope.current, Piece { link: 0, start: end, end }) }
    }

    /// Starts capturing output, and takes a hold. The result is for [`Self::close`].
    #[inline]
    pub(crate) fn capture(&mut self) -> Piece {
        if !M::WRITES {
            return Piece::default();
        }
        if self.rope.holds == 0 {
            #[cfg(not(no_joined_echoes))]
            self.flush_echo();
            #[cfg(not(no_stream))]
            if S::GROWS && self.rope.sent > 0 {
                self.drop_sent();
            }
            self.rope.settled = self.out.len();
            self.rope.current = Piece { link: 0, start: self.out.len(), end: 0 };
        }
        self.rope.holds += 1;
        self.cut()
    }

    /// Ends a capture, and goes on with the output from before it.
    #[inline]
    pub(crate) fn close(&mut self, before: Piece) -> Piece {
        if !M::WRITES {
            return before;
        }
        let captured = self.cut();
        self.append(before);
        captured
    }

    /// Takes what the open capture has so far, and a hold for it.
    #[cfg(not(no_cut))]
    #[inline]
    pub(crate) fn captured_so_far(&mut self) -> Piece {
        self.rope.holds += usize::from(M::WRITES);
        self.cut()
    }

    /// Ends a capture, and leaves its output where it is. All pieces made inside it have been released.
    #[cfg(not(no_merge))]
    #[inline]
    pub(crate) fn merge(&mut self, before: Piece) {
        let current = self.rope.current;
        if !M::WRITES || (current.link == 0 && current.start == before.end) {
            self.rope.current = before;
        } else if current.link == 0 && self.out.len() - current.start <= WORTH_COPYING {
            self.out.drain(before.end..current.start);
            self.rope.current = before;
        } else {
            let captured = self.close(before);
            self.append(captured);
        }
    }

    #[inline]
    pub(crate) fn append(&mut self, piece: Piece) {
        if !M::WRITES || piece.is_blank() {
            return;
        }
        #[cfg(not(no_joined_echoes))]
        self.flush_echo();
        let current = self.rope.current;
        if current.link == 0 && current.start == self.out.len() && piece.end == self.out.len() {
            self.rope.current = piece;
        } else if piece.link == 0 && piece.end - piece.start <= WORTH_COPYING {
            self.out.extend_from_within(piece.start..piece.end);
        } else {
            self.link(piece);
        }
    }

    #[cfg(not(no_filter))]
    pub(crate) fn append_filtered(&mut self, piece: Piece, filter: &'static Filter) {
        if M::WRITES && !piece.is_blank() {
            self.link(piece);
            self.rope.links[self.rope.current.link - 1].filter = Some(filter);
        }
    }

    #[cfg(not(no_ordered))]
    pub(super) fn link_instruction(&mut self, instruction: Instruction) {
        self.link(Piece::default());
        let link = &mut self.rope.links[self.rope.current.link - 1];
        (link.instruction, link.has_instructions) = (Some(instruction), true);
    }

    fn link(&mut self, back: Piece) {
        let front = self.cut();
        self.rope.links.push(Link {
            front,
            back,
            #[cfg(not(no_filter))]
            filter: None,
            #[cfg(not(no_ordered))]
            instruction: None,
            #[cfg(not(no_ordered))]
            has_instructions: self.rope.has_instructions(front) || self.rope.has_instructions(back),
        });
        self.rope.current.link = self.rope.links.len();
    }

    /// Gives back a hold. After the last, the output is put in its final order.
    #[inline]
    #[cfg_attr(not(no_ordered), allow(dead_code))]
    pub(crate) fn release(&mut self) {
        #[cfg(not(no_ordered))]
        if M::WRITES && self.rope.holds == self.ordered.holds + 1 {
            self.catch_up();
        }
        if M::WRITES {
            self.rope.holds -= 1;
            if self.rope.holds == 0 {
                self.settle();
            }
        }
    }

    pub(super) fn settle(&mut self) {
        #[cfg(not(no_collections))]
        self.save_collections();
        let all = self.cut();
        if all.link == 0 {
            self.out.drain(self.rope.settled..all.start);
        } else {
            let mut joined = core::mem::take(&mut self.rope.joined);
            #[cfg(not(no_separator))]
            self.join_apart(all, &mut joined, Some(self.rope.settled));
            #[cfg(no_separator)]
            self.rope.join(all, &self.out, &mut joined);
            self.out.truncate(self.rope.settled);
            self.out.push_str(&joined);
            joined.clear();
            self.rope.joined = joined;
        }
        self.rope.links.clear();
    }

    /// How much of the output nothing can change any more.
    #[cfg(not(no_stream))]
    pub(crate) fn final_length(&self) -> usize {
        if self.rope.holds == 0 { self.out.len() } else { self.rope.settled }
    }

    /// Pieces point into the buffer, so what has been sent stays in it while there are any.
    #[cfg(not(no_stream))]
    pub(super) fn send_settled(&mut self) {
        let length = self.final_length();
        if self.source.send(&self.out[self.rope.sent..length]) {
            self.rope.sent = length;
        }
        if self.rope.holds == 0 {
            self.drop_sent();
        }
    }

    #[cfg(not(no_stream))]
    #[cold]
    fn drop_sent(&mut self) {
        #[cfg(not(no_separator))]
        self.spacing.forget(self.rope.sent);
        self.out.drain(..core::mem::take(&mut self.rope.sent));
    }

    /// A piece as a value.
    #[cfg(not(no_rendered))]
    pub(crate) fn rendered(&mut self, piece: Piece) -> String {
        #[cfg(not(no_ordered))]
        let piece = self.obeyed(piece);
        let mut text = String::new();
        #[cfg(not(no_separator))]
        self.join_apart(piece, &mut text, None);
        #[cfg(no_separator)]
        self.rope.join(piece, &self.out, &mut text);
        text
    }
}
