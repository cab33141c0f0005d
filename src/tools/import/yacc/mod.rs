//! yacc and bison. The spec has `%engine yacc`, and so reduces as they do.

mod generated;
mod rules;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;

use std::collections::HashSet;

use super::comments::{Comments, Notation};
use super::draft::{Draft, Item, Statement, StatementKind};
use super::files::{FileId, Files, Stop, syntax_error};
use super::layout;
use crate::analyse::ascent::{ByDefault, Ending};
use crate::analyse::conflict::joined_defaults;
use crate::base::diagnostic::{Code, Diagnostic, Source, Span, abridged};
use crate::base::id::Id;
use crate::translator::compile;
use rules::{Writer, Written};
use syntax::File;
use tokens::{Meaning, Tokens};

const NOTATION: Notation = Notation { line: "//", has_blocks: true };

pub fn read(files: &mut Files, start: Option<&str>) -> Result<Draft, Stop> {
    let [file] = files.ids()[..] else { return Err(Stop::Trouble("a yacc grammar is one file".to_owned())) };
    let (text, mut quoted) = (&files.get(file).source.text, Vec::new());
    let (grammar, mut comments) = match generated::parse(text, &mut quoted) {
        Ok(grammar) => (grammar, Comments::find(text, quoted, &NOTATION)),
        Err(error) => {
            return Err(files.refuse(file, syntax_error(error.span(), error.message(), error.expected())));
        }
    };
    let starts = starts(files, file, &grammar, start)?;
    let first = grammar.declarations.first().map(|first| first.span).into_iter();
    let first = first.chain(grammar.rules.first().map(|rule| rule.name.span)).min().unwrap_or_default();
    let mut head = comments.above(Span::new(0, first.start));
    for declaration in
        grammar.declarations.iter().filter(|each| each.keyword.text.replace('_', "-") == "%glr-parser")
    {
        let effect = "each conflict is settled by default; `%lookahead any;` in place of the engine follows all readings";
        head.push(files.warn(file, declaration.span, "the parser does not split", effect));
    }

    let mut tokens = Tokens::of(&grammar);
    let (mut draft, mut rules) = write((files, file), &grammar, &mut tokens, &mut comments, &starts)?;
    draft.0[0].insert(0, Statement::comments(head));
    let first_rule = draft.0.len() - rules.len() - 1;
    warn_of_defaults(files, file, &draft, &mut rules);
    draft.0[first_rule..].iter_mut().zip(&rules).for_each(|(paragraph, rule)| *paragraph = vec![rule.into()]);
    Ok(draft)
}

fn starts(files: &mut Files, file: FileId, grammar: &File, given: Option<&str>) -> Result<Vec<String>, Stop> {
    let is_rule = |name: &str| grammar.rules.iter().any(|rule| rule.name.text == name);
    let Some(first) = grammar.rules.first() else {
        return Err(files.refuse(file, Diagnostic::new(Code::Syntax, "this file has no rule")));
    };
    if let Some(name) = given {
        return is_rule(name)
            .then(|| vec![name.to_owned()])
            .ok_or(Stop::Trouble(format!("there is no rule `{name}`")));
    }
    let mut starts = Vec::new();
    let declared = grammar.declarations.iter().filter(|each| each.keyword.text == "%start");
    for word in declared.flat_map(|each| each.symbols()).map(syntax::Symbol::word) {
        if !is_rule(&word.text) {
            let error = Diagnostic::new(Code::Undefined, format!("the start `{}` has no rule", word.text));
            return Err(files.refuse(file, error.label(word.span, "")));
        }
        starts.extend((!starts.contains(&word.text)).then(|| word.text.clone()));
    }
    starts.extend(starts.is_empty().then(|| first.name.text.clone()));
    Ok(starts)
}

/// The draft ends with a paragraph for each of the rules, and one of comments.
fn write(
    (files, file): (&mut Files, FileId),
    grammar: &File,
    tokens: &mut Tokens,
    comments: &mut Comments,
    starts: &[String],
) -> Result<(Draft, Vec<Written>), Stop> {
    // The comments among the declarations are about C, but for those beside a level.
    let first_rule = grammar.rules[0].name.span.start;
    let declared =
        grammar.declarations.iter().map(|each| each.span.end).filter(|&end| end <= first_rule).max();
    let line_end = |at: usize| at + files.get(file).source.text[at..first_rule].find('\n').unwrap_or(0);
    let mut declarations = comments.split_off_before(declared.map_or(0, line_end));
    let mut writer = Writer::new((files, file), grammar, tokens, comments);
    let (rules, mut last_comments) = writer.rules(grammar);
    last_comments.extend(writer.comments.above(Span::new(0, usize::MAX)));
    std::mem::take(&mut writer.tokens.errors).into_iter().for_each(|error| writer.files.report(file, error));
    writer.files.check()?;
    for rule in grammar.rules.iter().filter(|rule| starts.contains(&rule.name.text)) {
        if !writer.productive.contains(&rule.name.text) {
            let error =
                Diagnostic::new(Code::Unproductive, format!("`{}` matches no valid input", rule.name.text));
            return Err(writer.files.refuse(file, error.label(rule.name.span, "")));
        }
    }

    let is_used = |token: &Meaning| writer.read.contains(token) || writer.named_by_prec.contains(token);
    let listed = |token: &Meaning| (is_used(token) && *token != Meaning::Error).then(|| writer.item(token));
    let levels = writer.tokens.level_statements(&mut declarations, listed);
    let text = |token| if let Item::Literal(text) = writer.item(token) { Some(text) } else { None };
    let literals: HashSet<String> = writer.read.iter().filter_map(text).collect();
    let is_read = |name: &str| writer.read.contains(&Meaning::Named(name.to_owned()));
    let mut named = writer.tokens.declarations(is_read, &literals);
    if !named.is_empty() {
        let advice = "// Each of these has its name as its text. Put the text or the pattern of your lexer in its place.";
        named.insert(0, Statement::comments(vec![advice.to_owned()]));
    }
    named.extend(
        writer
            .no_level
            .iter()
            .map(|name| Statement::unmatchable_token(name).remarked("for `%prec`: no level")),
    );

    let mut draft = Draft(vec![Vec::from(["%engine yacc", "%tree"].map(Statement::setting)), named, levels]);
    draft.0.extend(rules.iter().map(|rule| vec![rule.into()]));
    draft.0.push(vec![Statement::comments(last_comments)]);
    draft.0[0].extend(starts.iter().map(|start| Statement::from(StatementKind::Start(start.clone()))));
    let unused = draft.has_unused_rules(&starts[0]).then_some("unused-rule unused-token");
    let allowed = Vec::from_iter(
        unused.into_iter().chain(writer.no_level.as_ref().map(|_| "unused-token shadowed-token")),
    );
    let mut allowed = Vec::from_iter(allowed.iter().flat_map(|codes| codes.split(' ')));
    allowed.dedup();
    draft.0[0]
        .extend((!allowed.is_empty()).then(|| Statement::setting(&format!("%allow {}", allowed.join(" ")))));
    Ok((draft, rules))
}

/// Only the spec's item sets show them. The spec has the `rules` in their order, and no others.
fn warn_of_defaults(files: &mut Files, file: FileId, draft: &Draft, rules: &mut [Written]) {
    let Some(translator) = compile(&Source::new("import", layout::text(draft))).result else { return };
    for ByDefault { winner, loser, tokens } in joined_defaults(&translator.item_sets) {
        let provenance = |ending: Ending| rules[ending.rule.index()].provenances[ending.alternative];
        let names = Vec::from_iter(tokens.iter().map(|token| &*translator.grammar.tokens[token].description));
        let (next, lost) = (abridged(&names.join(", ")), provenance(loser));
        let kind = if winner.is_some() { "reduce/reduce" } else { "shift/reduce" };
        let message = format!("a {kind} conflict is settled by default before {next}");
        let mut comment = format!("// Import: {message}, against this alternative.");
        let warning =
            Diagnostic::new(Code::SettledByDefault, message).label(lost.place, "this is not reduced there");
        match winner.map(provenance) {
            Some(won) if won.number > lost.number => {
                let loss = format!("before {next}, yacc reduces this alternative, and the spec another");
                comment = files.warn(
                    file,
                    lost.place,
                    &loss,
                    "a spec has a rule's alternatives in one place; reorder its rules",
                );
            }
            Some(won) => files.report(file, warning.label(won.place, "this stands first, and is")),
            None => files.report(file, warning),
        }
        rules[loser.rule.index()].rule.alternatives[loser.alternative].notes.above.push(comment);
    }
}
