//! The support code for one file: the sources of `runtime`, less the features that it does not need.
//!
//! rustfmt has laid those sources out, so where an item or a statement ends can be seen from the indentation.

use super::features::{Feature, Features};
use super::options::Library;

/// Each file, with the features for any of which it is needed. With none, it always is.
macro_rules! files {
    ($($name:literal: $($feature:ident)*,)*) => {
        &[$((include_str!(concat!("../runtime/", $name, ".rs")), &[$(Feature::$feature),*])),*]
    };
}

const FILES: &[(&str, &[Feature])] = files! {
    "language": ,
    "parser": ,
    "source": ,
    "output": ,
    "error": ,
    "mistake": ,
    "depth": Depth,
    "threads": Retry Program,
    "look": Look,
    "ascent": Ascent,
    "ladder": Ladder,
    "rehearsal": Rehearsal,
    "ladder_recovery": LadderRecovery,
    "runs": RunUntil RunOver SkipBlanks Passes ByteTable SignTable HashedKeywords FallBack,
    "keywords": HashedKeywords,
    "keyword_table": KeywordTable,
    "listed": Listed,
    "modes": Modes,
    "automaton": WideClass,
    "memo": Memo,
    "delimited": Delimited,
    "layout": Layout,
    "hold": Hold,
    "filter": Filter,
    "naming": Style,
    "unescape": Unjson Unxml,
    "ordered": Ordered,
    "compare": Compare,
    "replay": Replay,
    "spacing": Separator,
    "values": Values Locals Certain Out Text,
    "tree": Tree,
    "builder": Tree,
    "views": Views,
    "machine": Machine,
    "offer": Predict,
    "chart": Predict,
    "first_reading": Predict,
    "predict": Predict,
    "recall": Predict,
    "prospects": Predict,
    "walker": Walker,
    "chart_recovery": ChartRecovery,
    "recover": Recovery,
    "repair": Recovery,
    "repair_lines": LineRepairs,
    "salvage": Salvage,
    "scout": Scout,
    "lexed": Lexed,
    "reading": Stream WholeText,
    "stream": Stream,
    "ahead": Program,
    "program": Program,
};

/// It is a part of the API even where no function gives it.
const STREAM_ERROR: &str = include_str!("../runtime/stream_error.rs");

/// In a debug build, inlining would make the frames of rules huge.
const INLINE_ALWAYS: &str = "#[cfg_attr(not(debug_assertions), inline(always))]";

/// No rule calls these, so they may be inlined in any build.
const SMALL_LEAVES: [&str; 2] = ["fn find_next(", "fn skip_blanks("];

pub fn inline_always() -> &'static str {
    INLINE_ALWAYS
}

/// What makes the sources speak of one translator in place of any `Language`, in this order.
const ONE_LANGUAGE: &[(&str, &str)] = &[
    ("self.parser.language.tables()", "TABLES"),
    ("self.language.tables()", "TABLES"),
    ("_parser.language.tables()", "TABLES"),
    ("parser.language.tables()", "TABLES"),
    ("language.tables()", "TABLES"),
    ("marks.as_mut()[", "marks["),
    ("marks.as_mut().", "marks."),
    ("self.holds(", "TABLES.holds("),
    ("parser.holds(", "TABLES.holds("),
    ("L::scan(self, ", "self.scan("),
    ("language: impl Language, ", ""),
    ("(language: L)", "()"),
    ("(language: L, ", "("),
    (", language: L)", ")"),
    ("(language)", "()"),
    ("(language, ", "("),
    (", language)", ")"),
    (", self.language)", ")"),
    ("(self.language, ", "("),
    ("Validating, _>", "Validating>"),
    ("<L: Language>", ""),
    ("<L: Language, ", "<"),
    (", L: Language", ""),
    ("<L>", ""),
    (", L>", ">"),
    (", L, ", ", "),
];

/// The methods of the parser stand in many files, and in a generated one in a single block.
const PARSER_METHODS: &str = "impl<S: Source, M: Mode> Parser<S, M> {";

/// The type of the parser's marks, and their first value.
pub struct Marks {
    pub of: String,
    pub zeros: String,
}

/// `visibility` stands for `pub(crate)`.
pub fn code(features: &Features, library: Library, visibility: &str, marks: &Marks) -> String {
    let needed =
        FILES.iter().filter(|(_, any)| any.is_empty() || any.iter().any(|&feature| features.has(feature)));
    let files = needed.map(|file| file.0).chain((library == Library::Std).then_some(STREAM_ERROR));
    let lines = files.flat_map(|file| kept_lines(file, features, visibility));
    let (mut methods, mut others, mut is_method) = (String::new(), String::new(), false);
    for line in lines.filter_map(|line| for_one_language(&line, marks)) {
        match (line.as_str(), is_method) {
            (PARSER_METHODS, _) => is_method = true,
            ("}", true) => (methods, is_method) = (methods + "\n", false),
            ("", false) if others.ends_with("\n\n") => {}
            (_, true) => methods.extend([&line, "\n"]),
            (_, false) => others.extend([&line, "\n"]),
        }
    }
    format!("{others}\n{PARSER_METHODS}\n{}\n}}\n", methods.trim_end())
}

/// `None` for a line that only hands the language on.
fn for_one_language(line: &str, marks: &Marks) -> Option<String> {
    let is_dropped = [
        "language,",
        "language: L,",
        "language: impl Language,",
        "language: impl Language + Send + 'static,",
    ];
    if !["L", "language", ".holds(", ", _>", "marks.as_mut"].iter().any(|part| line.contains(part)) {
        return Some(line.to_owned());
    } else if is_dropped.contains(&line.trim().trim_start_matches("pub(crate) ")) {
        return None;
    }
    let own = [("L::Marks", marks.of.as_str()), ("language.marks()", marks.zeros.as_str())];
    Some(ONE_LANGUAGE.iter().chain(&own).fold(line.to_owned(), |line, (from, to)| line.replace(from, to)))
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Comments go, but for those on the API: the rest can be read in `runtime`.
fn kept_lines(file: &str, features: &Features, visibility: &str) -> Vec<String> {
    let mut lines = file.lines().skip_while(|line| *line != "use super::*;").skip(1).peekable();
    let (mut kept, mut docs, mut attributes, mut is_wanted) =
        (Vec::<String>::new(), Vec::new(), Vec::new(), true);
    let mut open_function = None;
    while let Some(line) = lines.next() {
        let (margin, code) = line.split_at(indentation(line));
        if code.starts_with("///") {
            docs.push(line.to_owned());
        } else if let Some(condition) =
            code.strip_prefix("#[cfg(").and_then(|rest| holds(rest.strip_suffix(")]")?, features))
        {
            is_wanted &= condition;
        } else if code.starts_with("#[") {
            attributes.extend(attribute(code, features).map(|attribute| format!("{margin}{attribute}")));
        } else if code.starts_with("//")
            || (code.is_empty() && kept.last().is_some_and(|last| last.is_empty() || last.ends_with('{')))
        {
        } else if !std::mem::replace(&mut is_wanted, true) {
            let goes_on = |next: &&str| {
                let closes = next.trim_start().starts_with(['}', ')', ']', '{']) || next.trim() == "where";
                next.is_empty()
                    || indentation(next) > margin.len()
                    || (indentation(next) == margin.len() && closes)
            };
            while lines.next_if(goes_on).is_some() {}
            (docs, attributes) = Default::default();
        } else {
            if code == "}" && kept.last().is_some_and(String::is_empty) {
                kept.pop();
            }
            // An assignment stands in a block only to take an attribute.
            if let ([.., before, opening, only], "}") = (&mut kept[..], code)
                && opening.trim() == "{"
                && (before.is_empty() || before.ends_with([';', '{', '}']))
                && only.ends_with(';')
            {
                *opening = format!("{margin}{}", only.trim_start());
                kept.pop();
                continue;
            }
            // So does a function's value in a `return`.
            if let (Some(last), "}") = (kept.last_mut().filter(|_| open_function == Some(margin.len())), code)
                && let Some(value) =
                    last.trim_start().strip_prefix("return ").and_then(|rest| rest.strip_suffix(';'))
            {
                *last = format!("{margin}    {value}");
            }
            open_function = if code.contains("fn ") { Some(margin.len()) } else { open_function };
            let is_empty_impl =
                |last: &String| last.starts_with("impl") && last.ends_with('{') && !last.contains(" for ");
            if line == "}" && kept.pop_if(|last| is_empty_impl(last)).is_some() {
                continue;
            }
            let is_api = code.starts_with("pub ")
                || kept
                    .iter()
                    .rfind(|line| line.starts_with(|first: char| first.is_alphabetic()))
                    .is_some_and(|item| item.starts_with("pub enum") && !margin.is_empty());
            kept.extend(docs.drain(..).filter(|_| is_api));
            if SMALL_LEAVES.iter().any(|leaf| code.contains(leaf)) {
                attributes
                    .iter_mut()
                    .for_each(|each| *each = each.replace(INLINE_ALWAYS, "#[inline(always)]"));
            }
            kept.append(&mut attributes);
            kept.push(line.replace("pub(super) ", "").replace("pub(crate) ", visibility));
        }
    }
    kept
}

/// `None` if it is left out.
fn attribute(code: &str, features: &Features) -> Option<String> {
    let conditional =
        code.strip_prefix("#[cfg_attr(").and_then(|rest| rest.strip_suffix(")]")?.rsplit_once(", "));
    let plain = match conditional.and_then(|(condition, inner)| Some((holds(condition, features)?, inner))) {
        Some((holds, inner)) => holds.then(|| format!("#[{inner}]"))?,
        None => code.to_owned(),
    };
    Some(if plain == "#[inline(always)]" { INLINE_ALWAYS.to_owned() } else { plain })
}

/// `None` for a condition that is not about features.
fn holds(condition: &str, features: &Features) -> Option<bool> {
    if let Some(inner) = condition.strip_prefix("not(") {
        return holds(inner.strip_suffix(')')?, features).map(|holds| !holds);
    } else if let Some(all) = condition.strip_prefix("all(") {
        return all
            .strip_suffix(')')?
            .split(", ")
            .try_fold(true, |so_far, one| Some(holds(one, features)? && so_far));
    }
    let name = condition.strip_prefix("no_")?;
    Feature::ALL.iter().find(|feature| feature.name() == name).map(|&feature| !features.has(feature))
}

#[cfg(test)]
#[test]
fn every_condition_names_a_feature() {
    let all = Features::default();
    Feature::ALL
        .iter()
        .filter(|&&feature| feature != Feature::Interpreter)
        .for_each(|&feature| all.need(feature));
    let marks = Marks { of: "[usize; 1]".to_owned(), zeros: "[0]".to_owned() };
    for features in [all, Features::default()] {
        let code = code(&features, Library::Std, "", &marks);
        let is_generic = |word: &str| ["L", "language", "Language"].contains(&word);
        assert_eq!(
            code.lines().find(|line| line.split(|letter: char| !letter.is_alphanumeric()).any(is_generic)),
            None
        );
        assert_eq!(code.lines().find(|line| line.contains("cfg") && line.contains("no_")), None);
        syn::parse_file(&code).unwrap();
    }
}
