//! The three JSON specs, on JSONTestSuite and against serde_json.

mod common;

use std::borrow::Cow;

use common::{JSON, corpus, files, on_small_stack};
use generated_tests::json_value::{self, Value};
use generated_tests::{json, json_lr, json_tree, json_xml};

/// The names and the bytes of the suite's files that begin with `prefix`.
fn suite(prefix: &str, count: usize) -> Vec<(String, Vec<u8>)> {
    let all = files(corpus("json-suite"), "json").into_iter();
    let all = all.map(|path| (path.file_name().unwrap().display().to_string(), std::fs::read(path).unwrap()));
    let chosen: Vec<_> = all.filter(|(name, _)| name.starts_with(prefix)).collect();
    assert_eq!(chosen.len(), count);
    chosen
}

fn valid_files() -> impl Iterator<Item = (String, String)> {
    suite("y_", 95).into_iter().map(|(name, bytes)| (name, String::from_utf8(bytes).unwrap()))
}

/// The verdict of each way to read JSON without decoding its strings.
fn verdicts(bytes: &[u8]) -> Vec<bool> {
    let mut verdicts = vec![
        json::translate_stream(bytes, Vec::new()).is_ok(),
        json_lr::translate_stream(bytes, Vec::new()).is_ok(),
    ];
    if let Ok(text) = std::str::from_utf8(bytes) {
        verdicts.extend([
            json::validate(text).is_ok(),
            json::translate(text).is_ok(),
            json_lr::validate(text).is_ok(),
            json_lr::parse_tree(text).1.is_empty(),
            json_tree::parse_tree(text).1.is_empty(),
            json_value::validate(text).is_ok(),
            json_xml::translate(text).is_ok(),
        ]);
    }
    verdicts
}

fn without_white_space(json: &str) -> String {
    let (mut in_string, mut escaped) = (false, false);
    let keep = |&character: &char| {
        in_string ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        in_string || !character.is_ascii_whitespace()
    };
    json.chars().filter(keep).collect()
}

fn agrees(ours: &Value, theirs: &serde_json::Value) -> bool {
    match ours {
        Value::Null => theirs.is_null(),
        Value::Bool(truth) => theirs.as_bool() == Some(*truth),
        Value::Number(number) => theirs.as_f64() == Some(*number),
        Value::String(text) => theirs.as_str() == Some(text),
        Value::Array(values) => theirs.as_array().is_some_and(|others| {
            values.len() == others.len() && values.iter().zip(others).all(|(a, b)| agrees(a, b))
        }),
        Value::Object(members) => theirs.as_object().is_some_and(|others| {
            // serde_json keeps the last of the members with one name.
            let last = |name: &str| members.iter().rfind(|member| member.0 == name);
            members.iter().all(|(name, _)| others.contains_key(name.as_ref()))
                && others
                    .iter()
                    .all(|(name, other)| last(name).is_some_and(|member| agrees(&member.1, other)))
        }),
    }
}

fn check_valid(name: &str, text: &str) {
    assert!(!verdicts(text.as_bytes()).contains(&false), "{name}");
    let value: serde_json::Value = serde_json::from_str(text).unwrap();
    let minified = json::translate(text).unwrap();
    assert_eq!(minified, without_white_space(text), "{name}");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&minified).unwrap(), value, "{name}");
    assert_eq!(json_lr::translate(text).unwrap(), minified, "{name}");
    assert!(agrees(&json_value::parse(text).unwrap(), &value), "{name}");
    check_xml(name, &json_xml::translate(text).unwrap());
}

/// Well-formed, with each element two spaces further in than its parent.
fn check_xml(name: &str, xml: &str) {
    let document = roxmltree::Document::parse(xml).unwrap_or_else(|error| panic!("{name}: {error}"));
    for element in document.descendants().filter(|node| node.is_element()) {
        let margin = xml[..element.range().start].rsplit('\n').next().unwrap();
        let depth = element.ancestors().skip(1).filter(|node| node.is_element()).count();
        assert_eq!(margin, "  ".repeat(depth), "{name}");
    }
}

#[test]
fn the_sample_keeps_its_value() {
    check_valid("the sample", JSON);
}

#[test]
#[ignore = "needs RDTGEN_CORPORA"]
fn valid_files_keep_their_values() {
    on_small_stack(|| valid_files().for_each(|(name, text)| check_valid(&name, &text)));
}

#[test]
#[ignore = "needs RDTGEN_CORPORA"]
fn large_files_keep_their_values() {
    for name in ["canada.json", "citm_catalog.json", "twitter.json"] {
        check_valid(name, &std::fs::read_to_string(corpus("json-bench").join(name)).unwrap());
    }
}

#[test]
#[ignore = "needs RDTGEN_CORPORA"]
fn invalid_files_are_rejected() {
    on_small_stack(|| {
        for (name, bytes) in suite("n_", 188) {
            assert!(!verdicts(&bytes).contains(&true), "{name}");
        }
    });
}

#[test]
#[ignore = "needs RDTGEN_CORPORA"]
fn doubtful_files_get_one_verdict() {
    on_small_stack(|| {
        for (name, bytes) in suite("i_", 35) {
            let verdicts = verdicts(&bytes);
            assert!(verdicts.iter().all(|&verdict| verdict == verdicts[0]), "{name}: {verdicts:?}");
        }
    });
}

#[test]
fn values_borrow_strings_without_escapes() {
    let Value::Array(strings) = json_value::parse(r#"["plain", "a\tb"]"#).unwrap() else {
        panic!("no array")
    };
    assert!(matches!(strings[..], [Value::String(Cow::Borrowed("plain")), Value::String(Cow::Owned(_))]));
}

#[test]
fn half_a_surrogate_pair_has_no_value() {
    for string in [r#""\ud83d""#, r#""\ude00\ud83d""#, r#""\ud83d\n""#, r#""\ud83d\u0041""#] {
        let error = json_value::parse(&format!("[ {string} ]")).unwrap_err();
        assert_eq!(error.to_string(), "1:3: a string holds half of a surrogate pair");
        assert_eq!(error.span(), 2..2 + string.len());
    }
}

#[test]
fn xml_holds_what_xml_forbids_as_escapes() {
    let xml = json_xml::translate("{\"<'\\\"\": \"\\u0000\u{ffff}]]>\"}").unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let member = document.root_element().first_element_child().unwrap();
    assert_eq!(member.attribute("name"), Some(r#"<'\""#));
    assert_eq!(member.first_element_child().unwrap().text(), Some(r"\u0000\uFFFF]]>"));
}
