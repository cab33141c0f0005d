//! The targets for `rdtgen import`.

use super::{report, with_source};
use crate::base::diagnostic::{Code, Diagnostic, Source};
use crate::read::{grammar, spec};
use crate::tools::import::{Files, Format, Stop, import};

/// Imports an ANTLR grammar.
pub fn antlr(bytes: &[u8]) {
    with_import(Format::Antlr, bytes, assert_well_formed);
}

/// Imports a yacc grammar.
pub fn yacc(bytes: &[u8]) {
    with_import(Format::Yacc, bytes, assert_well_formed);
}

/// Imports a LALRPOP grammar.
pub fn lalrpop(bytes: &[u8]) {
    with_import(Format::Lalrpop, bytes, assert_well_formed);
}

/// Imports an ABNF grammar.
pub fn abnf(bytes: &[u8]) {
    with_import(Format::Abnf, bytes, assert_well_formed);
}

/// A table's spec must read with no report, but for the tokens that it declares only to refuse them.
pub fn pda(bytes: &[u8]) {
    with_import(Format::Pda, bytes, |spec| {
        assert_eq!(grammar::read(spec).1.iter().find(|report| report.code != Code::UnusedToken), None);
    });
}

/// A faulty grammar may give a faulty spec, but none that has a mistake of syntax.
fn assert_well_formed(spec: &Source) {
    let mistakes = spec::parse(spec).1;
    let is_limit = |mistake: &Diagnostic| mistake.code == Code::Limit;
    assert!(mistakes.iter().all(is_limit), "{mistakes:?} in\n{}", spec.text);
    report(spec, &grammar::read(spec).1);
}

fn with_import(format: Format, bytes: &[u8], check: fn(&Source)) {
    with_source(bytes, |source| {
        let mut files = Files::default();
        files.supply("fuzz", &source.text);
        let spec = import(format, &mut files, None);
        files.all().iter().for_each(|file| report(&file.source, &file.reports));
        match spec {
            Ok(spec) => check(&Source::new("fuzz.rtf", spec)),
            Err(Stop::Reported) => assert!(files.check().is_err(), "refused with no error"),
            Err(Stop::Trouble(_)) => {}
        }
    });
}
