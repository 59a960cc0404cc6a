//! The machine whose decode time is modeled.

use std::fmt;
use std::sync::Arc;

/// A table of the cycles that each kind of decode work takes on a target.
///
/// With the `encoder` feature, [`str::parse`] makes one from
/// - a name: `x86-avx512`, `x86-avx2`, `x86-sse4`, `arm64` (an estimate), `wasm` or `portable`;
/// - a blend of names by weight, such as `x86-avx2=3,arm64=1`;
/// - a profile: the TOML that `hydra calibrate` measures, and that [`Display`](fmt::Display) writes.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// let options = hydra::Options::default().machine("x86-avx2=3,arm64=1".parse()?);
/// # }
/// # Ok::<(), hydra::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Machine(Option<Arc<hydra_model::Machine>>);

impl Machine {
    /// The machine that is used when none is given: a blend of x86, ARM and wasm, the same on every host.
    pub const fn built_in() -> Self {
        Self(None)
    }

    pub(crate) fn model(&self) -> &hydra_model::Machine {
        self.0.as_deref().unwrap_or_else(|| hydra_model::Machine::built_in())
    }
}

impl PartialEq for Machine {
    fn eq(&self, other: &Self) -> bool {
        self.model() == other.model()
    }
}

impl Eq for Machine {}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.model().fmt(f)
    }
}

/// Reads a name, a blend or a profile. For a profile, the error names the line and the key that are wrong.
#[cfg(feature = "encoder")]
impl std::str::FromStr for Machine {
    type Err = crate::Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        let is_profile = text.trim().lines().count() != 1 || text.contains(['[', '#']) || text.contains("cycles");
        let machine = match is_profile {
            true => hydra_model::Machine::parse(text).map_err(|error| error.to_string()),
            false => hydra_model::Machine::parse_blend(text),
        };
        machine.map(|machine| Self(Some(Arc::new(machine)))).map_err(crate::Error::InvalidOption)
    }
}
