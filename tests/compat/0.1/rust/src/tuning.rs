//! Machine profiles and budgets. Modeled cycles may change between releases, except where a profile sets them.

use crate::{Fixtures, text};
use hydra::{Error, Info, Machine, Options, Target};
use std::io::Cursor;

pub fn check(fixtures: &Fixtures, profile: &str) {
    machines(&fixtures.valid("frame-example"), profile);
    budgets();
    assert_eq!([30_000_000, 500_000_000].map(hydra::sstb_for_disk_speed), [256, 4267]);
}

fn machines(one_chunk: &[u8], profile: &str) {
    let parsed = |profile: &str| profile.parse::<Machine>().unwrap();
    let machine = parsed(profile);
    assert_eq!(parsed(&machine.to_string()), machine);
    assert_eq!(parsed(&format!("\u{feff}{profile}").replace('\n', "\r\n")), machine);
    assert_eq!(parsed(&Machine::built_in().to_string()), Machine::built_in());

    let raw = text(5000, 8);
    let packed = hydra::compress(&raw, &Options::default().machine(machine)).unwrap();
    assert!(hydra::decompress(&packed).unwrap() == raw);

    // A profile may leave units out, and those that it has count.
    let cycles = |profile| hydra::inspect_reader(one_chunk, &parsed(profile), |_| Ok(())).unwrap().modeled_cycles();
    assert_eq!(cycles("[cycles]\nchunk = 4_000_000") - cycles("[cycles]\nchunk = 0.0 # free"), 4_000_000);
    for wrong in ["[cycles]\nno_such_unit = 1", "[cycles]\nchunk = -1", "[cycles"] {
        assert!(matches!(wrong.parse::<Machine>(), Err(Error::InvalidOption(_))), "{wrong}");
    }
}

fn budgets() {
    let (assets, options) = ([text(2000, 9), text(3000, 10)], Options::default().level(1));
    let frames_at = |sstb| assets.each_ref().map(|raw| hydra::compress(raw, &options.clone().sstb(sstb)).unwrap());
    let open = |asset| Ok(Cursor::new(asset));
    let plain: Info = hydra::inspect(&frames_at(256).concat()).unwrap();
    let (size, speed) = (plain.compressed_bytes() * 5 / 4, plain.modeled_speed() * 3 / 4);

    let budget = hydra::find_sstb(&assets, open, Target::Size(size), &options).unwrap();
    assert!(budget.info.compressed_bytes() <= size);
    assert_eq!(budget.info, hydra::inspect(&frames_at(budget.sstb).concat()).unwrap());

    let create = || Ok(Vec::new());
    let (budget, frames) = hydra::compress_to_target(&assets, open, create, Target::Speed(speed), &options).unwrap();
    let expected = frames_at(budget.sstb);
    assert!(budget.info.modeled_speed() >= speed && frames == expected.concat());
    assert_eq!(budget.frame_ends, [expected[0].len() as u64, frames.len() as u64]);

    let refused = hydra::find_sstb(&assets, open, Target::Size(1), &options).unwrap_err();
    assert!(
        matches!(refused, Error::TargetOutOfReach { sizes, speeds, .. } if *sizes.start() > 1 && *speeds.end() > 0)
    );
}
