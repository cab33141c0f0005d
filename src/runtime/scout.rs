//! Recovery where guards depend on the spec's code, which may run only once.
//!
//! The recogniser runs ahead of the rules, and patches what it finds, up to a token about which a guard is asked. There it
//! waits until the rules have taken that token, and goes on with the answers that they got.

use super::*;

/// The last answer of each guard about each text.
type Answers = BTreeMap<(u32, String), bool>;

trait Ahead<L: Language> {
    /// Gives the rank that the rules must reach before it can go on.
    fn advance(&mut self, parser: &mut TrialParser<'_, L>, answers: &Answers) -> usize;

    fn errors(&mut self) -> Vec<Error>;
}

struct Scout<R: Recogniser> {
    recogniser: R,
    survey: Survey<R::State>,
    work: usize,
    is_waiting: bool,
}

pub(super) struct Scouting<L> {
    scout: Option<Box<dyn Ahead<L>>>,
    awaited: usize,
    answers: Answers,
}

impl<L: Language> Scouting<L> {
    pub(super) fn idle() -> Self {
        Scouting { scout: None, awaited: usize::MAX, answers: Answers::new() }
    }

    pub(super) fn errors(&mut self) -> Vec<Error> {
        self.scout.as_mut().map(|scout| scout.errors()).unwrap_or_default()
    }
}

impl<L: Language, R: Recogniser> Ahead<L> for Scout<R> {
    fn advance(&mut self, parser: &mut TrialParser<'_, L>, answers: &Answers) -> usize {
        let (is_asked, is_flipped) = (core::cell::Cell::new(false), core::cell::Cell::new(false));
        let guards = &mut |guard, next: &str| {
            is_asked.set(true);
            answers.get(&(guard, next.into())).is_some_and(|&answer| answer) != is_flipped.get()
        };
        let mut recovery = Recovery { parser, recogniser: &mut self.recogniser, guards, work: self.work };
        let survey = &mut self.survey;
        recovery.parser.resume_at(survey.now.cursor);
        if core::mem::replace(&mut self.is_waiting, true) {
            if !recovery.step(survey) {
                return usize::MAX;
            }
            // The rules have read all that lies before.
            survey.history = vec![survey.now];
        }
        loop {
            is_asked.set(false);
            let mut reach = recovery.probe(survey.now);
            if is_asked.get() && reach.is_none() {
                is_flipped.set(true);
                reach = recovery.probe(survey.now);
                is_flipped.set(false);
            }
            self.work = recovery.work;
            match reach.filter(|_| is_asked.get()) {
                Some(rank) => return rank,
                None if !recovery.step(survey) => return usize::MAX,
                None => {}
            }
        }
    }

    fn errors(&mut self) -> Vec<Error> {
        core::mem::take(&mut self.survey.errors)
    }
}

impl<L: Language, R: Recogniser> Recovery<'_, '_, L, R> {
    /// The rank behind the next token, if that can be read. Nothing moves.
    fn probe(&mut self, now: Snapshot<R::State>) -> Option<usize> {
        let mut ahead = now;
        let progress = self.read_one(&mut ahead);
        self.recogniser.rewind(&now.state);
        self.parser
            .marks
            .as_mut()
            .iter_mut()
            .filter(|mark| **mark >= now.cursor.rank())
            .for_each(|mark| *mark = 0);
        self.parser.resume_at(now.cursor);
        match progress {
            Progress::Token => Some(ahead.cursor.rank()),
            Progress::Accepted => Some(usize::MAX),
            Progress::Stuck => None,
        }
    }
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    pub(crate) fn send_scout<R: Recogniser + 'static>(&mut self, (recogniser, state): (R, R::State)) {
        let mut parser = Parser::new(self.language, self.source.window(), String::new());
        let survey = Survey::starting(&mut parser, state);
        self.scouting.scout = Some(Box::new(Scout { recogniser, survey, work: 0, is_waiting: false }));
        self.advance_scout();
    }

    #[inline(always)]
    pub(super) fn keep_scout_ahead(&mut self) {
        if self.cursor.rank() >= self.scouting.awaited {
            self.advance_scout();
        }
    }

    #[inline(never)]
    fn advance_scout(&mut self) {
        let Some(scout) = &mut self.scouting.scout else { return };
        let mut parser = Parser::new(self.language, self.source.window(), String::new());
        for is_lent in [true, false] {
            core::mem::swap(&mut self.patches, &mut parser.patches);
            #[cfg(not(no_layout))]
            core::mem::swap(&mut self.blocks, &mut parser.blocks);
            #[cfg(not(no_modes))]
            core::mem::swap(&mut self.stacks, &mut parser.stacks);
            #[cfg(not(no_memo))]
            core::mem::swap(&mut self.memo, &mut parser.memo);
            if is_lent {
                self.scouting.awaited = scout.advance(&mut parser, &self.scouting.answers);
            }
        }
    }

    /// Notes what a guard has said of the next token.
    #[inline(always)]
    #[allow(dead_code)]
    pub(crate) fn heard(&mut self, guard: u32, answer: bool) -> bool {
        if M::MENDS {
            let next = slice(&self.source, Span { start: self.cursor.pos, end: self.next.1 });
            self.scouting.answers.insert((guard, next.into()), answer);
        }
        answer
    }
}

/// The tree of any input and the errors in it, with one run of the rules.
#[cfg(not(no_scouted_tree))]
pub(crate) fn scouting<'input, L: Language, R: Recogniser + 'static, T>(
    language: L,
    input: &'input str,
    (root, start): (Kind, (R, R::State)),
    rule: impl FnOnce(&mut TrialParser<'input, L>) -> Step<T>,
) -> (Tree<'input>, Vec<Error>) {
    let mut parser = Parser::for_tree(language, input);
    parser.send_scout(start);
    let (tree, last) = parser.build(root, rule);
    let mut errors = parser.scouting.errors();
    last.into_iter().for_each(|last| end_with(&mut errors, last));
    (tree, errors)
}
