//! Sizes and counts that a pack only claims.

use crate::allocator::measure;
use hydra::pack::Reader;
use hydra::{Error, Machine};
use hydra_tests::forge::plain_chunk;
use hydra_tests::forge_pack::{Parts, file};
use hydra_tests::golden::load;
use std::io::Cursor;

#[test]
fn no_invalid_pack_takes_a_mebibyte_to_refuse() {
    for golden in load("invalid-packs") {
        let (refused, usage) = measure(|| {
            let mut pack = Reader::new(Cursor::new(&golden.stream))?;
            let _ = ["a", "run", "zz"].map(|name| pack.read(name));
            pack.inspect(&Machine::built_in(), |_| Ok(())).and(pack.verify(1))
        });
        assert!(refused.is_err() && usage.peak_bytes < 1 << 20, "{}: {usage:?}", golden.name);
    }
}

#[test]
fn a_claimed_size_allocates_nothing() {
    for (size, is_over_limit) in [(1 << 30, false), (1 << 32, true)] {
        let mut parts = Parts::new(&[vec![plain_chunk(&[0; 300]); 2]], &[vec![file("a", 0, 0, size)]]);
        parts.pages[0].places[0][2] = size;
        let (read, usage) = measure(|| Reader::new(Cursor::new(parts.seal()))?.read("a"));
        assert_eq!(matches!(read.unwrap_err(), Error::OutputTooLarge { .. }), is_over_limit);
        assert!(usage.peak_bytes < 1 << 16);
    }
}

#[cfg(feature = "full")]
#[test]
fn no_forged_pack_takes_more_than_a_chunk_to_refuse() {
    for hydra_tests::forgeries::Forgery { name, bytes, .. } in hydra_tests::forgeries::packs() {
        let open = || Reader::new(Cursor::new(&bytes));
        let (verified, usage) = measure(|| {
            // A forged name is found only by those who list it.
            let read = open().and_then(|mut pack| pack.read("a"));
            assert!(read.is_err() || name.contains("name") && read.unwrap() == b"hi", "{name}");
            let _ = open().and_then(|pack| hydra::pack::merge(&mut [pack], std::io::sink()));
            open()?.verify(1)
        });
        verified.expect_err(&name);
        let claimed = if name.starts_with("chunks") { 64 << 20 } else { 0 };
        assert!(usage.peak_bytes < claimed + (4 << 20), "{name}: {usage:?}");
    }
}

#[test]
fn a_claimed_list_is_not_read_whole() {
    let parts = Parts::new(&[vec![plain_chunk(&vec![0; 4 << 20])]], &[vec![file("a", 0, 0, 1)]]);
    let pack = parts.seal_with(|_, fields| fields[0] = 5);
    let (verified, usage) = measure(|| Reader::new(Cursor::new(&pack))?.verify(1));
    assert!(verified.is_err() && usage.peak_bytes < 1 << 20);
}
