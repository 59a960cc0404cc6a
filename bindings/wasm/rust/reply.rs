//! What a call hands back: numbers and texts, or the cause of its failure.

use crate::buffers::{INPUTS, Inputs};
use std::cell::RefCell;
use std::collections::TryReserveError;

pub type Result<T = ()> = std::result::Result<T, Failure>;

/// What becomes a `HydraError`.
pub struct Failure {
    pub code: &'static str,
    pub message: String,
}

impl Failure {
    pub fn misuse() -> Self {
        Self { code: "internal", message: "a bug in hydra-compress: its module was called wrongly".into() }
    }

    pub fn out_of_memory() -> Self {
        Self { code: "out-of-memory", message: "out of memory".into() }
    }
}

impl From<TryReserveError> for Failure {
    fn from(_: TryReserveError) -> Self {
        Self::out_of_memory()
    }
}

#[derive(Default)]
pub struct Reply {
    numbers: Vec<f64>,
    /// Each ends with a zero, which no name or message holds.
    texts: String,
    /// The address and the length of both.
    places: [usize; 4],
}

impl Reply {
    #[inline(never)]
    pub fn numbers(&mut self, numbers: &[u64]) -> Result {
        self.numbers.try_reserve(numbers.len())?;
        self.numbers.extend(numbers.iter().map(|&number| number as f64));
        Ok(())
    }

    pub fn address<T>(&mut self, address: *mut T) -> Result {
        self.numbers(&[address.expose_provenance() as u64])
    }

    #[inline(never)]
    pub fn text(&mut self, text: &str) {
        self.texts.push_str(text);
        self.texts.push('\0');
    }
}

thread_local! {
    static REPLY: RefCell<Reply> = RefCell::default();
}

/// Runs a call, and says whether it succeeded. If not, its reply is a code and a message.
pub fn answer(mut call: impl FnMut(&mut Reply, &mut Inputs) -> Result) -> bool {
    answer_dyn(&mut call)
}

#[inline(never)]
fn answer_dyn(call: &mut dyn FnMut(&mut Reply, &mut Inputs) -> Result) -> bool {
    REPLY.with_borrow_mut(|reply| {
        reply.numbers.clear();
        reply.texts.clear();
        let Err(Failure { code, message }) = INPUTS.with_borrow_mut(|inputs| call(reply, inputs)) else { return true };
        reply.texts.clear();
        reply.text(code);
        reply.text(&message);
        false
    })
}

/// Where the latest call's numbers and texts are.
#[unsafe(no_mangle)]
extern "C" fn reply() -> *const [usize; 4] {
    REPLY.with_borrow_mut(|Reply { numbers, texts, places }| {
        *places =
            [numbers.as_ptr().expose_provenance(), numbers.len(), texts.as_ptr().expose_provenance(), texts.len()];
        &raw const *places
    })
}
