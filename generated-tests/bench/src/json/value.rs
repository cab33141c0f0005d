//! One description of a JSON value, whichever parser built it.

use std::fmt::Write;

use serde_json::Value;

/// The function that makes a `Value` of an enum like that of `specs/json-value.rtf`.
macro_rules! owned {
    ($module:ident::Value) => {{
        fn owned(value: $module::Value<'_>) -> serde_json::Value {
            match value {
                $module::Value::Null => serde_json::Value::Null,
                $module::Value::Bool(truth) => truth.into(),
                $module::Value::Number(number) => number.into(),
                $module::Value::String(text) => text.into(),
                $module::Value::Array(values) => values.into_iter().map(owned).collect(),
                $module::Value::Object(members) => {
                    members.into_iter().map(|(name, value)| (name, owned(value))).collect()
                }
            }
        }
        owned
    }};
}
pub(super) use owned;

pub fn describe(value: Option<Value>, out: &mut String) -> bool {
    value.is_some_and(|mut value| {
        round(&mut value);
        write!(out, "{value}").is_ok()
    })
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
