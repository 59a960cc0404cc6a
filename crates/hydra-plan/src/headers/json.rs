//! Finds values in JSON without building or checking anything. Text that is not JSON gives nonsense or nothing.

/// The text of one value.
#[derive(Clone, Copy)]
pub struct Json<'a>(pub &'a [u8]);

impl<'a> Json<'a> {
    /// The elements of an array, or the keys and values of an object in turn.
    pub fn items(self) -> impl Iterator<Item = Json<'a>> {
        let mut rest = self.0.get(1..).unwrap_or_default();
        std::iter::from_fn(move || {
            let (item, after) = rest.split_at(item_len(rest)?);
            rest = if matches!(after[0], b',' | b':') { &after[1..] } else { &[] };
            Some(Json(item.trim_ascii()))
        })
    }

    /// The values of an object's `keys`, in one pass.
    pub fn fields<const N: usize>(self, keys: [&str; N]) -> [Option<Json<'a>>; N] {
        let (mut values, mut items) = ([None; N], self.items());
        while let (Some(key), Some(value)) = (items.next(), items.next()) {
            if let Some(index) = keys.iter().position(|wanted| key.text() == wanted.as_bytes()) {
                values[index] = Some(value);
            }
        }
        values
    }

    /// A string without its quotes.
    pub fn text(self) -> &'a [u8] {
        if let [b'"', text @ .., b'"'] = self.0 { text } else { &[] }
    }

    /// A whole number below 2^30, so that a few can be added on any host.
    pub fn number(self) -> Option<usize> {
        str::from_utf8(self.0).ok()?.parse().ok().filter(|&number| number < 1 << 30)
    }
}

/// The bytes before the punctuation that ends the item.
///
/// It gives up at a zero byte. Every header has one, so no text is read on behalf of two headers.
fn item_len(text: &[u8]) -> Option<usize> {
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            0 => break,
            _ if is_escaped => is_escaped = false,
            b'"' => in_string = !in_string,
            _ if in_string => is_escaped = byte == b'\\',
            b',' | b':' | b']' | b'}' if depth == 0 => return Some(at),
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            _ => {}
        }
    }
    None
}
