//! The predictor, beside the general parser.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rdtgen::fuzzing::predict(bytes));
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    rdtgen_fuzz::mutate(data, size, max_size, seed)
});
