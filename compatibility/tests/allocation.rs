//! What generated code asks of the allocator. The counting allocator needs a test binary of its own.

mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::sink;

use common::{JSON, LUA, PRIMES, TOML};
use generated_tests::{
    calc, csv, json, json_lr, json_tree, json_value, json_xml, lisp, lua, outline, pl0, toml,
};

thread_local! {
    static REQUESTED: Cell<usize> = const { Cell::new(0) };
    static HELD: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        REQUESTED.set(REQUESTED.get() + layout.size());
        HELD.set(HELD.get() + layout.size() as isize);
        PEAK.set(PEAK.get().max(HELD.get()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The bytes that a successful run asks for, in all.
fn requested<T, E>(run: impl FnOnce() -> Result<T, E>) -> usize {
    REQUESTED.set(0);
    assert!(run().is_ok());
    REQUESTED.get()
}

/// The most bytes that a successful run holds at once.
fn peak<E>(run: impl FnOnce() -> Result<(), E>) -> isize {
    HELD.set(0);
    PEAK.set(0);
    assert!(run().is_ok());
    PEAK.get()
}

#[test]
fn validate_allocates_nothing() {
    assert_ne!(requested(|| json::translate(JSON)), 0);
    assert_eq!(requested(|| json::validate(JSON)), 0);
    assert_eq!(requested(|| json_tree::validate(JSON)), 0);
    assert_eq!(requested(|| json_value::validate(JSON)), 0);
    assert_eq!(requested(|| json_xml::validate(JSON)), 0);
    assert_eq!(requested(|| lua::validate(LUA)), 0);
    assert_eq!(requested(|| toml::validate(TOML)), 0);
    assert_eq!(requested(|| csv::validate("a,\"b\"\"\"\n,\n")), 0);
    assert_eq!(requested(|| lisp::validate("a = f(b, -c) ^ 2 + 1")), 0);
    assert_eq!(requested(|| calc::validate("a = 1; a * 2", &mut calc::Variables::new())), 0);
    assert_eq!(requested(|| pl0::validate(PRIMES, &mut pl0::Symbols::default())), 0);
}

#[test]
fn a_longer_stream_needs_no_more_memory() {
    macro_rules! check {
        ($spec:ident, $head:literal, $part:expr, $tail:literal) => {
            let [short, long] = [400_000, 1_600_000].map(|size| {
                let input = [$head, &$part.repeat(size / $part.len()), $tail].concat();
                peak(|| $spec::translate_stream(input.as_bytes(), sink()))
            });
            assert!(long < short + short / 2, "{}: {short} bytes, then {long}", stringify!($spec));
        };
    }
    check!(json, "[", format!("{JSON},"), "0]");
    check!(json_lr, "[", format!("{JSON},"), "0]");
    check!(json, "[", " \n", "]");
    check!(csv, "", "one,\"two \"\"2\"\"\",\n", "");
    check!(lisp, "", "a + f(b, 10) * c; ", "d");
    check!(lua, "return f { function() ", "a.b, c = d(1), { e = 2 } -- note\n", "end }");
    check!(lua, "", "-- nothing but comments\n", "");
    check!(outline, "top\n", "  an item\n    another\n", "");
    check!(toml, "", TOML, "");
    check!(toml, "a = [", "{ b = 1 }, # note\n", "]");
}
