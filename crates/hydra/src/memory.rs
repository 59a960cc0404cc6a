//! Allocations whose size follows the data, and which so fail with an error and not with an abort.

use crate::{Error, Result};

/// Makes room for exactly `additional` more items.
pub fn reserve<T>(buffer: &mut Vec<T>, additional: usize) -> Result<()> {
    buffer.try_reserve_exact(additional).map_err(|_| Error::OutOfMemory)
}

pub fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    list.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
    list.push(item);
    Ok(())
}

/// Gives a reused buffer its next length. Only what it gains is zeroed.
pub fn resize(buffer: &mut Vec<u8>, len: usize) -> Result<()> {
    reserve(buffer, len.saturating_sub(buffer.len()))?;
    buffer.resize(len, 0);
    Ok(())
}
