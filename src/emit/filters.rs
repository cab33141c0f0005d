//! A spec's own filters. Each that is used is a whole translator, in a module within the support code.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::error::Error;
use std::rc::Rc;

use super::context::Context;
use super::names::{Namer, snake};
use super::options::{Options, Product};
use super::print::Item;
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::FilterId;
use crate::translator::Translator;

pub struct Filters {
    /// Each with the name of its module.
    all: IdVec<FilterId, (String, Rc<Translator>)>,
    used: RefCell<BTreeSet<FilterId>>,
}

impl Filters {
    pub fn of(translator: &Translator) -> Self {
        let mut namer = Namer::default();
        let named = translator.grammar.filters.iter().zip(translator.filters.iter()).map(|(filter, own)| {
            let stem = snake(&filter.name).replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
            let stem = stem.split('_').filter(|word| !word.is_empty()).into_list().join("_");
            (namer.fresh(format!("filter_{stem}").trim_end_matches('_')), Rc::clone(own))
        });
        Filters { all: named.collect(), used: RefCell::default() }
    }

    /// The name of its constant.
    pub fn constant(&self, filter: FilterId) -> String {
        self.used.borrow_mut().insert(filter);
        self.all[filter].0.to_uppercase()
    }
}

pub fn items(context: &Context) -> Result<Vec<Item>, Box<dyn Error>> {
    let mut items = Vec::new();
    for filter in context.filters.used.take() {
        let ((module, translator), visibility) = (&context.filters.all[filter], context.scope.visibility());
        let options = Options { product: Product::Filter, ..context.options };
        let file = super::assemble(&Context::new(translator, context.source, options))?;
        items.push(Item::Code(format!(
            "{visibility}const {}: OwnFilter = OwnFilter({:?}, &|text| {module}::translate(text).map_err(|error| format!(\"{{error}}\")));",
            module.to_uppercase(),
            context.grammar.filters[filter].name
        )));
        let head = format!("#[allow(dead_code)]\nmod {module}");
        items.push(Item::Block(head, vec![Item::Lines(file)], ""));
    }
    Ok(items)
}
