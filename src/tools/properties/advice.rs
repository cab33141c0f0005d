//! A text that advice proposes can be read, and removes its report.

use super::harness::{Case, Failure, Verdict, check, ensure};
use super::specs::{Feature, Features};
use crate::base::diagnostic::{Code, Diagnostic, Edits, Source, Span};
use crate::translator::{compile, read};

/// Whether `new`, a report on the edited spec, says the same about the same places.
fn is_same(old: &Diagnostic, new: &Diagnostic, edits: &Edits) -> bool {
    let origin = |span: Span| edits.origin(span.start);
    let mut places = old.labels.iter().zip(&new.labels).take(2);
    old.message == new.message
        && places.all(|(old, new)| origin(new.span).is_none_or(|at| at == old.span.start))
}

fn is_shown(fix: &str, edits: &Edits, edited: &str, original: &str) -> bool {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let proposals = fix.split('`').collect::<Vec<_>>();
    let mut proposals = proposals.windows(2).step_by(2).filter(|pair| {
        ["write ", "add ", "change to ", "first: ", "such as "].iter().any(|verb| pair[0].ends_with(verb))
    });
    edits.apply(original) != original && proposals.all(|pair| squeezed(edited).contains(&squeezed(pair[1])))
}

pub fn each_fix_removes_its_report(case: &Case) -> Result<Verdict, Failure> {
    let mut verdict = Verdict::Vacuous;
    for engine in ["", "%engine lr;\n"] {
        let source = Source::new("random.rtf", format!("{engine}{}", case.spec));
        if read(&source).result.is_none() {
            continue;
        }
        for report in compile(&source).diagnostics {
            let is_analysis = [Code::Conflict, Code::TwoTranslations, Code::LeftRecursion, Code::LostInput];
            for help in report.help.iter().filter(|_| is_analysis.contains(&report.code)) {
                let is_fix = report.fixes.iter().any(|fix| fix.title == *help);
                ensure(is_fix || !help.contains('%'), "unchecked advice proposes no text", help)?;
            }
            for fix in &report.fixes {
                let edited = Source::new("edited.rtf", fix.edits.apply(&source.text));
                let detail = (engine, &fix.title);
                ensure(
                    is_shown(&fix.title, &fix.edits, &edited.text, &source.text),
                    "the edit is what is said",
                    detail,
                )?;
                ensure(read(&edited).result.is_some(), "the edited spec reads", detail)?;
                let left = compile(&edited).diagnostics;
                ensure(
                    !left.iter().any(|new| is_same(&report, new, &fix.edits)),
                    "the report is gone",
                    detail,
                )?;
                verdict = Verdict::Holds;
            }
        }
    }
    Ok(verdict)
}

/// The property chooses the engine, and tokens have no part in advice.
fn features() -> Features {
    Features::ALL.without(&[Feature::BottomUp, Feature::Delimited, Feature::Patterns, Feature::Filters])
}

#[test]
fn a_proposed_text_removes_its_report() {
    check(each_fix_removes_its_report, features(), 40, 15);
}

#[test]
fn so_it_does_among_preferences_and_levels() {
    check(each_fix_removes_its_report, features().with(Feature::Prefer).with(Feature::Precedence), 40, 15);
}
