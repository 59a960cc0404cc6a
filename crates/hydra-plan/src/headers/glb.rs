//! The arrays of vertices, indices and keyframes in a binary glTF file.

use super::json::Json;
use super::read::{MIN_MEMBER, Part, u32_at};
use crate::region::{Content, MAX_STRIDE};

const JSON_AT: usize = 20;

pub fn glb(header: &[u8], part: Part<'_>) -> Option<()> {
    let (text, rest) = header.get(JSON_AT..)?.split_at_checked(u32_at(header, 12)?)?;
    let buffer = rest.get(4..)?.starts_with(b"BIN\0").then_some(JSON_AT + text.len() + 8)?;
    let [accessors, views] = Json(text.trim_ascii()).fields(["accessors", "bufferViews"]);
    let views: Vec<Json> = views?.items().collect();
    // A long view may be named by many accessors, but is read once.
    let mut known = vec![None; views.len()];
    for accessor in accessors?.items() {
        if let Some((start, len, stride)) = array(accessor, &views, &mut known) {
            part(buffer + start, len, Content::Table { stride, pitch: 0 });
        }
    }
    Some(())
}

/// The offset of a view in the file's own buffer, and the stride that it states, or 0.
type View = Option<(usize, usize)>;

fn view(json: Json<'_>) -> View {
    let [buffer, start, stride] =
        json.fields(["buffer", "byteOffset", "byteStride"]).map(|field| field.and_then(Json::number));
    (buffer? == 0).then_some((start.unwrap_or(0), stride.unwrap_or(0)))
}

/// The offset, length and stride of a long array.
fn array(accessor: Json<'_>, views: &[Json<'_>], known: &mut [Option<View>]) -> Option<(usize, usize, usize)> {
    let [index, offset, count, component, shape] =
        accessor.fields(["bufferView", "byteOffset", "count", "componentType", "type"]);
    let width = match component?.number()? {
        5120 | 5121 => 1,
        5122 | 5123 => 2,
        _ => 4,
    };
    let mut count = count?.number()?;
    let components = match shape?.text() {
        // Whole numbers on their own are the corners of triangles.
        b"SCALAR" if component?.number()? != 5126 => {
            count /= 3;
            3
        }
        b"SCALAR" => 1,
        b"VEC2" => 2,
        b"VEC3" => 3,
        b"VEC4" => 4,
        b"MAT4" => 16,
        _ => return None,
    };
    let index = index?.number()?;
    let (start, stated) = (*known.get_mut(index)?.get_or_insert_with(|| view(views[index])))?;
    let (offset, stride) = (offset.and_then(Json::number).unwrap_or(0), stated.max(width * components));
    // The attributes of interleaved vertices all stand for the same array.
    let start = start + offset - if stated > width * components { offset % stated } else { 0 };
    let len = count.saturating_mul(stride);
    (stride <= MAX_STRIDE && len >= MIN_MEMBER).then_some((start, len, stride))
}
