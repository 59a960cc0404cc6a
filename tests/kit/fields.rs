//! Blocks of the `fields` filter, with classes that no encoder would choose.

use crate::dice::Dice;
use hydra_reference::undo_filter;

/// The filter's id.
pub const ID: u8 = 7;

fn is_valid(params: &[u8]) -> bool {
    undo_filter(ID, params, &[], 0).is_ok()
}

/// Each layout of `format`, with the bytes that its choices take.
pub fn layouts(format: u8) -> Vec<(u8, usize)> {
    let choices_len = |id| (0..=9).find(|&len| is_valid(&[&[format, 9, 0, 0, 0, id][..], &[0; 9][..len]].concat()));
    (0..=255).filter_map(|id| Some((id, choices_len(id)?))).collect()
}

/// Valid parameters with a class for each of `layouts` that there is room for, and stored bytes to go with them.
///
/// A class has under `2^count_bits` cells. Now and then the keys do not match the counts, or the planes do not fit.
pub fn block(dice: &mut Dice, format: u8, layouts: &[(u8, usize)], count_bits: usize) -> (Vec<u8>, Vec<u8>) {
    let (mut params, mut keys, mut rng) = (vec![format], Vec::new(), dice.rng());
    for (index, &(id, choices_len)) in layouts.iter().enumerate() {
        let form = dice.pick(&[5, 6, 7, 8, 9, if format == 2 { 10 } else { 8 }]);
        let form = if layouts.len() <= 3 && dice.one_in(2) { dice.below(5) as u8 } else { form };
        let form = if (format, id) == (3, 1) { 9 } else { form };
        let (key, count) = ((index as u32 % (1 << form.min(8))) as u8, 2 + dice.size(count_bits));
        let head = [&[form, key][..], &(count as u16).to_le_bytes(), &dice.bytes(2 * usize::from(form == 10)), &[id]];
        let (head, mut choices) = ([&params[..], &head.concat()].concat(), dice.bytes(choices_len));
        // Without the last half byte, and then with fewer and fewer whole fields, the choices become valid.
        for at in (0..2 * choices_len).rev() {
            if !is_valid(&[&head[..], &choices].concat()) {
                choices[at / 2] &= !(if at + 1 == 2 * choices_len { 15 } else { 8 } << (at % 2 * 4));
            }
        }
        let longer = [head, choices].concat();
        if longer.len() <= 250 && index < 30 && is_valid(&longer) {
            params = longer;
            keys.extend((0..count).map(|_| key | (rng.below(256) << form.min(8)) as u8));
        }
    }
    // Repeats leave the room that form 9 needs.
    let repeats = if dice.one_in(8) { 0 } else { 2 + keys.len() / 4 };
    if repeats > 0 {
        params.extend([11, 254, repeats as u8, (repeats >> 8) as u8]);
    }
    keys.extend([vec![254; repeats], vec![255; dice.below(4)]].concat());
    for at in 0..keys.len() {
        keys.swap(at, rng.below(at + 1));
    }
    match dice.below(16) {
        0 => keys.truncate(dice.below(keys.len() + 1)),
        1 | 2 => keys.iter_mut().step_by(3).for_each(|key| *key = [254, rng.below(256) as u8][rng.below(2)]),
        _ => {}
    }
    let planes = if format == 3 { 7 } else { 15 } * keys.len();
    // Small bytes make distances that reach a cell.
    let planes: Vec<u8> = (0..planes).map(|_| if rng.one_in(2) { rng.rank(8) } else { rng.below(256) } as u8).collect();
    let tail = 1 + dice.below(7);
    (params, [planes, keys, dice.bytes(tail)].concat())
}

/// A block of any format, with a few classes.
pub fn random(dice: &mut Dice) -> (Vec<u8>, Vec<u8>) {
    static LAYOUTS: std::sync::LazyLock<[Vec<(u8, usize)>; 5]> =
        std::sync::LazyLock::new(|| [0, 1, 2, 3, 4].map(layouts));
    let format = dice.below(LAYOUTS.len());
    let chosen: Vec<_> = (0..dice.size(3)).map(|_| dice.pick(&LAYOUTS[format])).collect();
    let (mut params, stored) = block(dice, format as u8, &chosen, 9);
    if dice.one_in(8) {
        dice.mutate(&mut params);
    }
    (params, stored)
}

/// The header of a texture in a known format, with any words for its sizes and offsets.
pub fn header(dice: &mut Dice) -> Vec<u8> {
    const DX10: u32 = u32::from_le_bytes(*b"DX10");
    type Words = &'static [(usize, u32)];
    let known: [(&[u8], Words); 4] = [
        (b"DDS |\0\0\0", &[(80, 4), (84, DX10), (128, 98)]),
        (b"\xABKTX 11\xBB\r\n\x1A\n\x01\x02\x03\x04", &[(28, 0x9274)]),
        (b"\xABKTX 20\xBB\r\n\x1A\n", &[(12, 157), (44, 0)]),
        (b"\x13\xAB\xA1\x5C\x04\x04\x01\x40\0\0\x40\0", &[]),
    ];
    let ((magic, words), mut header) = (dice.pick(&known), Vec::new());
    header.extend(magic);
    while header.len() < 148 {
        let fixed = words.iter().find(|&&(at, _)| at == header.len()).map(|&(_, word)| word);
        header.extend(
            fixed.unwrap_or_else(|| (dice.size(12) as u32).wrapping_sub(1) << dice.pick(&[0, 4, 20])).to_le_bytes(),
        );
    }
    header
}
