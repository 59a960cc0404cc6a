//! Packs, lists and unpacks a tree of up to a million files, and loads one of them.
//!
//!     cargo bench --bench packs -- [--files N,...] [--folder DIR]
//!
//! Each step runs in a process of its own, so that its peak of memory is its own. That is known on Linux alone.

use clap::Parser;
use cpu_time::ProcessTime;
use hydra::pack::{Builder, Reader, UnpackOptions};
use hydra_samples::Sample;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

const STEPS: [&str; 4] = ["pack", "list", "unpack", "load"];

#[derive(Parser)]
struct Args {
    /// The sizes of the trees
    #[arg(long, value_delimiter = ',', default_value = "100000,1000000")]
    files: Vec<usize>,
    /// Where a tree is made and removed, which takes 4 GiB for a million files [default: the system's temporary folder]
    #[arg(long)]
    folder: Option<PathBuf>,
    #[arg(long, hide = true)]
    step: Option<String>,
    #[arg(long, hide = true)]
    bench: bool,
}

fn name(number: usize) -> String {
    format!(
        "world/zone_{:03}/cell_{:02}/object_{number}.{}",
        number / 10_000,
        number / 100 % 100,
        ["json", "lua", "xml"][number % 3]
    )
}

fn main() -> hydra::Result<()> {
    let Args { files, folder, step, .. } = Args::parse();
    let folder = folder.unwrap_or_else(std::env::temp_dir);
    if let Some(step) = step {
        return measure(&step, files[0], &folder);
    }
    println!("    files  step       wall ms     CPU ms  peak MB");
    for count in files {
        let work = tempfile::tempdir_in(&folder)?;
        make_tree(&work.path().join("tree"), count)?;
        for step in STEPS {
            let mut child = Command::new(std::env::current_exe()?);
            child.args(["--step", step, "--files", &count.to_string(), "--folder"]).arg(work.path());
            assert!(child.status()?.success());
            if step == "pack" {
                fs::remove_dir_all(work.path().join("tree"))?;
            }
        }
    }
    Ok(())
}

/// Files of 20 to 400 bytes, all different.
fn make_tree(root: &Path, count: usize) -> hydra::Result<()> {
    let text = Sample::Markup.generate(1 << 20, 1);
    for number in 0..count {
        let path = root.join(name(number));
        if number % 100 == 0 {
            fs::create_dir_all(path.parent().unwrap_or(root))?;
        }
        fs::write(
            path,
            [format!("{number:07}").as_bytes(), &text[number % 1009 * 1000..][..13 + number * 7 % 381]].concat(),
        )?;
    }
    Ok(())
}

fn measure(step: &str, count: usize, folder: &Path) -> hydra::Result<()> {
    let (pack, wall, cpu) = (folder.join("pack"), Instant::now(), ProcessTime::now());
    let mut entries = 0;
    match step {
        "pack" => {
            let mut builder = Builder::new(&hydra::Options::default());
            builder.add_tree(folder.join("tree"))?;
            entries = builder.write(File::create(pack)?)?.entries;
        }
        "list" => Reader::open(pack)?.for_each(|_, _| {
            entries += 1;
            Ok(())
        })?,
        "unpack" => entries = Reader::open(pack)?.unpack(folder.join("tree"), &UnpackOptions::default())?,
        _ => assert!(Reader::open(pack)?.read(&name(count / 2))?.starts_with(format!("{:07}", count / 2).as_bytes())),
    }
    let [wall, cpu] = [wall.elapsed(), cpu.elapsed()].map(|time| time.as_secs_f64() * 1e3);
    assert!(step == "load" || entries == count as u64);
    println!(
        "{count:>9}  {step:<7} {wall:>10.1} {cpu:>10.1} {:>8}",
        peak_megabytes().map_or("?".into(), |peak| peak.to_string())
    );
    Ok(())
}

fn peak_megabytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()? * 1024 / 1_000_000)
}
