//! What `while-wat.rtf` writes is assembled and run.

use generated_tests::while_wat;

#[test]
#[ignore = "needs wabt"]
fn the_programs_compute_the_right_values() {
    let folder = tempfile::tempdir().unwrap();
    let text = while_wat::translate(include_str!("../../samples/numbers.while")).unwrap();
    std::fs::write(folder.path().join("numbers.wat"), text).unwrap();
    super::run(folder.path(), "wat2wasm numbers.wat");
    let printed = super::run(folder.path(), "wasm-interp numbers.wasm --run-all-exports");
    let results = [("common", 21), ("twentieth", 6765), ("primes", 168), ("signs", 91), ("lazy", 2)];
    assert_eq!(printed, results.map(|(name, value)| format!("{name}() => i32:{value}\n")).concat());
}
