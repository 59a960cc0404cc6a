//! The few filters that are worth trying on a region.

use crate::phase::{Pattern, SURE_24_BITS, SURE_COLOURS};
use crate::region::{Content, Region, SampleType};
use crate::request::Request;
use hydra_filters::Filter;
use hydra_filters::MAX_ORDER;
use hydra_filters::Width;
use hydra_filters::a64::A64;
use hydra_filters::audio::{Audio, ORDERS};
use hydra_filters::branches::{Arm64, X86};
use hydra_filters::fields::Fields;
use hydra_filters::floats::Floats;
use hydra_filters::pcm::{self, Pcm};
use hydra_filters::pixels::{MIN_PITCH, Pixels};
use hydra_filters::records::Records;
use hydra_filters::spirv::Spirv;
use hydra_filters::texture::{Format, Layout, Texture};
use hydra_filters::unwind::Unwind;
use std::ops::Range;

/// Stands in for the length of rows that were not found: green needs none to help.
const NOMINAL_PITCH: usize = 768;

/// The evidence, in 256ths, from which a table is taken for nothing but numbers of one width.
const SURE_WORDS: i32 = 110;

/// The words in 256 that must have a code for `floats` to be tried.
const LEAST_CODES: usize = 4;

/// More than any candidate skips.
pub const MAX_SKIP: usize = 16;

/// A filter, and the bytes at the start of a region that come before its first record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub filter: Filter,
    pub skip: usize,
}

impl Candidate {
    pub const NONE: Self = Self { filter: Filter::None, skip: 0 };
}

fn records(width: Width, stride: usize, order: u8) -> Option<Filter> {
    let columns = u16::try_from(stride / width.bytes()).ok().filter(|_| stride.is_multiple_of(width.bytes()))?;
    (order > 0 || columns > 1).then_some(Filter::Records(Records { width, columns, order }))
}

/// A picture predicted from the left and from above; in colour also with green subtracted, with and without above.
fn pixels(width: Width, pixel: usize, pitch: usize) -> [Option<Filter>; 3] {
    let channels = pixel / width.bytes();
    [(true, false), (true, true), (false, true)].map(|(up, green)| {
        let filter = Pixels { width, channels: channels as u8, pitch: pitch as u32, left: true, up, green };
        (pitch >= MIN_PITCH && channels <= 4 && (channels >= 3 || !green)).then_some(Filter::Pixels(filter))
    })
}

/// The two layouts that differ most.
fn texture(format: Format) -> [Option<Filter>; 2] {
    let filter = |layout| Some(Filter::Texture(Texture { format, layout, columns: format.has_colour() }));
    if format.has_colour() { [Layout::Cells, Layout::Planes].map(filter) } else { [filter(Layout::Differences), None] }
}

fn audio(width: Width, frame: usize) -> Option<Filter> {
    (width == Width::Two && matches!(frame, 2 | 4)).then(|| Filter::Audio(Audio::unfitted(frame == 4, ORDERS[1])))
}

fn pcm(format: pcm::Format, frame: usize) -> Option<Filter> {
    let stereo = frame == 2 * format.width();
    (stereo || frame == format.width()).then(|| Filter::Pcm(Pcm::unfitted(format, stereo, pcm::ORDERS[1])))
}

/// As one channel and as two. First comes what `stride` suggests.
fn any_pcm(format: pcm::Format, stride: usize) -> [Option<Filter>; 2] {
    let channels = if stride == 2 * format.width() { [2, 1] } else { [1, 2] };
    channels.map(|channels| pcm(format, channels * format.width()))
}

/// The likeliest texture with colours in a table, the bytes before its first cell, and the evidence in 256ths.
fn colour_cells(chunk: &[u8], region: &Region, stride: usize) -> (Format, usize, i32) {
    let (skip, evidence) = Pattern::Colours.find(chunk, region, 8);
    // Where cells repeat, the stride is that of several. In BC3 only every other half has colours.
    match stride.is_multiple_of(16).then(|| Pattern::Colours.find(chunk, region, 16)) {
        Some((colours, most)) if 3 * evidence <= 2 * most => (Format::Bc3, (colours + 8) % 16, most),
        _ => (Format::Bc1, skip, evidence),
    }
}

/// Whether the middle of `bytes` holds floats that were made from 24-bit samples.
fn is_float_sound(bytes: &[u8]) -> bool {
    let floats = bytes.as_chunks().0;
    let mut probe = floats[floats.len() / 2..].iter().take(64).map(|&float| f32::from_le_bytes(float) * 8_388_608.0);
    let is_sample = |sample: f32| sample.abs() <= 8_388_608.0 && sample == sample as i32 as f32;
    // Round fractions are more often coordinates or weights.
    probe.clone().all(is_sample) && probe.any(|sample| sample as i32 % 1024 != 0)
}

/// The float sound that makes up most of a table, if it has other bytes too. `pcm` bears not one of those.
pub fn float_sound_in(chunk: &[u8], region: &Region) -> Option<Range<usize>> {
    let Content::Table { stride: ..=8, .. } = region.content else { return None };
    let first = (region.start..region.start + 4).find(|&at| is_float_sound(&chunk[at.min(region.end)..region.end]))?;
    let floats = chunk[first..region.end].as_chunks::<4>().0;
    let (before, after) = floats.split_at(floats.len() / 2);
    let holds = |float: &&[u8; 4]| pcm::Format::Float.holds(*float);
    let start = first + 4 * (before.len() - before.iter().rev().take_while(holds).count());
    let end = first + 4 * (before.len() + after.iter().take_while(holds).count());
    (region.len() / 2..region.len()).contains(&(end - start)).then_some(start..end)
}

/// Whether `a64` earns its time against `arm64` on `len` bytes with so many `jumps` and pages.
fn is_a64_worthwhile(len: usize, jumps: usize, request: &Request<'_>) -> bool {
    /// It saves about a byte on so many of them.
    const JUMPS: usize = 3;
    let cost = |filter: Filter, bytes| request.pricing.cost(bytes, &filter.work(len));
    cost(Filter::A64(A64::default()), 0) <= cost(Filter::Arm64(Arm64 { origin: 0 }), jumps / JUMPS)
}

/// Leaves `a64` or `arm64`, as for usual code. Trials would mix them, and code matches only under one filter.
pub fn keep_one_for_arm64(candidates: &mut Vec<Candidate>, request: &Request<'_>) {
    if let [Candidate { filter: Filter::A64(_), .. }, _] = candidates[..] {
        candidates.remove(usize::from(is_a64_worthwhile(128, 3, request)));
    }
}

/// Puts `arm64` in the place of `a64` in all `regions`, if together they have too few jumps for that.
pub fn settle_arm64(chunk: &[u8], regions: &mut [Region], request: &Request<'_>) {
    let (quick, is_a64) =
        (Filter::Arm64(Arm64 { origin: 0 }), |region: &Region| matches!(region.filter, Filter::A64(_)));
    let code = regions.iter().filter(|region| is_a64(region)).map(|region| &chunk[region.start..region.end]);
    let (len, jumps) = code.fold((0, 0), |(len, jumps), code| (len + code.len(), jumps + A64::jumps(code)));
    if request.allows(&quick) && !is_a64_worthwhile(len, jumps, request) {
        regions.iter_mut().filter(|region| is_a64(region)).for_each(|region| region.filter = quick);
    }
}

/// The likeliest member of each family of filters that may suit `region`.
pub fn families(chunk: &[u8], region: &Region) -> Vec<Candidate> {
    let mut list = Vec::new();
    let mut add = |skip: usize, filters: &[Option<Filter>]| {
        list.extend(filters.iter().flatten().map(|&filter| Candidate { filter, skip }));
    };
    let stride = region.content.stride();
    match region.content {
        Content::Text | Content::Noise | Content::Run | Content::Other => {}
        Content::X86 => add(0, &[Some(Filter::X86(X86 { x64: is_x64(&chunk[region.start..region.end]), origin: 0 }))]),
        Content::Arm64 => add(
            arm64_skip(&chunk[region.start..region.end]),
            &[Some(Filter::A64(A64::default())), Some(Filter::Arm64(Arm64 { origin: 0 }))],
        ),
        Content::Shader => add(0, &[Some(Filter::Spirv(Spirv::default()))]),
        Content::Unwind => add(0, &[Some(Filter::Unwind(Unwind::default()))]),
        Content::Weights(_) => add(0, &[records(Width::One, stride, 0)]),
        Content::Texture(format) => add(0, &texture(format)),
        Content::Cells(format) => add(0, &[Some(Filter::Fields(Fields::unfitted(format)))]),
        // Unrelated channels are better taken as one than subtracted.
        Content::Sound { sample: SampleType::S16, .. } => {
            add(0, &[audio(Width::Two, stride), audio(Width::Two, 2), records(Width::Two, stride, 1)]);
        }
        Content::Sound { sample: SampleType::U8, .. } => add(0, &[records(Width::One, stride, 1)]),
        Content::Sound { sample: SampleType::S24, .. } => {
            // A chunk of declared sound may start inside a sample.
            let (skip, evidence) = Pattern::Word(3).find(chunk, region, stride);
            let skip = if evidence >= SURE_24_BITS { skip } else { 0 };
            add(skip, &[pcm(pcm::Format::Int24, stride), records(Width::One, stride, 1)]);
        }
        Content::Sound { sample, .. } => {
            let format = if sample == SampleType::F32 { pcm::Format::Float } else { pcm::Format::Int32 };
            let predicted = pcm(format, stride).filter(|_| sample != SampleType::F64);
            add(0, &[predicted, records(Width::Four, stride, 1), records(Width::One, stride, 0)]);
        }
        Content::Picture { width, pitch, .. } => {
            add(0, &pixels(width, stride, pitch));
            add(0, &[records(width, stride, 1)]);
        }
        Content::Table { pitch, .. } => {
            if stride.is_multiple_of(8) {
                let (format, skip, evidence) = colour_cells(chunk, region, stride);
                if evidence >= SURE_COLOURS / 8 {
                    add(skip, &texture(format));
                }
                if evidence >= SURE_COLOURS && stride <= 16 {
                    return list;
                }
            }
            if matches!(stride, 8 | 16) {
                let format = if stride == 8 { Format::Bc4 } else { Format::Bc5 };
                add(Pattern::Ramp.find(chunk, region, stride).0, &texture(format));
            }
            if matches!(stride, 3 | 6 | 9 | 12) {
                let (skip, evidence) = Pattern::Word(3).find(chunk, region, stride);
                if evidence >= SURE_24_BITS {
                    add(skip, &any_pcm(pcm::Format::Int24, stride));
                }
            }
            if stride <= 8 && is_float_sound(&chunk[region.start..region.end]) {
                add(0, &any_pcm(pcm::Format::Float, stride));
            }
            let mut bytes_skip = 0;
            for width in [Width::Two, Width::Four].into_iter().filter(|width| stride.is_multiple_of(width.bytes())) {
                let (skip, evidence) = Pattern::Word(width.bytes()).find(chunk, region, stride);
                // Long records with room for floats are seldom made of shorter numbers.
                if width == Width::Four || stride <= 12 || !stride.is_multiple_of(4) {
                    add(skip, &[records(width, stride, 1)]);
                }
                // The stride of sound says little: it may be that of one channel, of both, or of a tone.
                if width == Width::Two && (stride <= 4 || evidence >= SURE_WORDS) {
                    add(skip, &[audio(width, 2), audio(width, 4)]);
                }
                if width == Width::Four && Floats::share(&chunk[region.start + skip..region.end]) >= LEAST_CODES {
                    add(skip, &[Some(Filter::Floats(Floats::default()))]);
                }
                add(skip, &[records(width, pitch, 2).filter(|_| width == Width::Four && pitch > 0)]);
                add(skip, &pixels(width, stride, pitch)[..usize::from(stride <= 8)]);
                bytes_skip = skip;
            }
            if stride == 3 {
                bytes_skip = Pattern::Rgb.find(chunk, region, stride).0;
            }
            add(bytes_skip, &[records(Width::One, stride, u8::from(stride <= 4))]);
            match pitch {
                0 => add(bytes_skip, &pixels(Width::One, stride, NOMINAL_PITCH)[2..]),
                _ => add(bytes_skip, &pixels(Width::One, stride, pitch)),
            }
        }
    }
    list
}

/// Whether REX prefixes are common.
fn is_x64(code: &[u8]) -> bool {
    let probes = code.chunks(code.len().div_ceil(16).max(256)).map(|part| &part[..part.len().min(256)]);
    let moves = probes.flat_map(|probe| probe.windows(2)).filter(|pair| matches!(pair[1], 0x89 | 0x8B));
    moves.map(|pair| if pair[0] & 0xF8 == 0x48 { 3 } else { -1 }).sum::<i32>() > 0
}

/// The alignment at which most words are near calls.
fn arm64_skip(code: &[u8]) -> usize {
    let tops = |skip: usize| code.iter().take(1 << 16).skip(skip + 3).step_by(4);
    (0..4).max_by_key(|&skip| tops(skip).filter(|&&top| matches!(top, 0x94 | 0x97 | 0xF9 | 0xAA)).count()).unwrap_or(0)
}

/// A change to a candidate, or `None` where it does not apply.
type Change = fn(Candidate) -> Option<Candidate>;

/// Changes the filter's parameters, bound to `$inner`, by `$edit`, if the filter is a `$family` and `$applies`.
macro_rules! change {
    ($family:ident($inner:ident) if $applies:expr => $edit:expr) => {
        |candidate| {
            let Filter::$family(mut $inner) = candidate.filter else { return None };
            $applies.then(|| {
                $edit;
                Candidate { filter: Filter::$family($inner), ..candidate }
            })
        }
    };
}

/// Changes to try in turn, each on the best candidate so far.
pub const VARIANTS: &[Change] = &[
    change!(Records(r) if r.order == 3 => r.order = 2),
    change!(Records(r) if r.order == 2 => r.order = 1),
    change!(Records(r) if usize::from(r.order) < MAX_ORDER => r.order += 1),
    change!(Records(r) if r.order == 2 => r.order = 3),
    |candidate| match candidate.filter {
        Filter::Records(r) if r.order == 1 => {
            Some(Candidate { filter: records(Width::One, r.stride(), 0)?, ..candidate })
        }
        _ => None,
    },
    change!(Audio(a) if true => a = a.with_order(ORDERS[0])),
    change!(Pcm(p) if true => p = p.with_order(pcm::ORDERS[0])),
    change!(Pixels(p) if true => p.left = false),
    change!(Texture(t) if t.format.has_colour() => t.layout = Layout::Apart),
    change!(Texture(t) if true => t.layout = Layout::Differences),
    change!(Texture(t) if t.columns => t.columns = false),
];
