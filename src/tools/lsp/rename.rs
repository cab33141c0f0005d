//! Gives a name another spelling wherever it stands, unless that would change what the spec means.

use std::collections::BTreeMap;
use std::sync::Arc;

use lsp_types::{PrepareRenameResponse, RenameParams, TextDocumentPositionParams, WorkspaceEdit};

use super::names::{Form, Mention, Names, Space, Target, is_rust_keyword};
use super::scopes::{Families, Scope, definitions};
use super::workspace::{File, Program, Workspace, workspace_edit};
use crate::base::diagnostic::{Code, Edit, Edits};
use crate::read::grammar::{self, DEFAULT_MODE};
use crate::read::spec::{bare_name, is_identifier, tree::Tree};

/// The error says why it cannot be done.
type Checked<T> = Result<T, String>;

pub fn prepare(
    workspace: &Workspace,
    params: TextDocumentPositionParams,
) -> Checked<Option<PrepareRenameResponse>> {
    let Some((file, offset)) = workspace.place(&params) else { return Ok(None) };
    let Some(mention) = file.names.at(offset) else { return Ok(None) };
    renamed_scopes(&Families::with(workspace, &file), &file, mention)?;
    Ok(Some(PrepareRenameResponse::Range(file.lines.range(mention.bare_span(&file.text)))))
}

pub fn rename(workspace: &Workspace, params: RenameParams) -> Checked<Option<WorkspaceEdit>> {
    let Some((file, offset)) = workspace.place(&params.text_document_position) else { return Ok(None) };
    let mention = file.names.at(offset).ok_or("there is no name here")?;
    let families = Families::with(workspace, &file);
    let scopes = renamed_scopes(&families, &file, mention)?;
    let new = params.new_name.trim();
    let new = if mention.target == Target::Shared(Space::Variable) {
        new.trim_start_matches('$')
    } else {
        bare_name(new)
    };
    if new != mention.name && is_taken(&families, &scopes, mention, new) {
        return Err(format!("the name `{new}` is taken"));
    }
    let (mut all, mut texts) = (Vec::new(), BTreeMap::new());
    for scope in &scopes {
        let file = &scope.file;
        let edits = scope.like(mention).map(|found| respell(file, found, new)).collect::<Checked<Edits>>()?;
        let text = edits.apply(&file.text);
        let tree = Tree::of(&text);
        if tree.faulty.len() > file.tree.faulty.len() || ties(&Names::of(&text, &tree)) != ties(&file.names) {
            return Err(format!("`{new}` would be taken for something else in {}", file.name()));
        }
        all.extend(edits.iter().map(|edit| (&**file, edit.clone())));
        texts.insert(&file.key, text);
    }
    let renamed = |file: &File| texts.get(&file.key).unwrap_or(&file.text).clone();
    for program in workspace.programs_and(&file).iter().filter(|program| program.has_part(&file)) {
        if is_defined_twice(program, renamed) && !is_defined_twice(program, |file| file.text.clone()) {
            return Err(format!("the name `{new}` is taken"));
        }
    }
    Ok(Some(workspace_edit(all)))
}

/// The reader knows of more clashes than the mentions show, such as those with built-in tokens.
fn is_defined_twice(program: &Program, text_of: impl Fn(&File) -> String) -> bool {
    let reports = program.load(text_of).map(|source| grammar::read(&source).1).unwrap_or_default();
    reports.iter().any(|report| report.code == Code::Duplicate)
}

fn renamed_scopes(families: &Families, file: &Arc<File>, mention: &Mention) -> Checked<Vec<Scope>> {
    let scopes = families.mentioning(file, mention);
    if definitions(&scopes, mention).is_empty() {
        return Err(format!("the spec does not define `{}`", mention.name));
    }
    Ok(scopes)
}

fn is_taken(families: &Families, scopes: &[Scope], mention: &Mention, new: &str) -> bool {
    let is_rival = |other: &Mention| match (mention.target, other.target) {
        _ if other.name != new => false,
        (Target::Local { owner, .. }, Target::Local { owner: other, .. }) => owner == other,
        (target, other) => target == other,
    };
    let mut seen = scopes.iter().flat_map(|scope| match mention.target.is_shared() {
        true => families.neighbours(scope.clone()),
        false => vec![scope.clone()],
    });
    let is_built_in = mention.target == Target::Shared(Space::Mode) && new == DEFAULT_MODE;
    is_built_in || seen.any(|scope| scope.mentions().any(is_rival))
}

/// A head keeps its angle brackets, or its lack of them, since they choose the rule's notation.
pub fn respell(file: &File, mention: &Mention, new: &str) -> Checked<Edit> {
    let (is_plain, is_angled) =
        (is_identifier(new) && !matches!(new, "ε" | "mut"), file.slice(mention.span).starts_with('<'));
    let text = match mention.form {
        _ if new.is_empty() || new.contains(['>', '\n', '\r']) => None,
        Form::Rust | Form::Shorthand if is_rust_keyword(new) => {
            return Err(format!("`{new}` is a keyword of Rust"));
        }
        Form::Shorthand if is_plain && new != mention.name => Some(format!("{}: {new}", mention.name)),
        _ if is_plain || is_angled => Some(new.to_owned()),
        Form::Spec if mention.definition.is_none() => Some(format!("<{new}>")),
        _ => None,
    };
    let text = text.ok_or_else(|| format!("`{new}` cannot be a name here"))?;
    Ok(Edit::replace(mention.bare_span(&file.text), text))
}

/// The mentions' targets in a form that does not move with the text: a local one by the number of its definition.
fn ties(names: &Names) -> Vec<Target> {
    let tie = |mention: &Mention| match mention.target {
        Target::Local { definition, .. } => {
            let definition = names.mentions.partition_point(|other| other.span.start < definition);
            Target::Local { definition, owner: 0 }
        }
        shared => shared,
    };
    names.mentions.iter().map(tie).collect()
}
