//! Nesting meets the depth limit before it fills a 2 MiB stack, and repetition never meets it.

mod common;

use std::io::sink;

use common::on_small_stack;
use generated_tests::{
    calc, json, json_lr, json_tree, json_value, json_xml, lisp, lua, lua_manual, outline, pl0, postfix, toml,
};

fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

/// Each entry point takes the 200 levels that Lua itself allows, and refuses 100,000 in words.
macro_rules! limited {
    ($($name:ident: $spec:ident($($context:expr)?), $head:literal ($open:literal $core:literal $close:literal) $tail:literal;)*) => {$(
        #[test]
        fn $name() {
            on_small_stack(|| {
                let outcomes = |depth| {
                    let input = [$head, &nest($open, $core, $close, depth), $tail].concat();
                    [
                        $spec::validate(&input $(, $context)?).err().map(|error| error.to_string()),
                        $spec::translate(&input $(, $context)?).err().map(|error| error.to_string()),
                        $spec::translate_stream(input.as_bytes(), sink() $(, $context)?).err().map(|error| error.to_string()),
                    ]
                };
                assert_eq!(outcomes(200), [None, None, None]);
                for message in outcomes(100_000) {
                    assert!(message.as_ref().is_some_and(|message| message.contains("nest")), "{message:?}");
                }
            });
        }
    )*};
}

limited! {
    calc_brackets: calc(&mut calc::Variables::new()), "" ("(1+" "1" ")") "";
    json_arrays: json(), "" ("[" "" "]") "";
    json_objects: json(), "" ("{\"a\":" "1" "}") "";
    json_values: json_value(), "" ("{\"a\":" "1" "}") "";
    json_to_xml: json_xml(), "" ("{\"a\":" "1" "}") "";
    lisp_calls: lisp(), "" ("f(" "x" ")") "";
    lua_blocks: lua(), "" ("if x then " "" "end ") "";
    lua_functions: lua(), "" ("f(function() " "" "end)") "";
    lua_tables: lua(), "x = " ("{" "" "}") "";
    pl0_statements: pl0(&mut pl0::Symbols::default()), "" ("begin " "! 1" " end") ".";
    pl0_expressions: pl0(&mut pl0::Symbols::default()), "! " ("(" "1" ")") ".";
    postfix_brackets: postfix(), "" ("(" "a" ")") "";
    toml_tables: toml(), "a = " ("{ a = " "1" " }") "";
}

#[test]
fn the_limit_counts_levels_of_the_input() {
    on_small_stack(|| {
        assert_eq!(json::validate(&nest("[", "", "]", 1000)), Ok(()));
        assert!(json::validate(&nest("[", "", "]", 1002)).is_err());
        let steps = |depth| (0..depth).map(|level| " ".repeat(level) + "a\n").collect::<String>();
        assert!(outline::translate(&steps(999)).is_ok());
        assert!(outline::translate(&steps(1002)).is_err());
    });
}

#[test]
fn a_tree_covers_input_that_is_too_deep() {
    on_small_stack(|| {
        let input = nest("[", "", "]", 100_000);
        let (tree, errors) = json_tree::parse_tree(&input);
        assert!(tree.text() == input);
        assert_eq!(errors, [json_tree::validate(&input).unwrap_err()]);
    });
}

#[test]
fn the_bottom_up_engine_has_no_limit() {
    on_small_stack(|| {
        let input = nest("[", "", "]", 100_000);
        assert!(json_lr::translate(&input).unwrap() == input);
        assert_eq!(lua_manual::validate(&format!("x = {}", nest("(", "1", ")", 100_000))), Ok(()));
    });
}

#[test]
fn long_chains_cost_no_depth() {
    const TERMS: usize = 100_000;
    on_small_stack(|| {
        let sum = nest("", "1", "+1", TERMS);
        assert!(lisp::translate(&sum).unwrap() == nest("(+ ", "1", " 1)", TERMS));
        assert_eq!(calc::parse(&sum, &mut calc::Variables::new()), Ok((TERMS + 1) as f64));
        assert_eq!(lua::validate(&nest("", "x = a", " == 1 or f(b).c - 2 and not d", TERMS)), Ok(()));
    });
}

#[test]
fn a_large_grammar_gets_all_its_levels_in_a_debug_build_too() {
    on_small_stack(|| {
        let input = nest("f(", "x", ")", 1000);
        assert_eq!(lisp::validate(&input), Ok(()));
        assert_eq!(lisp::translate(&input), Ok(nest("(f ", "x", ")", 1000)));
    });
}
