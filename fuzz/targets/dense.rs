#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| hydra_tests::dense::fuzz(input));
