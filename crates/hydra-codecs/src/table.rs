//! The one list of codecs.

use crate::Codec;

/// The ids that blocks store.
#[allow(missing_docs)]
pub mod id {
    pub const RAW: u8 = 0;
    pub const RUN: u8 = 1;
    pub const SPLITLZ: u8 = 2;
    pub const LZ4: u8 = 3;
    pub const ZSTD: u8 = 4;
    pub const DEFLATE: u8 = 5;
    pub const BROTLI: u8 = 6;
}

/// A codec of the format, whether or not this build has it.
#[derive(Debug)]
pub struct Row {
    /// What a block stores.
    pub id: u8,
    /// What users call it.
    pub name: &'static str,
    /// The cargo feature that builds it. Our own codecs need none.
    pub feature: Option<&'static str>,
    /// Makes one thread's contexts, if the codec is built.
    pub new: Option<fn() -> Box<dyn Codec>>,
}

macro_rules! native {
    ($id:expr, $name:literal, $codec:ty) => {
        Row { id: $id, name: $name, feature: None, new: Some(|| Box::new(<$codec>::default())) }
    };
}

macro_rules! stock {
    ($id:expr, $name:literal, $codec:ty) => {
        Row {
            id: $id,
            name: $name,
            feature: Some($name),
            #[cfg(feature = $name)]
            new: Some(|| Box::new(<$codec>::default())),
            #[cfg(not(feature = $name))]
            new: None,
        }
    };
}

/// Every codec, in the order of their ids.
pub const CODECS: &[Row] = &[
    native!(id::RAW, "raw", crate::raw::Raw),
    native!(id::RUN, "run", crate::run::Run),
    native!(id::SPLITLZ, "splitlz", crate::splitlz::SplitLz),
    stock!(id::LZ4, "lz4", crate::lz4::Lz4),
    stock!(id::ZSTD, "zstd", crate::zstd::Zstd),
    stock!(id::DEFLATE, "deflate", crate::deflate::Deflate),
    stock!(id::BROTLI, "brotli", crate::brotli::Brotli),
];

impl Row {
    /// The codec with this `id`.
    pub fn find(id: u8) -> Option<&'static Row> {
        CODECS.iter().find(|row| row.id == id)
    }
}

/// One thread's codecs, each made when it is first needed.
#[derive(Default)]
pub struct Codecs([Option<Box<dyn Codec>>; CODECS[CODECS.len() - 1].id as usize + 1]);

impl Codecs {
    /// The codec with this `id`, if there is one and it is built.
    #[inline]
    pub fn get(&mut self, id: u8) -> Option<&mut (dyn Codec + 'static)> {
        let slot = self.0.get_mut(usize::from(id))?;
        if slot.is_none() {
            *slot = Some(Row::find(id)?.new?());
        }
        slot.as_deref_mut()
    }
}

impl std::fmt::Debug for Codecs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Codecs").finish_non_exhaustive()
    }
}
