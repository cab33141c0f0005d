//! Output that depends on what came before it: variables, fresh numbers, collections, and a spec's own filters.
//!
//! A rule's effects may run before those of its caller, while output is held back. An instruction is then linked into
//! that output, and is done when the last such hold is given back. Otherwise it is done at once.

use super::*;

/// A variable keeps a copy of a text of up to so many bytes and links. For a larger one it holds the output back.
#[cfg(not(no_variables))]
const SMALL_TEXT: (usize, usize) = (4096, 64);

/// Its name, and the function that gives its translation or its error.
#[cfg(not(no_own_filters))]
#[derive(Clone, Copy)]
pub(crate) struct OwnFilter(
    pub(crate) &'static str,
    pub(crate) &'static dyn Fn(&str) -> Result<String, String>,
);

#[cfg(not(no_own_filters))]
impl OwnFilter {
    pub(crate) fn apply(&self, text: &str) -> Result<String, String> {
        // A translator passes over a byte-order mark, and here that character is text.
        let outcome =
            if text.starts_with('\u{feff}') { self.1(&format!("\u{feff}{text}")) } else { self.1(text) };
        outcome.map_err(|cause| format!("the filter `{}` refuses {}, at {cause}", self.0, quoted(text)))
    }
}

/// The numbers are those of registers in the innermost frame.
#[derive(Clone, Copy)]
#[allow(dead_code)]
pub(crate) enum Instruction {
    Enter,
    Leave,
    Open(usize),
    Close(usize),
    Append(usize),
    #[cfg(not(no_filter))]
    AppendFiltered(usize, &'static Filter),
    Move(usize, usize),
    Release,
    #[cfg(not(no_variables))]
    Bind(Name),
    #[cfg(not(no_variables))]
    Extend(Name, usize),
    #[cfg(not(no_variables))]
    Unbind(Name),
    #[cfg(not(no_variables))]
    Write(Name),
    #[cfg(not(no_fresh))]
    Fresh,
    #[cfg(not(no_collections))]
    Add(Name, usize),
    #[cfg(not(no_collections))]
    Collected(Name),
    #[cfg(not(no_own_filters))]
    Translate(&'static OwnFilter, usize, Span),
}

/// Output that outlives the holds.
#[cfg(not(all(no_variables, no_collections)))]
#[derive(Default)]
struct Saved {
    text: String,
    #[cfg(not(no_separator))]
    echoes: Vec<Range<usize>>,
}

#[cfg(not(no_variables))]
enum Variable {
    Small(Saved),
    /// It has a hold.
    Large(Piece),
}

/// While there are holds, what is added is only linked, so that it can be taken out and put back at no cost.
#[cfg(not(no_collections))]
#[derive(Default)]
struct Collection {
    saved: Saved,
    added: Piece,
}

#[derive(Default)]
pub(crate) struct Ordered {
    /// How many of the rope's holds are those of instructions.
    pub(super) holds: usize,
    registers: Vec<Piece>,
    /// Where each frame's registers begin.
    frames: Vec<usize>,
    /// For each, its texts, the innermost last.
    #[cfg(not(no_variables))]
    variables: Vec<Vec<Variable>>,
    #[cfg(not(no_fresh))]
    fresh: u64,
    #[cfg(not(no_collections))]
    collections: Vec<Collection>,
    /// That of the first filter to fail.
    #[cfg(not(no_own_filters))]
    pub(crate) refusal: Option<Error>,
    /// One for each filter that waits, and may fail at a place in the input.
    #[cfg(not(no_own_filters))]
    #[cfg(not(no_pins))]
    pins: usize,
}

fn nth<T: Default>(all: &mut Vec<T>, number: usize) -> &mut T {
    if all.len() <= number {
        all.resize_with(number + 1, T::default);
    }
    &mut all[number]
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    #[inline]
    pub(crate) fn in_order(&mut self, instruction: Instruction) {
        if M::WRITES && self.rope.holds == self.ordered.holds {
            self.obey(instruction);
        } else if M::WRITES {
            self.link_instruction(instruction);
        }
    }

    /// Does the instructions in the output so far. The last hold that is not theirs is about to be given back.
    pub(super) fn catch_up(&mut self) {
        if self.rope.has_instructions(self.rope.current) {
            let all = self.cut();
            self.replay_piece(all);
        }
        #[cfg(not(no_own_filters))]
        #[cfg(not(no_pins))]
        (0..core::mem::take(&mut self.ordered.pins)).for_each(|_| self.unpin());
    }

    /// For a Rust value. The spec is refused unless these instructions need nothing from outside the piece.
    #[cfg(not(no_rendered))]
    pub(super) fn obeyed(&mut self, piece: Piece) -> Piece {
        if !self.rope.has_instructions(piece) {
            return piece;
        }
        let before = self.open_in_order();
        self.replay_piece(piece);
        let obeyed = self.close(before);
        self.release_in_order();
        obeyed
    }

    /// Appends a piece, and does its instructions on the way.
    fn replay_piece(&mut self, piece: Piece) {
        let mut open = vec![(piece, false)];
        while let Some((piece, is_front_done)) = open.pop() {
            let Some(&link) = self.rope.link_of(piece).filter(|link| link.has_instructions) else {
                self.append(piece);
                continue;
            };
            if !is_front_done {
                open.extend([(piece, true), (link.front, false)]);
                continue;
            }
            open.push((piece.tail(), false));
            #[cfg(not(no_filter))]
            if let Some(filter) = link.filter {
                self.append_filtered(link.back, filter);
                continue;
            }
            match link.instruction {
                Some(instruction) => self.obey(instruction),
                None => open.push((link.back, false)),
            }
        }
    }

    fn register(&mut self, number: usize) -> &mut Piece {
        nth(&mut self.ordered.registers, self.ordered.frames.last().unwrap_or(&0) + number)
    }

    fn open_in_order(&mut self) -> Piece {
        self.ordered.holds += 1;
        self.capture()
    }

    fn release_in_order(&mut self) {
        (self.rope.holds, self.ordered.holds) = (self.rope.holds - 1, self.ordered.holds - 1);
        if self.rope.holds == 0 {
            self.settle();
        }
    }

    fn obey(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Enter => self.ordered.frames.push(self.ordered.registers.len()),
            Instruction::Leave => self.ordered.registers.truncate(self.ordered.frames.pop().unwrap_or(0)),
            Instruction::Open(to) => *self.register(to) = self.open_in_order(),
            Instruction::Close(to) => {
                let before = *self.register(to);
                *self.register(to) = self.close(before);
            }
            Instruction::Append(from) => {
                let piece = *self.register(from);
                self.append(piece);
            }
            #[cfg(not(no_filter))]
            Instruction::AppendFiltered(from, filter) => {
                let piece = *self.register(from);
                self.append_filtered(piece, filter);
            }
            Instruction::Move(to, from) => *self.register(to) = *self.register(from),
            Instruction::Release => self.release_in_order(),
            #[cfg(not(no_variables))]
            Instruction::Bind(variable) => self.variable(variable).push(Variable::Small(Saved::default())),
            #[cfg(not(no_variables))]
            Instruction::Extend(variable, from) => {
                let piece = *self.register(from);
                let extended = self.variable(variable).pop().map(|text| self.extended(text, piece));
                self.variable(variable).extend(extended);
            }
            #[cfg(not(no_variables))]
            Instruction::Unbind(variable) => {
                if let Some(Variable::Large(_)) = self.variable(variable).pop() {
                    self.release_in_order();
                }
            }
            #[cfg(not(no_variables))]
            Instruction::Write(variable) => {
                let text = self.variable(variable).pop();
                text.iter().for_each(|text| self.write_variable(text));
                self.variable(variable).extend(text);
            }
            #[cfg(not(no_fresh))]
            Instruction::Fresh => {
                self.ordered.fresh += 1;
                self.write(&format!("{}", self.ordered.fresh));
            }
            #[cfg(not(no_collections))]
            Instruction::Add(collection, from) => {
                let pieces = [self.collection(collection).added, *self.register(from)];
                let before = self.open_in_order();
                pieces.into_iter().for_each(|piece| self.append(piece));
                self.collection(collection).added = self.close(before);
                self.release_in_order();
            }
            #[cfg(not(no_collections))]
            Instruction::Collected(collection) => {
                let Collection { saved, added } = core::mem::take(self.collection(collection));
                self.restore(&saved);
                self.append(added);
            }
            #[cfg(not(no_own_filters))]
            Instruction::Translate(filter, from, span) => {
                let piece = *self.register(from);
                self.translate_piece(filter, piece, span);
            }
        }
    }

    #[cfg(not(no_collections))]
    fn collection(&mut self, name: Name) -> &mut Collection {
        nth(&mut self.ordered.collections, name.0 as usize)
    }

    /// The last hold has been given back, and all pieces are about to go.
    #[cfg(not(no_collections))]
    pub(super) fn save_collections(&mut self) {
        let mut all = core::mem::take(&mut self.ordered.collections);
        self.rope.holds += 1;
        for Collection { saved, added } in all.iter_mut().filter(|each| !each.added.is_blank()) {
            self.save(core::mem::take(added), saved);
        }
        self.rope.holds -= 1;
        self.ordered.collections = all;
    }

    #[cfg(not(no_variables))]
    fn variable(&mut self, name: Name) -> &mut Vec<Variable> {
        nth(&mut self.ordered.variables, name.0 as usize)
    }

    #[cfg(not(no_variables))]
    fn write_variable(&mut self, text: &Variable) {
        match *text {
            Variable::Small(ref saved) => self.restore(saved),
            Variable::Large(piece) => self.append(piece),
        }
    }

    /// A large text is linked, so that handing it down again and again copies nothing.
    #[cfg(not(no_variables))]
    fn extended(&mut self, text: Variable, piece: Piece) -> Variable {
        match text {
            Variable::Small(mut saved) if self.rope.is_within(piece, SMALL_TEXT) => {
                self.save(piece, &mut saved);
                Variable::Small(saved)
            }
            _ => {
                let before = self.open_in_order();
                self.write_variable(&text);
                self.append(piece);
                let whole = self.close(before);
                if let Variable::Large(_) = text {
                    self.release_in_order();
                }
                Variable::Large(whole)
            }
        }
    }

    #[cfg(not(all(no_variables, no_collections)))]
    #[cfg(no_separator)]
    fn save(&mut self, piece: Piece, saved: &mut Saved) {
        saved.text += &self.rendered(piece);
    }

    /// Echoes stay echoes, and get their separators where they are written.
    #[cfg(not(all(no_variables, no_collections)))]
    #[cfg(not(no_separator))]
    fn save(&mut self, piece: Piece, saved: &mut Saved) {
        let mut open = vec![(piece, None)];
        while let Some((piece, filter)) = open.pop() {
            let start = saved.text.len();
            match (filter, self.rope.link_of(piece)) {
                (None, Some(link)) => {
                    open.extend([(piece.tail(), None), (link.back, link.filter), (link.front, None)])
                }
                (None, None) => saved.text += &self.rendered(piece),
                (Some(filter), _) => {
                    let before = self.open_in_order();
                    self.append_filtered(piece, filter);
                    let filtered = self.close(before);
                    saved.text += &self.rendered(filtered);
                    self.release_in_order();
                    saved.echoes.extend((*filter == Filter::Echo).then_some(start..saved.text.len()));
                }
            }
        }
    }

    #[cfg(not(all(no_variables, no_collections)))]
    #[cfg(no_separator)]
    fn restore(&mut self, saved: &Saved) {
        self.write(&saved.text);
    }

    #[cfg(not(all(no_variables, no_collections)))]
    #[cfg(not(no_separator))]
    fn restore(&mut self, saved: &Saved) {
        let mut written = 0;
        for echo in &saved.echoes {
            self.write(&saved.text[written..echo.start]);
            let before = self.open_in_order();
            self.write(&saved.text[echo.clone()]);
            let piece = self.close(before);
            self.append_filtered(piece, &Filter::Echo);
            self.release_in_order();
            written = echo.end;
        }
        self.write(&saved.text[written..]);
    }

    /// Fails if this filter refuses its text, or an earlier one has.
    #[cfg(not(no_own_filters))]
    pub(crate) fn translate_in_order(&mut self, filter: &'static OwnFilter, from: usize, span: Span) -> Step {
        #[cfg(not(no_salvage))]
        if !self.runs_code() || span.start == UNSOUND.start {
            return Ok(());
        }
        #[cfg(not(no_pins))]
        if self.rope.holds > self.ordered.holds {
            self.ordered.pins += 1;
            self.pin();
        }
        self.in_order(Instruction::Translate(filter, from, span));
        if self.ordered.refusal.is_some() { Err(Stop) } else { Ok(()) }
    }

    #[cfg(not(no_own_filters))]
    fn translate_piece(&mut self, filter: &OwnFilter, piece: Piece, span: Span) {
        let error = match filter.apply(&self.rendered(piece)) {
            Ok(translation) => return self.write(&translation),
            Err(message) => Error::new(span.start..span.end, message),
        };
        #[cfg(not(no_salvage))]
        if M::SALVAGES {
            // The output of a rule is gone through again if it is a value too.
            self.salvage.errors.pop_if(|last| *last == error);
            return self.salvage.errors.push(error);
        }
        if self.ordered.refusal.is_none() {
            self.failure = Some(error);
            self.ordered.refusal = Some(self.error());
            // It is never given back, so a stream writes nothing more.
            (self.rope.holds, self.ordered.holds) = (self.rope.holds + 1, self.ordered.holds + 1);
        }
    }
}
