//! The naming styles, and the forms together with Rust values, recovery and trees.

use generated_tests::{ini_json, styles, tags, tags_lr};
use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};

#[test]
fn the_naming_styles_equal_hecks() {
    let (letters, mut random) =
        (Vec::from_iter("aabzABCZ019__- .ßΣσéÉǅİ世ﬁ".chars()), fastrand::Rng::with_seed(1));
    for _ in 0..20_000 {
        let name: String = (0..random.usize(..12)).map(|_| letters[random.usize(..letters.len())]).collect();
        let all = [
            name.to_snake_case(),
            name.to_lower_camel_case(),
            name.to_upper_camel_case(),
            name.to_kebab_case(),
        ];
        assert_eq!(styles::translate(&name).unwrap(), all.join("\n"), "{name:?}");
    }
}

#[test]
fn any_text_survives_the_escapes_of_an_ini_file() {
    let (letters, mut random) = (Vec::from_iter("an\\\"';# \n\t\0=é😀".chars()), fastrand::Rng::with_seed(2));
    for _ in 0..2_000 {
        let text: String = (0..random.usize(..8)).map(|_| letters[random.usize(..letters.len())]).collect();
        let json = ini_json::translate(&format!("[s]\nk = {} ; why\n", serde_json::json!(text))).unwrap();
        assert_eq!(
            serde_json::from_str::<serde_json::Value>(&json).unwrap(),
            serde_json::json!({"s": {"k": text}})
        );
    }
}

macro_rules! under_both_engines {
    ($($name:ident: $module:ident)*) => {$(
        #[test]
        fn $name() {
            assert_eq!($module::parse("<a><b></b></a> [x.y = x.y] {m: p q}").unwrap(), ["a(b())", "2", "m.P;m.Q;"]);
            for (input, message) in [
                ("<a><b></a></b>", "1:9: expected 'b' as before, found 'a'"),
                ("[x.y = x]", "1:8: expected 'x.y' as before, found 'x'"),
            ] {
                assert_eq!($module::parse(input).unwrap_err().to_string(), message);
                assert_eq!($module::validate(input).unwrap_err().to_string(), message);
                assert_eq!($module::parse_tree(input).1[0].to_string(), message);
            }
            let refusal = $module::parse("\n{m: long}").unwrap_err().to_string();
            assert!(refusal.starts_with("2:5: the filter `short` refuses 'long', at 1:4: "), "{refusal}");

            let input = "<a></b> <c></c> <d></> [x = y]";
            let (value, errors) = $module::parse_all(input);
            assert_eq!(value.unwrap(), ["?", "c()", "?", "?"]);
            assert_eq!(Vec::from_iter(errors.iter().map(|error| error.column())), [6, 22, 29]);
            assert_eq!($module::parse_tree(input).1, errors);
        }
    )*};
}

under_both_engines! {
    values_errors_and_trees_top_down: tags
    values_errors_and_trees_bottom_up: tags_lr
}
