//! What `proto-rust.rtf` writes is compiled, and used.

use std::fs;

use generated_tests::proto_rust;

fn compile_and_run(program: &str) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("types.rs"), program).unwrap();
    super::run(folder.path(), "rustc --edition 2024 -D warnings -A dead_code types.rs");
    super::run(folder.path(), &folder.path().join("types").display().to_string());
}

#[test]
fn each_type_is_the_one_that_protobuf_means() {
    let types = proto_rust::translate(include_str!("../../samples/awkward.proto")).unwrap();
    let main = "fn main() {
        use shop::r#type::v1 as all;
        use all::option::{Kind, kind_};
        let value = all::Option {
            r#type: String::new(),
            self_: Some(1_i64),
            message: vec![all::option::Option { _1: true }],
            map: [(String::new(), all::vec::Self_ {})].into(),
            absolute: Some(Box::new(all::Vec {})),
            partial: Some(Box::new(all::vec::r#box::Kind::Zero)),
            kind_of: Some(Box::new(Kind::Self_)),
            kind: Some(kind_::Kind::Enum(Box::new(Kind::default()))),
        };
        assert_ne!(value, all::Option::default());
        let kinds = [Kind::KindUnknown, Kind::Self_, Kind::KindOther, Kind::KindOctal, Kind::KindBelow];
        assert_eq!(kinds.map(Kind::number), [0, 31, 0, 8, -1]);
    }";
    compile_and_run(&(types + main));
}

#[test]
fn a_package_is_not_taken_for_the_message_of_its_name() {
    let file = "syntax = 'proto3'; // Lines end in CR.\rpackage shop; message Item { int32 outer = 1; }
        message Shop { message Item {} shop.Item item = 1; oneof kind { Shop.Item own = 2; } }";
    let main = "fn main() {
        let own = shop::shop::kind_::Kind::Own(Box::new(shop::shop::Item {}));
        assert!(shop::Shop { item: Some(Box::new(shop::Item { outer: 1 })), kind: Some(own) }.item.is_some());
    }";
    compile_and_run(&(proto_rust::translate(file).unwrap() + main));
}

#[test]
#[ignore = "needs Debian's libprotobuf-dev"]
fn the_well_known_types_compile() {
    let files = fs::read_dir("/usr/include/google/protobuf").unwrap().map(|entry| entry.unwrap().path());
    let texts =
        files.filter(|path| path.extension().is_some_and(|end| end == "proto")).map(fs::read_to_string);
    let texts =
        texts.map(Result::unwrap).filter(|text| text.contains("\"proto3\";") && !text.contains("\nimport"));
    let module = |(number, text): (usize, String)| {
        format!("mod file{number} {{ {} }}\n", proto_rust::translate(&text).unwrap())
    };
    let modules = Vec::from_iter(texts.enumerate().map(module));
    assert!(modules.len() >= 8, "only {} files", modules.len());
    compile_and_run(&(modules.concat() + "fn main() {}"));
}
