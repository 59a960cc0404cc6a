//! Another Rust static library in the same program, with its own threads, allocations and panics.

#[unsafe(no_mangle)]
pub extern "C" fn neighbour_survives_a_panic() -> i32 {
    let thread = std::thread::spawn(|| std::panic::resume_unwind(Box::new(String::from("on purpose"))));
    thread.join().is_err().into()
}
