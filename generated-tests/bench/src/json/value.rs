//! One description of a JSON value, whichever parser built it.

use std::fmt::Write;

use serde_json::Value;

use crate::generated::json_value::{self, Value as Borrowed};

pub fn by_rdtgen(text: &str, out: &mut String) -> bool {
    json_value::parse(text).is_ok_and(|value| describe(owned(value), out))
}

pub fn by_serde(text: &str, out: &mut String) -> bool {
    serde_json::from_str(text).is_ok_and(|value| describe(value, out))
}

fn owned(value: Borrowed<'_>) -> Value {
    match value {
        Borrowed::Null => Value::Null,
        Borrowed::Bool(truth) => truth.into(),
        Borrowed::Number(number) => number.into(),
        Borrowed::String(text) => text.into(),
        Borrowed::Array(values) => values.into_iter().map(owned).collect(),
        Borrowed::Object(members) => members.into_iter().map(|(name, value)| (name, owned(value))).collect(),
    }
}

fn describe(mut value: Value, out: &mut String) -> bool {
    round(&mut value);
    write!(out, "{value}").is_ok()
}

/// serde_json keeps integers apart, and by default may get the last bits of a float wrong.
fn round(value: &mut Value) {
    match value {
        Value::Number(number) => *value = number.as_f64().map(|number| number as f32).into(),
        Value::Array(values) => values.iter_mut().for_each(round),
        Value::Object(members) => members.values_mut().for_each(round),
        _ => {}
    }
}
