//! Reads a machine from its profile.

use crate::{Machine, Unit};
use std::fmt;
use std::ops::Range;
use toml::de::{DeTable, DeValue};

const TABLE: &str = "cycles";
const MAX_CYCLES: f64 = 4_000_000.0;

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
        let index = text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        let entry = text.lines().nth(index).and_then(|line| line.split('#').next()?.split_once('='));
        // Other spaces stay in the key, where the message shows them: TOML does not allow them.
        let key = entry.map(|(key, _)| key.trim_ascii().chars().take(60).collect());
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
    /// Reads a profile. A unit that it leaves out has the built-in cost, so profiles outlive the release that made them.
    pub fn parse(text: &str) -> Result<Machine, ProfileError> {
        let text = text.trim_start_matches('\u{feff}');
        let document = DeTable::parse(text)
            .map_err(|error| ProfileError::at(text, error.span().unwrap_or_default(), error.message()))?;
        let mut given = [None; Unit::ALL.len()];
        for (name, value) in document.get_ref() {
            let (TABLE, DeValue::Table(costs)) = (name.get_ref().as_ref(), value.get_ref()) else {
                return Err(ProfileError::at(
                    text,
                    name.span(),
                    "a profile holds one table, [cycles], and nothing else",
                ));
            };
            let mut costs: Vec<_> = costs.iter().collect();
            costs.sort_by_key(|(key, _)| key.span().start);
            for (key, cost) in costs {
                let fault = |cause| ProfileError::at(text, key.span(), cause);
                let unit = Unit::ALL.iter().find(|unit| unit.key() == key.get_ref());
                let unit = unit.ok_or_else(|| fault("unknown unit of work (misspelt, or from a newer hydra?)"))?;
                given[*unit as usize] = Some(milli_cycles(cost.get_ref()).map_err(fault)?);
            }
        }
        if given.iter().all(Option::is_none) {
            return Err(ProfileError { line: 1, key: None, cause: "the profile has no costs under [cycles]".into() });
        }
        Ok(Machine::from_milli(|unit| given[unit as usize].unwrap_or(Machine::built_in().price(unit).milli() as u32)))
    }
}

fn milli_cycles(value: &DeValue<'_>) -> Result<u32, &'static str> {
    let cycles = match value {
        DeValue::Integer(int) => i128::from_str_radix(int.as_str(), int.radix()).map_or(f64::INFINITY, |n| n as f64),
        DeValue::Float(float) => float.as_str().parse().unwrap_or(f64::NAN),
        _ => return Err("the cost must be a number without quotes, such as 1.25"),
    };
    if !(0.0..=MAX_CYCLES).contains(&cycles) {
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
    fn both_readers_agree_on_the_built_in_profile() {
        assert_eq!(Machine::parse(include_str!("built_in.toml")).as_ref(), Ok(Machine::built_in()));
    }

    #[test]
    fn missing_units_keep_the_built_in_cost() {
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
            ("raw_byte = 0,5", ""),
            ("raw_byte = ", ""),
            ("chunk = 2", "duplicate"),
        ] {
            let message = Machine::parse(&format!("[cycles]\nchunk = 1\n{entry}\n")).unwrap_err().to_string();
            let place = format!("line 3, key `{}`: ", entry.split(' ').next().unwrap());
            assert!(message.starts_with(&place) && message.contains(cause), "{entry}: {message}");
        }
    }

    #[test]
    fn a_non_breaking_space_is_shown() {
        let message = Machine::parse("[cycles]\nchunk\u{a0}= 1\n").unwrap_err().to_string();
        assert!(message.starts_with("line 2, key `chunk\\u{a0}`: "), "{message}");
    }

    #[test]
    fn a_file_without_costs_is_refused() {
        for text in ["", "# nothing\n", "[cycles]\n", "chunk = 1\n", "[cycle]\nchunk = 1\n"] {
            assert!(Machine::parse(text).unwrap_err().to_string().contains("[cycles]"), "{text}");
        }
    }
}
