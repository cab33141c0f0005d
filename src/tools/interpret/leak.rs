//! A generated file has its tables as constants, so they are `'static`. Here they are leaked: a process makes them
//! once for each spec that it runs.

pub fn leak<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}

pub fn leak_one<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub fn leak_text(text: &str) -> &'static str {
    text.to_owned().leak()
}
