//! `docs/format-fields.md`. Cells are `u128` here, and go through it one bit at a time.

use crate::bytes::Bytes;
use crate::{Refusal, Result, must};

/// The fields of a layout, each as the places of its bits, and its channels.
type Layout = (Vec<Vec<usize>>, usize);

struct Class {
    form: u8,
    key: usize,
    count: usize,
    prefix: u128,
    layout: Layout,
    choices: Vec<usize>,
    planes: usize,
}

fn run(start: usize, width: usize) -> Vec<usize> {
    (start..start + width).collect()
}

/// The format's own number of channel `c`.
fn own(c: usize, channels: usize) -> usize {
    if channels >= 3 && c < 2 { 1 - c } else { c }
}

fn bc7(id: usize) -> Option<Layout> {
    let [s, e, w, a] = *[
        [5, 6, 4, 0],
        [8, 4, 6, 0],
        [9, 6, 5, 0],
        [10, 4, 7, 0],
        [8, 2, 5, 6],
        [8, 2, 7, 8],
        [7, 2, 7, 7],
        [14, 4, 5, 5],
    ]
    .get(id)?;
    let channels = if a == 0 { 3 } else { 4 };
    let field = |f: usize| match (f / channels, own(f % channels, channels)) {
        (endpoint, 3) => run(s + 3 * e * w + endpoint * a, a),
        (endpoint, c) => run(s + (c * e + endpoint) * w, w),
    };
    Some(((0..e * channels).map(field).collect(), channels))
}

fn bc6h(id: usize) -> Option<Layout> {
    let two_regions: [(usize, usize, [&[usize]; 4]); 10] = [
        (10, 5, [&[2], &[3], &[40], &[50, 60, 70, 76, 4]]),
        (7, 6, [&[24, 2], &[14, 22], &[3, 4], &[12, 13, 23, 32, 34, 33]]),
        (10, 4, [&[], &[], &[], &[50, 60, 70, 76]]),
        (10, 4, [&[], &[], &[], &[69, 60, 70, 76]]),
        (10, 4, [&[], &[], &[], &[50, 69, 70, 76]]),
        (9, 5, [&[24], &[14], &[40], &[50, 60, 70, 76, 34]]),
        (8, 5, [&[24], &[14], &[13], &[50, 60, 23, 33, 34]]),
        (8, 5, [&[24], &[14], &[40], &[13, 60, 70, 76, 34]]),
        (8, 5, [&[24], &[14], &[40], &[50, 13, 70, 76, 34]]),
        (6, 6, [&[24, 21], &[14, 22], &[11, 31], &[12, 13, 23, 32, 34, 33]]),
    ];
    let top = |start: usize, width: usize| run(start, width).split_off(width.saturating_sub(8));
    let first_six = |b, d| [top(15, b), top(5, b), top(25, b), top(45, d), top(35, d), top(55, d)].to_vec();
    let Some(&(b, d, [p, q, r, s])) = two_regions.get(id) else {
        return Some((first_six(10, *[10, 9, 8, 4].get(id - 10)?), 3));
    };
    let then = |start: usize, more: &[usize]| [&run(start, 4), more].concat();
    Some((
        [first_six(b, d), vec![then(41, p), run(65, d), then(61, q), then(51, r), run(71, d), s.to_vec()]].concat(),
        3,
    ))
}

fn astc(id: usize) -> Option<Layout> {
    let (r, channels, partitions) = (id % 32, id / 32 % 4 + 1, id / 128 + 1);
    let (b, g, t) = [(r / 3).checked_sub(1).map(|b| (b, 3, 7)), Some((r / 3, 5, 8)), Some((r / 3 + 2, 1, 0))][r % 3]?;
    let (n, s) = (2 * partitions * channels, if partitions == 1 { 17 } else { 29 });
    let place = |i: usize| s + i * b + (i * t).div_ceil(g);
    let number = |f: usize| 2 * (f / channels / 2 * channels + own(f % channels, channels)) + f / channels % 2;
    ((4..=20).contains(&r) && place(n) <= 128).then(|| ((0..n).map(|f| run(place(number(f)), b)).collect(), channels))
}

fn etc2(id: usize) -> Option<Layout> {
    let planar = vec![
        [run(9, 6), vec![0]].concat(),
        run(1, 6),
        vec![31, 16, 17, 19, 20, 8],
        run(33, 7),
        [vec![24], run(26, 5)].concat(),
        [run(43, 5), vec![32]].concat(),
        [run(62, 2), run(48, 5)].concat(),
        [run(53, 3), run(40, 3)].concat(),
        run(56, 6),
    ];
    Some(([vec![run(8, 8), run(0, 8), run(16, 8)], planar].get(id)?.clone(), 3))
}

fn read_class(format: u8, c: usize, bytes: &mut Bytes<'_>) -> Result<Class> {
    let two = |bytes: &mut Bytes<'_>| Ok(usize::from(bytes.byte()?) + 256 * usize::from(bytes.byte()?));
    let (form, key, count) = (bytes.byte()?, usize::from(bytes.byte()?), two(bytes)?);
    must(form <= 11 && (form != 10 || format == 2), "a class has a known form")?;
    must(form > 8 || key < 1 << form, "a key has no more bits than its form")?;
    let prefix = if form == 10 { two(bytes)? as u128 } else { 0 };
    let layout = match if form == 11 { 255 } else { bytes.byte()? } {
        255 => Some((vec![], 1)),
        id => [bc7, bc6h, astc, etc2, etc2][usize::from(format)](id.into()),
    };
    let layout = layout.ok_or(Refusal::Invalid("a class has a known layout"))?;
    must(form > 8 || layout.0.concat().len() + 8 <= 8 * c, "the rest has eight places for the key")?;
    let halves = bytes.take(layout.0.len().div_ceil(2))?.iter().flat_map(|&byte| [byte & 15, byte >> 4]);
    let mut choices: Vec<usize> = halves.map(usize::from).collect();
    must(choices.split_off(layout.0.len()).iter().all(|&half| half == 0), "an unused half byte is 0")?;
    let planes = match form {
        0..=8 => c - 1,
        9 => c,
        10 => c - 2,
        _ => 2,
    };
    must(choices.iter().map(|choice| 4 + choice / 8 * 4).sum::<usize>() <= 8 * planes, "the slots fit the planes")?;
    Ok(Class { form, key, count, prefix, layout, choices, planes })
}

/// The places of the bits of a class's key, and those of its other bits that no field has.
fn key_and_rest(class: &Class, format: u8, c: usize) -> (Vec<usize>, Vec<usize>) {
    let is_free = |place: &usize| !class.layout.0.iter().any(|field| field.contains(place));
    let mut rest: Vec<usize> = (if class.form == 10 { 16 } else { 0 }..8 * c).filter(is_free).collect();
    let first = if format >= 3 && class.layout.0.is_empty() { 24 } else { 0 };
    (if class.form <= 8 { rest.drain(first..first + 8).collect() } else { vec![] }, rest)
}

fn spread(value: usize, places: &[usize]) -> u128 {
    places.iter().enumerate().map(|(bit, place)| ((value >> bit & 1) as u128) << place).sum()
}

/// The entries of a class that is not of repeats, from its strings.
fn entries(class: &Class, rest: &[usize], strings: impl Iterator<Item = u128>) -> Vec<u128> {
    let ((fields, channels), choices) = (&class.layout, &class.choices);
    // For each field, the places in a string of the bits of its code.
    let (mut codes, mut end) = (vec![vec![]; fields.len()], 0);
    for slot in [8, 4] {
        for f in (0..fields.len()).filter(|&f| (choices[f] >= 8) == (slot == 8)) {
            end += slot;
            codes[f] = (end - fields[f].len().min(slot)..end).collect();
        }
    }
    let taken = codes.concat();
    let mut free = (0..8 * class.planes).filter(|place| !taken.contains(place)).collect::<Vec<_>>().into_iter();
    for (code, field) in codes.iter_mut().zip(fields) {
        code.extend(free.by_ref().take(field.len() - code.len()));
    }
    let (free, mut sums): (Vec<usize>, _) = (free.collect(), vec![0; fields.len()]);
    let entry = |string: u128| {
        let bit = |place: usize| (string >> place & 1) as i64;
        let mut cell = class.prefix + free.iter().zip(rest).map(|(&from, to)| (bit(from) as u128) << to).sum::<u128>();
        let mut tops: Vec<i64> = Vec::new();
        for (f, field) in fields.iter().enumerate() {
            let (w, u) = (field.len(), codes[f].iter().rfold(0, |code, &place| 2 * code + bit(place)));
            let mut residual = if choices[f] >= 8 {
                u
            } else if u % 2 == 0 {
                u / 2
            } else {
                -(u + 1) / 2
            };
            if choices[f] % 4 == 3 {
                sums[f] += residual;
                residual = sums[f];
            }
            let (x, y) = (if choices[f] & 4 != 0 { f % channels } else { 0 }, choices[f] % 4 % 3 * channels);
            let y = if y > f { 0 } else { y };
            let guess = match (x, y) {
                (0, 0) => 0,
                (0, _) | (_, 0) => tops[f - x - y],
                _ => tops[f - x] + tops[f - y] - tops[f - x - y],
            };
            let value = (residual + guess.div_euclid(1 << (8 - w))).rem_euclid(1 << w);
            tops.push(value << (8 - w));
            cell += spread(value as usize, field);
        }
        cell
    };
    strings.map(entry).collect()
}

pub fn fields(parameters: &[u8], stored: &[u8], raw: &mut [u8]) -> Result<()> {
    let mut bytes = Bytes::new(parameters);
    let format = bytes.byte()?;
    must(format <= 4, "the format is known")?;
    let c = if format == 3 { 8 } else { 16 };
    let mut classes = vec![read_class(format, c, &mut Bytes::new(&[0, 0, 0, 0, 255]))?];
    while bytes.left() > 0 {
        classes.push(read_class(format, c, &mut bytes)?);
    }
    must(classes.len() <= 32, "at most 31 classes are listed")?;
    let n = stored.len() / c;
    let Some(left) = n.checked_sub(classes.iter().map(|class| class.count).sum()) else { return Ok(()) };
    classes[0].count = left;
    if classes.iter().map(|class| class.count * class.planes).sum::<usize>() > n * (c - 1) {
        return Ok(());
    }
    let (mut all, mut positions, mut key_places, mut at) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for class in &classes {
        let string =
            |i: usize| (0..class.planes).map(|p| u128::from(stored[at + p * class.count + i]) << (8 * p)).sum();
        let (strings, (key, rest)) = ((0..class.count).map(string), key_and_rest(class, format, c));
        positions.push(all.len());
        key_places.push(key);
        if class.form == 11 {
            let mut distance = 1;
            for string in strings {
                distance = if string == 0 { distance } else { string };
                all.push(distance);
            }
        } else {
            all.extend(entries(class, &rest, strings).into_iter().map(|cell| turned(cell, format)));
        }
        at += class.count * class.planes;
    }
    let mut cells: Vec<u128> = Vec::new();
    for (i, key) in stored[n * (c - 1)..n * c].iter().map(|&key| usize::from(key)).enumerate() {
        let k = classes.iter().rposition(|class| key % (1 << class.form.min(8)) == class.key).unwrap_or(0);
        let entry = all.get(positions[k]);
        let mut cell = entry.map_or(0, |entry| entry | turned(spread(key, &key_places[k]), format));
        positions[k] += 1;
        let d = (cell % 65536) as usize;
        if classes[k].form == 11 && (1..=i).contains(&d) {
            cell = cells[i - d];
        }
        cells.push(cell);
        raw[i * c..][..c].copy_from_slice(&cell.to_le_bytes()[..c]);
    }
    Ok(())
}

/// Makes places of a layout those of a cell.
fn turned(cell: u128, format: u8) -> u128 {
    if format == 4 { cell.rotate_left(64) } else { cell }
}
