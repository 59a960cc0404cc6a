//! `docs/format-splitlz.md`: Huffman streams.

use crate::bytes::{Bits, Bytes};
use crate::{Result, must};

struct Group {
    depth: usize,
    width: usize,
    values: Vec<u8>,
}

pub fn decode(bytes: &mut Bytes, n: usize) -> Result<Vec<u8>> {
    let mut bits = Bits::new(bytes);
    let groups = groups(&table(&mut bits)?);
    let out = node(&mut bits, &mut &groups[..], 0, n)?;
    bits.finish()?;
    Ok(out)
}

/// The code length of each value from 0 up, or 0 if it is absent.
fn table(bits: &mut Bits) -> Result<Vec<usize>> {
    const ONE: usize = 1 << 15;
    let (longest, mut level) = (bits.field(4)?, bits.field(4)?);
    let (mut lengths, mut sum) = (Vec::new(), 0);
    loop {
        must(level <= longest, "a level is at most `longest`")?;
        let w = bits.zeros()?;
        must(w <= 8, "a run has at most 256 values")?;
        let run = (1 << w) + bits.field(w)?;
        must(lengths.len() + run <= 256, "the runs do not pass value 255")?;
        let length = if level == 0 { 0 } else { longest + 1 - level };
        lengths.resize(lengths.len() + run, length);
        sum += if level == 0 { 0 } else { run * (ONE >> length) };
        must(sum <= ONE, "the sum does not pass 1")?;
        if sum == ONE {
            break;
        }
        let (down, s) = (bits.bit()?, bits.zeros()? + 1);
        must(!down || s <= level, "a level is at least 0")?;
        level = if down { level - s } else { level + s };
    }
    must(lengths.contains(&longest), "some value has the length `longest`")?;
    must(lengths != [8; 256], "not all values have the length 8")?;
    Ok(lengths)
}

fn groups(lengths: &[usize]) -> Vec<Group> {
    let mut groups = Vec::new();
    for length in 1..16 {
        let mut values: Vec<u8> = (0..=255).zip(lengths).filter(|&(_, &l)| l == length).map(|(v, _)| v).collect();
        while let Some(width) = values.len().checked_ilog2() {
            let width = width as usize;
            groups.push(Group { depth: length - width, width, values: values.drain(..1 << width).collect() });
        }
    }
    groups.sort_by_key(|group| (group.depth, group.width));
    groups
}

fn node(bits: &mut Bits, unused: &mut &[Group], depth: usize, count: usize) -> Result<Vec<u8>> {
    let group = &unused[0];
    if group.depth == depth {
        *unused = &unused[1..];
        return (0..count).map(|_| Ok(group.values[bits.field(group.width)?])).collect();
    }
    let sides = (0..count).map(|_| bits.bit()).collect::<Result<Vec<bool>>>()?;
    let ones = sides.iter().filter(|&&side| side).count();
    let mut first = node(bits, unused, depth + 1, count - ones)?.into_iter();
    let mut second = node(bits, unused, depth + 1, ones)?.into_iter();
    Ok(sides.iter().flat_map(|&side| if side { second.next() } else { first.next() }).collect())
}
