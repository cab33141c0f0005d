//! ANTLR 4. The spec takes the same tokens, reads the same inputs, and has a node for each of ANTLR's.

mod declarations;
mod definitions;
mod escapes;
mod generated;
mod lexer;
mod matching;
mod operators;
mod properties;
mod recursion;
mod rules;
mod sources;
mod syntax;
mod tokens;
mod vocabulary;

use std::collections::{HashMap, HashSet};

use super::draft::{Draft, Namer, Statement, StatementKind};
use super::files::{Files, Stop};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::read::grammar::Times;
use lexer::{DEFAULT_MODE, LexerRule};
use matching::LARGEST_PATTERN;
use recursion::{Unfolded, Written};
use rules::Rules;
use sources::{Margin, Placed, Sources};
use syntax::{Atom, Element, GrammarKind, setting};
use tokens::Tokens;
use vocabulary::{Role, Vocabulary};

pub fn read(files: &mut Files, start: Option<&str>) -> Result<Draft, Stop> {
    let margin = &mut Margin { files, comments: HashMap::new() };
    let sources = Sources::find(margin, start)?;
    let all = sources.rules(margin.files);
    let mut namer = namer(&all);
    let (lexical, syntactic): (Vec<Placed>, Vec<Placed>) =
        all.iter().partition(|placed| placed.rule.is_lexical());
    let ignores_case = lexical.first().map_or(&sources.units[0], |first| first.unit).ignores_case;

    let mut lexer = lexer::read(&lexical, margin);
    let unfolded = unfold(&lexer, &mut namer, margin)?;
    let aliases = aliases(&lexical);
    let implicit = implicit_literals(&syntactic, &aliases, &sources, margin);
    let declarations = declarations::declare(&mut lexer, &unfolded, &implicit, ignores_case, margin);
    let mut vocabulary = Vocabulary::new(&mut lexer, &declarations, aliases, implicit, &mut namer, margin);

    let mut heads = heads(&sources, margin);
    let start = start_rule(&syntactic, start)?.unwrap_or_else(|| namer.fresh("tokens"));
    let mut writer = Rules::new(&syntactic, &mut vocabulary, &mut namer, margin);
    let mut draft = Draft(syntactic.iter().map(|&placed| writer.paragraph(placed)).collect());
    if syntactic.is_empty() {
        draft.0.push(vec![Statement::rule(
            &start,
            vec![vec![writer.complement(Vec::new()).repeated(Times::Any)]],
        )]);
    }
    draft.0.extend(writer.complements());
    draft.0.push(std::mem::take(&mut vocabulary.gatherers));
    let no_text = namer.fresh("NO_TEXT");
    let mut unmatchable = vocabulary.unmatchable_tokens();
    unmatchable.extend(draft.end_endless_rules(&no_text).then(|| Statement::unmatchable_token(&no_text)));

    let mut settings = Vec::from(["%lookahead any", "%tree"].map(Statement::setting));
    settings.push(StatementKind::Start(start.clone()).into());
    settings.extend(ignores_case.then(|| Statement::setting("%ignore_case")));
    let mut skips =
        declarations.iter().zip(&vocabulary.roles).filter(|(_, role)| matches!(role, Role::Skip(_)));
    let skips_nothing = !skips.any(|(skip, _)| lexer[skip.rule].mode == DEFAULT_MODE);
    settings.extend(skips_nothing.then(|| Statement::setting("%skip none")));
    let unused = if draft.has_unused_rules(&start) { "unused-rule " } else { "" };
    settings.push(Statement::setting(&format!("%allow {unused}unused-token shadowed-token")));

    let later_heads = heads.split_off(1);
    draft.0.splice(..0, heads.into_iter().chain([settings]));
    draft.0.extend(later_heads);
    draft.0.extend(
        Tokens { declarations: &declarations, roles: &vocabulary.roles, unfolded: &unfolded }
            .write(&mut lexer, margin),
    );
    draft.0.push(unmatchable);
    for unit in &sources.units {
        let end = unit.file.rules.last().map_or(0, |last| last.span.end);
        draft.0.push(vec![Statement::comments(margin.comments(unit.id).above(Span::new(end, usize::MAX)))]);
    }
    Ok(draft)
}

fn namer(all: &[Placed]) -> Namer {
    let mut names = Vec::new();
    for Placed { rule, .. } in all {
        names.push(&*rule.name.text);
        let commands = rule.alternatives.iter().flat_map(|alternative| &alternative.commands);
        names.extend(commands.filter_map(|command| Some(&*command.argument.as_ref()?.text)));
        rule.walk(&mut |atom| {
            if let Atom::Token(name) = atom {
                names.push(&name.text);
            }
        });
    }
    Namer::avoiding(names)
}

fn unfold(lexer: &[LexerRule], namer: &mut Namer, margin: &mut Margin) -> Result<Unfolded, Stop> {
    let written = lexer.iter().map(|rule| Written {
        name: rule.name(),
        pattern: rule.pattern(),
        ignores_case: rule.ignores_case,
    });
    let unfolded = recursion::unfold(&Vec::from_iter(written), namer);
    let definitions = &unfolded.definitions;
    match lexer
        .iter()
        .find(|rule| definitions.facts(&definitions.get(rule.name()).pattern).size > LARGEST_PATTERN)
    {
        None => Ok(unfolded),
        Some(rule) => {
            let error = Diagnostic::new(Code::Limit, format!("`{}` is too large to scan", rule.name()))
                .label(
                    rule.placed.rule.name.span,
                    format!("written out in full, it has more than {LARGEST_PATTERN} parts"),
                );
            Err(margin.files.refuse(rule.placed.unit.id, error))
        }
    }
}

/// For each literal that is all of a lexer rule, the first such rule.
fn aliases(lexical: &[Placed]) -> HashMap<String, String> {
    let alias = |Placed { rule, .. }: &Placed| {
        let [only] = &rule.alternatives[..] else { return None };
        let [Element { atom: Atom::Literal(written), repeat: None, .. }] = Vec::from_iter(only.readers())[..]
        else {
            return None;
        };
        Some((escapes::literal(written).ok()??, rule.name.text.clone())).filter(|_| !rule.is_fragment)
    };
    lexical.iter().rev().filter_map(alias).collect()
}

/// The literals of parser rules that no lexer rule is. Only a combined grammar may have any.
fn implicit_literals(
    syntactic: &[Placed],
    aliases: &HashMap<String, String>,
    sources: &Sources,
    margin: &mut Margin,
) -> Vec<String> {
    let (mut literals, mut seen) = (Vec::new(), HashSet::new());
    for Placed { unit, rule, .. } in syntactic {
        rule.walk(&mut |atom| {
            let Atom::Literal(written) = atom else { return };
            let Some(text) =
                escapes::literal(written).ok().flatten().filter(|text| !aliases.contains_key(text))
            else {
                return;
            };
            if sources.units[0].file.header.kind != GrammarKind::Combined {
                let error =
                    Diagnostic::new(Code::Undefined, format!("no lexer rule is just '{}'", written.inside));
                margin.files.report(unit.id, error.label(written.span, ""));
            }
            literals.extend(seen.insert(text.clone()).then_some(text));
        });
    }
    literals
}

/// For each file, the comments before its header and on the code outside its rules.
fn heads(sources: &Sources, margin: &mut Margin) -> Vec<Vec<Statement>> {
    let mut seen = HashSet::new();
    let head = |unit: &sources::Unit| {
        let mut comments = margin.comments(unit.id).above(Span::new(0, unit.file.header.span.end));
        // A licence stands in each file.
        comments
            .retain(|comment| comment.is_empty() || !comment.contains('\n') || seen.insert(comment.clone()));
        comments.extend(unit.file.code.iter().map(|&code| margin.leave_out(unit.id, code)));
        if let Some(class) = setting(&unit.file.options, "superClass") {
            let loss = format!("the class `{}` is left out", class.value);
            comments.push(margin.files.warn(
                unit.id,
                class.name.span,
                &loss,
                "it may change which tokens the parser sees",
            ));
        }
        vec![Statement::comments(comments)]
    };
    sources.units.iter().map(head).collect()
}

/// With none asked for it is the first rule, unless that is part of one that reads `EOF`.
fn start_rule(syntactic: &[Placed], asked: Option<&str>) -> Result<Option<String>, Stop> {
    let names = || syntactic.iter().map(|placed| &*placed.rule.name.text);
    if let Some(asked) = asked {
        let meant = crate::base::diagnostic::closest(asked, names())
            .map(|meant| format!("; did you mean `{meant}`?"));
        let unknown =
            || Stop::Trouble(format!("there is no parser rule `{asked}`{}", meant.unwrap_or_default()));
        return names().find(|&name| name == asked).map(|name| Some(name.to_owned())).ok_or_else(unknown);
    }
    let (mut used, mut whole) = (HashSet::new(), Vec::new());
    for Placed { rule, .. } in syntactic {
        rule.walk(&mut |atom| match atom {
            Atom::Rule(name, _) if name.text != rule.name.text => drop(used.insert(&*name.text)),
            Atom::Token(name) if name.text == "EOF" => whole.push(&*rule.name.text),
            _ => {}
        });
    }
    let outermost = whole.into_iter().find(|name| !used.contains(name));
    let first = names().next();
    Ok(first.filter(|first| !used.contains(first)).or(outermost).or(first).map(str::to_owned))
}
