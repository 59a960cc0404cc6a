//! Seeded generators of realistic data, for tests, benchmarks and calibration.
//!
//! The same kind, length and seed give the same bytes on every host.
//!
//! ```
//! let text = hydra_samples::Sample::Text.generate(10_000, 1);
//! assert_eq!(text.len(), 10_000);
//! ```
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![forbid(unsafe_code)]

mod cells;
mod code;
mod geometry;
mod media;
mod patterns;
mod rng;
mod shader;
mod text;

pub use media::IMAGE_WIDTH;
pub use rng::Rng;

macro_rules! samples {
    ($($sample:ident $name:literal $meaning:literal $generator:expr,)*) => {
        /// A kind of data.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Sample {
            $(#[doc = $meaning] $sample,)*
        }

        impl Sample {
            /// Every kind.
            pub const ALL: &[Sample] = &[$(Sample::$sample,)*];

            /// A short name for reports.
            pub const fn name(self) -> &'static str {
                match self { $(Sample::$sample => $name,)* }
            }

            /// A generator returns at least the length asked for.
            fn generator(self) -> fn(&mut Rng, usize) -> Vec<u8> {
                match self { $(Sample::$sample => $generator,)* }
            }
        }
    };
}

samples! {
    Text "text" "Prose made of words and stock phrases." text::prose,
    Markup "markup" "XML records." text::markup,
    Vertices "vertices" "32-byte records of floats: position, normal and texture coordinates." geometry::vertices,
    Normals "normals" "Arrays of unit vectors, some of them made from 16-bit numbers." geometry::normals,
    Indices16 "indices16" "A triangle list with 16-bit indices." |rng, len| geometry::indices(rng, len, 2),
    Indices32 "indices32" "A triangle list with 32-bit indices." |rng, len| geometry::indices(rng, len, 4),
    Mono16 "mono16" "16-bit audio, one channel." |rng, len| media::audio(rng, len, 1),
    Stereo16 "stereo16" "16-bit audio, two channels." |rng, len| media::audio(rng, len, 2),
    Rgb "rgb" "Rows of [`IMAGE_WIDTH`] 3-byte pixels." |rng, len| media::pixels(rng, len, 3),
    Rgba "rgba" "Rows of [`IMAGE_WIDTH`] 4-byte pixels." |rng, len| media::pixels(rng, len, 4),
    Bc1 "bc1" "BC1 texture blocks." |rng, len| media::texture(rng, len, &[media::Part::Colour]),
    Bc2 "bc2" "BC2 texture blocks." |rng, len| media::texture(rng, len, &[media::Part::Nibbles, media::Part::Colour]),
    Bc3 "bc3" "BC3 texture blocks." |rng, len| media::texture(rng, len, &[media::Part::Ramp, media::Part::Colour]),
    Bc4 "bc4" "BC4 texture blocks." |rng, len| media::texture(rng, len, &[media::Part::Ramp]),
    Bc5 "bc5" "BC5 texture blocks." |rng, len| media::texture(rng, len, &[media::Part::Ramp, media::Part::Ramp]),
    Bc6h "bc6h" "BC6H texture blocks." cells::bc6h,
    Bc7 "bc7" "BC7 texture blocks." cells::bc7,
    Astc "astc" "ASTC texture blocks." cells::astc,
    Etc2 "etc2" "ETC2 texture blocks." cells::etc2,
    Etc2Alpha "etc2-alpha" "ETC2 texture blocks with EAC alpha." cells::etc2_alpha,
    X86 "x86" "x86-like code that calls a set of targets." code::x86,
    Arm64 "arm64" "ARM64-like code that calls a set of targets." code::arm64,
    Unwind "unwind" "The `.eh_frame` table of a program." code::unwind,
    Spirv "spirv" "SPIR-V modules that share some of their functions." shader::spirv,
    Stereo24 "stereo24" "24-bit audio, two channels." media::stereo24,
    MonoFloat "mono-float" "Floats made from 24-bit audio, one channel." media::mono_float,
    Bf16 "bf16" "The weights of a model, as the high halves of floats." patterns::bf16,
    Skewed "skewed" "Bytes of uneven frequency, without matches." patterns::skewed,
    FarRepeats "far-repeats" "Noise that copies pieces from anywhere before." patterns::far_repeats,
    Noise "noise" "Incompressible bytes." Rng::bytes,
    Zeros "zeros" "Zero bytes." |_, len| vec![0; len],
    ShortPeriods "short-periods" "Stretches that repeat every 1 to 40 bytes." patterns::short_periods,
    NearRepeats "near-repeats" "One piece over and over, with a few bytes changed each time." patterns::near_repeats,
    TwoSymbols "two-symbols" "Noise over two byte values." patterns::two_symbols,
    Pack "pack" "Assets of many kinds and sizes, one after another, some of them twice." pack,
}

impl Sample {
    /// Exactly `len` bytes of this kind.
    pub fn generate(self, len: usize, seed: u64) -> Vec<u8> {
        let mut bytes = self.generator()(&mut Rng::new(seed), len);
        bytes.truncate(len);
        bytes
    }
}

fn pack(rng: &mut Rng, len: usize) -> Vec<u8> {
    use Sample::*;
    const ASSETS: [Sample; 16] = [
        Text, Vertices, Noise, Bc1, Markup, Stereo16, X86, Rgba, Indices16, Bc3, Text, Mono16, Markup, Rgb, Bc5, Arm64,
    ];
    let typical = (len / 16).clamp(4 << 10, 256 << 10);
    let mut out = Vec::with_capacity(len);
    for asset in ASSETS.iter().cycle() {
        if out.len() >= len {
            break;
        }
        let start = out.len();
        out.extend(asset.generate(rng.between(typical / 2, typical * 3 / 2), rng.next_u64()));
        if rng.one_in(6) {
            let from = rng.below(start + 1);
            out.extend_from_within(from..out.len().min(from + typical / 2));
        }
        out.resize(out.len().next_multiple_of(512), 0);
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_has_the_length_asked_for() {
        for sample in Sample::ALL {
            for len in [0, 1, 7, 1000, 100_003] {
                assert_eq!(sample.generate(len, 3).len(), len, "{}", sample.name());
            }
        }
    }

    #[test]
    fn the_seed_decides_the_bytes() {
        for &sample in Sample::ALL {
            assert_eq!(sample.generate(20_000, 1), sample.generate(20_000, 1));
            assert_eq!(sample.generate(20_000, 1) == sample.generate(20_000, 2), sample == Sample::Zeros);
        }
    }
}
