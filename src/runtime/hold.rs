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
    fn is_blank(self) -> bool {
        self.link == 0 && self.start == self.end
    }
}

struct Link {
    front: Piece,
    back: Piece,
    /// Applies to the back.
    filter: Option<&'static dyn Rewrite>,
}

#[derive(Default)]
pub(crate) struct Rope {
    links: Vec<Link>,
    /// The piece being written. It reaches to the end of the buffer.
    current: Piece,
    /// The buffer is final up to here.
    pub(crate) settled: usize,
    /// Kept for their capacity.
    tasks: Vec<Part<Piece>>,
    joined: String,
}

/// A filter of a template, as the rope sees it.
pub(crate) trait Rewrite: Sync {
    /// Called where the filter's text begins in `text`, and again where it ends.
    fn begin(&'static self, text: &mut Joined);
    fn finish(&self, text: &mut Joined);

    /// It changes nothing, and only says that its text is one echo.
    fn marks_echo(&self) -> bool {
        false
    }
}

/// The text into which pieces are joined, and the filters that are under way.
#[derive(Default)]
pub(crate) struct Joined {
    pub(crate) text: String,
    pub(crate) filters: Filters,
}

/// What pieces are joined for.
#[derive(Clone, Copy)]
pub(crate) enum Joining {
    Output,
    Value,
}

/// What a piece is made of.
pub(crate) enum Part<T> {
    Text(T),
    Begin(&'static dyn Rewrite),
    Finish(&'static dyn Rewrite),
}

impl Rope {
    /// Gives the parts of a piece in their order.
    #[inline]
    pub(crate) fn walk(&mut self, piece: Piece, buffer: &str, mut visit: impl FnMut(Part<&str>)) {
        self.tasks.push(Part::Text(piece));
        while let Some(task) = self.tasks.pop() {
            match task {
                Part::Text(mut piece) => {
                    while let Some(link) = self.links.get(piece.link.wrapping_sub(1)) {
                        let rest = Piece { link: 0, ..piece };
                        self.tasks.extend((!rest.is_blank()).then_some(Part::Text(rest)));
                        match link.filter {
                            Some(filter) => self.tasks.extend([
                                Part::Finish(filter),
                                Part::Text(link.back),
                                Part::Begin(filter),
                            ]),
                            None => self.tasks.push(Part::Text(link.back)),
                        }
                        piece = link.front;
                    }
                    visit(Part::Text(&buffer[piece.start..piece.end]));
                }
                Part::Begin(filter) => visit(Part::Begin(filter)),
                Part::Finish(filter) => visit(Part::Finish(filter)),
            }
        }
    }

    pub(crate) fn join_into(&mut self, piece: Piece, buffer: &str, text: String) -> String {
        let mut joined = Joined { text, ..Joined::default() };
        self.walk(piece, buffer, |part| match part {
            Part::Text(text) => joined.add(text),
            Part::Begin(filter) => filter.begin(&mut joined),
            Part::Finish(filter) => filter.finish(&mut joined),
        });
        joined.text
    }
}

impl<S: Source, M: Mode> Parser<S, M> {
    /// Ends the piece being written, and starts an empty one.
    #[inline]
    fn cut(&mut self) -> Piece {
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
        if self.holds == 0 {
            self.send_output();
            self.rope.settled = self.out.len();
            self.rope.current = Piece { link: 0, start: self.out.len(), end: 0 };
        }
        self.holds += 1;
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
    #[inline]
    pub(crate) fn captured_so_far(&mut self) -> Piece {
        self.holds += usize::from(M::WRITES);
        self.cut()
    }

    /// Ends a capture, and leaves its output where it is. All pieces made inside it have been released.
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
        self.flush_echo();
        let current = self.rope.current;
        if current.link == 0 && current.start == self.out.len() && piece.end == self.out.len() {
            self.rope.current = piece;
        } else if piece.link == 0 && piece.end - piece.start <= WORTH_COPYING {
            self.out.extend_from_within(piece.start..piece.end);
        } else {
            self.link(piece, None);
        }
    }

    pub(crate) fn append_filtered(&mut self, piece: Piece, filter: &'static dyn Rewrite) {
        if M::WRITES && !piece.is_blank() {
            self.link(piece, Some(filter));
        }
    }

    fn link(&mut self, back: Piece, filter: Option<&'static dyn Rewrite>) {
        let front = self.cut();
        self.rope.links.push(Link { front, back, filter });
        self.rope.current.link = self.rope.links.len();
    }

    /// Gives back a hold. After the last, the output is put in its final order.
    #[inline]
    pub(crate) fn release(&mut self) {
        if M::WRITES {
            self.holds -= 1;
            if self.holds == 0 {
                self.settle();
            }
        }
    }

    fn settle(&mut self) {
        let all = self.cut();
        if all.link == 0 {
            self.out.drain(self.rope.settled..all.start);
        } else {
            let spare = core::mem::take(&mut self.rope.joined);
            self.rope.joined = self.join_pieces(all, spare, Joining::Output);
            self.out.truncate(self.rope.settled);
            self.out.push_str(&self.rope.joined);
            self.rope.joined.clear();
        }
        self.rope.links.clear();
    }

    /// The part of the output that nothing can change any more.
    pub(crate) fn final_output(&mut self) -> &str {
        self.flush_echo();
        &self.out[..if self.holds == 0 { self.out.len() } else { self.rope.settled }]
    }

    /// A piece as a value.
    pub(crate) fn rendered(&mut self, piece: Piece) -> String {
        self.join_pieces(piece, String::new(), Joining::Value)
    }
}
