//! The few filters that are worth trying on a region.

use super::phase::{Pattern, SURE_COLOURS};
use super::{Content, Region};
use crate::Filter;
use crate::audio::{Audio, ORDERS};
use crate::branches::{Arm64, X86};
use crate::kernels::planes::MAX_ORDER;
use crate::pixels::{MIN_PITCH, Pixels};
use crate::records::Records;
use crate::texture::{Endpoints, Format, Texture};
use crate::word::Width;

/// A filter, and the bytes at the start of a region that come before its first record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub filter: Filter,
    pub skip: usize,
}

fn records(width: Width, stride: usize, order: u8) -> Option<Filter> {
    let columns = u16::try_from(stride / width.bytes()).ok().filter(|_| stride.is_multiple_of(width.bytes()))?;
    (order > 0 || columns > 1).then_some(Filter::Records(Records { width, columns, order }))
}

fn pixels(width: Width, pixel: usize, pitch: usize) -> Option<Filter> {
    let channels = Some(pixel / width.bytes()).filter(|channels| (1..=4).contains(channels))? as u8;
    let filter = Pixels { width, channels, pitch: pitch as u32, left: true, up: true, green: channels >= 3 };
    (pitch >= MIN_PITCH).then_some(Filter::Pixels(filter))
}

fn texture(format: Format) -> Option<Filter> {
    Some(Filter::Texture(Texture {
        format,
        endpoints: Endpoints::Together,
        green: false,
        columns: format.has_colour(),
    }))
}

fn audio(width: Width, frame: usize) -> Option<Filter> {
    (width == Width::Two && matches!(frame, 2 | 4)).then(|| Filter::Audio(Audio::unfitted(frame == 4, ORDERS[1])))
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
        Content::Arm64 => {
            add(arm64_skip(&chunk[region.start..region.end]), &[Some(Filter::Arm64(Arm64 { origin: 0 }))])
        }
        Content::Texture(format) => add(0, &[texture(format)]),
        Content::Sound { width, .. } => add(0, &[audio(width, stride), records(width, stride, 1)]),
        Content::Picture { width, pitch, .. } => add(0, &[pixels(width, stride, pitch), records(width, stride, 1)]),
        Content::Table { pitch, .. } => {
            if matches!(stride, 8 | 16) {
                let (colours, evidence) = Pattern::Colours.find(chunk, region, stride);
                match stride {
                    _ if evidence < SURE_COLOURS / 8 => {}
                    8 => add(colours, &[texture(Format::Bc1)]),
                    _ => add((colours + 8) % 16, &[texture(Format::Bc3)]),
                }
                if evidence >= SURE_COLOURS {
                    return list;
                }
                let format = if stride == 8 { Format::Bc4 } else { Format::Bc5 };
                add(Pattern::Ramp.find(chunk, region, stride).0, &[texture(format)]);
            }
            // A long stride may itself be the row of a small picture, or a few samples of a tone.
            let mut bytes_skip = 0;
            for width in [Width::Two, Width::Four].into_iter().filter(|width| stride.is_multiple_of(width.bytes())) {
                let (skip, _) = Pattern::Word(width.bytes()).find(chunk, region, stride);
                add(skip, &[records(width, stride, 1), audio(width, stride)]);
                if pitch > 0 && (width == Width::Four || stride <= 8) {
                    let frames = records(width, pitch, 2).filter(|_| width == Width::Four);
                    add(skip, &[frames, pixels(width, stride, pitch)]);
                }
                bytes_skip = skip;
            }
            let order = u8::from(stride <= 4);
            add(bytes_skip, &[records(Width::One, stride, order), pixels(Width::One, stride, pitch)]);
            // In grey pictures the nearest like byte is the next channel.
            if stride == 1 && pitch % 3 == 0 {
                add(0, &[pixels(Width::One, 3, pitch)]);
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
    change!(Pixels(p) if p.green => p.green = false),
    change!(Pixels(p) if true => p.left = false),
    change!(Pixels(p) if p.green => (p.left, p.up) = (true, false)),
    change!(Pixels(p) if p.green => (p.left, p.up) = (false, false)),
    change!(Texture(t) if t.columns => t.columns = false),
    change!(Texture(t) if t.format.has_colour() => t.green = true),
    change!(Texture(t) if true => t.endpoints = Endpoints::Planes),
    change!(Texture(t) if true => (t.green, t.endpoints) = (t.format.has_colour(), Endpoints::Differences)),
];

/// Changes to try as well where no header gave the layout.
pub const LAYOUTS: &[Change] = &[
    change!(Audio(a) if true => a = a.with_other_channels()),
    change!(Texture(t) if t.format == Format::Bc3 => t.format = Format::Bc2),
    next_channel,
    next_channel,
];

fn next_channel(candidate: Candidate) -> Option<Candidate> {
    let is_rgb = matches!(candidate.filter, Filter::Pixels(p) if p.green && p.pixel_len() == 3);
    is_rgb.then_some(Candidate { skip: (candidate.skip + 1) % 3, ..candidate })
}
