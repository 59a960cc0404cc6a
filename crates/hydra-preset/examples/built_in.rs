//! Writes `src/built_in.dict` from the list of its codes in `built_in.txt`.

const MAGIC: &[u8] = b"\x8fHYC";
/// For each kind of match, the tables of its length and of its place.
const NUMBER_TABLES: [[u8; 2]; 5] = [[6, 7], [6, 7], [6, 8], [6, 8], [6, 7]];
const CODE_BITS: u8 = 7;

fn main() -> std::io::Result<()> {
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/src/built_in.dict"), dictionary())
}

fn dictionary() -> Vec<u8> {
    let tables: Vec<_> = include_str!("built_in.txt").split("\ntable ").skip(1).map(table).collect();
    [MAGIC, &[tables.len() as u8], NUMBER_TABLES.as_flattened(), &tables.concat()].concat()
}

fn table(text: &str) -> Vec<u8> {
    let mut entries = Vec::new();
    for line in text.lines().skip(1) {
        let (len, codes) = line.split_once(':').expect("a line starts with a length");
        let len = number(len);
        for code in codes.split_whitespace() {
            entries.extend(std::iter::repeat_n(entry(code, len), 1 << (CODE_BITS - len)));
        }
    }
    assert_eq!(entries.len(), 1 << CODE_BITS, "the codes must fill their table");
    // The first bit of a code is the lowest.
    (0..1u8 << CODE_BITS).flat_map(|index| entries[usize::from(index.reverse_bits() >> (8 - CODE_BITS))]).collect()
}

fn entry(code: &str, len: u8) -> [u8; 2] {
    if let Some(kind) = code.strip_prefix("kind") {
        return [len, number(kind)];
    }
    let (range, next) = split(code, '>');
    let (first, width) = split(range, '+');
    let width = width.unwrap_or(0);
    match (next, first.as_bytes()) {
        (Some(next), &[literal]) => [16 * next + len + width, literal],
        (Some(next), _) => [16 * next + len + width, u8::from_str_radix(first, 16).expect("a literal")],
        (None, _) => [8 * width + len, (first.parse::<u32>().expect("a number") >> width) as u8],
    }
}

/// `text` without the number after `mark`, and that number. A mark at the start is a literal.
fn split(text: &str, mark: char) -> (&str, Option<u8>) {
    match text.rsplit_once(mark) {
        Some((before, after)) if !before.is_empty() => (before, Some(number(after))),
        _ => (text, None),
    }
}

fn number(text: &str) -> u8 {
    text.parse().expect("a small number")
}

#[test]
fn the_built_in_dictionary_is_what_this_makes() {
    assert_eq!(dictionary(), include_bytes!("../src/built_in.dict"));
}
