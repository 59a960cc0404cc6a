//! `hydra pack`.

use crate::args::Pack;
use crate::compress::memory_per_thread;
use crate::console::Console;
use crate::files::{Destination, Source, folder_of, shown, temporary_file};
use crate::pack_input::pack_file;
use crate::{info, units};
use anyhow::{Context, Result, ensure};
use hydra::pack::{Builder, Reader, Summary};
use std::io::{self, Seek};
use std::ops::ControlFlow;
use std::path::Path;

pub fn run(args: &Pack, console: &Console) -> Result<()> {
    let destination = Destination::named(&args.output.path);
    destination.check_free(args.output.force)?;
    let (encoding, bar) = (&args.encoding, console.bar().clone());
    let threads = args.run.threads(memory_per_thread(encoding, &args.tradeoff, &args.targets), console);
    let options = encoding.options(&encoding.machine.load()?).sstb(args.tradeoff.sstb()).verify(!args.no_verify);
    let options = options.threads(threads).progress(move |bytes| {
        bar.inc(bytes);
        ControlFlow::Continue(())
    });
    let mut builder = encoding.chunk_size.into_iter().fold(Builder::new(&options), Builder::shared_chunk_size);
    if let Some(source) = args.reuse.as_deref().map(Source::named) {
        let mut reuse = || anyhow::Ok(builder.reuse(Reader::new(pack_file(&source.open_compressed()?)?)?)?);
        reuse().with_context(|| source.to_string())?;
    }
    builder.add_tree_if(&args.folder, |path| {
        let is_output = matches!(&destination, Destination::Path(output) if is_same_place(path, output));
        if is_output {
            console.note(format_args!("hydra: {} is the output, and is left out", shown(path)));
        }
        !is_output
    })?;

    let mut output = destination.open(None, args.output.force)?;
    output.check_takes_compressed(args.output.force)?;
    let size = builder.size();
    let summary = match args.targets.target() {
        None => {
            console.start_bytes("packing", || Some(size));
            builder.write(&mut output)?
        }
        Some(target) => {
            console.start_bytes("searching", || None);
            let (summary, mut pack) = builder.write_to_target(temporary_file, target)?;
            console.note(format_args!("chose --sstb {}: {}", summary.sstb, outcome(size, &summary)));
            let copied = pack.rewind().and_then(|()| io::copy(&mut pack, &mut output))?;
            ensure!(copied == summary.info.compressed_bytes(), "a temporary file was cut short");
            summary
        }
    };
    // The older pack may be the one to replace, which Windows refuses while it is open.
    drop(builder);
    output.commit()?;
    let mut line =
        format!("{}: {}; {}", units::entries(summary.entries), outcome(size, &summary), info::codec_mix(&summary.info));
    if args.reuse.is_some() {
        line += &format!("; reused {} of {}", summary.reused_chunks, units::counted(summary.info.chunks(), "chunk"));
    }
    console.conclude(line, args.run.verbose);
    Ok(())
}

fn outcome(size: u64, Summary { info, .. }: &Summary) -> String {
    format!(
        "{}, modeled decode {} MB/s",
        units::shrinkage(size, info.compressed_bytes()),
        info.modeled_speed() / 1_000_000
    )
}

/// Whether the two are the same name in the same folder.
fn is_same_place(one: &Path, other: &Path) -> bool {
    one.file_name() == other.file_name() && same_file::is_same_file(folder_of(one), folder_of(other)).unwrap_or(false)
}
