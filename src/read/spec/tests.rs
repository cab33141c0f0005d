//! The reader against its own spec. Its messages are tested with the fixtures, in `grammar`.

use super::syntax::{DirectiveKind, ItemKind};
use super::{MOST_ERRORS, parse};
use crate::Generator;
use crate::base::diagnostic::{Code, Source};
use crate::translator::with_large_stack;

#[test]
fn regenerating_the_reader_with_itself_changes_nothing() {
    let generator = Generator::new().no_std(true);
    let generated = generator.generate("specs/rtf.rtf", include_str!("../../../specs/rtf.rtf")).unwrap();
    assert_eq!(generated.warnings(), "");
    assert!(generated.code() == include_str!("generated.rs"), "run `cargo xtask regen`");
}

#[test]
fn the_words_of_the_language_are_not_reserved() {
    let text = "%token extern = extern scan; %start none; none = mut mut mut:fails nested ;";
    let (spec, errors) = parse(&Source::new("a.rtf", text));
    assert!(errors.is_empty());
    assert!(matches!(&spec.directives[0].kind, DirectiveKind::Token { name, .. } if name.value == "extern"));
    let kinds: Vec<_> = spec.rules[0].alternatives[0].items.iter().map(|item| &item.kind).collect();
    assert!(matches!(
        kinds[..],
        [
            ItemKind::Name(_),
            ItemKind::Labelled { kind: super::syntax::LabelKind::Mutable, .. },
            ItemKind::Name(_)
        ]
    ));
}

/// Each unit begins a search to the end of the text. One search for each would take hours.
#[test]
fn a_flood_of_openers_or_stray_characters_ends() {
    for (unit, last) in [("{", Code::Syntax), ("# ", Code::Syntax), ("/* ", Code::Syntax), ("(", Code::Limit)]
    {
        let source = Source::new("a.rtf", format!("s = {}", unit.repeat(200_000)));
        let (_, errors) = with_large_stack(|| parse(&source)).unwrap();
        assert_eq!(errors.iter().map(|error| error.code).collect::<Vec<_>>(), [last], "{unit}");
    }
}

#[test]
fn each_faulty_definition_gets_one_report_up_to_the_bound() {
    let count = |lines| parse(&Source::new("a.rtf", "s = , ;\nt = 'a' ;\n".repeat(lines))).1.len();
    assert_eq!(count(MOST_ERRORS - 1), MOST_ERRORS - 1);
    assert_eq!(count(3 * MOST_ERRORS), MOST_ERRORS + 1);
}
