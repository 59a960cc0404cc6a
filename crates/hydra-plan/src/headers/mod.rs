//! Reads the headers of well-known formats. A reader may be given any bytes, and believes them.

mod archive;
mod glb;
mod json;
mod picture;
mod program;
mod read;
mod safetensors;
mod shader;
mod wav;

use crate::texture_headers;
pub use read::Reader;
pub use shader::resumed as resumed_shader;

/// Each format's magic bytes, their offset in its header, and its reader.
pub const FORMATS: &[(&[u8], usize, Reader)] = &[
    (b"DDS |\0\0\0", 0, texture_headers::dds),
    (b"\xABKTX ", 0, texture_headers::ktx),
    (b"\x13\xAB\xA1\x5C", 0, texture_headers::astc),
    (b"BM", 0, picture::bmp),
    (b"WAVE", 8, wav::wav),
    (b"ustar", 257, archive::tar),
    (b"glTF\x02\0\0\0", 0, glb::glb),
    (b"\x03\x02\x23\x07", 0, shader::spirv),
    (b"\0\0\0\0{\"", 4, safetensors::safetensors),
    (b"\x7FELF", 0, program::elf),
    (program::COMMON_RECORD, 4, program::unwind),
    (b"MZ", 0, program::pe),
    (b"\0asm\x01\0\0\0", 0, program::wasm),
];
