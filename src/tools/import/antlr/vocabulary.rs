//! The tokens as parser rules see them, and the names that they get in the spec.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::super::draft::{Change, Item, Matcher, Namer, Statement};
use super::declarations::Declaration;
use super::lexer::{Fate, LexerRule};
use super::sources::Margin;
use crate::read::grammar::Times;

/// What a declaration is in the spec.
#[derive(Clone, PartialEq)]
pub enum Role {
    Token(String),
    Skip(Option<String>),
}

pub struct Vocabulary {
    /// One for each declaration.
    pub roles: Vec<Role>,
    /// By ANTLR's names, in its order.
    visible: Vec<String>,
    implicit: Vec<String>,
    /// For each literal that is all of a lexer rule, that rule.
    aliases: HashMap<String, String>,
    /// The tokens that the spec lets a rule write as a literal.
    quotable: HashMap<String, String>,
    /// Rules that read what `more` has kept, and then a token.
    pub gatherers: Vec<Statement>,
    skip_names: HashSet<String>,
    /// For each name that no input gives, the token that stands for it.
    unmatchable: Vec<(String, String)>,
}

impl Vocabulary {
    pub fn new(
        rules: &mut [LexerRule],
        declarations: &[Declaration],
        aliases: HashMap<String, String>,
        implicit: Vec<String>,
        namer: &mut Namer,
        margin: &mut Margin,
    ) -> Self {
        let mut seen = HashSet::new();
        let visible = declarations.iter().filter_map(|each| match &each.effect.fate {
            Fate::Token(name) => seen.insert(name.clone()).then(|| name.clone()),
            _ => None,
        });
        let visible: Vec<String> = visible.collect();
        let mut renamed: HashMap<String, String> = HashMap::new();
        let role = |each: &Declaration| match &each.effect.fate {
            Fate::Token(name) => Role::Token(name.clone()),
            Fate::Hidden(name) if seen.contains(name) => {
                let hidden =
                    renamed.entry(name.clone()).or_insert_with(|| namer.fresh(&format!("{name}_HIDDEN")));
                Role::Skip(Some(hidden.clone()))
            }
            Fate::Hidden(name) => Role::Skip(Some(name.clone())),
            Fate::Skipped | Fate::More => Role::Skip(None),
        };
        let roles: Vec<Role> = declarations.iter().map(role).collect();
        let skip_names = roles
            .iter()
            .filter_map(|role| if let Role::Skip(name) = role { name.clone() } else { None })
            .collect();
        let (quotable, gatherers, unmatchable) = Default::default();
        let mut vocabulary =
            Vocabulary { roles, visible, implicit, aliases, quotable, gatherers, skip_names, unmatchable };
        vocabulary.gather_fronts(rules, declarations, namer, margin);
        vocabulary.find_quotable(rules, declarations);
        vocabulary
    }

    /// What `more` keeps becomes a token of its own, and a token that can follow it becomes a rule.
    fn gather_fronts(
        &mut self,
        rules: &mut [LexerRule],
        declarations: &[Declaration],
        namer: &mut Namer,
        margin: &mut Margin,
    ) {
        let mut fronts_of: HashMap<&str, Vec<String>> = HashMap::new();
        let mut names = HashMap::new();
        for (at, front) in declarations.iter().enumerate().filter(|(_, each)| each.effect.fate == Fate::More)
        {
            let ends = ends_after(front, rules, declarations);
            let tokens =
                ends.iter().filter_map(|end| if let Fate::Token(name) = end { Some(&**name) } else { None });
            let tokens: Vec<&str> = tokens.collect();
            let rule = &mut rules[front.rule];
            if tokens.len() < ends.len() {
                if !tokens.is_empty() {
                    rule.warn(
                        margin,
                        "`more` is left out",
                        "this text is skipped, and is no part of the next token",
                    );
                }
                continue;
            }
            let is_taken =
                self.visible.iter().any(|name| name == rule.name()) || self.skip_names.contains(rule.name());
            let new = || if is_taken { namer.fresh(rule.name()) } else { rule.name().to_owned() };
            let name: &String = names.entry(front.rule).or_insert_with(new);
            self.roles[at] = Role::Token(name.clone());
            tokens.into_iter().for_each(|token| fronts_of.entry(token).or_default().push(name.clone()));
        }
        for name in &self.visible {
            let Some(fronts) = fronts_of.remove(&**name) else { continue };
            let end = namer.fresh(&format!("{name}_END"));
            self.roles
                .iter_mut()
                .filter(|role| **role == Role::Token(name.clone()))
                .for_each(|role| *role = Role::Token(end.clone()));
            let fronts =
                BTreeSet::from_iter(fronts).into_iter().map(|front| vec![Item::Name(front)]).collect();
            let rule =
                Statement::rule(name, vec![vec![Item::choice(fronts).repeated(Times::Any), Item::Name(end)]]);
            self.gatherers.push(rule.remarked("one token in ANTLR, joined by `more`"));
        }
    }

    fn find_quotable(&mut self, rules: &[LexerRule], declarations: &[Declaration]) {
        let mut texts: HashMap<&str, HashSet<Option<&str>>> = HashMap::new();
        let mut tokens: HashMap<String, HashSet<&str>> = HashMap::new();
        let ignores_case = rules.iter().any(|rule| rule.ignores_case);
        let key = |text: &str| if ignores_case { text.to_lowercase() } else { text.to_owned() };
        for (declaration, role) in declarations.iter().zip(&self.roles) {
            let Role::Token(name) = role else { continue };
            let text =
                if let Some(Matcher::Literal(text)) = &declaration.matcher { Some(&**text) } else { None };
            texts.entry(name).or_default().insert(text);
            if let Some(text) = text {
                tokens.entry(key(text)).or_default().insert(name);
            }
        }
        for (name, texts) in texts {
            if let [Some(text)] = Vec::from_iter(texts)[..]
                && tokens[&key(text)].len() == 1
            {
                self.quotable.insert(name.to_owned(), text.to_owned());
            }
        }
    }

    /// ANTLR's name for the token with this text. An implicit token has none.
    pub fn alias(&self, text: &str) -> Option<&str> {
        self.aliases.get(text).map(String::as_str)
    }

    pub fn literal(&mut self, text: &str, namer: &mut Namer) -> Item {
        match self.aliases.get(text).cloned() {
            Some(name) if self.quotable.get(&name).is_none_or(|quoted| quoted != text) => {
                self.named(&name, namer)
            }
            _ => Item::Literal(text.to_owned()),
        }
    }

    pub fn named(&mut self, name: &str, namer: &mut Namer) -> Item {
        if name == "EOF" || self.is_visible(name) {
            return Item::Name(name.to_owned());
        }
        if let Some((_, token)) = self.unmatchable.iter().find(|known| known.0 == name) {
            return Item::Name(token.clone());
        }
        let is_taken = self.skip_names.contains(name) || self.roles.contains(&Role::Token(name.to_owned()));
        let token = if is_taken { namer.fresh(&format!("{name}_UNSEEN")) } else { name.to_owned() };
        self.unmatchable.push((name.to_owned(), token.clone()));
        Item::Name(token)
    }

    fn is_visible(&self, name: &str) -> bool {
        self.visible.iter().any(|visible| visible == name)
    }

    /// Every token that the parser can meet.
    pub fn all(&self) -> impl Iterator<Item = Item> {
        let implicit = self.implicit.iter().cloned().map(Item::Literal);
        implicit.chain(self.visible.iter().cloned().map(Item::Name))
    }

    pub fn unmatchable_tokens(&self) -> Vec<Statement> {
        let token = |(name, token): &(String, String)| {
            Statement::unmatchable_token(token)
                .remarked(&format!("the lexer never hands {name} to the parser"))
        };
        self.unmatchable.iter().map(token).collect()
    }
}

/// What can end a token that `front` begins.
fn ends_after<'a>(
    front: &Declaration,
    rules: &[LexerRule],
    declarations: &'a [Declaration],
) -> Vec<&'a Fate> {
    let mut ends = Vec::new();
    let (mut seen, mut pending) = (HashSet::new(), vec![front]);
    while let Some(front) = pending.pop() {
        // After a pop it may be any mode.
        let mode = match front.effect.changes.last() {
            Some(Change::Push(mode) | Change::Switch(mode)) => Some(mode),
            Some(Change::Pop) => None,
            None => Some(&rules[front.rule].mode),
        };
        if !seen.insert(mode) {
            continue;
        }
        for next in declarations.iter().filter(|next| mode.is_none_or(|mode| *mode == rules[next.rule].mode))
        {
            if next.effect.fate == Fate::More { pending.push(next) } else { ends.push(&next.effect.fate) }
        }
    }
    ends
}
