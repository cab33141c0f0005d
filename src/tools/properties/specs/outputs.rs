//! Gives a grammar its outputs, echoes, labels and templates.

use super::features::{Feature, Features};
use super::random::Random;
use super::syntax::{Alternative, Item, Times};

const TEXTS: [&str; 8] = ["x", "y", "z", "xy", "1", "<É>", r"\n", "a"];
const FILTERS: [(&str, &str); 8] = [
    ("upper", ""),
    ("lower", ""),
    ("trim", ""),
    ("json", ""),
    ("xml", ""),
    ("strip", ", 1, 1"),
    ("replace", r#", "x", "yx""#),
    ("indent", r#", "-""#),
];

/// Only beside [`Feature::Ordered`], so that the other specs keep their seeds.
const MORE_FILTERS: [&str; 7] = ["snake", "camel", "pascal", "kebab", "unjson", "unxml", "own"];
const VARIABLES: [&str; 2] = ["$a", "$b"];
const COLLECTIONS: [&str; 2] = ["c", "d"];

/// What a spec with the features that depend on order begins with. Its first rule hands down every name.
pub(super) const ORDERED_HEAD: &str = "%allow unused-collection;
%filter own { %skip none; %token C = /(?s)./; all = [{] ('x' %fresh | @C)* [}] ; }
top = $a:[A] $b:() r0 rest:(=> collected(c) collected(d)) ;
";

/// Whether an output may stand here.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Heard,
    /// Under a template, and with no label.
    Lost,
}

struct Writer<'r> {
    features: Features,
    random: &'r mut Random,
    /// How often an output stands between two items.
    density: usize,
    labels: usize,
    /// For each template around, the labels that it can see.
    visible: Vec<Vec<String>>,
    /// The labels directly before the earlier items of the alternatives around.
    earlier: Vec<String>,
}

pub(super) fn add(rules: &mut [Vec<Alternative>], features: Features, random: &mut Random) {
    let density = random.pick(&[10, 30, 50]);
    let mut writer =
        Writer { features, random, density, labels: 0, visible: Vec::new(), earlier: Vec::new() };
    for alternative in rules.iter_mut().flatten() {
        writer.labels = 0;
        writer.alternative(alternative, Place::Heard);
    }
}

impl Writer<'_> {
    fn uses(&mut self, feature: Feature, percent: usize) -> bool {
        self.features.has(feature) && self.random.chance(percent)
    }

    fn text(&mut self) -> String {
        // Only long pieces are linked rather than copied.
        if self.random.chance(2) { "long".repeat(33) } else { self.random.pick(&TEXTS).to_owned() }
    }

    fn alternative(&mut self, alternative: &mut Alternative, mut place: Place) {
        let templated = place == Place::Heard && self.uses(Feature::Templates, self.density);
        if templated {
            self.visible.push(Vec::new());
            place = Place::Lost;
        }
        let (outer, mut variables) = (self.earlier.len(), VARIABLES.to_vec());
        for item in std::mem::take(&mut alternative.items).into_iter().map(Some).chain([None]) {
            if place == Place::Heard && self.uses(Feature::Outputs, self.density) {
                alternative.items.push(Item::Output(self.text()));
            }
            if (place == Place::Heard || templated) && self.uses(Feature::Ordered, 10) {
                let label = self.label();
                self.visible.last_mut().into_iter().for_each(|visible| visible.push(label.clone()));
                alternative.items.push(Item::Label(label, Box::new(Item::Fresh)));
            }
            let item = item.map(|item| self.item(item, place));
            alternative.items.extend(item.map(|item| self.shared(item, &mut variables)));
        }
        self.earlier.truncate(outer);
        if templated {
            let labels = self.visible.pop().unwrap_or_default();
            alternative.template = Some(self.template(&labels));
        }
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("l{}", self.labels)
    }

    /// Lets later items see one of an alternative's own. `variables` are those that it has not yet handed down.
    fn shared(&mut self, mut item: Item, variables: &mut Vec<&str>) -> Item {
        if !self.features.has(Feature::Ordered) {
            return item;
        }
        if !matches!(item, Item::Label(..)) && self.uses(Feature::Comparisons, 12) {
            let label = match self.earlier.is_empty() || self.random.chance(25) {
                true => self.random.pick(&VARIABLES).to_owned(),
                false => self.random.pick(&self.earlier),
            };
            item = Item::Equal(Box::new(item), label);
        }
        if let Some(variable) = variables.pop_if(|_| self.random.chance(20)) {
            item = Item::Label(variable.to_owned(), Box::new(item));
        }
        if self.random.chance(35) {
            let label = self.label();
            self.earlier.push(label.clone());
            item = Item::Label(label, Box::new(item));
        }
        item
    }

    /// Adds the parts that come from outside the alternative, and sends some elsewhere.
    fn order(&mut self, parts: &mut Vec<String>) {
        while self.uses(Feature::Ordered, 60) {
            let (at, collection) = (self.random.below(parts.len()), self.random.pick(&COLLECTIONS));
            match self.random.below(6) {
                0 => parts[at] = format!("into({collection}, {} )", parts[at]),
                1 => parts[at] = format!("{}( {} )", self.random.pick(&MORE_FILTERS), parts[at]),
                2 => parts.insert(at, format!("collected({collection})")),
                3 | 4 if !self.earlier.is_empty() => parts.insert(at, self.random.pick(&self.earlier)),
                _ => parts.insert(at + 1, self.random.pick(&VARIABLES).to_owned()),
            }
        }
    }

    fn item(&mut self, mut item: Item, mut place: Place) -> Item {
        let labelled =
            !self.visible.is_empty() && self.random.chance(if place == Place::Lost { 65 } else { 25 });
        if labelled {
            place = if self.random.chance(50) { Place::Heard } else { Place::Lost };
        }
        match &mut item {
            Item::Group(alternatives) => {
                alternatives.iter_mut().for_each(|each| self.alternative(each, place))
            }
            Item::Repeat(inner, times) => {
                **inner = self.item((**inner).clone(), place);
                if let Times::AtLeast(_, Some(separator)) = times {
                    **separator = self.item((**separator).clone(), place);
                }
            }
            _ => {}
        }
        let percent = if matches!(item, Item::Token(_)) { self.density } else { 8 };
        if place == Place::Heard && self.uses(Feature::Echoes, percent) {
            item = Item::Echo(Box::new(item));
        }
        let Some(visible) = self.visible.last_mut().filter(|_| labelled) else { return item };
        self.labels += 1;
        let label = format!("l{}", self.labels);
        visible.push(label.clone());
        Item::Label(label, Box::new(item))
    }

    fn template(&mut self, labels: &[String]) -> String {
        let mut parts: Vec<String> = labels.iter().filter(|_| self.random.chance(85)).cloned().collect();
        if parts.len() > 1 && self.random.chance(60) {
            let (one, other) = (self.random.below(parts.len()), self.random.below(parts.len()));
            parts.swap(one, other);
        }
        if !labels.is_empty() && self.random.chance(15) {
            parts.push(self.random.pick(labels));
        }
        for _ in 0..self.random.below(3).max(usize::from(parts.is_empty())) {
            let text = format!("[{}]", self.text());
            parts.insert(self.random.below(parts.len() + 1), text);
        }
        self.order(&mut parts);
        while self.uses(Feature::Filters, 25) {
            let start = self.random.below(parts.len());
            let end = start + 1 + self.random.below(parts.len() - start);
            let (name, arguments) = self.random.pick(&FILTERS);
            let filtered = format!("{name}( {} {arguments})", parts[start..end].join(" "));
            parts.splice(start..end, [filtered]);
        }
        parts.join(" ")
    }
}
