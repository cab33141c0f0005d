//! Random sources in the small Python of `specs/python-lines.rtf`. Their tokens are in order, and their layout may not be.

use fastrand::Rng;

pub fn source(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let slips = random.choice([0, 3, 12]).unwrap();
    let line_ends = random.choice([&["\n"][..], &["\n"], &["\r\n"], &["\n", "\r\n", "\r"]]).unwrap();
    let mut writer = Writer { random, slips, line_ends, text: String::new(), names: 0 };
    writer.block("", 0);
    writer.one_of(&["", "", "  ", "# end", "\t# \\", "z", "\u{c}"]);
    writer.text
}

struct Writer {
    random: Rng,
    /// In percent: how often the layout is drawn with no regard for what is right.
    slips: u8,
    line_ends: &'static [&'static str],
    text: String,
    names: usize,
}

impl Writer {
    fn block(&mut self, indentation: &str, depth: usize) {
        for _ in 0..self.random.usize(1..4) {
            self.empty_lines();
            self.indent(indentation);
            let is_compound = depth < 4 && self.chance(40);
            if is_compound {
                self.text += "if ";
                self.value(0);
                self.text += ":";
            }
            if is_compound && self.chance(85) {
                self.end_line();
                let step = self.random.choice([" ", "  ", "    ", "\t", "\t", "        ", " \t"]).unwrap();
                self.block(&format!("{indentation}{step}"), depth + 1);
            } else {
                self.value(0);
                self.end_line();
            }
        }
    }

    fn indent(&mut self, indentation: &str) {
        if self.chance(8) {
            self.one_of(&["\u{c}", "  \u{c}", "\t\u{c}\u{c}", "\\\n"]);
        }
        if !self.slips() {
            self.text += indentation;
        } else if self.chance(50) {
            self.text += &indentation.replace('\t', "        ");
        } else {
            self.text += &indentation[..self.random.usize(..=indentation.len())];
            self.one_of(&["", "", " ", "\t", "\u{c}"]);
        }
        if self.chance(8) {
            self.one_of(&["\\\n", "\\\n ", "\\\n  \\\n"]);
        }
    }

    fn value(&mut self, brackets: usize) {
        match self.random.u8(..if brackets < 3 { 10 } else { 7 }) {
            0..6 => {
                self.names += 1;
                self.text += &format!("é{}", self.names);
            }
            6 => self.one_of(&["'# ('", "'''\n  a\n'''", "'a\\\n b'", "\"\\\\\""]),
            _ => {
                let (opener, closer) = self.random.choice([("(", ")"), ("[", "]")]).unwrap();
                self.text += opener;
                for at in 0..self.random.usize(..3) {
                    self.text += if at > 0 { "," } else { "" };
                    self.gap(brackets + 1);
                    self.value(brackets + 1);
                }
                self.gap(brackets + 1);
                self.text += closer;
            }
        }
        if self.chance(20) {
            self.gap(brackets);
            self.text += "/";
            self.gap(brackets);
            self.value(brackets);
        }
    }

    fn gap(&mut self, brackets: usize) {
        if self.slips() || brackets > 0 && self.chance(40) {
            self.end_line();
            self.empty_lines();
        }
        self.one_of(&["", "", " ", "\t", " \u{c}", "\\\n", " \\\n\t "]);
    }

    fn end_line(&mut self) {
        if self.slips() {
            // The empty line keeps the join from the end of the input, which closes a line here but not in Python.
            self.one_of(&["\\\n\n", " \\ \n", "\\\n # c\n"]);
        } else {
            self.one_of(&["\n", "\n", "\n", " \n", "\u{c}\n", " # (\n", "# C:\\\n"]);
        }
    }

    fn empty_lines(&mut self) {
        while self.chance(20) {
            self.one_of(&["\n", "   \n", "\t \n", "\u{c}\n", "# '\n", "   # \\\n", "\t#\n", "  \\\n \n"]);
        }
    }

    fn one_of(&mut self, texts: &[&str]) {
        let line_end = self.random.choice(self.line_ends).unwrap();
        self.text += &self.random.choice(texts).unwrap().replace('\n', line_end);
    }

    fn slips(&mut self) -> bool {
        self.chance(self.slips)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }
}
