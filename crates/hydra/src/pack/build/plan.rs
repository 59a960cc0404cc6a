//! Which files are equal, and which share a chunk.

use super::input::{Hash, Input};
use crate::pack::cut::{closeness, cut};
use crate::{Options, Result, threads};
use std::collections::HashMap;

/// A file shares a chunk if it fills at most one part in so many of it.
const SMALL_SHARE: u64 = 2;
/// Kinds share a chunk while they fill at most one part in so many of it, so that a rare kind costs no chunk of its own.
const MIXED_SHARE: u64 = 16;

/// The inputs, by their numbers, whose contents are laid end to end in one group.
pub struct Group {
    pub members: Vec<usize>,
    pub len: u64,
}

/// Where the contents of each input go. It depends on the inputs' names and contents alone.
pub struct Plan {
    /// The shared groups as they were cut, and then those of one large file.
    pub groups: Vec<Group>,
    /// For each input that has contents, the number of its group and where they start there.
    pub homes: Vec<Option<(usize, u64)>>,
    /// The hash of each member that stands for other files too.
    pub hashes: HashMap<usize, Hash>,
}

impl Plan {
    /// `inputs` ascend by name. A shared chunk holds at most `limit` bytes.
    pub fn new(inputs: &[Input<'_>], limit: u64, options: &Options) -> Result<Self> {
        let (originals, hashes) = find_equal(inputs, options)?;
        let stored = (0..inputs.len()).filter(|&index| inputs[index].len > 0 && originals[index] == index);
        let (mut small, large): (Vec<_>, Vec<_>) = stored.partition(|&index| inputs[index].len <= limit / SMALL_SHARE);
        small.sort_by_cached_key(|&index| kind_of(&inputs[index].name));
        let runs = cut(small.iter().map(|&index| inputs[index].len), |at| {
            let (before, after) = (&inputs[small[at - 1]].name, &inputs[small[at]].name);
            if kind_of(before) == kind_of(after) {
                (closeness(before, after), limit)
            } else {
                (closeness("", after) & u64::from(u32::MAX), limit / MIXED_SHARE)
            }
        });

        let (mut groups, mut homes) = (Vec::new(), vec![None; inputs.len()]);
        for members in runs.into_iter().map(|run| &small[run]).chain(large.chunks(1)) {
            let mut len = 0;
            for &member in members {
                homes[member] = Some((groups.len(), len));
                len += inputs[member].len;
            }
            groups.push(Group { members: members.to_vec(), len });
        }
        (0..inputs.len()).for_each(|index| homes[index] = homes[originals[index]]);
        Ok(Self { groups, homes, hashes })
    }

    /// The numbers of the groups in the order of the pack: that of the first name in each, which a merge can tell too.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.groups.len()).collect();
        order.sort_by_cached_key(|&group| self.groups[group].members.iter().min());
        order
    }

    /// For each input, which of `count` shards it is in. A shard is a stretch of whole groups, with all files that are
    /// equal to their members, and so is planned alike when it stands alone.
    pub fn shard_of_each(&self, count: u64) -> impl Iterator<Item = u64> {
        let (total, mut before) = (self.groups.iter().map(|group| u128::from(group.len)).sum::<u128>(), 0);
        let shard_of = |group: &Group| {
            let middle = before + u128::from(group.len / 2);
            before += u128::from(group.len);
            (middle * u128::from(count) / total) as u64
        };
        let shards: Vec<_> = self.groups.iter().map(shard_of).collect();
        self.homes.iter().map(move |home| shards.get(home.map_or(0, |(group, _)| group)).copied().unwrap_or(0))
    }
}

/// A file's extension in lower case, cut to 16 bytes, as a number that sorts like it.
fn kind_of(name: &str) -> u128 {
    let extension = name.rsplit_once('.').map(|(_, end)| end).filter(|end| !end.contains('/')).unwrap_or_default();
    let mut kind = [0; 16];
    kind.iter_mut().zip(extension.bytes()).for_each(|(slot, byte)| *slot = byte.to_ascii_lowercase());
    u128::from_be_bytes(kind)
}

/// For each input the first with the same contents, and the hashes of those that have copies.
fn find_equal(inputs: &[Input<'_>], options: &Options) -> Result<(Vec<usize>, HashMap<usize, Hash>)> {
    let mut count_by_len = HashMap::<u64, usize>::new();
    inputs.iter().for_each(|input| *count_by_len.entry(input.len).or_default() += 1);
    let suspects: Vec<_> =
        (0..inputs.len()).filter(|&index| inputs[index].len > 0 && count_by_len[&inputs[index].len] > 1).collect();
    let mut buffers = vec![Vec::new(); threads::count(options.threads).min(suspects.len())];
    let hash = |buffer: &mut _, index: usize| Ok((inputs[index].hash(buffer, || options.report(0))?, index));
    let mut hashed = threads::try_map(&mut buffers, suspects.into_iter(), hash)?;
    hashed.sort_unstable();

    let (mut originals, mut hashes): (Vec<_>, _) = ((0..inputs.len()).collect(), HashMap::new());
    for equal in hashed.chunk_by(|one, other| one.0 == other.0).filter(|equal| equal.len() > 1) {
        let (hash, original) = equal[0];
        hashes.insert(original, hash);
        equal.iter().for_each(|&(_, copy)| originals[copy] = original);
    }
    Ok((originals, hashes))
}
