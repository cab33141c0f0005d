//! Shows each move of a run as a line of text.

use super::tables::Parser;
use crate::analyse::ascent::SetId;
use crate::base::id::IdVec;
use crate::plan::{Action, ArrowId, BottomUp, From};
use crate::read::grammar::{RuleId, TokenId};
use crate::runtime::{Mode, Source, slice};
use crate::translator::Translator;

/// Longer texts and stacks are shown in part, so that a line stays short however large the input.
const MOST_SHOWN: usize = 40;

pub(super) struct Trace<'t> {
    translator: &'t Translator,
    sink: &'t mut dyn FnMut(&str),
    depth: usize,
    /// How much of the output has been shown.
    shown: usize,
    /// The bottom-up stack as a textbook has it, one entry a symbol.
    stack: Vec<ArrowId>,
    names: IdVec<SetId, String>,
}

impl<'t> Trace<'t> {
    pub fn new<'s: 't>(translator: &'t Translator, sink: &'t mut (dyn FnMut(&str) + 's)) -> Self {
        let names = match &translator.plan.machine {
            crate::plan::Machine::BottomUp(machine) => machine.names(&translator.grammar),
            crate::plan::Machine::TopDown(_) => IdVec::default(),
        };
        Trace { translator, sink, depth: 0, shown: 0, stack: Vec::new(), names }
    }

    fn line(&mut self, text: &str) {
        (self.sink)(&format!("{}{text}", "  ".repeat(self.depth.min(MOST_SHOWN))));
    }

    pub fn show_output<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>) {
        let output = final_output(parser);
        if output.len() > self.shown {
            self.line(&format!("write {:?}", &output[self.shown..]));
            self.shown = output.len();
        }
    }

    pub fn call<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>, rule: RuleId) {
        self.show_output(parser);
        self.line(&format!("call {}", self.translator.grammar.rules[rule].name));
        self.depth += 1;
    }

    pub fn leave<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>, rule: RuleId) {
        self.show_output(parser);
        self.depth -= 1;
        self.line(&format!("return from {}", self.translator.grammar.rules[rule].name));
    }

    pub fn read<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>) {
        self.show_output(parser);
        let name = &self.translator.grammar.tokens[TokenId(parser.next.0.0)].name;
        self.line(&format!(
            "read {name} {:?} at {}",
            slice(&parser.source, parser.next_span()),
            parser.cursor.pos
        ));
    }

    /// Melichar's triple after a move: the stack, the input left, and the output so far.
    pub fn configuration<S: Source, M: Mode>(
        &mut self,
        parser: &mut Parser<S, M>,
        machine: &BottomUp,
        after: Option<Action>,
    ) {
        let grammar = &self.translator.grammar;
        let step = match after {
            None => "start".to_owned(),
            Some(Action::ShiftAny | Action::Refuse) => return,
            Some(Action::Accept) => "accept".to_owned(),
            Some(Action::Shift(arrow) | Action::Pass(arrow)) => {
                self.stack.push(arrow);
                "shift".to_owned()
            }
            Some(Action::Reduce(reduction)) => {
                let mut from = reduction.item.from;
                while let From::Kernel(item) = from {
                    let Some(arrow) = self.stack.pop() else { break };
                    from = machine.arrows[arrow].sources[item].from;
                }
                let below = self.stack.last().map_or(machine.starts[0], |&arrow| machine.arrows[arrow].to);
                self.stack.extend(machine.rows[below].goto(reduction.rule));
                format!("reduce {}", grammar.alternative_number(reduction.rule, reduction.alternative))
            }
        };
        let hidden = self.stack.len().saturating_sub(MOST_SHOWN);
        let names = self.stack[hidden..].iter().map(|&arrow| self.names[machine.arrows[arrow].to].as_str());
        let stack: Vec<&str> = [if hidden > 0 { "# …" } else { "#" }].into_iter().chain(names).collect();
        let input =
            parser.source.window()[parser.cursor.pos..].chars().take(MOST_SHOWN + 1).collect::<String>();
        let input = shown(
            input.chars().take(MOST_SHOWN).collect(),
            "",
            if input.chars().count() > MOST_SHOWN { "…" } else { "" },
        );
        let output = final_output(parser);
        let cut = output.char_indices().rev().take(MOST_SHOWN).last().map_or(0, |(at, _)| at);
        let output = shown(output[cut..].to_owned(), if cut > 0 { "…" } else { "" }, "");
        self.line(&format!("{step:<10} ({}, {input}, {output})", stack.join(" ")));
    }
}

fn final_output<S: Source, M: Mode>(parser: &mut Parser<S, M>) -> &str {
    parser.flush_echo();
    &parser.out[..parser.final_length()]
}

fn shown(text: String, before: &str, after: &str) -> String {
    if text.is_empty() { "ε".to_owned() } else { format!("{before}{}{after}", text.escape_debug()) }
}
