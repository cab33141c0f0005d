//! Random indented languages, with programs whose translations are known by construction.
//!
//! Layout meets most other features here. The programs are strewn with what must count for nothing: comments,
//! blank lines, joined lines, line ends in brackets, and tokens that hold any of these.

use super::random::Random;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Statement {
    Assign,
    If,
    Match,
    /// Holds back the output of a whole block.
    DoWhile,
    /// Echoes a rule, with all that is skipped inside it.
    Raw,
    Words,
    /// Has a token that could match indentation, but is allowed only between quotes.
    Say,
    /// Has a token that could match a comment, but is allowed only after a colon.
    Entry,
}

impl Statement {
    fn alternative(self) -> &'static str {
        match self {
            Statement::Assign => "@NAME '=' [=] value NEWLINE [;]",
            Statement::If => "'if' [?] value ':' block ('else' ':' [!] block)?",
            Statement::Match => "'match' [M] @NAME ':' block",
            Statement::DoWhile => "'do' body:block 'while' test:value NEWLINE => [W] test body",
            Statement::Raw => "'raw' [R] @value NEWLINE [;]",
            Statement::Words => "'words' @NAME+ NEWLINE [;]",
            Statement::Say => r#"'say' '"' @TEXT '"' NEWLINE [;]"#,
            Statement::Entry => "@NAME ':' [:] (@REST NEWLINE [;] | block)",
        }
    }
}

pub struct Indented {
    pub text: String,
    statements: Vec<Statement>,
    has_soft: bool,
    has_separator: bool,
    /// What may stand between two tokens of a line, before a line end, and on a line of its own.
    gaps: Vec<&'static str>,
    line_tails: Vec<&'static str>,
    empty_lines: Vec<&'static str>,
    random: Random,
}

pub struct Program {
    pub input: String,
    pub output: String,
}

impl Indented {
    pub fn new(seed: u64) -> Self {
        use Statement::*;
        let mut random = Random::new(seed);
        let [is_contextual, has_soft, has_separator, has_tree, is_bottom_up] =
            [(); 5].map(|()| random.chance(50));
        let [has_skips, comments, nested, joins, form_feeds] =
            [90, 80, 50, 50, 50].map(|odds| random.chance(odds));
        let mut statements = vec![If, Match, DoWhile, Raw, Words];
        statements.extend([Say, Entry].into_iter().filter(|_| is_contextual));
        statements.retain(|_| random.chance(70));
        statements.insert(0, Assign);
        let has_soft = has_soft && statements.contains(&Match);
        let directives = [
            (is_bottom_up, "%engine lr;"),
            (is_contextual, "%lexer contextual;"),
            (has_soft, "%soft 'match';"),
            (has_soft || random.chance(30), "%lookahead 2;"),
            (has_separator, "%separator '_';"),
            (has_tree, "%tree;"),
            (has_skips, if form_feeds { r"%skip /[ \t\f\r\n]+/;" } else { r"%skip /[ \t]+/;" }),
            (has_skips && comments, r"%skip /#[^\r\n]*/;"),
            (has_skips && nested, "%skip nested('/*', '*/');"),
            (has_skips && joins, r"%skip /\\\r?\n/;"),
            (statements.contains(&Say), r#"%token TEXT = /[^"]+/;"#),
            (statements.contains(&Entry), r"%token REST = /[^ \t\r\n][^\r\n]*/;"),
        ];
        let directives: String =
            directives.iter().filter(|line| line.0).map(|line| format!("{}\n", line.1)).collect();
        let alternatives: Vec<&str> = statements.iter().map(|statement| statement.alternative()).collect();
        let text = format!(
            "%indent '(' ')';\n%allow unused-rule;\n%token NAME = /[a-zé]+/;\n%token STRING = /'[^']*'/;\n{directives}\
            file = statement* ;\n\
            statement = {} ;\n\
            block = NEWLINE INDENT [{{] statement+ DEDENT [}}] ;\n\
            value = @NAME | @STRING | '(' [(] value ** (',' [,]) ')' [)] ;\n",
            alternatives.join("\n    | ")
        );
        let noise = |plain: &[&'static str], extras: &[(bool, &'static str)]| {
            let extras = extras.iter().filter(|extra| has_skips && extra.0).map(|extra| extra.1);
            plain.iter().copied().chain(extras).collect()
        };
        Indented {
            text,
            statements,
            has_soft,
            has_separator,
            gaps: noise(
                &[" ", " ", " ", "\t"],
                &[(nested, " /* ( /* é */ */ "), (joins, " \\\n"), (joins, "\\\n   ")],
            ),
            line_tails: noise(
                &["", "", " "],
                &[(comments, " # (\""), (comments, "# C:\\"), (nested, "/*)*/")],
            ),
            empty_lines: noise(
                &["", " ", "\t   "],
                &[(comments, "#"), (comments, "   # é: '\\"), (nested, " /* a\nb */"), (form_feeds, "\u{c}")],
            ),
            random,
        }
    }

    pub fn program(&mut self) -> Program {
        let line_end = self.random.pick(&["\n", "\n", "\r\n"]);
        let mut writer = Writer { language: self, line_end, input: String::new() };
        writer.empty_lines();
        let output = writer.statements("");
        let mut input = writer.input;
        if self.random.chance(30) {
            input.truncate(input.len() - line_end.len());
        }
        Program { input, output }
    }

    /// A program with a character dropped or added, or cut short. It may still be valid.
    pub fn damaged_program(&mut self) -> String {
        let mut characters: Vec<char> = self.program().input.chars().collect();
        let at = self.random.below(characters.len());
        match self.random.below(5) {
            0 => characters.truncate(at),
            1 | 2 => drop(characters.remove(at)),
            _ => characters
                .insert(at, self.random.pick(&['\n', '\n', '\r', ' ', '\t', '(', ')', '#', '\\', '"', '\''])),
        }
        characters.into_iter().collect()
    }

    /// Half of them damaged.
    pub fn inputs(&mut self, count: usize) -> Vec<String> {
        (0..count).map(|at| if at % 2 == 0 { self.program().input } else { self.damaged_program() }).collect()
    }
}

/// Each method writes some input, and returns its translation if it has one.
struct Writer<'l> {
    language: &'l mut Indented,
    line_end: &'static str,
    input: String,
}

impl Writer<'_> {
    /// In bytes. From here on, nothing nests further.
    const LONG: usize = 150;

    fn statements(&mut self, indentation: &str) -> String {
        (0..1 + self.language.random.below(3)).map(|_| self.statement(indentation)).collect()
    }

    fn statement(&mut self, indentation: &str) -> String {
        self.input += indentation;
        let is_long = self.input.len() > Self::LONG;
        match if is_long { Statement::Assign } else { self.language.random.pick(&self.language.statements) } {
            Statement::Assign => {
                let name = self.name();
                self.between_gaps("=");
                format!("{name}={}{}", self.value(), self.last_of_line())
            }
            Statement::If => {
                self.keyword("if");
                let mut output = format!("?{}{}", self.value(), self.colon_and_block(indentation));
                if self.language.random.chance(40) {
                    self.input += &format!("{indentation}else");
                    output += &format!("!{}", self.colon_and_block(indentation));
                }
                output
            }
            Statement::Match => {
                self.keyword("match");
                format!("M{}{}", self.name(), self.colon_and_block(indentation))
            }
            Statement::DoWhile => {
                self.input += "do";
                self.last_of_line();
                let body = self.block(indentation);
                self.input += indentation;
                self.keyword("while");
                let test = self.value();
                self.last_of_line();
                format!("W{test}{body}")
            }
            Statement::Raw => {
                self.keyword("raw");
                let start = self.input.len();
                self.value();
                format!("R{}", &self.input[start..]) + self.last_of_line()
            }
            Statement::Words => {
                self.keyword("words");
                let first = self.name();
                self.gap();
                let separator = if self.language.has_separator { "_" } else { "" };
                format!("{first}{separator}{}{}", self.name(), self.last_of_line())
            }
            Statement::Say => {
                self.keyword("say");
                self.input += "\"";
                let text = self.one_of(&["x", "  (# é", "a\n b\\\n", "\n"]);
                self.input += "\"";
                text + self.last_of_line()
            }
            Statement::Entry => {
                let name = self.name();
                self.one_of(&[":", ": "]);
                let has_block = self.language.random.chance(50);
                let rest =
                    if has_block { String::new() } else { self.one_of(&["1", "# kept", "é (\\", "a: 'b"]) };
                self.end_line();
                format!("{name}:{rest}{}", if has_block { self.block(indentation) } else { ";".to_owned() })
            }
        }
    }

    fn colon_and_block(&mut self, indentation: &str) -> String {
        self.input += ":";
        self.last_of_line();
        self.block(indentation)
    }

    fn block(&mut self, outer: &str) -> String {
        let indentation = outer.to_owned() + self.language.random.pick(&[" ", "  ", "    ", "\t"]);
        format!("{{{}}}", self.statements(&indentation))
    }

    fn value(&mut self) -> String {
        match self.language.random.below(if self.input.len() > Self::LONG { 3 } else { 5 }) {
            0 | 1 => self.name(),
            2 => self.one_of(&["''", "'# ('", "'é\n  b\\'"]),
            _ => {
                self.input += "(";
                let mut items = Vec::new();
                for at in 0..self.language.random.below(3) {
                    self.input += if at > 0 { "," } else { "" };
                    self.gap_in_brackets();
                    items.push(self.value());
                }
                self.gap_in_brackets();
                self.input += ")";
                format!("({})", items.join(","))
            }
        }
    }

    fn name(&mut self) -> String {
        self.one_of(&["a", "éa", "iffy", if self.language.has_soft { "match" } else { "matches" }])
    }

    fn keyword(&mut self, word: &str) {
        self.input += word;
        self.gap();
    }

    fn between_gaps(&mut self, token: &str) {
        self.gap();
        self.keyword(token);
    }

    fn gap(&mut self) {
        self.one_of(&self.language.gaps.clone());
    }

    fn gap_in_brackets(&mut self) {
        if self.language.random.chance(40) {
            self.last_of_line();
            self.one_of(&["", " ", "\t ", "     "]);
        }
    }

    /// Gives what a simple statement writes for its line end.
    fn last_of_line(&mut self) -> &'static str {
        self.one_of(&self.language.line_tails.clone());
        self.end_line();
        ";"
    }

    fn end_line(&mut self) {
        self.input += self.line_end;
        self.empty_lines();
    }

    fn empty_lines(&mut self) {
        while self.language.random.chance(25) {
            self.one_of(&self.language.empty_lines.clone());
            self.input += self.line_end;
        }
    }

    fn one_of(&mut self, texts: &[&str]) -> String {
        let text = self.language.random.pick(texts).replace('\n', self.line_end);
        self.input += &text;
        text
    }
}
