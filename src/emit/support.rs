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
    "runs": RunUntil RunOver SkipBlanks Passes ByteTable HashedKeywords FallBack,
    "keywords": HashedKeywords,
    "keyword_table": KeywordTable,
    "modes": Modes,
    "automaton": WideClass,
    "memo": Memo,
    "delimited": Delimited,
    "layout": Layout,
    "hold": Hold,
    "filter": Filter,
    "replay": Replay,
    "spacing": Separator,
    "values": Values Locals Certain Out Text,
    "tree": Tree,
    "builder": Tree,
    "machine": Machine,
    "offer": Predict,
    "chart": Predict,
    "first_reading": Predict,
    "predict": Predict,
    "walker": Walker,
    "chart_recovery": ChartRecovery,
    "recover": Recovery,
    "repair": Recovery,
    "reading": Stream WholeText,
    "stream": Stream,
    "ahead": Program,
    "program": Program,
};

/// It is a part of the API even where no function gives it.
const STREAM_ERROR: &str = include_str!("../runtime/stream_error.rs");

/// In a debug build, inlining would make the frames of rules huge.
const INLINE_ALWAYS: &str = "#[cfg_attr(not(debug_assertions), inline(always))]";

pub fn inline_always() -> &'static str {
    INLINE_ALWAYS
}

/// `visibility` stands for `pub(crate)`.
pub fn code(features: &Features, library: Library, visibility: &str) -> String {
    let needed =
        FILES.iter().filter(|(_, any)| any.is_empty() || any.iter().any(|&feature| features.has(feature)));
    let files = needed.map(|file| file.0).chain((library == Library::Std).then_some(STREAM_ERROR));
    files.map(|file| kept_lines(file, features, visibility).join("\n") + "\n").collect()
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Comments go, but for those on the API: the rest can be read in `runtime`.
fn kept_lines(file: &str, features: &Features, visibility: &str) -> Vec<String> {
    let mut lines = file.lines().skip_while(|line| *line != "use super::*;").skip(1).peekable();
    let (mut kept, mut docs, mut attributes, mut is_wanted) =
        (Vec::<String>::new(), Vec::new(), Vec::new(), true);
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
    Feature::ALL.iter().for_each(|&feature| all.need(feature));
    for features in [all, Features::default()] {
        let code = code(&features, Library::Std, "");
        assert_eq!(code.lines().find(|line| line.contains("cfg") && line.contains("no_")), None);
        syn::parse_file(&code).unwrap();
    }
}
