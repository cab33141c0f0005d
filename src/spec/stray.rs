//! What to say about a character that has no meaning where it stands.

use crate::diagnostic::{Code, Diagnostic, Span};

pub fn stray_character(character: char, span: Span) -> Diagnostic {
    let code = character as u32;
    let pasted = |message: &str, help: &str| {
        Diagnostic::new(Code::Encoding, message)
            .label(span, format!("U+{code:04X}"))
            .note("word processors and web pages put these into text")
            .help(help)
    };
    let help = match character {
        '‘' | '’' | '‚' | '“' | '”' | '„' => {
            let help = "use straight quotes, `'` or `\"`";
            return pasted("curly quotes do not delimit a literal", help);
        }
        '\u{a0}' | '\u{2007}' | '\u{202f}' => {
            let help = "replace it with an ordinary space";
            return pasted("a no-break space stands outside a literal", help);
        }
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            return pasted("an invisible character stands outside a literal", "delete it");
        }
        '\0' => {
            return Diagnostic::new(Code::Encoding, "a zero byte stands outside a literal")
                .label(span, "")
                .help("the file may be partly in UTF-16; save it as plain text in UTF-8");
        }
        '#' => "a comment starts with `//`".to_owned(),
        '.' => "a rule ends with `;`; a range of characters needs a pattern, as in \
                `%token DIGIT = /[0-9]/;`"
            .to_owned(),
        '→' => "a rule is written `name = alternatives ;`".to_owned(),
        ']' => r"inside an output, write `\]`".to_owned(),
        '`' => "a literal stands between `'` or `\"`".to_owned(),
        '\\' => r"to read a backslash, write `'\\'`".to_owned(),
        _ => format!("to read this character, quote it: `'{character}'`"),
    };
    Diagnostic::new(Code::Syntax, format!("unexpected character `{character}`")).label(span, "").help(help)
}
