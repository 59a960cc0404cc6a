//! Covers a part of a chunk with regions, from four sources in turn: headers, the caller, cells and the survey.
//!
//! Each source gets what those before it have left. A claim that loses its contest leaves no trace, so the bytes get the
//! plan that they would have had without it.

use crate::hints::Hints;
use crate::judge::Judge;
use crate::region::{Content, Region};
use crate::request::Request;
use crate::{cells, contest, survey};
use hydra_filters::Filter;
use hydra_search::Estimator;
use hydra_simd::Cpu;
use std::ops::Range;

/// Regions with their filters, before they are made into blocks.
pub struct Draft<'a, E> {
    judge: &'a mut Judge<E>,
    chunk: &'a [u8],
    request: &'a Request<'a>,
    regions: Vec<Region>,
    /// The claim that the last regions came from, and the index of the first of them, unless a cut follows it.
    open: Option<(Region, usize)>,
}

impl<'a, E: Estimator> Draft<'a, E> {
    /// The regions of `span`.
    pub fn of(
        judge: &'a mut Judge<E>,
        chunk: &'a [u8],
        span: Range<usize>,
        hints: &Hints,
        request: &'a Request<'a>,
    ) -> Vec<Region> {
        let first = span.start;
        let mut draft = Self { judge, chunk, request, regions: Vec::new(), open: None };
        draft.cover(span, &hints.assets, Self::settle_claim, |draft, rest| {
            for member in hints.cut(rest) {
                draft.open.take_if(|_| hints.has_cut(member.start));
                draft.cover_unclaimed(member.clone(), member.start == first);
            }
        });
        draft.regions
    }

    fn cover_unclaimed(&mut self, span: Range<usize>, is_first: bool) {
        let declared = self.request.content.and_then(|declared| declared.claim(span.clone(), is_first));
        self.cover(span, declared.as_slice(), Self::settle_claim, |draft, rest| {
            let textures = cells::find(draft.chunk, rest.clone(), draft.request.level);
            draft.cover(rest, &textures, Self::settle, Self::survey);
        });
    }

    /// Covers `span` with what `settle` makes of each of `claims`, and leaves the stretches in between to `otherwise`.
    fn cover(
        &mut self,
        span: Range<usize>,
        claims: &[Region],
        settle: fn(&mut Self, &Region) -> Vec<Region>,
        otherwise: impl Fn(&mut Self, Range<usize>),
    ) {
        let mut at = span.start;
        for claim in claims {
            let mut first = None;
            for region in settle(self, claim) {
                if at < region.start {
                    otherwise(self, at..region.start);
                }
                first.get_or_insert(self.regions.len());
                self.regions.push(region);
                at = region.end;
            }
            // Cells show for themselves where they end.
            if let Some(first) = first {
                self.open = (!matches!(claim.content, Content::Cells(_))).then_some((*claim, first));
            }
        }
        if at < span.end {
            otherwise(self, at..span.end);
        }
    }

    /// Where a header and the modes of cells agree, they need no contest.
    fn settle_claim(&mut self, claim: &Region) -> Vec<Region> {
        let Content::Cells(format) = claim.content else { return self.settle(claim) };
        let confirmed = cells::confirm(self.chunk, claim, format, self.request.level);
        without_failed_cells(confirmed.map_or(Vec::new(), |cells| self.judge.choose(self.chunk, &cells, self.request)))
    }

    fn settle(&mut self, claim: &Region) -> Vec<Region> {
        without_failed_cells(contest::settle(self.judge, self.chunk, claim, self.request))
    }

    fn survey(&mut self, span: Range<usize>) {
        let (whole, mut regions) = (Region::unfiltered(span.start, span.end, Content::Other), Vec::new());
        survey::survey(Cpu::best(), self.chunk, whole, self.request.level, &mut regions);
        let chosen: Vec<Region> =
            regions.iter().flat_map(|region| self.judge.choose(self.chunk, region, self.request)).collect();
        let taken = self.open.take().map_or(0, |(claim, first)| self.lengthen(claim, first, &chosen));
        self.regions.extend(&chosen[taken..]);
    }

    /// Settles `claim` anew, in the place of the regions from `first` on, if it is too short. Returns how many of those
    /// `after` it it has taken.
    fn lengthen(&mut self, claim: Region, first: usize, after: &[Region]) -> usize {
        let taken =
            contest::overrun(self.judge, self.chunk, &self.regions[self.regions.len() - 1], after, self.request);
        let Some(last) = after[..taken].last() else { return 0 };
        let settled = self.settle(&Region { end: last.end, ..claim });
        if settled.iter().map(Region::len).sum::<usize>() != last.end - claim.start {
            return 0;
        }
        self.regions.splice(first.., settled);
        taken
    }
}

/// Cells that their own filter does not suit are left to the survey.
fn without_failed_cells(mut regions: Vec<Region>) -> Vec<Region> {
    regions.retain(|region| !matches!((region.content, region.filter), (Content::Cells(_), Filter::None)));
    regions
}
