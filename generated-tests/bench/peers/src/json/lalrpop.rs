//! JSON by LALRPOP, with its own lexer and with logos.

use lalrpop_util::lalrpop_mod;
use logos::Logos;

use super::descent::Token;

lalrpop_mod!(
    #[allow(clippy::ptr_arg)]
    lalrpop_json
);
lalrpop_mod!(lalrpop_json_table);
lalrpop_mod!(lalrpop_json_ascent);

/// Making a parser compiles its lexer, so that is done once.
pub fn validator() -> impl Fn(&str) -> bool {
    let parser = lalrpop_json::CheckParser::new();
    move |text| parser.parse(&mut String::new(), text).is_ok()
}

pub fn minifier() -> impl Fn(&str, &mut String) -> bool {
    let parser = lalrpop_json::MinifyParser::new();
    move |text, out| parser.parse(out, text).is_ok()
}

pub fn by_table(text: &str, echo: impl FnMut(&str)) -> bool {
    lalrpop_json_table::ValueParser::new().parse(tokens(text, echo)).is_ok()
}

pub fn by_ascent(text: &str, echo: impl FnMut(&str)) -> bool {
    lalrpop_json_ascent::ValueParser::new().parse(tokens(text, echo)).is_ok()
}

/// Echoing as tokens pass spares the parser a reduction for each.
fn tokens(text: &str, mut echo: impl FnMut(&str)) -> impl Iterator<Item = Result<Token, ()>> {
    let mut lexer = Token::lexer(text);
    std::iter::from_fn(move || {
        let token = lexer.next()?;
        echo(lexer.slice());
        Some(token)
    })
}
