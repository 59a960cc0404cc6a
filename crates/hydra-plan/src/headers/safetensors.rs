//! The tensors of a safetensors file.

use super::json::Json;
use super::read::{Part, u64_at};
use crate::region::Content;
use hydra_filters::Width;

pub fn safetensors(header: &[u8], part: Part<'_>) -> Option<()> {
    let text = header.get(8..)?.get(..u64_at(header, 0)?)?;
    for (start, len, width) in Json(text).items().skip(1).step_by(2).filter_map(tensor) {
        part(8 + text.len() + start, len, Content::Weights(width));
    }
    Some(())
}

fn tensor(entry: Json<'_>) -> Option<(usize, usize, Width)> {
    let [kind, offsets] = entry.fields(["dtype", "data_offsets"]);
    let width = match kind?.text() {
        b"F32" => Width::Four,
        b"F16" | b"BF16" => Width::Two,
        _ => return None,
    };
    let mut offsets = offsets?.items().map(Json::number);
    let (start, end) = (offsets.next()??, offsets.next()??);
    Some((start, end.checked_sub(start)?, width))
}
