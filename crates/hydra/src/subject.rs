//! What a block's filter says that it holds, in an artist's words.

use hydra_filters::texture::Format;
use hydra_filters::{Filter, fields, pcm};

/// What data `filter` is chosen for, unless it is no filter.
pub(crate) fn subject(filter: &Filter) -> Option<&'static str> {
    Some(match filter {
        Filter::None => return None,
        Filter::Records(_) => "meshes or other tables",
        Filter::Floats(_) => "meshes or animations",
        Filter::Audio(_) => "16-bit sound",
        Filter::Pcm(pcm) => match pcm.format() {
            pcm::Format::Int24 => "24-bit sound",
            pcm::Format::Int32 => "32-bit sound",
            pcm::Format::Float => "float sound",
        },
        Filter::Pixels(pixels) => match pixels.channels {
            1 => "grey pictures or height maps",
            2 => "two-channel pictures",
            3 => "RGB pictures",
            _ => "RGBA pictures",
        },
        Filter::Texture(texture) => match texture.format {
            Format::Bc1 => "BC1 textures",
            Format::Bc3 => "BC2 or BC3 textures",
            Format::Bc4 => "BC4 textures",
            Format::Bc5 => "BC5 textures",
        },
        Filter::Fields(fields) => match fields.format {
            fields::Format::Bc7 => "BC7 textures",
            fields::Format::Bc6h => "BC6H textures",
            fields::Format::Astc => "ASTC textures",
            fields::Format::Etc2 | fields::Format::Etc2Alpha => "ETC2 textures",
        },
        Filter::Spirv(_) => "SPIR-V shaders",
        Filter::X86(_) => "x86 code",
        Filter::Arm64(_) | Filter::A64(_) => "ARM64 code",
        Filter::Unwind(_) => "unwind tables of code",
    })
}
