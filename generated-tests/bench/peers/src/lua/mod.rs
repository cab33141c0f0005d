//! Lua 5.4 validated by hand-written recursive descent, with one token in hand and no token vector.
//! Precedence changes no verdict, so an expression is a flat loop.

mod lexer;

use logos::{Lexer, Logos};

use self::lexer::Token::{self, *};
use crate::DEPTH;

pub fn validate(text: &str) -> bool {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let text = if text.starts_with("#!") { text.split_once('\n').map_or("", |(_, rest)| rest) } else { text };
    let mut parser = Parser { lexer: Token::lexer(text), token: Invalid, depth: DEPTH };
    parser.advance();
    parser.block().is_some() && parser.token == EndOfInput
}

struct Parser<'a> {
    lexer: Lexer<'a, Token>,
    token: Token,
    depth: usize,
}

/// What a name or a group, with its suffixes, comes to.
#[derive(PartialEq)]
enum Form {
    Variable,
    Call,
    Group,
}

impl Parser<'_> {
    #[inline]
    fn advance(&mut self) {
        self.token = self.lexer.next().map_or(EndOfInput, |token| token.unwrap_or(Invalid));
    }

    #[inline]
    fn skip(&mut self) -> &mut Self {
        self.advance();
        self
    }

    #[inline]
    fn eat(&mut self, token: Token) -> bool {
        self.expect(token).is_some()
    }

    #[inline]
    fn expect(&mut self, token: Token) -> Option<&mut Self> {
        (self.token == token).then(|| self.skip())
    }

    fn block(&mut self) -> Option<&mut Self> {
        self.depth = self.depth.checked_sub(1)?;
        while !self.is_at_end_of_block() {
            if self.eat(Return) {
                if !self.is_at_end_of_block() && self.token != Semicolon {
                    self.expressions()?;
                }
                self.eat(Semicolon);
                break;
            }
            self.statement()?;
        }
        self.depth += 1;
        Some(self)
    }

    fn is_at_end_of_block(&self) -> bool {
        matches!(self.token, End | Else | Elseif | Until | EndOfInput)
    }

    fn statement(&mut self) -> Option<&mut Self> {
        match self.token {
            Semicolon | Break => Some(self.skip()),
            Label => self.skip().expect(Name)?.expect(Label),
            Goto => self.skip().expect(Name),
            Do => self.skip().block()?.expect(End),
            While => self.skip().expression()?.expect(Do)?.block()?.expect(End),
            Repeat => self.skip().block()?.expect(Until)?.expression(),
            If => self.skip().branches()?.expect(End),
            For => self.skip().loop_head()?.expect(Do)?.block()?.expect(End),
            Function => self.skip().function_name()?.body(),
            Local => self.skip().local(),
            _ => self.call_or_assignment(),
        }
    }

    fn branches(&mut self) -> Option<&mut Self> {
        while self.expression()?.expect(Then)?.block()?.eat(Elseif) {}
        if self.eat(Else) { self.block() } else { Some(self) }
    }

    fn loop_head(&mut self) -> Option<&mut Self> {
        if self.expect(Name)?.eat(Equals) {
            self.expression()?.expect(Comma)?.expression()?;
            return if self.eat(Comma) { self.expression() } else { Some(self) };
        }
        while self.eat(Comma) {
            self.expect(Name)?;
        }
        self.expect(In)?.expressions()
    }

    fn function_name(&mut self) -> Option<&mut Self> {
        while self.expect(Name)?.eat(Dot) {}
        if self.eat(Colon) { self.expect(Name) } else { Some(self) }
    }

    fn local(&mut self) -> Option<&mut Self> {
        if self.eat(Function) {
            return self.expect(Name)?.body();
        }
        loop {
            if self.expect(Name)?.eat(Less) {
                self.expect(Name)?.expect(Greater)?;
            }
            if !self.eat(Comma) {
                return if self.eat(Equals) { self.expressions() } else { Some(self) };
            }
        }
    }

    fn call_or_assignment(&mut self) -> Option<&mut Self> {
        let mut form = self.suffixed()?;
        if form == Form::Call {
            return Some(self);
        }
        while form == Form::Variable {
            if !self.eat(Comma) {
                return self.expect(Equals)?.expressions();
            }
            form = self.suffixed()?;
        }
        None
    }

    fn body(&mut self) -> Option<&mut Self> {
        if self.expect(OpenParenthesis)?.token != CloseParenthesis {
            while !self.eat(Ellipsis) && self.expect(Name)?.eat(Comma) {}
        }
        self.expect(CloseParenthesis)?.block()?.expect(End)
    }

    fn expressions(&mut self) -> Option<&mut Self> {
        while self.expression()?.eat(Comma) {}
        Some(self)
    }

    fn expression(&mut self) -> Option<&mut Self> {
        self.depth = self.depth.checked_sub(1)?;
        while self.operand()?.eat_operator() {}
        self.depth += 1;
        Some(self)
    }

    #[inline]
    fn eat_operator(&mut self) -> bool {
        matches!(self.token, Binary | UnaryOrBinary | Less | Greater) && self.eat(self.token)
    }

    #[inline]
    fn operand(&mut self) -> Option<&mut Self> {
        while matches!(self.token, Unary | UnaryOrBinary) {
            self.advance();
        }
        match self.token {
            Constant | String | Ellipsis => Some(self.skip()),
            Function => self.skip().body(),
            OpenBrace => self.skip().fields(),
            _ => self.suffixed().map(|_| self),
        }
    }

    #[inline]
    fn suffixed(&mut self) -> Option<Form> {
        if self.eat(Name) {
            return self.suffixes(Form::Variable);
        }
        self.expect(OpenParenthesis)?.expression()?.expect(CloseParenthesis)?.suffixes(Form::Group)
    }

    fn suffixes(&mut self, mut form: Form) -> Option<Form> {
        loop {
            form = match self.token {
                Dot => self.skip().expect(Name).map(|_| Form::Variable),
                OpenBracket => self.skip().expression()?.expect(CloseBracket).map(|_| Form::Variable),
                Colon => self.skip().expect(Name)?.arguments().map(|_| Form::Call),
                OpenParenthesis | OpenBrace | String => self.arguments().map(|_| Form::Call),
                _ => return Some(form),
            }?;
        }
    }

    fn arguments(&mut self) -> Option<&mut Self> {
        match self.token {
            String => Some(self.skip()),
            OpenBrace => self.skip().fields(),
            _ => {
                if self.expect(OpenParenthesis)?.token != CloseParenthesis {
                    self.expressions()?;
                }
                self.expect(CloseParenthesis)
            }
        }
    }

    fn fields(&mut self) -> Option<&mut Self> {
        self.depth = self.depth.checked_sub(1)?;
        while self.token != CloseBrace && (self.field()?.eat(Comma) || self.eat(Semicolon)) {}
        self.depth += 1;
        self.expect(CloseBrace)
    }

    /// A name is read before it is known to begin an expression, which saves a second token of lookahead.
    fn field(&mut self) -> Option<&mut Self> {
        if self.eat(OpenBracket) {
            self.expression()?.expect(CloseBracket)?.expect(Equals)?;
        } else if self.eat(Name) && !self.eat(Equals) {
            self.suffixes(Form::Variable)?;
            if !self.eat_operator() {
                return Some(self);
            }
        }
        self.expression()
    }
}
