//! The effects that ride on a rule's automaton: writing, capturing and computing values.
//!
//! Effects work on numbered slots, which are local to one use of a rule.

use std::rc::Rc;

use crate::base::id::ids;
use crate::base::order::Gather;
use crate::read::grammar::{BindingId, CodeId, CollectionId, Filter, FilterId, RuleId, TokenId, VariableId};

ids! {
    Slot,
    /// A place for captured output in the innermost frame of [`Instruction::Enter`].
    Register,
    /// A move taken while the output was undecided.
    LogId,
    /// The effects of one reading of such a move.
    BlockId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SlotInfo {
    pub name: String,
    pub kind: SlotKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SlotKind {
    /// A range of the input.
    Span,
    /// A position in the input, or in the tree being built.
    Offset,
    /// Captured output.
    Piece,
    Value(Type),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    OfRule(RuleId),
    /// Under `%lexer extern`.
    OfToken(TokenId),
    Text,
    String,
    Optional(Box<Type>),
    List(Box<Type>),
    /// Only the compiler knows it. The number keeps slots of different types apart.
    Inferred(usize),
}

/// What becomes of the symbol that a move reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Keep {
    Nothing,
    /// The token's text is written.
    Echo,
    /// A token's span, or a rule's value.
    Into(Slot),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Write(Rc<str>),
    Echo(Slot),

    /// Starts an empty span at the next token.
    MarkStart(Slot),
    /// Extends the span to the end of the last token.
    MarkEnd(Slot),
    /// Notes where the last token ended.
    LastEnd(Slot),
    /// [`Op::MarkStart`] and [`Op::MarkEnd`] done late, from what was noted at the time.
    StartFrom {
        span: Slot,
        noted: Slot,
    },
    EndFrom {
        span: Slot,
        noted: Slot,
    },
    /// Until the matching [`Op::Unpin`], a stream keeps its input from the last token on.
    Pin,
    Unpin,

    /// Starts capturing output, and takes a hold that [`Op::Release`] gives back.
    Open(Slot),
    Close(Slot),
    /// Takes what the open capture has so far, and a hold for it. The capture goes on.
    Cut(Slot),
    /// Closes a capture and leaves its output in place.
    Merge(Slot),
    Append(Slot),
    AppendFiltered(Slot, Filter),
    Release,

    Instruct(Instruction),
    /// An instruction too: writes what a `%filter` makes of a register, or fails at the span.
    Translate {
        filter: FilterId,
        operand: Register,
        span: Slot,
    },

    /// Keeps the text of a label for `==`, until the matching [`Op::Forget`].
    Note {
        to: Slot,
        span: Slot,
    },
    Forget(Slot),
    Compare {
        span: Slot,
        note: Slot,
    },
    /// `== $name`. The alternative that hands the name down may not be known yet, so that compares it, at its end.
    Claim {
        variable: VariableId,
        span: Slot,
    },
    CheckClaims {
        variable: VariableId,
        note: Slot,
    },

    /// Between slots of one kind.
    Move {
        to: Slot,
        from: Slot,
    },
    Make {
        to: Slot,
        value: Made,
    },
    Push {
        list: Slot,
        from: Slot,
    },
    Reverse(Slot),
    Run(Run),

    /// Adds a move and what it read to the trail.
    Log(LogId),
    /// Does the effects of the logged moves, now that this reading is known to be the right one.
    Replay {
        reading: usize,
        blocks: Vec<BlockId>,
    },

    /// Makes a node of the tree for a rule that is written out in this one.
    Node {
        rule: RuleId,
        span: Slot,
    },
}

/// An effect that must be done in the order of the input, though the rule's effects may run before its caller's.
/// It travels with the output, and is done once all before it has its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    Enter,
    Leave,
    /// As the [`Op`]s of these names.
    Open(Register),
    Close(Register),
    Append(Register),
    AppendFiltered(Register, Filter),
    Move {
        to: Register,
        from: Register,
    },
    Release,
    /// Gives a variable an empty text, which hides its earlier one until the matching [`Instruction::Unbind`].
    Bind(VariableId),
    Extend(VariableId, Register),
    Unbind(VariableId),
    Write(VariableId),
    Fresh,
    Add(CollectionId, Register),
    Collected(CollectionId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Made {
    Unit,
    Absent,
    Present(Slot),
    EmptyList,
    /// The input under a span.
    Text(Slot),
    /// The value of the user's own token under a span.
    Payload(TokenId, Slot),
    /// A piece as a `String`.
    Rendered(Slot),
    /// The last element of a list, taken off it.
    Popped(Slot),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    pub code: CodeId,
    pub role: Role,
    pub span: Option<Slot>,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Action,
    /// `=> { }`, and the slot for its value if that is used.
    Value(Option<Slot>),
    /// `%recover`, which replaces the value if a mistake lies in the span. A left-recursive rule reads on after it.
    Recovery {
        value: Slot,
        ends_rule: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Argument {
    pub label: BindingId,
    pub slot: Slot,
    /// Later code needs the value too, so this code must leave it in its slot.
    pub lent: bool,
}

/// The slots through which a logged move goes onto the trail and comes back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LogSlots {
    pub before: Slot,
    pub span: Slot,
    pub after: Slot,
    pub piece: Slot,
}

impl Keep {
    pub fn slot(self) -> Option<Slot> {
        match self {
            Keep::Into(slot) => Some(slot),
            Keep::Nothing | Keep::Echo => None,
        }
    }
}

impl Made {
    fn source(self) -> Option<Slot> {
        match self {
            Made::Unit | Made::Absent | Made::EmptyList => None,
            Made::Present(slot) | Made::Text(slot) | Made::Rendered(slot) | Made::Popped(slot) => Some(slot),
            Made::Payload(_, span) => Some(span),
        }
    }
}

impl Op {
    /// Ends a span, and makes it a node of the tree.
    pub fn node(rule: RuleId, span: Slot) -> [Op; 2] {
        [Op::MarkEnd(span), Op::Node { rule, span }]
    }

    /// Whether it matters if a rule's output comes before this or after it.
    pub fn touches_output(&self) -> bool {
        match self {
            Op::Write(_) | Op::Echo(_) | Op::Open(_) | Op::Close(_) | Op::Cut(_) | Op::Merge(_) => true,
            Op::Append(_) | Op::AppendFiltered(..) | Op::Replay { .. } => true,
            Op::Instruct(_) | Op::Translate { .. } => true,
            Op::Run(run) => run.role == Role::Action,
            _ => false,
        }
    }

    /// The slots whose content it needs. The trail's own slots are left out.
    pub fn reads(&self) -> Vec<Slot> {
        match *self {
            Op::Echo(slot) | Op::MarkEnd(slot) | Op::Close(slot) | Op::Merge(slot) | Op::Append(slot) => {
                vec![slot]
            }
            Op::AppendFiltered(slot, _) | Op::Reverse(slot) | Op::Node { span: slot, .. } => vec![slot],
            Op::StartFrom { noted: slot, .. } | Op::Move { from: slot, .. } => {
                vec![slot]
            }
            Op::EndFrom { span, noted } | Op::Compare { span, note: noted } => vec![span, noted],
            Op::Translate { span, .. } | Op::Note { span, .. } | Op::Claim { span, .. } => vec![span],
            Op::Forget(note) | Op::CheckClaims { note, .. } => vec![note],
            Op::Push { list, from } => vec![list, from],
            Op::Make { value, .. } => value.source().into_iter().into_list(),
            Op::Run(Run { role: Role::Recovery { value, .. }, span, .. }) => {
                span.into_iter().chain([value]).into_list()
            }
            Op::Run(ref run) => {
                run.arguments.iter().map(|argument| argument.slot).chain(run.span).into_list()
            }
            _ => Vec::new(),
        }
    }

    /// The slot that it fills anew.
    pub fn defines(&self) -> Option<Slot> {
        match *self {
            Op::MarkStart(slot) | Op::LastEnd(slot) | Op::Open(slot) | Op::Cut(slot) => Some(slot),
            Op::StartFrom { span: slot, .. } | Op::Move { to: slot, .. } | Op::Make { to: slot, .. } => {
                Some(slot)
            }
            Op::Note { to, .. } => Some(to),
            Op::Run(Run { role: Role::Value(slot), .. }) => slot,
            _ => None,
        }
    }
}

/// Joins neighbouring writes, and turns a capture of nothing but another capture into a move.
pub fn tidy(ops: impl IntoIterator<Item = Op>) -> Vec<Op> {
    let mut tidied: Vec<Op> = Vec::new();
    for op in ops {
        match (tidied.as_mut_slice(), op) {
            ([.., Op::Write(earlier)], Op::Write(text)) => *earlier = format!("{earlier}{text}").into(),
            (&mut [.., Op::Open(opened), Op::Append(from), Op::Release], Op::Close(to)) if opened == to => {
                tidied.truncate(tidied.len() - 3);
                tidied.push(Op::Move { to, from });
            }
            (_, op) => tidied.push(op),
        }
    }
    tidied
}
