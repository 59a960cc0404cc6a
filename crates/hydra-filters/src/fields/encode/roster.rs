//! Which classes a block has, and which cells go to each.
//!
//! Keyed classes store as many bytes as they are given, so any cells fit them. A named class takes one more byte for
//! each cell, out of those that repeats and prefixes save. The keys of such classes are the rarest ones, and the cells
//! that would have had those keys go to a named class without fields.

use super::modes::{self, ETC2_PLANAR};
use crate::fields::class::{Class, Classes, Form, MAX_CLASSES, MAX_LIST_LEN};
use crate::fields::format::Format;
use crate::fields::layout::Layout;
use std::cmp::Reverse;

/// Fewer cells do not repay a class's parameters, set-up and short planes.
const FEWEST_CELLS: usize = 48;
/// An ASTC mode with fewer cells shares the class of its layout.
const FEWEST_PREFIXED: usize = 256;
/// A kind of a mode with fewer cells shares the class of that mode.
const FEWEST_REFINED: usize = 512;
const FEWEST_REPEATS: usize = 8;

/// The classes of a block, the plain one first, without their counts and choices.
pub struct Roster {
    format: Format,
    classes: Vec<Class<'static>>,
}

fn class(form: Form, key: u8, layout_id: u8) -> Class<'static> {
    Class { form, key, layout_id, ..Class::PLAIN }
}

impl Roster {
    pub fn of(format: Format, classes: &[Class<'_>]) -> Self {
        Self { format, classes: classes.iter().map(|other| class(other.form, other.key, other.layout_id)).collect() }
    }

    pub fn classes(&self) -> &[Class<'static>] {
        &self.classes
    }

    /// The roster for `raw`, with the members of each class.
    pub fn choose(format: Format, raw: &[u8], distances: &[u16]) -> (Self, Vec<Vec<u32>>) {
        let fresh = raw.chunks_exact(format.cell_len()).zip(distances).filter(|(_, distance)| **distance == 0);
        let heads: Vec<u32> = fresh.map(|(cell, _)| modes::head(format, cell)).collect();
        let mut uses = [0; 256];
        heads.iter().for_each(|&head| uses[usize::from(key_of(format, head))] += 1);
        let mut keyed = Self { format, classes: vec![Class::PLAIN] };
        for (layout_id, bits, key) in modes::keyed(format) {
            let class = class(Form::Keyed(bits), key, layout_id);
            let count: usize = uses[key.into()..].iter().step_by(class.key_step()).sum();
            keyed.classes.extend((count >= FEWEST_CELLS).then_some(class));
        }
        let common = modes::refinements(format).filter(|&(_, _, key)| uses[usize::from(key)] >= FEWEST_REFINED);
        keyed.classes.extend(common.map(|(layout_id, bits, key)| class(Form::Keyed(bits), key, layout_id)));
        let mut wishes = match format {
            Format::Bc7 | Format::Bc6h => vec![],
            Format::Astc => astc_wishes(&heads),
            Format::Etc2 | Format::Etc2Alpha => {
                let planar = heads.iter().filter(|&&head| modes::is_planar(head)).count();
                Vec::from_iter((planar >= FEWEST_CELLS).then_some(class(Form::Named, 0, ETC2_PLANAR)))
            }
        };
        if distances.len() - heads.len() >= FEWEST_REPEATS {
            wishes.insert(0, class(Form::Repeats, 0, Layout::NO_FIELDS));
        }
        let with_members = |roster: Self| roster.members(raw, distances).map(|members| (roster, members));
        with_members(keyed.with(&wishes, &uses)).or_else(|| with_members(keyed)).expect("any cells fit keyed classes")
    }

    /// This roster with as many of `wishes` as there is room for, under the keys with the fewest `uses`.
    fn with(&self, wishes: &[Class<'static>], uses: &[usize; 256]) -> Self {
        let (format, by_key) = (self.format, Classes::of(&self.classes).by_key());
        // Only where the key is a byte of the cell is it known which cells have it.
        let is_byte = |class: &Class<'_>| {
            let layout = Layout::of(format, class.layout_id);
            let mut runs = layout.fields().iter().flat_map(|field| field.runs());
            runs.all(|run| usize::from(run[0] / 8) != format.key_byte())
        };
        let has_byte_keys: Vec<bool> = self.classes.iter().map(is_byte).collect();
        let mut keys: Vec<u8> = (0..=255).filter(|&key| has_byte_keys[usize::from(by_key[usize::from(key)])]).collect();
        keys.sort_by_key(|&key| uses[usize::from(key)]);
        let list_len = |class: &Class<'_>| if let Form::Prefixed(_) = class.form { 7 } else { 5 } + Layout::field_count(format, class.layout_id).unwrap_or(0).div_ceil(2);
        let (mut classes, displaced) = (self.classes.clone(), class(Form::Named, 0, Layout::NO_FIELDS));
        let mut len = classes[1..].iter().chain([&displaced]).map(list_len).sum::<usize>();
        let mut displaces = false;
        for (wish, &key) in wishes.iter().zip(&keys[..keys.len() - 1]) {
            len += list_len(wish);
            if len > MAX_LIST_LEN || classes.len() + 1 == MAX_CLASSES {
                break;
            }
            classes.push(Class { key, ..*wish });
            displaces |= uses[usize::from(key)] > 0;
        }
        classes.extend(displaces.then_some(Class { key: keys[classes.len() - self.classes.len()], ..displaced }));
        Self { format, classes }
    }

    fn find(&self, form: Form, layout_id: u8) -> Option<u8> {
        self.classes.iter().position(|class| (class.form, class.layout_id) == (form, layout_id)).map(|at| at as u8)
    }

    /// The class that an ASTC cell is best in, or 0.
    fn astc_class(&self, head: u32) -> u8 {
        let layout_id = modes::astc_layout(head);
        let prefixed = self.find(Form::Prefixed((head as u16).to_le_bytes()), layout_id.unwrap_or(Layout::NO_FIELDS));
        prefixed.filter(|_| head >> 11 & 3 != 1).or_else(|| self.find(Form::Named, layout_id?)).unwrap_or(0)
    }

    /// The cells of `raw` in each class, if they fit.
    pub fn members(&self, raw: &[u8], distances: &[u16]) -> Option<Vec<Vec<u32>>> {
        let (format, by_key) = (self.format, Classes::of(&self.classes).by_key());
        let (repeats, displaced) =
            (self.find(Form::Repeats, Layout::NO_FIELDS), self.find(Form::Named, Layout::NO_FIELDS));
        let planar = self.find(Form::Named, ETC2_PLANAR).unwrap_or(0);
        let is_keyed = |class: u8| matches!(self.classes[usize::from(class)].form, Form::Keyed(_));
        let natural = by_key.map(|class| if is_keyed(class) { class } else { displaced.unwrap_or(u8::MAX) });
        let mut known = [(u32::MAX, 0); 1024];
        let heads = || raw.chunks_exact(format.cell_len()).map(|cell| modes::head(format, cell));
        let class_of = |(head, &distance): (u32, &u16)| {
            let wish = match format {
                _ if distance > 0 && repeats.is_some() => repeats.unwrap_or(0),
                Format::Bc7 | Format::Bc6h => 0,
                Format::Etc2 | Format::Etc2Alpha => planar * u8::from(modes::is_planar(head)),
                Format::Astc => {
                    let mode = modes::astc_mode(head);
                    let entry = &mut known[(mode.wrapping_mul(0x9E37_79B1) >> 22) as usize];
                    if entry.0 != mode {
                        *entry = (mode, self.astc_class(mode));
                    }
                    entry.1
                }
            };
            if wish == 0 { natural[usize::from(key_of(format, head))] } else { wish }
        };
        let mut classes: Vec<u8> = heads().zip(distances).map(class_of).collect();
        let mut counts = [0; 256];
        classes.iter().for_each(|&class| counts[usize::from(class)] += 1);
        if counts[usize::from(u8::MAX)] > 0 {
            return None;
        }
        let planes: usize = self.classes.iter().zip(counts).map(|(class, count)| count * class.planes(format)).sum();
        let mut excess = planes.saturating_sub(classes.len() * (format.cell_len() - 1));
        for (class, head) in classes.iter_mut().zip(heads()) {
            if excess == 0 {
                break;
            }
            let other = natural[usize::from(key_of(format, head))];
            if self.classes[usize::from(*class)].form == Form::Named && other != u8::MAX && is_keyed(other) {
                (*class, excess) = (other, excess - 1);
            }
        }
        let mut members: Vec<Vec<u32>> = counts[..self.classes.len()].iter().map(|&n| Vec::with_capacity(n)).collect();
        (0..).zip(classes).for_each(|(cell, class)| members[usize::from(class)].push(cell));
        (excess == 0).then_some(members)
    }
}

/// The byte of a cell that has the same mode bits as its key, and in most classes is its key.
#[inline]
fn key_of(format: Format, head: u32) -> u8 {
    (head >> (8 * format.key_byte())) as u8
}

/// A class for each common mode, and one for each layout that rarer modes share, the fullest first.
fn astc_wishes(heads: &[u32]) -> Vec<Class<'static>> {
    const SLOTS: usize = 4096;
    // Modes that meet in a slot wear each other down, which a common one hardly feels.
    let mut slots = vec![(0, 0); SLOTS];
    for mode in heads.iter().map(|&head| modes::astc_mode(head)) {
        let slot = &mut slots[(mode.wrapping_mul(0x9E37_79B1) >> (32 - SLOTS.ilog2())) as usize];
        *slot = if slot.0 == mode || slot.1 == 0 { (mode, slot.1 + 1) } else { (slot.0, slot.1 - 1) };
    }
    slots.retain(|slot| slot.1 > 0);
    slots.sort_by_key(|&(mode, count)| (Reverse(count), mode));
    let (mut wishes, mut saved) = (Vec::<(Class<'static>, usize)>::new(), 0);
    for (mode, count) in slots {
        let layout_id = modes::astc_layout(mode);
        // Prefixes pay for the named classes, so they go on until they have half of the cells.
        let is_common = count >= FEWEST_PREFIXED || count >= FEWEST_CELLS && 2 * saved < heads.len();
        if is_common && mode >> 11 & 3 != 1 {
            let form = Form::Prefixed((mode as u16).to_le_bytes());
            wishes.push((class(form, 0, layout_id.unwrap_or(Layout::NO_FIELDS)), count));
            saved += count;
        } else if let Some(layout_id) = layout_id {
            match wishes.iter_mut().find(|(class, _)| (class.form, class.layout_id) == (Form::Named, layout_id)) {
                Some((_, sum)) => *sum += count,
                None => wishes.push((class(Form::Named, 0, layout_id), count)),
            }
        }
    }
    wishes.sort_by_key(|&(_, count)| Reverse(count));
    wishes.into_iter().filter(|&(_, count)| count >= 2 * FEWEST_CELLS).map(|(class, _)| class).collect()
}
