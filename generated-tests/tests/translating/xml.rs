//! `xml-json.rtf` beside expat, which Python has.

use std::io::{self, Read, Write};

use generated_tests::xml_json;
use serde_json::Value;

/// Prints each file's path and its JsonML, or `null` if it is not well formed. Files with a DTD are left out.
const EXPAT: &str = r#"
import glob, json
from xml.parsers import expat

def tree(data):
    stack = [[]]
    def start(tag, attributes):
        stack[-1].append([tag, attributes])
        stack.append(stack[-1][-1])
    def text(more):
        stack[-1].append(stack[-1].pop() + more if isinstance(stack[-1][-1], str) else more)
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.EndElementHandler = lambda tag: stack.pop()
    try:
        parser.Parse(data, True)
    except expat.ExpatError:
        return None
    return stack[0][0]

for path in sorted(glob.glob("/usr/share/mime/*/*.xml")):
    data = open(path, "rb").read()
    if b"<!DOCTYPE" not in data:
        print(json.dumps([path, tree(data)]))
"#;

#[test]
#[ignore = "needs Python and Debian's shared-mime-info"]
fn debians_files_give_expats_trees() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("trees.py"), EXPAT).unwrap();
    let printed = super::run(folder.path(), "python3 trees.py");
    assert!(printed.lines().count() > 500);
    for line in printed.lines() {
        let (path, expected): (String, Option<Value>) = serde_json::from_str(line).unwrap();
        let json = xml_json::translate(&std::fs::read_to_string(&path).unwrap()).ok();
        assert_eq!(json.map(|json| serde_json::from_str(&json).unwrap()), expected, "{path}");
    }
}

/// Notes the longest piece of output that it is given.
struct Longest(usize);

impl Write for Longest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.max(bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_long_document_streams_and_its_first_tag_is_remembered() {
    let body = "<item kind='a&amp;b'>text</item>\n".repeat(40_000);
    let input = |end: &'static str| b"<list>".chain(body.as_bytes()).chain(end.as_bytes());
    let mut longest = Longest(0);
    xml_json::translate_stream(input("</list>"), &mut longest).unwrap();
    assert!((1..body.len() / 4).contains(&longest.0), "{}", longest.0);
    let error = xml_json::translate_stream(input("</lost>"), io::sink()).unwrap_err();
    assert_eq!(error.to_string(), "40001:3: expected 'list' as before, found 'lost'");
}
