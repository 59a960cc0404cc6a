//! The releases that the encoder can write for.

use crate::{Error, Result};
use std::fmt;
use std::str::FromStr;

/// A release of Hydra, as [`Options::compat`](crate::Options::compat) takes it. The default is this one.
///
/// It parses from its number, with or without a third part.
///
/// ```
/// assert_eq!("0.1".parse::<hydra::Release>()?, hydra::Release::V0_1);
/// assert!(hydra::Release::V0_1 < hydra::Release::default());
/// # Ok::<(), hydra::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Release {
    /// 0.1, which has no dictionaries, patches or packs, and fewer codecs and filters.
    V0_1,
    /// 0.2.
    #[default]
    V0_2,
}

impl Release {
    const ALL: [Self; 2] = [Self::V0_1, Self::V0_2];

    /// The major and the minor number. A release that changes only the third adds nothing to the format.
    fn number(self) -> (u8, u8) {
        match self {
            Self::V0_1 => (0, 1),
            Self::V0_2 => (0, 2),
        }
    }

    /// Whether it reads what a table lists as there `since` a release.
    pub(crate) fn reads(self, since: (u8, u8)) -> bool {
        since <= self.number()
    }

    /// The error for an option that asks for `what` it cannot read.
    pub(crate) fn cannot_read(self, what: impl fmt::Display) -> Error {
        Error::InvalidOption(format!("compat asks for what release {self} reads, and that cannot read {what}"))
    }
}

impl FromStr for Release {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Option<Vec<u8>> = text.trim().split('.').map(|part| part.parse().ok()).collect();
        let found = match numbers.as_deref() {
            Some(&[major, minor] | &[major, minor, _]) => {
                Self::ALL.into_iter().find(|release| release.number() == (major, minor))
            }
            _ => None,
        };
        found.ok_or_else(|| {
            let known = Self::ALL.map(|release| release.to_string()).join(", ");
            Error::InvalidOption(format!("unknown release {text:?}: the choices are {known}"))
        })
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (major, minor) = self.number();
        write!(f, "{major}.{minor}")
    }
}
