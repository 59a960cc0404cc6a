//! The names that a pack may hold: those that stay inside a folder on every system.

/// The most bytes in a name.
pub const MAX_NAME_LEN: usize = 4096;

/// `name` as text, or the rule that it breaks.
pub fn check_name(name: &[u8]) -> Result<&str, &'static str> {
    let text = core::str::from_utf8(name).map_err(|_| "a name is not UTF-8")?;
    match name {
        _ if name.len() > MAX_NAME_LEN => Err("a name is longer than 4096 bytes"),
        _ if name.contains(&0) => Err("a name holds a zero byte"),
        _ if name.contains(&b'\\') => Err("a name holds a backslash"),
        [b'/', ..] => Err("a name is absolute"),
        _ => name.split(|&byte| byte == b'/').try_for_each(check_part).map(|()| text),
    }
}

fn check_part(part: &[u8]) -> Result<(), &'static str> {
    match part {
        b"" | b"." | b".." => Err("a name has a part that is empty, `.` or `..`"),
        [letter, b':', ..] if letter.is_ascii_alphabetic() => Err("a name holds a drive"),
        _ if is_device(part) => Err("a name is that of a Windows device"),
        _ => Ok(()),
    }
}

/// Windows ignores an extension, and spaces before it.
fn is_device(part: &[u8]) -> bool {
    let mut stem = part.split(|&byte| byte == b'.' || byte == b':').next().unwrap_or_default();
    while let [rest @ .., b' '] = stem {
        stem = rest;
    }
    let is_among = |word: &[u8], words: &[&str]| words.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes()));
    match stem.split_at_checked(3) {
        // It takes the superscripts of Latin-1 for digits.
        Some((port, [b'0'..=b'9'] | [0xc2, 0xb2 | 0xb3 | 0xb9])) => is_among(port, &["com", "lpt"]),
        _ => is_among(stem, &["con", "prn", "aux", "nul", "conin$", "conout$"]),
    }
}
