//! Tells kinds of data apart by their statistics alone.

use crate::likeness::{SPOT, advantage, spot_gaps};
use crate::maths::log2_256ths;
use crate::path::best_path;
use crate::region::{Content, Region};
use crate::{boundary, phase, rows};
use hydra_filters::branches::Arm64;
use hydra_search::Level;
use hydra_simd::Cpu;

/// The first states of the path. One for each stride, from 1 up, follows them.
const KINDS: [Content; 6] = [Content::Other, Content::Text, Content::Noise, Content::Run, Content::X86, Content::Arm64];

// Gains are in 256ths: a stride's is the share of the usual gap between bytes that it removes.
/// What a stride must gain to be more than chance.
const CHANCE: i32 = 14;
const TEXT_GAIN: i32 = 100;
const CODE_GAIN: i32 = 110;
/// Low, so that padding does not cut its surroundings apart.
const RUN_GAIN: i32 = 4;
/// What a stride loses for each doubling, so that multiples of the true one do not win.
const DOUBLING_LOSS: i32 = 3;
/// A change of content must gain all 256ths on this many bytes, and on half a window.
const SWITCH_BYTES: usize = 256;

/// Fewer windows are not worth the time, which small files would feel, unless they make up this many bytes.
const MIN_WINDOWS: usize = 4;
const ALWAYS_SURVEYED: usize = 16 << 10;

/// Appends the regions that `whole` consists of.
pub fn survey(cpu: Cpu, chunk: &[u8], whole: Region, level: &Level, out: &mut Vec<Region>) {
    let window = level.window;
    if whole.len() < (MIN_WINDOWS * window).min(ALWAYS_SURVEYED) {
        return out.push(whole);
    }
    let first = out.len();
    cpu.run(
        #[inline(always)]
        || {
            let losses: Vec<i32> = (1..=level.strides).map(|s| (DOUBLING_LOSS * log2_256ths(s as u32)) >> 8).collect();
            let switch_price = (256 * SWITCH_BYTES / window).max(128) as i32;
            let stretches = best_path(
                whole.start..whole.end,
                window,
                KINDS.len() + level.strides,
                switch_price,
                #[inline(always)]
                |at, gains| score(&chunk[at..at + window], level.spots, &losses, gains),
            );
            for (span, state) in stretches {
                match KINDS.get(state) {
                    Some(&content) => out.push(Region::unfiltered(span.start, span.end, content)),
                    None => {
                        let stride = state - KINDS.len() + 1;
                        out.push(Region::unfiltered(span.start, span.end, Content::Table { stride, pitch: 0 }));
                    }
                }
            }
            for region in out.split_off(first) {
                for aligned in phase::split(chunk, region, window) {
                    rows::split(chunk, aligned, level, out);
                }
            }
        },
    );
    for index in first + 1..out.len() {
        let cut = boundary::refine(chunk, &out[index - 1], &out[index], window);
        (out[index - 1].end, out[index].start) = (cut, cut);
    }
}

/// Writes what each state gains in `window`, judging by `spots` at its start.
#[inline(always)]
fn score(window: &[u8], spots: usize, losses: &[i32], gains: &mut [i32]) {
    let (probe, (kinds, strides)) = (&window[..spots * SPOT], gains.split_at_mut(KINDS.len()));
    let [other, text, noise, run, x86, arm64] = kinds else { return };
    (*other, *text, *noise, *run, *x86, *arm64) = (0, 0, 0, 0, 0, 0);
    strides.fill(0);
    if count(probe, |byte| byte == probe[0]) == probe.len() {
        return *run = RUN_GAIN;
    }
    if is_text(probe) {
        return *text = TEXT_GAIN;
    }
    let mut total = 0;
    for (back, gaps) in strides.iter_mut().enumerate() {
        // A constant count keeps the probe in registers.
        *gaps = match spots {
            2 => spot_gaps(probe, &window[back + 1..], 2, SPOT),
            _ => spot_gaps(probe, &window[back + 1..], 4, SPOT),
        } as i32;
        total += *gaps as u32;
    }
    let usual = total / strides.len() as u32;
    let advantage = advantage(usual, spots);
    for (gain, loss) in strides.iter_mut().zip(losses) {
        *gain = advantage(*gain as u32).max(0) - loss;
    }
    // Busy textures are close to noise by their gaps, but their endpoints give them away.
    for (stride, evidence) in [8, 16].into_iter().zip(phase::colour_evidence(window)) {
        strides[stride - 1] += (evidence - phase::SURE_COLOURS).clamp(0, 256) / 2;
    }
    // Random bytes are 28 apart on average, given the cap on gaps.
    (*other, *noise) = if usual as usize >= 27 * probe.len() { (0, CHANCE) } else { (CHANCE, 0) };
    *x86 = if is_x86(probe) { CODE_GAIN } else { CHANCE / 2 };
    *arm64 = if is_arm64(probe) { CODE_GAIN + strides[3] } else { 0 };
}

#[inline(always)]
fn count(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    let in_spot = |spot: &[u8; SPOT]| spot.iter().fold(0u8, |count, &byte| count.wrapping_add(test(byte).into()));
    bytes.as_chunks().0.iter().map(|spot| usize::from(in_spot(spot))).sum()
}

/// Mostly printable, with the spaces or line ends that dim pixels and quiet sound lack.
#[inline(always)]
fn is_text(probe: &[u8]) -> bool {
    let blanks = count(probe, |byte| (byte == b' ') | (byte == b'\n'));
    let controls = count(probe, |byte| (byte < b' ') & (byte != b'\n') & (byte != b'\r') & (byte != b'\t'));
    controls == 0 && blanks >= probe.len() / 64 && count(probe, |byte| byte >= 0x7F) <= probe.len() / 8
}

/// Rich in moves, and in the calls and two-byte opcodes that go with them.
#[inline(always)]
fn is_x86(probe: &[u8]) -> bool {
    let moves = count(probe, |byte| (byte == 0x89) | (byte == 0x8B) | (byte == 0x8D));
    let others =
        count(probe, |byte| (byte == 0xE8) | (byte == 0x0F) | (byte == 0x83) | (byte == 0x48) | (byte == 0x24));
    moves >= probe.len() / 32 && others >= probe.len() / 48 && moves + others >= probe.len() / 11
}

/// At some alignment, most top bytes are those of common instructions, and they differ.
#[inline(always)]
fn is_arm64(probe: &[u8]) -> bool {
    let (mut moves, mut arithmetic) = ([0u8; SPOT], [0u8; SPOT]);
    for spot in probe.as_chunks::<SPOT>().0 {
        for ((moves, arithmetic), &top) in moves.iter_mut().zip(&mut arithmetic).zip(spot) {
            // Loads, stores, register moves and calls; then immediates, comparisons, branches and floating point.
            let call = Arm64::is_call(u32::from(top) << 24);
            *moves += u8::from((top & 0xBA == 0xB8) | (top == 0xA9) | (top & 0x7F == 0x2A) | call);
            *arithmetic += u8::from(
                (top & 0x1F == 0x11)
                    | (top & 0x7F == 0x52)
                    | (top == 0x54)
                    | (top & 0x7F == 0x6B)
                    | (top & 0xFE == 0x1E),
            );
        }
    }
    let words = probe.len() / 4;
    (0..4).any(|phase| {
        let [moves, arithmetic] =
            [&moves, &arithmetic].map(|by| by[phase..].iter().step_by(4).map(|&n| usize::from(n)).sum::<usize>());
        moves >= words / 4 && arithmetic >= words / 8 && moves + arithmetic >= words * 9 / 16
    })
}
