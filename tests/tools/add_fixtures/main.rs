//! Adds to `fixtures/` the golden files that it lacks. A file that is there is never changed.

mod invalid;
mod packs;
mod valid;

use hydra_reference::Reference;
use hydra_tests::golden;
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::Write;

fn main() {
    valid::each(&mut |name, stream| {
        let raw = Reference::default().decode(&stream, usize::MAX).expect(name);
        let digest: String = Sha256::digest(&raw).iter().map(|byte| format!("{byte:02x}")).collect();
        add("valid", name, &stream, &format!("{} {digest}", raw.len()));
    });
    invalid::each(&mut |name, error, stream| add("invalid", name, &stream, error));
    packs::each_valid(&mut |name, pack| {
        let tree = Reference::default().unpack(&pack, usize::MAX).expect(name);
        add("packs", name, &pack, &format!("{} {:x}", tree.len(), Sha256::digest(hydra_tests::pack::flattened(&tree))));
    });
    packs::each_invalid(&mut |name, error, pack| add("invalid-packs", name, &pack, error));
}

fn add(set: &str, name: &str, stream: &[u8], expected: &str) {
    let folder = golden::folder().join(set);
    let path = folder.join(name).with_extension("hyd");
    if !path.exists() {
        fs::create_dir_all(&folder).unwrap();
        File::create_new(&path).unwrap().write_all(stream).unwrap();
        let mut list = File::options().create(true).append(true).open(folder.with_extension("txt")).unwrap();
        writeln!(list, "{name} {expected}").unwrap();
        println!("added {set}/{name}.hyd, {} bytes", stream.len());
    }
}

/// A zstd payload of one sequence, which copies 16 bytes from `offset` back, from 13 to 28.
fn zstd_match(offset: u8) -> Vec<u8> {
    vec![0x3d, 0, 0, 0, 1, 0x54, 0, 4, 13, offset + 3]
}

/// 20 bytes that start like a formatted zstd dictionary.
const LIKE_A_DICTIONARY: &[u8] = b"\x37\xa4\x30\xecnot a dictionary";
