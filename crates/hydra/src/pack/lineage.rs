//! Finding, among names that ascend, one that is a folder of another.

/// The latest name, and which of its beginnings are earlier names.
#[derive(Default)]
pub struct Lineage {
    pub latest: String,
    name_ends: Vec<usize>,
}

impl Lineage {
    /// Moves on to `name`, which sorts after the others. Returns the earlier name that is one of its folders, if any.
    pub fn push<'n>(&mut self, name: &'n str) -> Option<&'n str> {
        let shared = shared_len(&self.latest, name);
        while self.name_ends.pop_if(|end| *end > shared).is_some() {}
        let folder =
            self.name_ends.last().filter(|&&end| name.as_bytes().get(end) == Some(&b'/')).map(|&end| &name[..end]);
        self.name_ends.push(name.len());
        name.clone_into(&mut self.latest);
        folder
    }
}

/// How many bytes start both names.
pub fn shared_len(one: &str, other: &str) -> usize {
    one.bytes().zip(other.bytes()).take_while(|(one, other)| one == other).count()
}

/// Drops from `entries`, whose names ascend, each folder that is not empty. A file that is also a folder is an error.
#[cfg(feature = "encoder")]
pub fn settle<T>(entries: &mut Vec<T>, describe: fn(&T) -> (&str, hydra_format::pack::Kind)) -> crate::Result<()> {
    let (mut lineage, mut is_kept) = (Lineage::default(), vec![true; entries.len()]);
    for (name, _) in entries.iter().map(describe) {
        if let Some(folder) = lineage.push(name) {
            let index = entries.partition_point(|entry| describe(entry).0 < folder);
            if describe(&entries[index]).1 != hydra_format::pack::Kind::Folder {
                return Err(crate::Error::bad_entry(folder, format_args!("it is a file, and also a folder of {name}")));
            }
            is_kept[index] = false;
        }
    }
    let mut is_kept = is_kept.into_iter();
    entries.retain(|_| is_kept.next() == Some(true));
    Ok(())
}
