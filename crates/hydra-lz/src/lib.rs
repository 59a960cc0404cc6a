//! The split-stream LZ codec.
