//! Deep input on small threads, in a debug build. An overflow would abort the test.

use generated_tests::{json, json_tree, json_value, json_value_small_stack, pythonish};

fn on_a_thread<T: Send>(kib: usize, work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(kib << 10);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn nested(levels: usize) -> String {
    "[".repeat(levels) + "1" + &"]".repeat(levels)
}

#[test]
fn a_spec_with_no_rust_reaches_its_depth_limit_on_128_kib() {
    on_a_thread(128, || {
        assert_eq!(json::translate(&nested(1000)), Ok(nested(1000)));
        assert!(json::validate(&nested(1001)).unwrap_err().message().contains("depth limit"));
        assert_eq!(json_tree::parse_tree(&nested(1000)).1, []);
        assert_eq!(json_tree::parse_tree(&nested(1000).replace('1', "1 2")).1.len(), 1);
        assert_eq!(pythonish::parse_tree(&format!("x = {}\n", nested(900))).1, []);
    });
}

#[test]
fn rust_code_keeps_within_the_stack_that_the_spec_gives() {
    on_a_thread(128, || {
        assert!(json_value_small_stack::parse(&nested(5)).is_ok());
        let error = json_value_small_stack::parse(&nested(1000)).unwrap_err();
        assert_eq!(error.message(), "the input is nested too deeply for the stack");
    });
}

#[test]
fn the_default_suits_a_main_thread_of_one_mib() {
    on_a_thread(1024, || {
        assert!(json_value::parse(&nested(100)).is_ok());
        assert!(json_value::parse(&nested(100_000)).unwrap_err().message().contains("nested too deeply"));
    });
}
