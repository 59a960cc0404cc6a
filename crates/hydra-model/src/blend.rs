//! Reads a machine from a name, or from a blend such as `x86-avx2=3,arm64=1`.

use crate::{MACHINES, Machine};

const MAX_WEIGHT: f64 = 1e9;
/// Weights count to six decimals.
const STEPS_PER_WEIGHT: f64 = 1e6;

impl Machine {
    /// Reads names with commas between them, each with an optional weight after `=`.
    pub fn parse_blend(text: &str) -> Result<Machine, String> {
        let parts = text.split(',').map(parse_part).collect::<Result<Vec<_>, _>>()?;
        if parts.iter().all(|&(_, weight)| weight == 0) {
            return Err("a blend of machines needs a weight above 0".into());
        }
        Ok(Machine::blend(&parts))
    }
}

fn parse_part(part: &str) -> Result<(&'static Machine, u64), String> {
    let (name, weight) = part.split_once('=').map_or((part.trim(), "1"), |(name, weight)| (name.trim(), weight.trim()));
    let shown = |text: &str| format!("{:?}", text.chars().take(60).collect::<String>());
    let Some(machine) = Machine::named(&name.replace('_', "-")) else {
        if name.parse::<f64>().is_ok() {
            return Err(format!("the weight {} has no machine; write decimals with a point", shown(name)));
        }
        let labelled =
            |&(name, _): &(&str, _)| if name == "arm64" { format!("{name} (an estimate)") } else { name.into() };
        let names: Vec<_> = MACHINES.iter().map(labelled).collect();
        return Err(format!("unknown machine {}: the names are {}", shown(name), names.join(", ")));
    };
    match weight.parse() {
        Ok(weight @ 0.0..=MAX_WEIGHT) => Ok((machine, (weight * STEPS_PER_WEIGHT).round() as u64)),
        _ => Err(format!("the weight of {name} must be a number from 0 to {MAX_WEIGHT}, not {}", shown(weight))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{DEFAULT_BLEND, Unit};

    #[test]
    fn each_name_gives_its_machine_whatever_its_weight() {
        for (name, machine) in &MACHINES {
            for text in [name.to_string(), format!(" {} = 0.25 ", name.to_uppercase()), format!("wasm=0,{name}=7")] {
                assert_eq!(Machine::parse_blend(&text).as_ref(), Ok(machine), "{text}");
            }
        }
    }

    #[test]
    fn only_the_ratio_of_the_weights_counts() {
        let blend = Machine::parse_blend("x86-avx2=3,portable=1").unwrap();
        assert_eq!(Machine::parse_blend("portable=0.25, x86_avx2=0.75"), Ok(blend.clone()));
        let cost = |name| Machine::named(name).unwrap().price(Unit::LzToken).milli();
        assert_eq!(blend.price(Unit::LzToken).milli(), (3 * cost("x86-avx2") + cost("portable") + 2) / 4);
    }

    #[test]
    fn the_default_is_the_blend_that_it_is_said_to_be() {
        assert_eq!(Machine::parse_blend(DEFAULT_BLEND).as_ref(), Ok(Machine::built_in()));
    }

    #[test]
    fn a_wrong_blend_is_refused_with_its_cause() {
        for (text, cause) in [
            ("avx2", "unknown machine \"avx2\": the names are x86-avx512, x86-avx2, x86-sse4, arm64 (an estimate)"),
            ("wasm,", "unknown machine \"\""),
            ("\u{1b}[2J", "\"\\u{1b}[2J\""),
            ("wasm=0", "needs a weight above 0"),
            ("wasm=0,5", "decimals with a point"),
            ("wasm=-1", "the weight of wasm must be"),
            ("wasm=nan", "the weight of wasm must be"),
            ("wasm=1e30", "the weight of wasm must be"),
            ("wasm=", "the weight of wasm must be"),
        ] {
            let message = Machine::parse_blend(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
