//! The machine whose decode time is modeled.

use std::fmt;
use std::sync::Arc;

/// A table of the cycles that each kind of decode work takes on a target.
///
/// `hydra calibrate` measures one and saves it as TOML. With the `encoder` feature, [`str::parse`] loads that, and
/// [`Display`](fmt::Display) writes it.
#[derive(Clone, Debug, Default)]
pub struct Machine(Option<Arc<hydra_model::Machine>>);

impl Machine {
    /// The machine that is used when none is given.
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

/// Reads a profile. The error names the line and the key that are wrong.
#[cfg(feature = "encoder")]
impl std::str::FromStr for Machine {
    type Err = crate::Error;

    fn from_str(profile: &str) -> crate::Result<Self> {
        match hydra_model::Machine::parse(profile) {
            Ok(machine) => Ok(Self(Some(Arc::new(machine)))),
            Err(error) => Err(crate::Error::InvalidOption(error.to_string())),
        }
    }
}
