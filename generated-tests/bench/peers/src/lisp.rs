//! The translation of specs/lisp.rtf by LALRPOP, which builds a tree and prints it.

use lalrpop_util::lalrpop_mod;
use logos::Logos;

lalrpop_mod!(lalrpop_lisp);
lalrpop_mod!(lalrpop_lisp_table);
lalrpop_mod!(lalrpop_lisp_ascent);

#[derive(Logos, Clone, Copy, Debug)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Token<'input> {
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+(\.[0-9]+)?")]
    Atom(&'input str),
    #[token("=")]
    Assign,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[token("==")]
    Equal,
    #[token("!=")]
    Unequal,
    #[token("<")]
    Less,
    #[token("<=")]
    AtMost,
    #[token(">")]
    Greater,
    #[token(">=")]
    AtLeast,
    #[token("<<")]
    ShiftLeft,
    #[token(">>")]
    ShiftRight,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Times,
    #[token("/")]
    Over,
    #[token("%")]
    Modulo,
    #[token("!")]
    Not,
    #[token("^")]
    Power,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
}

pub enum Tree<'input> {
    Atom(&'input str),
    Unary(&'static str, Box<Self>),
    Binary(&'static str, Box<[Self; 2]>),
    Call(Box<Self>, Vec<Self>),
}

impl Tree<'_> {
    fn print(&self, out: &mut String) {
        let operands = match self {
            Self::Atom(text) => return out.push_str(text),
            Self::Unary(head, operand) => {
                out.push_str(head);
                std::slice::from_ref(&**operand)
            }
            Self::Binary(head, operands) => {
                out.push_str(head);
                &operands[..]
            }
            Self::Call(function, arguments) => {
                out.push('(');
                function.print(out);
                arguments
            }
        };
        for operand in operands {
            out.push(' ');
            operand.print(out);
        }
        out.push(')');
    }
}

pub fn print(program: Option<Vec<Tree<'_>>>, out: &mut String) -> bool {
    let Some(program) = program else { return false };
    for expression in program {
        expression.print(out);
        out.push('\n');
    }
    out.pop();
    true
}

/// With LALRPOP's own lexer, which is compiled once.
pub fn translator() -> impl Fn(&str, &mut String) -> bool {
    let parser = lalrpop_lisp::ProgramParser::new();
    move |text, out| print(parser.parse(text).ok(), out)
}

pub fn by_table(text: &str) -> Option<Vec<Tree<'_>>> {
    lalrpop_lisp_table::ProgramParser::new().parse(Token::lexer(text)).ok()
}

pub fn by_ascent(text: &str) -> Option<Vec<Tree<'_>>> {
    lalrpop_lisp_ascent::ProgramParser::new().parse(Token::lexer(text)).ok()
}
