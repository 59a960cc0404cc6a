//! More is never worse: more effort or more choices never raise J, and a lower sstb never raises the size.

use hydra::{CodecSet, FilterSet, Options};
use std::fmt;

/// The share by which a level may cost more than a lower one.
pub const LEVEL_SLACK: f64 = 0.01;
/// The same for more codecs or filters, and for the size at a lower sstb.
pub const CHOICE_SLACK: f64 = 0.003;

/// Two settings, of which `more` should have done no worse than `less`.
#[derive(Debug)]
pub struct Comparison {
    /// The setting that allows more, and its J or size.
    pub more: (String, f64),
    /// The other one.
    pub less: (String, f64),
    /// The share by which `more` may be worse.
    pub slack: f64,
}

impl Comparison {
    /// The share by which `more` is worse. It is negative if it is better.
    pub fn excess(&self) -> f64 {
        self.more.1 / self.less.1 - 1.0
    }

    /// Whether the promise is kept.
    pub fn holds(&self) -> bool {
        self.excess() <= self.slack
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { more, less, .. } = self;
        write!(f, "{:+.2}%: {} gives {:.0}, {} gives {:.0}", 100.0 * self.excess(), more.0, more.1, less.0, less.1)
    }
}

/// The size of `raw` compressed, and its J.
fn measure(raw: &[u8], options: Options, level: u8, sstb: u32) -> (f64, f64) {
    let packed = hydra::compress(raw, &options.threads(1).level(level).sstb(sstb)).expect("the options are valid");
    let cycles = hydra::inspect(&packed).expect("the stream is valid").modeled_cycles();
    (packed.len() as f64, packed.len() as f64 + cycles as f64 * f64::from(sstb) / 25_600.0)
}

/// Compares each of `results` with the best of those before it.
fn in_turn(results: impl Iterator<Item = (String, f64)>, slack: f64) -> Vec<Comparison> {
    let (mut comparisons, mut best) = (Vec::new(), None::<(String, f64)>);
    for more in results {
        comparisons.extend(best.clone().map(|less| Comparison { more: more.clone(), less, slack }));
        best = best.filter(|best| best.1 <= more.1).or(Some(more));
    }
    comparisons
}

/// Compares each of the ascending `levels` with the lower ones.
pub fn levels(raw: &[u8], levels: &[u8], sstb: u32) -> Vec<Comparison> {
    let cost = |&level| (format!("level {level} at sstb {sstb}"), measure(raw, Options::default(), level, sstb).1);
    in_turn(levels.iter().map(cost), LEVEL_SLACK)
}

/// Compares the size at each of the ascending `sstbs` with that at the higher ones.
pub fn sstbs(raw: &[u8], level: u8, sstbs: &[u32]) -> Vec<Comparison> {
    let size = |&sstb| (format!("sstb {sstb} at level {level}"), measure(raw, Options::default(), level, sstb).0);
    in_turn(sstbs.iter().rev().map(size), CHOICE_SLACK)
}

/// Compares all codecs and filters with each of the lists in `codecs`, and each of those in `filters`.
pub fn choices(raw: &[u8], level: u8, sstb: u32, codecs: &[&str], filters: &[&str]) -> Vec<Comparison> {
    let all = Options::default;
    let codecs = codecs.iter().map(|list| (format!("codecs {list}"), all().codecs(list.parse().expect("codecs"))));
    let filters = filters.iter().map(|list| (format!("filters {list}"), all().filters(list.parse().expect("filters"))));
    let more = (format!("level {level} at sstb {sstb}"), measure(raw, all(), level, sstb).1);
    let compare = |(name, options)| {
        let less = (name, measure(raw, options, level, sstb).1);
        Comparison { more: more.clone(), less, slack: CHOICE_SLACK }
    };
    codecs.chain(filters).map(compare).collect()
}

/// Each stock codec alone, and our own together.
pub fn codec_lists() -> Vec<&'static str> {
    let is_stock = |name: &&str| CodecSet::native().names().all(|own| own != *name);
    CodecSet::all().names().filter(is_stock).chain(["native"]).collect()
}

/// Each filter alone, and none.
pub fn filter_lists() -> Vec<&'static str> {
    FilterSet::all().names().chain(["none"]).collect()
}
