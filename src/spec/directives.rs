//! Reads the directives: all that begins with `%` between rules.

use super::lexer::Kind;
use super::reader::{Parsed, Reader};
use super::syntax::{Directive, DirectiveKind, Matcher, Outcome, Text};
use crate::diagnostic::{Code, Diagnostic, Span, abridged, closest};

const KEYWORDS: &str = "%allow %context %depth %engine %fragment %ignore_case %indent %left \
    %lexer %lookahead %nonassoc %right %rust %skip %soft %start %test %token %tree";

impl Reader<'_> {
    pub(super) fn directive(&mut self) -> Parsed<Directive> {
        let start = self.advance();
        let kind = match self.slice(start) {
            "%token" => self.token()?,
            "%fragment" => {
                let name = self.name("the fragment's name")?;
                self.expect("=")?;
                let pattern = self.pattern()?;
                DirectiveKind::Fragment { name, pattern }
            }
            "%skip" if self.eat("none") => DirectiveKind::SkipNone,
            "%skip" => DirectiveKind::Skip(self.matcher()?),
            "%ignore_case" => DirectiveKind::IgnoreCase,
            "%soft" => DirectiveKind::Soft(self.list(Self::literal)?),
            "%lexer" => DirectiveKind::Lexer(self.name("`contextual`")?),
            "%indent" if !self.continues_list() => DirectiveKind::Indent(Vec::new()),
            "%indent" => DirectiveKind::Indent(self.list(Self::symbol)?),
            "%left" => DirectiveKind::Left(self.list(Self::symbol)?),
            "%right" => DirectiveKind::Right(self.list(Self::symbol)?),
            "%nonassoc" => DirectiveKind::Nonassoc(self.list(Self::symbol)?),
            "%rust" => DirectiveKind::Rust(self.take(&Kind::Block, "Rust items in braces")?),
            "%context" => DirectiveKind::Context(self.take(&Kind::Type, "a Rust type")?),
            "%test" => self.test()?,
            "%start" => DirectiveKind::Start(self.list(|reader| reader.name("a rule's name"))?),
            "%lookahead" => DirectiveKind::Lookahead(self.number()?),
            "%engine" => DirectiveKind::Engine(self.name("`ll` or `lr`")?),
            "%depth" => DirectiveKind::Depth(self.number()?),
            "%tree" => DirectiveKind::Tree,
            "%allow" => DirectiveKind::Allow(self.list(|reader| reader.name("a warning's code"))?),
            unknown => return Err(unknown_directive(unknown, start).into()),
        };
        // As in Rust, a closing brace needs no `;`.
        if !self.eat(";") && !matches!(kind, DirectiveKind::Rust(_)) {
            return Err(self.unended_directive(&kind));
        }
        let span = self.since(start);
        Ok(Directive { kind, span })
    }

    fn unended_directive(&self, kind: &DirectiveKind) -> Box<Diagnostic> {
        let follows_pattern = self.text[..self.span().start].ends_with('/');
        match kind {
            _ if self.is_between_definitions() => self.missing_semicolon("directive"),
            _ if follows_pattern => {
                let help = r"in a pattern a slash is `\/`, and flags come first, as in `/(?i)…/`";
                self.expected_with_help("`;`", help)
            }
            DirectiveKind::Test { outcome: Outcome::Accepted, .. } => self.expected("`=>`, `fails` or `;`"),
            _ => self.expected("`;`"),
        }
    }

    fn token(&mut self) -> Parsed<DirectiveKind> {
        let name = self.name("the token's name")?;
        let description = self.is(&Kind::Literal).then(|| self.literal()).transpose()?;
        if !self.eat("=") && !self.eat("::=") {
            let help = "a token is declared as in `%token NUM = /[0-9]+/;`";
            return Err(self.expected_with_help("`=`", help));
        }
        Ok(DirectiveKind::Token { name, description, matcher: self.matcher()? })
    }

    fn matcher(&mut self) -> Parsed<Matcher> {
        if self.eat("nested") {
            let (open, close) = self.delimiters(Self::literal)?;
            Ok(Matcher::Nested { open, close })
        } else if self.eat("fenced") {
            let (opener, closer) = self.delimiters(Self::pattern)?;
            Ok(Matcher::Fenced { opener, closer })
        } else if self.eat("extern") {
            self.take(&Kind::Type, "a path").map(Matcher::Extern)
        } else if self.is(&Kind::Literal) {
            let help = "a pattern stands between slashes; fixed text needs no declaration, \
                        and is quoted where a rule reads it";
            Err(self.expected_with_help("a pattern", help))
        } else {
            let what = "a `/pattern/`, `nested`, `fenced` or `extern`";
            self.take(&Kind::Pattern, what).map(Matcher::Regex)
        }
    }

    fn pattern(&mut self) -> Parsed<Text> {
        self.take(&Kind::Pattern, "a `/pattern/`")
    }

    fn delimiters(&mut self, opener: fn(&mut Self) -> Parsed<Text>) -> Parsed<(Text, Text)> {
        self.expect("(")?;
        let opener = opener(self)?;
        self.expect(",")?;
        let closer = self.literal()?;
        self.expect(")")?;
        Ok((opener, closer))
    }

    fn test(&mut self) -> Parsed<DirectiveKind> {
        let input = self.literal()?;
        let outcome = if self.eat("=>") {
            Outcome::Output(self.literal()?)
        } else if self.eat("fails") {
            Outcome::Fails
        } else {
            Outcome::Accepted
        };
        Ok(DirectiveKind::Test { input, outcome })
    }

    fn list<T>(&mut self, read: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut list = vec![read(self)?];
        while self.continues_list() {
            list.push(read(self)?);
        }
        if self.is_mark(0, ",") {
            return Err(self.expected_with_help("`;`", "this list is written with no commas"));
        }
        Ok(list)
    }

    fn continues_list(&self) -> bool {
        self.is(&Kind::Literal) || self.is_name(0) && !self.is_rule_head(0)
    }
}

fn unknown_directive(keyword: &str, span: Span) -> Diagnostic {
    let help = match (keyword, closest(keyword, KEYWORDS.split(' '))) {
        ("%prefer" | "%prec", _) => format!("`{keyword}` stands inside an alternative of a rule"),
        ("%ignore", _) => "text between tokens is declared with `%skip /…/;`".to_owned(),
        (_, Some(meant)) => format!("did you mean `{meant}`?"),
        (_, None) => format!("the directives are {KEYWORDS}"),
    };
    let message = format!("there is no directive `{}`", abridged(keyword));
    Diagnostic::new(Code::Syntax, message).label(span, "").help(help)
}
