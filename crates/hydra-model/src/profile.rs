//! Reads a machine from its profile.

use crate::machine::{Costs, MAX_MILLI};
use crate::{Machine, Unit};
use std::fmt;
use std::ops::Range;
use toml::de::{DeTable, DeValue};

const TABLE: &str = "cycles";
const COMMA: &str = "a number has a comma: write decimals with a point, and thousands without a separator";
/// A profile with fewer costs than this, half of those in the first release, changes some and is no measurement.
const LEAST_MEASURED: usize = 31;

/// What is wrong with a profile, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProfileError {
    line: usize,
    key: Option<String>,
    cause: String,
}

impl ProfileError {
    /// The fault at `span`. Its key is whatever stands before the `=` on that line.
    fn at(text: &str, span: Range<usize>, cause: impl Into<String>) -> Self {
        let (index, line) = line_at(text, &span);
        let key = line.split_once('=').map(|(key, _)| key.trim().chars().take(60).collect());
        Self { line: index + 1, key, cause: cause.into() }
    }
}

impl fmt::Display for ProfileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.key {
            Some(key) => write!(f, "line {}, key `{}`: {}", self.line, key.escape_debug(), self.cause),
            None => write!(f, "line {}: {}", self.line, self.cause),
        }
    }
}

impl std::error::Error for ProfileError {}

impl Machine {
    /// Reads a profile. A unit that a measured one lacks costs in proportion to the others, so that it outlives the
    /// release that made it. A short one changes only the costs that it names.
    pub fn parse(text: &str) -> Result<Machine, ProfileError> {
        let (costs, built_in) = (parse_costs(text.trim_start_matches('\u{feff}'))?, Machine::built_in());
        match costs.iter().flatten().count() {
            0 => Err(ProfileError { line: 1, key: None, cause: "the profile has no costs under [cycles]".into() }),
            LEAST_MEASURED.. => Ok(built_in.completing(&costs)),
            _ => Ok(Machine::from_milli(|unit| costs[unit as usize].unwrap_or(built_in.milli[unit as usize]))),
        }
    }
}

fn parse_costs(text: &str) -> Result<Costs, ProfileError> {
    // Documents and web pages put other spaces where TOML allows only its own. No string in a profile is valid.
    let text = &text.replace(|c: char| c.is_whitespace() && !c.is_ascii(), " ");
    let document = DeTable::parse(text).map_err(|error| {
        let span = error.span().unwrap_or_default();
        let cause = if has_comma_in_number(line_at(text, &span).1) { COMMA } else { error.message() };
        ProfileError::at(text, span, cause)
    })?;
    let mut given = [None; Unit::ALL.len()];
    for (name, value) in document.get_ref() {
        let (true, DeValue::Table(costs)) = (name.get_ref().eq_ignore_ascii_case(TABLE), value.get_ref()) else {
            return Err(ProfileError::at(text, name.span(), "a profile holds one table, [cycles], and nothing else"));
        };
        let mut costs: Vec<_> = costs.iter().collect();
        costs.sort_by_key(|(key, _)| key.span().start);
        for (key, cost) in costs {
            let fault = |cause| ProfileError::at(text, key.span(), cause);
            let unit = Unit::ALL.iter().find(|unit| unit.key().eq_ignore_ascii_case(&key.get_ref().replace('-', "_")));
            let unit = unit.ok_or_else(|| fault("unknown unit of work (misspelt, or from a newer hydra?)"))?;
            if given[*unit as usize].replace(milli_cycles(cost.get_ref()).map_err(fault)?).is_some() {
                return Err(fault("duplicate key, in another spelling"));
            }
        }
    }
    Ok(given)
}

/// The index of the line where `span` starts, and that line without its comment.
fn line_at<'a>(text: &'a str, span: &Range<usize>) -> (usize, &'a str) {
    let index = text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
    (index, text.lines().nth(index).and_then(|line| line.split('#').next()).unwrap_or_default())
}

fn has_comma_in_number(line: &str) -> bool {
    line.as_bytes()
        .array_windows()
        .any(|&[before, byte, after]| byte == b',' && before.is_ascii_digit() && after.is_ascii_digit())
}

fn milli_cycles(value: &DeValue<'_>) -> Result<u32, &'static str> {
    let cycles = match value {
        DeValue::Integer(int) => i128::from_str_radix(int.as_str(), int.radix()).map_or(f64::INFINITY, |n| n as f64),
        DeValue::Float(float) => float.as_str().parse().unwrap_or(f64::NAN),
        _ => return Err("the cost must be a number without quotes, such as 1.25"),
    };
    if !(0.0..=f64::from(MAX_MILLI / 1000)).contains(&cycles) {
        return Err("the cost must be from 0 to 4000000 cycles");
    }
    Ok((cycles * 1000.0).round() as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_written_profile_reads_back_even_from_a_windows_editor() {
        let machine = Machine::from_milli(|unit| 1 + 70_003 * unit as u32);
        assert_eq!(Machine::parse(&machine.to_string()).as_ref(), Ok(&machine));
        assert_eq!(Machine::parse(&format!("\u{feff}{machine}").replace('\n', "\r\n")), Ok(machine));
    }

    #[test]
    fn both_readers_agree_on_a_named_profile() {
        assert_eq!(Machine::parse(include_str!("machines/x86-avx2.toml")).ok().as_ref(), Machine::named("x86-avx2"));
    }

    #[test]
    fn a_unit_that_a_measured_profile_lacks_costs_in_proportion() {
        let slow = Machine::from_milli(|unit| 3 * Machine::built_in().price(unit).milli() as u32);
        let text = slow.to_string();
        let older: Vec<_> = text.lines().filter(|line| !line.starts_with("splitlz_lane")).collect();
        assert_eq!(Machine::parse(&older.join("\n")), Ok(slow));
    }

    #[test]
    fn a_short_profile_changes_only_its_own_costs() {
        let machine = Machine::parse("[cycles]\nchunk = 1_000\nraw_byte = 25e-2").unwrap();
        assert_eq!(machine.price(Unit::Chunk).milli(), 1_000_000);
        assert_eq!(machine.price(Unit::RawByte).milli(), 250);
        assert_eq!(machine.price(Unit::RunByte), Machine::built_in().price(Unit::RunByte));
    }

    #[test]
    fn a_wrong_entry_is_named_by_line_and_key() {
        for (entry, cause) in [
            ("raw_bite = 1", "unknown unit"),
            ("raw_byte = -1", "from 0 to"),
            ("raw_byte = nan", "from 0 to"),
            ("raw_byte = inf", "from 0 to"),
            ("raw_byte = 1e30", "from 0 to"),
            ("raw_byte = \"1\"", "must be a number"),
            ("raw_byte = [1]", "must be a number"),
            ("raw_byte = 0,5", "has a comma"),
            ("raw_byte = 1,000.5", "has a comma"),
            ("Chunk = 2", "duplicate"),
            ("raw_byte = ", ""),
            ("chunk = 2", "duplicate"),
        ] {
            let message = Machine::parse(&format!("[cycles]\nchunk = 1\n{entry}\n")).unwrap_err().to_string();
            let place = format!("line 3, key `{}`: ", entry.split(' ').next().unwrap());
            assert!(message.starts_with(&place) && message.contains(cause), "{entry}: {message}");
        }
    }

    #[test]
    fn capitals_hyphens_and_other_spaces_are_accepted() {
        let machine = Machine::parse("[Cycles]\u{a0}\n\u{2003}Splitlz_Token\u{a0}=\u{202f}2.5\nraw-byte = 1\n");
        assert_eq!(machine, Machine::parse("[cycles]\nsplitlz_token = 2.5\nraw_byte = 1"));
        assert_eq!(machine.unwrap().price(Unit::LzToken).milli(), 2500);
    }

    #[test]
    fn a_file_without_costs_is_refused() {
        for text in ["", "# nothing\n", "[cycles]\n", "chunk = 1\n", "[cycle]\nchunk = 1\n"] {
            assert!(Machine::parse(text).unwrap_err().to_string().contains("[cycles]"), "{text}");
        }
    }
}
