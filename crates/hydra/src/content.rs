//! What a pipeline knows of data that has no header.

use crate::{Error, Result};
use hydra_plan::Declared;
use std::str::FromStr;

/// What data without a header is. It parses from a name, in any case, and a number after a colon.
///
/// | data | names | number |
/// |---|---|---|
/// | GPU textures | `bc1` to `bc5`, `bc6h`, `bc7`, `astc`, `etc2`, `etc2-alpha` | the width in texels, which may be left out |
/// | pictures | `r8`, `r16`, `rgb8`, `rgba8` | the width in pixels |
/// | vertices | `vertices` | the stride in bytes |
/// | triangles | `indices16`, `indices32` | |
/// | sound | `pcm8`, `pcm16`, `pcm24`, `pcm32`, `pcm-float` | the channels, or else 1 |
/// | weights | `fp32`, `fp16`, `bf16` | |
/// | code | `spirv`, `x86`, `arm64` | |
///
/// ```
/// let options = hydra::Options::default().content("pcm24:2".parse()?);
/// assert!("vertices".parse::<hydra::Content>().is_err());
/// # Ok::<(), hydra::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Content(pub(crate) Declared);

impl FromStr for Content {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self).map_err(Error::InvalidOption)
    }
}
