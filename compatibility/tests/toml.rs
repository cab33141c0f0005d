//! The TOML spec, on toml-test.

mod common;

use common::{TOML, corpus, files, read_json};
use generated_tests::toml::{translate, translate_stream, validate};
use toml::Value;

/// Compares with toml-test's JSON, in which a scalar is `{"type": …, "value": …}`.
fn agrees(ours: &Value, expected: &serde_json::Value) -> bool {
    let scalar = |kind: &str| {
        let fits = expected["type"].as_str()?.starts_with(kind);
        expected["value"].as_str().filter(|_| fits)
    };
    match ours {
        Value::String(text) => scalar("string") == Some(text),
        Value::Boolean(truth) => scalar("bool") == Some(&truth.to_string()),
        Value::Integer(number) => scalar("integer") == Some(&number.to_string()),
        Value::Float(number) => scalar("float")
            .map(|text| text.parse::<f64>().unwrap())
            .is_some_and(|other| other == *number || (other.is_nan() && number.is_nan())),
        Value::Datetime(moment) => {
            scalar("date").or(scalar("time")).is_some_and(|text| text.parse().ok() == Some(*moment))
        }
        Value::Array(values) => expected.as_array().is_some_and(|others| {
            values.len() == others.len() && values.iter().zip(others).all(|(a, b)| agrees(a, b))
        }),
        Value::Table(table) => {
            expected.as_object().is_some_and(|others| others.len() == table.len())
                && table.iter().all(|(key, value)| agrees(value, &expected[key]))
        }
    }
}

#[test]
fn the_sample_keeps_its_value_and_loses_its_layout() {
    let tidy = translate(TOML).unwrap();
    assert_eq!(tidy.parse::<Value>().unwrap(), TOML.parse().unwrap());
    assert!(!tidy.contains('#') && !tidy.contains("\n\n"), "{tidy}");
    assert!(tidy.contains("\n[[a.b]]\nnested = [[1], [{ x = 1, y.z = {} }]]\n"), "{tidy}");
}

#[test]
#[ignore = "needs RDTGEN_CORPORA"]
fn valid_files_keep_their_values() {
    let paths = files(corpus("toml-test/valid"), "toml");
    assert_eq!(paths.len(), 210);
    for path in paths {
        let (name, text) = (path.display(), std::fs::read_to_string(&path).unwrap());
        assert_eq!(validate(&text), Ok(()), "{name}");
        let tidy = translate(&text).unwrap();
        let value = tidy.parse().unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(agrees(&value, &read_json(&path.with_extension("json"))), "{name}:\n{tidy}");
        assert_eq!(translate(&tidy).unwrap(), tidy, "{name}");
    }
}

#[test]
#[ignore = "needs RDTGEN_CORPORA"]
fn files_with_bad_syntax_are_rejected() {
    let semantic = std::fs::read_to_string(corpus("toml-test/invalid-semantic.txt")).unwrap();
    let mut paths = files(corpus("toml-test/invalid"), "toml");
    paths.retain(|path| !semantic.lines().any(|line| path.ends_with(line)));
    assert_eq!(paths.len(), 399);
    for path in paths {
        let (name, bytes) = (path.display(), std::fs::read(&path).unwrap());
        assert!(translate_stream(&bytes[..], Vec::new()).is_err(), "{name}");
        if let Ok(text) = std::str::from_utf8(&bytes) {
            assert!(validate(text).is_err() && translate(text).is_err(), "{name}");
        }
    }
}
