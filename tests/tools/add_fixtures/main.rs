//! Adds to `fixtures/` the golden files that it lacks. A file that is there is never changed.

mod bases;
mod dense;
mod invalid;
mod packs;
mod valid;

use hydra_reference::Reference;
use hydra_tests::golden;
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::Write;

fn main() {
    valid::each(&mut |name, stream| add_valid("valid", name, &stream, None));
    invalid::each(&mut |name, error, stream| add("invalid", name, &stream, error));
    dense::each_valid(&mut |name, stream| add_valid("valid", name, &stream, None));
    dense::each_invalid(&mut |name, error, stream| add("invalid", name, &stream, error));
    packs::each_valid(&mut |name, pack| {
        let tree = Reference::default().unpack(&pack, usize::MAX).expect(name);
        add("packs", name, &pack, &format!("{} {:x}", tree.len(), Sha256::digest(hydra_tests::pack::flattened(&tree))));
    });
    packs::each_invalid(&mut |name, error, pack| add("invalid-packs", name, &pack, error));
    bases::each_base(&mut |name, base| _ = write_new("bases", &format!("{name}.bin"), &base));
    bases::each_valid(&mut |name, stream| add_valid("based", name, &stream, Some(golden::base_of(name))));
    bases::each_invalid(&mut |name, error, stream| add("invalid-based", name, &stream, error));
}

fn add_valid(set: &str, name: &str, stream: &[u8], base: Option<Vec<u8>>) {
    let raw = Reference { base, ..Reference::default() }.decode(stream, usize::MAX).expect(name);
    add(set, name, stream, &format!("{} {:x}", raw.len(), Sha256::digest(&raw)));
}

fn add(set: &str, name: &str, stream: &[u8], expected: &str) {
    if write_new(set, &format!("{name}.hyd"), stream) {
        let list = golden::folder().join(set).with_extension("txt");
        writeln!(File::options().create(true).append(true).open(list).unwrap(), "{name} {expected}").unwrap();
    }
}

/// Writes a file unless it is there, and says whether it did.
fn write_new(set: &str, file: &str, bytes: &[u8]) -> bool {
    let folder = golden::folder().join(set);
    let is_new = !folder.join(file).exists();
    if is_new {
        fs::create_dir_all(&folder).unwrap();
        File::create_new(folder.join(file)).unwrap().write_all(bytes).unwrap();
        println!("added {set}/{file}, {} bytes", bytes.len());
    }
    is_new
}

/// A zstd payload of one sequence, which copies 16 bytes from `offset` back, from 13 to 28.
fn zstd_match(offset: u8) -> Vec<u8> {
    vec![0x3d, 0, 0, 0, 1, 0x54, 0, 4, 13, offset + 3]
}

/// 20 bytes that start like a formatted zstd dictionary.
const LIKE_A_DICTIONARY: &[u8] = b"\x37\xa4\x30\xecnot a dictionary";
