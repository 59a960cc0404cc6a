//! How closely each level looks.

/// The lowest level at which splitlz models the columns of records by itself, and so may do without a filter.
pub const MODELING_LEVEL: u8 = 3;

/// The settings of a level.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The bytes that one probe of the survey stands for.
    pub window: usize,
    /// The spots of [`SPOT`](super::likeness::SPOT) bytes in a probe: 2 or 4.
    pub spots: usize,
    /// The longest stride that the survey looks for.
    pub strides: usize,
    /// The bytes between searches for the length of rows.
    pub row_search_every: usize,
    /// The shortest region that is tried with filters.
    pub least_region: usize,
    /// A region is this many times as long as the sample that filters are tried on.
    pub sample_share: usize,
    /// The shortest sample.
    pub least_sample: usize,
    /// Whether the best filter's variants are tried.
    pub variants: bool,
    /// The level that trials are encoded at.
    pub trial_level: u8,
    /// The same for textures, where the codec's own modeling competes closely with the layouts.
    pub texture_trial_level: u8,
    /// A power of two: repeats as long as its square are found.
    pub repeat_step: usize,
}

impl Effort {
    pub fn of(level: u8) -> Self {
        const K: usize = 1024;
        let (window, spots, strides, row_search_every, least_region) = match level {
            ..=1 => (16 * K, 2, 64, 512 * K, 32 * K),
            2 => (2 * K, 2, 64, 256 * K, 4 * K),
            3 => (K, 2, 64, 128 * K, 2 * K),
            4..=5 => (K, 2, 256, 32 * K, K),
            _ => (K / 2, 4, 256, 8 * K, super::MIN_FILTERED),
        };
        let (sample_share, least_sample, trial_level) = match level {
            ..=1 => (64, 2 * K, 1),
            2 => (32, 4 * K, 1),
            3 => (32, 4 * K, 2),
            4..=5 => (16, 4 * K, 2),
            6..=7 => (4, 16 * K, 3),
            8 => (1, 16 * K, 3),
            9.. => (1, 16 * K, 4),
        };
        let repeat_step = match level {
            ..=1 => 256,
            2..=3 => 128,
            4.. => 32,
        };
        Self {
            window,
            spots,
            strides,
            row_search_every,
            least_region,
            sample_share,
            least_sample,
            variants: level > 1,
            trial_level,
            texture_trial_level: trial_level.max(level.min(MODELING_LEVEL)),
            repeat_step,
        }
    }
}
