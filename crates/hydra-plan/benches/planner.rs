//! The planner's speed at each level.
//!
//! `cargo bench --bench planner`

use hydra_model::{Lambda, Machine, Pricing};
use hydra_plan::{Planner, Request};
use hydra_samples::Sample;
use hydra_search::Level;
use std::time::Instant;

const LEVELS: [u8; 5] = [1, 2, 4, 6, 8];

fn main() {
    // `cargo test --benches` also runs this, only to see that it works.
    let len = if std::env::args().any(|arg| arg == "--bench") { 4 << 20 } else { 10_000 };
    let pricing = Pricing { machine: Machine::built_in(), lambda: Lambda::from_sstb(256) };
    println!("{:<20}{}", "MB/s", LEVELS.map(|level| format!("   level {level}")).concat());
    let mut planner = Planner::<hydra_lz::Encoder>::default();
    for sample in Sample::ALL {
        let chunk = sample.generate(len, 1);
        print!("{:<20}", sample.name());
        for request in LEVELS.map(|level| Request {
            level: Level::of(level),
            pricing,
            repeats: &[],
            content: None,
            allowed: &|_| true,
        }) {
            let rounds = [(); 2].map(|()| {
                let start = Instant::now();
                assert!(!planner.plan(&chunk, &request).segments.is_empty());
                start.elapsed().as_secs_f64()
            });
            print!("{:>10.0}", len as f64 / 1e6 / rounds[0].min(rounds[1]));
        }
        println!();
    }
}
