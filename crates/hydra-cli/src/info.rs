//! `hydra info`.

use crate::console::Console;
use crate::files::{Destination, Source};
use crate::pack_input::{Opened, pack_or_stream, total_size};
use crate::{args, units};
use anyhow::Result;
use hydra::{BlockInfo, Info, Machine};
use indicatif::ProgressBar;
use serde_json::{Map, Value, json};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

/// The raw bytes under each filter, whatever its parameters, and of each kind of content that a filter stands for.
#[derive(Default)]
struct FilterBytes {
    by_name: BTreeMap<String, u64>,
    by_content: BTreeMap<&'static str, u64>,
}

pub fn run(args: &args::Info, console: &Console) -> Result<()> {
    let machine = args.machine.load()?;
    let mut sources: Vec<_> = args.files.iter().map(|name| Source::named(name)).collect();
    sources.extend(args.files.is_empty().then_some(Source::Stdin));
    let mut is_first = true;
    for source in sources.iter().take_while(|_| !console.reader_left()) {
        match describe(source, args, &machine, is_first) {
            Ok(()) => is_first = false,
            Err(error) => console.fail(source, error),
        }
    }
    Ok(())
}

/// Prints nothing for a file that fails before its first listed block.
fn describe(source: &Source, args: &args::Info, machine: &Machine, is_first: bool) -> Result<()> {
    let input = source.open_compressed()?;
    let heading = match (args.json, args.files.len() > 1) {
        (true, true) => format!("{{\n  \"file\": {},", Value::from(source.to_string())),
        (true, false) => "{".into(),
        (false, true) => format!("{}{:<16}{source}\n", if is_first { "" } else { "\n" }, "file"),
        (false, false) => String::new(),
    };
    let mut out = BufWriter::new(Destination::Stdout.open(Some(&input), false)?);
    let (mut filters, mut listed) = (FilterBytes::default(), false);
    // Blocks are printed as they are found, since a long stream has more than memory should hold.
    let on_block = |block: &BlockInfo| {
        let filter_name = block.filter.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        *filters.by_name.entry(filter_name.into()).or_default() += block.raw_bytes;
        *filters.by_content.entry(block.content.unwrap_or("other")).or_default() += block.raw_bytes;
        if !args.blocks {
            return Ok(());
        }
        let first = !std::mem::replace(&mut listed, true);
        out.write_all(if first { heading.as_bytes() } else { b"" })?;
        if args.json { block_as_json(block, first, &mut out) } else { block_as_text(block, first, &mut out) }
    };
    let mut tree = None;
    let info = match pack_or_stream(&input, &ProgressBar::hidden())? {
        Opened::Stream(stream) => hydra::inspect_reader(stream, machine, on_block),
        Opened::Pack(mut pack) => {
            tree = Some((pack.entry_count(), total_size(&mut pack, "")?));
            pack.inspect(machine, on_block)
        }
    };
    if let (Err(error), true) = (&info, listed && args.json) {
        // The objects of the files after it must still parse.
        writeln!(out, "\n  ],\n  \"error\": {}\n}}", Value::from(error.to_string()))?;
    }
    let info = info?;
    out.write_all(if listed { b"" } else { heading.as_bytes() })?;
    if args.json {
        let blocks = match (args.blocks, listed) {
            (false, _) => "",
            (true, false) => "\n  \"blocks\": [],",
            (true, true) => "\n  ],",
        };
        let mut totals = totals_as_json(&info, &filters);
        if let Some((entries, bytes)) = tree {
            (totals["entry_count"], totals["file_bytes"]) = (entries.into(), bytes.into());
        }
        // The heading stands in for the totals' own brace.
        writeln!(out, "{blocks}{}", &format!("{totals:#}")[1..])?;
    } else {
        let tree = tree.map(|(entries, bytes)| format!("{:<16}{}, {bytes} bytes\n", "pack", units::entries(entries)));
        write!(
            out,
            "{}{}{}",
            if listed { "\n" } else { "" },
            tree.unwrap_or_default(),
            totals_as_text(&info, &filters)
        )?;
    }
    Ok(out.flush()?)
}

fn block_as_json(block: &BlockInfo, first: bool, out: &mut impl Write) -> io::Result<()> {
    let fields = json!({
        "chunk": block.chunk,
        "raw_offset": block.raw_offset,
        "raw_bytes": block.raw_bytes,
        "compressed_offset": block.compressed_offset,
        "compressed_bytes": block.compressed_bytes,
        "codec": block.codec,
        "filter": block.filter,
        "content": block.content,
        "modeled_cycles": block.modeled_cycles,
    });
    write!(out, "{}\n    {fields}", if first { "\n  \"blocks\": [" } else { "," })
}

fn block_as_text(block: &BlockInfo, first: bool, out: &mut impl Write) -> io::Result<()> {
    if first {
        writeln!(out, "chunk       offset       raw  compressed     cycles  codec    filter")?;
    }
    let BlockInfo { chunk, raw_offset, raw_bytes, compressed_bytes, modeled_cycles, codec, filter, .. } = block;
    writeln!(
        out,
        "{chunk:>5} {raw_offset:>12} {raw_bytes:>9} {compressed_bytes:>11} {modeled_cycles:>10}  {codec:<8} {filter}"
    )
}

fn totals_as_json(info: &Info, filters: &FilterBytes) -> Value {
    json!({
        "raw_bytes": info.raw_bytes(),
        "compressed_bytes": info.compressed_bytes(),
        "modeled_cycles": info.modeled_cycles(),
        "frame_count": info.frames(),
        "chunk_count": info.chunks(),
        "block_count": info.blocks(),
        "scratch_bytes": info.scratch_bytes(),
        "largest_chunk_raw_bytes": info.largest_chunk_raw_bytes(),
        "largest_chunk_compressed_bytes": info.largest_chunk_compressed_bytes(),
        "dictionary": info.dictionary().map(hash_as_text),
        "old_file": info.old_file().map(hash_as_text),
        "codecs": info.codecs().map(|(name, bytes)| (name.into(), bytes.into())).collect::<Map<_, _>>(),
        "filters": filters.by_name,
        "contents": filters.by_content,
    })
}

fn totals_as_text(info: &Info, filters: &FilterBytes) -> String {
    let counts = [(info.frames(), "frame"), (info.chunks(), "chunk"), (info.blocks(), "block")];
    let (chunk_raw, chunk_compressed) = (info.largest_chunk_raw_bytes(), info.largest_chunk_compressed_bytes());
    let lines = [
        ("raw", format!("{} bytes", info.raw_bytes())),
        ("compressed", format!("{} bytes", info.compressed_bytes())),
        ("ratio", format!("{:.3}", units::ratio(info.raw_bytes(), info.compressed_bytes()))),
        ("modeled decode", format!("{} cycles, {} MB/s", info.modeled_cycles(), info.modeled_speed() / 1_000_000)),
        ("layout", counts.map(|(count, noun)| units::counted(count, noun)).join(", ")),
        ("scratch", format!("{} bytes", info.scratch_bytes())),
        ("largest chunk", format!("{chunk_raw} bytes raw, {chunk_compressed} compressed")),
        ("codecs", codec_mix(info)),
        ("filters", shares(filters.by_name.iter().map(|(name, &bytes)| (name.as_str(), bytes)).collect())),
        ("found", shares(filters.by_content.iter().map(|(&name, &bytes)| (name, bytes)).collect())),
    ];
    let bases = [("dictionary", info.dictionary()), ("patch from", info.old_file())];
    let bases = bases.into_iter().filter_map(|(label, hash)| Some((label, format!("XXH64 {}", hash_as_text(hash?)))));
    lines.into_iter().chain(bases).map(|(label, value)| format!("{label:<16}{value}\n")).collect()
}

fn hash_as_text(hash: u64) -> String {
    format!("{hash:016x}")
}

/// Each codec's share of the raw bytes.
pub fn codec_mix(info: &Info) -> String {
    shares(info.codecs().collect())
}

fn shares(mut parts: Vec<(&str, u64)>) -> String {
    let total: u64 = parts.iter().map(|part| part.1).sum();
    parts.sort_by_key(|part| Reverse(part.1));
    let share = |&(name, bytes): &(&str, u64)| format!("{name} {:.1}%", 100.0 * bytes as f64 / total as f64);
    if parts.is_empty() { "no blocks".into() } else { parts.iter().map(share).collect::<Vec<_>>().join(", ") }
}
