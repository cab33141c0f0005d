//! `parse_tree` is lossless, agrees with `validate`, and gives the same tree under both engines.

use super::harness::{Case, Failure, Verdict, check, ensure};
use super::specs::{Feature, Features};
use crate::tools::interpret::{Interpreter, Tree};

fn is_tiled(tree: &Tree) -> bool {
    tree.root().descendants().filter(|node| node.children().len() > 0).all(|node| {
        let mut spans = node.children().map(|child| child.span());
        spans.try_fold(node.span().start, |at, span| (span.start == at && at <= span.end).then_some(span.end))
            == Some(node.span().end)
    })
}

pub fn trees_are_sound(case: &Case) -> Result<Verdict, Failure> {
    let translators = case.translators();
    let interpreters: Vec<Interpreter> = translators.iter().map(Interpreter::new).collect();
    if translators.first().is_none_or(|translator| translator.grammar.tree.is_none()) {
        return Ok(Verdict::Vacuous);
    }
    // The engines may read a conflict that these settle in different ways.
    let is_settled = case.spec.contains("%prefer") || case.spec.contains("%soft");
    for input in &case.inputs {
        let mut valid = Vec::new();
        for (interpreter, translator) in interpreters.iter().zip(&translators) {
            let ((tree, errors), refusal) =
                (interpreter.parse_tree(input), interpreter.validate(input).err());
            let shown = (translator.grammar.engine, &tree, &errors);
            ensure(tree.text() == input, "the tree's text is the input", shown)?;
            ensure(is_tiled(&tree), "children tile their parent", shown)?;
            ensure(errors.first() == refusal.as_ref(), "the first error is validate's", (shown, &refusal))?;
            ensure(
                errors.is_sorted_by(|one, next| one.span().start < next.span().start),
                "errors advance",
                shown,
            )?;
            valid.extend((errors.is_empty() && !is_settled).then(|| tree.to_string()));
        }
        ensure(valid.windows(2).all(|pair| pair[0] == pair[1]), "both engines give the same tree", &valid)?;
    }
    Ok(Verdict::Holds)
}

#[test]
fn trees_are_lossless_and_the_same_under_both_engines() {
    check(trees_are_sound, Features::ALL.with(Feature::Tree), 150, 40);
}
