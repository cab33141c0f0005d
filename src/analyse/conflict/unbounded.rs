//! Offers `%lookahead any`, under which no choice of the top-down engine is an error.

use super::analysis::Analysis;
use super::directives::Directives;
use crate::base::diagnostic::{Code, Diagnostic, Edits};
use crate::base::order::Gather;
use crate::read::grammar::Engine;

/// It comes last among the cures, since it trades the guarantee of one reading for the order of the alternatives.
pub fn offer_any_lookahead(analysis: &Analysis, reports: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let directives = std::cell::LazyCell::new(|| Directives::of(analysis.source));
    let offer = |report: Diagnostic| {
        let is_cured =
            matches!(report.code, Code::Conflict | Code::LeftRecursion | Code::TwoTranslations | Code::Limit);
        if !(is_cured && report.is_error() && analysis.grammar.engine == Engine::Ll) {
            return report;
        }
        // The warning would say the same again.
        let and = if report.code == Code::TwoTranslations { " %allow ambiguous;" } else { "" };
        let (setting, or) = (directives.any_lookahead(and), if report.help.is_empty() { "" } else { "or " });
        let title =
            format!("{or}{}, to look as far as it takes and let the first reading win", setting.wording);
        report.fix(title, Edits::from_iter([setting.edit]))
    };
    reports.into_iter().map(offer).into_list()
}
