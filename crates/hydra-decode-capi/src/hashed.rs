//! What a base is to both the bare and the full library.

/// The bytes of a base and their hash, if there is one.
pub(crate) type Hashed = Option<(&'static [u8], u64)>;
