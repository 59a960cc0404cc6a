//! Improves a lazy parse by passes of the optimal parser, each with the prices that the last parse led to.

use super::parse::{Haste, Model, Optimal};
use super::price::{Price, Rates};
use super::pricer::Pricer;
use super::section::SectionWriter;
use super::sequence::{Sequence, covered};
use super::sparing::{is_in_doubt, starting_in};
use super::task::Task;
use hydra_search::Block;
use hydra_search::find::Matches;

/// The two kinds of pass. The level says what is enough for a thorough one.
const ROUGH: Haste = Haste { enough: 48, delay: 4, overtaken: 0, slack: 32, landing: 4 };
const THOROUGH: Haste = Haste { enough: 0, delay: 16, overtaken: 96, slack: 0, landing: 20 };
/// A thorough pass is repeated for a gain that is so many times smaller than a rough one's.
const THOROUGH_SETTLED: Price = 3;
/// A rough pass is fruitless if it gains so many times less than one that has settled.
const FRUITLESS: Price = 16;
/// A parse is sparse if it has less than one match for so many bytes of its price.
const SPARSE: Price = 32;
/// A lazy parse with so many literals for each match can seldom be improved, so a sample is tried first.
const BARREN: usize = 512;
/// That is one byte in so many, and at least so many.
const SAMPLE_SHARE: usize = 16;
const LEAST_SAMPLE: usize = 4 << 10;
/// A match this long pays however cheap literals are.
const LONG: u32 = 512;

/// Reusable memory for passes.
#[derive(Default)]
pub struct Passes {
    optimal: Optimal,
    attempt: Vec<Sequence>,
}

impl Passes {
    /// Replaces `best` with the cheapest parse that is found among `matches`.
    pub fn improve(&mut self, task: Task<'_>, matches: &Matches, best: &mut Vec<Sequence>, writer: &mut SectionWriter) {
        let len = task.block.bytes().len();
        let is_barren =
            best.len() < (len - covered(best)) / BARREN && !self.gains_on_sample(task, matches, best, writer);
        let price = (!is_barren).then(|| self.settle(task, matches, best, writer));
        // A prefix code gains from long runs of literals in ways that no price of a single one shows.
        self.attempt.clear();
        self.attempt.extend(best.iter().filter(|sequence| sequence.len >= LONG));
        if is_in_doubt(len, best, &self.attempt)
            && price.unwrap_or_else(|| task.estimate(best, writer, None)) > task.estimate(&self.attempt, writer, None)
        {
            std::mem::swap(&mut self.attempt, best);
        }
    }

    /// Whether a rough pass beats `best` on a sample. It may, if the block is too short for one.
    fn gains_on_sample(
        &mut self,
        task: Task<'_>,
        matches: &Matches,
        best: &[Sequence],
        writer: &mut SectionWriter,
    ) -> bool {
        let len = task.block.bytes().len();
        let sample_len = (len / SAMPLE_SHARE).max(LEAST_SAMPLE);
        if len < 2 * sample_len {
            return true;
        }
        let from = task.block.start + (len - sample_len) / 2;
        let [before, within] = [0..from, from..from + sample_len].map(|range| starting_in(best, &range));
        let [start, end] = [(before, from), (within, from + sample_len)]
            .map(|(sequences, least)| sequences.last().map_or(least, |last| last.end().max(least)));
        if end < start + sample_len / 2 {
            return true;
        }
        let pricer = &Pricer { share: task.pricer.share * (len / sample_len), ..task.pricer.clone() };
        let task = Task { block: &Block { start, end, ..*task.block }, pricer, ..task };
        let (price, models) = task.learn(within, writer);
        self.pass::<1>(task, matches, &hopeful(&models), ROUGH);
        task.estimate(&self.attempt, writer, None) < price
    }

    /// Makes rough passes until prices settle, and then thorough ones. Returns the price of the `best` parse.
    fn settle(
        &mut self,
        task: Task<'_>,
        matches: &Matches,
        best: &mut Vec<Sequence>,
        writer: &mut SectionWriter,
    ) -> Price {
        let (level, (mut least, mut models)) = (task.level, task.learn(best, writer));
        let (first_price, settled) = (least, level.settled as Price);
        // The early passes only serve to learn prices, which a rough parse does nearly as well.
        for pass in 1..level.passes {
            let hoped = (pass == 1).then(|| hopeful(&models));
            self.pass::<1>(task, matches, hoped.as_ref().unwrap_or(&models), ROUGH);
            let (price, mut learnt) = task.learn(&self.attempt, writer);
            let has_settled = price + price / settled > least;
            if price < least {
                // The step from a lazy parse is partly one that is taken only once.
                learnt.iter_mut().for_each(|model| model.anticipate(&models, if pass == 1 { 5 } else { 8 }));
                (least, models) = (price, learnt);
                std::mem::swap(&mut self.attempt, best);
            }
            if has_settled {
                break;
            }
        }
        // Where matches matter little and a rough pass cannot beat the lazy one, a thorough one has little to find.
        if Rates::bytes(best.len()) < least / SPARSE && least > first_price - first_price / (FRUITLESS * settled) {
            return least;
        }
        let haste = Haste { enough: level.enough, ..THOROUGH };
        for later_passes in (0..level.passes - 1).rev() {
            match level.paths {
                ..=1 => self.pass::<1>(task, matches, &models, haste),
                2 => self.pass::<2>(task, matches, &models, haste),
                3.. => self.pass::<4>(task, matches, &models, haste),
            }
            let mut learnt = Vec::new();
            let price = task.estimate(&self.attempt, writer, (later_passes > 0).then_some(&mut learnt));
            let has_settled = price + price / (THOROUGH_SETTLED * settled) > least;
            if price < least {
                learnt.iter_mut().for_each(|model| model.anticipate(&models, 8));
                (least, models) = (price, learnt);
                std::mem::swap(&mut self.attempt, best);
            }
            if has_settled {
                break;
            }
        }
        least
    }

    /// Makes the attempt, with so many `PATHS`.
    fn pass<const PATHS: usize>(&mut self, task: Task<'_>, matches: &Matches, models: &[Model], haste: Haste) {
        self.attempt.clear();
        task.pricer.cpu.run(
            #[inline(always)]
            || self.optimal.parse::<PATHS>(task.block, matches, models, haste, &mut self.attempt),
        );
    }
}

fn hopeful(models: &[Model]) -> Vec<Model> {
    models.iter().map(Model::hopeful).collect()
}
