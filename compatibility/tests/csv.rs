//! The CSV spec, on csv-spectrum.

mod common;

use common::{corpus, files, read_json};
use generated_tests::csv;

fn rows(text: &str) -> Vec<Vec<String>> {
    serde_json::from_str(&csv::translate(text).unwrap()).unwrap()
}

#[test]
#[ignore = "needs RDTGEN_CORPORA"]
fn every_file_gives_its_rows() {
    let paths = files(corpus("csv-spectrum/csvs"), "csv");
    assert_eq!(paths.len(), 11);
    for path in paths {
        let rows = rows(&std::fs::read_to_string(&path).unwrap());
        let (header, records) = rows.split_first().unwrap();
        assert!(records.iter().all(|record| record.len() == header.len()), "{}", path.display());
        let object = |record: &Vec<String>| header.iter().cloned().zip(record.clone()).collect();
        let objects: Vec<serde_json::Value> = records.iter().map(object).collect();
        let expected = corpus("csv-spectrum/json").join(path.file_name().unwrap()).with_extension("json");
        assert_eq!(serde_json::Value::from(objects), read_json(&expected), "{}", path.display());
    }
}

#[test]
fn the_last_line_end_is_optional() {
    for text in ["a,\n,b", "a,\n,b\n", "a,\r\n,b\r\n"] {
        assert_eq!(rows(text), [["a", ""], ["", "b"]], "{text:?}");
    }
    assert_eq!(rows("a\n\n"), [["a"], [""]]);
}

#[test]
fn fields_keep_every_character() {
    assert_eq!(rows(" \\\t\0 ,\"\"\"\r\n,\"\"\"\"\",\"\""), [[" \\\t\0 ", "\"\r\n,\"\"", ""]]);
}

#[test]
fn stray_quotes_and_carriage_returns_are_rejected() {
    for text in ["\"a", "a\"", "\"a\" ,b", "\"a\"\"", "a\rb"] {
        assert!(csv::validate(text).is_err(), "{text:?}");
    }
}
