//! Where the bytes of a base are.

use super::reader::OldReader;
#[cfg(feature = "encoder")]
use {hydra_patch::OldFile, std::io};

pub enum Storage {
    Memory(Box<dyn AsRef<[u8]> + Send + Sync>),
    Reader(OldReader),
}

#[cfg(feature = "encoder")]
impl OldFile for Storage {
    fn size(&self) -> u64 {
        match self {
            Self::Memory(bytes) => (**bytes).as_ref().len() as u64,
            Self::Reader(reader) => reader.len,
        }
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Memory(all) => io::Read::read_exact(&mut &(**all).as_ref()[offset as usize..], bytes),
            Self::Reader(reader) => reader.read_at(offset, bytes),
        }
    }
}
