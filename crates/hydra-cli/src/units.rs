//! Sizes, speeds, ranges and levels as people type and read them.

/// The units, for `--help`.
pub const HELP: &str = "Sizes: K, M, G and KiB, MiB, GiB are powers of 1024; kB, MB, GB of 1000 (64k, 1.5MB, 0x1000).\n\
    Speeds: a size and /s (500MB/s), or bits (100Mbit/s).\n\
    Exit status: 0 done, 1 failed, 2 wrong usage.";

/// Parses a number of bytes.
pub fn size(text: &str) -> Result<u64, String> {
    let text = text.trim();
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        let number = u64::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
        return number.ok_or("expected up to 16 hexadecimal digits after 0x".into());
    }
    let bare_prefix = text.ends_with(|last: char| "kmgt".contains(last.to_ascii_lowercase()));
    let spelt_out = if bare_prefix { format!("{text}iB") } else { text.to_owned() };
    parse_size::parse_size(spelt_out).map_err(|error| match error {
        parse_size::Error::PosOverflow => "the size is too large".into(),
        _ => "expected a size such as 4096, 64K, 8MiB or 1.5MB".into(),
    })
}

/// Parses an sstb, which is a number of bytes too.
pub fn sstb(text: &str) -> Result<u32, String> {
    let sstb = size(text).ok().and_then(|bytes| bytes.try_into().ok());
    sstb.ok_or(format!("expected a number from 0 to {}, such as 256 or 1k", u32::MAX))
}

/// Parses a size that the library accepts for chunks.
pub fn chunk_size(text: &str) -> Result<usize, String> {
    let size = usize::try_from(size(text)?).unwrap_or(usize::MAX);
    hydra::Options::default().chunk_size(size).validate().map(|()| size).map_err(|error| error.to_string())
}

/// Parses a level. In gzip, xz and zstd, `-l` lists a file.
pub fn level(text: &str) -> Result<u8, &'static str> {
    match text.parse::<i64>() {
        Ok(level @ 1..=9) => Ok(level as u8),
        Ok(_) => Err("the level must be from 1 to 9"),
        Err(_) => Err("the level must be from 1 to 9; to list what a file holds, use `hydra info`"),
    }
}

/// Parses bytes a second. The unit is required, because a bare 500 could mean bytes or megabytes.
pub fn speed(text: &str) -> Result<u64, String> {
    const EXPECTED: &str = "expected a speed above 0 with its unit, such as 500MB/s, 2GB/s or 100Mbit/s";
    let amount = match text.split_once('/') {
        Some((amount, time)) if without(time.trim(), &["seconds", "second", "secs", "sec", "s"]) == Some("") => amount,
        Some(_) => return Err(EXPECTED.into()),
        None => text,
    };
    let amount = amount.trim();
    if ["Kb", "Mb", "Gb", "Tb"].iter().any(|unit| amount.ends_with(unit)) {
        return Err("write MB/s or GB/s for bytes, Mbit/s or Gbit/s for bits".into());
    }
    let in_bits = without(amount, &["bits", "bit"]).or(amount.strip_suffix("bps"));
    let in_bytes = without(amount, &["bytes", "byte", "bps"]);
    let bytes = match in_bits.or(in_bytes) {
        Some(count) => size(&format!("{count}B")).map(|count| if in_bits.is_some() { count / 8 } else { count }),
        None => size(amount.strip_suffix("ps").unwrap_or(amount)),
    };
    match bytes {
        Ok(bytes @ 1..) if amount.ends_with(char::is_alphabetic) && !amount.contains(['x', 'X']) => Ok(bytes),
        _ => Err(EXPECTED.into()),
    }
}

/// `text` without the first of `endings` that it has, in any case.
fn without<'a>(text: &'a str, endings: &[&str]) -> Option<&'a str> {
    endings.iter().find_map(|ending| {
        let (rest, end) = text.split_at_checked(text.len().checked_sub(ending.len())?)?;
        end.eq_ignore_ascii_case(ending).then_some(rest)
    })
}

/// A part of the decoded bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ByteRange {
    pub offset: u64,
    /// `None` reaches to the end.
    pub length: Option<u64>,
}

/// Parses `OFFSET:LENGTH` or `OFFSET:`.
pub fn range(text: &str) -> Result<ByteRange, String> {
    let (offset, length) = text.split_once(':').ok_or("expected OFFSET:LENGTH, such as 1M:64K")?;
    Ok(ByteRange { offset: size(offset)?, length: (!length.is_empty()).then(|| size(length)).transpose()? })
}

/// Parses `LO:HI`, in MB/s unless they have a unit.
pub fn disk_speeds(text: &str) -> Result<(f64, f64), String> {
    let bound = |text: &str| text.trim().parse().ok().or_else(|| Some(speed(text).ok()? as f64 / 1e6));
    match text.split_once(':').map(|(low, high)| (bound(low), bound(high))) {
        Some((Some(low), Some(high))) if 1e-6 <= low && low < high => Ok((low, high)),
        _ => Err("expected LO:HI in MB/s with 0 < LO < HI, such as 1:256 or 40:inf".into()),
    }
}

/// Raw bytes per compressed byte.
pub fn ratio(raw_bytes: u64, compressed_bytes: u64) -> f64 {
    raw_bytes as f64 / compressed_bytes.max(1) as f64
}

/// A size to read at a glance.
pub fn rounded(bytes: u64) -> impl std::fmt::Display {
    indicatif::DecimalBytes(bytes)
}

/// Both sizes and their ratio.
pub fn shrinkage(raw_bytes: u64, compressed_bytes: u64) -> String {
    let ratio = ratio(raw_bytes, compressed_bytes);
    format!("{} -> {}, ratio {ratio:.3}", rounded(raw_bytes), rounded(compressed_bytes))
}

/// `count` and its noun.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// So many entries of a pack.
pub fn entries(count: u64) -> String {
    format!("{count} {}", if count == 1 { "entry" } else { "entries" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_understood() {
        for text in ["65536", "64k", "64K", "64KiB", "64 kib", "65536B", "0x10000", "0X010000"] {
            assert_eq!(size(text), Ok(65_536), "{text}");
        }
        assert_eq!((size("1M"), size("1.5MB")), (Ok(1 << 20), Ok(1_500_000)));
        for text in ["", "k", "-1", "1,5M", "12 parsecs", "99999999999999999999", "nan", "0x", "0x+1", "0x1k"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn speeds_need_a_clear_unit() {
        for text in ["500MB/s", "500mb/s", "0.5GB/s", "500MB", "500MBps", "4Gbit/s", "4000Mbps"] {
            assert_eq!(speed(text), Ok(500_000_000), "{text}");
        }
        for text in
            ["500MB/sec", "500 MB / Second", "500MBytes/s", "500Mbyte/s", "4000MBit/s", "4000Mbits/s", "4 GBITS/SEC"]
        {
            assert_eq!(speed(text), Ok(500_000_000), "{text}");
        }
        for text in ["500", "0MB/s", "500Mb/s", "500Mb/sec", "56Kb/s", "fast", "/s", "500MB/min", "500MB/", "0x1B/s"] {
            assert!(speed(text).is_err(), "{text}");
        }
    }

    #[test]
    fn ranges_have_two_parts() {
        assert_eq!(range("1K:10"), Ok(ByteRange { offset: 1024, length: Some(10) }));
        assert_eq!(range("5:"), Ok(ByteRange { offset: 5, length: None }));
        assert_eq!(range("0x10:0x2B"), Ok(ByteRange { offset: 16, length: Some(43) }));
        assert!(range("5").is_err() && range(":5").is_err());
        assert_eq!(disk_speeds("40:inf"), Ok((40.0, f64::INFINITY)));
        assert_eq!(disk_speeds("1:2GB/s"), Ok((1.0, 2000.0)));
        assert!(["0:5", "5:5", "nan:5", "inf:inf", "5"].iter().all(|text| disk_speeds(text).is_err()));
    }
}
