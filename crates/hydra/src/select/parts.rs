//! The plan of a patch's script. Its streams are known, so only the new bytes are left to the planner.

use hydra_codecs::SplitLzEncoder;
use hydra_filters::Filter;
use hydra_patch::Part;
use hydra_plan::{Plan, Planner, Request, Segment};
use hydra_search::Repeat;

/// Parts share a block until they have so many bytes.
const SHORTEST_BLOCK: usize = 512;

/// The blocks of `script`, which consists of `parts`.
pub fn plan(planner: &mut Planner<SplitLzEncoder>, script: &[u8], parts: &[Part], request: &Request<'_>) -> Plan {
    let (mut plan, mut start) = (Plan { segments: Vec::new(), saving: 0 }, 0);
    for &Part { end, is_new } in parts {
        let is_planned = is_new && end - start >= SHORTEST_BLOCK;
        let planned = plan.segments.last().map_or(0, |last| last.end);
        let cut = if is_planned { start } else { end };
        if cut > planned && (is_planned || cut == script.len() || cut - planned >= SHORTEST_BLOCK) {
            plan.segments.push(Segment { start: planned, end: cut, filter: Filter::None, stride: 1 });
        }
        if is_planned {
            let is_within =
                |repeat: &&Repeat| repeat.range().start >= start + repeat.offset as usize && repeat.range().end <= end;
            let in_part = |repeat: &Repeat| Repeat { start: repeat.start - start as u32, ..*repeat };
            let repeats: &Vec<_> = &request.repeats.iter().filter(is_within).map(in_part).collect();
            let Plan { segments, saving } = planner.plan(&script[start..end], &Request { repeats, ..*request });
            let in_script =
                |segment: Segment| Segment { start: start + segment.start, end: start + segment.end, ..segment };
            plan.segments.extend(segments.into_iter().map(in_script));
            plan.saving += saving;
        }
        start = end;
    }
    plan
}
