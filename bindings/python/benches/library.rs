//! The library's side of `overhead.py`. For each line `CALL REPEATS` it prints the seconds of the quickest.

use std::hint::black_box;
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let raw = std::fs::read(std::env::args().nth(1).ok_or("run benches/overhead.py instead")?)?;
    let options = hydra::Options::default().threads(1);
    let (packed, mut out) = (hydra::compress(&raw, &options)?, vec![0; raw.len()]);
    let (mut compressor, mut decompressor) = (hydra::Compressor::new(&options)?, hydra::Decompressor::new());
    for line in std::io::stdin().lines() {
        let line = line?;
        let (call, repeats) = line.split_once(' ').ok_or("a line is a call and a number")?;
        let mut least = f64::INFINITY;
        for _ in 0..repeats.parse()? {
            let start = Instant::now();
            black_box(match call {
                "compress" => black_box(hydra::compress(&raw, &options)?).len(),
                "HydraCompressor" => black_box(compressor.compress(&raw)?).len(),
                "decompress" => black_box(hydra::decompress(&packed)?).len(),
                "HydraDecompressor" => decompressor.decompress_into(&packed, &mut out)?,
                _ => return Err(format!("unknown call {call}").into()),
            });
            least = least.min(start.elapsed().as_secs_f64());
        }
        println!("{least}");
    }
    Ok(())
}
