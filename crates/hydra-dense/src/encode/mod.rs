//! The encoder. `choose` has its plan, and `trials` the runs that that is made of.

mod arbitrary;
mod choose;
mod emit;
mod judge;
mod parse;
mod price;
mod rows;
mod sample;
mod thin;
mod trials;
mod writer;

use hydra_model::{Cost, Pricing, Work};
use hydra_search::find::{Matches, Tree};
use hydra_search::{Block, Level, Planes, Repeat};
use hydra_simd::{Cpu, Simd, with_simd};
use judge::ByCounts;
use trials::{Learnt, Trials};

/// One thread's encoder.
pub struct Encoder {
    cpu: Cpu,
    tree: Tree,
    matches: Matches,
    repeats: Vec<Repeat>,
    is_tree_reset: bool,
    /// Where the latest block of this chunk ended, and what it left.
    latest: Option<(usize, Learnt)>,
    planes: Vec<Planes>,
    follows: bool,
    to_beat: Cost,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new(Cpu::best())
    }
}

impl Encoder {
    /// An encoder that runs on `cpu`. All give the same bytes.
    pub fn new(cpu: Cpu) -> Self {
        let (tree, matches, repeats, planes) = Default::default();
        Self {
            cpu,
            tree,
            matches,
            repeats,
            is_tree_reset: false,
            latest: None,
            planes,
            follows: false,
            to_beat: Cost::MAX,
        }
    }

    /// Announces a new chunk and its long repeats.
    pub fn start_chunk(&mut self, repeats: &[Repeat]) {
        self.repeats.clear();
        self.repeats.extend(repeats);
        (self.is_tree_reset, self.latest) = (false, None);
        self.introduce(&[], false, Cost::MAX);
    }

    /// Announces the `planes` of the next block, whether it `follows` one that is stored as this encoder wrote it, and
    /// the cost that it has `to_beat`.
    pub fn introduce(&mut self, planes: &[Planes], follows: bool, to_beat: Cost) {
        self.planes.clear();
        self.planes.extend(planes);
        (self.follows, self.to_beat) = (follows, to_beat);
    }

    /// Appends the payload of `block`, whose length the format allows, and returns its work. It gives up if a rough
    /// parse shows that it cannot win.
    pub fn encode(
        &mut self,
        block: &Block<'_>,
        level: &Level,
        pricing: Pricing<'_>,
        out: &mut Vec<u8>,
    ) -> Option<Work> {
        self.encode_by(block, level, pricing, None, out)
    }

    /// The same, but for tests, with `dice` making each choice: it gives a number below its argument.
    pub fn encode_by(
        &mut self,
        block: &Block<'_>,
        level: &Level,
        pricing: Pricing<'_>,
        dice: Option<&mut dyn FnMut(usize) -> usize>,
        out: &mut Vec<u8>,
    ) -> Option<Work> {
        let (cpu, search) = (self.cpu, Level::of(level.dense_search));
        if !std::mem::replace(&mut self.is_tree_reset, true) {
            self.tree.reset(block.chunk.len(), search);
        }
        cpu.run(
            #[inline(always)]
            || self.tree.index(block, &self.repeats, search, &mut ByCounts::default(), &mut self.matches),
        );
        let kept = self.latest.as_ref().filter(|(end, _)| self.follows && *end == block.start).map(|(_, kept)| kept);
        let (matches, enough) = (&self.matches, search.enough);
        let header = rows::describe(block, &self.planes);
        let best = with_simd!(cpu, |simd| {
            let trials = Trials { simd: simd.vectors(), block: *block, matches, enough, level, pricing, kept };
            dice.map_or_else(|| trials.choose(header, self.to_beat), |dice| Some(trials.arbitrary(header, dice)))
        })?;
        out.extend(best.payload);
        self.latest = Some((block.end, best.learnt));
        Some(best.header.work(block.end - block.start))
    }
}
